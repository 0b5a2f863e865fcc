"""Jobs that work on another line, and pass on what they find."""

import math
from collections.abc import Callable, Sequence

from salbsd.problem.terms import Stations
from salbsd.solver.parameters import GENERAL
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


class SimplerLine:
    """The claim of a line whose balances suit its parent's. It leads until the parent has a clearly better balance.

    A U's straight line leads until the U meets its bound, since it is what the U's gain is measured by.
    """

    def __init__(self, parent: SearchState, child: SearchState) -> None:
        self.parent, self.child = parent, child
        self.reached = parent.goal.worst() + 1  # the child's incumbent, by the parent's goal
        self._received: Stations | None = None

    def exchange(self) -> None:
        if (stations := self.child.facts.incumbent) is not None and stations is not self._received:
            self._received, problem = stations, self.parent.problem
            if "R" in (problem.instance.sides or ""):  # the one side that can do every task is the right one
                stations = [[task + problem.n_tasks for task in tasks] for tasks in stations]
            value = self.parent.goal.value_of(stations)
            self.reached = self.reached if value is None else value
            self.parent.submit(stations)

    def leads(self) -> bool:
        child, facts, best = self.child, self.child.facts, self.parent.facts.upper_bound
        if facts.incumbent is None:  # it may have none, where the parent has
            return False
        if not child.running or child.left == math.inf or best * facts.upper_bound <= self.reached * facts.lower_bound:
            return False
        is_early = child.elapsed < GENERAL.head_start * (child.elapsed + child.left)
        return is_early or self.parent.problem.instance.layout == "u" or best > (1 - GENERAL.clear_lead) * self.reached

    def claim(self) -> float:
        if self.child.facts.incumbent is None:
            return GENERAL.seeking_share
        return GENERAL.leading_share if self.leads() else GENERAL.trailing_share


class Deferred:
    """A job that rests while a condition holds."""

    def __init__(self, job: Job, waits: Callable[[], bool]) -> None:
        self.job, self.waits = job, waits

    @property
    def most_threads(self) -> int:
        return self.job.most_threads

    def share(self) -> float:
        return 0.0 if self.waits() else self.job.share()

    def take_turn(self, seconds: float) -> None:
        self.job.take_turn(seconds)
