"""`salbsd improve`: the best balance, with the fewest moves from today's."""

from pathlib import Path
from typing import Any

import click

import salbsd
from salbsd import io
from salbsd.cli import options, today
from salbsd.cli.console import Console
from salbsd.cli.options import GOAL, option
from salbsd.cli.sheets import SheetRequest, sheet_options
from salbsd.io.goal import Resources
from salbsd.io.reading import load_to_judge
from salbsd.report.outputs import check_outputs


@click.command(cls=options.Command)
@options.files
@options.limits("Find the shortest cycle time with at most M stations.")
@option(GOAL, "--max-moves", type=click.IntRange(0), metavar="N", help="Find the shortest cycle time within N moves.")
@today.pins
@today.inserting
@options.reading()
@options.search("Seconds to search.  [default: 10]", smooths=False)
@options.balance_options
@options.outputs
@sheet_options
def command(
    file: Path,
    balance: Path | None,
    max_moves: int | None,
    pins: tuple[str, ...],
    insert_stations: bool,
    balance_options: tuple[str, ...],
    outputs: tuple[Path, ...],
    title: str | None,
    as_json: bool,
    sheets: SheetRequest,
    **reading: Any,
) -> None:
    """Find the best balance of the line in FILE, and reach it from today's with the fewest moves.

    This is Improve in the app. The goal is that of `salbsd solve`. Today's balance, its pins and its move costs are
    read as for `salbsd rebalance`.

    The exit status is 0 for a balance, 1 for none, 2 for bad input and 130 after Ctrl-C.
    """
    options.check_balance_options(balance, balance_options)
    if max_moves is not None:
        today.refuse_cycle_time(reading)
    parameters = today.search_parameters(reading)
    parameters["insert_stations"] = insert_stations
    check_outputs(outputs, filter(None, [file, balance, reading["arcs"]]))

    console = Console(as_json)
    if max_moves is None:
        loaded = io.load(file, **reading)
    else:  # the file's cycle time is set aside, so it need not fit the tasks
        parameters |= {name: reading.pop(name) for name in Resources._fields}
        loaded = load_to_judge(file, **reading)
    console.acknowledge(loaded)
    asked = today.read_today(console, file, loaded, balance, balance_options, pins, staff_by_load=True)
    sheet_output = sheets.for_line(console, loaded.instance, has_before=True)
    result = salbsd.improve(loaded.instance, asked, max_moves=max_moves, **parameters)
    today.report_moves(console, result, outputs, sheet_output, title or loaded.instance.name)
