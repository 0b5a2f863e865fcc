"""What the study runner costs, and what a second process gains, on a sample of the thesis' study.

    python benchmarks/study.py sbf/SBF1-*

It takes about a minute, needs two idle cores, and prints a Markdown table.
"""

import argparse
import tempfile
import time
from pathlib import Path

import salbsd
from salbsd import study

METHODS = ("gdga:n_init=1", "hybrid:n_init=1")
SEEDS = 5


def timed_study(files: list[Path], n_jobs: int) -> tuple[study.Results, float]:
    """The rows, and the wall time from the call to its return, with the start of the workers."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        results = study.run(files, METHODS, Path(folder, "results.csv"), seeds=SEEDS, n_jobs=n_jobs, verbose=True)
        seconds = time.perf_counter() - start
    if results.interrupted or results.failures:
        raise SystemExit(f"The study did not finish: {results}")
    return results, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path, help="folders of ALB files")
    parser.add_argument("--every", type=int, default=23, help="take every N-th file (default: %(default)s)")
    arguments = parser.parse_args()
    files = sorted(path for folder in arguments.folders for path in folder.rglob("*.alb"))[:: arguments.every]
    if not files:
        parser.error("the folders hold no ALB files")

    salbsd.read(files[0])  # so that the imports do not count as reading
    start = time.perf_counter()
    for path in files:
        salbsd.read(path)
    reading = time.perf_counter() - start

    (alone, one), (shared, two) = timed_study(files, 1), timed_study(files, 2)
    if [row._replace(seconds=0) for row in alone] != [row._replace(seconds=0) for row in shared]:
        raise SystemExit("One process and two gave different rows.")
    fitting = sum(row.seconds for row in alone)
    overhead = one - fitting - reading
    print(f"| {len(files)} instances, {len(alone)} runs | Seconds | |")
    print("| --- | ---: | --- |")
    print(f"| One process | {one:.2f} | |")
    print(f"| of which in `fit` | {fitting:.2f} | {fitting / one:.1%} |")
    print(f"| of which reading the files | {reading:.2f} | {reading / one:.1%} |")
    print(f"| of which the runner's own: checks, digests and rows | {overhead:.2f} | **{overhead / one:.1%}** |")
    print(f"| Two processes, their start included | {two:.2f} | **{one / two:.2f} times as fast** |")


if __name__ == "__main__":
    main()
