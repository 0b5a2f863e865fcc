"""The options that several commands share."""

import re
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from salbsd.io.options import FEATURES, ReadOptions, flag
from salbsd.model.errors import shown
from salbsd.model.tasks import MAX_STATIONS

Decorator = Callable[[Callable[..., None]], Callable[..., None]]
FILE = click.Path(path_type=Path, readable=False)  # the readers and writers explain what is wrong with a path
GOAL, KIND, SEARCH, OUTPUT, TABLES = "Goal", "Kind of line", "Search", "Output", "Reading a table"


class Option(click.Option):
    """An option that the help lists under a heading."""

    def __init__(self, *args: Any, section: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.section = section

    def get_help_extra(self, ctx: click.Context) -> Any:
        return {}  # such as [x>=1], which the error for a wrong value says well enough


class Command(click.Command):
    """A command whose help lists its options in sections."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for section in (GOAL, KIND, SEARCH, OUTPUT, TABLES):
            options = (option for option in self.params if getattr(option, "section", None) == section)
            if records := [record for option in options if (record := option.get_help_record(ctx))]:
                with formatter.section(section):
                    formatter.write_dl(records)


def option(section: str, *names: str, **settings: Any) -> Decorator:
    return click.option(*names, cls=Option, section=section, **settings)


def all_of(*options: Decorator) -> Decorator:
    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        for each in reversed(options):
            function = each(function)
        return function

    return decorate


def reading(*names: str) -> Decorator:
    """A flag for each field of `ReadOptions`, or for those that are named."""
    chosen = (field for field in fields(ReadOptions) if field.name in names or not names)
    sections = dict.fromkeys(FEATURES, KIND) | {"time_unit": TABLES}
    return all_of(
        *(
            option(
                sections.get(field.name, TABLES if field.metadata["tables"] else GOAL),
                flag(field.name),
                type=click.Choice(field.metadata["choices"], field.name != "layout")
                if field.metadata["choices"]
                else field.metadata["type"],
                **{"is_flag": True, "flag_value": True, "default": None} if field.metadata["type"] is bool else {},
                metavar=None if field.metadata["choices"] else field.metadata["metavar"],
                help=field.metadata["help"],
            )
            for field in chosen
        )
    )


def counts(_context: click.Context, _option: click.Parameter, text: str | None, least: int = 1) -> list[int] | None:
    """The numbers in a text such as "5-12" or "4,6,8-10"."""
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
    count = click.IntRange(1, MAX_STATIONS)
    return all_of(
        option(GOAL, "--stations", "n_stations", type=count, metavar="M", help=stations_help),
        option(GOAL, "--workers", "n_workers", type=count, metavar="W", help="The same, with at most W workers."),
    )


def search(time_limit_help: str, smooths: bool = True) -> Decorator:
    """The options that become the parameters of a search. Those that are not given are None."""
    seconds, mebibytes = click.FloatRange(0, min_open=True), click.IntRange(1)
    return all_of(
        option(SEARCH, "--time-limit", "-t", type=seconds, metavar="S", help=time_limit_help),
        option(SEARCH, "--jobs", "-j", "n_jobs", type=int, metavar="N", help="Threads.  [default: all cores]"),
        option(SEARCH, "--seed", "random_state", type=click.IntRange(0), metavar="N", help="The random seed."),
        *[option(SEARCH, "--no-smooth", is_flag=True, help="Do not even out the loads afterwards.")] * smooths,
        option(SEARCH, "--memory-limit", type=mebibytes, metavar="MIB", help="Memory for the search.  [default: 1024]"),
    )


def take_search(options: dict[str, Any]) -> dict[str, Any]:
    """Take the options of `search` out of a command's, and return those that were given as parameters."""
    params = {name: options.pop(name) for name in ("time_limit", "n_jobs", "random_state", "memory_limit")}
    return given(params | {"smooth": False if options.pop("no_smooth", False) else None})


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


as_json = option(OUTPUT, "--json", "as_json", is_flag=True, help="Print one JSON object, and nothing else.")
outputs = all_of(
    option(
        OUTPUT,
        "--output",
        "-o",
        "outputs",
        type=FILE,
        multiple=True,
        metavar="FILE",
        help="Write a report: .html, .xlsx, .csv, .json, or a plot as .png, .svg or .pdf. Repeat it for more.",
    ),
    option(OUTPUT, "--title", metavar="TEXT", help="The reports' heading.  [default: the line's name]"),
    as_json,
)
balance_options = option(
    TABLES,
    "--balance-option",
    "balance_options",
    multiple=True,
    metavar="NAME=VALUE",
    help="One of the options above, for the balance's file: sheet=Today, station-column=D.",
)
