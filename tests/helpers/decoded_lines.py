"""Lines of every kind that the decoder takes, each with one of the goals that it may have."""

import math
import random
from itertools import combinations

import numpy as np
from hypothesis import strategies as st
from line_strategies import seeds

from salbsd import Instance

KINDS = [
    f"{layout} {more}".split()
    for layout in ("straight", "parallel", "u", "two-sided")
    for more in ("", "models", "tools", "models tools")
    if (layout, more) != ("straight", "")
]
GOALS = ("cycle", "stations", "workers", "stations workers", "cycle stations", "cycle workers")


def decoded_line(seed, kind, n, goal="cycle"):
    """Most have setups, of which some break the triangle inequality. Some times are 0, and some are not whole."""
    rng = random.Random(seed)
    order = rng.sample(range(n), n)
    arcs = [pair for pair in combinations(order, 2) if rng.random() < min(0.4, 3 / n)]
    factor = rng.choice([1, 1, 7, 0.5])
    setup_times = rng.choice([[0], [0], range(3, 7), range(4), range(13)])
    setups = factor * np.reshape(rng.choices(setup_times, k=2 * n * n), (2, n, n))
    models = "ABC"[: rng.randint(1, 3)] if "models" in kind else "A"
    times = {model: [factor * rng.randint(1, 20) * (rng.random() > 0.15) for _ in order] for model in models}
    more = {}
    if "models" in kind:
        more |= {"mix": {model: rng.randint(1, 4) for model in times}, "peak": rng.choice([None, 1, 1.25])}
    if "tools" in kind:
        more |= {"tools": rng.choices(["drill", "press", "glue", None], k=n), "max_tools": rng.randint(1, 2)}
    if "parallel" in kind:
        more["max_parallel"] = rng.randint(2, 3)
    if "u" in kind:
        more["layout"] = "u"
    if "two-sided" in kind:
        more |= {"layout": "two-sided", "sides": rng.choices("LREE", k=n)}
    line = Instance(times if "models" in kind else times["A"], arcs, None, *setups, **more)
    cycle_time = math.ceil(line.min_cycle_time + factor * rng.randint(1, 24 // line.max_parallel))
    n_stations, n_workers = rng.randint(1, n // 2 + 1), rng.randint(1, n // 2 + 2)
    return line.with_goal(
        cycle_time if "cycle" in goal else None,
        n_stations if "stations" in goal else None,
        n_workers if "workers" in goal else None,
    )


def decoded_lines(n_tasks, kinds=KINDS, goals=GOALS):
    return st.builds(decoded_line, seeds, st.sampled_from(kinds), n_tasks, st.sampled_from(goals))
