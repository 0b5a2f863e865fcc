"""Invented lines with models, tools, parallel workers and the other layouts, as Markdown.

python benchmarks/real_lines.py peer    beside CP-SAT, which gets ten times the time (needs the bench extra)
python benchmarks/real_lines.py scale   1,000 tasks with setups, each in a new process
"""

import argparse
from functools import partial
from typing import Any

import numpy as np
from scaling import print_scaling

import salbsd
from salbsd.datasets import make_line

# Tasks, models, and what else the line has.
PEER_LINES = [
    (50, 2, "peak"),
    (50, 10, "peak skips"),
    (50, 4, "peak setups"),
    (50, 3, "parallel tools"),
    (100, 3, "peak skips"),
    (100, 10, "peak skips tools"),
    (100, 5, "peak parallel"),
    (100, 2, "setups"),
    (200, 5, "peak skips"),
    (200, 2, "tools"),
    (200, 10, "peak setups parallel"),
    (400, 3, "peak skips"),
    (400, 10, "peak parallel tools"),
    (400, 2, "peak setups"),
]
SCALE_LINES = [
    *((models, "peak skips setups") for models in (2, 5, 20, 50)),
    (20, "peak skips setups parallel tools"),
    (1, "setups u"),
    (20, "peak skips setups tools u"),
    (1, "setups two-sided"),
    (20, "peak skips setups tools two-sided"),
]


def real_line(n_tasks: int, n_models: int, traits: str, seed: int = 0) -> salbsd.Instance:
    """`make_line`'s line. A model's time is within half of the task's, and with `skips` it lacks one task in five."""
    has, rng = set(traits.split()), np.random.default_rng(seed)
    line = make_line(n_tasks, setup_ratio=0.5 * ("setups" in has), random_state=seed)
    changes: dict[str, Any] = {}
    if n_models > 1:
        times = np.ceil(line.task_times * rng.uniform(0.5, 1.5, (n_models, n_tasks))).astype(int)
        times *= rng.random(times.shape) >= 0.2 * ("skips" in has)
        names = [f"M{model + 1}" for model in range(n_models)]
        changes["task_times"] = dict(zip(names, times, strict=True))
        changes["mix"] = dict(zip(names, rng.integers(1, 10, n_models).tolist(), strict=True))
        changes["peak"] = 1.1 if "peak" in has else None
    if "tools" in has:
        changes |= {
            "tools": [f"T{tool}" if tool < 8 else None for tool in rng.integers(0, 12, n_tasks)],
            "max_tools": 2,
        }
    if "parallel" in has:  # some tasks then take longer than a cycle
        changes |= {"max_parallel": 3, "cycle_time": 90}
    for layout in has & {"u", "two-sided"}:
        changes |= {"layout": layout, "sides": "".join(rng.choice(list("LREE"), n_tasks)) if layout != "u" else None}
    return line.replace(**changes)


def beside_peer(seconds: float, seed: int) -> None:
    from peer_real_lines import fewest_workers

    print(f"| Tasks | Models | Traits | salbsd, {seconds:g} s | Its bound | CP-SAT, {10 * seconds:g} s | Its bound |")
    print("| ---: | ---: | --- |" + " ---: |" * 4)
    for n_tasks, n_models, traits in PEER_LINES:
        line = real_line(n_tasks, n_models, traits, seed)
        ours = salbsd.solve(line, seconds, random_state=0)
        theirs, bound = fewest_workers(line, 10 * seconds)
        assert not theirs.violations and ours.lower_bound <= theirs.n_workers and bound <= (ours.value or bound)
        cells = n_tasks, n_models, traits.replace(" ", ", "), ours.value, ours.lower_bound, theirs.n_workers, bound
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=["peer", "scale"])
    parser.add_argument("--time-limit", type=float, help="salbsd's seconds for each line (default: 1 and 3)")
    parser.add_argument("--seed", type=int, default=0, help="another seed gives other lines")
    args = parser.parse_args()
    if args.table == "peer":
        beside_peer(args.time_limit or 1, args.seed)
    else:
        lines = [
            (
                f"{models} model{'s' * (models > 1)}: {traits.replace(' ', ', ')}",
                partial(real_line, 1000, models, traits, args.seed),
            )
            for models, traits in SCALE_LINES
        ]
        print_scaling(lines, args.time_limit or 3)


if __name__ == "__main__":
    main()
