"""The options and settings that ask for standard times, machine times, times that vary, and capacities."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist

from salbsd.io import quantities
from salbsd.io.goal import Setting, option_setting
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import text_of
from salbsd.io.tables.vocabulary.features import ANY
from salbsd.io.tables.vocabulary.words import yes_or_no
from salbsd.model.errors import InputError
from salbsd.model.messages import Message, Option
from salbsd.model.station_names import split_names
from salbsd.model.times import Time
from salbsd.model.value_kinds import MAX_SAFETY_FACTOR, SAFETY_FACTOR_PARTS

Capacities = dict[str, Time | None]  # None reads a resource without limiting it
_BETWEEN_CAPACITIES = re.compile(r"(?<=\d),(?=[^,=]*[^\d\s,=][^,=]*=)")  # any other comma is a decimal mark


@dataclass(frozen=True)
class OutputSettings:
    """What is asked for, by an option or else by the file.

    Attributes
    ----------
    standard_times, machine_times, variances
        Whether each is switched on. A safety factor or a coefficient of variation switches the variances on.
    safety_factor, cv
        z, and one coefficient of variation for all tasks.
    capacities
        Each resource's name and capacity, and where that stands. A later one outranks an earlier one.
    """

    standard_times: bool
    machine_times: bool
    variances: bool
    safety_factor: Time | None
    cv: Fraction | None
    capacities: tuple[tuple[str, Time | None, str], ...]

    @classmethod
    def of(cls, settings: Mapping[str, Setting], options: ReadOptions) -> "OutputSettings":
        """Join a file's settings with the options."""

        def is_on(name: str) -> bool:
            if getattr(options, name) is not None:
                return bool(getattr(options, name))
            return name in settings and bool(yes_or_no(text_of(settings[name].value)))

        factor = _safety_factor(option_setting(options, "safety_factor"), option_setting(options, "on_time"))
        if factor is None:
            factor = _safety_factor(settings.get("safety_factor"), settings.get("on_time"))
        cv = option_setting(options, "cv") or settings.get("cv")
        varies = factor is not None or cv is not None or options.variance_column is not None
        capacities = []
        for given in filter(None, [settings.get("capacities"), option_setting(options, "capacity")]):
            capacities += [(name, most, given.place) for name, most in read_capacities(given).items()]
        return cls(
            standard_times=is_on("standard_times"),
            machine_times=is_on("machine_times"),
            variances=varies or is_on("variances"),
            safety_factor=factor,
            cv=None if cv is None else read_cv(cv),
            capacities=tuple(capacities),
        )


def _safety_factor(factor: Setting | None, chance: Setting | None) -> Time | None:
    if factor is not None and chance is not None:
        raise InputError(Message("give only one of ", factor.place, " and ", chance.place, ": each sets the other"))
    if chance is not None:
        return _factor_for_chance(chance)
    return None if factor is None else read_safety_factor(factor)


def read_safety_factor(given: Setting) -> Time:
    """Read z. A value in per cent is the chance to finish in time."""
    size, word = given.parse(quantities.amount)
    if word == "%":
        return _factor_for_chance(given)
    if word or not 0 <= size <= MAX_SAFETY_FACTOR:
        cause = f"is not a safety factor from 0 to {MAX_SAFETY_FACTOR}. Give one such as 1.645, or a chance, as in "
        raise given.refuse(Message(cause, Option("on_time", "95%")))
    return quantities.plain(size)


def _factor_for_chance(given: Setting) -> Time:
    """Find the z for a chance such as 95%, 95 or 0.95. It is rounded up, so that the chance is kept."""
    chance, word = given.parse(quantities.amount)
    if word == "%" or chance > 1:
        chance /= 100
    if word not in ("", "%"):
        raise given.refuse("is not a chance such as 95% or 0.95")
    if float(chance) >= 1:
        raise given.refuse("cannot be promised where times vary. Give a chance under 100%, such as 99.9%")
    if chance < Fraction(1, 2):
        raise given.refuse("would let mean loads pass the cycle time. Give a chance of 50% or more, such as 95%")
    parts = math.ceil(NormalDist().inv_cdf(float(chance)) * SAFETY_FACTOR_PARTS)
    return quantities.plain(Fraction(parts, SAFETY_FACTOR_PARTS))


def read_cv(given: Setting, in_percent: bool = False) -> Fraction:
    """Read a coefficient of variation. With `in_percent`, a bare number is in per cent."""
    size, word = given.parse(quantities.amount)
    if word not in ("", "%") or size < 0:
        raise given.refuse("is not a coefficient of variation. Give one of 0 or more, such as 10% or 0.1")
    if word or in_percent:
        return size / 100
    if size > 2:
        raise given.refuse("may be in per cent or not. Write it with %, as in 10%")
    return size


def read_capacities(given: Setting) -> Capacities:
    """Read capacities from a dict, from a text such as "Area=4; Strain=20", or from a list of such texts."""
    capacities: Capacities = {}
    for name, value in _capacity_pairs(given):
        own = given._replace(value=value, place=Message(given.place, f", the capacity for {name}"))
        if name in capacities:
            raise given.refuse(f"names {name} twice. Give it one capacity")
        if value is None or str(value).casefold() == ANY:
            capacities[name] = None
        elif (most := own.parse(quantities.number)) < 0:
            raise own.refuse("is negative. Give the most that a station may have")
        else:
            capacities[name] = quantities.plain(most)
    return capacities


def _capacity_pairs(given: Setting) -> list[tuple[str, object]]:
    if isinstance(given.value, Mapping):
        return [(str(name), most) for name, most in given.value.items()]
    pairs: list[tuple[str, object]] = []
    for text in map(str, given.value if isinstance(given.value, list | tuple) else [given.value]):
        is_listed = ";" in text or text.startswith('"')
        for entry in split_names(text) if is_listed else _BETWEEN_CAPACITIES.split(text):
            name, _, most = entry.rpartition("=")
            if not name.strip() or not most.strip():
                raise given.refuse("is not a column with its capacity, such as Area=4")
            pairs.append((name.strip(), most.strip()))
    return pairs
