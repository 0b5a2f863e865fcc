"""Jobs that work on another line, and pass on what they find."""

from collections.abc import Callable, Sequence

from salbsd.solver.schedule import Job, Schedule
from salbsd.solver.state import SearchState


class Relay:
    """The jobs of a child search, as one job. `exchange` carries news between the two searches, around each turn."""

    def __init__(
        self, child: SearchState, jobs: Sequence[Job], claim: Callable[[], float], exchange: Callable[[], object]
    ) -> None:
        self.child, self.schedule, self.claim, self.exchange = child, Schedule(child, jobs), claim, exchange
        exchange()

    @property
    def most_threads(self) -> int:
        return sum(job.most_threads for job in self.schedule.jobs if job.share())

    def share(self) -> float:
        return self.claim() if self.child.running and self.most_threads else 0.0

    def take_turn(self, seconds: float) -> None:
        self.exchange()
        self.schedule.turn(waits=False)
        self.exchange()
