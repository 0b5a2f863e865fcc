"""The options that several commands share."""

import re
from collections.abc import Callable, Sequence
from dataclasses import Field, fields
from pathlib import Path
from typing import Any

import click

from salbsd.io.formats.recognition import is_project
from salbsd.io.options import FEATURES, ReadOptions, flag
from salbsd.model.errors import InputError, shown
from salbsd.model.tasks import MAX_STATIONS

Decorator = Callable[[Callable[..., None]], Callable[..., None]]
FILE = click.Path(path_type=Path, readable=False)  # the readers and writers explain what is wrong with a path
# The sections of a command's help
GOAL, KIND, SEARCH, OUTPUT, TABLES = "Goal", "Kind of line", "Search", "Output", "Reading a table"
SHEETS = "Work instructions"

SCENARIO = "salbsd.scenario"  # the key in click's context under which --scenario is kept for the balance's file


class Option(click.Option):
    """An option that the help lists under a heading."""

    def __init__(self, *args: Any, section: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.section = section

    def get_help_extra(self, ctx: click.Context) -> Any:
        """Leave out click's remarks such as [x>=1], which the error for a wrong value says well enough."""
        return {}


class Command(click.Command):
    """A command whose help lists its options in sections."""

    def invoke(self, ctx: click.Context) -> Any:
        """Run the command. Where only its balance is in a project, --scenario is for that file, and not the line's."""
        scenario = ctx.meta[SCENARIO] = ctx.params.get("scenario")
        line, balance = ctx.params.get("file"), ctx.params.get("balance") or ctx.params.get("start")
        if scenario and isinstance(line, Path) and isinstance(balance, Path) and is_project(balance):
            ctx.params["scenario"] = scenario if is_project(line) else None
        return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the options section by section, and leave out the sections that have none."""
        for section in (GOAL, KIND, SEARCH, OUTPUT, SHEETS, TABLES):
            members = [each for each in self.params if getattr(each, "section", None) == section]
            records = [each.get_help_record(ctx) for each in members]
            shown = [record for record in records if record is not None]
            if shown:
                with formatter.section(section):
                    formatter.write_dl(shown)


def option(section: str, *names: str, **settings: Any) -> Decorator:
    """Add an option as `click.option` does, in a section of the help."""
    return click.option(*names, cls=Option, section=section, **settings)


def all_of(*options: Decorator) -> Decorator:
    """Combine options into one decorator, which adds them in this order."""

    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        for each in reversed(options):
            function = each(function)
        return function

    return decorate


def reading(*names: str) -> Decorator:
    """Add a flag for each field of `ReadOptions`, or for those that are named."""
    chosen = [field for field in fields(ReadOptions) if field.name in names or not names]
    return all_of(*map(_reading_option, chosen))


def _reading_option(field: Field[Any]) -> Decorator:
    """Make the flag of one field of `ReadOptions`. A flag that is not given is None."""
    metadata = field.metadata
    settings = {"type": metadata["type"], "metavar": metadata["metavar"], "help": metadata["help"]}
    if metadata["choices"]:
        settings["type"] = click.Choice(metadata["choices"], case_sensitive=field.name != "layout")
        settings["metavar"] = None  # so that the help lists the choices
    if metadata["type"] is bool:
        settings |= {"is_flag": True, "flag_value": True, "default": None}
    if field.name == "capacity":
        settings |= {"multiple": True, "callback": lambda _context, _option, texts: list(texts) or None}
    return option(_section_of(field), flag(field.name), **settings)


def _section_of(field: Field[Any]) -> str:
    if field.name == "time_unit":
        return TABLES
    if field.name in FEATURES:
        return KIND
    return TABLES if field.metadata["tables"] else GOAL


def counts(_context: click.Context, _option: click.Parameter, text: str | None, least: int = 1) -> list[int] | None:
    """Parse the numbers in a text such as "5-12" or "4,6,8-10". It is an option's callback."""
    if text is None:
        return None
    found: set[int] = set()
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:(?:-|–|:|\.\.)\s*([0-9]{1,9})\s*)?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (-1, -1)
        if not least <= first <= last <= MAX_STATIONS:
            raise click.BadParameter(
                f"{shown(part)} is no number or rising range from {least} to {MAX_STATIONS:,}, like 5-12"
            )
        found.update(range(first, last + 1))
    return sorted(found)


def limits(stations_help: str) -> Decorator:
    """Add --stations, with this help, and --workers."""
    count = click.IntRange(1, MAX_STATIONS)
    return all_of(
        option(GOAL, "--stations", "n_stations", type=count, metavar="M", help=stations_help),
        option(GOAL, "--workers", "n_workers", type=count, metavar="W", help="The same, with at most W workers."),
    )


def search(time_limit_help: str, smooths: bool = True) -> Decorator:
    """Add the options that become the parameters of a search. Those that are not given are None."""
    seconds = click.FloatRange(0, min_open=True)
    mebibytes = click.IntRange(1)
    options = [
        option(SEARCH, "--time-limit", "-t", type=seconds, metavar="S", help=time_limit_help),
        option(SEARCH, "--jobs", "-j", "n_jobs", type=int, metavar="N", help="Threads.  [default: all cores]"),
        option(SEARCH, "--seed", "random_state", type=click.IntRange(0), metavar="N", help="The random seed."),
    ]
    if smooths:
        options.append(option(SEARCH, "--no-smooth", is_flag=True, help="Do not even out the loads afterwards."))
    memory_help = "Memory for the search.  [default: 1024]"
    options.append(option(SEARCH, "--memory-limit", type=mebibytes, metavar="MIB", help=memory_help))
    return all_of(*options)


def take_search(options: dict[str, Any]) -> dict[str, Any]:
    """Take the options of `search` out of a command's, and return those that were given as parameters."""
    params = {name: options.pop(name) for name in ("time_limit", "n_jobs", "random_state", "memory_limit")}
    if options.pop("no_smooth", False):
        params["smooth"] = False
    return given(params)


def check_balance_options(balance: Path | None, balance_options: Sequence[str]) -> None:
    """Refuse options for a file that is not given."""
    if balance_options and balance is None:
        raise InputError("--balance-option needs a BALANCE file")


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Return the options that the user has given."""
    return {name: value for name, value in options.items() if value is not None}


as_json = option(OUTPUT, "--json", "as_json", is_flag=True, help="Print one JSON object, and nothing else.")


def report_files(output_help: str, title_help: str) -> Decorator:
    """Add --output and --title, with this help, and --json."""
    return all_of(
        option(OUTPUT, "--output", "-o", "outputs", type=FILE, multiple=True, metavar="FILE", help=output_help),
        option(OUTPUT, "--title", metavar="TEXT", help=title_help),
        as_json,
    )


outputs = report_files(
    "Write a report: .html, .xlsx, .csv, .json, or a plot as .png, .svg or .pdf. Repeat it for more.",
    "The reports' heading.  [default: the line's name]",
)
files = all_of(click.argument("file", type=FILE), click.argument("balance", type=FILE, required=False))
balance_options = option(
    TABLES,
    "--balance-option",
    "balance_options",
    multiple=True,
    metavar="NAME=VALUE",
    help="One of the options above, for the balance's file: sheet=Today, station-column=D.",
)
