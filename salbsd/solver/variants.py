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
H = dict(pos0=0.08, pos1=1.2, near=0.6, pw=0.03, plain=0.15, cs=0.5, guide=0.3, keys=0.8, closing=0.2, noise=1e-3) | json.loads(os.environ.get("H", "{}"))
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
                    self.near = near_setups(problem.line, clock)

    def plan(self, number: int, cycle: int, n_stations: int, width: int) -> Plan:
        problem, rng = self.board.problem, Random(self.seed + number)
        end = ENDS[number % len(ENDS)]
        if problem.tied and self.board.best is None and not problem.instance.n_stations:
            end = End.FRONT  # the back has no number yet
        return Plan(
            cycle,
            n_stations,
            self._weights(rng, cycle),
            width,
            [end],
            rng.getrandbits(62),
            room=problem.room(cycle),
            keys=1 if rng.random() < H["keys"] else 3,
            patience=1,
            closed_share=H["cs"],
            closing_share=1 if rng.random() > H["closing"] else rng.uniform(0.5, 1),
            noise=H["noise"] * rng.random(),
            urgency=rng.uniform(0, 1),
            horizon=rng.uniform(0.5, 3),
            caution=rng.uniform(0, 0.3),
        )

    def _weights(self, rng: Random, cycle: int) -> NDArray[np.float64]:
        """For each end: tasks count for more if they are long, lie apart, or hold up much work."""
        shares = self.board.problem.times / cycle
        if self.board.guide is not None and rng.random() < H["guide"]:
            weights, lead = self.board.guide, rng.uniform(0, H["pos0"] * 2)
        elif rng.random() < H["plain"]:
            weights, lead = shares, rng.uniform(0, H["pos0"])
        else:
            weights = shares ** (1 + H["pw"] * rng.random()) + H["near"] * rng.random() * self.near / cycle
            lead = math.exp(rng.uniform(math.log(H["pos0"]), math.log(H["pos1"])))
        weights = weights * (1 + lead * self.beyond)
        return weights * (shares.sum() / np.maximum(weights.sum(axis=1, keepdims=True), 1e-12))

    def learn(self, plan: Plan, stations: Stations) -> None:
        pass
