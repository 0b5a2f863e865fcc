"""Seeded lines of every kind with machines, times that vary and limited resources."""

import math
import random
from itertools import combinations

import numpy as np
from planted_real_lines import planted_real
from real_line_checks import KINDS, real_line

from salbsd import Instance

LIMITS = [chosen for size in (1, 2, 3) for chosen in combinations(("machine", "variation", "resources"), size)]
N_COMBINATIONS = len(KINDS) * len(LIMITS)  # 13 and 7 share no factor, so this many seeds in a row meet each pair


def limits_of(seed, layout):
    chosen = set(LIMITS[seed % len(LIMITS)])
    return chosen - {"variation"} or {"resources"} if layout == "two-sided" else chosen


def with_limits(line, seed):
    """The line with the limits `LIMITS[seed % 7]`, and a cycle time at which each task fits alone."""
    rng, n, chosen = random.Random(f"limits {seed}"), line.n_tasks, limits_of(seed, line.layout)
    size, more = int(line.ticks.task_times.max()) // 20 + 1, {}
    if "machine" in chosen:
        more["machine_times"] = [size * time for time in rng.choices([0, 0, 7.5, 20, 45], k=n)]
        more["machines"] = rng.choices([1, 1, 2, 3, 7], k=n)
    if "variation" in chosen:
        more["variances"] = [size**2 * rng.choice([0, 4, 9, 16, rng.randint(0, 120) / 4]) for _ in range(n)]
        more["safety_factor"] = rng.choice([1, 1.645, 2])
    if "resources" in chosen:
        more["resources"] = {"Area": [rng.randrange(11) / 2 for _ in range(n)], "Strain": rng.choices(range(6), k=n)}
        more["capacities"] = {"Area": rng.randint(5, 9) + 0.2, "Strain": rng.randint(5, 14)}
    line = line.replace(cycle_time=None, **more)
    return line.with_goal(math.ceil(line.min_cycle_time) + rng.randint(0, 20 * size // line.max_parallel), None)


def limited_line(seed, n=5):
    return with_limits(real_line(seed, n), seed)


def bare_line(seed, n=5):
    """A line without setups, restrictions or tools, on which tasks may change places by Jackson's rule."""
    rng = random.Random(f"bare {seed}")
    arcs = [pair for pair in combinations(rng.sample(range(n), n), 2) if rng.random() < 0.25]
    times, more = rng.choices([0, 4, 4, 9, 12, 15], k=n), {"layout": "u" if seed % 3 == 0 else "straight"}
    if seed % 4 == 0:
        times = {"A": times, "B": [time if rng.random() < 0.6 else rng.choice([0, 6]) for time in times]}
        more |= {"mix": {"A": 2, "B": 1}, "peak": rng.choice([None, 1.2])}
    return with_limits(Instance(times, arcs, **more), seed)


def planted_with_limits(seed):
    """A valid balance of 20 to 200 tasks, whose workers fill each capacity and have next to no time to spare."""
    known, draw = planted_real(seed), np.random.default_rng(seed)
    line, chosen = known.instance, limits_of(seed, known.instance.layout)
    n, cycle, more = line.n_tasks, line.cycle_time, {}
    crews = [
        (list(work.tasks), count) for own, count in zip(known.rounds, known.in_parallel, strict=True) for work in own
    ]

    def shared_out(total_for):
        amounts = np.zeros(n, int)
        for tasks, count in crews:
            if tasks:
                amounts[tasks] = draw.multinomial(total_for(count), draw.dirichlet(np.ones(len(tasks))))
        return amounts

    if "resources" in chosen:
        more |= {"resources": {"Area": shared_out(lambda count: 50)}, "capacities": {"Area": 50}}
    if "variation" in chosen:  # each worker's margin is then exactly 12, or less where a model lacks a task
        more |= {"variances": shared_out(lambda count: (6 * count) ** 2), "safety_factor": 2}
        cycle += 12
    if "machine" in chosen:
        machine_times = np.zeros(n, int)
        for tasks, count in crews:
            if tasks:
                machine_times[tasks[0]] = max(0, 2 * count * cycle - line.ticks.task_times[tasks[0]])
        more |= {"machine_times": machine_times, "machines": [2] * n}
    free = known.replace(instance=line.replace(cycle_time=None, **more))
    cycle = max(cycle, math.ceil(max(free.cycle_time, free.instance.min_cycle_time)))
    return known.replace(instance=free.instance.with_goal(cycle, None))
