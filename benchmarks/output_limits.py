"""Solve the public lines whose times vary, or the Nissan engine line with a limit on its area, as Markdown.

    python benchmarks/output_limits.py stochastic FOLDER --time-limit 1 --every 7
    python benchmarks/output_limits.py nissan FILE --time-limit 3

FOLDER holds Li, Sikora and Kucukkoc's 1,614 files, and FILE is nissan_tsalbp_original_plans.dat.
"""

import argparse
import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import salbsd

AREAS = (3, 3.5, 4, 4.5, 5, 6, 9)
NISSAN_CYCLE = 180


def varying_lines(folder: Path, every: int) -> Iterator[tuple[str, salbsd.Instance]]:
    """Yield every so many of the lines in the order of their names, each with the name of its group by size."""
    for path in sorted(folder.glob("P*.txt"))[::every]:
        parts = {tag: body.split() for tag, body in re.findall(r"<([^>]+)>([^<]*)", path.read_text(encoding="utf-8"))}
        _, times, variances = np.array(parts["task times"], float).reshape(-1, 3).T
        arcs = np.array([pair.split(",") for pair in parts["precedence relations"]], int) - 1
        cycle_time, factor = int(parts["cycle time"][0]), float(parts["z_alpha"][0])
        group = "7 to 58 tasks" if len(times) <= 58 else "70 to 111 tasks" if len(times) <= 111 else "148 to 297 tasks"
        yield group, salbsd.Instance(times, arcs, cycle_time, variances=variances, safety_factor=factor)


def nissan_lines(path: Path) -> Iterator[tuple[str, salbsd.Instance]]:
    """Yield the line at each limit on the area. Each plan of demand is a model that must keep the cycle time."""
    table, arcs = path.read_text(encoding="utf-8").split("@data")[1].split("@precs")
    *plans, areas = np.array([row.split() for row in table.strip().splitlines()], float).T.round(2)
    pairs = np.array(re.findall(r"(?m)^(\d+) -> (\d+)", arcs), int) - 1
    models = {f"Plan {number}": times for number, times in enumerate(plans, 1)}
    line = salbsd.Instance(models, pairs, NISSAN_CYCLE, peak=1, resources={"Area": areas})
    for area in AREAS:
        yield f"An area of {area}", line.replace(capacities={"Area": area})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("set", choices=["stochastic", "nissan"])
    parser.add_argument("path", type=Path)
    parser.add_argument("--time-limit", type=float, default=1)
    parser.add_argument("--every", type=int, default=1, help="take every Nth line whose times vary")
    args = parser.parse_args()

    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for group, line in nissan_lines(args.path) if args.set == "nissan" else varying_lines(args.path, args.every):
        started = time.process_time()
        result = salbsd.solve(line, args.time_limit, random_state=0)
        assert result.value is not None, group
        totals[group].update(
            lines=1,
            stations=int(result.value),
            bounds=int(result.lower_bound),
            proven=result.status == "optimal",
            ms=round(1000 * result.elapsed),
            cpu_ms=round(1000 * (time.process_time() - started)),
        )
    print("| Lines | Number | Stations | Bounds | Proven | Mean seconds | Of the processor |\n| --- |" + " ---: |" * 6)
    for group, total in totals.items():
        counts = " | ".join(f"{total[key]:,}" for key in ("lines", "stations", "bounds", "proven"))
        seconds, of_processor = (total[key] / 1000 / total["lines"] for key in ("ms", "cpu_ms"))
        print(f"| {group} | {counts} | {seconds:.2f} | {of_processor:.2f} |")


if __name__ == "__main__":
    main()
