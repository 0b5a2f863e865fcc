"""The cycle time and the numbers of stations and workers, from the options and from the file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeVar

from salbsd.io import quantities
from salbsd.io.options import ReadOptions, flag
from salbsd.io.sheet import error_in
from salbsd.model.errors import InputError, shown
from salbsd.model.times import Time

T = TypeVar("T")
TAKT = ("demand", "available_time", "efficiency")


class Setting(NamedTuple):
    """A value as the user gave it, and where: a flag or a cell."""

    value: object
    place: str
    decimal: str | None = "point"
    clock: str | None = None

    def parse(self, parser: Callable[[object, str | None], T]) -> T:
        try:
            return parser(self.value, self.decimal)
        except ValueError as error:
            raise self.refuse(str(error)) from None

    def refuse(self, fault: str) -> InputError:
        error = error_in(self.value)
        return InputError(f"{self.place}: {f'the value {error}' if error else f'{shown(self.value)} {fault}'}")

    def time(self, unit: str | None) -> Fraction:
        """As a time of 0 or more in `unit`."""
        size = self.parse(lambda value, mark: quantities.convert(*quantities.duration(value, mark, self.clock), unit))
        if size < 0:
            raise self.refuse("is negative")
        return size


def option_setting(options: ReadOptions, name: str) -> Setting | None:
    value = getattr(options, name)
    if value is None:
        return None
    mark = options.decimal or ("point" if "," not in str(value) else None)
    return Setting(value, flag(name), mark, options.clock)


class Limits(NamedTuple):
    n_stations: int | None = None
    n_workers: int | None = None


NO_LIMITS = Limits()


class Takt(NamedTuple):
    """What a takt time was worked out from. The available time is in the line's unit, and the efficiency a share."""

    demand: Fraction
    available_time: Fraction
    efficiency: Fraction


@dataclass
class Goal:
    cycle_time: Time | None
    limits: Limits = NO_LIMITS
    origin: str = ""
    notes: list[str] = field(default_factory=list)
    takt: Takt | None = None  # if the cycle time comes from a demand


def choose_goal(
    own: Goal, settings: Mapping[str, Setting], options: ReadOptions, limits: Limits, unit: str | None
) -> Goal:
    """The options outrank the file. `own` is the goal that the file states outright; `settings` are its cells."""
    given = {name: setting for name in ("cycle_time", *TAKT) if (setting := option_setting(options, name))}
    if "cycle_time" in given and len(given) > 1:
        raise InputError("give either --cycle-time, or --demand and --available-time for a takt time, not both")
    if given:
        goal = _from_settings(
            given if "cycle_time" in given else {**settings, **given}, unit, "cycle_time" not in given
        )
        has_cycle = own.cycle_time is not None or "cycle_time" in settings or "demand" in settings
        kept = own.limits if has_cycle else NO_LIMITS
        goal.limits = Limits(*(stated if most is None else most for most, stated in zip(limits, kept, strict=True)))
        for noun, stated, most in zip(("stations", "workers"), own.limits, goal.limits, strict=True):
            if stated and not most:
                goal.notes.append(f"The file's {stated} {noun} are set aside, since a cycle time is given.")
        return goal
    if limits != NO_LIMITS:
        pairs = zip(("stations", "workers"), own.limits, limits, strict=True)
        notes = [f"The file's {stated} {noun} are set aside." for noun, stated, most in pairs if stated and not most]
        return Goal(None, limits, notes=notes)
    if "cycle_time" not in settings and not {"demand", "available_time"} <= settings.keys():
        if own.cycle_time is None and "demand" in settings:
            own.notes.append("There is a demand, but no takt time without --available-time.")
        return own
    goal = _from_settings(settings, unit, "cycle_time" not in settings)
    goal.limits = own.limits
    if "cycle_time" in settings and "demand" in settings:
        goal.notes.append(f"The cycle time is taken from {settings['cycle_time'].place}, and not from the demand.")
    return goal


def _from_settings(settings: Mapping[str, Setting], unit: str | None, takt: bool) -> Goal:
    if not takt:
        return Goal(quantities.plain(_positive(settings["cycle_time"], unit)))
    if missing := [flag(name) for name in TAKT[:2] if name not in settings]:
        raise InputError(f"a takt time also needs {' and '.join(missing)}")
    available = _positive(_in_hours(settings["available_time"]), unit)
    demand = settings["demand"].parse(quantities.number)
    if demand <= 0:
        raise settings["demand"].refuse("must be more than 0")
    share = _share(settings["efficiency"]) if "efficiency" in settings else Fraction(1)
    origin = f"takt time: {float(available):.10g}{f' {unit}' if unit else ''} / {float(demand):.10g}"
    origin += f" at {float(share * 100):g}%" if share != 1 else ""
    return Goal(quantities.plain(available * share / demand), origin=origin, takt=Takt(demand, available, share))


def _in_hours(setting: Setting) -> Setting:
    """A shift of 7:30 lasts hours, not minutes."""
    return setting._replace(clock="h:m")


def _positive(setting: Setting, unit: str | None) -> Fraction:
    if not (size := setting.time(unit)):
        raise setting.refuse("must be more than 0")
    return size


def _share(setting: Setting) -> Fraction:
    share, word = setting.parse(quantities.amount)
    if word == "%" or 10 <= share <= 100:
        share /= 100
    if word not in ("", "%") or not 0 < share <= 1:
        raise setting.refuse("is not an efficiency such as 0.85 or 85%")
    return share
