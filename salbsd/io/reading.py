"""Reading a file of any format, which is recognised by its content."""

import os
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Any

from salbsd.io.files import COMPOUND, MAX_TEXT_BYTES, ZIP, InputFile, PathLike, decode_loosely
from salbsd.io.formats import saved
from salbsd.io.formats.alb.reader import parse_alb
from salbsd.io.formats.in2 import END_MARK, parse_in2
from salbsd.io.formats.lines import LineError, numbered
from salbsd.io.formats.martino_pastor import parse_martino_pastor
from salbsd.io.goal import NO_LIMITS, Goal, Limits, choose_goal
from salbsd.io.loaded import Draft, Loaded
from salbsd.io.options import FEATURES, Amount, ReadOptions
from salbsd.model import InputError, Instance, Solution
from salbsd.model.instance import check_instance
from salbsd.model.phrases import listing
from salbsd.model.times import Time

if TYPE_CHECKING:
    from salbsd.io.sheet import Book

_PARSERS = {"alb": parse_alb, "in2": parse_in2, "martino-pastor": parse_martino_pastor}
_ALB_TAG = re.compile(r"^\s*<\s*(?:number\s+of\s+tasks|task\s+times|cycle\s+time)\s*>", re.IGNORECASE | re.MULTILINE)
_NUMBER = re.compile(r"[-+]?[0-9]+(?:\.[0-9]*)?")


class InputWarning(UserWarning):
    """Something in a file was left out or assumed."""


def read(path: PathLike, cycle_time: Amount = None, **options: Any) -> Instance:
    """Read a line from an ALB, IN2, Martino-Pastor, JSON, CSV, TSV, xlsx, xls or ods file.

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
    return _warned(load(path, cycle_time=cycle_time, **options), 3)


def read_rows(table: Any, **options: Any) -> Instance:
    """`Instance.from_table`."""
    from salbsd.io.tables.line import draft_line
    from salbsd.io.tables.sources.python_rows import book_of

    limits = Limits(*(options.pop(name, None) for name in Limits._fields))
    chosen = ReadOptions.of(options)
    return _warned(draft_line(book_of(table), chosen, limits, _arcs_book(chosen)).finish(None, chosen, limits), 4)


def _warned(loaded: Loaded, stacklevel: int) -> Instance:
    for note in loaded.notes:
        warnings.warn(note, InputWarning, stacklevel=stacklevel)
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
    return _load(path, ReadOptions.of(options), Limits(n_stations, n_workers), must_fit=True)


def load_to_judge(
    path: PathLike, *, n_stations: int | None = None, n_workers: int | None = None, **options: Any
) -> Loaded:
    """As `load`, but a task may be longer than the cycle time. Such a line serves to judge a balance, not to solve."""
    return _load(path, ReadOptions.of(options), Limits(n_stations, n_workers), must_fit=False)


def load_opened(file: InputFile, options: ReadOptions, arcs: "Book | None", look: Callable[["Book"], None]) -> Loaded:
    """As `load_to_judge`, with the `arcs` already open. `look` sees a table's cells before they are read."""
    from salbsd.io.tables.line import draft_line
    from salbsd.io.tables.sources.books import open_book

    if _recognise(file, options) == "table":
        look(book := open_book(file, options))
        draft = draft_line(book, options, NO_LIMITS, arcs, must_fit=False)
    else:
        draft = _draft(file, replace(options, arcs=arcs), NO_LIMITS, must_fit=False)
    return draft.finish(file.path, options, must_fit=False)


def _load(path: PathLike, options: ReadOptions, limits: Limits, must_fit: bool) -> Loaded:
    with InputFile(path) as file:
        draft = _draft(file, options, limits, must_fit)
    return draft.finish(file.path, options, limits, must_fit)


def _arcs_book(options: ReadOptions) -> "Book | None":
    from salbsd.io.tables.sources.books import open_book
    from salbsd.io.tables.sources.python_rows import book_of

    if options.arcs is None:
        return None
    if not isinstance(options.arcs, str | os.PathLike):
        return replace(book_of(options.arcs), source="the table of arcs")
    with InputFile(options.arcs) as file:
        return open_book(file, ReadOptions(encoding=options.encoding))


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
    _warned(loaded, 3)
    assert loaded.balance is not None
    return loaded.balance


def load_balance(path: PathLike, instance: Instance, **options: Any) -> Loaded:
    """Read a balance as `read_balance` does, and also say what was understood."""
    return _load_balance(path, instance, ReadOptions.of(options), earlier=False)


def load_today(path: PathLike, instance: Instance, **options: Any) -> Loaded:
    """As `load_balance`, but the balance may have tasks that the line no longer has."""
    return _load_balance(path, instance, ReadOptions.of(options), earlier=True)


def _load_balance(path: PathLike, instance: Instance, chosen: ReadOptions, earlier: bool) -> Loaded:
    check_instance(instance)
    with InputFile(path) as file:
        kind = _recognise(file, chosen)
        if kind == "json":
            return saved.balance_of(saved.read_document(file), file.path, instance, earlier)
        if kind != "table":
            raise InputError(f"{file.path} holds a line, but no balance: that needs Task and Station columns")
        from salbsd.io.tables.balance import balance_in
        from salbsd.io.tables.sources.books import open_book

        return balance_in(open_book(file, chosen), instance, chosen, earlier)


def parse_cycle_time(instance: Instance, **options: Any) -> Time | None:
    """The cycle time that the reading options ask for, directly or as a takt time, in the line's unit; or None."""
    unit = check_instance(instance).time_unit
    return choose_goal(Goal(None), {}, ReadOptions.of(options), NO_LIMITS, unit).cycle_time


def _draft(file: InputFile, options: ReadOptions, limits: Limits, must_fit: bool) -> Draft:
    kind = _recognise(file, options)
    if kind == "table":
        from salbsd.io.tables.line import draft_line
        from salbsd.io.tables.sources.books import open_book

        return draft_line(open_book(file, options), options, limits, _arcs_book(options), must_fit)
    advice = "If it is a column of task times, give --header-row 0 --time-column A"
    column = kind in ("in2", "martino-pastor") and _is_one_column(file)
    if options.arcs is not None or options.in_order:
        cause = f"{'--in-order' if options.in_order else '--arcs'} is for tables, and this file is not read as one"
        raise InputError(f"{file.path}: {cause}{f'. {advice}' * column}")
    if kind == "json":
        draft = saved.draft_of(saved.read_document(file), file.path)
    else:
        try:
            draft = _PARSERS[kind](decode_loosely(file.read(MAX_TEXT_BYTES, "this format")))
        except LineError as error:
            raise InputError(f"{file.path}, {error}{f'. {advice}' * column}") from None
    used = {"--machine-column": options.max_tools, "--side-column": options.layout == "two-sided"}
    if flags := [flag for flag in options.table_flags() if not used.get(flag)]:
        draft.notes.append(f"The file is no table, so it is read without {listing(flags)}.")
    if any(getattr(options, name) is not None for name in FEATURES):
        _switch_on(draft, file, options)
    return draft


def _switch_on(draft: Draft, file: InputFile, options: ReadOptions) -> None:
    from salbsd.io.tables.tasks.features import apply_options

    layout = draft.arguments.get("layout") or "straight"
    try:
        draft.notes += apply_options(draft.arguments, options)
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None
    if (
        draft.stations is not None
        and options.layout not in (None, layout)
        and (layout, options.layout) != ("straight", "u")
    ):
        draft.stations, draft.balance_fault = None, f"{file.path}: its balance is for the layout {layout}."


def _is_one_column(file: InputFile) -> bool:
    """Whether each line holds one number. Pairs that end the file are arcs, and not numbers with decimal commas."""
    lines = [line.text for line in numbered(decode_loosely(file.head))]
    return all(_NUMBER.fullmatch(line.replace(",", ".")) for line in lines) and "," not in lines[-1]


def _recognise(file: InputFile, options: ReadOptions) -> str:
    if file.head.startswith((ZIP, COMPOUND)):
        return "table"
    head = decode_loosely(file.head)
    lines = [line.text for line in islice(numbered(head), 4)]
    if not lines:
        raise InputError(f"{file.path}: the file is empty")
    if re.match(r'\s*(?:\{\s*(?:["\'}/]|$)|\[\s*(?:[\[{\]]|$))', head):
        return "json"
    if file.path.suffix.lower() == ".json" and re.search(r"^\s*\{", head, re.MULTILINE):
        return "json"
    if _ALB_TAG.search(head) or (lines[0].startswith("<") and file.path.suffix.lower() == ".alb"):
        return "alb"
    a_count = _NUMBER.fullmatch(lines[0]) and not any(re.search(r"[^\W\d].*[,;\t]", line) for line in lines[1:])
    headless = options.header_row == 0 and not END_MARK.search(head)
    if headless or (not a_count and file.path.suffix.lower() != ".in2"):
        return "table"
    # Only Martino and Pastor's fourth line holds a pair, but for the first arc of an IN2 file with two tasks.
    pair = len(lines) == 4 and re.match(r"0\s*[,\s]" if lines[0] in ("1", "2") else r"\d+\s*[,\s]", lines[3])
    in2 = END_MARK.search(head) or (file.path.suffix.lower() == ".in2" and not lines[-1].startswith("0"))
    return "martino-pastor" if pair and not in2 else "in2"
