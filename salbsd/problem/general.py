"""A line of any kind, prepared for the general searches: with models, tools, parallel workers or another layout.

Its times are in *units*, which are so fine that a mean over the mix, a load over the peak and a worker's part of a
shared load are whole numbers. Its stations list *codes*: a task, plus the number of tasks if it is on the exit leg or
on the right side.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.kernels._kind import needs, next_fit
from salbsd.model import Instance, Solution, UnsupportedError
from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.model.times import Integers
from salbsd.problem.blocks import blocks
from salbsd.problem.prepared import Problem
from salbsd.problem.relaxed import relaxed_line, without_times
from salbsd.problem.terms import Stations
from salbsd.problem.today import Today

LAYOUTS = ("straight", "u", "two-sided")
MOST_UNITS = 2**60
MOST_TRIPLES = 500  # tasks


class Kind(NamedTuple):
    """What the kernels know of a line beyond its graph and its setups."""

    times: Integers  # [model, task], in ticks
    shares: list[int]  # the units that a tick of each model adds to the mean load
    peak: int  # the units of cycle time that a tick of any one model's load needs; 0 without a peak
    skips: bool  # whether a time of 0 means that the model lacks the task
    tools: NDArray[np.int32]
    n_tools: int  # 0 without a limit on them
    max_tools: int
    max_parallel: int
    layout: int
    sides: list[int]  # for each task, 1 for left, 2 for right and 3 for either


@Support("the general line", GENERAL_SEARCH)
class GeneralProblem(Problem):
    """`relaxed` is a plain line on which no load takes longer, with `coarseness` units to its tick."""

    is_plain = False
    _is_monotone: bool | None = None

    def __init__(self, instance: Instance, today: Today | None = None) -> None:
        ticks, peak, layout = instance.ticks, instance.peak_ratio, instance.layout
        parts = math.lcm(*range(1, instance.max_parallel + 1)) if ticks.cycle_time is None else 1
        shares = [share * parts * (peak.numerator if peak else 1) for share in instance.shares]
        self.scale, self.today = sum(shares), today
        self.most_workers = 2 if layout == "two-sided" else instance.max_parallel
        self._check_size(instance)
        times = np.array(shares) @ ticks.model_times
        self._prepare(
            instance, times, blocks(without_times(instance) if layout == "u" and instance.together else instance)
        )
        self.kind = Kind(
            ticks.model_times,
            shares,
            sum(instance.shares) * parts * peak.denominator if peak else 0,
            bool(instance.models) and not ticks.model_times.all(),
            instance.tool_numbers,
            int(instance.tool_numbers.max()) + 1 if instance.max_tools else 0,
            instance.max_tools or 0,
            instance.max_parallel,
            LAYOUTS.index(layout),
            [" LRE".index(side) for side in instance.sides or "E" * self.n_tasks],
        )
        self.line.set_kind(self.kind)
        # A worker's part of a shared load is a multiple of the times' divisor only in units that count such parts.
        self.unit = ticks.common_divisor() if parts >= instance.max_parallel else 1
        line, self.coarseness = relaxed_line(instance, self.scale // sum(instance.shares))
        self.relaxed = Problem(line)

    def _check_size(self, instance: Instance) -> None:
        ticks = instance.ticks
        setups = (int(matrix.max()) for matrix in (ticks.forward_setups, ticks.backward_setups) if matrix is not None)
        self._longest = int(ticks.task_times.sum()) + (instance.n_tasks + 1) * max(setups, default=0)
        if max(self._longest, ticks.cycle_time or 0) * self.scale * self.most_workers > MOST_UNITS:
            raise UnsupportedError(
                "the times, the mix and the peak have too many digits to be compared exactly: "
                "give the mix in round numbers, or the times with fewer digits"
            )

    def study_setups(self, clock: Clock) -> None:
        self.relaxed.study_setups(clock)
        self.charges = np.minimum(self.relaxed.least_forward, self.relaxed.least_backward) * self.coarseness

    def study_detours(self, clock: Clock) -> None:
        self.relaxed.study_detours(clock)

    def room(self, cycle: int) -> int:
        """The most task time for each worker; at least 1."""
        least = max(self.relaxed.least_round, int(self.relaxed.least_backward.min())) * self.coarseness
        return max(1, self.usable(cycle) - least // self.kind.max_parallel)

    def longest_need(self) -> int:
        return self._longest * self.scale

    def needs(self, stations: Sequence[Sequence[int]]) -> Sequence[int | None]:
        return needs(self.line, stations)

    def first_cut(self, cycle: int) -> Stations:
        return next_fit(self.line, cycle * self.kind.max_parallel)

    def sides_in_use(self, codes: Sequence[int]) -> int:
        return len({code >= self.n_tasks for code in codes}) if self.instance.layout == "two-sided" and codes else 1

    def without_empty_stations(self, stations: Sequence[Sequence[int]]) -> Stations:
        if self.today is None:
            return super().without_empty_stations(stations)
        return [*map(list, stations), *([] for _ in range(self.today.n_places - len(stations)))]

    def solution(self, stations: Stations, workers: Sequence[int]) -> Solution:
        n, line = self.n_tasks, self.instance if self.today is None else self.today.asked.before.instance
        others = [code - n for codes in stations for code in codes if code >= n]
        parts = {"exit_leg" if line.layout == "u" else "right_side": others}
        return Solution(line, [[code % n for code in codes] for codes in stations], workers, **parts)

    def is_monotone(self, clock: Clock) -> bool:
        """Whether taking a task out of a station is known never to raise its need. Dominance rules rest on this.

        It takes n^3 steps, the first time.
        """
        if self._is_monotone is None:
            self._is_monotone = self._check_detours(clock)
        return bool(self._is_monotone)

    def _check_detours(self, clock: Clock) -> bool | None:
        """Whether no way through a task is quicker than the setup that skips it; None if the clock runs out."""
        ticks, layout = self.instance.ticks, self.instance.layout
        forward, backward = ticks.forward_setups, ticks.backward_setups
        if forward is None or backward is None or layout == "two-sided" or self.n_tasks > MOST_TRIPLES:
            return forward is None
        times = ticks.model_times
        shortest = np.where((times > 0) | (not self.kind.skips), times, times.max()).min(axis=0)
        narrow = np.min_scalar_type(-int(2 * max(forward.max(), backward.max()) + shortest.max()) - 1)  # for speed
        forward, backward, shortest = forward.astype(narrow), backward.astype(narrow), shortest.astype(narrow)
        detours = [(forward, forward, forward), (forward, backward, backward), (backward, forward, backward)]
        detours += [(backward, backward, backward)] * (layout == "u")  # a leg's only task
        for (into, out, direct), task in product(detours, range(self.n_tasks)):
            if not clock.left:
                return None
            if (into[:, [task]] + shortest[task] + out[task] < direct).any():
                return False
        return True


def coded(solution: Solution) -> Stations:
    others, n = solution.exit_leg | solution.right_side, solution.instance.n_tasks
    return [[task + n * (task in others) for task in tasks] for tasks in solution.stations]


def prepare(instance: Instance) -> Problem:
    return Problem(instance) if Problem.support.covers(instance.features) else GeneralProblem(instance)
