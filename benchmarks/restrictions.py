"""Restrict a tenth of the tasks in ways that a known balance keeps, and see whether `solve` does as well as it.

    python benchmarks/restrictions.py --time-limit 10 --processes 2

It takes the SBF1 instances of 70 tasks and more, at several cycle times and setup levels of each graph. The known
balance is the one in best_balances.csv.xz, which is often optimal; for an instance that is not in that file, the one
that `solve` finds in a second. The solver does not see it. The script prints a Markdown table.
"""

import argparse
import random
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import instances
from best_balances import FILE, graph_of, load, long_lines, solve_one, stations_of

import salbsd

KINDS = ("fixed", "zone", "together", "apart")


class Outcome(NamedTuple):
    name: str
    known: int
    found: int | None
    seconds: float


def restricted(known: salbsd.Solution, seed: str, share: float = 0.1) -> salbsd.Instance:
    """A fixed station, a zone of up to five, a partner or a rival, at random, until a share of the tasks have one."""
    rng, instance = random.Random(seed), known.instance
    station_of = {task: k for k, station in enumerate(known.stations) for task in station}
    free = rng.sample(range(instance.n_tasks), instance.n_tasks)
    groups: dict[str, list[tuple[int, int]]] = {"together": [], "apart": []}
    allowed = {}
    while len(free) > (1 - share) * instance.n_tasks:
        task, kind = free.pop(), rng.choice(KINDS)
        home = station_of[task]
        others = [other for other in free if (station_of[other] == home) == (kind == "together")]
        if kind in groups and others:
            other = min(others, key=lambda other: abs(station_of[other] - home))  # a distant rival restricts little
            free.remove(other)
            groups[kind].append((task, other))
        elif kind == "zone":
            allowed[task] = range(max(0, home - rng.randint(0, 2)), home + rng.randint(0, 2) + 1)
        else:
            allowed[task] = range(home, home + 1)
    line = instance.replace(allowed_stations=allowed, **groups)
    assert not salbsd.Solution(line, known.stations).violations
    return line


def attempt(name: str, balance: str | None, folder: Path, time_limit: float) -> Outcome:
    instance = salbsd.read(folder / f"{name}.alb")
    known = salbsd.Solution(instance, stations_of(balance or solve_one(folder, name, 1).balance))

    def as_good(progress: salbsd.Progress) -> bool:
        return progress.best is not None and progress.best <= known.n_stations

    result = salbsd.solve(restricted(known, name), time_limit, random_state=1, callback=as_good)
    if result.status == "infeasible" or result.lower_bound > known.n_stations:
        raise RuntimeError(f"{name}: the known balance refutes {result}")
    valid = result.solution is not None and not result.solution.violations
    return Outcome(name, known.n_stations, int(result.value or 0) if valid else None, result.elapsed)


def print_row(label: str, outcomes: list[Outcome]) -> None:
    found = [(each.found, each.known) for each in outcomes if each.found is not None]
    cells = [label, len(outcomes), len(found), sum(own <= known for own, known in found)]
    cells += [
        sum(max(0, own - known) for own, known in found),
        f"{sum(o.seconds for o in outcomes) / len(outcomes):.2f}",
    ]
    print("| " + " | ".join(map(str, cells)) + " |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", help="it holds the sets (default: SALBSD_INSTANCES)")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--each", type=int, default=8, help="instances of each graph")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--file", type=Path, default=FILE, help="the known balances")
    args = parser.parse_args()
    args.folder = args.folder or instances.folder()

    names = long_lines(args.folder, args.each)
    rows = load(args.file) if args.file.exists() else {}
    balances = [rows[name].balance if name in rows else None for name in names]
    with ProcessPoolExecutor(args.processes) as pool:
        outcomes = list(pool.map(partial(attempt, folder=args.folder, time_limit=args.time_limit), names, balances))

    print("| Graph | Lines | Valid balance | No more stations than known | Extra stations | Mean seconds |")
    print("| --- |" + " ---: |" * 5)
    for graph in sorted({graph_of(name) for name in names}):
        print_row(graph, [each for each in outcomes if graph_of(each.name) == graph])
    print_row("All", outcomes)
    for each in outcomes:
        if each.found is None or each.found > each.known:
            print(f"{each.name}: {each.found} stations, against {each.known}", file=sys.stderr)
    return int(any(each.found is None for each in outcomes))


if __name__ == "__main__":
    sys.exit(main())
