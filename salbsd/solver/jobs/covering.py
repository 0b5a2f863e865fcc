"""The job that seeks the set-covering bound: estimate weights, confirm them, and report what they prove."""

import math
import time
from collections.abc import Generator, Iterator

import numpy as np

from salbsd.bounds.counting import SharedWeights, Source, Weighting, strongest_weighting
from salbsd.bounds.covering._exact_pricing import ExactPricing
from salbsd.bounds.covering.column_generation import ColumnGeneration
from salbsd.bounds.covering.highs import HIGHS
from salbsd.model.features import RESTRICTIONS, Support
from salbsd.model.times import Integers
from salbsd.problem.terms import Limits
from salbsd.solver import reasons
from salbsd.solver.goals import Proof
from salbsd.solver.parameters import COVERING
from salbsd.solver.state import SearchState

SCALE = 1_000_000  # the weight of a station, in the integers that are confirmed
ROUGH_STEPS = 5  # of column generation, before its weights are of use to the beam
FIRST_CHECK_SECONDS = 0.02  # for the loads of one first task; those left undecided get three times as long next


@Support("the set-covering bound", RESTRICTIONS)
class CoveringJob:
    """The job that runs column generation, and confirms its weights by exact pricing within `memory` bytes.

    Column generation sees only some loads, so its weights are estimates. They prove something only once the exact
    pricing has shown that no load at all weighs more than a capacity. The work is one generator, which yields wherever
    it may be paused.
    """

    most_threads = 1

    def __init__(self, state: SearchState, memory: int) -> None:
        self.state, self.problem, self.memory = state, state.problem, memory
        self.tried: int | None = None  # the cycle time that it last started from
        self._work: Iterator[None] | None = None

    @property
    def applies(self) -> bool:
        """Whether the line is short enough for this bound, and the solver for it can be had."""
        return self.problem.n_tasks <= COVERING.most_tasks and self.problem.work > 0 and not HIGHS.has_failed

    def share(self) -> float:
        """Return its claim on the time, or 0 if it has nothing new to try."""
        state = self.state
        if self._work is None:
            too_soon_or_late = state.elapsed < COVERING.start or state.left < COVERING.import_seconds
            if too_soon_or_late or not self.applies or self.tried == self._to_beat.cycle:
                return 0.0
        if self.problem.n_tasks > COVERING.most_to_a_station * self._to_beat.n_stations:
            return COVERING.faint_share
        begin, end = COVERING.prime_time
        return COVERING.prime_share if begin < state.elapsed < end else COVERING.share

    @property
    def _to_beat(self) -> Limits:
        """The limits of the next improvement. Ruling these out proves the incumbent optimal."""
        return self.state.proof_limits(self.state.target)

    def take_turn(self, seconds: float) -> None:
        """Go on with the work for about this long."""
        until = time.perf_counter() + seconds
        if self._work is None:
            if not HIGHS.load():
                return
            self._work = self._bound()
        for _ in self._work:
            if time.perf_counter() > until or not self.state.running:
                return
        self._work = None

    def _bound(self) -> Iterator[None]:
        """Bound the stations at the cycle time to beat, and then at shorter ones while those are open."""
        state, problem = self.state, self.problem
        self.tried = cycle = self._to_beat.cycle
        covering = ColumnGeneration(problem, cycle)
        covering.add([load for load in state.facts.incumbent or () if load and problem.line.load(load) <= cycle])
        while True:
            yield from self._settle(covering)
            # Guess the cycle time at which the estimate would just exceed the stations that the line has.
            shorter = cycle * min(1, covering.estimate / state.goal.fixed.n_stations) * (1 - 4 * COVERING.least_slack)
            cycle = min(problem.usable(int(shorter)), cycle - problem.unit, self._to_beat.cycle)
            if cycle < state.proof_limits(state.facts.lower_bound).cycle:
                return
            covering = covering.at(cycle)

    def _settle(self, covering: ColumnGeneration) -> Iterator[None]:
        """Estimate and confirm weights at one cycle time, until they prove all that they can."""
        suspects = list(self.problem.instance.graph.order)
        while True:
            while not covering.converged and not self._is_ripe(covering):
                with self.state.clock() as clock:
                    covering.step(clock)
                if covering.steps > ROUGH_STEPS:
                    self.state.share_duals(covering.weights)
                yield
            capacity = self._capacity(covering)
            if capacity is None:
                return
            claimed = self._claim(covering)
            confirmed = yield from self._confirm(covering, capacity, claimed, suspects)
            if confirmed and (not claimed or claimed >= self._to_beat.n_stations):
                return

    def _claim(self, covering: ColumnGeneration) -> int:
        """Return the stations that the weights promise to rule out, if that is news; otherwise 0."""
        too_few = math.floor(covering.estimate / (1 + 2 * COVERING.least_slack))
        is_news = self.state.goal.ruled_out(covering.cycle, too_few + 1) >= self.state.facts.lower_bound
        return min(too_few, self._to_beat.n_stations) if is_news else 0

    def _is_ripe(self, covering: ColumnGeneration) -> bool:
        """Return whether more steps would add little to a claim that is there already."""
        claimed = self._claim(covering)
        if not claimed or not covering.is_thorough:
            return False
        if claimed < min(covering.ceiling - 1, self._to_beat.n_stations):
            return False
        return covering.estimate - claimed > 0.8 * (covering.ceiling - claimed)

    def _capacity(self, covering: ColumnGeneration) -> int | None:
        """Return the capacity to confirm, or None if the weights are of no use.

        A larger capacity is quicker to confirm, and proves less. Weights that rule nothing out are still of use if they
        prune the dynamic programme better than those that it has.
        """
        if claimed := self._claim(covering):
            return int(SCALE * (1 + COVERING.slack_spent * (covering.estimate / claimed - 1)))
        known = strongest_weighting(self.problem, covering.cycle).stations
        shared = self.state.facts.weightings(covering.cycle)
        if covering.cycle < self._to_beat.cycle and not any(each.source is Source.COVERING for each in shared):
            return None
        known = max([known, *(each.stations for each in shared)])
        gain = covering.estimate - known
        if gain <= COVERING.least_gain + known * COVERING.least_slack:
            return None
        return int(SCALE * (1 + max(COVERING.least_slack, 0.1 * gain / known)))

    def _confirm(
        self, covering: ColumnGeneration, capacity: int, claimed: int, suspects: list[int]
    ) -> Generator[None, None, bool]:
        """Check the loads of each first task, lighten those that are too heavy, and report the weights.

        Weights only fall here, so a first task that has been cleared stays clear. Return False as soon as the weights
        have lost too much. `suspects` keeps the first tasks at fault in front.
        """
        state = self.state
        weights = _whole_weights(covering)
        # The weights are of no use once their sum is down to this.
        needed = claimed * capacity if claimed else weights.sum() - COVERING.least_gain * SCALE
        search = ExactPricing(self.problem.line, covering.cycle, weights, capacity, self.memory)
        with state.clock(0.1 * state.left) as clock:
            search.prepare(clock)
        waiting, seconds = list(suspects), FIRST_CHECK_SECONDS
        while waiting:
            undecided = []
            for first in waiting:
                while True:
                    yield
                    with state.clock(seconds) as clock:
                        loads = search.check(first, clock)
                    if not loads:  # it is empty if none is too heavy, and None if the time ran out
                        break
                    covering.add(loads)
                    suspects.insert(0, suspects.pop(suspects.index(first)))
                    weights = _lightened(np.minimum(weights, _whole_weights(covering)), loads, capacity)
                    search.lighten(weights)
                    if weights.sum() <= needed:
                        return False
                if loads is None:
                    undecided.append(first)
            waiting, seconds = undecided, 3 * seconds
        self._report(Weighting(weights, capacity, Source.COVERING), covering.cycle)
        return True

    def _report(self, weighting: Weighting, cycle: int) -> None:
        """Raise the bound by confirmed weights, and share them if they hold at the cycle time to beat."""
        if cycle >= self._to_beat.cycle:
            self.state.share_weights(SharedWeights(*weighting, cycle))
        too_few = Limits(cycle, weighting.bound - 1)
        proof = Proof(reasons.by_weights(self.problem, weighting, too_few), weighting, cycle)
        self.state.raise_bound(self.state.goal.ruled_out(cycle, weighting.bound), proof)


def _whole_weights(covering: ColumnGeneration) -> Integers:
    return (covering.weights * SCALE).astype(np.int64)


def _lightened(weights: Integers, loads: list[list[int]], capacity: int) -> Integers:
    """Scale down the tasks of each load, in place, until that load keeps to the capacity."""
    for load in loads:
        weights[load] = weights[load] * capacity // max(capacity, int(weights[load].sum()))
    return weights
