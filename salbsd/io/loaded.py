"""What a reader found, before and after it is checked."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from salbsd.io.goal import NO_LIMITS, Goal, Resources, Setting, Takt, choose_goal
from salbsd.io.options import ReadOptions, flag
from salbsd.model.arranging import arranged
from salbsd.model.errors import InputError, PrecedenceLoopError
from salbsd.model.fields import given_settings
from salbsd.model.instance import Instance
from salbsd.model.messages import Message
from salbsd.model.phrases import MOST_LISTED, amount, counted
from salbsd.model.scaling import Rounding
from salbsd.model.setup_recipe import SetupRecipe
from salbsd.model.solution import Solution


class Column(NamedTuple):
    """A column that only `rebalance` reads, with each task's cell."""

    kind: str
    name: str
    cells: Mapping[int, Setting]


@dataclass(frozen=True)
class Today:
    """What a file says of today's line beyond its balance."""

    station_names: tuple[str, ...] = ()
    workers: Mapping[int, int] = field(default_factory=dict)  # of the stations for which the file gives them
    columns: tuple[Column, ...] | None = None  # None where the file is no table
    gone_tasks: tuple[str, ...] = ()
    emptied: tuple[int, ...] = ()  # the stations that had any of those


@dataclass(frozen=True)
class Loaded:
    """A file, understood.

    Attributes
    ----------
    instance
        The line.
    summary
        One line that says what was understood.
    notes
        Warnings: what was left out or assumed.
    balance
        The balance in a Station column or a saved solution, valid or not; or None.
    balance_fault
        Why a Station column gives no balance, if that is so. The line is sound all the same.
    today
        What else the file has for `salbsd rebalance`.
    takt
        The demand, the available time and the efficiency, if the cycle time was worked out from them; or None.
    """

    instance: Instance
    summary: str
    notes: tuple[str, ...] = ()
    balance: Solution | None = None
    balance_fault: str | None = None
    today: Today = field(default_factory=Today, repr=False, compare=False)
    takt: Takt | None = field(default=None, repr=False, compare=False)


class JudgedInstance(Instance):
    """A line whose balance is only judged. A task that is longer than the cycle time overloads its station."""

    def _check_tasks_fit(self) -> None:
        pass


@dataclass
class Draft:
    """A reader's findings, before they are checked as a whole.

    Attributes
    ----------
    description
        How the file was understood, for the summary.
    arguments
        Those of `Instance`.
    task_place, arc_places
        Where each task and each arc stands in the file, for messages.
    settings
        The file's cycle time, demand and the like, as they stand.
    stations, balance_arguments
        The file's balance, if it has one: its stations, and the other arguments of `Solution`.
    notes, balance_fault, today
        As in `Loaded`.
    setup_recipe, rounding
        How the setups were worked out; and how the times had been rounded before, if they had.
    """

    description: str
    arguments: dict[str, Any]
    task_place: Callable[[int], str] | None = None
    arc_places: Mapping[tuple[int, int], str] = field(default_factory=dict)
    settings: Mapping[str, Setting] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    stations: list[list[int]] | None = None
    balance_fault: str | None = None
    balance_arguments: dict[str, Any] = field(default_factory=dict)
    today: Today = field(default_factory=Today)
    setup_recipe: SetupRecipe | None = None
    rounding: Rounding | None = None

    def finish(
        self, path: Path | None, options: ReadOptions, limits: Resources = NO_LIMITS, must_fit: bool = True
    ) -> Loaded:
        """Choose the goal, and build the line and its balance. A fault is raised with its place in the file.

        Without `must_fit`, a task may be longer than the cycle time.
        """
        arguments: dict[str, Any] = {"name": path and path.stem} | self.arguments
        unit = arguments.get("time_unit") or options.time_unit
        if options.time_unit not in (None, unit):
            raise InputError(flag("time_unit") + f" is {options.time_unit}, but the times in {path} are in {unit}")
        own = Goal(arguments.get("cycle_time"), Resources(*map(arguments.get, Resources._fields)))
        goal = choose_goal(own, self.settings, options, limits, unit)
        arguments.update(time_unit=unit, cycle_time=goal.cycle_time, **goal.limits._asdict())
        try:
            instance = (Instance if must_fit else JudgedInstance)(**arguments)
        except InputError as error:
            raise error.within(str(path or ""), self._place(error)) from None
        if self.setup_recipe is not None:
            instance.__dict__["setup_recipe"] = self.setup_recipe
        if self.rounding is not None and instance.rounding is None:
            has_own_cycle = goal.cycle_time == own.cycle_time
            instance.__dict__["rounding"] = self.rounding if has_own_cycle else self.rounding._replace(cycle_time=0.0)
        balance = None
        if self.stations is not None:
            balance = staffed(balance_from(instance, self.stations, **self.balance_arguments), self.today.workers)
        summary = f"{self.description}; {_contents(instance, goal.origin)}"
        if path:
            summary = f"{path.name}: {summary}"
        notes = (*self.notes, *goal.notes)
        return Loaded(instance, summary, notes, balance, self.balance_fault, self.today, goal.takt)

    def _place(self, error: InputError) -> str:
        """Say where in the file the arcs of a loop stand, or the one task at fault."""
        if isinstance(error, PrecedenceLoopError):
            arcs = zip(error.tasks, error.tasks[1:] + error.tasks[:1], strict=True)
            places = list(dict.fromkeys(self.arc_places[arc] for arc in arcs if arc in self.arc_places))
            return Message(", ").join(places[:MOST_LISTED])
        return self.task_place(error.tasks[0]) if self.task_place and len(error.tasks) == 1 else ""


def balance_from(
    instance: Instance, stations: list[list[int]], exit_leg: Iterable[int] | None = (), **arguments: Any
) -> Solution:
    """Make a file's balance. If `exit_leg` is None, the legs are chosen so that the balance is valid if it can be."""
    if exit_leg is not None:
        return Solution(instance, stations, exit_leg=exit_leg, **arguments)
    chosen = arranged(instance, stations)
    return Solution(instance, chosen.stations, exit_leg=chosen.exit_leg, **arguments)


def staffed(balance: Solution, workers: Mapping[int, int]) -> Solution:
    """Return the balance with these stations' workers. The others keep those that they need."""
    if not workers:
        return balance
    counts = [workers.get(k, count) for k, count in enumerate(balance.workers)]
    return balance.replace(workers=counts)


def _contents(instance: Instance, origin: str) -> str:
    """Sum a line up in a few words. `origin` says where its cycle time comes from, if it is not given outright."""
    parts = [counted(instance.n_tasks, "task"), counted(len(instance.precedences), "arc")]
    parts.append("setups" if instance.has_setups else "no setups")
    if count := len(instance.together) + len(instance.apart) + len(instance.allowed_stations):
        parts.append(counted(count, "restriction"))
    if instance.models:
        parts.append(counted(len(instance.models), "model"))
    if instance.machine_times is not None:
        parts.append("machine times")
    if instance.variances is not None:
        parts.append("variances")
    phrases = [(setting.is_limit, setting.worded(setting.phrase, value)) for setting, value in given_settings(instance)]
    parts += [phrase for is_limit, phrase in phrases if phrase and not is_limit]
    if instance.ticks.cycle_time is not None:
        cycle_time = f"cycle time {amount(instance, instance.ticks.cycle_time)}"
        parts.append(f"{cycle_time} ({origin})" if origin else cycle_time)
    parts += [phrase for is_limit, phrase in phrases if is_limit]
    return ", ".join(parts)
