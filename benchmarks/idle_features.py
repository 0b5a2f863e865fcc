"""Give SBF1 lines features that change nothing, and see whether `solve` still does as well, as Markdown.

    python benchmarks/idle_features.py --time-limit 5

Each line of 70 tasks and more is first solved as it is. Each variant is then solved afresh, with another seed, and
stops at the time limit or when it has as few workers. The first balance suits every variant.
"""

import argparse
import random
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import instances
import numpy as np
from best_balances import long_lines

import salbsd

N_TOOLS = 6


def variants(known: salbsd.Solution, seed: str) -> Iterator[tuple[str, salbsd.Instance]]:
    line, rng = known.instance, random.Random(seed)
    times = line.task_times
    quicker = np.ceil(times * [rng.uniform(0.7, 1) for _ in times])
    yield "A second model with the same times", line.replace(task_times={"A": times, "B": times})
    yield "A quicker second model, and `peak=1`", line.replace(task_times={"A": times, "B": quicker}, peak=1)
    lacking = quicker * [rng.random() < 0.9 for _ in times]
    yield "The same, lacking a tenth of the tasks", line.replace(task_times={"A": times, "B": lacking}, peak=1)
    tools = [f"tool {rng.randrange(N_TOOLS)}" if rng.random() < 0.6 else None for _ in times]
    most = max(len({tools[task] for task in tasks} - {None}) for tasks in known.stations)
    yield "As many tools as the first balance needs", line.replace(tools=tools, max_tools=most)
    yield "Two parallel workers allowed", line.replace(max_parallel=2)
    yield "A U", line.replace(layout="u")
    yield from output_limits(known, rng)


def output_limits(known: salbsd.Solution, rng: random.Random) -> Iterator[tuple[str, salbsd.Instance]]:
    """Yield the line with machines, a capacity and variation, each as tight as the known balance allows."""
    line = known.instance
    yield "Machines that just keep up", line.replace(machine_times=known.cycle_time - line.task_times)
    areas = [rng.randint(1, 9) for _ in line.task_times]
    most = max(sum(areas[task] for task in tasks) for tasks in known.stations)
    yield "As much area as the first balance needs", line.replace(resources={"Area": areas}, capacities={"Area": most})
    variances = np.zeros(line.n_tasks)
    for tasks, idle in zip(known.stations, known.idle_times, strict=True):
        variances[list(tasks)] = (idle // 2) ** 2 // len(tasks)
    yield "Margins within half of its idle times", line.replace(variances=variances, safety_factor=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", help="it holds the sets (default: SALBSD_INSTANCES)")
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--each", type=int, default=4, help="instances of each graph")
    parser.add_argument("--only", default="", help="a regular expression for the variants")
    args = parser.parse_args()
    args.folder = args.folder or instances.folder()

    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for name in long_lines(args.folder, args.each):
        known = salbsd.solve(salbsd.read(args.folder / f"{name}.alb"), args.time_limit, random_state=0).solution
        assert known is not None
        for label, line in variants(known, name):
            if not re.search(args.only, label):
                continue
            if salbsd.Solution(line, known.stations).violations:  # a skipped task has lengthened a setup
                continue
            result = salbsd.solve(
                line,
                args.time_limit,
                random_state=1,
                callback=lambda now, most=known.n_stations: now.best is not None and now.best <= most,
            )
            assert result.value is not None and result.lower_bound <= known.n_stations, (name, label)
            extra = max(0, int(result.value) - known.n_stations)
            totals[label].update(lines=1, known=known.n_stations, extra=extra, ms=round(1000 * result.elapsed))
            if extra:
                print(f"{name}, {label}: {result.value} against {known.n_stations}", flush=True)
    print("| Variant | Lines | Plain stations | Extra workers | Mean seconds |\n| --- |" + " ---: |" * 4)
    for label, total in totals.items():
        seconds = total["ms"] / 1000 / total["lines"]
        print(f"| {label} | {total['lines']} | {total['known']:,} | {total['extra']} | {seconds:.2f} |")


if __name__ == "__main__":
    main()
