"""What the commands share that start from today's balance: reading it with its pins, and reporting the moves."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from salbsd import io
from salbsd.cli import options
from salbsd.cli.console import Console, on_terminal
from salbsd.cli.sheets import SheetOutput
from salbsd.cli.signals import finishing
from salbsd.cli.streams import NO_BALANCE
from salbsd.io.goal import TAKT
from salbsd.io.options import flag
from salbsd.io.reading import load_today
from salbsd.io.tables.grid.ids import Ids
from salbsd.io.today import carried_marks, today_of
from salbsd.model import InputError, Instance, Objective, Reason, Rebalancing, Result
from salbsd.model.errors import shown
from salbsd.report import terminal
from salbsd.report.balance import BalanceReport
from salbsd.report.choices import Choices, choices_summary

pins = options.option(
    options.GOAL, "--pin", "pins", multiple=True, metavar="TASKS", help="Tasks that must stay where they are: 10,20."
)
inserting = options.option(
    options.GOAL,
    "--insert-stations",
    is_flag=True,
    help="Let new stations open before and between today's. A task that stays in its station has not moved.",
)


def search_parameters(reading: dict[str, Any]) -> dict[str, Any]:
    """Take the search's options out of a command's, and add the defaults of the command line."""
    return {"n_jobs": -1, "verbose": on_terminal()} | options.take_search(reading)


def refuse_cycle_time(reading: dict[str, Any]) -> None:
    """Refuse the options that give a cycle time, since --max-moves is given."""
    for name in ("cycle_time", *TAKT):
        if reading[name] is not None:
            raise InputError(f"--max-moves seeks the shortest cycle time, so it cannot go with {flag(name)}")


def read_today(
    console: Console,
    file: Path,
    loaded: io.Loaded,
    balance: Path | None,
    balance_options: Sequence[str],
    pin_lists: Sequence[str],
    staff_by_load: bool = False,
) -> Rebalancing:
    """Read today's balance from its own file or else from the line's, with the pins and the move costs of both.

    `loaded` is the line's `file`, and `pin_lists` are the values of --pin. A station whose parallel workers are not
    given has one, or with `staff_by_load` as many as `salbsd check` and the app give it.
    """
    line = loaded.instance
    columns = carried_marks(line) if loaded.today.columns is None else loaded.today.columns
    if balance is not None:
        loaded = console.load_balance(balance, line, balance_options, load_today)
    else:
        loaded = replace(loaded, today=replace(loaded.today, columns=()))  # they are among `columns` already
    found = loaded.balance
    if found is None:
        raise InputError(
            loaded.balance_fault or f"{file} has no Station column: add one, or give today's balance as a second file"
        )
    if staff_by_load:
        workers = {k: found.workers[k] for k, tasks in enumerate(found.stations) if tasks}
        loaded = replace(loaded, today=replace(loaded.today, workers={**loaded.today.workers, **workers}))
    today, notes = today_of(loaded, columns)
    for note in notes:
        console.warn(note)
    return Rebalancing.check(line, today, _pinned_tasks(line, pin_lists))


def _pinned_tasks(line: Instance, pin_lists: Sequence[str]) -> list[int]:
    ids = Ids(line.task_names)
    tasks: list[int] = []
    for text in pin_lists:
        found = ids.references(text)
        if found.unknown:
            raise InputError(f"--pin: {ids.unknown(found.unknown[0])}")
        if found.from_number or not found.tasks:
            raise InputError(f"--pin: unknown task {shown(text)}")
        tasks += found.tasks
    return tasks


def report_moves(
    console: Console, result: Result, outputs: Sequence[Path], sheets: SheetOutput, title: str | None
) -> None:
    """Print a result with its moves, write its files, and exit with its status."""
    with finishing(result.interrupted, NO_BALANCE if result.solution is None else 0):
        report = BalanceReport.of(result, title=title)
        writers = sheets.writers(console, report, outputs)
        console.deliver(partial(io.result_summary, result), partial(_print, console, report), writers)


def report_choices(console: Console, results: Sequence[Result]) -> None:
    """Print the results of `salbsd.mend_choices`, and exit with their status."""
    first = results[0]
    with finishing(first.interrupted, NO_BALANCE if first.solution is None else 0):
        console.deliver(partial(choices_summary, results), partial(_print_choices, console, results), {})


def _print_choices(console: Console, results: Sequence[Result]) -> None:
    if results[0].solution is None:
        _print(console, BalanceReport.of(results[0]))
        return
    choices = Choices(results)
    terminal.print_choices(choices)
    flags = "--stations and --workers" if choices.has_crews else "--stations"
    console.tell(f"For a choice's moves and reports, give its {flags} in place of --choices.")


def _print(console: Console, report: BalanceReport) -> None:
    """Print the report, and then as flags the options with which the solver has found a balance."""
    terminal.print_balance(report)
    result = report.outcome
    asked = result.rebalancing
    flags_are_limits = result.objective is Objective.MOVES or (asked is not None and asked.max_moves is not None)
    offered = [option.as_flag() for option in Reason.joined(result.reason).options]
    if offered and flags_are_limits:  # otherwise --stations would change the goal
        console.tell(f"Try {' '.join(offered)}.")
