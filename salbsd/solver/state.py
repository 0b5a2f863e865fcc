"""What the jobs of one search share. It changes only through its own methods, each under its lock."""

import math
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.bounds.counting import SharedWeights, Weighting
from salbsd.kernels._clock import Clock
from salbsd.model import Progress
from salbsd.model.times import Integers
from salbsd.model.tolerance import excess
from salbsd.problem.terms import Limits, Stations
from salbsd.solver.goals import Goal, Proof


@dataclass(frozen=True)
class Facts:
    """What is known at one moment. A job that reads several of these takes them from one `Facts`.

    Attributes
    ----------
    lower_bound, proof
        No balance has a smaller value, and why.
    upper_bound
        The incumbent's value. Before there is one, the first value that is of no use.
    incumbent
        The best balance so far.
    duals
        The set-covering programme's weights, in stations, once there are any.
    weights
        Those that the programmes have confirmed, the latest of each source.
    relief
        In rebalancing, for each station, the least that the moves out of it cost, once that has been searched for.
    excess
        The ticks that proofs add to the cycle time, so that they hold for times that had to be rounded.
    certain
        The bound and its proof when that excess turned out to matter. Later proofs hold for the rounded times only.
    """

    lower_bound: int
    proof: Proof
    upper_bound: int
    incumbent: Stations | None = None
    duals: NDArray[np.float64] | None = None
    weights: tuple[SharedWeights, ...] = ()
    relief: Integers | None = None
    excess: int = 0
    certain: tuple[int, Proof] | None = None

    def is_open(self, value: int) -> bool:
        """Return whether the value is neither reached nor ruled out."""
        return self.lower_bound <= value < self.upper_bound

    def weightings(self, cycle: int) -> list[Weighting]:
        """Return the shared weights that hold at this cycle time."""
        return [weights.at(cycle) for weights in self.weights if cycle <= weights.cycle]

    @property
    def reported(self) -> tuple[int, Proof]:
        """The bound and its proof, as far as they hold for the times as they were given."""
        return self.certain or (self.lower_bound, self.proof)


class SearchState:
    """The incumbent and the bound of one search, and the clocks that stop its jobs.

    Attributes
    ----------
    started, deadline
        Times of `time.perf_counter`.
    kept_back
        The share of the time that is for what follows the search, such as smoothing. That needs a balance, so the
        deadline moves forward only at the first one, by this share of the time then left.
    simpler
        The search of a line whose balances suit this one too, once that has begun.
    news
        Is set at each change of the incumbent's value or the bound.
    """

    def __init__(self, goal: Goal, started: float, deadline: float, facts: Facts | None = None) -> None:
        self.goal, self.problem, self.features = goal, goal.problem, goal.problem.features
        self.started, self.deadline = started, deadline
        self.kept_back = 0.0
        self.simpler: SearchState | None = None
        self.news = threading.Event()
        if facts is None:
            bound, proof = goal.first_bound()
            facts = Facts(bound, proof, goal.worst() + 1, excess=excess(goal.problem.instance))
        self._facts = facts
        self._history: list[Progress] = []
        self._passes = 0
        self._stopped = False
        self._clocks: dict[Clock, int | None] = {}  # each with the value that its job is deciding, if any
        self._children: list[SearchState] = []
        self._lock = threading.RLock()

    @property
    def facts(self) -> Facts:
        """What is known now. It is never changed, but replaced as a whole."""
        return self._facts

    @property
    def history(self) -> Sequence[Progress]:
        """The progress at each better balance and each higher bound."""
        return self._history

    @property
    def elapsed(self) -> float:
        """The seconds since the run started."""
        return time.perf_counter() - self.started

    @property
    def left(self) -> float:
        """The seconds until the deadline, or 0 once the search has been stopped."""
        return 0.0 if self._stopped else max(0.0, self.deadline - time.perf_counter())

    @property
    def target(self) -> int:
        """The next value that would be an improvement."""
        return (self._facts.upper_bound - 1) // self.goal.step * self.goal.step

    @property
    def settled(self) -> bool:
        """Whether the question has been answered."""
        facts = self._facts
        return facts.lower_bound >= facts.upper_bound or (self.goal.any_will_do and facts.incumbent is not None)

    @property
    def running(self) -> bool:
        """Whether there is both something left to find out, and time for it."""
        return not self.settled and self.left > 0

    @property
    def back_is_known(self) -> bool:
        """Whether stations can be counted from the back. With `allowed_stations`, that takes their number."""
        if not self.problem.has_allowed_stations:
            return True
        return self._facts.incumbent is not None or self.goal.fixed.n_stations < self.problem.most_stations

    def proof_limits(self, value: int) -> Limits:
        """Return the limits that must have no balance, if the value is to be ruled out."""
        return self.goal.limits(value, self._facts.excess)

    def progress(self) -> Progress:
        """Return the incumbent's value and the bound, in the user's terms."""
        facts = self._facts
        best = None if facts.incumbent is None else self.goal.shown(facts.upper_bound)
        return Progress(self.elapsed, best, self.goal.shown_bound(facts.reported[0]), self._passes)

    def submit(self, stations: Sequence[Sequence[int]], ties: bool = False) -> bool:
        """Make a balance the incumbent if it keeps the limits and is better, or with `ties` as good.

        The caller answers for the precedences and the restrictions, which are not checked here. Return whether the
        balance is better.
        """
        balance = self.problem.without_empty_stations(stations)
        value = self.goal.value_of(balance)
        if value is None:
            return False
        with self._lock:
            better = value < self._facts.upper_bound
            if not (better or (ties and value == self._facts.upper_bound)):
                return False
            if self._facts.incumbent is None and self.left < math.inf:
                self.deadline -= self.kept_back * self.left
            self._change(announce=better, incumbent=balance, upper_bound=value)
            return better

    def raise_bound(self, value: int, proof: Proof) -> None:
        """Record that no balance has this value or a smaller one."""
        with self._lock:
            if value >= self._facts.lower_bound:
                next_possible = (value // self.goal.step + 1) * self.goal.step
                self._change(announce=True, lower_bound=next_possible, proof=proof)

    def restate(self, proof: Proof) -> None:
        """Give the reported bound another proof."""
        with self._lock:
            certain = self._facts.certain
            self._change(proof=proof, certain=None if certain is None else (certain[0], proof))

    def drop_excess(self) -> None:
        """Record that a balance fits only with the excess, so that no further proof can allow for rounding."""
        with self._lock:
            self._change(certain=self._facts.reported, excess=0)

    def share_duals(self, duals: NDArray[np.float64]) -> None:
        """Offer the set-covering programme's estimated weights to the beam."""
        self._change(duals=duals)

    def share_relief(self, relief: Integers) -> None:
        """Offer the least cost of the moves out of each station to the dynamic programme."""
        self._change(relief=relief)

    def share_weights(self, weights: SharedWeights) -> None:
        """Offer confirmed weights to the dynamic programme, in place of earlier ones from the same source."""
        with self._lock:
            others = [old for old in self._facts.weights if old.source is not weights.source]
            self._change(weights=(weights, *others))

    def count_pass(self) -> int:
        """Count a pass of the beam, and return its number from 0."""
        with self._lock:
            self._passes += 1
            return self._passes - 1

    def child(self, goal: Goal, facts: Facts | None = None, deadline: float | None = None) -> "SearchState":
        """Make the state of a further search, by default with the same deadline. It stops when this one does."""
        with self._lock:
            child = SearchState(goal, self.started, deadline or self.deadline, facts)
            if self._stopped:
                child.stop()
            self._children.append(child)
            return child

    def stop(self) -> None:
        """End this search and its children now."""
        with self._lock:
            self._stopped = True
            for clock in self._clocks:
                clock.cancel()
            for child in self._children:
                child.stop()

    @contextmanager
    def clock(self, seconds: float = float("inf"), value: int | None = None) -> Iterator[Clock]:
        """Lend a clock that also runs out when the search ends, or when `value` is reached or ruled out."""
        with self._lock:
            clock = Clock(min(seconds, self.left) if self.left else -1)
            self._clocks[clock] = value
        try:
            yield clock
        finally:
            with self._lock:
                del self._clocks[clock]

    def _change(self, announce: bool = False, **changes: Any) -> None:
        """Replace some facts. With `announce`, record the progress and stop the work that it makes pointless."""
        with self._lock:
            self._facts = replace(self._facts, **changes)
            if not announce:
                return
            self._history.append(self.progress())
            for clock, value in self._clocks.items():
                if self.settled or (value is not None and not self._facts.is_open(value)):
                    clock.cancel()
            if self.settled:
                for child in self._children:
                    child.stop()
            self.news.set()
