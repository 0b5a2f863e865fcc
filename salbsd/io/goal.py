"""The cycle time and the numbers of stations and workers, from the options and from the file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeVar

from salbsd.io import quantities
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import error_in
from salbsd.model.errors import InputError, shown
from salbsd.model.messages import Message, Option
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
        """Return what one of the parsers in `quantities` makes of the value, or raise an error that names its place."""
        try:
            return parser(self.value, self.decimal)
        except ValueError as error:
            raise self.refuse(Message.of(error)) from None

    def refuse(self, fault: str) -> InputError:
        """Make the error for a value with a `fault`, such as "is negative". A spreadsheet's error is named instead."""
        if error := error_in(self.value):
            return InputError(Message(self.place, f": the value {error}"))
        return InputError(Message(self.place, f": {shown(self.value)} ", fault))

    def time(self, unit: str | None) -> Fraction:
        """Return the value as a time of 0 or more in `unit`."""

        def parse_time(value: object, decimal: str | None) -> Fraction:
            size, own_unit = quantities.duration(value, decimal, self.clock)
            return quantities.convert(size, own_unit, unit)

        size = self.parse(parse_time)
        if size < 0:
            raise self.refuse("is negative")
        return size


def option_setting(options: ReadOptions, name: str) -> Setting | None:
    """Return an option's value as a setting, or None if it is not given."""
    value = getattr(options, name)
    if value is None:
        return None
    decimal = options.decimal
    if decimal is None and "," not in str(value):
        decimal = "point"
    return Setting(value, Message(Option(name)), decimal, options.clock)


class Resources(NamedTuple):
    """The most stations and the most workers that a line may have."""

    n_stations: int | None = None
    n_workers: int | None = None


NO_LIMITS = Resources()
Limits = Resources  # its name in earlier releases


class Takt(NamedTuple):
    """What a takt time was worked out from. The available time is in the line's unit, and the efficiency a share."""

    demand: Fraction
    available_time: Fraction
    efficiency: Fraction


@dataclass
class Goal:
    """The cycle time and the limits that a line is read with, and the notes on how they were chosen."""

    cycle_time: Time | None
    limits: Resources = NO_LIMITS
    origin: str = ""  # how a takt time was worked out, for the summary
    notes: list[str] = field(default_factory=list)
    takt: Takt | None = None  # if the cycle time comes from a demand


def choose_goal(
    own: Goal, settings: Mapping[str, Setting], options: ReadOptions, limits: Resources, unit: str | None
) -> Goal:
    """Settle a line's cycle time and limits. The caller's `options` and `limits` outrank the file.

    `own` is the goal that the file states outright, `settings` are its cells, and `unit` is that of the task times.
    """
    given = {name: setting for name in ("cycle_time", *TAKT) if (setting := option_setting(options, name))}
    if given:
        return _from_options(given, own, settings, limits, unit)
    if limits != NO_LIMITS:  # they ask for the shortest cycle time, so the file's does not count
        notes = [f"The file's {dropped} are set aside." for dropped in _dropped_limits(own.limits, limits)]
        return Goal(None, limits, notes=notes)
    return _from_file(own, settings, unit)


def _from_options(
    given: Mapping[str, Setting], own: Goal, settings: Mapping[str, Setting], limits: Resources, unit: str | None
) -> Goal:
    """Return the goal where options give the cycle time, or at least a part of a takt time."""
    if "cycle_time" not in given:
        goal = _from_demand({**settings, **given}, unit)
    elif len(given) == 1:
        goal = _from_cycle_time(given["cycle_time"], unit)
    else:
        takt = Message(Option("demand"), " and ", Option("available_time"))
        raise InputError(Message("give either ", Option("cycle_time"), ", or ", takt, " for a takt time, not both"))
    # Beside a cycle time, the file's stations and workers are limits. Alone they were its question, which is replaced.
    had_cycle_time = own.cycle_time is not None or "cycle_time" in settings or "demand" in settings
    kept = own.limits if had_cycle_time else NO_LIMITS
    goal.limits = Resources(*(stated if most is None else most for most, stated in zip(limits, kept, strict=True)))
    for dropped in _dropped_limits(own.limits, goal.limits):
        goal.notes.append(f"The file's {dropped} are set aside, since a cycle time is given.")
    return goal


def _from_file(own: Goal, settings: Mapping[str, Setting], unit: str | None) -> Goal:
    """Return the goal that the file gives: its cycle time, or else its takt time, or else what it states outright."""
    if "cycle_time" in settings:
        goal = _from_cycle_time(settings["cycle_time"], unit)
        if "demand" in settings:
            place = settings["cycle_time"].place
            goal.notes.append(Message("The cycle time is taken from ", place, ", and not from the demand."))
    elif "demand" in settings and "available_time" in settings:
        goal = _from_demand(settings, unit)
    else:
        if own.cycle_time is None and "demand" in settings:
            own.notes.append(Message("There is a demand, but no takt time without ", Option("available_time"), "."))
        return own
    goal.limits = own.limits
    return goal


def _dropped_limits(stated: Resources, chosen: Resources) -> list[str]:
    """Name each of the file's limits that no longer holds, as in "5 stations"."""
    limits = zip(("stations", "workers"), stated, chosen, strict=True)
    return [f"{before} {noun}" for noun, before, after in limits if before and not after]


def _from_cycle_time(setting: Setting, unit: str | None) -> Goal:
    return Goal(quantities.plain(_positive(setting, unit)))


def _from_demand(settings: Mapping[str, Setting], unit: str | None) -> Goal:
    """Return the takt time as the goal: the available time, times the efficiency, over the demand."""
    if missing := [Option(name) for name in ("demand", "available_time") if name not in settings]:
        raise InputError(Message("a takt time also needs ", Message(" and ").join(missing)))
    available = _positive(settings["available_time"]._replace(clock="h:m"), unit)  # a shift of 7:30 lasts hours
    demand = settings["demand"].parse(quantities.number)
    if demand <= 0:
        raise settings["demand"].refuse("must be more than 0")
    share = _share(settings["efficiency"]) if "efficiency" in settings else Fraction(1)
    shown_time = f"{float(available):.10g} {unit or ''}".rstrip()
    origin = f"takt time: {shown_time} / {float(demand):.10g}"
    if share != 1:
        origin += f" at {float(share * 100):g}%"
    return Goal(quantities.plain(available * share / demand), origin=origin, takt=Takt(demand, available, share))


def _positive(setting: Setting, unit: str | None) -> Fraction:
    size = setting.time(unit)
    if size == 0:
        raise setting.refuse("must be more than 0")
    return size


def _share(setting: Setting) -> Fraction:
    """Return an efficiency as a share. A bare number from 10 to 100 is a percentage."""
    share, word = setting.parse(quantities.amount)
    if word == "%" or 10 <= share <= 100:
        share /= 100
    if word not in ("", "%") or not 0 < share <= 1:
        raise setting.refuse("is not an efficiency such as 0.85 or 85%")
    return share
