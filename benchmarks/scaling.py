"""How `salbsd.solve` grows with the line: time to the first balance, quality and peak memory, as Markdown.

    python benchmarks/scaling.py [FILE...]

It solves generated lines, and then the files, on one thread and each in a new process. Peak memory is that process's:
it counts Python, the libraries and the making of the line.
"""

import argparse
import resource
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import salbsd
from salbsd.datasets import make_line, mertens

COLUMNS = ("Line", "Tasks", "First balance, ms", "Its stations", "Stations", "Bound", "Gap", "Seconds", "Peak MiB")
generated = partial(make_line, random_state=0)
GENERATED = [
    *(("Generated, full setup matrices", partial(generated, n)) for n in (30, 100, 300, 1000, 3000)),
    ("Generated, no triangle inequality", partial(generated, 3000, triangle_inequality=False)),
    *(("Generated, no setups", partial(generated, n, setup_ratio=0)) for n in (3000, 10_000)),
]


def measure(make: Callable[[], salbsd.Instance], seconds: float) -> list[str]:
    salbsd.solve(mertens())  # imports are not timed
    instance = make()
    result = salbsd.solve(instance, seconds, random_state=0)
    first = next(moment for moment in result.history if moment.best is not None)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    counts = instance.n_tasks, round(1000 * first.elapsed), first.best, result.value, result.lower_bound
    return [*(f"{count:,}" for count in counts), f"{result.gap:.1%}", f"{result.elapsed:.2f}", f"{peak:,.0f}"]


def print_scaling(lines: Sequence[tuple[str, Callable[[], salbsd.Instance]]], seconds: float) -> None:
    print(f"| {' | '.join(COLUMNS)} |\n| --- |{' ---: |' * (len(COLUMNS) - 1)}")
    for name, make in lines:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            print(f"| {name} | {' | '.join(pool.submit(measure, make, seconds).result())} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=Path, nargs="*", metavar="FILE")
    parser.add_argument("--time-limit", type=float, default=3, help="seconds for each line (default: 3)")
    arguments = parser.parse_args()

    files = [(f"`{path.stem}`", partial(salbsd.read, path)) for path in arguments.files]
    print_scaling(GENERATED + files, arguments.time_limit)


if __name__ == "__main__":
    main()
