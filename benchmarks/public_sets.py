"""Solve the instances of a public set afresh, and print the totals beside the best published values, as Markdown.

    python benchmarks/public_sets.py benchmarks/known/type1.csv --match SBF1 --time-limit 1
    python benchmarks/public_sets.py benchmarks/known/type2.csv --every 9 --time-limit 5

The CSV file has the columns instance, best_lower and best_upper. An instance is a file under FOLDER, whose .alb may be
left out. With a column `stations`, the values are the shortest cycle times for that many stations. With
--without-setups, they are in a column `plain_optimum`.

The exit status is 1 if a bound is above a published balance, or a balance below a published bound.
"""

import argparse
import csv
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import baselines
import instances
from best_balances import Bounds, contradictions, print_table

import salbsd

THESIS = {"gdga": salbsd.GDGA, "hybrid": salbsd.HybridDEPSO}


def published_bounds(row: dict[str, str], args: argparse.Namespace) -> Bounds:
    lower, upper = ("plain_optimum",) * 2 if args.without_setups else ("best_lower", "best_upper")
    return int(row[lower]), int(row[upper])


def sample(args: argparse.Namespace) -> list[dict[str, str]]:
    with args.published.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if args.match in row["instance"]]
    rows = [row for row in rows if not args.open or len(set(published_bounds(row, args))) > 1][:: args.every]
    return [row for row in rows if not (args.exclude and args.exclude in row["instance"])]


def measure(row: dict[str, str], args: argparse.Namespace) -> Bounds:
    path = args.folder / row["instance"]
    path = path if path.exists() else path.with_name(f"{path.name}.alb")
    line, n_stations = salbsd.read(path), int(row["stations"]) if "stations" in row else None
    if args.without_setups:
        line = line.replace(forward_setups=None, backward_setups=None)
    if args.baseline:
        command = [args.baseline.resolve(), path, str(args.time_limit), row["best_lower"]]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        solution = salbsd.Solution(line, [list(map(int, station.split())) for station in printed.splitlines()])
        if solution.violations:
            raise RuntimeError(f"{path}: {solution.violations[0]}")
        return 0, solution.n_stations
    options = {"n_jobs": args.threads, "random_state": 0, "n_stations": n_stations}
    if args.method in THESIS:
        result = THESIS[args.method](**options).fit(line).result_
    else:
        result = salbsd.solve(line, args.time_limit, **options)
    return int(result.lower_bound), int(result.value)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument(
        "folder", type=Path, nargs="?", metavar="FOLDER", help="it holds the sets (default: SALBSD_INSTANCES)"
    )
    parser.add_argument("published", type=Path, metavar="PUBLISHED.csv")
    parser.add_argument(
        "--time-limit", type=float, default=10, help="seconds an instance; the thesis' methods have none"
    )
    parser.add_argument("--method", choices=["solve", *THESIS], default="solve")
    parser.add_argument("--match", default="", help="only the names that hold this text")
    parser.add_argument("--open", action="store_true", help="only the instances without a published proof")
    parser.add_argument("--every", type=int, default=1, help="of the rest, only every Nth in the file's order")
    parser.add_argument("--exclude", help="then leave out the names that hold this text")
    parser.add_argument("--without-setups", action="store_true")
    parser.add_argument("--threads", type=int, default=1, help="for each instance")
    parser.add_argument("--processes", type=int, default=1, help="instances at once")
    parser.add_argument(
        "--baseline",
        type=Path,
        nargs="?",
        const=True,
        metavar="PROGRAM",
        help="run baselines/beam.cpp in salbsd's place, or another program with the same arguments and output",
    )
    args = parser.parse_args()
    args.folder = args.folder or instances.folder()
    if args.baseline is True:
        args.baseline = baselines.build("beam")
    if not (rows := sample(args)):
        parser.error("no instance is left")
    if args.baseline and (args.without_setups or "stations" in rows[0]):
        parser.error("a baseline only seeks the fewest stations of the files as they are")

    published = {row["instance"]: published_bounds(row, args) for row in rows}
    with ProcessPoolExecutor(args.processes) as pool:
        found = dict(zip(published, pool.map(partial(measure, args=args), rows), strict=True))
    measured = "Cycle times" if "stations" in rows[0] else "Stations"
    print_table("Set", found, published, lambda name: ["all", name.split("/")[0]], measured)
    if excess := [upper / published[name][1] - 1 for name, (_, upper) in found.items() if upper > published[name][1]]:
        print(f"\nWhere it is worse, it is so by at most {max(excess):.2%}.")
    return contradictions(found, published)


if __name__ == "__main__":
    sys.exit(main())
