"""The job that finds out, station by station, how many of today's tasks must leave."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from salbsd.exact._general import Sequencer
from salbsd.model.features import RESTRICTIONS, Feature, Support
from salbsd.model.times import Integers
from salbsd.problem.general import GeneralProblem
from salbsd.solver import reasons
from salbsd.solver.goals import Proof
from salbsd.solver.parameters import MENDING
from salbsd.solver.state import SearchState


@Support("the bound by relief", {*RESTRICTIONS, Feature.MODELS, Feature.PARALLEL, Feature.TOOLS, Feature.TWO_SIDED})
class ReliefJob:
    """Tries the orders of each station's own tasks, without one of them, then without two, and so on.

    That is a bound only if no task that joins a station can shorten its load, which it checks. For a shortest cycle
    time, it bisects for the longest one that takes too many moves.
    """

    most_threads = 1

    def __init__(self, state: SearchState) -> None:
        assert isinstance(state.problem, GeneralProblem)
        self.state, self.problem, self.steps = state, state.problem, self._steps()
        self.is_done = False

    def share(self) -> float:
        return 0.0 if self.is_done else MENDING.relief_share

    def take_turn(self, seconds: float) -> None:
        until = self.state.elapsed + seconds
        self.is_done = not any(self.state.elapsed > until or not self.state.running for _ in self.steps)

    def _steps(self) -> Iterator[None]:
        state, goal = self.state, self.state.goal
        with state.clock() as clock:
            if not self.problem.is_monotone(clock):
                return
        if goal.free == "moves":
            for least in self._reliefs(state.proof_limits(0).cycle):
                state.raise_bound(int(least.sum()) - 1, Proof(reasons.BY_RELIEF))
                state.share_relief(least.copy())
                yield
            return
        open_from = goal.worst() + 1
        while (lower := state.facts.lower_bound) < (upper := min(open_from, state.facts.upper_bound)):
            cycle = (lower + upper - 1) // 2
            for least in self._reliefs(cycle):
                yield
                if least.sum() > goal.fixed.moves:
                    state.raise_bound(cycle, Proof(reasons.BY_RELIEF))
                    break
            else:
                open_from = cycle

    def _reliefs(self, cycle: int) -> Iterator[Integers]:
        """After each step, the least that the moves out of each station are known to cost."""
        problem, today = self.problem, self.problem.today
        assert today is not None
        sequencer = Sequencer(problem, cycle, MENDING.relief_patience)
        order, least = np.array(problem.instance.graph.order), np.zeros(today.n_places, np.int64)
        waiting = deque((station, 0) for station in range(today.n_places))
        while waiting:
            station, n_leaving = waiting.popleft()
            own = order[today.home[order] == station].tolist()
            if len(own) <= n_leaving or math.comb(len(own), n_leaving) > MENDING.most_subsets:
                continue
            for leaving in combinations(sorted(own, key=problem.times.item, reverse=True), n_leaving):
                with self.state.clock() as clock:
                    workers = sequencer.least_workers([task for task in own if task not in leaving], clock)
                yield least
                if workers <= problem.most_workers:
                    break
            else:
                least[station] = np.sort(today.costs[own])[: n_leaving + 1].sum()
                waiting.append((station, n_leaving + 1))
                yield least
