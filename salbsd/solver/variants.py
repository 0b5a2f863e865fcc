"""What differs from one pass of the beam to the next."""

import numpy as np
from numpy.typing import NDArray

from salbsd.search.plan import End, Plan, Stations
from salbsd.solver.board import Board


class Variants:
    def __init__(self, board: Board, seed: int) -> None:
        self.board, self.seed = board, seed

    def plan(self, number: int, cycle: int, n_stations: int, width: int) -> Plan:
        problem = self.board.problem
        rng = np.random.default_rng([self.seed, number])
        weights = problem.times / cycle
        if self.board.guide is not None and number % 2:
            weights = self.board.guide * (weights.sum() / self.board.guide.sum())
        end = (End.NARROWER, End.FRONT, End.BACK)[number % 3]
        if problem.tied and self.board.best is None:
            end = End.FRONT
        return Plan(cycle, n_stations, weights, width, [end], int(rng.integers(2**62)), closed_share=0.4,
                    urgency=rng.uniform(0, 1), horizon=rng.uniform(0.5, 3), caution=rng.uniform(0, 0.3))

    def learn(self, plan: Plan, stations: Stations) -> None:
        pass
