"""salbsd's best balance and bound for each SBF instance: find them, sum them up, and re-check the balances.

    python benchmarks/best_balances.py solve --time-limit 10 --processes 2 --published benchmarks/known/type1.csv
    python benchmarks/best_balances.py table --published benchmarks/known/type1.csv
    python benchmarks/best_balances.py check

It needs SBF1 and SBF2 under SALBSD_INSTANCES. The published values are a CSV file with the columns instance, best_lower
and best_upper. `solve` can be stopped and started again: it runs the instances that have not had this time limit yet,
keeps the better of two balances and the higher of two bounds, and leaves alone what is proven.

The file is CSV, compressed with xz. Each row has an instance's name, the time limit, the bound, the number of stations
and the balance: task numbers from 1, in order, with "|" between stations. It holds none of the instances' data.
"""

import argparse
import csv
import io
import lzma
import random
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import NamedTuple

import instances

import salbsd

FILE = Path(__file__).with_name("best_balances.csv.xz")
SAVE_SECONDS = 20
LONG_LINE = 70  # tasks
Bounds = tuple[int, int]  # a lower bound, and the value of a balance


class Row(NamedTuple):
    instance: str  # such as "SBF1-0.25/mertens_c=18"
    time_limit: float
    lower_bound: int
    stations: int
    balance: str


def load(path: Path) -> dict[str, Row]:
    with lzma.open(path, "rt", newline="") as file:
        rows = list(csv.reader(file))[1:]
    return {name: Row(name, float(limit), int(bound), int(count), text) for name, limit, bound, count, text in rows}


def save(rows: dict[str, Row], path: Path) -> None:
    """Rows of one graph stand together, as they compress better so."""
    text = io.StringIO()
    ordered = sorted(rows.values(), key=lambda row: row.instance.split("/")[::-1])
    csv.writer(text, lineterminator="\n").writerows([Row._fields, *ordered])
    with salbsd.io.atomic.atomic_path(path) as unfinished:
        unfinished.write_bytes(lzma.compress(text.getvalue().encode()))


def instance_names(folder: Path) -> list[str]:
    names = sorted(f"{path.parent.name}/{path.stem}" for path in folder.glob("SBF[12]-*/*.alb"))
    if not names:
        sys.exit(f"{folder} holds no SBF1-*/ or SBF2-*/ folder of .alb files")
    return names


def graph_of(name: str) -> str:
    return name.split("/")[1].split("_c=")[0]


def long_lines(folder: Path, each: int) -> list[str]:
    """So many SBF1 instances of each graph of 70 tasks and more, always the same ones."""
    graphs = defaultdict(list)
    for name in instance_names(folder):
        if name.startswith("SBF1"):
            graphs[graph_of(name)].append(name)
    return [
        name
        for graph, own in sorted(graphs.items())
        if salbsd.read(folder / f"{own[0]}.alb").n_tasks >= LONG_LINE
        for name in random.Random(graph).sample(own, len(own))[:each]
    ]


def stations_of(balance: str) -> list[list[int]]:
    return [[int(task) - 1 for task in station.split()] for station in balance.split("|")]


def solve_one(folder: Path, name: str, time_limit: float) -> Row:
    result = salbsd.solve(salbsd.read(folder / f"{name}.alb"), time_limit, random_state=0, smooth=False)
    assert result.solution is not None
    text = "|".join(" ".join(str(task + 1) for task in station) for station in result.solution.stations)
    return Row(name, time_limit, int(result.lower_bound), result.solution.n_stations, text)


def merged(old: Row, new: Row) -> Row:
    row = min(old, new, key=lambda row: row.stations)
    row = row._replace(time_limit=new.time_limit, lower_bound=max(old.lower_bound, new.lower_bound))
    if row.lower_bound > row.stations:
        raise RuntimeError(f"{row.instance}: one run's bound is above another's balance")
    return row


def solve(args: argparse.Namespace) -> int:
    rows = load(args.file) if args.file.exists() else {}
    done = {name for name, row in rows.items() if row.lower_bound == row.stations or row.time_limit >= args.time_limit}
    names = [name for name in instance_names(args.folder) if args.match in name][:: args.every]
    pool, saved = ProcessPoolExecutor(args.processes), time.monotonic()
    try:
        runs = [pool.submit(solve_one, args.folder, name, args.time_limit) for name in names if name not in done]
        for count, run in enumerate(as_completed(runs), 1):
            row = run.result()
            rows[row.instance] = merged(rows.get(row.instance, row), row)
            if time.monotonic() > saved + SAVE_SECONDS:
                save(rows, args.file)
                saved = time.monotonic()
                print(f"{count} of {len(runs)}", file=sys.stderr, flush=True)
    finally:
        save(rows, args.file)
        pool.shutdown(cancel_futures=True)
    return table(args)


def table(args: argparse.Namespace) -> int:
    rows, published = list(load(args.file).values()), {}
    if args.published:
        with args.published.open(newline="") as file:
            published = {
                row["instance"]: (int(row["best_lower"]), int(row["best_upper"])) for row in csv.DictReader(file)
            }
    print(f"{len(rows):,} instances, one thread, at most {max(row.time_limit for row in rows):g} s each.")
    found = {row.instance: (row.lower_bound, row.stations) for row in rows}
    print_table("Set", found, published, lambda name: [name[:4], name.split("/")[0]])
    for family in sorted({name[:4] for name in found}):
        own = {name: bounds for name, bounds in found.items() if name.startswith(family)}
        print_table(f"{family} graph", own, published, lambda name: [graph_of(name)])
    return contradictions(found, published) if published else 0


def contradictions(found: dict[str, Bounds], published: dict[str, Bounds]) -> int:
    """Print them, and return the exit status."""
    wrong = [name for name, (lower, upper) in found.items() if lower > published[name][1] or upper < published[name][0]]
    for name in wrong:
        print(f"WRONG {name}: it contradicts the published values")
    return int(bool(wrong))


def print_table(
    heading: str,
    found: dict[str, Bounds],
    published: dict[str, Bounds],
    groups_of: Callable[[str], list[str]],
    measured: str = "Stations",
) -> None:
    """In Markdown, with the published totals in brackets."""
    groups = defaultdict(list)
    for name in found:
        for group in groups_of(name):
            groups[group].append(name)
    headings = [heading, "Instances", measured, "Bounds", "Proven", *(["Better", "Worse"] if published else [])]
    print("\n| " + " | ".join(headings) + " |\n| --- |" + " ---: |" * (len(headings) - 1))
    for group, names in sorted(groups.items()):
        cells = totals([found[name] for name in names])
        if published:
            theirs = totals([published[name] for name in names])
            gains = [published[name][1] - found[name][1] for name in names]
            cells = [f"{own} ({other})" for own, other in zip(cells, theirs, strict=True)]
            cells += [str(sum(gain > 0 for gain in gains)), str(sum(gain < 0 for gain in gains))]
        print("| " + " | ".join([group, f"{len(names):,}", *cells]) + " |")


def totals(pairs: list[Bounds]) -> list[str]:
    """The sum of the balances' values, the sum of the bounds, and the number proven."""
    lowers, uppers = zip(*pairs, strict=True)
    return [f"{total:,}" for total in (sum(uppers), sum(lowers), sum(lower == upper for lower, upper in pairs))]


def fault(folder: Path, row: Row) -> str | None:
    try:
        solution = salbsd.Solution(salbsd.read(folder / f"{row.instance}.alb"), stations_of(row.balance))
    except ValueError as error:
        return str(error)
    if not row.lower_bound <= row.stations == solution.n_stations:
        return (
            f"it has {solution.n_stations} stations, but the row says {row.stations} with a bound of {row.lower_bound}"
        )
    return next(iter(solution.violations), None)


def check(args: argparse.Namespace) -> int:
    rows, missing = load(args.file), set(instance_names(args.folder))
    faults = {name: text for name, row in rows.items() if (text := fault(args.folder, row))}
    for name, text in faults.items():
        print(f"WRONG {name}: {text}")
    print(f"{len(rows) - len(faults):,} valid, {len(faults):,} wrong, {len(missing - rows.keys()):,} without a balance")
    return int(bool(faults))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    for run in (solve, table, check):
        command = commands.add_parser(run.__name__)
        command.set_defaults(run=run)
        command.add_argument("--file", type=Path, default=FILE)
        if run is not table:
            command.add_argument("folder", type=Path, nargs="?", help="it holds the sets (default: SALBSD_INSTANCES)")
        if run is not check:
            command.add_argument("--published", type=Path, help="a CSV file of published values")
        if run is solve:
            command.add_argument("--time-limit", type=float, default=10, help="seconds an instance")
            command.add_argument("--processes", type=int, default=1)
            command.add_argument("--match", default="", help="only the names that hold this text")
            command.add_argument("--every", type=int, default=1, help="only every Nth instance")
    args = parser.parse_args()
    if "folder" in args:
        args.folder = args.folder or instances.folder()
    return int(args.run(args))


if __name__ == "__main__":
    sys.exit(main())
