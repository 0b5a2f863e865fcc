"""What a rebalancing asks a planner to change, by the tasks' ids and the stations' names."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from salbsd.model import Rebalancing, Solution
from salbsd.model.phrases import counted, listing, stations_named
from salbsd.model.times import Time
from salbsd.report.text import duration, number, plural, printable, task_labels, time_range

ChangeKind = Literal["moved", "new", "gone", ""]
SIGNS = {"moved": "*", "new": "+", "": ""}


class ChangeMark(NamedTuple):
    """How a report marks a task that changes, and what it says of it, such as "From station 3"."""

    kind: ChangeKind
    remark: str


class Change(NamedTuple):
    """A task that moves, is new or is gone. Its `cells` stand under `Changes.headings`."""

    kind: ChangeKind
    cells: list[str]


class StationContents(NamedTuple):
    """A station's tasks and load in one of the two balances. A closed station has no load."""

    tasks: list[
        tuple[str, str, ChangeKind]
    ]  # the first on a leg or a side has a heading such as "left: " before its id
    load: Time | None
    overloaded: bool = False

    def text(self) -> str:
        """Return the tasks on one line, each with the sign of its change."""
        if not self.tasks:
            return "(closed)" if self.load is None else "(empty)"
        return ", ".join(heading + name + SIGNS[kind] for heading, name, kind in self.tasks)


class Changes:
    """The difference between today's balance and a rebalancing's, as tables and sentences.

    Without a `solution` there are only the tasks that are new or gone.
    """

    key = "* marks a task that moves, and + a new one."

    def __init__(self, asked: Rebalancing, solution: Solution | None) -> None:
        self.asked = asked
        self.before = asked.before_beside(solution)
        self.after = solution
        self.instance = asked.before.instance
        self.labels = task_labels(self.instance)
        self.moves = () if solution is None else asked.moves(solution)
        self.kinds: dict[int, ChangeKind] = dict.fromkeys(asked.new_tasks, "new")
        self.kinds.update((move.task, "moved") for move in self.moves)
        self.described = any(self.labels[task][1] for task in self.kinds)  # whether any of these has a description

    @property
    def headings(self) -> list[str]:
        """The headings of the table of changes."""
        return self._cells("Task", "Description", "From station", "To station", "Time", "Move cost")

    @cached_property
    def rows(self) -> list[Change]:
        """The moves in the order of today's balance, then the new tasks, and then those that are gone."""
        rows = [self._row(move.task) for move in self.moves]
        rows += [self._row(task) for task in self.asked.new_tasks]
        rows += [Change("gone", self._cells(printable(name), destination="(gone)")) for name in self.asked.gone_tasks]
        return rows

    def _row(self, task: int) -> Change:
        kind, costs = self.kinds[task], self.asked.move_costs
        name, description = self.labels[task]
        cells = self._cells(
            name,
            description,
            origin=_place(self.before, task) or "(new)",
            destination=_place(self.after, task),
            time=time_range(self.instance, task),
            cost=number(costs[task]) if costs is not None and kind == "moved" else "",
        )
        return Change(kind, cells)

    def _cells(
        self, task: str, description: str = "", origin: str = "", destination: str = "", time: str = "", cost: str = ""
    ) -> list[str]:
        """Return those of a row's cells that the table has columns for."""
        cells = [task]
        if self.described:
            cells.append(description)
        cells += [origin, destination, time]
        if self.asked.move_costs is not None:
            cells.append(cost)
        return cells

    def marks(self, after: bool = True) -> dict[int, ChangeMark]:
        """Return what to say of each task that changes, in the new balance or in today's."""
        marks = {}
        for task, kind in self.kinds.items():
            if kind == "new":
                remark = "New task"
            elif after:
                remark = f"From station {_place(self.before, task)}"
            else:
                remark = f"To station {_place(self.after, task)}"
            marks[task] = ChangeMark(kind, remark)
        return marks

    @cached_property
    def stations(self) -> list[tuple[str, StationContents, StationContents]]:
        """Each station that changes in any way: its name, and what it holds before and after."""
        before, after = self.before, self.after
        if after is None:
            return []
        changed = []
        for station in range(max(len(before.stations), len(after.stations))):
            if _state(before, station) != _state(after, station):
                name = printable(after.station_name(station))
                changed.append((name, self._contents(before, station), self._contents(after, station)))
        return changed

    def _contents(self, balance: Solution, station: int) -> StationContents:
        if station not in balance.open_stations:
            return StationContents([], None)
        tasks = []
        last_part = ""
        for task in _order(balance, station, set(balance.stations[station])):
            part = _leg_or_side(balance, task)
            heading = f"{part}: " if part != last_part else ""
            tasks.append((heading, self.labels[task][0], self.kinds.get(task, "")))
            last_part = part
        return StationContents(tasks, balance.loads[station], balance.need_ticks[station] > balance.cycle_ticks)

    @cached_property
    def remarks(self) -> list[str]:
        """Sentences on the changes that are no moves, and on the pins."""
        sentences: list[str] = []
        if self.after is not None:
            inserted = new_stations(self.after, self.asked.places_in(self.after)) if self.asked.insert_stations else []
            sentences += [_insertion(self.after, station) for station in inserted]
            sentences += _closings_and_openings(self.before, self.after, inserted)
            sentences += self._changes_within_stations(self.after)
        pinned = [self.labels[task][0] for task in self.asked.pinned]
        if pinned:
            sentences.append(f"Pinned: {plural('task', len(pinned))} {listing(pinned)}.")
        return list(map(printable, sentences))

    def _changes_within_stations(self, after: Solution) -> Iterator[str]:
        """Yield sentences on the stations that stay open: new crews, tasks that change leg or side, and new orders."""
        before = self.before
        reordered = []
        all_crossing = []
        for station in sorted(set(before.open_stations) & set(after.open_stations)):
            if before.workers[station] != after.workers[station]:
                crew = counted(after.workers[station], "worker")
                yield f"Station {after.station_name(station)} goes from {before.workers[station]} to {crew}."
            tasks_after = set(after.stations[station])
            staying = [task for task in before.stations[station] if task in tasks_after]
            crossing = [task for task in staying if _leg_or_side(before, task) != _leg_or_side(after, task)]
            all_crossing += crossing
            unmoved = set(staying).difference(crossing)
            if _order(before, station, unmoved) != _order(after, station, unmoved):
                reordered.append(station)
        for task in all_crossing:
            name = after.station_name(after.station_of[task])
            yield f"Task {self.labels[task][0]} stays in station {name}, but goes to the {_leg_or_side(after, task)}."
        if reordered:
            yield f"The tasks that stay in {stations_named(reordered, after.station_name)} are done in another order."

    @property
    def today(self) -> str:
        """What today's balance can do, in a sentence."""
        before = self.before
        sentence = f"Today's balance of {counted(before.n_stations, 'station')}"
        if before.n_workers != before.n_stations:
            sentence += f" with {counted(before.n_workers, 'worker')}"
        need = self.instance.ticks.to_time(max(before.need_ticks))
        sentence += f" needs a cycle time of {duration(self.instance, need, exact=True)}"
        if self.asked.new_tasks:
            sentence += f" without the new {plural('task', len(self.asked.new_tasks))}"
        if self.violations:
            sentence += f", and breaks {counted(len(self.violations), 'rule')}"
        return f"{sentence}."

    @cached_property
    def violations(self) -> list[str]:
        """The rules that today's balance breaks. That a new task has no station yet is none of them."""
        return [printable(violation) for violation in self.before.violations if violation.kind != "missing"]


def new_stations(balance: Solution, places: Sequence[int]) -> list[int]:
    """List a balance's open stations that are not at the `places` of today's."""
    return sorted(set(balance.open_stations).difference(places))


def _insertion(balance: Solution, station: int) -> str:
    """Say where a new station stands."""
    name = balance.station_name
    if station == 0:
        where = "at the start of the line"
    elif station == len(balance.stations) - 1:
        where = "at the end of the line"
    else:
        where = f"between {name(station - 1)} and {name(station + 1)}"
    return f"Station {name(station)} is new, {where}."


def _closings_and_openings(before: Solution, after: Solution, inserted: Sequence[int]) -> Iterator[str]:
    """Yield a sentence on the stations that close, and one on those that open and are not `inserted`."""
    was_open, is_open = set(before.open_stations), set(after.open_stations).difference(inserted)
    for stations, verb in (was_open - is_open, "close"), (is_open - was_open, "open"):
        names = listing([after.station_name(station) for station in sorted(stations)])
        if len(stations) == 1:
            yield f"Station {names} {verb}s."
        elif stations:
            yield f"Stations {names} {verb}."


def _leg_or_side(balance: Solution, task: int) -> str:
    """Return where in its station a task is done. It is empty on a straight line."""
    if balance.instance.layout == "u":
        return "exit leg" if task in balance.exit_leg else "entrance leg"
    if balance.instance.sides is None:
        return ""
    return "right" if task in balance.right_side else "left"


def _place(balance: Solution | None, task: int) -> str:
    """Return a task's place, such as "30" or "3, exit leg". It is empty for a task without a station."""
    if balance is None or task not in balance.station_of:
        return ""
    station = balance.station_name(balance.station_of[task])
    part = _leg_or_side(balance, task)
    return printable(f"{station}, {part}" if part else station)


def _order(balance: Solution, station: int, tasks: set[int]) -> list[int]:
    """Return these tasks in each worker's order, left first. How the two sides alternate in a list means nothing."""
    listed = [task for task in balance.stations[station] if task in tasks]
    return sorted(listed, key=lambda task: task in balance.right_side)


def _state(balance: Solution, station: int) -> object:
    """Return all that can change about a station, in a form that can be compared."""
    if station not in balance.open_stations:
        return None
    tasks = _order(balance, station, set(balance.stations[station]))
    return balance.workers[station], [(task, _leg_or_side(balance, task)) for task in tasks]
