"""The four speed targets of the kernels and the thesis' algorithms, side by side in one run, as Markdown.

    python benchmarks/kernels.py

It needs SBF1 and a C++ compiler. All times are CPU times. The two sides of each ratio take turns, and the least of
each side's timings counts. The exit status is 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import baselines
import instances
import numpy as np
import thesis

import salbsd
from salbsd import operators, reference

N_CALLS = 200  # different arguments for each kernel, so that the CPU cannot learn its branches
SIZE = 50
MAX_ITER = 1000


def least_seconds(works: list[Callable[[], object]], repeats: int) -> list[float]:
    """The least CPU time of each piece of work. They take turns against noise."""
    timings = [[thesis.seconds(work, time.process_time) for work in works] for _ in range(repeats)]
    return [min(column) for column in zip(*timings, strict=True)]


def shuffled(rng: np.random.Generator, n_rows: int, n_tasks: int) -> np.ndarray:
    return rng.permuted(np.tile(np.arange(n_tasks), (n_rows, 1)), axis=1)


def call_each(module: object, name: str, line: salbsd.Instance, calls: list[tuple]) -> None:
    """Call one kernel of `operators` or of `reference` for each set of arguments."""
    kernel = getattr(module, name)
    if name == "repair":
        for _, _, _, unrepaired, _ in calls:
            kernel(line, unrepaired)
    elif name == "swap_mutation":
        for base, second, third, _, _ in calls:
            kernel(base, second, third)
    elif name == "single_swap":
        for base, second, third, _, _ in calls:
            kernel(base, second, third, 0)
    elif name == "crossover":
        for mutant, target, _, _, draws in calls:
            kernel(mutant, target, 0.5, draws=draws)
    else:
        for sequence, _, _, _, _ in calls:
            kernel(line, sequence)


def compare_with_twins(line: salbsd.Instance, repeats: int) -> float:
    """Print each kernel's time for one sequence beside its twin's, and return the least ratio.

    The twin gets lists, on which it is quickest. The compiled kernel gets the same lists, and then arrays.
    """
    rng = np.random.default_rng(0)
    parents = [operators.repair(line, shuffled(rng, N_CALLS, line.n_tasks)) for _ in range(3)]
    columns = [*parents, shuffled(rng, N_CALLS, line.n_tasks), rng.random((N_CALLS, line.n_tasks))]
    arrays = list(zip(*columns, strict=True))
    lists = list(zip(*(column.tolist() for column in columns), strict=True))

    print(f"| One sequence of {line.n_tasks} tasks | Twin, µs | On lists, µs | Ratio | On arrays, µs | Ratio |")
    print("| --- |" + " ---: |" * 5)
    ratios = []
    for name in ("repair", "swap_mutation", "single_swap", "crossover", "evaluate", "decode"):
        sides = [(reference, lists), (operators, lists), (operators, arrays)]
        works = [partial(call_each, module, name, line, calls) for module, calls in sides]
        twin, *compiled = (1e6 * seconds / N_CALLS for seconds in least_seconds(works, repeats))
        ratios += [twin / ours for ours in compiled]
        cells = "".join(f" {ours:.1f} | {twin / ours:.1f} |" for ours in compiled)
        print(f"| `{name}` | {twin:.1f} |{cells}", flush=True)
    return min(ratios)


def gdga_in_numpy(line: salbsd.Instance, seed: int) -> salbsd.Solution:
    """GDGA with the thesis' parameters, on the 2-D calls. Its replacements wait for the end of their generation."""
    rng = np.random.default_rng(seed)
    population = operators.repair(line, shuffled(rng, SIZE, line.n_tasks))
    values = operators.evaluate(line, population)
    for base, second, third in three_others(rng):
        mutants = operators.swap_mutation(population[base], population[second], population[third])
        trials = operators.repair(line, operators.crossover(mutants, population, 0.5, rng))
        trial_values = operators.evaluate(line, trials)
        better = trial_values < values
        population[better] = trials[better]
        values[better] = trial_values[better]
    return operators.decode(line, population[values.argmin()])


def three_others(rng: np.random.Generator) -> np.ndarray:
    """For each generation, three rows of members that differ from each other and from their column's own."""
    first, second, third = (rng.integers(1, SIZE - drawn, (MAX_ITER, SIZE)) for drawn in range(3))
    second += second >= first  # each skips those that were drawn before it
    third += third >= np.minimum(first, second)
    third += third >= np.maximum(first, second)
    return (np.stack([first, second, third], axis=1) + np.arange(SIZE)) % SIZE


def compare_with_numpy(folder: Path, repeats: int) -> float:
    """Print the time of GDGA in numpy beside the built-in one's, and return the geometric mean of their ratios."""
    print("\n| Graph | Tasks | GDGA in numpy, ms a run | Built in | Ratio |\n| --- |" + " ---: |" * 4)
    ratios = []
    for graph in thesis.GRAPHS:
        line = salbsd.read(thesis.middle_file(folder, graph, "0.50"))
        built_in = salbsd.GDGA(n_init=1, **thesis.FIXED_WORK)
        in_numpy, compiled = least_seconds([partial(gdga_in_numpy, line, 0), partial(built_in.fit, line)], repeats)
        ratios.append(in_numpy / compiled)
        print(f"| `{graph}` | {line.n_tasks} | {1000 * in_numpy:.0f} | {1000 * compiled:.1f} | {ratios[-1]:.1f} |")
    print(f"| Geometric mean | | | | **{geometric_mean(ratios):.1f}** |\n", flush=True)
    return geometric_mean(ratios)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", help="it holds the sets (default: SALBSD_INSTANCES)")
    parser.add_argument("--repeats", type=int, default=3, help="timings of each run, of which the quickest counts")
    args = parser.parse_args()
    folder = args.folder or instances.folder()

    over_twins = compare_with_twins(salbsd.read(thesis.middle_file(folder, "arc111", "0.50")), args.repeats)
    in_numpy = compare_with_numpy(folder, args.repeats)
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch) / "baseline"
        subprocess.run(["c++", "-O3", "-o", program, baselines.SOURCES / "thesis.cpp"], check=True)
        over_baseline = thesis.compare_with_baseline(folder, program, args.repeats)

    hybrid, gdga = over_baseline["hybrid"], over_baseline["gdga"]
    targets = [
        ("The slowest kernel, times as fast as its twin", over_twins, "at least 3", over_twins >= 3),
        ("GDGA in numpy, over the built-in one's time", in_numpy, "at most 6", in_numpy <= 6),
        ("`HybridDEPSO`, times as fast as the baseline", hybrid, "at least 4.5", hybrid >= 4.5),
        ("`GDGA`, times as fast as the baseline", gdga, "at least 5.8", gdga >= 5.8),
    ]
    print("\n| Ratio | Measured | Target | |\n| --- | ---: | --- | --- |")
    for title, ratio, target, is_met in targets:
        print(f"| {title} | {ratio:.2f} | {target} | {'met' if is_met else 'missed'} |")
    sys.exit(0 if all(is_met for *_, is_met in targets) else 1)


if __name__ == "__main__":
    main()
