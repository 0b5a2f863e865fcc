"""Today's balance as `salbsd.rebalance` takes it, with its stations' names, its pins and its move costs."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from salbsd.io import quantities
from salbsd.io.files import PathLike
from salbsd.io.goal import Setting
from salbsd.io.loaded import Column, Loaded
from salbsd.io.reading import InputWarning, load_today
from salbsd.io.sheet import error_in, text_of
from salbsd.io.tables.grid.ids import means_nothing
from salbsd.io.tables.vocabulary.features import MARKED, PINS, feature_of, meaning_of
from salbsd.io.tables.vocabulary.words import MARKS
from salbsd.model import InputError, Instance, Rebalancing
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing, tasks_named
from salbsd.model.times import Time

MOST_FAULTS = 20


def read_today(path: PathLike, instance: Instance, **options: Any) -> Rebalancing:
    """Read today's balance for `salbsd.rebalance`, though the line may have changed since.

    Unlike `read_balance` it keeps the stations' names, lists the tasks that the line no longer has, and reads the
    columns Pinned and Move cost of the file and of the line.

    Parameters
    ----------
    path
        As for `read_balance`. It may be the line's own table, if that has a Station column.
    instance
        The line as it now is.
    **options
        Those of `salbsd.io.ReadOptions` that find the sheet and its columns.
    """
    loaded = load_today(path, instance, **options)
    today, notes = today_of(loaded, carried_marks(instance))
    for note in (*loaded.notes, *notes):
        warnings.warn(note, InputWarning, stacklevel=2)
    return today


def carried_marks(line: Instance) -> tuple[Column, ...]:
    """Return the columns Pinned and Move cost that a line carries."""
    found = []
    for heading, texts in line.task_data.items():
        if (kind := feature_of(heading)) in MARKED:
            decimal, place = quantities.decimal_mark(dict.fromkeys(texts)), f"the line's column {shown(heading)}, task"
            cells = {t: Setting(text, f"{place} {line.task_names[t]}", decimal) for t, text in enumerate(texts) if text}
            found.append(Column(kind, shown(heading), cells))
    return tuple(found)


def today_of(loaded: Loaded, of_line: Sequence[Column] = ()) -> tuple[Rebalancing, list[str]]:
    """Return the balance in a file, and the notes on it. `of_line` are the line's columns, if it has another file."""
    line, balance, found = loaded.instance, loaded.balance, loaded.today
    assert balance is not None
    stations, workers = balance.stations, list(balance.workers)
    notes: list[str] = []
    unstated = [k for k in balance.open_stations if k not in found.workers]
    for k in unstated:
        if not stations[k] and k not in found.emptied:
            workers[k] = 0
        elif line.layout != "two-sided":
            workers[k] = 1
    if line.max_parallel > 1 and any(stations[k] for k in unstated):
        assumed = "A station whose workers are not given has one today"
        notes.append(Message(assumed, ". Add a Workers column, or give ", Option("n_workers"), "."))
    before = balance.replace(workers=workers)

    (pins, costs), (more_pins, more_costs) = read_marks(of_line), read_marks(found.columns or ())
    differing = [task for task, cost in costs.items() if more_costs.get(task, cost) != cost]
    if differing:
        notes.append(f"The two files differ on the move cost of {tasks_named(line, differing)}. The line's counts.")
    if loose := sorted((pins | more_pins).difference(before.station_of)):
        notes.append(f"A task without a station today cannot be pinned, so {tasks_named(line, loose)} may go anywhere.")
    pinned = (pins | more_pins).difference(loose)
    today = Rebalancing.check(line, before, pinned, more_costs | costs or None)
    return replace(today, gone_tasks=found.gone_tasks), notes


def read_marks(columns: Sequence[Column]) -> tuple[set[int], dict[int, Time]]:
    """Return the pinned tasks, and the costs that are given. All faulty cells are raised as one error."""
    values: dict[str, dict[int, Any]] = {kind: {} for kind in MARKED}
    faults: list[str] = []
    for kind, parse in zip(MARKED, (_is_pinned, _cost), strict=True):
        own = [column for column in columns if column.kind == kind]
        if len(own) > 1:
            raise InputError(f"the columns {listing([column.name for column in own])} say the same thing. Rename one")
        cells = own[0].cells if own else {}
        for task, cell in cells.items():
            try:
                values[kind][task] = parse(cell)
            except InputError as error:
                faults.append(error.message)
    if faults := list(dict.fromkeys(faults)):
        if len(faults) > MOST_FAULTS:
            faults[MOST_FAULTS:] = [f"and {len(faults) - MOST_FAULTS:,} more"]
        raise InputError(Message("\n  ").join(faults), faults=faults)
    pins, costs = values.values()
    return {task for task in pins if pins[task]}, {task: cost for task, cost in costs.items() if cost is not None}


def _is_pinned(cell: Setting) -> bool:
    text = text_of(cell.value)
    mark, meaning = MARKS.get(text.casefold().removesuffix(".")), meaning_of(text, PINS)
    if not error_in(cell.value) and (mark == 1 or meaning == "yes"):
        return True
    if not error_in(cell.value) and (mark == 0 or meaning == "no" or means_nothing(text)):
        return False
    raise cell.refuse("does not say whether the task is pinned. Write x or yes, or leave the cell blank")


def _cost(cell: Setting) -> Time | None:
    """Read a move cost, which may have a currency's sign. A blank cell gives None."""
    text = text_of(cell.value)
    if not error_in(cell.value) and "0" not in text and means_nothing(text):
        return None
    value = text.strip("$€£¥₺₩ ") if isinstance(cell.value, str) else cell.value
    cost = cell._replace(place=Message(cell.place, ", the move cost"), value=value)
    size = cost.parse(quantities.number)
    if size < 0:
        raise cost.refuse("is negative")
    return quantities.plain(size)
