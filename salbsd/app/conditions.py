"""What a scenario changes about its line: the goal, the kind of line, the mix and corrected times."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from salbsd.app.takt import changed_takt
from salbsd.io import quantities
from salbsd.io.goal import TAKT, Setting
from salbsd.io.loaded import Draft
from salbsd.io.options import ReadOptions, flag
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
        """Take the conditions that a line has by itself."""
        values = {name: getattr(line, name) for name in ("cycle_time", *LIMITS, *KIND)}
        return cls(**values, mix=tuple(line.mix.values()))

    @property
    def without_goal(self) -> "Conditions":
        """These conditions with neither a cycle time nor limits, which leaves those that `shaped` depends on."""
        no_limits: dict[str, Any] = dict.fromkeys(LIMITS)
        return replace(self, cycle_time=None, takt=(), **no_limits)

    def changed(self, base: Instance, form: Form) -> "Conditions":
        """Apply the values of a form, which may leave any out. `base` is the line as it was read."""
        unknown = form.keys() - {"cycle_time", "mix", *TAKT, *LIMITS, *KIND}
        if unknown:
            raise InputError(f"there is no setting {shown(min(unknown))}")
        typed = {name: str(value).strip() or None for name, value in form.items() if name != "mix"}
        changes = _typed_limits(typed) | _typed_kind(typed, base)
        if "mix" in form:
            demands = zip(base.models, form["mix"], strict=True)
            changes["mix"] = tuple(demand_of(model, _typed_number(text, "The mix")) for model, text in demands)
        pace = changed_takt(self.takt, typed, self.mix, changes.get("mix", self.mix), base.time_unit)
        if pace is not None:
            changes["cycle_time"], changes["takt"] = pace
        return replace(self, **changes)

    def with_times(self, base: Instance, task: int, texts: list[str]) -> "Conditions":
        """Correct a task's time in each model. On a line with models, a blank one says that a model lacks the task."""
        if len(texts) != len(base.shares):
            raise ValueError("there must be one time for each model")
        place = f"The time of task {base.task_names[task]}"
        times: list[Time] = []
        for text in texts:
            if base.models and not text.strip():
                times.append(0)
            else:
                times.append(quantities.plain(_typed_number(text.strip(), place).time(base.time_unit)))
        corrected = dict(self.times)
        corrected[task] = tuple(times)
        if corrected[task] == times_of(base, task):
            del corrected[task]
        return replace(self, times=tuple(sorted(corrected.items())))


def _typed_limits(typed: Mapping[str, str | None]) -> dict[str, Any]:
    """Read the limits that a form has. A blank one is no limit."""
    limits: dict[str, Any] = {}
    for name in LIMITS:
        if name not in typed:
            continue
        limits[name] = None if typed[name] is None else read_setting(SETTINGS[name], Setting(typed[name], flag(name)))
    return limits


def _typed_kind(typed: Mapping[str, str | None], base: Instance) -> dict[str, Any]:
    """Read what a form says of the kind of line. A blank setting goes back to its default."""
    entered = {name: typed[name] for name in KIND if name in typed}
    defaults = {name: getattr(Conditions, name) for name in entered}
    return defaults | chosen_features({}, ReadOptions.of(entered), bool(base.models))


def _typed_number(text: str, place: str) -> Setting:
    """Prepare a typed number for reading. A comma may be the decimal mark, so 1,234 is refused as unclear."""
    return Setting(text, place, None if "," in text else "point")


def times_of(line: Instance, task: int) -> tuple[Time, ...]:
    """Return a task's time in each model, or its one time."""
    return tuple(line.ticks.to_time(ticks) for ticks in line.ticks.model_times[:, task].tolist())


def shaped(base: Instance, conditions: Conditions) -> Instance:
    """Return the line under these conditions, but for their goal. `base` is the line as it was read, without one."""
    if conditions.without_goal == Conditions.of(base):
        return base
    original = base.arguments()
    arguments = dict(original)
    if conditions.times:
        arguments["task_times"] = _corrected_times(base, conditions)
    # Switching a feature on takes its attribute, such as the tools, from a column that the line has only carried.
    switches = {attribute.switch: getattr(conditions, attribute.switch) for attribute in ATTRIBUTES.values()}
    apply_options(arguments, ReadOptions.of(switches))
    arguments |= {name: getattr(conditions, name) for name in KIND}
    arguments["mix"] = dict(zip(base.models, conditions.mix, strict=True))
    for name in ATTRIBUTES:
        arguments.setdefault(name, None)  # so that one which has been switched off is taken away
    return base.replace(**{name: value for name, value in arguments.items() if value is not original.get(name)})


def _corrected_times(base: Instance, conditions: Conditions) -> list[Time] | dict[str, list[Time]]:
    """All task times, as `Instance` takes them."""
    by_model = []
    for ticks in base.ticks.model_times.tolist():
        by_model.append([base.ticks.to_time(each) for each in ticks])
    for task, times in conditions.times:
        for model_times, time in zip(by_model, times, strict=True):
            model_times[task] = time
    return dict(zip(base.models, by_model, strict=True)) if base.models else by_model[0]


def with_goal(line: Instance, conditions: Conditions) -> Instance:
    """Give a line the conditions' cycle time and limits.

    A task may be longer than the cycle time. It then overloads its station, and only the solver refuses it.
    """
    goal = {name: getattr(conditions, name) for name in ("cycle_time", *LIMITS)}
    if conditions.cycle_time is None or line.fits_alone(conditions.cycle_time):
        return line.with_goal(**goal)
    return Draft("", line.arguments() | goal).finish(None, ReadOptions(), must_fit=False).instance


def with_pins(line: Instance, pinned: Collection[int]) -> Instance:
    """Give a line without a goal a column Pinned that marks just these tasks; or, if there are none, no such column."""
    columns = {heading: cells for heading, cells in line.task_data.items() if feature_of(heading) != "pinned"}
    if pinned:
        columns["Pinned"] = tuple("x" if task in pinned else "" for task in range(line.n_tasks))
    return line if columns == line.task_data else line.replace(task_data=columns)
