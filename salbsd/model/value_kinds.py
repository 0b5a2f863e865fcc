"""The kinds of value that a line's setting or a task's attribute can have.

A kind checks a value from Python, and writes it as a planner would type it. `salbsd.io` reads it back.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

import numpy as np

from salbsd.model.errors import InputError, shown
from salbsd.model.mix import exact_peak
from salbsd.model.parameters import check_integer
from salbsd.model.station_names import check_station_names, join_names
from salbsd.model.tasks import MAX_STATIONS, as_items

MAX_SAFETY_FACTOR = 10
SAFETY_FACTOR_PARTS = 10**6  # a safety factor counts to 6 decimals


@dataclass(frozen=True)
class Count:
    """A whole number from 1 to `most`. The `noun` says what it counts, in the singular."""

    noun: str
    most: int

    def check(self, what: str, value: object) -> int:
        """Return the value as an int. An error calls it `what`."""
        return check_integer(what, value, 1, self.most)

    def typed(self, value: int) -> str:
        """Write the value as a planner would type it."""
        return str(value)


@dataclass(frozen=True)
class Number:
    """Any number of 0 or more."""

    def check(self, what: str, value: object) -> int | float:
        """Return the value as an int if it is whole, and else as a float. An error calls it `what`."""
        if isinstance(value, bool) or not isinstance(value, Real | Decimal) or not 0 <= float(value) < math.inf:
            raise InputError(f"{what} must be a number of 0 or more, not {shown(value)}")
        number = float(value)
        return int(number) if number.is_integer() else number

    def typed(self, value: float) -> str:
        """Write the value as a planner would type it."""
        return f"{value:.12g}"


@dataclass(frozen=True)
class SafetyFactor(Number):
    """A number of standard deviations, which planners may give as the chance to finish in time."""

    def check(self, what: str, value: object) -> int | float:
        """Return the value as an int if it is whole, and else as a float. An error calls it `what`."""
        advice = "It is 0 for a chance of 50% to finish in time, and 1.645 for 95%"
        try:
            factor = Number().check(what, value)
        except InputError as error:
            raise InputError(f"{error}. {advice}") from None
        if factor > MAX_SAFETY_FACTOR:
            raise InputError(f"{what} may be up to {MAX_SAFETY_FACTOR}, not {factor}. {advice}")
        return factor


@dataclass(frozen=True)
class Amounts:
    """A number of 0 or more for each of some names."""

    def check(self, what: str, value: object) -> dict[str, int | float]:
        """Return the value as a dict. An error calls it `what`."""
        if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
            raise InputError(f"{what} must be a dict of name: number, not {shown(value)}")
        return {name: Number().check(f"{what}[{name!r}]", amount) for name, amount in value.items()}

    def typed(self, value: Mapping[str, object]) -> str:
        """Write the value as a planner would type it."""
        return join_names([f"{name}={amount}" for name, amount in value.items()])


@dataclass(frozen=True)
class Cycles:
    """A number of cycles from 1 up, which planners give in per cent."""

    def check(self, what: str, value: object) -> float:
        """Return the value as a float that stands for a simple fraction."""
        return float(exact_peak(value))

    def typed(self, value: float) -> str:
        """Write the value as a planner would type it."""
        return f"{100 * value:.10g}%"


@dataclass(frozen=True)
class Choice:
    """One of a few words, in any case.

    Attributes
    ----------
    labels
        Each word, and how tables and forms show it.
    listed
        All the words, as an error lists them.
    """

    labels: Mapping[str, str]
    listed: str

    def check(self, what: str, value: object) -> str:
        """Return the word as `labels` spells it. An error calls it `what`."""
        for word in self.labels:
            if isinstance(value, str) and value.lower() == word.lower():
                return word
        raise InputError(f"{what} must be {self.listed}, not {shown(value)}")

    def typed(self, value: str) -> str:
        """Write the value as a planner would type it."""
        return value


@dataclass(frozen=True)
class Name:
    """The name of one thing, such as a tool, or None."""

    noun: str

    def check(self, what: str, value: object) -> str | None:
        """Return the name without spaces around it. A blank one is None, and so is pandas' NaN."""
        if isinstance(value, list | tuple | set | frozenset | dict | np.ndarray):
            raise InputError(f"a task has one {self.noun} or None, not {shown(value)}")
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return None
        return str(value).strip() or None

    def typed(self, value: str | None) -> str:
        """Write the value as a planner would type it."""
        return value or "-"


@dataclass(frozen=True)
class StationNames:
    """A name for each station, in the order of the line."""

    def check(self, what: str, value: object) -> tuple[str, ...]:
        """Return the names as texts; or none, if they are just the numbers from 1."""
        names = list(as_items(value, what))
        return check_station_names(names, min(len(names), MAX_STATIONS))

    def typed(self, value: tuple[str, ...]) -> str:
        """Write the value as a planner would type it."""
        return join_names(value)


ValueKind = Count | Number | Amounts | Cycles | Choice | Name | StationNames
