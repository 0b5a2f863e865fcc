"""`salbsd rebalance`: the fewest moves from today's balance, or what some moves buy."""

from functools import partial
from pathlib import Path
from typing import Any

import click

import salbsd
from salbsd import io
from salbsd.cli import options, today
from salbsd.cli.console import Console
from salbsd.cli.options import GOAL, option
from salbsd.cli.sheets import SheetRequest, sheet_options
from salbsd.cli.sweep import answer_curve
from salbsd.io.goal import Resources
from salbsd.io.reading import load_to_judge
from salbsd.report.move_curve import MoveCurve
from salbsd.report.outputs import check_outputs


@click.command(cls=options.Command)
@options.files
@options.limits("The most stations in use.  [default: the file's limit, or as many as today]")
@option(
    GOAL,
    "--max-moves",
    callback=partial(options.counts, least=0),
    metavar="N",
    help="Find the shortest cycle time within N moves. A range such as 0-10 gives the curve.",
)
@today.pins
@today.inserting
@options.reading()
@options.search("Seconds to search; for a curve, for each point.  [default: 10]", smooths=False)
@options.balance_options
@options.outputs
@sheet_options
def command(
    file: Path,
    balance: Path | None,
    max_moves: list[int] | None,
    pins: tuple[str, ...],
    insert_stations: bool,
    balance_options: tuple[str, ...],
    outputs: tuple[Path, ...],
    title: str | None,
    as_json: bool,
    sheets: SheetRequest,
    **reading: Any,
) -> None:
    """Change today's balance of the line in FILE as little as possible, so that it keeps the cycle time.

    Today's balance is the Station column of FILE; or BALANCE, which is a table with Task and Station columns, or a
    workbook or JSON that salbsd wrote. It may break any rule. A task that it lacks is new, and placing it is no move.
    The columns Pinned and Move cost say which tasks must stay, and what the others cost to move.

    The exit status is 0 for a balance, 1 for none, 2 for bad input and 130 after Ctrl-C.
    """
    options.check_balance_options(balance, balance_options)
    if max_moves:
        today.refuse_cycle_time(reading)
    parameters = today.search_parameters(reading)
    parameters["insert_stations"] = insert_stations
    parameters |= {name: reading.pop(name) for name in Resources._fields}
    is_curve = max_moves is not None and len(max_moves) > 1
    if is_curve:
        sheets.refuse("a range of moves gives several")
    check_outputs(outputs, filter(None, [file, balance, reading["arcs"]]), searched=not is_curve)

    console = Console(as_json)
    load = load_to_judge if max_moves else io.load  # with moves, the file's cycle time need not fit its tasks
    loaded = console.acknowledge(load(file, **reading))
    line = loaded.instance
    asked = today.read_today(console, file, loaded, balance, balance_options, pins)
    if is_curve:
        sweep = salbsd.sweep(line, today=asked, max_moves=max_moves, **parameters)
        answer_curve(console, MoveCurve(sweep, title or line.name), outputs)
        return
    sheet_output = sheets.for_line(console, line, has_before=True)
    result = salbsd.rebalance(line, asked, max_moves=max_moves[0] if max_moves else None, **parameters)
    today.report_moves(console, result, outputs, sheet_output, title or line.name)
