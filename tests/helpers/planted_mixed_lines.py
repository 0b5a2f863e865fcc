"""Seeded lines of 20 to 200 tasks that combine features, restrictions and goals at random, around a known balance."""

import math
import random

import numpy as np

from salbsd import Instance, Solution

SLACK = 1.05  # of a given cycle time, over the planted balance's slowest station
GOALS = (
    ("cycle_time",),
    ("cycle_time",),
    ("n_stations",),
    ("n_workers",),
    ("n_stations", "n_workers"),
    ("cycle_time", "n_stations"),
    ("cycle_time", "n_workers"),
)


def planted_mixed(seed, sizes=(20, 30, 45, 70, 120, 200)):
    """Return a valid balance. Its line has the goal, and limits that leave no station or worker to spare."""
    rng = random.Random(f"mixed {seed}")
    n_tasks = rng.choice(sizes)
    layout = rng.choice(["straight", "straight", "u", "two-sided"])
    path = rng.sample(range(n_tasks), n_tasks)  # the order in which the workpiece meets the tasks
    stations, exit_leg = _stations(path, max(2, n_tasks // rng.choice([3, 5, 8, 20])), layout)
    right_side = {task for task in path if layout == "two-sided" and rng.random() < 0.5}

    arguments = {"precedences": _arcs(rng, path), "layout": layout}
    arguments |= _times(rng, n_tasks) | _restrictions(rng, stations)
    if layout == "two-sided":
        arguments["sides"] = [rng.choice("RE" if task in right_side else "LE") for task in range(n_tasks)]
    if rng.random() < 0.5:
        arguments |= _tools(rng, stations, right_side)
    workers = None
    if layout == "straight" and rng.random() < 0.4:
        arguments["max_parallel"] = rng.randint(2, 3)
        workers = [rng.randint(1, arguments["max_parallel"]) for _ in stations]

    free = Solution(Instance(**arguments), stations, workers, exit_leg, right_side)
    limits = {
        "cycle_time": math.ceil(max(SLACK * free.cycle_time, free.instance.min_cycle_time)),
        "n_stations": free.n_stations,
        "n_workers": free.n_workers,
    }
    goal = {name: limits[name] for name in rng.choice(GOALS)}
    return Solution(Instance(**arguments, **goal), stations, workers, exit_leg, right_side)


def _stations(path, n_stations, layout):
    """Cut the path into stations, and return them with the tasks of the exit leg."""
    if layout != "u":
        return [part.tolist() for part in np.array_split(path, n_stations)], []
    legs = [part.tolist() for part in np.array_split(path, 2 * n_stations)]
    stations = [legs[k] + legs[-1 - k] for k in range(n_stations)]
    return stations, [task for leg in legs[n_stations:] for task in leg]


def _arcs(rng, path):
    reach, density = rng.choice([(4, 0.45), (20, 0.05), (10, 0.3), (200, 0.01)])
    pairs = [(before, after) for place, after in enumerate(path) for before in path[max(0, place - reach) : place]]
    return [pair for pair in pairs if rng.random() < density]


def _times(rng, n_tasks):
    """Return task times, perhaps for three models, and setups that are drawn alone and so break any inequality."""
    draw = np.random.default_rng(rng.getrandbits(32))
    arguments = {"task_times": draw.integers(rng.choice([1, 15]), 30, n_tasks)}
    if rng.random() < 0.4:
        times = draw.integers(1, 30, (3, n_tasks)) * (draw.random((3, n_tasks)) > 0.2)
        arguments = {"task_times": dict(zip("ABC", times, strict=True)), "mix": {"A": 3, "B": 2, "C": 1}}
        arguments["peak"] = rng.choice([None, 1.25])
    if rng.random() < 0.65:
        forward, backward = draw.integers(0, rng.choice([4, 12, 30]), (2, n_tasks, n_tasks))
        arguments |= {"forward_setups": forward, "backward_setups": backward}
    return arguments


def _restrictions(rng, stations):
    n_tasks = sum(map(len, stations))
    station_of = {task: k for k, tasks in enumerate(stations) for task in tasks}
    arguments = {}

    def how_many():
        return max(1, n_tasks // rng.choice([7, 15, 50]))

    if rng.random() < 0.5:
        arguments["together"] = [rng.sample(rng.choice(stations), rng.randint(2, 3)) for _ in range(how_many())]
    if rng.random() < 0.5:
        spread = [rng.sample(stations, min(len(stations), rng.randint(2, 3))) for _ in range(how_many())]
        arguments["apart"] = [[rng.choice(tasks) for tasks in some] for some in spread]
    if rng.random() < 0.5:
        tied = rng.sample(range(n_tasks), how_many())
        others = {task: rng.sample(range(len(stations)), rng.choice([0, 0, 1, 2])) for task in tied}
        arguments["allowed_stations"] = {task: sorted({station_of[task], *others[task]}) for task in tied}
    return arguments


def _tools(rng, stations, right_side):
    """Give each worker a few tools, and most of its tasks one of those."""
    names, most = [f"T{number}" for number in range(rng.choice([4, 6, 12]))], rng.randint(1, 3)
    tools = [None] * sum(map(len, stations))
    for tasks in stations:
        left, right = rng.sample(names, most), rng.sample(names, most)
        for task in tasks:
            if rng.random() < 0.85:
                tools[task] = rng.choice(right if task in right_side else left)
    return {"tools": tools, "max_tools": most}
