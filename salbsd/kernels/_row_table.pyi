"""A hash table of rows of words, for compiled code."""

class RowTable:
    """A table in which each row is a key of some words, and then its data."""
