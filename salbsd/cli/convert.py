"""`salbsd convert`: save a line in another format."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from salbsd import io
from salbsd.cli import options
from salbsd.cli.console import Console


@click.command(cls=options.Command)
@click.argument("file", type=options.FILE)
@click.argument("out", type=options.FILE)
@options.limits("The line's number of stations. Alone, it takes the place of the file's cycle time.")
@options.reading()
def command(file: Path, out: Path, **reading: Any) -> None:
    """Save the line in FILE as OUT, whose name ends in .alb, .json, .csv or .xlsx."""
    io.atomic.check_writable(out, filter(None, [file, reading["arcs"]]))
    console = Console()
    loaded = console.acknowledge(io.load(file, **reading))
    console.write([out], partial(io.write, loaded.instance))
    if loaded.balance is not None or loaded.balance_fault:
        console.warn(f"{out} has the line without its balance. `salbsd check --output` saves both.")
