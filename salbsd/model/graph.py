"""The precedence graph."""

import heapq
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from salbsd.model.errors import PrecedenceLoopError


class Graph:
    """Which task comes before which.

    Attributes
    ----------
    successors, predecessors : tuple of tuple of int
        Each task's direct neighbours, as the arcs give them.
    order : tuple of int
        A topological order that keeps the tasks' own order where it can.
    """

    def __init__(self, arcs: Sequence[tuple[int, int]], task_names: Sequence[str]) -> None:
        self.n_tasks = len(task_names)
        successors: list[list[int]] = [[] for _ in task_names]
        predecessors: list[list[int]] = [[] for _ in task_names]
        for before, after in arcs:
            successors[before].append(after)
            predecessors[after].append(before)
        self.successors = tuple(map(tuple, successors))
        self.predecessors = tuple(map(tuple, predecessors))
        self.order = self._sort()
        if len(self.order) < self.n_tasks:
            loop = self._loop()
            shown = " -> ".join(task_names[task] for task in [*loop, loop[0]])
            raise PrecedenceLoopError(f"the precedences form a loop: {shown}", loop)

    def _sort(self) -> tuple[int, ...]:
        """Sort the tasks by their arcs, the lowest number first. Tasks on or behind a loop are left out."""
        waiting = [len(tasks) for tasks in self.predecessors]
        ready = [task for task, count in enumerate(waiting) if not count]
        order = []
        while ready:
            order.append(heapq.heappop(ready))
            for task in self.successors[order[-1]]:
                waiting[task] -= 1
                if not waiting[task]:
                    heapq.heappush(ready, task)
        return tuple(order)

    def _loop(self) -> list[int]:
        """Find a loop, from its lowest task.

        Every task that the sort left over has a left-over predecessor, so walking back must repeat one.
        """
        stuck = set(range(self.n_tasks)).difference(self.order)
        task, seen = min(stuck), dict[int, int]()
        while task not in seen:
            seen[task] = len(seen)
            task = next(before for before in self.predecessors[task] if before in stuck)
        loop = list(seen)[seen[task] :][::-1]
        start = loop.index(min(loop))
        return loop[start:] + loop[:start]

    def follower_sets(self, reverse: bool = False) -> Iterator[tuple[int, int]]:
        """Each task with its transitive successors as the bits of an int, last task first. `reverse` turns the arcs.

        A set is dropped once its task's predecessors are done, so a caller that keeps none needs no n x n memory.
        """
        sets: dict[int, int] = {}
        successors, predecessors = self.successors, self.predecessors
        if reverse:
            successors, predecessors = predecessors, successors
        readers = [len(tasks) for tasks in predecessors]
        for task in self.order if reverse else reversed(self.order):
            followers = 0
            for after in successors[task]:
                followers |= sets[after] | 1 << after
                readers[after] -= 1
                if not readers[after]:
                    del sets[after]
            if readers[task]:
                sets[task] = followers
            yield task, followers

    @cached_property
    def order_strength(self) -> float:
        """The share of task pairs that the precedences put in order."""
        pairs = self.n_tasks * (self.n_tasks - 1) // 2
        return sum(followers.bit_count() for _, followers in self.follower_sets()) / pairs if pairs else 0.0

    def precedes(self) -> NDArray[np.bool_]:
        """The transitive closure: [i, j] says that i must come before j."""
        return self._matrix(dict(self.follower_sets()))

    def may_follow(self) -> NDArray[np.bool_]:
        """[i, j] says that j may come straight after i: it is no predecessor, and no task must lie between them."""
        followers, distant = self._followers_and_distant()
        allowed = ~(self._matrix(distant) | self._matrix(followers).T)
        np.fill_diagonal(allowed, False)
        return allowed

    def essential_arcs(self) -> list[tuple[int, int]]:
        """The transitive reduction: the arcs that no chain of other arcs implies."""
        _, distant = self._followers_and_distant()
        arcs = ((task, after) for task, successors in enumerate(self.successors) for after in successors)
        return [(task, after) for task, after in arcs if not distant[task] >> after & 1]

    def _followers_and_distant(self) -> tuple[dict[int, int], dict[int, int]]:
        """Each task's followers, and its followers' followers."""
        followers = dict(self.follower_sets())
        distant = dict.fromkeys(followers, 0)
        for task, successors in enumerate(self.successors):
            for after in successors:
                distant[task] |= followers[after]
        return followers, distant

    def _matrix(self, rows: dict[int, int]) -> NDArray[np.bool_]:
        """Unpack each task's set of bits into a row of a matrix."""
        size = (self.n_tasks + 7) // 8
        packed = np.frombuffer(b"".join(rows[task].to_bytes(size, "little") for task in range(self.n_tasks)), np.uint8)
        return np.unpackbits(packed.reshape(-1, size), axis=1, count=self.n_tasks, bitorder="little").view(np.bool_)
