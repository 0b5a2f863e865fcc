"""`salbsd simulate`: what a balance will make."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import click

from salbsd.cli import options, running
from salbsd.cli.console import Console, on_terminal
from salbsd.cli.options import GOAL, SEARCH, option
from salbsd.cli.signals import finishing
from salbsd.cli.streams import NO_BALANCE
from salbsd.model.errors import shown
from salbsd.model.station_names import split_names
from salbsd.output import outlook, simulate
from salbsd.report.output import OutputReport, shift_of
from salbsd.report.output_files import print_output, write_output


def _places(_context: click.Context, _option: click.Parameter, text: str) -> int | list[int]:
    """Read one number of buffer places, or a list of them."""
    if not re.fullmatch(r"\s*[0-9]{1,9}\s*(?:[,;]\s*[0-9]{1,9}\s*)*", text):
        raise click.BadParameter(f"{shown(text)} is not a number of places, or a list such as 0,2,1")
    places = [int(part) for part in re.split("[,;]", text)]
    return places[0] if len(places) == 1 else places


@click.command(cls=options.Command)
@options.files
@option(GOAL, "--buffers", callback=_places, default="0", metavar="N,...", help="Places between two stations.")
@option(GOAL, "--paced", is_flag=True, help="A conveyor moves each piece on, whether it is done or not.")
@running.window
@option(GOAL, "--order", metavar="MODEL,...", help="The models as they come, over and over.  [default: evenly spread]")
@option(SEARCH, "--pieces", type=int, default=100_000, metavar="N", help="Pieces to simulate.  [default: 100000]")
@running.seed
@options.reading()
@options.balance_options
@running.outputs
def command(
    file: Path,
    balance: Path | None,
    buffers: int | list[int],
    paced: bool,
    window: float | None,
    order: str | None,
    pieces: int,
    random_state: int,
    balance_options: tuple[str, ...],
    outputs: tuple[Path, ...],
    title: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Say how many pieces a balance of the line in FILE will make, and what holds it back.

    The balance is the Station column of FILE, or BALANCE as for `check`. Its stations may be overloaded. Task times
    vary as the line's variances, standard deviations or repeated timings say, or by --cv.

    The exit status is 0 if the line makes its output, 1 if it does not, 2 for bad input and 130 after Ctrl-C.
    """
    console = Console(as_json)
    solution, takt = running.load(console, file, balance, balance_options, outputs, reading | {"variances": True})
    models = None if order is None else split_names(order)
    shared: dict[str, Any] = {"models": models, "verbose": on_terminal()}
    if paced or window is not None:
        run = simulate(solution, pieces, buffers, random_state, paced=paced, window=window, **shared)
        report = OutputReport(solution, run)
    else:
        found = outlook(solution, pieces, buffers, random_state, **shared)
        report = OutputReport(solution, found.run, found, shift_of(solution.instance, takt))
    with finishing(report.run.interrupted, NO_BALANCE if report.tone == "bad" else 0):
        files = dict.fromkeys(outputs, partial(write_output, report, title))
        console.deliver(report.summary, partial(print_output, report), files)
