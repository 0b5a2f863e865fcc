"""What each sheet says, whatever it is printed from."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from salbsd.model import InputError, Instance, Solution, Timeline
from salbsd.model.features import Support
from salbsd.model.layouts.timeline import Segment
from salbsd.model.phrases import listing
from salbsd.model.precision import beside_limits, rounded_up
from salbsd.model.times import Time
from salbsd.report.balance import SHOWN, BalanceReport
from salbsd.report.instructions import InstructionRow, InstructionWriter
from salbsd.report.positions import FEW_MODELS, WorkPosition
from salbsd.report.sheets.columns import available_columns, choose_columns, description_heading, machines_of
from salbsd.report.sheets.comparison import Comparison, SheetChanges, station_keys
from salbsd.report.sheets.options import HEADER_FIELDS, SheetOptions, check_sheet_options
from salbsd.report.sheets.pictures import Picture, picture_of, pictures_in
from salbsd.report.text import brief, decimals, number, plural, printable, unit
from salbsd.report.words import Words, unused_words

MOST_LANES = 3  # models that the chart draws. Of more, it draws the shortest and the longest
MOST_MODEL_LETTERS = 36  # in all the names, if each model is to have a column
LEAST_TO_SHARE = 3  # tasks, before a cell that all of them have is said once


class Detail(NamedTuple):
    """A label and its value, in the line under a description or in a note."""

    label: str
    value: str


class Tag(NamedTuple):
    """A remark that stands out beside a description. Its kind is "change" or "models"."""

    kind: str
    text: str


class Note(NamedTuple):
    """A line above or below the table. Its kind is "plain", "change" or "fault"."""

    kind: str
    label: str
    text: str


class Figure(NamedTuple):
    """A time in the table. `value` is None for a range and for a dash."""

    text: str
    value: Time | None = None


@dataclass
class SheetRow:
    """A row of a sheet: a task with the setup before it, or else a wait, a walk back, a leg's heading or a sum.

    `figures` has the times by the keys of `Sheet.figure_headings`, and `lanes` what the chart draws in each lane.
    """

    kind: str
    text: str
    task_name: str = ""
    cells: dict[str, str] = field(default_factory=dict)
    details: list[Detail] = field(default_factory=list)
    tags: list[Tag] = field(default_factory=list)
    figures: dict[str, Figure] = field(default_factory=dict)
    lanes: list[list[Segment]] = field(default_factory=list)
    machine_time: Time = 0
    picture: Picture | None = None

    @property
    def is_changed(self) -> bool:
        """Whether it differs from the earlier balance."""
        return any(tag.kind == "change" for tag in self.tags)


@dataclass
class Sheet:
    """The work instruction of one work position.

    Attributes
    ----------
    text_headings
        The headings of the columns of text, by the line's own. The description's key is `SheetSet.description`.
    figure_headings
        The headings of the columns of times, by their keys in `SheetRow.figures`.
    lanes
        The cycles that the chart draws: one, or one for each of some models.
    """

    position: WorkPosition
    title: str
    notes: list[Note]
    rows: list[SheetRow]
    closing_notes: list[Note]
    text_headings: dict[str, str]
    figure_headings: dict[str, str]
    lanes: list[Timeline]
    is_changed: bool


@Support("the work instructions", SHOWN)
class SheetSet:
    """All the sheets of a balance, and what they share.

    It raises `InputError` for options that do not suit the line. `before` takes the place of the report's earlier
    balance, and may be of a line with other tasks.

    Attributes
    ----------
    fields
        The labels and the values of the header's boxes.
    warnings
        What the planner should know, and the sheets do not say.
    """

    def __init__(self, report: BalanceReport, options: SheetOptions, before: Solution | None = None) -> None:
        self.options = options
        self.words = Words(options.words)
        self.solution = report.balance
        self.instance = instance = report.balance.instance
        self.line_name = report.name
        self.unit = self.words(unit(instance)) if instance.time_unit else ""
        self.takt = f"{number(rounded_up(instance, self.solution.cycle_time))} {self.unit}".rstrip()
        self.fields = _header_fields(options, self.words)
        self.logo = _read_logo(options)
        self.description = description_heading(instance)
        self._columns = available_columns(instance)
        self._choice = choose_columns(instance, self._columns, options)
        self.warnings = unused_words(options.words, [*self._columns, unit(instance)])
        self._pictures = _read_pictures(options, instance, self.warnings)
        self._models = list(map(printable, instance.models))
        self._has_model_columns = _suits_model_columns(instance)
        self._writer = InstructionWriter(report, self.words)
        self._comparison = self._compare(report, before or report.before)
        self.sheets = [self._sheet(position) for position in report.positions if not position.closed]
        if options.changed_only:
            self._keep_changed()

    def _compare(self, report: BalanceReport, before: Solution | None) -> Comparison | None:
        if before is None:
            if self.options.changed_only:
                raise InputError("there is no earlier balance by which to tell the stations that changed")
            return None
        headings = [*self._choice.columns, *self._choice.details]
        return Comparison(self.solution, before, station_keys(report, before), headings, self.words)

    def _keep_changed(self) -> None:
        assert self._comparison is not None
        self.sheets = [sheet for sheet in self.sheets if sheet.is_changed]
        vacated = self._comparison.vacated()
        if vacated:
            places = f"{plural('station', len(vacated))} {listing(vacated)}"
            self.warnings.append(f"Nobody works at {places} any more: take down what hangs there.")
        elif not self.sheets:
            self.warnings.append("No station has changed, so there is no sheet to print.")

    def _sheet(self, position: WorkPosition) -> Sheet:
        changes = SheetChanges({}, [], []) if self._comparison is None else self._comparison.changes_at(position)
        shared = self._shared_details(position.tasks)
        lanes = _lanes_of(position)
        steps = list(_with_setups(self._steps(position)))
        places = _places_needed(self.instance, [step for pair in steps for step in pair if step is not None])
        rows = []
        for setup, step in steps:
            row = self._task_row(step, shared, changes) if step.task is not None else SheetRow(step.kind, step.text)
            self._add_times(row, setup, step, places)
            row.lanes = [_segments_in_lane(lane, setup, step) for lane in lanes]
            rows.append(row)

        title = f"{self.words('Station')} {position.name}"
        if position.side:
            title += f", {self.words(f'{position.side} worker')}"
        closing_notes = []
        if changes.departures:
            closing_notes.append(Note("change", self.words("No longer here"), "; ".join(changes.departures)))
        timelines = [position.by_model[lane] for lane in lanes] if position.by_model else [position.worker]
        return Sheet(
            position,
            title,
            self._notes(position, shared, changes),
            rows,
            closing_notes,
            self._text_headings(position.tasks),
            self._figure_headings(rows),
            timelines,
            changes.any,
        )

    def _steps(self, position: WorkPosition) -> list[InstructionRow]:
        """Return the steps of the cycle, with the load before any idle time or overload."""
        steps = self._writer.instruction(position).rows
        if position.tasks and not position.by_model:
            load = InstructionRow("load", 0, 0, position.worker.load, self.words("Load"))
            steps.insert(len(steps) - 1 if steps[-1].kind in ("idle", "overload") else len(steps), load)
        return steps

    def _shared_details(self, tasks: Sequence[int]) -> dict[str, str]:
        """Return the details that all of a sheet's tasks have alike, which it says only once."""
        shared = {}
        if len(tasks) >= LEAST_TO_SHARE:
            for heading in self._choice.details:
                first, *others = (self._columns[heading][task] for task in tasks)
                if first and all(cell == first for cell in others):
                    shared[heading] = first
        return shared

    def _notes(self, position: WorkPosition, shared: dict[str, str], changes: SheetChanges) -> list[Note]:
        """Return the lines between the header and the table."""
        words = self.words
        notes = []
        if self.solution.violations:
            notes.append(Note("fault", words("Draft: this balance breaks a rule"), ""))
        if changes.of_station:
            notes.append(Note("change", words("Changed"), "; ".join(changes.of_station)))
        if position.worker.n_workers > 1:
            sentence = "{count} workers take workpieces in turn. Each does all of this in {count} cycles."
            notes.append(Note("plain", words(sentence, count=position.worker.n_workers), ""))
        if self._models and position.tasks:
            is_for_all = self.instance.ticks.model_times[:, list(position.tasks)].all()
            label = words("All models" if is_for_all else "All models, unless a task says otherwise")
            notes.append(Note("plain", label, ", ".join(self._models) if len(self._models) <= FEW_MODELS else ""))
        if position.tools:
            notes.append(Note("plain", words("Tools"), position.tools))
        if shared:
            cells = "; ".join(f"{words(heading)}: {cell}" for heading, cell in shared.items())
            notes.append(Note("plain", words("Every task"), cells))
        return notes

    def _task_row(self, step: InstructionRow, shared: dict[str, str], changes: SheetChanges) -> SheetRow:
        task = step.task
        assert task is not None
        row = SheetRow("task", step.text)
        if self.description:
            row = SheetRow("task", self._columns[self.description][task], step.text)
        for heading in self._choice.columns:
            if heading != self.description:
                row.cells[heading] = self._columns[heading][task]
        for heading in self._choice.details:
            if heading not in shared and self._columns[heading][task]:
                row.details.append(Detail(self.words(heading), self._columns[heading][task]))
        row.tags = [Tag("change", mark) for mark in changes.by_task.get(task, ())]
        row.machine_time, machines = machines_of(self.instance, task)
        if row.machine_time and machines > 1:
            row.tags.insert(0, Tag("times", self.words("{count} machines in turn", count=machines)))
        row.picture = self._pictures.get(self.instance.task_names[task])
        return row

    def _add_times(self, row: SheetRow, setup: InstructionRow | None, step: InstructionRow, places: int) -> None:
        """Give a row its figures, and its tags on the models."""
        if step.kind == "leg":
            return

        def figure(*times: Time | None) -> Figure:
            return _figure(self.instance, [time for time in times if time is not None], places)

        times = step.by_model or (step.time,)
        if self._has_model_columns:
            for model in range(len(self._models)):
                row.figures[f"model {model}"] = figure(times[model] if step.by_model else step.time)
        else:
            row.figures["Time"] = figure(*times)
        if setup is not None:
            setups = zip(setup.by_model or (setup.time,), times, strict=True)
            row.figures["Setup"] = figure(*(time or 0 for time, own in setups if time or own is not None))
        if row.machine_time:
            row.figures["Machine"] = Figure(number(self.instance.ticks.written(row.machine_time)), row.machine_time)
        if not self._models and step.kind != "load":
            row.figures["End"] = figure(step.end)
        if step.by_model:
            row.tags = self._model_tags(step, places) + row.tags

    def _model_tags(self, step: InstructionRow, places: int) -> list[Tag]:
        """Say for which models a step is, and each one's time, as far as the columns of times do not."""
        times = step.by_model
        is_for_some = None in times
        if self._has_model_columns or len(self._models) > FEW_MODELS:
            is_needed = is_for_some and (step.kind == "task" or not self._has_model_columns)
            return [Tag("models", self._which_models(times))] if is_needed else []
        each = {}
        for model, time in zip(self._models, times, strict=True):
            if time is not None:
                each[model] = f"{_figure(self.instance, [time], places).text} {self.unit}".rstrip()
        if step.kind != "task" or not is_for_some:
            return [Tag("times", f"{model} {time}") for model, time in each.items()] if len(set(times)) > 1 else []
        if len(set(times) - {None}) > 1:
            models = ", ".join(f"{model} ({time})" for model, time in each.items())
            return [Tag("models", self.words("Only {models}", models=models))]
        return [Tag("models", self._which_models(times))]

    def _which_models(self, times: Sequence[Time | None]) -> str:
        """Name the models that have a time, or those that have none if they are far fewer."""
        having = [model for model, time in zip(self._models, times, strict=True) if time is not None]
        lacking = [model for model in self._models if model not in having]
        separator = "; " if any("," in model for model in self._models) else ", "
        if not having:
            return self.words("For no model")
        if len(having) > max(3, len(lacking)):
            return self.words("Not for {models}", models=separator.join(lacking))
        return self.words("Only {models}", models=separator.join(having))

    def _text_headings(self, tasks: Sequence[int]) -> dict[str, str]:
        """Return the headings of the description, and of the chosen columns in which these tasks have anything."""
        headings = {}
        for heading in self._choice.columns:
            if heading == self.description or any(self._columns[heading][task] for task in tasks):
                headings[heading] = self.words(heading or "Task")
        return headings

    def _figure_headings(self, rows: Sequence[SheetRow]) -> dict[str, str]:
        """Return the headings of the columns of times that these rows use."""
        headings = {"Setup": self.words("Setup")}
        headings |= {f"model {model}": name for model, name in enumerate(self._models)}
        headings |= {name: self.words(name) for name in ("Time", "End", "Machine")}
        used = {key for row in rows for key in row.figures}
        in_unit = f" ({self.unit})" if self.unit else ""
        return {key: heading + in_unit for key, heading in headings.items() if key in used}


def sheets_of(subject: object, before: Solution | None, title: str | None, options: SheetOptions | None) -> SheetSet:
    """Make the sheets of a solution, a result or a fitted estimator."""
    if before is not None and not isinstance(before, Solution):
        raise InputError(f"before must be a Solution, not {type(before).__name__}")
    return SheetSet(BalanceReport.of(subject, title=title), check_sheet_options(options), before)


def sheets_for(report: object, options: SheetOptions | None) -> SheetSet | None:
    """Make a report's sheets with these options. Return None if none are given, or if there is no balance."""
    if options is None:
        return None
    if not isinstance(report, BalanceReport):
        raise InputError("a sweep has no work instructions: leave sheets out, or give one of its results")
    return None if report.solution is None else SheetSet(report, check_sheet_options(options))


def without_column(sheet: Sheet, heading: str) -> Sheet:
    """Copy a sheet with one of its columns of text moved into the line under the description."""
    if heading not in sheet.text_headings:
        return sheet
    rows = []
    for row in sheet.rows:
        moved = [Detail(sheet.text_headings[heading], row.cells[heading])] if row.cells.get(heading) else []
        rows.append(replace(row, details=moved + row.details))
    headings = {key: text for key, text in sheet.text_headings.items() if key != heading}
    return replace(sheet, rows=rows, text_headings=headings)


def check_against_line(options: SheetOptions, instance: Instance) -> None:
    """Raise the `InputError` that `SheetSet` would for the columns or the images, while there is no balance yet."""
    choose_columns(instance, available_columns(instance), options)
    _read_logo(options)
    _read_pictures(options, instance, [])


def _read_logo(options: SheetOptions) -> Picture | None:
    return None if options.logo is None else picture_of(_source(options.logo), "the logo")


def _read_pictures(options: SheetOptions, instance: Instance, warnings: list[str]) -> dict[str, Picture]:
    """Read the tasks' pictures, and add to `warnings` what a folder holds in vain."""
    given = options.pictures
    if isinstance(given, Path):
        given, others = pictures_in(given, instance.task_names)
        if others:
            warnings.append(f"No task has the name of {listing([path.name for path in others], 'or')}.")
        elif not given:
            warnings.append(f"The folder {options.pictures} has no pictures.")
    assert isinstance(given, dict)
    unknown = given.keys() - set(instance.task_names)
    if unknown:
        raise InputError(f"there is a picture for {min(unknown)!r}, but the line has no such task")
    return {name: picture_of(_source(image), f"the picture of task {name}") for name, image in given.items()}


def _source(image: object) -> bytes | Path:
    assert isinstance(image, bytes | Path)  # as `SheetOptions` leaves it
    return image


def _header_fields(options: SheetOptions, words: Words) -> list[Detail]:
    values = {name: getattr(options, name) for name in HEADER_FIELDS}
    if options.date is None:
        values["date"] = datetime.date.today().isoformat()
    return [Detail(words(name.replace("_", " ").capitalize()), printable(value)) for name, value in values.items()]


def _suits_model_columns(instance: Instance) -> bool:
    """Whether each model gets a column of times: they are few, and differ in a third of the tasks or more.

    Otherwise they share a column, and the rows in which they differ name each one's time.
    """
    if not 0 < len(instance.models) <= FEW_MODELS or len("".join(instance.models)) > MOST_MODEL_LETTERS:
        return False
    times = instance.ticks.model_times
    return 3 * int((times != times[0]).any(axis=0).sum()) >= instance.n_tasks


def _lanes_of(position: WorkPosition) -> list[int]:
    """Return the models that the chart draws. It is only model 0 if all are alike, or the line has one product."""
    if len({timeline.segment_ticks for timeline in position.by_model}) <= 1:
        return [0]
    models = list(range(len(position.by_model)))
    if len(models) > MOST_LANES:
        models.sort(key=lambda model: position.by_model[model].load_ticks)
        del models[1:-1]
    return models


def _with_setups(steps: Sequence[InstructionRow]) -> Iterator[tuple[InstructionRow | None, InstructionRow]]:
    """Yield each step but the forward setups, together with the forward setup that leads to it."""
    setup = None
    for step in steps:
        if step.kind == "forward":
            setup = step
        elif step.kind == "leg":
            yield None, step
        else:
            yield setup, step
            setup = None


def _segments_in_lane(model: int, setup: InstructionRow | None, step: InstructionRow) -> list[Segment]:
    segments = [each.segments[model] for each in (setup, step) if each is not None and each.segments]
    return [segment for segment in segments if segment is not None]


def _places_needed(instance: Instance, steps: Sequence[InstructionRow]) -> int:
    """Return the fewest decimals that show a sheet's times as precisely as the line's other reports do."""
    most = decimals(instance)
    times = {round(time, most) for step in steps for time in step.times if time is not None}
    return next(places for places in range(most + 1) if all(round(time, places) == time for time in times))


def _figure(instance: Instance, times: Sequence[Time], places: int) -> Figure:
    """Format a time, or the range of several. One that is not 0 never shows as 0."""

    def formatted(time: Time) -> str:
        if time and not round(time, places):
            return brief(instance, time)
        return f"{beside_limits(instance, time, round(time, places)):.{places}f}"

    if not times:
        return Figure("–")
    least, most = formatted(min(times)), formatted(max(times))
    return Figure(most, max(times)) if least == most else Figure(f"{least}–{most}")
