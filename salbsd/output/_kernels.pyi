"""The compiled simulation, and the searches for the order of the models."""

from collections.abc import Sequence
from typing import Any

from salbsd.output.flow import Flow

class RunningLine:
    """A simulated line, which makes pieces for as long as it is asked to."""

    def __init__(self, flow: Flow) -> None: ...
    def make(self, n_pieces: int) -> float:
        """Run until so many more pieces have left the line, and return the time."""

    def tallies(self) -> list[tuple[float, float, float]]:
        """Return each station's time spent working and blocked, and its overload, so far."""

class OrderSearch:
    """The best order so far, with the annealing and the dynamic programme that improve it."""

    lower_bound: int
    best: list[int]
    overload: int

    def __init__(self, stations: Sequence[Any], demand: Sequence[int], start: Sequence[int], seed: int) -> None: ...
    def restart(self) -> None:
        """Let the annealing go on from the best order."""

    def anneal(self, n_moves: int, temperature: float) -> None:
        """Try so many moves."""

    def spread_evenly(self) -> bool:
        """Spread the best order's models a little more evenly at no more overload, and return whether that worked."""

    def begin_programme(self, width: int) -> None:
        """Start a dynamic programme that keeps so many beginnings of each length."""

    def extend_programme(self) -> bool:
        """Take the programme one piece further, and return whether it has more to do."""
