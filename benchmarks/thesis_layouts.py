"""GDGA and HybridDEPSO beside `solve` on the public U-lines or two-sided lines, at equal time, as Markdown.

    python benchmarks/thesis_layouts.py benchmarks/known/u-lines.csv --every 3
    python benchmarks/thesis_layouts.py benchmarks/known/two-sided.csv

The exit status is 1 if a bound is above a known balance.
"""

import argparse
import csv
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

from layouts import read

import salbsd
from salbsd.solver.methods import Auto


def methods(seconds: float) -> dict[str, Any]:
    """Make the estimators, each with the time limit, one thread, seed 0 and otherwise its defaults."""
    common = {"time_limit": seconds, "random_state": 0}
    return {
        "`GDGA`": salbsd.GDGA(**common),
        "`HybridDEPSO`": salbsd.HybridDEPSO(**common),
        "`HybridDEPSO`, `follow_clock`": salbsd.HybridDEPSO(follow_clock=True, **common),
        "`solve`": Auto(n_jobs=1, smooth=False, **common),
    }


def main() -> int:
    """Fit each method to each line of the sample, and print the totals."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("known", type=Path, metavar="KNOWN.csv")
    parser.add_argument("--time-limit", type=float, default=1)
    parser.add_argument("--every", type=int, default=1, help="take every Nth line")
    args = parser.parse_args()
    with args.known.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))[:: args.every]

    estimators = methods(args.time_limit)
    totals = {name: Counter[str]() for name in estimators}
    seconds = dict.fromkeys(estimators, 0.0)
    n_refuted = 0
    for row in rows:
        line, known = read(None, row["instance"]), int(row["best_upper"])
        for name, estimator in estimators.items():
            start = time.process_time()
            estimator.fit(line)
            seconds[name] += time.process_time() - start
            counts = {
                "Stations": estimator.n_stations_,
                "Workers": estimator.solution_.n_workers,
                "Stations proven": estimator.result_.status == "optimal",
                "Better": estimator.n_stations_ < known,
                "Worse": estimator.n_stations_ > known,
            }
            totals[name].update({heading: int(count) for heading, count in counts.items()})
            if estimator.lower_bound_ > known:
                n_refuted += 1

    known_stations = sum(int(row["best_upper"]) for row in rows)
    known_workers = sum(int(row.get("workers_upper") or row["best_upper"]) for row in rows)
    print(f"{len(rows)} lines, whose known balances have {known_stations:,} stations and {known_workers:,} workers.\n")
    headings = [*next(iter(totals.values())), "CPU seconds"]
    print(f"| Method | {' | '.join(headings)} |\n| --- {'| ---: ' * len(headings)}|")
    for name, counts in totals.items():
        print(f"| {name} | {' | '.join(f'{count:,}' for count in counts.values())} | {seconds[name]:.0f} |")
    return int(n_refuted > 0)


if __name__ == "__main__":
    sys.exit(main())
