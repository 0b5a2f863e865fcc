"""`salbsd sweep`: the shortest cycle time for each number of stations or of workers."""

from functools import partial
from pathlib import Path
from typing import Any

import click

import salbsd
from salbsd import io
from salbsd.cli import options
from salbsd.cli.console import Console, on_terminal
from salbsd.cli.signals import finishing
from salbsd.cli.streams import NO_BALANCE
from salbsd.model.errors import InputError
from salbsd.report import terminal
from salbsd.report.outputs import check_outputs, needs_balance, write_report
from salbsd.report.tradeoff import TradeOff, sensible_range


@click.command(cls=options.Command)
@click.argument("file", type=options.FILE)
@options.option(
    options.GOAL,
    "--stations",
    "counts",
    callback=options.counts,
    metavar="RANGE",
    help="The numbers of stations to try: 5-12, or 4,6,8.  [default: around what the line needs]",
)
@options.option(
    options.GOAL,
    "--workers",
    callback=options.counts,
    metavar="RANGE",
    help="The numbers of workers to try, in their place.",
)
@options.reading()
@options.search("Seconds to search for each number of stations.  [default: 10]")
@options.outputs
def command(
    file: Path,
    counts: list[int] | None,
    workers: list[int] | None,
    outputs: tuple[Path, ...],
    title: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Find the shortest cycle time of the line in FILE for each number of stations, and mark the most efficient.

    A cycle time serves only to choose the numbers of stations, where neither --stations nor --workers is given.
    Ctrl-C ends the sweep, and still prints and writes the points so far.

    The exit status is 0 if any point has a balance, 1 if none has, 2 for bad input and 130 after Ctrl-C.
    """
    if counts and workers:
        raise InputError("give either --stations or --workers, not both")
    params: dict[str, Any] = {"n_jobs": -1, "verbose": on_terminal()} | options.take_search(reading)
    check_outputs(outputs, filter(None, [file, reading["arcs"]]), searched=False)
    console = Console(as_json)
    instance = console.acknowledge(_load(file, counts or workers, reading)).instance
    if workers or (not counts and instance.max_parallel > 1):
        params["n_workers"] = workers or sensible_range(instance, workers=True)
    else:
        params["n_stations"] = counts or sensible_range(instance)
    sweep = salbsd.sweep(instance, **params)
    answer_curve(console, TradeOff(sweep, title or instance.name), outputs)


def answer_curve(console: Console, curve: TradeOff, outputs: tuple[Path, ...]) -> None:
    """Print a sweep's table, write its files, and exit with its status."""
    with finishing(curve.interrupted, NO_BALANCE if curve.best is None else 0):
        skipped = [path for path in outputs if curve.best is None and needs_balance(path)]
        console.skip(skipped, "there is no balance")
        files = {path: partial(write_report, curve) for path in outputs if path not in skipped}
        console.deliver(curve.summary, partial(terminal.print_sweep, curve), files)


def _load(file: Path, counts: list[int] | None, reading: dict[str, Any]) -> io.Loaded:
    """Read the line. With numbers to try, a fault in its cycle time does not matter."""
    try:
        return io.load(file, **reading)
    except InputError:
        if counts is None:
            raise
        return io.load(file, n_stations=counts[-1], **reading)  # a limit sets the cycle time aside
