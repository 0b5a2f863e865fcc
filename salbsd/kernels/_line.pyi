from collections.abc import Sequence

from numpy.typing import ArrayLike

class Line:
    n: int
    has_setups: bool
    def __init__(
        self,
        task_times: ArrayLike,
        arcs: ArrayLike,
        order: ArrayLike,
        forward: ArrayLike | None = None,
        backward: ArrayLike | None = None,
        linked: Sequence[ArrayLike] | None = None,
        incompatible: ArrayLike | None = None,
    ) -> None: ...
    def close(self) -> None: ...
    def load(self, station: Sequence[int]) -> int: ...
    def cut(self, cycle: int) -> list[list[int]]: ...
