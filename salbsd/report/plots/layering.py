"""Places for the tasks of a precedence diagram: in layers, with few crossings and straight arcs (Sugiyama's method)."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from salbsd.model.graph import Graph

Arc = tuple[int, int]
SWEEPS = 12
BEND_ROOM = 0.3  # what an arc that passes through a layer takes of a task's room
MOST_BENDS = 20_000  # beyond these, long arcs run straight
MOST_LINKS_COUNTED = 1000  # from one layer, since counting their crossings takes their square


@dataclass(frozen=True)
class Layering:
    """The places of a diagram's nodes, which are the tasks and then the bends of arcs.

    `routes` holds each arc's nodes, from its start to its end.
    """

    layer: list[int]
    offset: list[float]  # across the layers, from 0, with tasks at least 1 apart
    routes: dict[Arc, list[int]]

    @property
    def length(self) -> int:
        """The number of layers."""
        return max(self.layer) + 1

    @property
    def breadth(self) -> float:
        """The room that the broadest layer takes, in tasks."""
        return max(self.offset) + 1


def lay_out(graph: Graph, arcs: list[Arc]) -> Layering:
    """Place the tasks and route these arcs: choose the layers, then the order in each, then the exact offsets."""
    layer = _layers(graph, arcs)
    has_bends = sum(layer[after] - layer[before] - 1 for before, after in arcs) <= MOST_BENDS
    routes = {}
    for before, after in arcs:
        route = [before]
        if has_bends:  # an arc gets a node of its own in each layer that it passes through
            for passed in range(layer[before] + 1, layer[after]):
                route.append(len(layer))
                layer.append(passed)
        routes[before, after] = [*route, after]
    links = [link for route in routes.values() for link in pairwise(route)]
    above, below = _neighbours(len(layer), links)
    rows: list[list[int]] = [[] for _ in range(max(layer) + 1)]
    for node in _depth_first(above, below):
        rows[layer[node]].append(node)
    rows = _untangle(rows, above, below)
    room = [1.0] * graph.n_tasks + [BEND_ROOM] * (len(layer) - graph.n_tasks)
    return Layering(layer, _straighten(rows, above, below, room), routes)


def _neighbours(n_nodes: int, links: list[Arc]) -> tuple[list[list[int]], list[list[int]]]:
    """Return for each node those that link to it, and those that it links to."""
    above: list[list[int]] = [[] for _ in range(n_nodes)]
    below: list[list[int]] = [[] for _ in range(n_nodes)]
    for before, after in links:
        above[after].append(before)
        below[before].append(after)
    return above, below


def _layers(graph: Graph, arcs: list[Arc]) -> list[int]:
    """Put each task as early as it can be, in layers of a bounded breadth; then later where that shortens arcs."""
    above, below = _neighbours(graph.n_tasks, arcs)
    most = max(6, round(1.2 * graph.n_tasks**0.5))
    layer = [0] * graph.n_tasks
    filled = [0] * (graph.n_tasks + 1)  # the tasks in each layer
    for task in graph.order:
        layer[task] = max((layer[before] + 1 for before in above[task]), default=0)
        while filled[layer[task]] >= most:
            layer[task] += 1
        filled[layer[task]] += 1
    for task in reversed(graph.order):
        if below[task] and len(below[task]) >= len(above[task]):
            latest = min(layer[after] for after in below[task]) - 1
            filled[layer[task]] -= 1
            layer[task] = next(k for k in range(latest, -1, -1) if filled[k] < most)
            filled[layer[task]] += 1
    used = {k: rank for rank, k in enumerate(sorted(set(layer)))}
    return [used[k] for k in layer]


def _depth_first(above: list[list[int]], below: list[list[int]]) -> list[int]:
    """Return an order of the nodes that keeps each branch together, to start from."""
    seen: dict[int, None] = {}
    stack = [node for node in reversed(range(len(above))) if not above[node]]
    while stack:
        node = stack.pop()
        if node not in seen:
            seen[node] = None
            stack += reversed(below[node])
    return list(seen)


def _untangle(rows: list[list[int]], above: list[list[int]], below: list[list[int]]) -> list[list[int]]:
    """Sort each layer by its neighbours' mean place, down and up in turn, and return the best order met."""
    place: dict[int, float] = {}  # within its layer, from 0 to 1

    def record_places(row: list[int]) -> None:
        for rank, node in enumerate(row):
            place[node] = (rank + 0.5) / len(row)

    def mean_place(neighbours: list[list[int]], node: int) -> float:
        nodes = neighbours[node] or [node]
        return sum(place[each] for each in nodes) / len(nodes)

    for row in rows:
        record_places(row)
    best = _count_crossings(rows, below, place), [list(row) for row in rows]
    for sweep in range(SWEEPS):
        is_upwards = sweep % 2 == 1
        for row in reversed(rows) if is_upwards else rows:
            row.sort(key=partial(mean_place, below if is_upwards else above))
            record_places(row)
        best = min(best, (_count_crossings(rows, below, place), [list(row) for row in rows]))
    return best[1]


def _count_crossings(rows: list[list[int]], below: list[list[int]], place: dict[int, float]) -> int:
    """Count the pairs of links from one layer whose ends are in the opposite order to their starts."""
    total = 0
    for row in rows:
        places: list[float] = []
        for node in row:
            places += sorted(place[after] for after in below[node])
        ends = np.array(places[:MOST_LINKS_COUNTED])
        total += int(np.triu(ends[:, None] > ends).sum())
    return total


def _straighten(
    rows: list[list[int]], above: list[list[int]], below: list[list[int]], room: list[float]
) -> list[float]:
    """Move each layer's nodes as near to their neighbours as their order and their room allow."""
    packed = [0.0] * len(room)  # each node's offset if its layer were pushed to one side
    offset = [0.0] * len(room)
    for row in rows:
        for left, right in pairwise(row):
            packed[right] = packed[left] + (room[left] + room[right]) / 2
        for node in row:
            offset[node] = packed[node] - packed[row[-1]] / 2
    half = max(packed) / 2  # no layer may stick out beyond the broadest
    for sweep in range(2 * SWEEPS):
        for row in reversed(rows) if sweep % 2 else rows:
            near = [above[node] + below[node] or [node] for node in row]
            wanted = [sum(map(offset.__getitem__, nodes)) / len(nodes) for nodes in near]
            # The nodes keep their order and their room if no shift from `packed` is less than the one before.
            shifts = _rising([want - packed[node] for want, node in zip(wanted, row, strict=True)])
            for node, shift in zip(row, shifts, strict=True):
                offset[node] = packed[node] + min(max(shift, -half), half - packed[row[-1]])
    least = min(offset)
    return [value - least for value in offset]


def _rising(values: list[float]) -> list[float]:
    """Return the nearest sequence that never falls, by pooling adjacent violators. SciPy's is slow to import."""
    pools: list[tuple[float, int]] = []  # the total and the count of each run of values that gets their mean
    for total in values:
        count = 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            earlier_total, earlier_count = pools.pop()
            total += earlier_total
            count += earlier_count
        pools.append((total, count))
    return [total / count for total, count in pools for _ in range(count)]
