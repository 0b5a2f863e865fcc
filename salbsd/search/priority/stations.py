"""A station that first fit fills, one unit at a time. A unit that does not fit leaves it as it was."""

from collections.abc import Sequence

from salbsd.problem.prepared import Problem

Kit = tuple[tuple[int, str], ...]  # tools, each with the side that needs it: L, R or E for either
SIDES = {"L": (0,), "R": (1,), "E": (0, 1)}


class PlainStation:
    """A station of a plain line, whose load is kept up to date at little cost."""

    def __init__(self, problem: Problem, cycle: int, crew: int) -> None:
        self.ticks, self.cycle, self.crew = problem.instance.ticks, cycle, crew
        self.entries: list[int] = []
        self._end = 0  # of the last task

    def add(self, tasks: Sequence[int]) -> bool:
        """Add the tasks at the end if they fit, and return whether they do."""
        setups = self.ticks.setups_after([*self.entries[-1:], *tasks])
        end = self._end + self.ticks.work(tasks) + sum(setups[:-1])
        backward = self.ticks.backward_setups
        way_back = 0 if backward is None else backward.item(tasks[-1], (self.entries or tasks)[0])
        if end + way_back > self.cycle:
            return False
        self.entries += tasks
        self._end = end
        return True

    def holds(self, kit: Kit) -> bool:
        """Return True, since a plain line has no limit on tools."""
        return True

    def has_room_for(self, kit: Kit) -> bool:
        """Return True, since a plain line has no limit on tools."""
        return True

    def n_workers(self) -> int:
        """Return the workers that the station takes."""
        return self.crew


class GeneralStation:
    """A station of any kind of line, with at most `crew` workers. The kernels say what it needs."""

    def __init__(self, problem: Problem, cycle: int, crew: int) -> None:
        instance = problem.instance
        self.problem, self.cycle, self.crew = problem, cycle, crew
        self.capacity = cycle * min(crew, instance.max_parallel)
        self.is_limited = cycle < problem.longest_need() or bool(problem.capacity_rows)  # otherwise any tasks fit
        self.max_tools = instance.max_tools or 0
        self.entries: list[int] = []
        self._tools: list[frozenset[int]] = [frozenset(), frozenset()]  # of each side
        self._work = [0, 0]  # of each side
        self._sides: frozenset[int] = frozenset()  # those in use

    def add(self, tasks: Sequence[int]) -> bool:
        """Add the tasks at the end if they fit, and return whether they do."""
        size, before = len(self.entries), (list(self._tools), list(self._work), self._sides)
        if all(map(self._add_task, tasks)):
            return True
        del self.entries[size:]
        self._tools, self._work, self._sides = before
        return False

    def holds(self, kit: Kit) -> bool:
        """Return whether the workers have all of these tools already."""
        return all(any(tool in self._tools[side] for side in SIDES[letter]) for tool, letter in kit)

    def has_room_for(self, kit: Kit) -> bool:
        """Return whether each of these tools, taken alone, can be had."""
        return all(any(self._may_use(side, tool) for side in SIDES[letter]) for tool, letter in kit)

    def n_workers(self) -> int:
        """Return the workers that the station takes. An empty one has a worker too."""
        if self.problem.instance.max_parallel == 1 or not self.entries:
            return max(1, len(self._sides))
        return max(1, -(-(self.problem.needs([self.entries])[0] or 0) // self.cycle))

    def _may_use(self, side: int, tool: int) -> bool:
        if self.crew == 1 and self._sides - {side}:
            return False
        return tool < 0 or tool in self._tools[side] or len(self._tools[side]) < self.max_tools

    def _add_task(self, task: int) -> bool:
        """Put a task on a side where it fits: first on one that has its tool, and then on the one with less work."""
        problem, instance = self.problem, self.problem.instance
        tool = instance.tool_numbers.item(task) if self.max_tools else -1
        sides = SIDES[instance.sides[task] if instance.sides else "L"]
        for side in sorted(sides, key=lambda side: (tool not in self._tools[side], self._work[side])):
            if not self._may_use(side, tool):
                continue
            self.entries.append(task + problem.n_tasks if side else task)
            if self.is_limited and not self._fits():
                self.entries.pop()
                continue
            if tool >= 0:
                self._tools[side] |= {tool}
            self._work[side] += problem.times.item(task)
            self._sides |= {side}
            return True
        return False

    def _fits(self) -> bool:
        (need,) = self.problem.needs([self.entries])
        return need is not None and need <= self.capacity
