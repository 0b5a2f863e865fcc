"""How few moves `salbsd.rebalance` takes, on one thread, as Markdown.

python benchmarks/rebalancing.py displaced   best balances of SBF1, with some tasks displaced
python benchmarks/rebalancing.py takt                   shop-like lines whose takt time is cut
python benchmarks/rebalancing.py peer                   the same without setups, beside CP-SAT (the bench extra)
python benchmarks/rebalancing.py scale                  1,000 tasks
python benchmarks/rebalancing.py inserting              further stations at the end of the line, or anywhere
"""

import argparse
import random
from collections import Counter
from collections.abc import Iterator
from itertools import cycle, product
from pathlib import Path

import instances
from best_balances import FILE, load, long_lines, stations_of

import salbsd
from salbsd import Instance, Solution
from salbsd.datasets import make_shop_line

DISPLACED = (2, 5, 10, 20)
SHAPES = list(product((60, 150, 400), (6, 12, 30)))  # tasks, and tasks to a station
CUTS = (0.02, 0.05, 0.1)
RUNNING_MARGIN = 0.12  # today's takt time over the shortest that a second's search finds


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(*names: str) -> None:
    row(*names)
    row(*["---:"] * len(names))


def displace(best: Solution, count: int, rng: random.Random) -> dict[int, int]:
    """So many tasks go one or two stations up or down the line, whatever the precedences."""
    today = dict(best.station_of)
    for task in rng.sample(sorted(today), count):
        today[task] = rng.choice([k for step in (-2, -1, 1, 2) if 0 <= (k := today[task] + step) < best.n_stations])
    return today


def displaced(args: argparse.Namespace) -> None:
    rows, totals = load(FILE), {count: Counter[str]() for count in DISPLACED}
    for name in long_lines(args.folder, args.each):
        line = salbsd.read(args.folder / f"{name}.alb")
        best = Solution(line, stations_of(rows[name].balance))
        for count in DISPLACED:
            today = displace(best, count, random.Random(f"{name} {count} {args.seed}"))
            result = salbsd.rebalance(line, today, args.time_limit, random_state=0, n_stations=best.n_stations)
            assert result.lower_bound <= count and result.status != "infeasible", name
            mended = result.value is not None and result.value <= count
            totals[count].update(
                lines=1, mended=mended, proven=result.status == "optimal", ms=round(1000 * result.elapsed)
            )
            if not mended:
                print(f"{name}, {count} displaced: {result.value} moves, at least {result.lower_bound}", flush=True)
    heading("Displaced tasks", "Lines", "Mended with no more moves", "Proven", "Mean seconds")
    for count, total in totals.items():
        row(count, total["lines"], total["mended"], total["proven"], f"{total['ms'] / total['lines'] / 1000:.2f}")


def running(line: Instance) -> Solution:
    """A balance such as a running line has: its stations were filled up to a takt time with some margin."""
    shortest = salbsd.solve(line, 1, random_state=0).value or 0
    loose = line.with_goal(round(shortest * (1 + RUNNING_MARGIN)), line.n_stations)
    found = salbsd.solve(loose, 5, random_state=0, smooth=False).solution
    assert found is not None
    return found


def cut_lines(seed: int, setups: bool) -> Iterator[tuple[Instance, Solution, float]]:
    for number, ((n_tasks, size), cut) in enumerate(zip(SHAPES * 2, cycle((*CUTS, CUTS[1])), strict=False)):
        line = make_shop_line(n_tasks, tasks_per_station=size, random_state=100 * seed + number)
        today = running(line if setups else line.replace(forward_setups=None, backward_setups=None))
        yield today.instance.with_goal(round(max(today.loads) * (1 - cut)), line.n_stations), today, cut


def takt(args: argparse.Namespace) -> None:
    heading("Tasks", "Stations", "Cut", "Moves", "Bound", "Seconds", "Moved by a fresh `solve`")
    for line, today, cut in cut_lines(args.seed, setups=True):
        result = salbsd.rebalance(line, today, args.time_limit, random_state=0)
        fresh = salbsd.solve(line.with_goal(None, line.n_stations), 1, random_state=1).solution
        moved = len(result.rebalancing.moves(fresh)) if result.rebalancing and fresh else ""
        row(
            line.n_tasks,
            line.n_stations,
            f"{cut:.0%}",
            result.value,
            result.lower_bound,
            f"{result.elapsed:.2f}",
            moved,
        )


def peer(args: argparse.Namespace) -> None:
    from peer_real_lines import fewest_moves

    heading("Tasks", "Stations", "Cut", "Moves", "Bound", "Seconds", "CP-SAT's moves", "Its bound")
    for line, today, cut in cut_lines(args.seed, setups=False):
        ours = salbsd.rebalance(line, today, args.time_limit, random_state=0)
        theirs, bound = fewest_moves(
            line,
            Solution(line, [*today.stations, *[()] * (line.n_stations - len(today.stations))]),
            10 * args.time_limit,
        )
        moves = len(ours.rebalancing.moves(theirs)) if theirs and ours.rebalancing else None
        assert (moves is None or ours.lower_bound <= moves) and (ours.value is None or bound <= ours.value)
        row(
            line.n_tasks,
            line.n_stations,
            f"{cut:.0%}",
            ours.value,
            ours.lower_bound,
            f"{ours.elapsed:.2f}",
            moves,
            bound,
        )


def scale(args: argparse.Namespace) -> None:
    heading("Stations", "Cut", "First answer, s", "Its moves", "Moves", "Bound")
    for size, cut in product((6, 30), CUTS[:2]):
        today = running(make_shop_line(1000, tasks_per_station=size, random_state=args.seed))
        line = today.instance.with_goal(round(max(today.loads) * (1 - cut)), today.instance.n_stations)
        result = salbsd.rebalance(line, today, args.time_limit, random_state=0)
        first = next(((f"{now.elapsed:.2f}", now.best) for now in result.history if now.best is not None), ("", ""))
        row(line.n_stations, f"{cut:.0%}", *first, result.value, result.lower_bound)


def slowed(today: Solution, count: int, rng: random.Random) -> Instance:
    """The shortest task of so many of the fuller stations takes a quarter of the cycle time longer."""
    line, times = today.instance, today.instance.task_times.copy()
    cycle_time = max(today.loads)
    fuller = sorted(range(len(today.stations)), key=today.loads.__getitem__)[len(today.stations) // 2 :]
    for station in rng.sample(fuller, count):
        times[min(today.stations[station], key=times.item)] += cycle_time // 4
    return line.replace(task_times=times, cycle_time=cycle_time, n_stations=None)


def inserting(args: argparse.Namespace) -> None:
    heading("Tasks", "Stations", "Change", "Further stations", "Moves, at the end", "Moves, anywhere", "Its bound")
    for n_tasks, size in product((100, 200, 300), (6, 15)):
        line = make_shop_line(n_tasks, tasks_per_station=size, random_state=n_tasks + size + args.seed)
        tight, loose = salbsd.solve(line, 1, random_state=0).solution, running(line)
        assert tight is not None
        changes = [
            ("2 tasks slower", tight, slowed(tight, 2, random.Random(args.seed)), 1),
            ("takt cut by 10%", loose, line.with_goal(round(0.9 * max(loose.loads)), None), 2 + n_tasks // size // 20),
        ]
        for change, today, changed, further in changes:
            limit = today.n_stations + further
            appended, inserted = (
                salbsd.rebalance(changed, today, args.time_limit, 1, 0, n_stations=limit, insert_stations=inserts)
                for inserts in (False, True)
            )
            row(n_tasks, today.n_stations, change, further, appended.value, inserted.value, inserted.lower_bound)


def main() -> None:
    tables = {table.__name__: table for table in (displaced, takt, peer, scale, inserting)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=tables)
    parser.add_argument("folder", type=Path, nargs="?", help="it holds the sets (default: SALBSD_INSTANCES)")
    parser.add_argument("--time-limit", type=float, default=3)
    parser.add_argument("--each", type=int, default=4, help="instances of each graph")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if args.table == "displaced" and args.folder is None:
        args.folder = instances.folder()
    tables[args.table](args)


if __name__ == "__main__":
    main()
