"""Jobs that work on another line, and pass on what they find."""

from collections.abc import Callable

from salbsd.solver.schedule import Job
from salbsd.solver.state import SearchState


class Relay:
    """A job of a child search. `exchange` carries news between that search and its parent, around each turn."""

    def __init__(
        self, job: Job, child: SearchState, scale: Callable[[], float], exchange: Callable[[], object]
    ) -> None:
        self.job, self.child, self.scale, self.exchange = job, child, scale, exchange

    @property
    def most_threads(self) -> int:
        return self.job.most_threads

    def share(self) -> float:
        return self.scale() * self.job.share() if self.child.running else 0.0

    def take_turn(self, seconds: float) -> None:
        self.exchange()
        if self.child.running:
            self.job.take_turn(seconds)
            self.exchange()
