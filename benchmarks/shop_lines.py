"""The shortest cycle time on invented lines like a plant's, with and without restrictions, as Markdown.

    python benchmarks/shop_lines.py --time-limit 3

The restrictions are drawn from a balance that took one second, so that balance keeps them. The solver does not see it.
"""

import argparse
import subprocess
import tempfile
from itertools import product
from pathlib import Path
from statistics import fmean, geometric_mean

import baselines
from restrictions import restricted

import salbsd
from salbsd.datasets import make_shop_line

SIZES, STATION_SIZES, ARCS = (60, 150, 400), (6, 12, 30), (0.7, 2)


def baseline_cycle(program: Path, line: salbsd.Instance, seconds: float) -> float:
    with tempfile.TemporaryDirectory() as folder:
        salbsd.write(line, path := Path(folder, "line.alb"))
        command = [program.resolve(), path, str(seconds), str(line.n_stations)]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    solution = salbsd.Solution(line, [list(map(int, station.split())) for station in printed.splitlines() if station])
    assert not solution.violations
    return solution.cycle_time


def measure(line: salbsd.Instance, args: argparse.Namespace) -> tuple[float, float, float]:
    """The gap to the bound, the cycle time over the baseline's, and the restricted one over the quick balance's."""
    result, quick = salbsd.solve(line, args.time_limit, random_state=0), salbsd.solve(line, 1, random_state=1)
    assert result.value and result.gap is not None and quick.value and quick.solution is not None
    tied = salbsd.solve(restricted(quick.solution, str(args.seed), args.restricted), args.time_limit, random_state=0)
    theirs = baseline_cycle(args.baseline, line, args.time_limit)
    return result.gap, result.value / theirs, (tied.value or float("inf")) / quick.value


def print_row(tasks: object, size: object, rows: list[tuple[float, float, float]]) -> None:
    gaps, *ratios = zip(*rows, strict=True)
    cells = [f"{geometric_mean(column):.3f} ({max(column):.3f})" for column in ratios]
    print(f"| {tasks} | {size} | {fmean(gaps):.1%} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--time-limit", type=float, default=3)
    parser.add_argument("--seed", type=int, default=0, help="another seed gives other lines")
    parser.add_argument("--restricted", type=float, default=0.1, help="the share of the tasks")
    parser.add_argument(
        "--baseline",
        type=Path,
        metavar="PROGRAM",
        help="another program than baselines/rebuild.cpp, run in the same way",
    )
    args = parser.parse_args()
    args.baseline = args.baseline or baselines.build("rebuild")

    print("| Tasks | To a station | Gap to the bound | Over the baseline | With restrictions |\n" + "| ---: " * 5 + "|")
    rows: list[tuple[float, float, float]] = []
    for n_tasks, size in product(SIZES, STATION_SIZES):
        for arcs in ARCS:
            seed = 100 * args.seed + len(rows)
            rows.append(
                measure(make_shop_line(n_tasks, tasks_per_station=size, arcs_per_job=arcs, random_state=seed), args)
            )
        print_row(n_tasks, size, rows[-len(ARCS) :])
    print_row("All", "", rows)


if __name__ == "__main__":
    main()
