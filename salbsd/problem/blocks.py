"""The sets of tasks that must share a station, and the least time that such a set takes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from salbsd.model.instance import Instance
from salbsd.model.times import MAX_TICKS, Integers, Ticks

MOST_SEQUENCED = 7  # tasks whose every order is considered
MOST_WITH_DETOURS = 24  # tasks whose detours through others are worked out
NO_WAY = 8 * MAX_TICKS


def blocks(instance: Instance) -> list[tuple[int, ...]]:
    """Return the disjoint sets of two or more tasks that must share a station, each in a topological order.

    They are the `together` groups, merged where they overlap or where precedence forces it, with the tasks that lie
    between. No block has a predecessor in a later one.
    """
    return [tasks for tasks in units(instance) if len(tasks) > 1] if instance.together else []


def incompatible_sets(instance: Instance) -> list[int]:
    """Return, for each task, those that it is kept apart from, as the bits of an int."""
    rows = [0] * instance.n_tasks
    for group in instance.apart:
        members = sum(1 << task for task in group)
        for task in group:
            rows[task] |= members & ~(1 << task)
    return rows


def sharing(instance: Instance) -> list[tuple[int, ...]]:
    """Return the blocks, where tasks that are fixed to the same station count as a group too."""
    fixed = defaultdict(list)
    for task, stations in instance.allowed_stations.items():
        if len(stations) == 1:
            fixed[stations[0]].append(task)
    return [tasks for tasks in units(instance, fixed.values()) if len(tasks) > 1]


def units(instance: Instance, more_groups: Iterable[Sequence[int]] = ()) -> list[tuple[int, ...]]:
    """Return the blocks, and each other task alone, in a topological order.

    An arc says "in no later station", and a group is a ring of such arcs. So the units are the strongly connected
    components, which Kosaraju's two searches find.
    """
    graph, groups = instance.graph, [*instance.together, *more_groups]
    if not groups:
        return [(task,) for task in graph.order]
    ahead = [list(tasks) for tasks in graph.successors]
    behind = [list(tasks) for tasks in graph.predecessors]
    for group in groups:
        for task, partner in pairwise((*group, group[0])):
            ahead[task].append(partner)
            behind[partner].append(task)
    seen: set[int] = set()
    finished = [task for root in reversed(graph.order) for task in _depth_first(root, ahead, seen)]
    seen.clear()
    rank = {task: position for position, task in enumerate(graph.order)}
    components = (_depth_first(root, behind, seen) for root in reversed(finished))
    return [tuple(sorted(tasks, key=rank.__getitem__)) for tasks in components if tasks]


def _depth_first(root: int, neighbours: Sequence[Sequence[int]], seen: set[int]) -> list[int]:
    """Return the unseen tasks that `root` reaches, in the order in which the search leaves them."""
    if root in seen:
        return []
    seen.add(root)
    finished = []
    stack = [(root, iter(neighbours[root]))]
    while stack:
        for task in stack[-1][1]:
            if task not in seen:
                seen.add(task)
                stack.append((task, iter(neighbours[task])))
                break
        else:
            finished.append(stack.pop()[0])
    return finished


def least_load(instance: Instance, tasks: Sequence[int]) -> int:
    """Return a lower bound, in ticks, on the load of a station that holds these two or more tasks, and perhaps others.

    Its worker goes round the tasks in some order, and each step takes at least the quickest way from the one task to
    the next. With few tasks every order is tried, and with more each task takes its cheapest step.
    """
    ticks = instance.ticks
    if ticks.forward_setups is None or ticks.backward_setups is None:
        return ticks.work(tasks)
    if len(tasks) > MOST_WITH_DETOURS:
        forward, backward = ticks.forward_setups, ticks.backward_setups
        cheapest = (np.delete(np.minimum(forward[task], backward[task]), task).min() for task in tasks)
        return ticks.work(tasks) + int(sum(cheapest))
    onward, around = _steps(ticks, list(tasks))
    if len(tasks) > MOST_SEQUENCED:
        return ticks.work(tasks) + int(np.minimum(onward, around).min(axis=1).sum())
    before = []  # for each task, the places in `tasks` of its predecessors, as bits
    for task in tasks:
        places = [place for place, other in enumerate(tasks) if other in instance.graph.predecessors[task]]
        before.append(sum(1 << place for place in places))
    return ticks.work(tasks) + _shortest_round(onward.tolist(), around.tolist(), before)


def _steps(ticks: Ticks, tasks: list[int]) -> tuple[Integers, Integers]:
    """Return the least time from one of the tasks to another: on the same workpiece, and on to the next one.

    Setups may break the triangle inequality, so a detour through other tasks can be the quickest way.
    """
    forward, backward = ticks.forward_setups, ticks.backward_setups
    assert forward is not None and backward is not None
    times = ticks.task_times.copy()
    times[tasks] = NO_WAY

    def detour(leave: Integers, arrive: Integers) -> Integers:
        """Return the least time by way of one other task."""
        return np.array([(row + times + arrive).min(axis=1) for row in leave])

    def long_detour(leave: Integers, arrive: Integers) -> Integers:
        """Return a bound on the time by way of two or more, which counts only the first and the last."""
        return np.add.outer((leave + times).min(axis=1), (arrive + times).min(axis=1))

    leave, arrive = forward[tasks], forward.T[tasks]
    leave_back, arrive_back = backward[tasks], backward.T[tasks]
    onward = np.minimum.reduce([leave[:, tasks], detour(leave, arrive), long_detour(leave, arrive)])
    around = np.minimum.reduce(
        [
            leave_back[:, tasks],
            detour(leave, arrive_back),
            detour(leave_back, arrive),
            long_detour(np.minimum(leave, leave_back), np.minimum(arrive, arrive_back)),
        ]
    )
    for steps in (onward, around):
        np.fill_diagonal(steps, NO_WAY)
    return onward, around


def _shortest_round(onward: list[list[int]], around: list[list[int]], before: list[int]) -> int:
    """Return the least setup time over the orders that put each task after its `before` set, as Held and Karp do."""
    # The least time for each set of tasks done, with its first and its last task.
    paths = {(1 << task, task, task): 0 for task, needs in enumerate(before) if not needs}
    for _ in before[1:]:
        longer: dict[tuple[int, int, int], int] = {}
        for (done, first, last), time in paths.items():
            for task, needs in enumerate(before):
                if done & (1 << task) or needs & ~done:
                    continue
                key = (done | (1 << task), first, task)
                total = time + onward[last][task]
                longer[key] = min(total, longer.get(key, total))
        paths = longer
    return min(time + around[last][first] for (_, first, last), time in paths.items())
