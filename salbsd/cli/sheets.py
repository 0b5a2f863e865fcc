"""The options of the work instructions and of the chart, which every command with a balance takes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from salbsd.cli.console import Console
from salbsd.cli.options import FILE, OUTPUT, SHEETS, all_of, given, option
from salbsd.cli.rescue import Writer
from salbsd.io import atomic
from salbsd.io.files import InputFile
from salbsd.io.formats.recognition import is_project
from salbsd.io.options import flag
from salbsd.io.reading import load_to_judge, load_today
from salbsd.model import InputError, Instance, Solution
from salbsd.report import outputs as reports
from salbsd.report.balance import BalanceReport
from salbsd.report.colouring import chart_style
from salbsd.report.sheets.content import SheetSet, check_against_line
from salbsd.report.sheets.options import PAPERS, SheetOptions
from salbsd.report.words import read_words

if TYPE_CHECKING:
    from salbsd.project import Project

_PAPER = click.Choice(list(PAPERS), case_sensitive=False)
_OPTIONS: dict[str, dict[str, Any]] = {
    "paper": {"type": _PAPER, "metavar": "SIZE", "help": "A4 or Letter.  [default: fit both]"},
    "landscape": {"is_flag": True, "default": None, "help": "Turn the page."},
    "columns": {"metavar": "HEADINGS", "help": "Your columns to show as columns, in order: Tool,Torque."},
    "details": {"metavar": "HEADINGS", "help": "Those to show under the description.  [default: all]"},
    "date": {"metavar": "TEXT", "help": "The header's date.  [default: today]"},
    "revision": {"metavar": "TEXT", "help": "The header's revision."},
    "prepared_by": {"metavar": "NAME", "help": "Who prepared the sheets."},
    "approved_by": {"metavar": "NAME", "help": "Who approved them."},
    "logo": {"type": FILE, "metavar": "IMAGE", "help": "A logo for the header."},
    "pictures": {"type": FILE, "metavar": "FOLDER", "help": "Images that are named after the tasks: 120.jpg."},
    "words": {"type": FILE, "metavar": "FILE", "help": "Your own words: see `salbsd template --words`."},
    "against": {
        "type": FILE,
        "metavar": "BALANCE",
        "help": "Mark the changes since this file, or a project's scenario.",
    },
    "changed_only": {"is_flag": True, "default": None, "help": "Only the stations that changed."},
}


@dataclass(frozen=True)
class SheetOutput:
    """How a command makes its sheets, and the file for the sheets alone if one is wanted.

    `before` takes the place of a report's own earlier balance. With `by_name`, its stations are matched by name.
    `chart` has the report's `colour_by` and `model`.
    """

    path: Path | None
    options: SheetOptions
    before: Solution | None = None
    by_name: bool = False
    chart: dict[str, Any] = field(default_factory=dict)

    def writers(self, console: Console, report: BalanceReport, outputs: Sequence[Path]) -> dict[Path, Writer]:
        """Return the writer of each report and of the sheets, and say which files are left out without a balance."""
        alone = [] if self.path is None else [self.path]
        if report.solution is None:
            skipped = [path for path in outputs if reports.needs_balance(path)]
            console.skip([*skipped, *alone], "there is no balance")
            return {path: partial(reports.write_report, report) for path in outputs if path not in skipped}
        report = replace(report, **self.chart)
        compared = replace(report, stations_by_name=True) if self.by_name else report
        said: set[str] = set()

        def write(is_alone: bool, path: Path) -> list[str]:
            """Write one file. A warning that an earlier file gave is not repeated."""
            if is_alone:
                warnings = reports.write_instructions(SheetSet(compared, self.options, self.before), path)
            else:
                sheets = SheetSet(compared, self.options, self.before) if reports.has_sheets(path) else None
                warnings = reports.write_report(report, path, sheets)
            new = [warning for warning in warnings if warning not in said]
            said.update(new)
            return new

        return {path: partial(write, path in alone) for path in [*outputs, *alone]}


@dataclass(frozen=True)
class SheetRequest:
    """The sheets' options as the user gave them, before the line is read. They override those of a project."""

    path: Path | None
    given: dict[str, Any]
    files: tuple[Path, ...]  # the line's and the balance's, either of which may be a project
    outputs: tuple[Path, ...]
    chart: dict[str, Any] = field(default_factory=dict)

    def check(self, inputs: Sequence[Path]) -> None:
        """Raise `InputError` if the sheets' file cannot be written, or if no file would have the options' effect."""
        if self.path is not None:
            reports.check_instructions_name(self.path)
            atomic.check_writable(self.path, inputs)
            if any(path.resolve() == self.path.resolve() for path in self.outputs):
                raise InputError(f"cannot write {self.path} twice: give each output a name of its own")
        elif self.given and not self._has_sheets():
            raise InputError(
                f"{flag(next(iter(self.given)))} is for the work instructions: add --instructions FILE.html, or an "
                "--output that ends in .html or .xlsx"
            )
        if self.chart and not any(map(reports.has_chart, self.outputs)):
            raise InputError(
                f"{self._chart_flag()} is for the chart: add an --output that ends in .html, .png, .svg or .pdf"
            )
        for name in ("words", "against"):
            for path in self.outputs if name in self.given else ():
                atomic.check_writable(path, [self.given[name]])

    def _chart_flag(self) -> str:
        return "--colour-by" if "colour_by" in self.chart else "--chart-model"

    def _has_sheets(self) -> bool:
        """Whether any of the command's files holds work instructions."""
        return self.path is not None or any(map(reports.has_sheets, self.outputs))

    def refuse(self, reason: str) -> None:
        """Raise `InputError` if any of the options is given, since the command has no one balance."""
        if self.chart:
            raise InputError(f"{self._chart_flag()} needs one balance, and {reason}")
        if self.path is not None or self.given:
            name = "instructions" if self.path is not None else next(iter(self.given))
            raise InputError(f"{flag(name)} needs one balance, and {reason}")

    def for_line(self, console: Console, line: Instance, has_before: bool) -> SheetOutput:
        """Read the files that the options name, and check the options against the line, before any search.

        `has_before` says whether the command has an earlier balance of its own.
        """
        chart_style(line, self.chart.get("colour_by"), self.chart.get("model"), () if has_before else None)
        return replace(self._sheets_for(console, line, has_before), chart=self.chart)

    def _sheets_for(self, console: Console, line: Instance, has_before: bool) -> SheetOutput:
        if not self._has_sheets():
            return SheetOutput(None, SheetOptions())
        chosen = dict(self.given)
        against = chosen.pop("against", None)
        if chosen.get("changed_only") and against is None and not has_before:
            raise InputError("--changed-only needs an earlier balance: give it with --against")
        if "words" in chosen:
            chosen["words"] = read_words(chosen["words"])
        for name in ("columns", "details"):
            if name in chosen:
                chosen[name] = _headings(chosen[name], line)
        project, kept = _project_among(self.files, line)
        options = _overridden(kept, chosen)
        if chosen:
            check_against_line(options, line)
        if against is None:
            return SheetOutput(self.path, options)
        if project is not None and not against.exists():
            return SheetOutput(self.path, options, _balance_of(project, str(against)), by_name=True)
        return SheetOutput(self.path, options, _earlier_balance(console, against, line))


def sheet_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add --instructions and the sheets' options to a command, which gets them as one `SheetRequest`, `sheets`."""

    @wraps(command)
    def with_request(instructions: Path | None, **arguments: Any) -> None:
        files = tuple(filter(None, map(arguments.get, ("file", "balance", "start"))))
        chosen = given({name: arguments.pop(name) for name in _OPTIONS})
        chart = given({"colour_by": arguments.pop("colour_by"), "model": arguments.pop("chart_model")})
        request = SheetRequest(instructions, chosen, files, arguments["outputs"], chart)
        request.check(list(filter(None, [*files, arguments["arcs"]])))
        command(sheets=request, **arguments)

    alone = "Write the work instructions alone, as .html: a printed page for each worker."
    colours = "Colour the chart's tasks by a column, or by tool, model, moved or value."
    return all_of(
        option(OUTPUT, "--colour-by", metavar="COLUMN", help=colours),
        option(OUTPUT, "--chart-model", metavar="NAME", help="Chart this model, and not the mean of the mix."),
        option(OUTPUT, "--instructions", type=FILE, metavar="FILE", help=alone),
        *(option(SHEETS, flag(name), **settings) for name, settings in _OPTIONS.items()),
    )(with_request)


def _is_project(path: Path) -> bool:
    """Whether a path that has been read as a line or a balance is a project. A pipe cannot be read again."""
    if not path.is_file():
        return path.is_dir()
    with InputFile(path) as file:
        return is_project(path, file.head)


def _project_among(files: Sequence[Path], line: Instance) -> "tuple[Project | None, SheetOptions]":
    """Open the first project among a command's files, if there is one, with the sheets' options that it keeps.

    Projects load only here, so that a command on a plain table starts quickly.
    """
    for path in filter(_is_project, files):
        from salbsd.project import Project
        from salbsd.project.sheets import sheet_options as kept_options

        project = Project.open(path)
        return project, kept_options(project.state, line)
    return None, SheetOptions()


def _overridden(kept: SheetOptions, chosen: dict[str, Any]) -> SheetOptions:
    """Put the options that are given in place of a project's. Words go one by one, and columns all at once."""
    if "columns" in chosen or "details" in chosen:
        kept = replace(kept, columns=None, details=None)
    words = {**kept.words, **chosen.get("words", {})}
    return replace(replace(kept, **chosen), words=words)


def _balance_of(project: "Project", name: str) -> Solution:
    """Return the balance of one of a project's scenarios."""
    scenario = project.scenario(name)
    if scenario.draft is None or not scenario.plan.placed():
        raise InputError(f"the scenario {scenario.name!r} has no balance")
    return scenario.plan.solution(scenario.draft)


def _headings(text: str, line: Instance) -> list[str]:
    """Split a list of headings at its commas, except for those within a heading of the line."""
    known = {heading.casefold() for heading in line.task_data}
    parts = text.split(",")
    headings = []
    while parts:
        lengths = range(len(parts), 1, -1)
        length = next((n for n in lengths if ",".join(parts[:n]).strip().casefold() in known), 1)
        headings.append(",".join(parts[:length]).strip())
        del parts[:length]
    return list(filter(None, headings))


def _earlier_balance(console: Console, path: Path, line: Instance) -> Solution:
    """Read the balance of --against. A workbook or JSON file that holds its line keeps that line's times and takt."""
    if path.suffix.lower() in (".json", ".xlsx", ".salbsd"):
        try:
            own = load_to_judge(path)
        except InputError:
            own = None  # it may hold only a balance
        if own is not None and own.balance is not None:
            return _with_takt(own.balance, line) if path.suffix.lower() == ".xlsx" else own.balance
    balance = console.load_balance(path, line, (), load_today).balance
    if balance is None:
        raise InputError(f"{path} holds no balance")
    return balance


def _with_takt(balance: Solution, line: Instance) -> Solution:
    """Give a balance the line's cycle time if its table states no goal, so that the takt does not count as changed."""
    own = balance.instance
    if own.cycle_time or own.n_stations or own.n_workers or not line.cycle_time or not own.fits_alone(line.cycle_time):
        return balance
    return balance.replace(instance=own.with_goal(line.cycle_time, None))
