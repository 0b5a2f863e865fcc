"""How a compiled search that fills stations at either end reached each of its states."""

class BackPointers:
    """The tree of a search's choices, from which the balance is read once it is complete."""
