"""Solve the public U-lines or two-sided lines, and print the totals beside the known values, as Markdown.

    python benchmarks/layouts.py benchmarks/known/u-lines.csv     GRAPH_c=10 is scholl/GRAPH.IN2, bent into a U
    python benchmarks/layouts.py benchmarks/known/two-sided.csv   NAME is two-sided/NAME.txt, with its sides

The CSV file has the columns instance and best_upper. The exit status is 1 if a bound is above a known balance.
"""

import argparse
import csv
import sys
from collections import Counter
from pathlib import Path

import instances

import salbsd


def read(folder: Path | None, name: str) -> salbsd.Instance:
    graph, _, cycle = name.partition("_c=")
    folder = folder or instances.folder() / ("scholl" if cycle else "two-sided")
    if not cycle:
        return salbsd.read(folder / f"{name}.txt")
    return salbsd.read(folder / f"{graph}.IN2").replace(layout="u", cycle_time=int(cycle))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument(
        "folder", type=Path, nargs="?", metavar="FOLDER", help="by default scholl or two-sided, under SALBSD_INSTANCES"
    )
    parser.add_argument("known", type=Path, metavar="KNOWN.csv")
    parser.add_argument("--time-limit", type=float, default=3)
    args = parser.parse_args()

    totals = Counter[str]()
    with args.known.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            result, known = (
                salbsd.solve(read(args.folder, row["instance"]), args.time_limit, random_state=0),
                int(row["best_upper"]),
            )
            assert result.solution is not None
            stations, workers = result.solution.n_stations, result.solution.n_workers
            counts = {
                "Instances": 1,
                "Stations": stations,
                "Known": known,
                "Proven": result.status == "optimal",
                "Better": stations < known,
                "Worse": stations > known,
                "Workers": workers,
                "Workers proven": result.workers_bound == workers,
                "Straight": result.straight or 0,
                "Refuted": result.lower_bound > known,
            }
            totals.update({name: int(count) for name, count in counts.items()})
    print(f"| {' | '.join(totals)} |\n{'| ---: ' * len(totals)}|\n| {' | '.join(f'{n:,}' for n in totals.values())} |")
    return int(totals["Refuted"] > 0)


if __name__ == "__main__":
    sys.exit(main())
