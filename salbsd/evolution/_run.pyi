"""What a run of either algorithm has: a population, its random numbers, and the loop over generations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._packed import PackedLine
from salbsd.kernels.decoder._decoder import SequenceJudge

class Run:
    """One run of a thesis algorithm, which goes on in slices. Its course does not depend on their lengths."""

    n_evaluations: int
    least_iteration: int
    def __init__(
        self,
        packed: PackedLine,
        *,
        seed: int,
        index: int,
        target: int,
        population_size: int,
        max_iter: int,
        accept_ties: bool,
        use_vectors: bool = True,
        judge: SequenceJudge | None = None,
        starts: NDArray[np.uint16] | None = None,
        **settings: Any,
    ) -> None: ...
    def advance(self, n_trials: int) -> bool:
        """Go on for so many trials, without the GIL. Stop sooner, and return True, if the best value falls."""

    @property
    def finished(self) -> bool:
        """Whether the run has made all its generations or reached its target."""

    @property
    def best_value(self) -> int:
        """The fewest stations so far, the shortest cycle time in ticks, or the judge's least fitness."""

    @property
    def best_sequence(self) -> list[int]:
        """The first sequence that reached the best value."""

    @property
    def population(self) -> list[list[int]]:
        """The sequences of the members that have been made."""

    def members(self, complete: bool) -> NDArray[np.uint16]:
        """Return the population as an array. With `complete`, first draw the members that the run did not get to."""
