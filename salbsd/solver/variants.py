"""What differs from one pass of the beam to the next. No one setting suits all lines, so they are drawn at random."""

import math
from random import Random

import numpy as np
from numpy.typing import NDArray

from salbsd.search._traits import near_setups, work_beyond
from salbsd.search.plan import End, Plan, Stations
from salbsd.solver.board import Board
from salbsd.solver.opening import MOST_SQUARED, PREPARATION_SHARE

import os, json
H = dict(u0=0.1, u1=1.5, skew=1, cap=0.08, pw=0.7, cs=0.3, guide=0.25, keys=0.9, closing=0.15, noise=0.01) | json.loads(os.environ.get("H", "{}"))
ENDS = (End.BACK, End.FRONT, End.NARROWER)


class Variants:
    def __init__(self, board: Board, seed: int) -> None:
        problem = board.problem
        self.board, self.seed = board, seed
        self.beyond, self.near = np.zeros((2, problem.n_tasks)), np.zeros(problem.n_tasks)
        if problem.n_tasks <= MOST_SQUARED:
            with board.clock(PREPARATION_SHARE * board.left) as clock:
                self.beyond = work_beyond(problem.line, clock) / max(1, problem.work)
                if problem.line.has_setups:
                    near = near_setups(problem.line, clock)
                    self.near = near * (problem.work / max(1, near.sum()))

    def plan(self, number: int, cycle: int, n_stations: int, width: int) -> Plan:
        problem, rng = self.board.problem, Random(self.seed + number)
        end = ENDS[number % len(ENDS)]
        if problem.tied and self.board.best is None and not problem.instance.n_stations:
            end = End.FRONT  # the back has no number yet
        slack = min(max(1 - problem.work / (n_stations * problem.room(cycle)), 0.001), H['cap'])
        return Plan(
            cycle,
            n_stations,
            self._weights(rng, cycle, slack),
            width,
            [end],
            rng.getrandbits(62),
            room=problem.room(cycle),
            keys=1 if rng.random() < H["keys"] else 3,
            patience=1,
            closed_share=H["cs"],
            closing_share=1 if rng.random() > H["closing"] else rng.uniform(0.5, 1),
            noise=H["noise"] * slack,
            urgency=rng.uniform(0, 1),
            horizon=rng.uniform(0.5, 3),
            caution=rng.uniform(0, 0.3),
        )

    def _weights(self, rng: Random, cycle: int, slack: float) -> NDArray[np.float64]:
        """For each end: tasks count for more if they are long, lie apart, or hold up much work."""
        shares = self.board.problem.times / cycle
        bias = slack * H["u1"] * (H["u0"] / H["u1"]) ** (rng.random() ** H["skew"])
        if self.board.guide is not None and rng.random() < H["guide"]:
            weights = self.board.guide
        else:
            weights = shares ** (1 + slack * rng.uniform(0, H["pw"])) + bias * rng.uniform(0.3, 2.2) * self.near / cycle
        weights = weights * (1 + bias * rng.uniform(8, 16) * self.beyond)
        return weights * (shares.sum() / np.maximum(weights.sum(axis=1, keepdims=True), 1e-12))

    def learn(self, plan: Plan, stations: Stations) -> None:
        pass
