"""The job that finds out, station by station, how many of today's tasks must leave."""

import math
from collections.abc import Iterator
from itertools import combinations, count

import numpy as np

from salbsd.exact._general import Sequencer
from salbsd.model.features import Feature, Support
from salbsd.problem.general import GeneralProblem
from salbsd.solver import reasons
from salbsd.solver.goals import Proof
from salbsd.solver.parameters import MENDING
from salbsd.solver.state import SearchState


@Support("the bound by relief", set(Feature) - {Feature.U_LINE})
class ReliefJob:
    """Tries the orders of each station's own tasks, without one of them, then without two, and so on.

    It holds only where no task that joins a station can shorten its load, which it checks.
    """

    most_threads = 1

    def __init__(self, state: SearchState) -> None:
        assert isinstance(state.problem, GeneralProblem)
        self.state, self.problem, self.steps = state, state.problem, self._steps()
        self.is_done = state.goal.free != "moves"

    def share(self) -> float:
        return 0.0 if self.is_done else MENDING.relief_share

    def take_turn(self, seconds: float) -> None:
        until = self.state.elapsed + seconds
        self.is_done = not any(self.state.elapsed > until or not self.state.running for _ in self.steps)

    def _steps(self) -> Iterator[None]:
        state, problem, today = self.state, self.problem, self.problem.today
        if today is None or not problem.is_monotone:
            return
        sequencer = Sequencer(problem, state.proof_limits(0).cycle, MENDING.relief_patience)
        order, least = np.array(problem.instance.graph.order), np.zeros(today.n_places, np.int64)
        too_full = {station: order[today.home[order] == station].tolist() for station in range(today.n_places)}
        for n_leaving in count():
            for station, own in list(too_full.items()):
                fits = math.comb(len(own), n_leaving) > MENDING.most_subsets or len(own) <= n_leaving
                longest_first = sorted(own, key=problem.times.item, reverse=True)
                for leaving in () if fits else combinations(longest_first, n_leaving):
                    with state.clock() as clock:
                        workers = sequencer.least_workers([task for task in own if task not in leaving], clock)
                    yield
                    if fits := workers <= problem.most_workers:
                        break
                if fits:
                    del too_full[station]
                else:
                    least[station] = np.sort(today.costs[own])[: n_leaving + 1].sum()
                    state.raise_bound(int(least.sum()) - 1, Proof(reasons.BY_RELIEF))
            state.share_relief(least.copy())
            if not too_full:
                return
