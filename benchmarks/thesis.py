"""The speed of GDGA and HybridDEPSO beside a plain C++ baseline and the Python reference, as Markdown.

    python benchmarks/thesis.py

It needs SBF1. The baseline is baselines/thesis.cpp. It is compiled with `c++ -O3`, and is run as
`baseline gdga|hybrid FILE RUNS`. It and salbsd are compared by CPU time, and all else by the wall clock.
"""

import argparse
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import baselines
import instances

import salbsd
from salbsd import reference

GRAPHS = ("tonge70", "wee-mag", "arc83", "lutz2", "lutz3", "mukherje", "arc111", "barthol2", "barthold", "scholl")
ALPHAS = ("0.25", "0.50", "0.75", "1.00")
METHODS = {"gdga": (salbsd.GDGA, reference.gdga), "hybrid": (salbsd.HybridDEPSO, reference.hybrid_depso)}
FIXED_WORK = {"early_stop": False, "random_state": 0}
REFERENCE_WORK = FIXED_WORK | {"n_init": 1, "max_iter": 50}


def middle_file(folder: Path, graph: str, alpha: str) -> Path:
    """Of a graph's instances, the one with the middle cycle time."""
    paths = sorted((folder / f"SBF1-{alpha}").glob(f"{graph}_c=*.alb"), key=lambda path: int(path.stem.split("=")[1]))
    if not paths:
        raise SystemExit(f"{folder} has no SBF1-{alpha}/{graph}_c=*.alb")
    return paths[len(paths) // 2]


def seconds(work: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    start = clock()
    work()
    return clock() - start


def children_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def quickest_runs(program: Path, method: str, path: Path, line: salbsd.Instance, repeats: int) -> tuple[float, float]:
    """The CPU seconds of one run of salbsd and of the baseline, without reading. They take turns against noise."""

    def baseline(runs: str) -> float:
        command = [str(program), method, str(path), runs]
        return seconds(partial(subprocess.run, command, check=True, capture_output=True), children_time)

    fit = partial(METHODS[method][0](n_init=1, **FIXED_WORK).fit, line)
    timings = ((seconds(fit, time.process_time), baseline("1"), baseline("0")) for _ in range(repeats))
    ours, theirs, reading = map(min, zip(*timings, strict=True))
    return ours, theirs - reading


def compare_with_baseline(folder: Path, program: Path, repeats: int) -> dict[str, float]:
    """Print the table of both algorithms beside the baseline, and return each one's mean ratio."""
    print("| Graph | Tasks | GDGA, ms a run | Baseline | Ratio | HybridDEPSO, ms a run | Baseline | Ratio |")
    print("| --- |" + " ---: |" * 7)
    ratios: dict[str, list[float]] = {method: [] for method in METHODS}
    for graph in GRAPHS:
        lines = {path: salbsd.read(path) for path in (middle_file(folder, graph, alpha) for alpha in ALPHAS)}
        cells = [f"`{graph}`", str(next(iter(lines.values())).n_tasks)]
        for method in METHODS:
            pairs = [quickest_runs(program, method, path, line, repeats) for path, line in lines.items()]
            ours, theirs = (1000 * geometric_mean(column) for column in zip(*pairs, strict=True))
            ratios[method].append(theirs / ours)
            cells += [f"{ours:.1f}", f"{theirs:.1f}", f"{theirs / ours:.1f}"]
        print(f"| {' | '.join(cells)} |", flush=True)
    print("| Geometric mean | |" + "".join(f" | | **{geometric_mean(row):.1f}** |" for row in ratios.values()))
    return {method: geometric_mean(row) for method, row in ratios.items()}


def ratio_to_reference(method: str, line: salbsd.Instance) -> float:
    estimator, twin = METHODS[method]
    model, outcomes = estimator(**REFERENCE_WORK), []
    slow = seconds(lambda: outcomes.append(twin(line, **REFERENCE_WORK)))
    fast = min(seconds(partial(model.fit, line)) for _ in range(3))
    if model.solution_ != outcomes[0].solution:
        raise SystemExit(f"{estimator.__name__} and its reference differ on {line}")
    return slow / fast


def gain_from_two_threads(method: str, line: salbsd.Instance) -> float:
    """The median of several pairs of timings. The host's speed drifts, so only neighbours are compared."""
    one, two = (partial(METHODS[method][0](n_init=4, n_jobs=n_jobs, **FIXED_WORK).fit, line) for n_jobs in (1, 2))
    return median(seconds(one) / seconds(two) for _ in range(7))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", help="it holds the sets (default: SALBSD_INSTANCES)")
    parser.add_argument("baseline", type=Path, nargs="?", default=baselines.SOURCES / "thesis.cpp")
    parser.add_argument("--repeats", type=int, default=3, help="timings of each run, of which the quickest counts")
    args = parser.parse_args()
    args.folder = args.folder or instances.folder()

    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch) / "baseline"
        subprocess.run(["c++", "-O3", "-o", program, args.baseline], check=True)
        compare_with_baseline(args.folder, program, args.repeats)

    lines = [salbsd.read(middle_file(args.folder, graph, "0.50")) for graph in GRAPHS]
    print("\n| Geometric mean over the ten graphs | GDGA | HybridDEPSO |\n| --- | ---: | ---: |")
    for title, ratio, digits in [
        ("Times as fast as `salbsd.reference`", ratio_to_reference, 0),
        ("Two threads against one, `n_init=4`", gain_from_two_threads, 2),
    ]:
        means = (geometric_mean(ratio(method, line) for line in lines) for method in METHODS)
        print(f"| {title} |" + "".join(f" {mean:.{digits}f} |" for mean in means), flush=True)

    largest = max(args.folder.glob("SBF*/*.alb"), key=lambda path: path.stat().st_size)
    load = min(seconds(partial(salbsd.read, largest)) for _ in range(5))
    print(f"\nThe largest SBF file ({largest.stat().st_size / 1e6:.1f} MB) loads in {1000 * load:.0f} ms.")


if __name__ == "__main__":
    main()
