"""`salbsd solve`: balance a line."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from salbsd import io
from salbsd.cli import options
from salbsd.cli.console import Console, finishing, on_terminal
from salbsd.cli.options import FILE, OUTPUT, SEARCH, option
from salbsd.cli.rescue import Writer
from salbsd.cli.streams import NO_BALANCE
from salbsd.estimator import fit_to_answer, parse_setting, pose
from salbsd.io.goal import Limits
from salbsd.io.reading import load_to_judge
from salbsd.model import InputError, Instance, Result, Solution
from salbsd.model.phrases import counted, listing
from salbsd.model.times import Time
from salbsd.report import terminal
from salbsd.report.balance import BalanceReport
from salbsd.report.outputs import check_outputs, needs_balance, write_report
from salbsd.solver import methods
from salbsd.solver.goals import CERTIFIED, closes_before_tied_task


@click.command(cls=options.Command)
@click.argument("file", type=FILE)
@options.limits("Find the shortest cycle time with at most M stations; with a cycle time too, any such balance.")
@options.reading()
@option(
    SEARCH,
    "--method",
    "-m",
    type=click.Choice(methods.METHODS),
    default=methods.AUTO,
    metavar="NAME",
    help=f"{listing(methods.METHODS, 'or')}.  [default: auto, which also proves]",
)
@options.search("Seconds to search.  [default: 10; none for gdga, hybrid and priority]")
@option(SEARCH, "--set", "settings", multiple=True, metavar="NAME=VALUE", help="A parameter of the method: n_init=1.")
@option(SEARCH, "--start", type=FILE, metavar="BALANCE", help="Start from this balance.  [default: the one in FILE]")
@options.balance_options
@options.outputs
@option(OUTPUT, "--certificate", type=FILE, metavar="FILE", help="Save the proof of the bound as .json, for `verify`.")
def command(
    file: Path,
    method: str,
    settings: tuple[str, ...],
    start: Path | None,
    balance_options: tuple[str, ...],
    outputs: tuple[Path, ...],
    title: str | None,
    as_json: bool,
    certificate: Path | None,
    **reading: Any,
) -> None:
    """Balance the line in FILE: the fewest stations for a cycle time, or the shortest cycle time for --stations.

    With --max-parallel it finds the fewest workers, and with --workers their shortest cycle time.

    FILE is a table (CSV, TSV, xlsx, xls, ods), or an ALB, IN2, Martino-Pastor or JSON file. Ctrl-C ends the search,
    and still prints and writes the best balance.

    The exit status is 0 for a balance, 1 for none, 2 for bad input and 130 after Ctrl-C.
    """
    params = {"n_jobs": -1, "verbose": on_terminal()} | options.take_search(reading)
    # A method that has no threads, never smooths or never proves loses nothing by these.
    harmless: dict[str, Any] = {name: params.pop(name) for name in ("n_jobs", "verbose", "smooth") if name in params}
    harmless["certify"] = certificate is not None or any(path.suffix.lower() == ".json" for path in outputs)
    params |= dict(map(parse_setting, settings))
    estimator = methods.make_estimator(method, harmless, **params)
    if balance_options and start is None:
        raise InputError("--balance-option needs --start")
    if certificate is not None and certificate.suffix.lower() != ".json":
        raise InputError(f"cannot write {certificate}: the name of a certificate must end in .json")
    check_outputs([*outputs, *filter(None, [certificate])], filter(None, [file, start, reading["arcs"]]))

    console, limits = Console(as_json), options.given({name: reading.pop(name) for name in Limits._fields})
    loaded, too_short = _load(file, limits, reading)
    instance, before = console.acknowledge(loaded).instance, loaded.balance
    for column in loaded.today.columns or ():
        console.warn(f"{column.name} counts only in `salbsd rebalance`.")
    if start is not None:
        before = console.read_balance(start, instance, balance_options)
    elif loaded.balance_fault:
        console.warn(f"The search does not start from the file's balance. {loaded.balance_fault}")
    if too_short is None:
        pose(instance)  # so that a missing goal is the only message
        fit_to_answer(estimator, instance, **_start_from(before, method, console))
    else:
        estimator = methods.make_estimator(methods.AUTO, harmless | params, **limits, cycle_time=too_short)
        estimator.fit(instance)
    result = estimator.result_

    with finishing(result.interrupted, NO_BALANCE if result.solution is None else 0):
        report = BalanceReport(result.solution, result, before, title or instance.name)
        skipped = [path for path in outputs if result.solution is None and needs_balance(path)]
        console.skip(skipped, "there is no balance")
        files: dict[Path, Writer] = {}
        if certificate is not None and result.certificate is None:
            console.skip([certificate], _why_uncertified(instance))
        elif certificate is not None and result.certificate is not None:
            files[certificate] = partial(io.write, result.certificate)
        files |= {path: partial(write_report, report) for path in outputs if path not in skipped}
        console.deliver(partial(_summary, result, before), partial(terminal.print_balance, report), files)


def _load(file: Path, limits: dict[str, Any], reading: dict[str, Any]) -> tuple[io.Loaded, Time | None]:
    """The line; and the cycle time that was asked for with `limits`, if it is too short for a line to hold it."""
    if not limits:
        return io.load(file, **reading), None
    loaded = load_to_judge(file, **limits, **reading)
    cycle_time = loaded.instance.cycle_time
    if cycle_time is None or loaded.instance.fits_alone(cycle_time):
        return loaded, None
    line = loaded.instance.with_goal(None, *Limits(**limits))
    balance = loaded.balance and loaded.balance.replace(instance=line)
    return replace(loaded, instance=line, balance=balance), cycle_time


def _start_from(before: Solution | None, method: str, console: Console) -> dict[str, Solution]:
    """The argument of `fit` that starts it from the earlier balance, if it can."""
    if before is None:
        return {}
    if before.violations:
        fault = f"breaks {counted(len(before.violations), 'rule')} (see `salbsd check`)"
    elif method not in methods.TAKE_A_START:
        fault = f"is of no use to --method {method}"
    elif closes_before_tied_task(before):
        fault = "closes a station before a task with allowed stations, which only `salbsd rebalance` does"
    else:
        return {"initial_solution": before}
    console.warn(f"The earlier balance {fault}, so the search starts afresh, and the reports compare the two.")
    return {}


def _why_uncertified(instance: Instance) -> str:
    if beyond := sorted(instance.features - CERTIFIED):
        return f"a certificate cannot cover the line's {listing(beyond)}"
    return "no weights were found that prove the bound, and only those make a certificate"


def _summary(result: Result, before: Solution | None) -> dict[str, Any]:
    return io.result_summary(result) | {"before": None if before is None else io.balance_summary(before)}
