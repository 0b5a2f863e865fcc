"""salbsd bench: run methods over a folder of instances, and print the tables."""

import sys
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import click
from rich.cells import cell_len

from salbsd import study
from salbsd.cli.options import all_of, reading
from salbsd.cli.rescue import rescue
from salbsd.cli.streams import INTERRUPTED, NO_BALANCE, printing, say
from salbsd.estimator import parse_setting
from salbsd.io.atomic import check_writable
from salbsd.io.options import FEATURES
from salbsd.model import InputError
from salbsd.model.phrases import counted
from salbsd.report import terminal
from salbsd.report.text import printable
from salbsd.solver.methods import METHODS
from salbsd.study.best_known import match_names, read_best_known
from salbsd.study.methods import configure
from salbsd.study.profile import check_profile_path, save_profile
from salbsd.study.runner import MOST_SEEDS
from salbsd.study.sources import find_sources
from salbsd.study.table import WIDTH

FORMATS = {"text": study.Table.to_text, "markdown": study.Table.to_markdown, "latex": study.Table.to_latex}
MOST_FAILURES_SHOWN = 5


study_options = all_of(  # those that `bench` and `tune` share
    click.option("--seeds", "n_seeds", type=click.IntRange(1, MOST_SEEDS), default=1, metavar="N",
                 help="Runs of each method on each instance.  [default: 1]"),
    click.option("--seed", "first_seed", type=click.IntRange(0), default=0, metavar="N",
                 help="The first seed.  [default: 0]"),
    click.option("--jobs", "-j", "n_jobs", type=int, default=-1, metavar="N",
                 help="Worker processes.  [default: all cores]"),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed scheduler's workers."),
    click.option("--retry-failed", is_flag=True, help="Make again the runs that are recorded as failed."),
    click.option("--cycle-time", metavar="TIME", help="The cycle time, in place of each file's."),
    click.option("--stations", "n_stations", type=int, metavar="M",
                 help="Find the shortest cycle time with at most M stations."),
    click.option("--workers", "n_workers", type=int, metavar="W", help="The same, with at most W workers."),
    reading(*FEATURES),
    click.option("--format", "style", type=click.Choice(list(FORMATS)), default="text", show_default=True,
                 help="How to print the tables."),
)  # fmt: skip


def take_reading(options: dict[str, Any]) -> dict[str, Any]:
    """Take the options for reading the files out of `study_options`."""
    return {name: options.pop(name) for name in ("cycle_time", "n_stations", "n_workers", *FEATURES)}


def print_tables(tables: Iterable[study.Table], style: str) -> None:
    """Print a study's tables in one of `FORMATS`."""
    with printing():
        if style == "text" and sys.stdout is not None and sys.stdout.isatty():
            _fit_to_terminal(tables)
        else:
            click.echo("\n\n".join(map(FORMATS[style], tables)))


def _fit_to_terminal(tables: Iterable[study.Table]) -> None:
    """Print tables as text, and one that is too wide for the terminal as a paragraph for each row."""
    out = terminal.console()
    for number, table in enumerate(tables):
        if number > 0:
            out.print()
        out.print(printable(table.title), end="\n\n")
        if max(map(cell_len, table.lines())) <= out.width:
            out.print("\n".join(table.lines()))
        else:
            headings, *rows = table.cells()
            terminal.print_records(out, headings, rows)
        if table.note:
            out.print(f"\n{printable(table.note)}", width=min(out.width, WIDTH))


@click.command("bench")
@click.argument("folders", metavar="FOLDER...", nargs=-1)
@click.option(
    "--method",
    "-m",
    "methods",
    multiple=True,
    metavar="METHOD",
    help=f"One of {', '.join(METHODS)}, perhaps with parameters: gdga:population_size=20,accept_ties=true. "
    "Repeat it for more.  [default: gdga and hybrid]",
)
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="A parameter for each method that has it.")
@click.option("--time-limit", type=float, metavar="S", help="Seconds for each run.")
@click.option("--output", "-o", default="results.csv", show_default=True, metavar="CSV", help="The results file.")
@study_options
@click.option("--best-known", metavar="CSV", help="Compare with the best known values in this file.")
@click.option("--best-known-column", metavar="HEADING", help="Its column of values.")
@click.option("--by-instance", is_flag=True, help="Also print the best, mean and spread of the seeds on each instance.")
@click.option("--profile", metavar="FILE", help="Save the performance profiles as .png, .svg or .pdf.")
@click.option("--tables", "saved", metavar="CSV", help="Run nothing, and print the tables of all rows of this file.")
def command(
    folders: tuple[str, ...],
    methods: tuple[str, ...],
    settings: tuple[str, ...],
    time_limit: float | None,
    output: str,
    n_seeds: int,
    first_seed: int,
    style: str,
    best_known: str | None,
    best_known_column: str | None,
    profile: str | None,
    saved: str | None,
    by_instance: bool = False,
    **how: Any,
) -> None:
    """Run methods over the instances in folders and their subfolders, and print the tables.

    Each run is checked and added to the results file at once. Started again, the command makes only the runs that
    the file lacks.
    """
    if bool(folders) == (saved is not None):
        raise click.UsageError("give either a FOLDER to run, or --tables with a results file")
    if saved is not None and (methods or settings or time_limit is not None):
        raise click.UsageError("--tables shows all rows of the file, and takes no methods or parameters")
    if best_known_column is not None and best_known is None:
        raise click.UsageError("--best-known-column needs --best-known")
    known = None if best_known is None else read_best_known(best_known, best_known_column)
    if profile is not None:
        check_profile_path(profile)
        check_writable(profile, [saved or output])

    start = time.perf_counter()
    options = take_reading(how)
    if saved is not None:
        results = study.load(saved)
    else:
        shared = dict(map(parse_setting, settings))
        if time_limit is not None:
            shared["time_limit"] = time_limit
        estimators = configure(methods or ("gdga", "hybrid"), shared)
        sources = find_sources(folders, options, [path for path in (output, best_known) if path])
        if known is not None:
            match_names([source.name for source in sources], known)  # so that a mismatch shows before the runs
        seeds = range(first_seed, first_seed + n_seeds)
        results = study.run(sources, estimators, output, seeds=seeds, verbose=True, **how)  # type: ignore[arg-type]
    _tell(results, Path(saved or output), None if saved else time.perf_counter() - start)
    if results.interrupted:
        sys.exit(INTERRUPTED)
    if all(row.value is None for row in results):
        say("No run has a balance.")
        sys.exit(NO_BALANCE)

    print_tables(_tables(results, known, by_instance), style)
    if profile is not None:
        _save_profile(results, Path(profile))


def _tables(results: study.Results, best_known: dict[str, float] | None, by_instance: bool) -> list[study.Table]:
    """Return the summary, and the thesis' figures, the comparison and the tests where there are any."""
    tables = [study.summary(results)]
    quoted = study.thesis_results(results)
    if quoted.rows:
        tables.append(quoted)
    if by_instance:
        tables.append(study.by_instance(results))
    if best_known is not None:
        tables.append(study.compare(results, best_known))
    tests = study.wilcoxon(results)
    if tests.rows:
        tables.append(tests)
    return tables


def _save_profile(results: study.Results, path: Path) -> None:
    """Save the performance profiles, under another name if need be."""
    try:
        warnings = save_profile(results, path)
    except InputError as error:
        rescued = rescue(path, partial(save_profile, results), reserved=())
        if rescued is None:
            raise
        for warning in rescued.warnings:
            say(warning)
        raise InputError(f"{error}. It is saved as {rescued.path} instead.") from None
    for message in (*warnings, f"Wrote {path}."):
        say(message)


def _tell(results: study.Results, path: Path, seconds: float | None) -> None:
    """Say what the study did, and what failed. `seconds` is None if the rows were only read."""
    for note in results.notes:
        say(note)
    causes = list(dict.fromkeys((row.instance, row.error) for row in results.failures))
    for instance, error in causes[:MOST_FAILURES_SHOWN]:
        say(f"Failed on {instance}: {error}")
    if len(causes) > MOST_FAILURES_SHOWN:
        say("The other failures are in the error column.")
    made = "" if seconds is None else f" ({len(results) - results.n_reused} new, in {seconds:.1f} s)"
    failed = f", {len(results.failures)} of them failed" if results.failures else ""
    say(f"{path}: {counted(len(results), 'run')}{made}{failed}.")
    if results.interrupted:
        say(f"Interrupted with {counted(results.n_missing, 'run')} to go. The same command goes on from here.")
