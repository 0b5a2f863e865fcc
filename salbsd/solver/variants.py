"""What differs from one pass of the beam to the next. No one setting suits all lines, so they are drawn at random."""

from random import Random

import numpy as np
from numpy.typing import NDArray

from salbsd.search._traits import near_setups, work_beyond
from salbsd.search.plan import End, Plan, Windows
from salbsd.solver.board import Board
from salbsd.solver.opening import MOST_SQUARED, PREPARATION_SHARE, can_afford

ENDS = (End.BACK, End.FRONT, End.NARROWER)
LEAST_SLACK, MOST_SLACK = 0.001, 0.08
GUIDED_SHARE = 0.25  # of the passes, which lean towards the linear programme's weights once there are any


class Variants:
    """A task's weight is its time, with a bias towards the tasks that are hard to place late.

    A bias wastes some time now to save more later. So it grows with the slack: the share of the stations' room that
    the work leaves free. The ranges here are the best that were found on the public benchmarks, and are not sharp.
    """

    def __init__(self, board: Board, seed: int) -> None:
        problem = board.problem
        self.board, self.seed = board, seed
        self.beyond, self.near = np.zeros((2, problem.n_tasks)), np.zeros(problem.n_tasks)
        if problem.n_tasks <= MOST_SQUARED and can_afford(board, 2):
            with board.clock(PREPARATION_SHARE * board.left) as clock:
                self.beyond = work_beyond(problem.line, clock) / max(1, problem.work)
                if problem.line.has_setups:
                    near = near_setups(problem.line, clock)
                    self.near = near * (problem.work / max(1, near.sum()))

    def plan(self, number: int, cycle: int, n_stations: int, width: int, windows: Windows | None) -> Plan:
        problem, rng = self.board.problem, Random(self.seed + number)
        room = problem.room(cycle)
        open_ended = n_stations == self.board.target and not self.board.back_is_known
        likely = min(n_stations, self.board.lower + 1) if open_ended else n_stations
        slack = min(max(1 - problem.work / (likely * room), LEAST_SLACK), MOST_SLACK)
        beyond = self.beyond
        if windows is not None and rng.random() < 0.5:  # the stations that must follow, instead of the work
            beyond = np.stack([1 - np.minimum(windows.latest / likely, 1), np.minimum(windows.earliest / likely, 1)])
        return Plan(
            cycle,
            room,
            n_stations,
            self._weights(rng, cycle, slack, beyond),
            width,
            End.FRONT if open_ended else ENDS[number % len(ENDS)],
            rng.getrandbits(62),
            by_last_task=rng.random() < 0.1,
            closing_share=rng.uniform(0.5, 1) if rng.random() < 0.15 else 1,
            noise=0.01 * slack,
            urgency=0.5 * rng.random() ** 2,
            horizon=rng.uniform(0.5, 3),
            caution=rng.uniform(0, 0.3),
            windows=windows,
        )

    def _weights(self, rng: Random, cycle: int, slack: float, beyond: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each end: tasks count for more if they are long, need long setups, or hold up much work."""
        shares = self.board.problem.times / cycle
        bias = slack * 0.1 * 15 ** rng.random()
        if self.board.guide is not None and rng.random() < GUIDED_SHARE:
            weights = shares + rng.uniform(0.3, 1) * (self.board.guide - shares)
        else:
            power = 1 + slack * rng.uniform(0, 10 if rng.random() < 0.05 else 0.7)
            weights = shares**power + bias * rng.uniform(0.3, 2.2) * self.near / cycle
        weights = weights * (1 + bias * rng.uniform(8, 16) * beyond)
        return weights * (shares.sum() / np.maximum(weights.sum(axis=1, keepdims=True), 1e-12))
