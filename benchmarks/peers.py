"""salbsd beside the thesis' algorithms, didppy and CP-SAT, at equal time on one thread: a table and a plot.

    python benchmarks/peers.py --best-known benchmarks/known/type1.csv

It needs SBF1 under SALBSD_INSTANCES. The sample is the ten graphs of 70 tasks and more, each at its middle cycle
time, with the four setup levels in turn. The peers come with the `bench` extra; their models are in `peer_models.py`.
"""

import argparse
import csv
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.metadata import version
from itertools import cycle
from multiprocessing import get_context
from pathlib import Path

import instances
from peer_models import Answer, solve_cabs, solve_cp_sat
from thesis import ALPHAS, GRAPHS, middle_file

import salbsd
from salbsd.report.palette import BACKWARD, FAULT, FORWARD, LINE, MUTED, RULE

Method = Callable[[salbsd.Instance, float], Answer]
EARLIEST = 0.001  # seconds; the plot's left edge


def answer_of(result: salbsd.Result) -> Answer:
    history = [(moment.elapsed, moment.best) for moment in result.history if moment.best is not None]
    return Answer(result.solution.stations, result.lower_bound, history)


def solve_salbsd(instance: salbsd.Instance, seconds: float) -> Answer:
    return answer_of(salbsd.solve(instance, seconds, random_state=0))


def solve_evolution(name: str, instance: salbsd.Instance, seconds: float) -> Answer:
    """Runs with the thesis' parameters, one after another until the time is up."""
    return answer_of(getattr(salbsd, name)(n_init=100_000, time_limit=seconds, random_state=0).fit(instance).result_)


METHODS: dict[str, tuple[Method, str, str]] = {  # each with its colour and dashes
    "salbsd.solve": (solve_salbsd, LINE, "-"),
    "GDGA": (partial(solve_evolution, "GDGA"), FORWARD, "-"),
    "HybridDEPSO": (partial(solve_evolution, "HybridDEPSO"), FAULT, "-."),
    "didppy CABS": (solve_cabs, BACKWARD, "--"),
    "CP-SAT, greedy start": (solve_cp_sat, MUTED, (0, (4, 1, 1, 1, 1, 1))),
}


def run(method: Method, paths: list[Path], seconds: float) -> list[Answer]:
    method(salbsd.datasets.mertens(), 0.05)  # imports are not timed
    answers = []
    for path in paths:
        instance = salbsd.read(path)
        answers.append(answer := method(instance, seconds))
        if answer.stations and (faults := salbsd.Solution(instance, answer.stations).violations):
            raise RuntimeError(f"{path}: {faults[0]}")
    return answers


def run_apart(method: Method, paths: list[Path], seconds: float) -> list[Answer]:
    """In a new process, since ortools and highspy each bring their own HiGHS and cannot share one."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(run, method, paths, seconds).result()


def print_table(names: list[str], answers: dict[str, list[Answer]], best_known: list[int] | None) -> None:
    columns = {"Instance": [*(f"`{name}`" for name in names), "Total", "Proven optimal (bold)"]}
    if best_known:
        columns["Best published"] = [*best_known, sum(best_known), ""]
    for method, runs in answers.items():
        counts = [len(answer.stations) if answer.stations else None for answer in runs]
        proven = [count == answer.lower_bound for count, answer in zip(counts, runs, strict=True)]
        cells = [f"**{count}**" if bold else count or "none" for count, bold in zip(counts, proven, strict=True)]
        columns[method] = [*cells, sum(counts) if all(counts) else "", sum(proven)]
    for row in (columns, ["---", *["---:"] * (len(columns) - 1)], *zip(*columns.values(), strict=True)):
        print("| " + " | ".join(map(str, row)) + " |")


def totals_over_time(runs: list[Answer], seconds: float) -> tuple[list[float], list[int]]:
    """The sum of the best balances, from the moment when every line has one. A late balance counts at the limit."""
    if not all(answer.history for answer in runs):
        return [], []
    histories = [[(min(at, seconds), count) for at, count in answer.history] for answer in runs]
    start = max(EARLIEST, *(min(history)[0] for history in histories))
    moments = sorted({max(at, start) for history in histories for at, _ in history} | {max(seconds, start)})
    return moments, [sum(min(n for at, n in history if at <= moment) for history in histories) for moment in moments]


def draw(answers: dict[str, list[Answer]], best_known: list[int] | None, seconds: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((8, 4.2), layout="constrained")
    ax = figure.subplots()
    for name, runs in answers.items():
        moments, totals = totals_over_time(runs, seconds)
        _, colour, dashes = METHODS[name]
        label = f"{name}: {totals[-1] if totals else 'not every line'}"
        ax.step(moments, totals, where="post", color=colour, linestyle=dashes, linewidth=2, label=label)
    if best_known:
        ax.axhline(
            sum(best_known), color="black", linestyle=":", linewidth=1, label=f"Best published: {sum(best_known)}"
        )
    ax.set(xscale="log", xlim=(EARLIEST, 1.1 * seconds), xlabel="Seconds for each line, one thread")
    ax.set_ylabel(f"Stations in all {len(GRAPHS)} lines (fewer is better)")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.grid(color=RULE)
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right upper", frameon=False, title=f"After {seconds:g} s", alignment="left")
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", help="it holds the sets (default: SALBSD_INSTANCES)")
    parser.add_argument("--time-limit", type=float, default=3, help="seconds for each line and method (default: 3)")
    parser.add_argument("--best-known", type=Path, help="a CSV with the columns instance and best_upper")
    parser.add_argument("--plot", type=Path, default=Path(__file__).resolve().parents[1] / "docs/images/peers.png")
    arguments = parser.parse_args()
    arguments.folder = arguments.folder or instances.folder()

    paths = [middle_file(arguments.folder, graph, alpha) for graph, alpha in zip(GRAPHS, cycle(ALPHAS))]
    names, best_known = [f"{path.parent.name}/{path.stem}" for path in paths], None
    if arguments.best_known:
        with arguments.best_known.open(encoding="utf-8", newline="") as file:
            published = {row["instance"]: int(row["best_upper"]) for row in csv.DictReader(file)}
        best_known = [published[name] for name in names]
    print(f"{arguments.time_limit:g} s a line; didppy {version('didppy')}, OR-Tools {version('ortools')}.\n")
    answers = {name: run_apart(method, paths, arguments.time_limit) for name, (method, _, _) in METHODS.items()}
    print_table(names, answers, best_known)
    draw(answers, best_known, arguments.time_limit, arguments.plot)


if __name__ == "__main__":
    main()
