"""`salbsd mend`: the fewest moves that make today's balance valid, with the stations that the work needs."""

from pathlib import Path
from typing import Any

import click

import salbsd
from salbsd import io
from salbsd.cli import options, today
from salbsd.cli.console import Console
from salbsd.cli.sheets import SheetRequest, sheet_options
from salbsd.io.goal import Resources
from salbsd.model import InputError
from salbsd.report.outputs import check_outputs


@click.command(cls=options.Command)
@options.files
@options.limits("The most stations in use.  [default: the file's limit, or as many as the work needs]")
@today.pins
@today.inserting
@options.option(
    options.GOAL, "--choices", is_flag=True, help="List how many moves it takes with a few more stations or workers."
)
@options.reading()
@options.search("Seconds to search.  [default: 10]", smooths=False)
@options.balance_options
@options.outputs
@sheet_options
def command(
    file: Path,
    balance: Path | None,
    pins: tuple[str, ...],
    insert_stations: bool,
    choices: bool,
    balance_options: tuple[str, ...],
    outputs: tuple[Path, ...],
    title: str | None,
    as_json: bool,
    sheets: SheetRequest,
    **reading: Any,
) -> None:
    """Make today's balance of the line in FILE valid with the fewest moves, as Mend does in the app.

    Unless a limit is set, it adds the stations and workers that the work needs. Today's balance, its pins and its move
    costs are read as for `salbsd rebalance`.

    The exit status is 0 for a balance, 1 for none, 2 for bad input and 130 after Ctrl-C.
    """
    options.check_balance_options(balance, balance_options)
    if choices:
        sheets.refuse("--choices lists several")
    if choices and outputs:
        raise InputError("--choices lists several balances, so it cannot go with --output. Choose one with --stations")
    parameters = today.search_parameters(reading)
    parameters["insert_stations"] = insert_stations
    parameters |= {name: reading.pop(name) for name in Resources._fields}
    check_outputs(outputs, filter(None, [file, balance, reading["arcs"]]))

    console = Console(as_json)
    loaded = console.acknowledge(io.load(file, **reading))
    asked = today.read_today(console, file, loaded, balance, balance_options, pins, staff_by_load=True)
    if choices:
        today.report_choices(console, salbsd.mend_choices(loaded.instance, asked, **parameters))
        return
    sheet_output = sheets.for_line(console, loaded.instance, has_before=True)
    result = salbsd.mend(loaded.instance, asked, **parameters)
    today.report_moves(console, result, outputs, sheet_output, title or loaded.instance.name)
