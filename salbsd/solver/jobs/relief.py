"""The job that finds out, station by station, how many of today's tasks must leave."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from salbsd.exact._general import Sequencer
from salbsd.model.features import ANY_LAYOUT, OUTPUT_LIMITS, Feature, Support
from salbsd.model.times import Integers
from salbsd.problem.general import GeneralProblem
from salbsd.solver import reasons
from salbsd.solver.goals import Proof
from salbsd.solver.parameters import MENDING
from salbsd.solver.state import SearchState


@Support("the bound by relief", {*ANY_LAYOUT, *OUTPUT_LIMITS, Feature.PARALLEL, Feature.TWO_SIDED})
class ReliefJob:
    """The job that bounds the moves of rebalancing by what must leave each station, which is its *relief*.

    It tries the orders of each station's own tasks: first all of them, then without one, then without two, and so on.
    If no set with k tasks left out fits, then more than k must leave, and that costs at least the k + 1 cheapest moves.
    A task leaves only one station, so the stations' costs add up.

    That holds only if no task that joins a station can shorten its load, which the job checks first. For a shortest
    cycle time, it bisects for the longest one that takes too many moves.
    """

    most_threads = 1

    def __init__(self, state: SearchState) -> None:
        assert isinstance(state.problem, GeneralProblem)
        self.state, self.problem = state, state.problem
        self.steps = self._steps()
        self.is_done = False

    def share(self) -> float:
        """Return its claim on the time, until it is done."""
        return 0.0 if self.is_done else MENDING.relief_share

    def take_turn(self, seconds: float) -> None:
        """Take steps for about this long."""
        until = self.state.elapsed + seconds
        for _ in self.steps:
            if self.state.elapsed > until or not self.state.running:
                return
        self.is_done = True

    def _steps(self) -> Iterator[None]:
        """Do all the work, and yield wherever it may be paused."""
        with self.state.clock() as clock:
            if not self.problem.is_monotone(clock):
                return
        if self.state.goal.free == "moves":
            yield from self._bound_the_moves()
        else:
            yield from self._bound_the_cycle_time()

    def _bound_the_moves(self) -> Iterator[None]:
        state = self.state
        for least in self._reliefs(state.proof_limits(0).cycle):
            state.raise_bound(int(least.sum()) - 1, Proof(reasons.BY_RELIEF))
            state.share_relief(least.copy())
            yield

    def _bound_the_cycle_time(self) -> Iterator[None]:
        state = self.state
        first_passed = state.goal.worst() + 1  # the shortest cycle time that this test is known not to rule out
        while True:
            lower, upper = state.facts.lower_bound, min(first_passed, state.facts.upper_bound)
            if lower >= upper:
                return
            cycle = (lower + upper - 1) // 2
            for least in self._reliefs(cycle):
                yield
                if least.sum() > state.goal.fixed.moves:
                    state.raise_bound(cycle, Proof(reasons.BY_RELIEF))
                    break
            else:
                first_passed = cycle

    def _reliefs(self, cycle: int) -> Iterator[Integers]:
        """Yield, after each step, the least that the moves out of each station are known to cost."""
        problem, today = self.problem, self.problem.today
        assert today is not None
        sequencer = Sequencer(problem, cycle, MENDING.relief_patience)
        order = np.array(problem.instance.graph.order)
        least = np.zeros(today.n_places, np.int64)
        waiting = deque((station, 0) for station in range(today.n_places))  # each with the tasks to leave out next
        while waiting:
            station, n_leaving = waiting.popleft()
            own = order[today.home[order] == station].tolist()
            if len(own) <= n_leaving or math.comb(len(own), n_leaving) > MENDING.most_subsets:
                continue
            longest_first = sorted(own, key=problem.times.item, reverse=True)  # so that a set that fits comes early
            for leaving in combinations(longest_first, n_leaving):
                with self.state.clock() as clock:
                    workers = sequencer.least_workers([task for task in own if task not in leaving], clock)
                yield least
                if workers <= problem.most_workers:
                    break
            else:  # no set fits
                least[station] = np.sort(today.costs[own])[: n_leaving + 1].sum()
                waiting.append((station, n_leaving + 1))
                yield least
