"""Reading a file of any format, which is recognised by its content.

The readers of tables are imported only when a table is read, so that `import salbsd` stays quick.
"""

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from salbsd.io.files import InputFile, PathLike
from salbsd.io.formats import documents, saved
from salbsd.io.formats.benchmarks import COLUMN_ADVICE, draft_benchmark, may_be_column_of_times
from salbsd.io.formats.documents import Document
from salbsd.io.formats.recognition import Format, is_project, recognise
from salbsd.io.goal import NO_LIMITS, Goal, Resources, choose_goal
from salbsd.io.loaded import Draft, Loaded
from salbsd.io.options import FEATURES, Amount, ReadOptions, flag
from salbsd.io.sheet import Book
from salbsd.model import InputError, Instance, Solution
from salbsd.model.fields import ATTRIBUTES
from salbsd.model.hooks import hook
from salbsd.model.instance import check_instance
from salbsd.model.messages import Cell, Message, Option
from salbsd.model.phrases import listing
from salbsd.model.times import Time

# What a file turns out to hold: a table's cells, a document of salbsd's, text in one of the benchmark formats, or a
# project's scenario.
_Content = Book | Document | Format | Draft


class InputWarning(UserWarning):
    """Something in a file was left out or assumed.

    Like an `InputError`, it has the options and the cells that it mentions as data.
    """

    @property
    def options(self) -> tuple[Option, ...]:
        """The options that the warning names or offers."""
        return Message.of(self).options

    @property
    def cells(self) -> tuple[Cell, ...]:
        """The cells of a table that the warning points to."""
        return Message.of(self).cells


def read(path: PathLike, cycle_time: Amount = None, **options: Any) -> Instance:
    """Read a line from an ALB, IN2, Martino-Pastor, JSON, CSV, TSV, xlsx, xls or ods file, or a project.

    What was left out or assumed is reported as a `salbsd.io.InputWarning`; `salbsd.io.load` returns it instead.

    Parameters
    ----------
    path
        The file. Its content, not its name, tells the format.
    cycle_time
        Supplies the cycle time, or overrides the file's.
    **options
        See `salbsd.io.ReadOptions`.

    Raises
    ------
    InputError
        With the file, the line or cell, and the cause.
    """
    loaded = load(path, cycle_time=cycle_time, **options)
    _warn_of_notes(loaded, stacklevel=3)
    return loaded.instance


def read_rows(table: Any, **options: Any) -> Instance:
    """Read a line from a table in Python. This is the work of `Instance.from_table`, which describes it."""
    from salbsd.io.tables.line import draft_line
    from salbsd.io.tables.sources.python_rows import book_of

    limits = Resources(*(options.pop(name, None) for name in Resources._fields))
    chosen = ReadOptions.of(options)
    draft = draft_line(book_of(table), chosen, limits, _open_arcs(chosen))
    loaded = draft.finish(None, chosen, limits)
    _warn_of_notes(loaded, stacklevel=4)
    return loaded.instance


def load(path: PathLike, *, n_stations: int | None = None, n_workers: int | None = None, **options: Any) -> Loaded:
    """Read a line as `salbsd.read` does, and also say what was understood.

    Parameters
    ----------
    path
        The file.
    n_stations, n_workers
        The line's most stations and workers. Either sets the file's cycle time aside, so that no task is too long.
    **options
        See `salbsd.io.ReadOptions`.
    """
    return _load(path, ReadOptions.of(options), Resources(n_stations, n_workers), must_fit=True)


def load_to_judge(
    path: PathLike, *, n_stations: int | None = None, n_workers: int | None = None, **options: Any
) -> Loaded:
    """Read a line as `load` does, but let a task be longer than the cycle time.

    Such a line serves to judge a balance, and cannot be solved.
    """
    return _load(path, ReadOptions.of(options), Resources(n_stations, n_workers), must_fit=False)


def load_opened(file: InputFile, options: ReadOptions, arcs: Book | None, look: Callable[[Book], None]) -> Loaded:
    """Read a line as `load_to_judge` does, from a file and `arcs` that are open already.

    `look` sees a table's cells before they are read, since reading blanks some of them.
    """
    from salbsd.io.tables.line import draft_line

    content = _open(file, options)
    if isinstance(content, Book):
        look(content)
        draft = draft_line(content, options, NO_LIMITS, arcs, must_fit=False)
    else:
        draft = _draft_without_table(file, content, replace(options, arcs=arcs))
    return draft.finish(file.path, options, must_fit=False)


def read_balance(path: PathLike, instance: Instance, **options: Any) -> Solution:
    """Read a balance of `instance`, valid or not.

    Parameters
    ----------
    path
        A table with Task and Station columns and perhaps Order, Workers, Leg or Side; a saved solution, result or
        certificate; or what `salbsd solve --json` printed. Tasks are matched by their ids.
    instance
        The line. Any times in the file are not used.
    **options
        Those of `salbsd.io.ReadOptions` that find the sheet and its columns.
    """
    loaded = load_balance(path, instance, **options)
    _warn_of_notes(loaded, stacklevel=3)
    assert loaded.balance is not None
    return loaded.balance


def load_balance(path: PathLike, instance: Instance, **options: Any) -> Loaded:
    """Read a balance as `read_balance` does, and also say what was understood."""
    return _load_balance(path, instance, ReadOptions.of(options), earlier=False)


def load_today(path: PathLike, instance: Instance, **options: Any) -> Loaded:
    """Read a balance as `load_balance` does, but let it have tasks that the line no longer has."""
    return _load_balance(path, instance, ReadOptions.of(options), earlier=True)


def parse_cycle_time(instance: Instance, **options: Any) -> Time | None:
    """Return the cycle time that the reading options ask for, directly or as a takt time, or None.

    Parameters
    ----------
    instance
        The line, in whose unit the cycle time is returned.
    **options
        Those of `salbsd.io.ReadOptions`: `cycle_time`, or `demand`, `available_time` and `efficiency`.
    """
    unit = check_instance(instance).time_unit
    return choose_goal(Goal(None), {}, ReadOptions.of(options), NO_LIMITS, unit).cycle_time


def _warn_of_notes(loaded: Loaded, stacklevel: int) -> None:
    for note in loaded.notes:
        warnings.warn(note, InputWarning, stacklevel=stacklevel)


def _load(path: PathLike, options: ReadOptions, limits: Resources, must_fit: bool) -> Loaded:
    with InputFile(path) as file:
        content = _open(file, options)
        if isinstance(content, Book):
            from salbsd.io.tables.line import draft_line

            draft = draft_line(content, options, limits, _open_arcs(options), must_fit)
        else:
            draft = _draft_without_table(file, content, options)
    return draft.finish(file.path, options, limits, must_fit)


def _load_balance(path: PathLike, instance: Instance, options: ReadOptions, earlier: bool) -> Loaded:
    check_instance(instance)
    with InputFile(path) as file:
        content = _open(file, options, for_balance=True)
    if isinstance(content, Format):
        raise InputError(f"{file.path} holds a line, but no balance: that needs Task and Station columns")
    if isinstance(content, Book):
        from salbsd.io.tables.balance import balance_in

        return balance_in(content, instance, options, earlier)
    if isinstance(content, Draft):
        return _balance_of_scenario(content, file.path, instance, earlier)
    return saved.balance_of(content, file.path, instance, earlier)


def _balance_of_scenario(scenario: Draft, path: Path, instance: Instance, earlier: bool) -> Loaded:
    """Put the balance, the pins and the move costs of a project's scenario on a line, by the tasks' ids."""
    if scenario.stations is None:
        raise InputError(scenario.balance_fault or f"{path} holds no balance")
    names = scenario.arguments["task_names"]
    document: Document = {"stations": [[names[task] for task in tasks] for tasks in scenario.stations]}
    for key, value in scenario.balance_arguments.items():
        document[key] = [names[task] for task in value] if key in documents.PARTS else list(value)
    loaded = saved.balance_of(document, path, instance, earlier)
    numbers = {name: task for task, name in enumerate(instance.task_names)}
    columns = []
    for column in scenario.today.columns or ():
        cells = {numbers[names[task]]: cell for task, cell in column.cells.items() if names[task] in numbers}
        columns.append(column._replace(cells=cells))
    today = replace(loaded.today, workers=scenario.today.workers, columns=tuple(columns))
    return replace(loaded, summary=f"{path.name}: {scenario.description}", notes=tuple(scenario.notes), today=today)


def _open(file: InputFile, options: ReadOptions, for_balance: bool = False) -> _Content:
    """Read a file as far as is needed to tell what it holds."""
    if is_project(file.path, file.head):
        return hook("draft_of_project")(file.path, options.scenario and str(options.scenario))
    if options.scenario is not None:
        raise InputError(Message(f"{file.path}: ", Option("scenario"), " is for a .salbsd project, and this is none"))
    found = recognise(file, options)
    if found is Format.TABLE:
        from salbsd.io.tables.sources.books import open_table

        return open_table(file, options)
    if found is not Format.JSON:
        return found
    value = saved.read_json(file)
    if isinstance(value, dict) and ("format" in value or (for_balance and "stations" in value)):
        return value

    from salbsd.io.tables.sources.plain_json import book_of_json, is_plain_table

    if is_plain_table(value):
        return book_of_json(value, str(file.path))
    with saved.naming(file.path):
        return documents.as_document(value)


def _open_arcs(options: ReadOptions) -> Book | None:
    """Return the file or the table that the option `arcs` gives, if any."""
    from salbsd.io.tables.sources.books import open_book
    from salbsd.io.tables.sources.python_rows import book_of

    if options.arcs is None:
        return None
    if not isinstance(options.arcs, str | os.PathLike):
        return replace(book_of(options.arcs), source="the table of arcs")
    with InputFile(options.arcs) as file:
        return open_book(file, ReadOptions(encoding=options.encoding))


def _draft_without_table(file: InputFile, content: Document | Format | Draft, options: ReadOptions) -> Draft:
    """Read a saved document, a benchmark format or a scenario, and apply the options that hold for any format."""
    if options.arcs is not None or options.in_order:
        option = Option("in_order" if options.in_order else "arcs")
        cause = Message(f"{file.path}: ", option, " is for tables, and this file is not read as one")
        if isinstance(content, Format) and may_be_column_of_times(file, content):
            cause = Message(cause, ". ", COLUMN_ADVICE)
        raise InputError(cause)
    if isinstance(content, Draft):
        draft, options = content, replace(options, scenario=None)
    elif isinstance(content, Format):
        draft = draft_benchmark(file, content)
    else:
        draft = saved.draft_of(content, file.path)
    # These may name a column that the file carries.
    chosen = {name: getattr(options, name) for name in FEATURES if getattr(options, name) is not None}
    used: dict[str, object] = {
        flag(f"{each.column}_column"): each.is_switched_on(chosen) for each in ATTRIBUTES.values()
    }
    used[flag("variance_column")] = True
    if unused := [each for each in options.table_flags() if not used.get(each)]:
        draft.notes.append(Message("The file is no table, so it is read without ", listing(unused), "."))
    if chosen or options.variance_column is not None:
        _apply_features(draft, file, options)
    return draft


def _apply_features(draft: Draft, file: InputFile, options: ReadOptions) -> None:
    """Give the line the features that the options ask for, and drop a saved balance that is for another layout."""
    from salbsd.io.tables.columns.output_columns import apply_output_options
    from salbsd.io.tables.columns.switches import apply_options

    saved_layout = draft.arguments.get("layout") or "straight"
    with saved.naming(file.path):
        draft.notes += apply_options(draft.arguments, options)
        draft.notes += apply_output_options(draft.arguments, options)
    # A straight line's balance is also one for a U, with every task on the entrance leg.
    still_fits = options.layout in (None, saved_layout) or (saved_layout, options.layout) == ("straight", "u")
    if draft.stations is not None and not still_fits:
        draft.stations = None
        draft.balance_fault = f"{file.path}: its balance is for the layout {saved_layout}."
