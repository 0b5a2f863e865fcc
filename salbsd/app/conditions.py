"""What a scenario changes about its line: the goal, the kind of line, the mix and corrected times."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from salbsd.app.takt import changed_takt
from salbsd.io import quantities
from salbsd.io.goal import TAKT, Setting
from salbsd.io.loaded import Draft
from salbsd.io.options import ReadOptions
from salbsd.io.tables.columns.declared import read_setting
from salbsd.io.tables.columns.switches import apply_options, chosen_features, demand_of
from salbsd.io.tables.vocabulary.features import feature_of
from salbsd.model import InputError, Instance
from salbsd.model.errors import shown
from salbsd.model.fields import ATTRIBUTES, SETTINGS
from salbsd.model.times import Time

# The declared settings that a scenario may change: its limits, and those that say what kind of line it is.
CHANGEABLE = {name: setting for name, setting in SETTINGS.items() if setting.group}
LIMITS = tuple(name for name, setting in CHANGEABLE.items() if setting.is_limit)
KIND = tuple(name for name in CHANGEABLE if name not in LIMITS)
Form = Mapping[str, Any]  # what a planner has typed; a blank text clears a value


@dataclass(frozen=True)
class Conditions:
    """What a scenario changes about its line. The fields that `Instance` has too mean the same here.

    Attributes
    ----------
    takt
        The demand, the available time and the efficiency as they were typed, if the cycle time comes from them.
    mix
        Each model's demand.
    times
        (task, its time in each model) for each task whose time was corrected.
    """

    cycle_time: Time | None = None
    takt: tuple[str, ...] = ()
    n_stations: int | None = None
    n_workers: int | None = None
    layout: str = "straight"
    max_parallel: int = 1
    max_tools: int | None = None
    peak: float | None = None
    mix: tuple[Time, ...] = ()
    times: tuple[tuple[int, tuple[Time, ...]], ...] = ()

    @classmethod
    def of(cls, line: Instance) -> "Conditions":
        values = {name: getattr(line, name) for name in ("cycle_time", *LIMITS, *KIND)}
        return cls(**values, mix=tuple(line.mix.values()))

    @property
    def without_goal(self) -> "Conditions":
        return replace(self, cycle_time=None, takt=(), n_stations=None, n_workers=None)

    def changed(self, base: Instance, form: Form) -> "Conditions":
        """With the values of a form, which may leave any out."""
        if unknown := form.keys() - {"cycle_time", "mix", *TAKT, *LIMITS, *KIND}:
            raise InputError(f"there is no setting {shown(min(unknown))}")
        typed = {name: str(value).strip() or None for name, value in form.items() if name != "mix"}
        changes: dict[str, Any] = {}
        for name in typed.keys() & LIMITS:
            flag = f"--{name.removeprefix('n_')}"
            changes[name] = typed[name] and read_setting(SETTINGS[name], Setting(typed[name], flag))
        if kind := {name: typed[name] for name in KIND if name in typed}:
            changes |= {name: getattr(Conditions, name) for name in kind}
            changes |= chosen_features({}, ReadOptions.of(kind), bool(base.models))
        if "mix" in form:
            demands = zip(base.models, form["mix"], strict=True)
            changes["mix"] = tuple(demand_of(model, _typed(text, "The mix")) for model, text in demands)
        pace = changed_takt(self.takt, typed, self.mix, changes.get("mix", self.mix), base.time_unit)
        if pace is not None:
            changes["cycle_time"], changes["takt"] = pace
        return replace(self, **changes)

    def with_times(self, base: Instance, task: int, texts: list[str]) -> "Conditions":
        """With a task's time in each model corrected. A blank one says that the model lacks the task."""
        place, blank = f"The time of task {base.task_names[task]}", "0" if base.models else ""
        pairs = zip(texts, base.shares, strict=True)
        times = tuple(quantities.plain(_typed(text.strip() or blank, place).time(base.time_unit)) for text, _ in pairs)
        corrected = dict(self.times) | {task: times}
        if times == times_of(base, task):
            del corrected[task]
        return replace(self, times=tuple(sorted(corrected.items())))


def _typed(text: str, place: str) -> Setting:
    """A comma may be the decimal mark, so 1,234 is asked about."""
    return Setting(text, place, None if "," in text else "point")


def times_of(line: Instance, task: int) -> tuple[Time, ...]:
    return tuple(map(line.ticks.to_time, line.ticks.model_times[:, task].tolist()))


def shaped(base: Instance, conditions: Conditions) -> Instance:
    """The line under these conditions, but for their goal. `base` is the line as it was read, without one."""
    if conditions.without_goal == Conditions.of(base):
        return base
    arguments = base.arguments()
    before = dict(arguments)
    if conditions.times:
        rows = [list(map(base.ticks.to_time, row)) for row in base.ticks.model_times.tolist()]
        for task, times in conditions.times:
            for row, time in zip(rows, times, strict=True):
                row[task] = time
        arguments["task_times"] = dict(zip(base.models, rows, strict=True)) if base.models else rows[0]
    switches = {attribute.switch: getattr(conditions, attribute.switch) for attribute in ATTRIBUTES.values()}
    apply_options(arguments, ReadOptions.of(switches))
    arguments |= {name: getattr(conditions, name) for name in KIND}
    arguments["mix"] = dict(zip(base.models, conditions.mix, strict=True))
    arguments = dict.fromkeys(ATTRIBUTES) | arguments
    return base.replace(**{name: value for name, value in arguments.items() if value is not before.get(name)})


def with_goal(line: Instance, conditions: Conditions) -> Instance:
    """A task may be longer than the cycle time: it then overloads its station, and only the solver refuses it."""
    goal = {name: getattr(conditions, name) for name in ("cycle_time", *LIMITS)}
    if conditions.cycle_time is None or line.fits_alone(conditions.cycle_time):
        return line.with_goal(**goal)
    return Draft("", line.arguments() | goal).finish(None, ReadOptions(), must_fit=False).instance


def with_pins(line: Instance, pinned: Collection[int]) -> Instance:
    """With a column Pinned that marks just these tasks, or with none. The line has no goal."""
    columns = {heading: cells for heading, cells in line.task_data.items() if feature_of(heading) != "pinned"}
    if pinned:
        columns["Pinned"] = tuple("x" * (task in pinned) for task in range(line.n_tasks))
    return line if columns == line.task_data else line.replace(task_data=columns)
