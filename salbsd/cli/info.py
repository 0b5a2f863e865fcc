"""`salbsd info`: describe a line."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from salbsd import io
from salbsd.cli import options
from salbsd.cli.console import Console
from salbsd.report import terminal
from salbsd.report.overview import line_facts, line_summary


@click.command(cls=options.Command)
@click.argument("file", type=options.FILE)
@options.limits("The line's number of stations. Alone, it sets the file's cycle time aside.")
@options.reading()
@options.as_json
def command(file: Path, as_json: bool, **reading: Any) -> None:
    """Read the line in FILE, and say what was understood: its size, times, setups and restrictions."""
    console = Console(as_json)
    loaded = console.acknowledge(io.load(file, **reading))
    if loaded.balance_fault:
        console.warn(loaded.balance_fault)
    console.answer(
        partial(line_summary, loaded.instance),
        lambda: terminal.print_facts(line_facts(loaded.instance, loaded.balance)),
    )
