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
from salbsd.problem.terms import Limits
from salbsd.solver import reasons
from salbsd.solver.goals import Proof
from salbsd.solver.parameters import COVERING
from salbsd.solver.state import SearchState

SCALE = 1_000_000  # the weight of a station, in the integers that are confirmed


@Support("the set-covering bound", RESTRICTIONS)
class CoveringJob:
    """Runs column generation, and confirms its weights by exact pricing within `memory` bytes."""

    most_threads = 1

    def __init__(self, state: SearchState, memory: int) -> None:
        self.state, self.problem, self.memory = state, state.problem, memory
        self.tried: int | None = None  # the cycle time that it last started from
        self._work: Iterator[None] | None = None

    @property
    def applies(self) -> bool:
        return self.problem.n_tasks <= COVERING.most_tasks and self.problem.work > 0 and not HIGHS.has_failed

    def share(self) -> float:
        state = self.state
        too_soon_or_late = state.left < COVERING.import_seconds or state.elapsed < COVERING.start
        if self._work is None and (not self.applies or too_soon_or_late or self.tried == self._to_beat.cycle):
            return 0.0
        if self.problem.n_tasks > COVERING.most_to_a_station * self._to_beat.n_stations:
            return COVERING.faint_share
        begin, end = COVERING.prime_time
        return COVERING.prime_share if begin < state.elapsed < end else COVERING.share

    @property
    def _to_beat(self) -> Limits:
        return self.state.proof_limits(self.state.target)

    def take_turn(self, seconds: float) -> None:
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
            shorter = cycle * min(1, covering.estimate / state.goal.fixed.n_stations) * (1 - 4 * COVERING.least_slack)
            cycle = min(problem.usable(int(shorter)), cycle - problem.unit, self._to_beat.cycle)
            if cycle < state.proof_limits(state.facts.lower_bound).cycle:
                return
            covering = covering.at(cycle)

    def _settle(self, covering: ColumnGeneration) -> Iterator[None]:
        suspects = list(self.problem.instance.graph.order)
        while True:
            while not covering.converged and not self._is_ripe(covering):
                with self.state.clock() as clock:
                    covering.step(clock)
                if covering.steps > 5:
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
        """The stations that the weights promise to rule out, if that is news; otherwise 0."""
        too_few = math.floor(covering.estimate / (1 + 2 * COVERING.least_slack))
        is_news = self.state.goal.ruled_out(covering.cycle, too_few + 1) >= self.state.facts.lower_bound
        return min(too_few, self._to_beat.n_stations) if is_news else 0

    def _is_ripe(self, covering: ColumnGeneration) -> bool:
        """Whether more steps would add little to a claim that is there already."""
        claimed = self._claim(covering)
        if not claimed or not covering.is_thorough:
            return False
        if claimed < min(covering.ceiling - 1, self._to_beat.n_stations):
            return False
        return covering.estimate - claimed > 0.8 * (covering.ceiling - claimed)

    def _capacity(self, covering: ColumnGeneration) -> int | None:
        """The capacity to confirm; None if the weights are of no use."""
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
        """Check the loads of each first task, and lighten those that are too heavy.

        Return False as soon as the weights have lost too much. `suspects` keeps the first tasks at fault in front.
        """
        state = self.state
        weights = (covering.weights * SCALE).astype(np.int64)
        needed = claimed * capacity if claimed else weights.sum() - COVERING.least_gain * SCALE
        search = ExactPricing(self.problem.line, covering.cycle, weights, capacity, self.memory)
        with state.clock(0.1 * state.left) as clock:
            search.prepare(clock)
        waiting, seconds = list(suspects), 0.02
        while waiting:
            undecided = []
            for first in waiting:
                while True:
                    yield
                    with state.clock(seconds) as clock:
                        loads = search.check(first, clock)
                    if not loads:
                        break
                    covering.add(loads)
                    suspects.insert(0, suspects.pop(suspects.index(first)))
                    weights = np.minimum(weights, (covering.weights * SCALE).astype(np.int64))
                    for load in loads:
                        weights[load] = weights[load] * capacity // max(capacity, int(weights[load].sum()))
                    search.lighten(weights)
                    if weights.sum() <= needed:
                        return False
                if loads is None:
                    undecided.append(first)
            waiting, seconds = undecided, 3 * seconds
        self._report(Weighting(weights, capacity, Source.COVERING), covering.cycle)
        return True

    def _report(self, weighting: Weighting, cycle: int) -> None:
        if cycle >= self._to_beat.cycle:
            self.state.share_weights(SharedWeights(*weighting, cycle))
        too_few = Limits(cycle, weighting.bound - 1)
        proof = Proof(reasons.by_weights(self.problem, weighting, too_few), weighting, cycle)
        self.state.raise_bound(self.state.goal.ruled_out(cycle, weighting.bound), proof)
