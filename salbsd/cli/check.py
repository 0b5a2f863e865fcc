"""`salbsd check`: judge a balance that was made by hand."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from salbsd import io
from salbsd.cli import options
from salbsd.cli.console import Console
from salbsd.cli.sheets import SheetRequest, sheet_options
from salbsd.cli.signals import finishing
from salbsd.cli.streams import NO_BALANCE
from salbsd.io.reading import load_to_judge
from salbsd.report import terminal
from salbsd.report.balance import BalanceReport
from salbsd.report.outputs import check_outputs


@click.command(cls=options.Command)
@options.files
@options.limits("The most stations that the balance may have. Alone, it sets the file's cycle time aside.")
@options.reading()
@options.balance_options
@options.outputs
@sheet_options
def command(
    file: Path,
    balance: Path | None,
    balance_options: tuple[str, ...],
    outputs: tuple[Path, ...],
    title: str | None,
    as_json: bool,
    sheets: SheetRequest,
    **reading: Any,
) -> None:
    """Judge a balance of the line in FILE: list each rule that it breaks, and give its measures.

    BALANCE is a table with Task and Station columns and perhaps Order, Workers, Leg or Side, such as a workbook from
    `solve` that has been edited, or JSON from `solve`. Without it, the Station column of FILE is judged.

    The exit status is 0 for a valid balance, 1 for one that breaks a rule, and 2 for bad input.
    """
    options.check_balance_options(balance, balance_options)
    check_outputs(outputs, filter(None, [file, balance, reading["arcs"]]), searched=False)
    console = Console(as_json)
    loaded = console.acknowledge(load_to_judge(file, **reading))
    solution = console.given_balance(file, loaded, balance, balance_options)
    if loaded.instance.cycle_time is None:
        console.warn("No cycle time is given (--cycle-time), so the highest load stands for it.")
    sheet_output = sheets.for_line(console, loaded.instance, has_before=False)

    with finishing(False, NO_BALANCE if solution.violations else 0):
        report = BalanceReport(solution, title=title)
        console.answer(partial(io.balance_summary, solution), partial(terminal.print_balance, report))
        writers = sheet_output.writers(console, report, outputs)
        console.write(list(writers), lambda path: writers[path](path))
