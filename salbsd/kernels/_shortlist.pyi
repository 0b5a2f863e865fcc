"""The best few of a stream of entries, for compiled beam searches."""

class Shortlist:
    """Keeps the entries with the highest scores, and of those with one key only the best."""
