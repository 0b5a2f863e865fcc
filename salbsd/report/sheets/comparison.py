"""What has changed on each sheet since an earlier balance. Tasks are matched by id, so the two lines may differ."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from salbsd.model import Instance, Solution
from salbsd.model.precision import rounded_up
from salbsd.report.balance import BalanceReport
from salbsd.report.positions import WorkPosition, positions_of
from salbsd.report.sheets.columns import available_columns, machines_of
from salbsd.report.text import number, printable, task_labels
from salbsd.report.words import Words

StationKeys = tuple[Sequence[object], Sequence[object]]


class SheetChanges(NamedTuple):
    """The changes on one sheet, in the sheet's words."""

    by_task: dict[int, list[str]]
    of_station: list[str]  # such as another takt
    departures: list[str]  # the tasks that were here, and where they are now

    @property
    def any(self) -> bool:
        """Whether the sheet that hangs at the station is out of date."""
        return bool(self.by_task or self.of_station or self.departures)


class _Balance:
    """One of the two balances, indexed for the comparison."""

    def __init__(self, solution: Solution, station_keys: Sequence[object]) -> None:
        self.solution = solution
        self.station_keys = station_keys
        self.names = solution.instance.task_names
        self.numbers = {name: task for task, name in enumerate(self.names)}
        self.columns = available_columns(solution.instance)
        open_positions = [position for position in positions_of(solution) if not position.closed]
        self.positions = {self.key(position): position for position in open_positions}
        self.homes = {self.names[task]: position for position in open_positions for task in position.tasks}

    def key(self, position: WorkPosition) -> tuple[object, str]:
        """Return what makes a work position the same one in both balances."""
        return self.station_keys[position.station], position.side

    def is_on_exit_leg(self, name: str) -> bool:
        """Return whether the task of this id is done on the exit leg of a U."""
        return self.numbers[name] in self.solution.exit_leg


class Comparison:
    """A balance beside an earlier one.

    `headings` are the columns that the sheets show. `keys` has a value for each earlier station, and one for each
    present station, which are equal for the same station.
    """

    def __init__(
        self, now: Solution, before: Solution, keys: StationKeys, headings: Sequence[str], words: Words
    ) -> None:
        self.now = _Balance(now, keys[1])
        self.before = _Balance(before, keys[0])
        self.headings = [heading for heading in headings if heading in self.now.columns]
        self.words = words
        self.earlier_labels = task_labels(before.instance)

    def vacated(self) -> list[str]:
        """Return the labels of the earlier work positions at which nobody works now."""
        return [position.label for key, position in self.before.positions.items() if key not in self.now.positions]

    def changes_at(self, position: WorkPosition) -> SheetChanges:
        """Compare a work position with the earlier one."""
        earlier = self.before.positions.get(self.now.key(position))
        names = [self.now.names[task] for task in position.tasks]
        earlier_names = [] if earlier is None else [self.before.names[task] for task in earlier.tasks]
        reordered = _out_of_order(earlier_names, names)
        by_task = {}
        for task, name in zip(position.tasks, names, strict=True):
            marks = self._task_marks(name, name in earlier_names, name in reordered)
            if marks:
                by_task[task] = marks
        departures = [self._departure(name) for name in earlier_names if name not in names]
        of_station = [self.words("New station")] if earlier is None else self._station_marks(position, earlier)
        if earlier is not None and not (by_task or departures) and _cycles(position) != _cycles(earlier):
            of_station.append(self.words("Waiting" if _setups(position) == _setups(earlier) else "Setup"))
        return SheetChanges(by_task, of_station, departures)

    def _task_marks(self, name: str, was_here: bool, is_reordered: bool) -> list[str]:
        if name not in self.before.homes:
            return [self.words("New task")]
        marks = []
        if not was_here or self.now.is_on_exit_leg(name) != self.before.is_on_exit_leg(name):
            marks.append(self.words("From station {station}", station=self._place(self.before, name)))
        elif is_reordered:
            marks.append(self.words("New order"))
        altered = self._altered(self.now.numbers[name], self.before.numbers[name])
        if altered:
            marks.append(f"{self.words('Changed')}: {', '.join(map(self.words, altered))}")
        return marks

    def _altered(self, task: int, earlier_task: int) -> list[str]:
        """Return the headings under which a task itself has changed. A column that only one line has is passed over."""
        altered = []
        if _times(self.now.solution.instance, task) != _times(self.before.solution.instance, earlier_task):
            altered.append("Time")
        if machines_of(self.now.solution.instance, task) != machines_of(self.before.solution.instance, earlier_task):
            altered.append("Machine")
        for heading in self.headings:
            earlier_cells = self.before.columns.get(heading)
            if earlier_cells is not None and earlier_cells[earlier_task] != self.now.columns[heading][task]:
                altered.append(heading)
        return altered

    def _station_marks(self, position: WorkPosition, earlier: WorkPosition) -> list[str]:
        """Word what has changed in the header."""
        values = {
            "Station": (position.name, earlier.name),
            "Takt": (_takt(position.solution), _takt(earlier.solution)),
            "Workers": (position.n_workers, earlier.n_workers),
        }
        marks = []
        for heading, (now, before) in values.items():
            if now != before:
                marks.append(f"{self.words(heading)} {now} ({self.words('was {value}', value=before)})")
        return marks

    def _departure(self, name: str) -> str:
        label = " ".join(filter(None, self.earlier_labels[self.before.numbers[name]]))
        if name not in self.now.homes:
            return f"{label} ({self.words('Removed')})"
        return f"{label} ({self.words('To station {station}', station=self._place(self.now, name))})"

    def _place(self, balance: _Balance, name: str) -> str:
        """Word where a task is done, as in "3" or "3, left worker"."""
        position = balance.homes[name]
        if position.side:
            return f"{position.name}, {self.words(f'{position.side} worker')}"
        if balance.solution.instance.layout == "u":
            return f"{position.name}, {self.words('exit leg' if balance.is_on_exit_leg(name) else 'entrance leg')}"
        return printable(position.name)


def station_keys(report: BalanceReport, before: Solution) -> StationKeys:
    """Return what tells the same station in two balances: a project's lasting ids, or else names, or else places."""
    now = report.balance
    if report.station_ids is not None and before is report.before:
        return report.station_ids
    earlier_places, places = range(len(before.stations)), range(len(now.stations))
    if report.stations_by_name or (before.station_names and now.station_names):
        return list(map(before.station_name, earlier_places)), list(map(now.station_name, places))
    return earlier_places, places


def _out_of_order(earlier: Sequence[str], now: Sequence[str]) -> set[str]:
    """Return those of the tasks in both lists that have left their place among the others."""
    staying = set(earlier) & set(now)
    old_order = [name for name in earlier if name in staying]
    new_order = [name for name in now if name in staying]
    for start, _, length in SequenceMatcher(None, old_order, new_order, autojunk=False).get_matching_blocks():
        staying.difference_update(old_order[start : start + length])
    return staying


def _times(instance: Instance, task: int) -> dict[str, float]:
    """Return a task's time in each model that has it."""
    ticks = instance.ticks.model_times[:, task].tolist()
    by_model = zip(instance.models or ("",), ticks, strict=True)
    return {model: instance.ticks.to_time(time) for model, time in by_model if time}


def _takt(solution: Solution) -> str:
    return number(rounded_up(solution.instance, solution.cycle_time))


def _cycles(position: WorkPosition) -> list[list[float]]:
    """Return when each step of each model's cycle ends."""
    timelines = position.by_model or (position.worker,)
    return [[step.end for step in timeline.steps] + [timeline.load] for timeline in timelines]


def _setups(position: WorkPosition) -> list[list[float]]:
    """Return the setup after each step of each model's cycle."""
    timelines = position.by_model or (position.worker,)
    return [[step.setup for step in timeline.steps] for timeline in timelines]
