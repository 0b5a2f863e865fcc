"""`salbsd template`: write a workbook to fill in."""

from pathlib import Path

import click

from salbsd import io
from salbsd.cli import options
from salbsd.cli.console import Console
from salbsd.model import InputError
from salbsd.report.words import write_words


@click.command()
@click.argument("out", type=options.FILE)
@click.option("--force", is_flag=True, help="Replace OUT if it exists.")
@click.option("--words", is_flag=True, help="Write the fixed words of the work instructions, as .csv to translate.")
def command(out: Path, force: bool, words: bool = False) -> None:
    """Write a workbook to fill in, with an example and notes. OUT ends in .xlsx, or in .csv for the tasks alone."""
    io.atomic.check_writable(out)
    if out.exists() and not force:
        raise InputError(f"{out} exists, and may hold your work: choose another name, or replace it with --force")
    console = Console()
    if words:
        console.write([out], write_words)
        console.tell(f"Put your own words in the second column, then add --words {out} to --instructions.")
        return
    console.write([out], io.write_template)
    console.tell(f"Put your tasks in place of the example's, then run: salbsd solve {out} --output plan.html")
