"""`salbsd sequence`: the order in which to build the models."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from salbsd.cli import options, running
from salbsd.cli.console import Console, on_terminal
from salbsd.cli.options import GOAL, SEARCH, option
from salbsd.cli.signals import finishing
from salbsd.io.goal import Setting
from salbsd.io.tables.columns.switches import demand_of, parse_mix
from salbsd.model import Instance
from salbsd.output import sequence_models
from salbsd.report.output import OrderReport
from salbsd.report.output_files import print_output, write_output


@click.command(cls=options.Command)
@options.files
@option(GOAL, "--pieces", metavar="MODEL=N,...", help="The pieces to order: City=30,Cargo=10.  [default: the mix]")
@running.window
@option(SEARCH, "--time-limit", "-t", type=float, default=10, metavar="S", help="Seconds to search.  [default: 10]")
@running.seed
@options.reading()
@options.balance_options
@running.outputs
def command(
    file: Path,
    balance: Path | None,
    pieces: str | None,
    window: float | None,
    time_limit: float,
    random_state: int,
    balance_options: tuple[str, ...],
    outputs: tuple[Path, ...],
    title: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Find the order of the models that leaves the least work undone on the paced line in FILE.

    The balance is the Station column of FILE, or BALANCE as for `check`. Its stations may be overloaded.

    The exit status is 0 for an order, 2 for bad input and 130 after Ctrl-C.
    """
    console = Console(as_json)
    solution, _ = running.load(console, file, balance, balance_options, outputs, reading)
    demand = _demand(pieces, solution.instance)
    order = sequence_models(solution, demand, window, time_limit, random_state=random_state, verbose=on_terminal())
    report = OrderReport(order)
    with finishing(order.interrupted, 0):
        files = dict.fromkeys(outputs, partial(write_output, report, title))
        console.deliver(report.summary, partial(print_output, report), files)


def _demand(pieces: str | None, line: Instance) -> dict[str, Any] | None:
    """Read --pieces. Without it, a mix in whole pieces is ordered as it stands, and any other in its least numbers."""
    if pieces is not None:
        return {name: demand_of(name, given) for name, given in parse_mix(Setting(pieces, "--pieces")).items()}
    is_in_pieces = line.models and all(isinstance(demand, int) for demand in line.mix.values())
    return dict(line.mix) if is_in_pieces else None
