"""`salbsd rebalance`: the fewest moves from today's balance, or what some moves buy."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

import salbsd
from salbsd import io
from salbsd.cli import options
from salbsd.cli.console import Console, finishing, on_terminal
from salbsd.cli.options import FILE, GOAL, option
from salbsd.cli.streams import NO_BALANCE
from salbsd.cli.sweep import answer_curve
from salbsd.io.goal import TAKT, Limits
from salbsd.io.options import flag
from salbsd.io.reading import load_to_judge, load_today
from salbsd.io.tables.grid.ids import Ids
from salbsd.io.today import carried_marks, today_of
from salbsd.model import InputError, Instance, Rebalancing
from salbsd.model.errors import shown
from salbsd.report import terminal
from salbsd.report.balance import BalanceReport
from salbsd.report.move_curve import MoveCurve
from salbsd.report.outputs import check_outputs, needs_balance, write_report


@click.command(cls=options.Command)
@click.argument("file", type=FILE)
@click.argument("balance", type=FILE, required=False)
@options.limits("The most stations in use.  [default: the file's limit, or as many as today]")
@option(
    GOAL,
    "--max-moves",
    callback=partial(options.counts, least=0),
    metavar="N",
    help="Find the shortest cycle time within N moves. A range such as 0-10 gives the curve.",
)
@option(GOAL, "--pin", "pins", multiple=True, metavar="TASKS", help="Tasks that must stay where they are: 10,20.")
@options.reading()
@options.search("Seconds to search; for a curve, for each point.  [default: 10]", smooths=False)
@options.balance_options
@options.outputs
def command(
    file: Path,
    balance: Path | None,
    max_moves: list[int] | None,
    pins: tuple[str, ...],
    balance_options: tuple[str, ...],
    outputs: tuple[Path, ...],
    title: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Change today's balance of the line in FILE as little as possible, so that it keeps the cycle time.

    Today's balance is the Station column of FILE; or BALANCE, which is a table with Task and Station columns, or a
    workbook or JSON that salbsd wrote. It may break any rule. A task that it lacks is new, and placing it is no move.
    The columns Pinned and Move cost say which tasks must stay, and what the others cost to move.

    The exit status is 0 for a balance, 1 for none, 2 for bad input and 130 after Ctrl-C.
    """
    if balance_options and balance is None:
        raise InputError("--balance-option needs a BALANCE file")
    if max_moves and (given := [name for name in ("cycle_time", *TAKT) if reading[name] is not None]):
        raise InputError(f"--max-moves seeks the shortest cycle time, so it cannot go with {flag(given[0])}")
    params: dict[str, Any] = {"n_jobs": -1, "verbose": on_terminal()} | options.take_search(reading)
    params |= {name: reading.pop(name) for name in Limits._fields}
    is_curve = max_moves is not None and len(max_moves) > 1
    check_outputs(outputs, filter(None, [file, balance, reading["arcs"]]), searched=not is_curve)

    console = Console(as_json)
    loaded = (load_to_judge if max_moves else io.load)(file, **reading)
    line, today = loaded.instance, _today(console, file, loaded, balance, balance_options)
    params["pinned"] = _pinned(line, pins)
    if is_curve:
        sweep = salbsd.sweep(line, today=today, max_moves=max_moves, **params)
        answer_curve(console, MoveCurve(sweep, title or line.name), outputs)
        return
    result = salbsd.rebalance(line, today, max_moves=max_moves[0] if max_moves else None, **params)

    with finishing(result.interrupted, NO_BALANCE if result.solution is None else 0):
        report = BalanceReport.of(result, title=title or line.name)
        skipped = [path for path in outputs if result.solution is None and needs_balance(path)]
        console.skip(skipped, "there is no balance")
        files = {path: partial(write_report, report) for path in outputs if path not in skipped}
        console.deliver(partial(io.result_summary, result), partial(terminal.print_balance, report), files)


def _today(
    console: Console, file: Path, loaded: io.Loaded, path: Path | None, settings: tuple[str, ...]
) -> Rebalancing:
    console.acknowledge(loaded)
    own = carried_marks(loaded.instance) if loaded.today.columns is None else loaded.today.columns
    if path is not None:
        loaded = console.load_balance(path, loaded.instance, settings, load_today)
    elif loaded.balance is None:
        raise InputError(
            loaded.balance_fault or f"{file} has no Station column: add one, or give today's balance as a second file"
        )
    else:
        loaded = replace(loaded, today=replace(loaded.today, columns=()))
    today, notes = today_of(loaded, own)
    for note in notes:
        console.warn(note)
    return today


def _pinned(line: Instance, texts: tuple[str, ...]) -> list[int]:
    ids, tasks = Ids(line.task_names), []
    for text in texts:
        found = ids.references(text)
        if found.unknown:
            raise InputError(f"--pin: {ids.unknown(found.unknown[0])}")
        if found.from_number or not found.tasks:
            raise InputError(f"--pin: unknown task {shown(text)}")
        tasks += found.tasks
    return tasks
