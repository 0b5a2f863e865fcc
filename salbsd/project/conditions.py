"""What a line is balanced under: its goal, its settings, its mix, and the times that a scenario overrides."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

from salbsd.io import quantities
from salbsd.io.goal import TAKT, Setting
from salbsd.io.options import flag
from salbsd.io.tables.columns.declared import read_setting
from salbsd.io.tables.columns.switches import demand_of
from salbsd.model import InputError, Instance
from salbsd.model.errors import shown
from salbsd.model.mix import check_mix, shares_of
from salbsd.model.times import MAX_TICKS, Time
from salbsd.project.declared import SETTINGS
from salbsd.project.takt import changed_takt

# The declared settings that belong to the conditions. The stations' names belong to a plan.
HELD = {name: setting for name, setting in SETTINGS.items() if name != "station_names"}
# Those that the app's form has: the limits, and those that say what kind of line it is.
CHANGEABLE = {name: setting for name, setting in HELD.items() if setting.group}
LIMITS = tuple(name for name, setting in CHANGEABLE.items() if setting.is_limit)
KIND = tuple(name for name in CHANGEABLE if name not in LIMITS)
Form = Mapping[str, Any]  # values, or what a planner has typed; None or a blank text clears one


class _Line(Protocol):
    """What the conditions need to know of their line."""

    @property
    def models(self) -> tuple[str, ...]: ...

    @property
    def time_unit(self) -> str | None: ...


class FrozenMap(Mapping[str, Any]):
    """A setting's dict, which can be hashed."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self._entries = {key: frozen(value) for key, value in entries.items()}

    def __getitem__(self, key: str) -> Any:
        return self._entries[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __hash__(self) -> int:
        return hash(frozenset(self._entries.items()))

    def __repr__(self) -> str:
        return repr(self._entries)


def frozen(value: Any) -> Any:
    """Return a setting's value in a form that can be hashed."""
    if isinstance(value, Mapping):
        return FrozenMap(value)
    return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value


@dataclass(frozen=True)
class Conditions:
    """What a line is balanced under. Each declared setting is an attribute too, such as `layout`.

    Attributes
    ----------
    cycle_time
        The takt time, or None.
    takt
        The demand, the available time and the efficiency as they were typed, if the cycle time comes from them.
    settings
        (name, value) for each declared setting that is not at its default, in the order of their declarations.
    mix
        Each model's demand.
    times
        (task's number, its time in each model) for each task whose time a scenario overrides.
    """

    cycle_time: Time | None = None
    takt: tuple[str, ...] = ()
    settings: tuple[tuple[str, Any], ...] = ()
    mix: tuple[Time, ...] = ()
    times: tuple[tuple[int, tuple[Time, ...]], ...] = ()

    def __getattr__(self, name: str) -> Any:
        if name not in HELD:
            raise AttributeError(name)
        return dict(self.settings).get(name, HELD[name].default)

    @classmethod
    def of(cls, line: Instance) -> "Conditions":
        """Take the conditions that a line has by itself."""
        conditions = cls(line.cycle_time, mix=tuple(line.mix.values()))
        return conditions.with_settings({name: getattr(line, name) for name in HELD})

    def with_settings(self, values: Mapping[str, Any]) -> "Conditions":
        """Take checked values for some declared settings. None is a setting's default."""
        merged = dict(self.settings) | dict(values)
        given = [name for name, setting in HELD.items() if setting.is_given(merged.get(name))]
        return replace(self, settings=tuple((name, frozen(merged[name])) for name in given))

    @property
    def without_goal(self) -> "Conditions":
        """These conditions with neither a cycle time nor limits."""
        return replace(self, cycle_time=None, takt=()).with_settings(dict.fromkeys(LIMITS))

    def parts(self) -> dict[str, Any]:
        """Return what a scenario can override one by one. The cycle time and what it comes from are one part."""
        settings = {name: getattr(self, name) for name in HELD}
        return {"cycle_time": (self.cycle_time, self.takt), "mix": self.mix, **settings}

    def with_parts(self, parts: Mapping[str, Any]) -> "Conditions":
        """Take some of the `parts` of other conditions."""
        cycle_time, takt = parts.get("cycle_time", (self.cycle_time, self.takt))
        conditions = replace(self, cycle_time=cycle_time, takt=takt, mix=parts.get("mix", self.mix))
        return conditions.with_settings({name: value for name, value in parts.items() if name in HELD})

    def following(self, old: "Conditions", new: "Conditions", time_unit: str | None) -> "Conditions":
        """Follow the line's change from `old` to `new` in each part that these conditions do not override."""
        own, before = self.parts(), old.parts()
        followed = self.with_parts({name: part for name, part in new.parts().items() if own[name] == before[name]})
        if own["cycle_time"] != before["cycle_time"]:  # a takt time of its own may come from the sum of the mix
            pace = changed_takt(self.takt, {}, self.mix, followed.mix, time_unit)
            if pace is not None:
                return followed.with_parts({"cycle_time": pace})
        return followed

    def changed(self, line: _Line, form: Form) -> "Conditions":
        """Apply the values of a form, which may leave any out."""
        unknown = form.keys() - {"cycle_time", "mix", *TAKT, *HELD}
        if unknown:
            raise InputError(f"there is no setting {shown(min(unknown))}")
        changed = self.with_settings({name: _read_setting(name, form[name]) for name in HELD if name in form})
        if "mix" in form:
            changed = replace(changed, mix=_read_mix(line.models, self.mix, form["mix"]))
        typed = {name: _typed(form[name]) for name in ("cycle_time", *TAKT) if name in form}
        pace = changed_takt(self.takt, typed, self.mix, changed.mix, line.time_unit)
        return changed if pace is None else changed.with_parts({"cycle_time": pace})

    def with_times(self, task: int, times: tuple[Time, ...] | None) -> "Conditions":
        """Override a task's times, or with None go back to the line's."""
        overridden = {other: own for other, own in self.times if other != task}
        if times is not None:
            overridden[task] = times
        return replace(self, times=tuple(sorted(overridden.items())))


def _typed(value: object) -> str | None:
    return None if value is None else str(value).strip() or None


def _read_setting(name: str, value: object) -> Any:
    """Read a setting as it is typed, or check it as Python gives it."""
    if _typed(value) is None:
        return None
    if isinstance(value, str):
        value = read_setting(HELD[name], typed_number(value.strip(), flag(name)))
    return None if value is None else HELD[name].check(value, ())


def _read_mix(models: Sequence[str], mix: Sequence[Time], given: object) -> tuple[Time, ...]:
    """Read a demand for each model, or a dict with those of some."""
    if isinstance(given, Mapping):
        for model in given.keys() - set(models):
            raise InputError(f"there is no model {shown(model)}")
        given = [given.get(model, demand) for model, demand in zip(models, mix, strict=True)]
    if not isinstance(given, list | tuple) or len(given) != len(models):
        raise InputError("the mix must have one demand for each model")
    demands = {model: demand_of(model, typed_number(own, "The mix")) for model, own in zip(models, given, strict=True)}
    shares_of(check_mix(demands, models))
    return tuple(demands.values())


def typed_number(value: object, place: str) -> Setting:
    """Prepare a typed number for reading. A comma may be the decimal mark, so 1,234 is refused as unclear."""
    return Setting(value, place, None if "," in str(value) else "point")


def read_time(value: object, unit: str | None, place: str) -> Time | None:
    """Read a number, or a text such as "1.5 min". A blank is None."""
    if _typed(value) is None:
        return None
    given = typed_number(value.strip() if isinstance(value, str) else value, place)
    time = given.time(unit)
    if time > MAX_TICKS:
        raise given.refuse("is too large")
    return quantities.plain(time)
