"""A line prepared for the searches and the bounds: all that does not depend on the cycle time."""

from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.kernels._line import Line
from salbsd.model import Instance, Rebalancing, Solution
from salbsd.model.features import RESTRICTIONS, Support
from salbsd.model.times import Integers
from salbsd.problem._setups import cheapest_setups
from salbsd.problem.blocks import blocks as find_blocks
from salbsd.problem.blocks import incompatible_sets
from salbsd.problem.detours import Detours
from salbsd.problem.output_limits import CapacityRow
from salbsd.problem.terms import Limits, Stations
from salbsd.problem.today import PreparedToday

MOST_SQUARED = 3000  # tasks; larger lines do without most of what takes n^2 steps and bits
MOST_CUBIC = 600  # tasks; larger lines do without what takes n^3 steps


@Support("the plain line", RESTRICTIONS)
class Problem:
    """A straight line of one model, with one worker to a station. `GeneralProblem` takes the other kinds.

    It starts with facts that hold for any line. `study_setups` and `study_detours` sharpen them.

    Attributes
    ----------
    instance, given
        The line that is searched, and the user's. That may also have limits which cannot bind.
    line
        The line as the kernels read it.
    times, work
        Each task's time, and their sum.
    blocks
        The sets of tasks that must share a station.
    unit
        Every load is a multiple of it.
    least_forward, least_backward, charges
        For each task; see `cheapest_setups`.
    least_round
        The least setup time that any load pays.
    ways_back, first_gaps, removable
        See `Detours`.
    forbidden
        For each station, the tasks that are not allowed there. The last row serves all later stations too.
    """

    support: ClassVar[Support]
    is_plain = True
    scale = 1  # units to a tick
    most_workers = 1  # to a station
    today: PreparedToday | None = None
    capacity_rows: Sequence[CapacityRow] = ()

    def __init__(self, instance: Instance) -> None:
        self._prepare(instance, instance.ticks.task_times, find_blocks(instance))

    def _prepare(self, instance: Instance, times: Integers, blocks: Sequence[Sequence[int]]) -> None:
        ticks, n = instance.ticks, instance.n_tasks
        self.features = instance.features
        self.instance = self.given = instance
        self.blocks = blocks
        self.n_tasks = n
        self.times = times
        self.work = int(self.times.sum())
        self.line = Line(
            self.times,
            instance.precedences,
            instance.graph.order,
            ticks.forward_setups,
            ticks.backward_setups,
            linked=_linked(instance, blocks),
            incompatible=_incompatible(instance),
        )
        self._note_allowed_stations()

        # What holds for any line, until the setups have been studied.
        self.unit = 1 if instance.has_setups else max(1, int(np.gcd.reduce(self.times)))
        self.least_forward = self.least_backward = self.charges = np.zeros(n, np.int64)
        self.least_round = 0
        self.ways_back: Integers = np.broadcast_to(np.int64(0), (2, n, n))
        self.first_gaps: Integers = np.broadcast_to(np.int64(2**62), (2, n, n))
        self.removable = self._unless_in_block(np.full(n, not instance.has_setups, np.uint8))
        self._knows_detours = not instance.has_setups or n > MOST_CUBIC

    def _note_allowed_stations(self) -> None:
        self.has_allowed_stations = bool(self.instance.allowed_stations)
        self.forbidden = _forbidden(self.instance.allowed_stations, self.n_tasks)

    def study_setups(self, clock: Clock) -> None:
        """Find each task's cheapest setups, and the unit of the loads. It takes n^2 steps."""
        if not self.line.has_setups:
            return
        found = cheapest_setups(self.line, int(np.gcd.reduce(self.times)), clock)
        if found is not None:
            self.least_forward, self.least_backward, self.charges, unit = found
            self.unit = max(1, unit)

    def study_detours(self, clock: Clock) -> None:
        """Find what detours through other tasks can save. It takes n^3 steps, until it has once been finished."""
        if self._knows_detours:
            return
        detours = Detours(self.instance, self.unit)
        ways, gaps, removable = detours.ways_back(clock), detours.first_gaps(clock), detours.removable(clock)
        if ways is not None and gaps is not None and removable is not None:
            self.first_gaps = gaps
            self.ways_back = ways
            self.removable = self._unless_in_block(removable)
            self.least_round = int(ways[0].diagonal().min())
            self._knows_detours = True

    @property
    def rebalancing(self) -> Rebalancing | None:
        """The user's question, if the line is being rebalanced."""
        return None if self.today is None else self.today.asked

    @property
    def most_stations(self) -> int:
        """The most that any balance needs, which is each task alone after the last allowed station."""
        return self.n_tasks + len(self.forbidden) - 1

    def without_empty_stations(self, stations: Sequence[Sequence[int]]) -> Stations:
        """Return the balance without its empty stations, but for those that keep a later tied task in its place."""
        n_fixed = self.n_fixed_stations(stations)
        return [list(entries) for station, entries in enumerate(stations) if entries or station < n_fixed]

    def n_fixed_stations(self, stations: Sequence[Sequence[int]]) -> int:
        """Count the stations up to the last one with a tied task. Dropping any of them would shift that task."""
        tied = self.instance.allowed_stations
        if tied:
            for station in reversed(range(len(stations))):
                if any(entry % self.n_tasks in tied for entry in stations[station]):
                    return station + 1
        return 0

    def n_places(self, limits: Limits) -> int:
        """Return the length of the longest list of stations. In rebalancing, that has the closed ones too."""
        return min(limits.n_stations, limits.n_workers) if self.today is None else self.today.n_places

    def needs(self, stations: Sequence[Sequence[int]]) -> Sequence[int | None]:
        """Return the cycle time that each station takes with one worker, or None if it has too many tools."""
        return list(map(self.line.load, stations))

    def sides_in_use(self, entries: Sequence[int]) -> int:
        """Return the workers that a station has whatever its load: one, unless it uses two sides."""
        return 1

    def longest_need(self) -> int:
        """Return a need such that, if there is any balance, there is one in which no station needs more.

        Without restrictions, one station can do everything. With them, any load is at most all the work, each task's
        longest forward setup, and the longest backward one.
        """
        ticks = self.instance.ticks
        if not self.instance.restrictions:
            return self.line.load(self.instance.graph.order)
        if ticks.forward_setups is None or ticks.backward_setups is None:
            return self.work
        return self.work + int(ticks.forward_setups.max(axis=1).sum()) + int(ticks.backward_setups.max())

    def first_cut(self, cycle: int) -> Stations:
        """Cut a topological order into stations, in linear time. It ignores restrictions."""
        return self.line.cut(cycle)

    def solution(self, stations: Stations, workers: Sequence[int]) -> Solution:
        """Turn a balance into the model's terms."""
        return Solution(self.given, stations)

    def usable(self, cycle: int) -> int:
        """Return the longest load that fits the cycle time; at least 1."""
        return max(1, cycle - cycle % self.unit)

    def room(self, cycle: int) -> int:
        """Return the most task time that a station holds beside the setups that every load pays; at least 1."""
        return max(1, self.usable(cycle) - max(self.least_round, int(self.least_backward.min())))

    def _unless_in_block(self, flags: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Clear the flags of the tasks in blocks, which cannot leave a station alone."""
        flags[[task for block in self.blocks for task in block]] = 0
        return flags


def _task_sets(rows: Iterable[int], n_tasks: int) -> NDArray[np.uint64]:
    """Turn sets that are given as the bits of ints into rows of words."""
    words = (n_tasks + 63) // 64
    return np.frombuffer(b"".join(row.to_bytes(8 * words, "little") for row in rows), "<u8").reshape(-1, words)


def _linked(instance: Instance, blocks: Sequence[Sequence[int]]) -> list[NDArray[np.uint64]] | None:
    """Return, from the front and from the back, for each task of a block: the block and all that comes before it."""
    if not blocks:
        return None
    ends = []
    for reverse in (True, False):
        reach, rows = dict(instance.graph.follower_sets(reverse)), [0] * instance.n_tasks
        for block in blocks:
            linked = _union(reach[task] | 1 << task for task in block)
            for task in block:
                rows[task] = linked & ~(1 << task)
        ends.append(_task_sets(rows, instance.n_tasks))
    return ends


def _incompatible(instance: Instance) -> NDArray[np.uint64] | None:
    return _task_sets(incompatible_sets(instance), instance.n_tasks) if instance.apart else None


def _forbidden(allowed: Mapping[int, Sequence[int]], n_tasks: int) -> NDArray[np.uint64]:
    """Return, for each station, the set of tasks that are not allowed there. The last row is for all later ones."""
    last_allowed = max(map(max, allowed.values()), default=-1)
    rows = [_union(1 << task for task in allowed)] * (last_allowed + 2)
    for task, stations in allowed.items():
        for station in stations:
            rows[station] &= ~(1 << task)
    return _task_sets(rows, n_tasks)


def _union(sets: Iterable[int]) -> int:
    union = 0
    for members in sets:
        union |= members
    return union
