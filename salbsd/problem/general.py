"""A line of any kind, prepared for the general searches: with models, tools, parallel workers or another layout.

Its times are in *units*, which are so fine that a mean over the mix, a load over the peak and a worker's part of a
shared load are whole numbers. Its stations list *entries*: a task, plus the number of tasks if it is on the exit leg or
on the right side. A station's *need* is the cycle time that one worker would take for it.
"""

import copy
import math
from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.kernels._stations import needs, next_fit, set_features
from salbsd.model import Instance, Solution, UnsupportedError
from salbsd.model.features import GENERAL_SEARCH, OUTPUT_LIMITS, Feature, Support
from salbsd.model.layouts import layout_of
from salbsd.problem.blocks import blocks
from salbsd.problem.features import LineFeatures, line_features_of
from salbsd.problem.output_limits import (
    SAFELY_BELOW,
    CapacityRow,
    parts_of_a_tick,
    shares_among_equals,
    without_idle_limits,
)
from salbsd.problem.prepared import MOST_SQUARED, Problem
from salbsd.problem.relaxed import relaxed_line, without_times
from salbsd.problem.sites import places_in
from salbsd.problem.terms import Stations
from salbsd.problem.today import PreparedToday

MOST_UNITS = 2**60
RELAXED_CYCLE = 4000  # about the ticks in the cycle time of `relaxed_with_margins`
MOST_TRIPLES = 500  # tasks; a longer line with setups is not checked for being monotone


@Support("the general line", GENERAL_SEARCH)
class GeneralProblem(Problem):
    """A line of any kind, or one that is to be rebalanced, as the general kernels and bounds take it.

    Parameters
    ----------
    instance
        The line.
    today
        In rebalancing, the balance that moves are counted from. If it has `sites`, those hold the pins and the allowed
        stations, and `instance` has none.
    capacity_rows
        Further limits on what adds up in a station. They only take balances away, so bounds may ignore them.

    Attributes
    ----------
    line_features
        What the kernels know of the line beyond its graph and its setups.
    relaxed, coarseness
        A plain line on which no load takes longer, and the units in one of its ticks.
    """

    is_plain = False
    _is_monotone: bool | None = None
    _original: "GeneralProblem | None" = None  # of a copy by `on_list`

    def __init__(
        self, instance: Instance, today: PreparedToday | None = None, capacity_rows: Sequence[CapacityRow] = ()
    ) -> None:
        ticks = instance.ticks
        # Where the cycle time is sought, it may be a load divided by any number of parallel workers.
        parts = math.lcm(*range(1, instance.max_parallel + 1)) if ticks.cycle_time is None else 1
        if instance.has_further_needs:
            peak = instance.peak_ratio
            parts *= parts_of_a_tick(instance, sum(instance.shares) * (peak.numerator if peak else 1))
        self.line_features = line_features_of(instance, parts, capacity_rows)
        self.capacity_rows = self.line_features.capacity_rows
        self.today = today
        self.scale = sum(self.line_features.shares)
        self.most_workers = 2 if instance.layout == "two-sided" else instance.max_parallel
        self._longest_load = _longest_load(instance)
        self._check_size(instance)
        mean_times = np.array(self.line_features.shares) @ ticks.model_times
        # On a U, what lies between two tasks of one station need not be in that station.
        for_blocks = without_times(instance) if instance.layout == "u" and instance.together else instance
        self._prepare(instance, mean_times, blocks(for_blocks))
        set_features(self.line, self.line_features)
        # A worker's part of a shared load is a multiple of the times' divisor only in units that count such parts.
        # A machine's need or a margin is no such multiple at all.
        has_common_divisor = parts >= instance.max_parallel and not instance.has_further_needs
        self.unit = ticks.common_divisor() if has_common_divisor else 1
        line, self.coarseness = relaxed_line(instance, self.scale // sum(instance.shares))
        self.relaxed = Problem(line)

    def _check_size(self, instance: Instance) -> None:
        """Refuse a line whose units might overflow the kernels' integers."""
        longest = max(self.longest_need(), (instance.ticks.cycle_time or 0) * self.scale)
        if longest * self.most_workers > MOST_UNITS:
            raise UnsupportedError(
                "the times, the mix and the peak have too many digits to be compared exactly: "
                "give the mix in round numbers, or the times with fewer digits"
            )

    @property
    def kind(self) -> LineFeatures:
        """The name under which earlier releases offered `line_features`."""
        return self.line_features

    def on_list(self, sites: Sequence[int]) -> "GeneralProblem":
        """Fix where stations are inserted. The copy is an ordinary rebalancing, and shares the prepared line."""
        assert self.today is not None and self.today.sites is not None
        fixed = copy.copy(self)
        fixed._original = self
        fixed.today = self.today.on_list(sites)
        fixed.instance = self.instance.with_allowed_stations(self.today.sites.allowed_in(sites))
        fixed.features = fixed.instance.features
        fixed._note_allowed_stations()
        return fixed

    def study_setups(self, clock: Clock) -> None:
        """Find the least setup after each task, on the relaxed line. It takes n^2 steps."""
        self.relaxed.study_setups(clock)
        self.charges = np.minimum(self.relaxed.least_forward, self.relaxed.least_backward) * self.coarseness

    def study_detours(self, clock: Clock) -> None:
        """Find the relaxed line's quickest ways between tasks. It takes n^3 steps, the first time."""
        self.relaxed.study_detours(clock)

    def relaxed_with_margins(self, cycle: int) -> tuple[Problem, int]:
        """Return a relaxed line for one cycle time, whose times include a part of the margins, and its coarseness.

        Every load that fits the cycle time with its margin fits there too. Setups keep that true, since they leave the
        tasks less of the cycle, in which each would take a larger share.
        """
        assert self.line_features.variation is not None
        line = self.relaxed.instance
        coarseness = max(1, cycle // RELAXED_CYCLE)
        margins = shares_among_equals(self.times, self.line_features.variation.squared_margins, cycle)
        times = self.times + np.minimum(margins * SAFELY_BELOW, cycle).astype(np.int64)
        arrays = {"task_times": np.minimum(times, cycle) // coarseness}
        for name in ("forward_setups", "backward_setups") if line.has_setups else ():
            arrays[name] = np.minimum(getattr(line.ticks, name) * self.coarseness, cycle) // coarseness
        return Problem(line.replace(**arrays)), coarseness

    def room(self, cycle: int) -> int:
        """Give the most task time for each worker, and at least 1. Parallel workers share the least setup time."""
        least_setups = max(self.relaxed.least_round, int(self.relaxed.least_backward.min())) * self.coarseness
        return max(1, self.usable(cycle) - least_setups // self.instance.max_parallel)

    def longest_need(self) -> int:
        """Give a need that no station exceeds."""
        variation, machine_needs = self.line_features.variation, self.line_features.machine_needs
        longest = self._longest_load * self.scale + (0 if variation is None else variation.largest_margin)
        return longest if machine_needs is None else max(longest, int(machine_needs.max()))

    def needs(self, stations: Sequence[Sequence[int]]) -> Sequence[int | None]:
        """Give each station's need, or None for one that breaks the limit on tools or a capacity."""
        return needs(self.line, stations)

    def first_cut(self, cycle: int) -> Stations:
        """Cut a topological order into stations in linear time. It ignores restrictions."""
        return next_fit(self.line, cycle * self.instance.max_parallel)

    def sides_in_use(self, entries: Sequence[int]) -> int:
        """Count the sides on which a station has entries. It is 1 for an empty station, and on other layouts."""
        if self.instance.layout != "two-sided" or not entries:
            return 1
        return len({entry >= self.n_tasks for entry in entries})

    def without_empty_stations(self, stations: Sequence[Sequence[int]]) -> Stations:
        """Drop the empty stations that no tied task calls for. In rebalancing, every place stays in the list."""
        if self.today is None:
            return super().without_empty_stations(stations)
        if self.today.sites is not None:
            listed = self.today.listed(stations)
            return [list(entries) for entries in stations] if listed is None else listed[0]
        closed: Stations = [[] for _ in range(self.today.n_places - len(stations))]
        return [list(entries) for entries in stations] + closed

    def solution(self, stations: Stations, workers: Sequence[int]) -> Solution:
        """Turn stations of entries into a balance of the user's line."""
        n = self.n_tasks
        line = self.given if self.today is None else self.today.asked.before.instance
        tasks = [[entry % n for entry in entries] for entries in stations]
        in_second_part = [entry - n for entries in stations for entry in entries if entry >= n]
        if line.layout == "u":
            balance = Solution(line, tasks, workers, exit_leg=in_second_part)
        else:
            balance = Solution(line, tasks, workers, right_side=in_second_part)
        if self.today is None or self.today.sites is None:
            return balance
        whole_stations = [balance.station(station) for station in range(len(stations))]
        return self.today.asked.inserted(whole_stations, places_in(self.sites_of(stations)))

    def sites_of(self, stations: Stations) -> list[int]:
        """Return the site of each station of a balance that `without_empty_stations` has put among today's."""
        assert self.today is not None
        listed = self.today.listed(stations)
        assert listed is not None and listed[0] == stations
        return listed[1]

    @cached_property
    def harder_tasks(self) -> NDArray[np.uint64] | None:
        """For each task, the set of those that are no smaller in any sum, with ties going to the first.

        It is None unless those sums and the precedences are all that matters about a task, and more than its time does.
        """
        features, n = self.line_features, self.n_tasks
        is_sums_only = self.features <= OUTPUT_LIMITS | {Feature.MODELS, Feature.U_LINE} and not self.line.has_setups
        if not is_sums_only or self.today is not None or not self.features & OUTPUT_LIMITS or n > MOST_SQUARED:
            return None
        sums = [*features.times, *(row.amounts for row in features.capacity_rows)]
        if features.variation is not None:
            sums.extend(features.variation.rows)
        if features.machine_needs is not None:
            sums.append(features.machine_needs)
        is_no_smaller = np.ones((n, n), bool)  # [task, other]
        for row in sums:
            is_no_smaller &= row >= row[:, None]
        is_harder = is_no_smaller & (~is_no_smaller.T | np.tri(n, k=-1, dtype=bool))
        padded = np.pad(is_harder, ((0, 0), (0, -n % 64)))
        return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8").astype(np.uint64)

    def is_monotone(self, clock: Clock) -> bool:
        """Say whether taking a task out of a station is known never to raise its need. Dominance rules rest on this.

        It takes n^3 steps, the first time.
        """
        if self._original is not None:
            return self._original.is_monotone(clock)
        if self._is_monotone is None:
            self._is_monotone = self._check_detours(clock)
        return bool(self._is_monotone)

    def _check_detours(self, clock: Clock) -> bool | None:
        """Whether no way through a task is quicker than the setup that skips it; None if the clock runs out."""
        ticks, layout = self.instance.ticks, self.instance.layout
        forward, backward = ticks.forward_setups, ticks.backward_setups
        if forward is None or backward is None:
            return True
        if layout == "two-sided" or self.n_tasks > MOST_TRIPLES:
            return False
        times = ticks.model_times
        if self.line_features.skips:  # a model that lacks a task makes no detour through it
            times = np.where(times > 0, times, times.max())
        shortest = times.min(axis=0)
        longest_detour = int(2 * max(forward.max(), backward.max()) + shortest.max())
        narrow = np.min_scalar_type(-longest_detour - 1)  # the narrowest signed type is the quickest
        forward, backward, shortest = forward.astype(narrow), backward.astype(narrow), shortest.astype(narrow)
        # The setups into a task, out of it, and past it: for one in the middle of a round, its last and its first.
        detours = [(forward, forward, forward), (forward, backward, backward), (backward, forward, backward)]
        if layout == "u":  # and for a leg's only task
            detours.append((backward, backward, backward))
        for (into, out_of, past), task in product(detours, range(self.n_tasks)):
            if not clock.left:
                return None
            if (into[:, [task]] + shortest[task] + out_of[task] < past).any():
                return False
        return True


def _longest_load(instance: Instance) -> int:
    """The ticks of a station with all tasks and the longest setup after each, which no load exceeds."""
    ticks = instance.ticks
    matrices = [matrix for matrix in (ticks.forward_setups, ticks.backward_setups) if matrix is not None]
    longest_setup = max((int(matrix.max()) for matrix in matrices), default=0)
    return int(ticks.task_times.sum()) + (instance.n_tasks + 1) * longest_setup


def entries_of(solution: Solution) -> Stations:
    """List each station of a balance as entries."""
    n = solution.instance.n_tasks
    in_second_part = solution.exit_leg | solution.right_side
    return [[task + n if task in in_second_part else task for task in tasks] for tasks in solution.stations]


coded = entries_of  # the name under which earlier releases offered it


def prepare(instance: Instance) -> Problem:
    """Prepare a line for the plain searches if they honour all its features, and else for the general ones.

    Limits that cannot bind are left out, so that they cost no speed.
    """
    if instance.features & OUTPUT_LIMITS:
        layout_of(instance)  # it refuses what it cannot judge, even where that is left out
    line = without_idle_limits(instance)
    problem = Problem(line) if Problem.support.covers(line.features) else GeneralProblem(line)
    problem.given = instance
    return problem
