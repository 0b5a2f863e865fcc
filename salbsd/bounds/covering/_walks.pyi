"""Upper bounds on what either end of a load can earn, from walks: loads with a short memory."""

from salbsd.bounds.covering._profits import Profits

class Walks:
    """Searches the walks from either end of a load, and keeps a table of their profits for each end."""

    def __init__(self, profits: Profits, memory: int) -> None: ...
