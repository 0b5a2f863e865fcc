"""A certificate's claim in integers, and what a load is.

Everything is worked out afresh from the line's times and precedences, so that a fault in the solver cannot repeat
itself here. A set of tasks is the bits of an int, or for the compiled search a row of 64-bit words.
"""

import math
from collections.abc import Iterator, Sequence
from copy import copy
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from salbsd.model import Instance
from salbsd.model.times import Integers

MAX_BUCKETS = 512  # of time, in the table of what the rest of a load can weigh
WORD_BITS = 64


def load_time(instance: Instance, tasks: Sequence[int]) -> int:
    """Return the ticks that a station needs for these tasks in this order."""
    ticks = instance.ticks
    time = sum(ticks.task_times.item(task) for task in tasks)
    if tasks and ticks.forward_setups is not None and ticks.backward_setups is not None:
        time += sum(ticks.forward_setups.item(*step) for step in pairwise(tasks))
        time += ticks.backward_setups.item(tasks[-1], tasks[0])
    return time


def time_unit(instance: Instance) -> int:
    """Return the ticks of which every load is a multiple."""
    unit = 0
    for times in (instance.ticks.task_times, instance.ticks.forward_setups, instance.ticks.backward_setups):
        if times is not None:
            unit = math.gcd(unit, int(np.gcd.reduce(times, axis=None)))
    return unit or 1


class WalkGroup(NamedTuple):
    """The walks that one search covers. A time above the cycle time bars a task from that end.

    Attributes
    ----------
    start, end
        The time that each task adds as a walk's first task, and as its last.
    adjacent
        [task, next task]: whether a walk may take that step.
    """

    start: Integers
    end: Integers
    adjacent: NDArray[np.bool_]

    def mirrored(self) -> "WalkGroup":
        """Return the same walks, read from the back."""
        return WalkGroup(self.end, self.start, self.adjacent.T)


class Direction:
    """The line as read from the front or from the back, and what the walks in that direction remember.

    Attributes
    ----------
    leaders, followers
        For each task, all the tasks that must come before it in this direction, and after it.
    before, after
        The same sets as rows of words.
    setups
        [task, next task] in this direction.
    memory
        For each task, what a walk still knows on reaching it: a set of barred tasks, and then a set of owed tasks.
        `_walks.pyx` explains both. It starts empty, and grows by `learn`.
    """

    def __init__(self, leaders: list[int], followers: list[int], setups: Integers) -> None:
        self.leaders = leaders
        self.followers = followers
        self.setups = setups
        self.before = _as_words(leaders)
        self.after = _as_words(followers)
        self.memory = np.zeros((len(leaders), 2 * self.before.shape[1]), np.uint64)

    def snapshot(self) -> "Direction":
        """Return a copy whose memory does not grow with this one's."""
        direction = copy(self)
        direction.memory = self.memory.copy()
        return direction

    def faults(self, walk: Sequence[int]) -> Iterator[tuple[Sequence[int], int]]:
        """Yield each reason why a walk is no load: the stretch that forgot something, and that thing's bit in `memory`.

        A walk is no load if it does a task that is barred, or skips a task that lies between two of its own.
        """
        first_owed_bit = WORD_BITS * self.before.shape[1]
        barred = 0  # the tasks that are done, and their leaders
        owed = 0  # the followers of the tasks that are done, unless they are done too
        for position, task in enumerate(walk):
            skipped = owed & self.leaders[task]
            if _has(barred, task):
                barred_at = max(p for p in range(position) if walk[p] == task or _has(self.leaders[walk[p]], task))
                yield walk[barred_at:position], task
            elif skipped:
                owed_at = max(p for p in range(position) if self.followers[walk[p]] & skipped)
                forgotten = self._earliest(skipped & self.followers[walk[owed_at]])
                yield walk[owed_at:position], first_owed_bit + forgotten
            barred |= (1 << task) | self.leaders[task]
            owed = (owed | self.followers[task]) & ~(1 << task)

    def learn(self, walk: Sequence[int]) -> bool:
        """Remember enough to rule a walk out, if it is no load. Return whether that was so."""
        faults = list(self.faults(walk))
        for stretch, bit in faults:
            word, bit_in_word = divmod(bit, WORD_BITS)
            self.memory[stretch, word] |= np.uint64(1 << bit_in_word)
        return bool(faults)

    def _earliest(self, tasks: int) -> int:
        """Return a task of the set that has no leader in it."""
        while True:
            task = tasks.bit_length() - 1
            tasks &= self.leaders[task]
            if not tasks:
                return task


class Claim:
    """The claim that no load that fits `cycle` ticks weighs more than `capacity`, with the tables to check it.

    Attributes
    ----------
    cycle
        Rounded down to a time that a load can take.
    weights
        Cut to `capacity + 1`, which is as good as any larger weight and keeps the sums inside 64 bits.
    shift
        A time's bucket is `time >> shift`.
    order
        A topological order of the tasks.
    directions
        The line from the front, and from the back.
    adjacent
        [task, next task]: whether the two can follow each other directly in a load.
    closings
        [last task, first task]: the backward setup, or more than the cycle time if no load has these ends. It is None
        on a line without setups.
    """

    def __init__(self, instance: Instance, cycle: int, weights: Sequence[int], capacity: int) -> None:
        n_tasks, ticks = instance.n_tasks, instance.ticks
        self.instance = instance
        self.cycle = cycle - cycle % time_unit(instance)
        self.capacity = capacity
        self.times = ticks.task_times
        self.weights = np.array([min(weight, capacity + 1) for weight in weights], np.int64)
        self.shift = (self.cycle // MAX_BUCKETS).bit_length()

        closure = _closure(n_tasks, instance.precedences)
        followers = closure.followers
        leaders = _closure(n_tasks, [(after, before) for before, after in instance.precedences]).followers
        self.order = closure.order
        setups = ticks.forward_setups
        if setups is None:
            setups = np.broadcast_to(np.int64(0), (n_tasks, n_tasks))
        self.directions = Direction(leaders, followers, setups), Direction(followers, leaders, setups.T)

        # Straight after a task cannot come itself, one of its leaders, or a follower with other tasks in between.
        never_next = [(1 << task) | leaders[task] | closure.distant_followers[task] for task in range(n_tasks)]
        self.adjacent = ~_as_matrix(never_next)
        self.closings = None
        if ticks.backward_setups is not None:
            self.closings = np.where(_as_matrix(followers), self.cycle + 1, ticks.backward_setups)

    def is_refuted_by(self, tasks: Sequence[int]) -> bool:
        """Return whether these tasks, in this order, are a load that fits the cycle time and is too heavy."""
        return (
            sum(map(self.weights.item, tasks)) > self.capacity
            and load_time(self.instance, tasks) <= self.cycle
            and not any(self.directions[0].faults(tasks))
        )

    def all_loads(self) -> WalkGroup:
        """Return one group that covers every load.

        With setups, a walk pays its last task's cheapest backward setup, which only lets more walks fit. Without
        setups the order within a load changes nothing, so one topological order is enough.
        """
        no_time = np.zeros_like(self.times)
        if self.closings is not None:
            return WalkGroup(no_time, self.closings.min(axis=1), self.adjacent)
        rank = np.argsort(self.order)
        return WalkGroup(no_time, no_time, self.adjacent & (rank[:, None] < rank))

    def loads_by_first_task(self) -> Iterator[WalkGroup]:
        """Yield a group for each first task of a line with setups. Within one, the backward setups are exact."""
        assert self.closings is not None
        precedes = _as_matrix(self.directions[0].followers)
        for first in self.order:
            start = np.full_like(self.times, self.cycle + 1)
            start[first] = 0
            # A task can come later only if it is no leader, and fits beside the first and all that lies between them.
            time_between = self.times[precedes[first]] @ precedes[precedes[first]]
            can_be_later = ~precedes[:, first] & (self.times[first] + time_between + self.times <= self.cycle)
            can_be_later[first] = False
            can_be_in_load = can_be_later | (start == 0)
            steps = self.adjacent & can_be_in_load[:, None] & can_be_later
            yield WalkGroup(start, self.closings[:, first].copy(), steps)


class _Closure(NamedTuple):
    """The transitive closure of some precedences."""

    order: list[int]  # a topological one
    followers: list[int]  # for each task
    distant_followers: list[int]  # for each task, its followers' followers


def _closure(n_tasks: int, arcs: Sequence[tuple[int, int]]) -> _Closure:
    successors: dict[int, list[int]] = {task: [] for task in range(n_tasks)}
    for before, after in arcs:
        successors[before].append(after)
    last_first = list(TopologicalSorter(successors).static_order())
    followers = [0] * n_tasks
    distant_followers = [0] * n_tasks
    for task in last_first:
        for after in successors[task]:
            followers[task] |= (1 << after) | followers[after]
            distant_followers[task] |= followers[after]
    return _Closure(last_first[::-1], followers, distant_followers)


def _has(tasks: int, task: int) -> bool:
    return bool(tasks >> task & 1)


def _as_words(sets: list[int]) -> NDArray[np.uint64]:
    """Turn a set for each task into a row of words for each task."""
    n_words = math.ceil(len(sets) / WORD_BITS)
    packed = b"".join(tasks.to_bytes(8 * n_words, "little") for tasks in sets)
    return np.frombuffer(packed, "<u8").astype(np.uint64).reshape(-1, n_words)


def _as_matrix(sets: list[int]) -> NDArray[np.bool_]:
    """Turn a set for each task into a square matrix of [task, member]."""
    packed = _as_words(sets).astype("<u8").view(np.uint8)
    return np.unpackbits(packed, axis=1, count=len(sets), bitorder="little").view(np.bool_)
