"""The passes of a priority rule: fill a station after another with the best task that is ready and fits."""

from numpy.typing import ArrayLike

from salbsd.model import Instance

class Builder:
    """Makes passes of a priority rule over one line, and keeps the balance with the fewest stations."""

    def __init__(self, instance: Instance, weights: ArrayLike, charge_setups: bool, seed: int) -> None: ...
    @property
    def best(self) -> int:
        """The fewest stations so far."""

    @property
    def n_passes(self) -> int:
        """The passes made."""

    def run(self, n_passes: int, randomness: float) -> None:
        """Make that many passes, but return after one that improves on the best."""

    def stations(self) -> list[list[int]]:
        """The best balance."""
