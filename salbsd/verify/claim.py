"""A certificate's claim in integers, and what a load is. All is worked out afresh from the line's times and arcs."""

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


def load_time(instance: Instance, tasks: Sequence[int]) -> int:
    """The ticks that a station needs for these tasks in this order."""
    ticks = instance.ticks
    time = sum(ticks.task_times.item(task) for task in tasks)
    if tasks and ticks.forward_setups is not None and ticks.backward_setups is not None:
        time += sum(ticks.forward_setups.item(*step) for step in pairwise(tasks))
        time += ticks.backward_setups.item(tasks[-1], tasks[0])
    return time


def time_unit(instance: Instance) -> int:
    """The ticks of which every load is a multiple."""
    arrays = instance.ticks.task_times, instance.ticks.forward_setups, instance.ticks.backward_setups
    return math.gcd(*(int(np.gcd.reduce(array, axis=None)) for array in arrays if array is not None)) or 1


class Ends(NamedTuple):
    """Which walks to search: the time that each task adds as the first and as the last, and the steps allowed."""

    start: Integers
    end: Integers
    adjacent: NDArray[np.bool_]

    def mirrored(self) -> "Ends":
        return Ends(self.end, self.start, self.adjacent.T)


class Side:
    """The line as read in one direction. Sets of tasks are the bits of an int, or rows of 64-bit words."""

    def __init__(self, leaders: list[int], followers: list[int], setups: Integers) -> None:
        self.leaders, self.followers, self.setups = leaders, followers, setups
        self.before, self.after = _words(leaders), _words(followers)
        self.memory = np.zeros((len(leaders), 2 * self.before.shape[1]), np.uint64)

    def snapshot(self) -> "Side":
        """A copy that learns no more with this one."""
        side = copy(self)
        side.memory = self.memory.copy()
        return side

    def faults(self, walk: Sequence[int]) -> Iterator[tuple[Sequence[int], int]]:
        """Each breach of the order: the stretch of the walk that forgot something, and that thing's bit in `memory`."""
        barred = owed = 0
        for position, task in enumerate(walk):
            if barred >> task & 1:
                since = max(p for p in range(position) if walk[p] == task or self.leaders[walk[p]] >> task & 1)
                yield walk[since:position], task
            elif skipped := owed & self.leaders[task]:
                since = max(p for p in range(position) if self.followers[walk[p]] & skipped)
                yield (
                    walk[since:position],
                    64 * self.before.shape[1] + self._earliest(skipped & self.followers[walk[since]]),
                )
            barred |= 1 << task | self.leaders[task]
            owed = (owed | self.followers[task]) & ~(1 << task)

    def _earliest(self, tasks: int) -> int:
        task = tasks.bit_length() - 1
        while tasks := tasks & self.leaders[task]:
            task = tasks.bit_length() - 1
        return task

    def learn(self, walk: Sequence[int]) -> bool:
        """Remember enough to rule a walk out, if it breaks the order. Returns whether it does."""
        faults = list(self.faults(walk))
        for stretch, bit in faults:
            self.memory[stretch, bit >> 6] |= np.uint64(1 << (bit & 63))
        return bool(faults)


class Claim:
    """No load that fits `cycle` ticks weighs more than `capacity`."""

    def __init__(self, instance: Instance, cycle: int, weights: Sequence[int], capacity: int) -> None:
        n_tasks, ticks = instance.n_tasks, instance.ticks
        cycle -= cycle % time_unit(instance)
        self.instance, self.cycle, self.capacity = instance, cycle, capacity
        self.times = ticks.task_times
        self.weights = np.array([min(weight, capacity + 1) for weight in weights], np.int64)
        self.shift = (cycle // MAX_BUCKETS).bit_length()
        self.order, followers, distant = _closure(n_tasks, instance.precedences)
        leaders = _closure(n_tasks, [(after, before) for before, after in instance.precedences])[1]
        setups = ticks.forward_setups
        if setups is None:
            setups = np.broadcast_to(np.int64(0), (n_tasks, n_tasks))
        self.sides = Side(leaders, followers, setups), Side(followers, leaders, setups.T)
        # A task cannot come straight after itself, after a follower, or after a task from which others part it.
        self.adjacent = ~_matrix([1 << task | leaders[task] | distant[task] for task in range(n_tasks)])
        self.closings = None  # [last, first]; too long for the cycle where the last task must come before the first
        if ticks.backward_setups is not None:
            self.closings = np.where(_matrix(followers), cycle + 1, ticks.backward_setups)

    def is_refuted_by(self, tasks: Sequence[int]) -> bool:
        return (
            sum(map(self.weights.item, tasks)) > self.capacity
            and load_time(self.instance, tasks) <= self.cycle
            and not any(self.sides[0].faults(tasks))
        )

    def all_loads(self) -> Ends:
        """Every load, each with its last task's cheapest backward setup. Without setups, in one order only."""
        nothing = np.zeros_like(self.times)
        if self.closings is not None:
            return Ends(nothing, self.closings.min(axis=1), self.adjacent)
        rank = np.argsort(self.order)
        return Ends(nothing, nothing, self.adjacent & (rank[:, None] < rank))

    def loads_by_first_task(self) -> Iterator[Ends]:
        """The loads of a line with setups, in groups whose backward setups are exact."""
        assert self.closings is not None
        precedes = _matrix(self.sides[0].followers)
        for first in self.order:
            start = np.full_like(self.times, self.cycle + 1)
            start[first] = 0
            between = self.times[precedes[first]] @ precedes[precedes[first]]
            later = ~precedes[:, first] & (self.times[first] + between + self.times <= self.cycle)
            later[first] = False
            yield Ends(start, self.closings[:, first].copy(), self.adjacent & later & (later | (start == 0))[:, None])


def _closure(n_tasks: int, arcs: Sequence[tuple[int, int]]) -> tuple[list[int], list[int], list[int]]:
    """A topological order, each task's followers, and its followers' followers."""
    successors: dict[int, list[int]] = {task: [] for task in range(n_tasks)}
    for before, after in arcs:
        successors[before].append(after)
    last_first = list(TopologicalSorter(successors).static_order())
    followers, distant = [0] * n_tasks, [0] * n_tasks
    for task in last_first:
        for after in successors[task]:
            followers[task] |= 1 << after | followers[after]
            distant[task] |= followers[after]
    return last_first[::-1], followers, distant


def _words(sets: list[int]) -> NDArray[np.uint64]:
    n_words = -(-len(sets) // 64)
    packed = b"".join(tasks.to_bytes(8 * n_words, "little") for tasks in sets)
    return np.frombuffer(packed, "<u8").astype(np.uint64).reshape(-1, n_words)


def _matrix(sets: list[int]) -> NDArray[np.bool_]:
    packed = _words(sets).astype("<u8").view(np.uint8)
    return np.unpackbits(packed, axis=1, count=len(sets), bitorder="little").view(np.bool_)
