"""`salbsd info`: describe a line."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from salbsd import io
from salbsd.cli import options
from salbsd.cli.dialogue import Dialogue
from salbsd.report import terminal
from salbsd.report.overview import line_facts, line_summary


@click.command(cls=options.Command)
@click.argument("file", type=options.FILE)
@options.stations("The line's number of stations. Alone, it sets the file's cycle time aside.")
@options.reading()
@options.as_json
def command(file: Path, as_json: bool, **reading: Any) -> None:
    """Read the line in FILE, and say what was understood: its size, times, setups and restrictions."""
    dialogue = Dialogue(as_json)
    loaded = dialogue.acknowledge(io.load(file, **reading))
    if loaded.balance_fault:
        dialogue.warn(loaded.balance_fault)
    dialogue.answer(
        partial(line_summary, loaded.instance),
        lambda: terminal.print_facts(line_facts(loaded.instance, loaded.balance)),
    )
