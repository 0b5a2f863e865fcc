"""What the commands share that run pieces through a balance: `simulate` and `sequence`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from salbsd.cli import options
from salbsd.cli.console import Console
from salbsd.cli.options import GOAL, SEARCH, option
from salbsd.io.goal import Setting, Takt
from salbsd.io.reading import load_to_judge
from salbsd.io.tables.columns.declared import read_setting
from salbsd.model import InputError, Solution
from salbsd.model.errors import shown
from salbsd.model.fields import SETTINGS
from salbsd.report.output_files import check_suffixes
from salbsd.report.outputs import check_outputs


def _cycles(_context: click.Context, _option: click.Parameter, text: str | None) -> float | None:
    """Read a window, which is typed as a peak is."""
    if text is None:
        return None
    try:
        return read_setting(SETTINGS["peak"], Setting(text, "--window"))
    except InputError:
        raise click.BadParameter(f"{shown(text)} is not a window of 1 to 50 cycles, such as 1.2 or 120%") from None


window = option(
    GOAL,
    "--window",
    callback=_cycles,
    metavar="SHARE",
    help="How long a paced line leaves a piece at a station: 120% or 1.2.  [default: the peak, or 100%]",
)
seed = option(SEARCH, "--seed", "random_state", type=click.IntRange(0), default=0, metavar="N", help="The random seed.")
outputs = options.report_files(
    "Write a report: .html, .csv or .json. Repeat it for more.", "The report's heading.  [default: the line's name]"
)


def load(
    console: Console,
    file: Path,
    balance: Path | None,
    balance_options: Sequence[str],
    outputs: Sequence[Path],
    reading: dict[str, Any],
) -> tuple[Solution, Takt | None]:
    """Check the outputs, and read the balance with what its takt time was worked out from."""
    options.check_balance_options(balance, balance_options)
    check_suffixes(outputs)
    check_outputs(outputs, filter(None, [file, balance, reading["arcs"]]), searched=False)
    loaded = console.acknowledge(load_to_judge(file, **reading))
    return console.given_balance(file, loaded, balance, balance_options), loaded.takt
