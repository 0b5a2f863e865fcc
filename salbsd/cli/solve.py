"""`salbsd solve`: balance a line."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

import salbsd
from salbsd import io
from salbsd.cli import options, today
from salbsd.cli.console import Console
from salbsd.cli.options import FILE, GOAL, OUTPUT, SEARCH, option
from salbsd.cli.rescue import Writer
from salbsd.cli.sheets import SheetOutput, SheetRequest, sheet_options
from salbsd.cli.signals import finishing
from salbsd.cli.streams import NO_BALANCE
from salbsd.estimator import fit_to_answer, parse_setting, pose
from salbsd.io.goal import Resources
from salbsd.io.reading import load_to_judge
from salbsd.model import InputError, Instance, Result, Solution
from salbsd.model.phrases import counted, listing
from salbsd.model.times import Time
from salbsd.report import terminal
from salbsd.report.balance import BalanceReport
from salbsd.report.outputs import check_outputs
from salbsd.solver import methods
from salbsd.solver.goals import CERTIFIED, closes_before_tied_task

_CLOSES = "closes a station before a task with allowed stations"


@click.command(cls=options.Command)
@click.argument("file", type=FILE)
@options.limits("Find the shortest cycle time with at most M stations; with a cycle time too, any such balance.")
@option(GOAL, "--keep-pins", is_flag=True, help="Keep the tasks of the column Pinned where they are, as the app does.")
@today.pins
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
@sheet_options
def command(
    file: Path,
    keep_pins: bool,
    pins: tuple[str, ...],
    method: str,
    settings: tuple[str, ...],
    start: Path | None,
    balance_options: tuple[str, ...],
    outputs: tuple[Path, ...],
    title: str | None,
    as_json: bool,
    certificate: Path | None,
    sheets: SheetRequest,
    **reading: Any,
) -> None:
    """Balance the line in FILE: the fewest stations for a cycle time, or the shortest cycle time for --stations.

    With --max-parallel it finds the fewest workers, and with --workers their shortest cycle time. With
    --keep-pins or --pin, the pinned tasks stay in their stations, and any other station may close.

    FILE is a table (CSV, TSV, xlsx, xls, ods), or an ALB, IN2, Martino-Pastor or JSON file. Ctrl-C ends the search,
    and still prints and writes the best balance.

    The exit status is 0 for a balance, 1 for none, 2 for bad input and 130 after Ctrl-C.
    """
    optional, parameters = _parameters(settings, reading, certify=_wants_certificate(certificate, outputs))
    estimator = methods.make_estimator(method, optional, **parameters)
    keep_pins = keep_pins or bool(pins)
    if keep_pins and method != methods.AUTO:
        raise InputError(f"--method {method} cannot keep pins. Leave --method out")
    if balance_options and start is None:
        raise InputError("--balance-option needs --start")
    if certificate is not None and certificate.suffix.lower() != ".json":
        raise InputError(f"cannot write {certificate}: the name of a certificate must end in .json")
    check_outputs([*outputs, *filter(None, [certificate])], filter(None, [file, start, reading["arcs"]]))

    console = Console(as_json)
    limits = options.given({name: reading.pop(name) for name in Resources._fields})
    loaded, too_short = _load(file, limits, reading)
    line = console.acknowledge(loaded).instance
    if too_short is not None:  # only `salbsd.solve` can ask for such a cycle time
        estimator = methods.make_estimator(methods.AUTO, optional | parameters, **limits, cycle_time=too_short)

    if keep_pins:
        asked = today.read_today(console, file, loaded, start, balance_options, pins, staff_by_load=True)
        before: Solution | None = asked.before
        sheet_output = sheets.for_line(console, line, has_before=True)
        result = salbsd.solve(line, today=asked, **estimator.get_params())
    else:
        before = _earlier_balance(console, loaded, start, balance_options)
        sheet_output = sheets.for_line(console, line, has_before=before is not None)
        result = _solve(console, estimator, method, line, before if too_short is None else None, start is not None)
    report = BalanceReport(result.solution, result, before, title or line.name)
    _report(console, report, line, outputs, sheet_output, certificate)


def _wants_certificate(certificate: Path | None, outputs: tuple[Path, ...]) -> bool:
    return certificate is not None or any(path.suffix.lower() == ".json" for path in outputs)


def _parameters(
    settings: tuple[str, ...], reading: dict[str, Any], certify: bool
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Take the search's options out of `reading`. Return those that a method may pass over, and the others with --set.

    A method that has no threads, never smooths or never proves loses nothing by the first.
    """
    parameters = today.search_parameters(reading)
    optional: dict[str, Any] = {"certify": certify}
    for name in ("n_jobs", "verbose", "smooth"):
        if name in parameters:
            optional[name] = parameters.pop(name)
    parameters |= dict(map(parse_setting, settings))
    return optional, parameters


def _load(file: Path, limits: dict[str, Any], reading: dict[str, Any]) -> tuple[io.Loaded, Time | None]:
    """Read the line. If its cycle time comes with `limits` and is too short for some task alone, return that apart.

    The task may still fit beside others, so that question goes to the solver, on the line without a cycle time.
    """
    if not limits:
        return io.load(file, **reading), None
    loaded = load_to_judge(file, **limits, **reading)
    cycle_time = loaded.instance.cycle_time
    if cycle_time is None or loaded.instance.fits_alone(cycle_time):
        return loaded, None
    line = loaded.instance.with_goal(None, *Resources(**limits))
    balance = None if loaded.balance is None else loaded.balance.replace(instance=line)
    return replace(loaded, instance=line, balance=balance), cycle_time


def _earlier_balance(
    console: Console, loaded: io.Loaded, start: Path | None, balance_options: tuple[str, ...]
) -> Solution | None:
    """Read the balance of --start or else of the line's file, without its pins, and say what is left unused."""
    for column in loaded.today.columns or ():
        also = ", or with --keep-pins" if column.kind == "pinned" else ""
        console.warn(f"{column.name} counts only in `salbsd rebalance`, `improve` and `mend`{also}.")
    if start is not None:
        return console.read_balance(start, loaded.instance, balance_options)
    if loaded.balance_fault:
        console.warn(f"The search does not start from the file's balance. {loaded.balance_fault}")
    return loaded.balance


def _solve(
    console: Console, estimator: Any, method: str, line: Instance, before: Solution | None, is_asked: bool
) -> Result:
    """Run the estimator, from the earlier balance if it can start there. `is_asked` says that --start gave it."""
    pose(line)  # so that a missing goal is the only message
    if before is not None and method == methods.AUTO and not before.violations and closes_before_tied_task(before):
        console.warn(f"The earlier balance {_CLOSES}, so any station may close, and is then not counted.")
        return salbsd.solve(line, today=before, **estimator.get_params())
    obstacle = None if before is None else _why_no_start(before, method, is_asked)
    if obstacle is not None:
        console.warn(f"The earlier balance {obstacle}, so the search starts afresh, and the reports compare the two.")
    if before is None or obstacle is not None:
        fit_to_answer(estimator, line)
    else:
        fit_to_answer(estimator, line, initial_solution=before)
    return estimator.result_


def _why_no_start(before: Solution, method: str, is_asked: bool) -> str | None:
    if before.violations:
        return f"breaks {counted(len(before.violations), 'rule')} (see `salbsd check`)"
    if method not in methods.TAKE_A_START:
        return f"is of no use to --method {method}"
    if method in methods.RANDOM_UNLESS_ASKED and not is_asked:
        return f"is a start for --method {method} only when given as --start"
    if closes_before_tied_task(before):
        return f"{_CLOSES}, which --method {method} cannot do"
    return None


def _report(
    console: Console,
    report: BalanceReport,
    line: Instance,
    outputs: tuple[Path, ...],
    sheets: SheetOutput,
    certificate: Path | None,
) -> None:
    """Print the result, write its files, and exit with its status."""
    result = report.outcome
    with finishing(result.interrupted, NO_BALANCE if result.solution is None else 0):
        writers = sheets.writers(console, report, outputs)
        files: dict[Path, Writer] = {}
        if certificate is not None:
            if result.certificate is None:
                console.skip([certificate], _why_uncertified(line, result))
            else:
                files[certificate] = partial(io.write, result.certificate)
        files |= writers
        console.deliver(partial(_summary, result, report.before), partial(terminal.print_balance, report), files)


def _why_uncertified(line: Instance, result: Result) -> str:
    uncovered = sorted(line.features - CERTIFIED)
    if uncovered:
        return f"a certificate cannot cover the line's {listing(uncovered)}"
    if result.rebalancing is not None:
        return "a certificate cannot cover pins or closed stations"
    return "no weights were found that prove the bound, and only those make a certificate"


def _summary(result: Result, before: Solution | None) -> dict[str, Any]:
    """Make the object that --json prints. That of a result with moves has the earlier balance already."""
    summary = io.result_summary(result)
    if "before" not in summary:
        summary["before"] = None if before is None else io.balance_summary(before)
    return summary
