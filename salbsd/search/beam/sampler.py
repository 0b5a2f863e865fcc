"""What differs from one pass of the beam to the next. No one setting suits all lines, so they are drawn at random."""

from random import Random

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.problem._traits import near_setups, work_beyond
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import End, Limits, Windows
from salbsd.search.beam.parameters import RANGES, BeamParameters, Sizing

ENDS = (End.BACK, End.FRONT, End.NARROWER)
Floats = NDArray[np.float64]


class ParameterSampler:
    """What draws the parameters of each pass. The same seed and number give the same parameters.

    A task's weight is its time, with a bias towards the tasks that are hard to place late. A bias wastes some time now
    to save more later. So it grows with the slack: the share of the stations' room that the work leaves free.
    """

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.seed = problem, seed
        self.beyond = np.zeros((2, problem.n_tasks))  # [end, task]: the share of all work that waits for the task
        self.near = np.zeros(problem.n_tasks)  # each task's setups to its nearest neighbours, scaled to the work

    def study_tasks(self, clock: Clock) -> None:
        """Work out the biases, which takes n^2 steps."""
        problem = self.problem
        self.beyond = work_beyond(problem.line, clock) / max(1, problem.work)
        if problem.line.has_setups:
            near = near_setups(problem.line, clock)
            self.near = near * (problem.work / max(1, near.sum()))

    def draw(
        self,
        number: int,
        limits: Limits,
        width: int,
        windows: Windows | None,
        duals: Floats | None,
        likely: int | None,
        sizing: Sizing | None = None,
    ) -> BeamParameters:
        """Return the parameters of the pass of this number.

        `likely` guesses the stations where the limit on them says nothing. The back of the line is then unknown, so the
        pass starts from the front. With a `sizing`, the tasks' sizes stand in for their times.
        """
        problem, rng = self.problem, Random(self.seed + number)
        room = problem.room(limits.cycle)
        stations = max(1, likely or limits.workers(problem.most_workers))
        sizes = problem.times if sizing is None else sizing.sizes
        slack = min(max(1 - sizes.sum().item() / (stations * room), RANGES.slack[0]), RANGES.slack[1])
        beyond = self.beyond
        if windows is not None and rng.random() < RANGES.by_windows:  # the stations that must follow, not the work
            from_the_front = 1 - np.minimum(windows.latest / stations, 1)
            from_the_back = np.minimum(windows.earliest / stations, 1)
            beyond = np.stack([from_the_front, from_the_back])
        return BeamParameters(
            limits=limits,
            room=room,
            weights=self._weights(rng, sizes / limits.cycle, limits.cycle, slack, beyond, duals),
            width=width,
            end=End.FRONT if likely else ENDS[number % len(ENDS)],
            seed=rng.getrandbits(62),
            by_last_task=rng.random() < RANGES.by_last_task,
            closing_share=rng.uniform(*RANGES.closing_share) if rng.random() < RANGES.lenient else 1,
            noise=RANGES.noise * slack,
            urgency=RANGES.urgency * rng.random() ** 2,
            horizon=rng.uniform(*RANGES.horizon),
            caution=rng.uniform(*RANGES.caution),
            windows=windows,
            sizing=sizing,
        )

    def _weights(
        self, rng: Random, shares: Floats, cycle: int, slack: float, beyond: Floats, duals: Floats | None
    ) -> Floats:
        """Return each task's weight from each end. They add up to the stations that the work fills.

        Tasks count for more if they are long, need long setups, or hold up much work.
        """
        bias = slack * RANGES.least_bias * RANGES.bias_spread ** rng.random()
        if duals is not None and rng.random() < RANGES.by_duals:
            weights = shares + rng.uniform(*RANGES.lean) * (duals - shares)
        else:
            is_steep = rng.random() < RANGES.steep
            power = 1 + slack * rng.uniform(0, RANGES.steep_power if is_steep else RANGES.power)
            weights = shares**power + bias * rng.uniform(*RANGES.setup_bias) * self.near / cycle
        weights = weights * (1 + bias * rng.uniform(*RANGES.work_bias) * beyond)
        return weights * (shares.sum() / np.maximum(weights.sum(axis=1, keepdims=True), 1e-12))
