"""Searches that answer another question, and pass on what they find.

A *sub-search* has a state and jobs of its own, and takes its turns as one job of its parent. A `Link` says what the two
searches tell each other, and how much of the time the sub-search gets.
"""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from salbsd.model.features import OUTPUT_LIMITS
from salbsd.problem.general import GeneralProblem
from salbsd.problem.terms import Stations
from salbsd.solver import reasons
from salbsd.solver.goals import CERTIFIED, Proof, ShortestCycle
from salbsd.solver.jobs.local import LocalJob
from salbsd.solver.parameters import GENERAL, LOCAL, MENDING
from salbsd.solver.schedule import Job, Schedule
from salbsd.solver.state import SearchState


class SubSearch:
    """The jobs of a child search, as one job. `claim` and `exchange` are those of a `Link`."""

    def __init__(
        self, child: SearchState, jobs: Sequence[Job], claim: Callable[[], float], exchange: Callable[[], object]
    ) -> None:
        self.child = child
        self.schedule = Schedule(child, jobs)
        self.claim = claim
        self.exchange = exchange
        exchange()

    @classmethod
    def of(cls, link: "Link", jobs: Sequence[Job]) -> "SubSearch":
        """Make the sub-search that runs these jobs of a link's child."""
        return cls(link.child, jobs, link.claim, link.exchange)

    @property
    def most_threads(self) -> int:
        """As many as its jobs that are not resting can use."""
        return sum(job.most_threads for job in self.schedule.jobs if job.share())

    def share(self) -> float:
        """Return its claim on the time, or 0 if the child search is over or has nothing to do."""
        return self.claim() if self.child.running and self.most_threads else 0.0

    def take_turn(self, seconds: float) -> None:
        """Give one of the child's jobs a turn, and exchange news before and after it."""
        self.exchange()
        self.schedule.turn(waits=False)
        self.exchange()


class Deferred:
    """A job that rests while `waits` returns true."""

    def __init__(self, job: Job, waits: Callable[[], bool]) -> None:
        self.job = job
        self.waits = waits

    @property
    def most_threads(self) -> int:
        """As many as the job can use."""
        return self.job.most_threads

    def share(self) -> float:
        """Return the job's claim on the time, or 0 while it waits."""
        return 0.0 if self.waits() else self.job.share()

    def take_turn(self, seconds: float) -> None:
        """Give the job its turn."""
        self.job.take_turn(seconds)


class Link(Protocol):
    """What ties a child search to its parent."""

    child: SearchState

    def claim(self) -> float:
        """Return the child's claim on the time, against the parent's other jobs."""

    def exchange(self) -> None:
        """Pass on the balances and bounds that one search has found and the other can use."""


class SimplerLine:
    """The link to a line whose balances suit the parent's, and which faster searches take. No bound comes back.

    It has most of the time, or *leads*, until the parent has a clearly better balance. A U's straight line leads until
    the U meets its bound, since it is what the U's gain is measured by.
    """

    def __init__(self, parent: SearchState, child: SearchState) -> None:
        self.parent, self.child = parent, child
        self.reached = parent.goal.worst() + 1  # the value of the child's incumbent, by the parent's goal
        self._received: Stations | None = None

    def exchange(self) -> None:
        """Give the parent the child's incumbent, if that is new."""
        stations, problem = self.child.facts.incumbent, self.parent.problem
        if stations is None or stations is self._received:
            return
        self._received = stations
        if "R" in (problem.instance.sides or ""):  # the one side that can do every task is the right one
            stations = [[task + problem.n_tasks for task in tasks] for tasks in stations]
        value = self.parent.goal.value_of(stations)
        if value is not None:
            self.reached = value
        self.parent.submit(stations)

    def leads(self) -> bool:
        """Return whether the child should have most of the time."""
        child, facts, best = self.child, self.child.facts, self.parent.facts.upper_bound
        if facts.incumbent is None:  # it may have none, where the parent has
            return False
        if not child.running or child.left == math.inf:  # without a time limit its lead might never end
            return False
        # The two count in different units. The child can hope for `reached` x its lower bound / its upper bound.
        if best * facts.upper_bound <= self.reached * facts.lower_bound:
            return False
        is_early = child.elapsed < GENERAL.head_start * (child.elapsed + child.left)
        is_close = best > (1 - GENERAL.clear_lead) * self.reached
        return is_early or is_close or self.parent.problem.instance.layout == "u"

    def claim(self) -> float:
        """Return the child's claim on the time."""
        if self.child.facts.incumbent is None:
            return GENERAL.seeking_share
        return GENERAL.leading_share if self.leads() else GENERAL.trailing_share


class RelaxedLine:
    """The link to a plain line on which no load takes longer, for a parent with one worker to a station.

    Each balance of the parent is one of the child too, so what the child rules out is ruled out for the parent. A
    balance of the child may happen to suit a straight parent, whose `submit` checks its loads and tools.
    """

    def __init__(self, parent: SearchState, child: SearchState) -> None:
        assert isinstance(parent.problem, GeneralProblem)
        self.parent, self.child, self.problem = parent, child, parent.problem
        self._sent: Stations | None = None
        self._received: Stations | None = None

    def claim(self) -> float:
        """Return the child's claim on the time, which ends once margins or capacities have proven more than it can."""
        if self.problem.features & OUTPUT_LIMITS:
            scale = self.problem.coarseness if isinstance(self.parent.goal, ShortestCycle) else 1
            if self.child.facts.upper_bound * scale < self.parent.facts.lower_bound:
                return 0.0
            lead = self.child.facts.lower_bound * scale - self.parent.facts.lower_bound
            if lead < 0 or (self.problem.instance.safety_factor and not self.problem.line.has_setups):
                return GENERAL.trailing_relaxed_share
        return GENERAL.relaxed_share

    def exchange(self) -> None:
        """Pass new incumbents both ways, and the child's bound to the parent."""
        parent, child, problem = self.parent, self.child, self.problem
        stations = parent.facts.incumbent
        if stations is not None and stations is not self._sent:
            self._sent = stations
            child.submit([[entry % problem.n_tasks for entry in entries] for entries in stations])

        bound, proof = child.facts.reported
        stations = child.facts.incumbent
        if problem.instance.layout == "straight" and stations is not None and stations is not self._received:
            self._received = stations
            parent.submit(stations)

        if isinstance(parent.goal, ShortestCycle):
            bound *= problem.coarseness
        too_few = bound - 1
        if too_few >= parent.facts.lower_bound:
            weighting = proof.weighting if problem.features <= CERTIFIED else None
            reason = reasons.by_relaxed_line(problem, parent.proof_limits(too_few))
            parent.raise_bound(too_few, Proof(reason, weighting, proof.cycle))


class LongerCycle:
    """The link to a search for the shortest cycle time within the parent's other limits.

    The local search needs a balance to start from. Until one keeps the given cycle time too, the child's `local` job
    shortens one that does not. No bound comes back.
    """

    def __init__(self, parent: SearchState, child: SearchState, local: LocalJob) -> None:
        self.parent, self.child, self.local = parent, child, local

    def claim(self) -> float:
        """Return the child's claim on the time, which ends with the parent's first balance."""
        if self.parent.facts.incumbent is not None:
            return 0.0
        if self.child.facts.incumbent is None:
            return LOCAL.starting_share
        if self.parent.problem.instance.restrictions:  # the beam may never come upon a balance that keeps them
            return max(self.local.share(), LOCAL.starting_share)
        return self.local.share()

    def exchange(self) -> None:
        """Give the parent the child's incumbent, once that keeps the cycle time."""
        if self.child.settled and self.child.facts.incumbent is not None:
            self.parent.submit(self.child.facts.incumbent)


class WithoutMoves:
    """The link from rebalancing to a search for any balance, however many moves it takes.

    Each balance of the parent is one of the child too. So if the child has none, neither has the parent.
    """

    def __init__(self, parent: SearchState, child: SearchState) -> None:
        self.parent, self.child = parent, child

    def claim(self) -> float:
        """Return the child's claim on the time, which ends with the parent's first balance."""
        return MENDING.afresh_share if self.parent.facts.incumbent is None else 0.0

    def exchange(self) -> None:
        """Give the parent the child's balance, or its proof that there is none."""
        facts = self.child.facts
        bound, proof = facts.reported
        if facts.incumbent is not None:
            self.parent.submit(facts.incumbent)
        elif bound >= facts.upper_bound:
            self.parent.raise_bound(self.parent.goal.worst(), Proof(proof.reason))


class WithoutInserting:
    """The link from rebalancing with inserted stations to the same search without, whose list is fixed.

    Each balance of the child is one of the parent too, with no more moves. So the parent is never behind the child, and
    its bound holds for the child. No bound comes back.
    """

    def __init__(self, parent: SearchState, child: SearchState) -> None:
        self.parent, self.child = parent, child
        self._received: Stations | None = None

    def claim(self) -> float:
        """Return the child's claim on the time, which is small while it trails, and ends when it cannot catch up."""
        facts, best = self.child.facts, self.parent.facts.upper_bound
        if facts.lower_bound >= best:
            return 0.0
        is_level = facts.incumbent is not None and facts.upper_bound <= best
        return MENDING.level_share if is_level else MENDING.trailing_share

    def exchange(self) -> None:
        """Give the parent the child's incumbent if that is new, and the child the parent's bounds."""
        stations = self.child.facts.incumbent
        if stations is not None and stations is not self._received:
            self._received = stations
            self.parent.submit(stations)
        facts = self.parent.facts
        self.child.raise_bound(facts.lower_bound - 1, facts.proof)
        if facts.relief is not None:  # today's stations have the same indices in both, and the child may have more
            today = self.child.problem.today
            assert today is not None
            self.child.share_relief(np.pad(facts.relief, (0, today.n_places - len(facts.relief))))
