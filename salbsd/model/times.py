"""Times as exact integers ("ticks"), so that 0.1 + 0.2 fits a cycle of 0.3."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import ROUND_UP, Context, Decimal
from fractions import Fraction
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.model.errors import InputError

Time = int | float
Exact = int | Fraction  # ticks; a mean over the models, or a share of parallel workers, need not be whole
Integers = NDArray[np.int64]

MAX_TICKS = 10**13  # the times and setups of 10,000 tasks then add up far inside 64 bits
WRITTEN = Context(prec=7, rounding=ROUND_UP)


@dataclass(frozen=True, eq=False)
class Ticks:
    """A line's times as integers: `scale` ticks make one unit of the user's.

    The scale is a power of ten if all times are decimals. Both matrices are None on a line without setups. With
    several models, `task_times` holds each task's longest time, and the methods that add times up go by that.
    """

    scale: int
    task_times: Integers
    cycle_time: int | None
    forward_setups: Integers | None
    backward_setups: Integers | None
    denominator: int = 1  # the least common one of the task times and the setups
    by_model: Integers | None = None

    @property
    def model_times(self) -> Integers:
        """A row of task times for each model; one row on a line without models."""
        return self.task_times[None] if self.by_model is None else self.by_model

    @property
    def is_decimal(self) -> bool:
        """Whether the scale is a power of ten."""
        return 10**18 % self.scale == 0

    def from_time(self, time: Time) -> int:
        """The most ticks that `time` covers. It undoes `to_time`."""
        exact = Fraction(str(time)) * self.scale
        return round(exact) if self.to_time(round(exact)) == time else math.floor(exact)

    def written(self, time: Time) -> Time:
        """A time for people to read and type in again. A fraction with no end is rounded up, so that it still fits."""
        if len(str(time)) < 15 or (self.is_decimal and self.to_time(self.from_time(time)) == time):
            return time
        return float(WRITTEN.create_decimal(str(time)))

    def to_time(self, ticks: Exact) -> Time:
        """Convert ticks to the user's unit. A whole number is an int."""
        if type(ticks) is Fraction:
            numerator, denominator = int(ticks.numerator), int(ticks.denominator) * self.scale
        else:
            numerator, denominator = int(ticks), self.scale
        return numerator / denominator if numerator % denominator else numerator // denominator

    def to_times(self, ticks: Integers) -> NDArray[Any]:
        """Convert an array of ticks to the user's unit."""
        return ticks if self.scale == 1 else read_only(ticks / self.scale)

    @property
    def loads_alone(self) -> Integers:
        """Each task's load in a station of its own."""
        if self.backward_setups is None:
            return self.task_times
        return self.task_times + self.backward_setups.diagonal()

    @property
    def longest_alone(self) -> int:
        """The largest of `loads_alone`."""
        return int(self.loads_alone.max())

    def common_divisor(self) -> int:
        """Find the greatest number of ticks of which every load is a multiple."""
        unit = int(np.gcd.reduce(self.model_times, axis=None))
        for matrix in (self.forward_setups, self.backward_setups):
            if matrix is None:
                continue
            for row in matrix:
                if unit == 1:
                    break
                unit = math.gcd(unit, int(np.gcd.reduce(row)))
        return unit or 1

    def setups_after(self, station: Sequence[int]) -> list[int]:
        """The setup that follows each task of a station: forward ones, then the backward one."""
        if self.forward_setups is None or self.backward_setups is None or not len(station):
            return [0] * len(station)
        setups = [self.forward_setups.item(a, b) for a, b in pairwise(station)]
        return [*setups, self.backward_setups.item(station[-1], station[0])]

    def work(self, station: Sequence[int]) -> int:
        """Sum the times of a station's tasks."""
        return sum(map(self.task_times.item, station))

    def load(self, station: Sequence[int]) -> int:
        """Sum the times of a station's tasks and of the setups that follow them."""
        return self.work(station) + sum(self.setups_after(station))


def divide(ticks: Exact, divisor: Exact) -> Exact:
    """The exact quotient; an int if it is whole."""
    if divisor == 1 and type(ticks) is int:
        return ticks
    quotient = Fraction(ticks, divisor)
    return quotient.numerator if quotient.denominator == 1 else quotient


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Lock an array against change, and return it."""
    array.flags.writeable = False
    return array


def as_numbers(values: object, what: str, place: Callable[[tuple[int, ...]], str], ndim: int) -> NDArray[Any]:
    """Check that `values` is an array of times. `place` names the item at an index."""
    try:
        array = np.asarray(values)
    except (ValueError, TypeError):
        array = None
    if array is None or array.ndim != ndim:
        shape = ("a number", "a list of numbers", "a square matrix of numbers")[ndim]
        raise InputError(f"{what} must be {shape}")

    def refuse(index: tuple[int, ...], fault: str) -> InputError:
        return InputError(f"{place(index)} {fault}", map(int, index))

    if array.dtype.kind not in "iuf":
        array = np.asarray(values, dtype=object)
        for index, value in np.ndenumerate(array):
            if isinstance(value, bool) or not isinstance(value, Real | Decimal):
                raise refuse(index, "is missing" if value is None else f"is not a number: {value!r}")
        try:
            array = array.astype(np.float64)
        except (OverflowError, ValueError):
            raise InputError(f"{what} must be from 0 to {MAX_TICKS:.0e}") from None
    elif array.dtype.kind == "f" and array.dtype.itemsize < 8:
        array = array.astype(str).astype(np.float64)  # float32(0.1) means 0.1
    if array.size and not (array.min() >= 0 and array.max().item() <= MAX_TICKS):
        index = tuple(np.argwhere(~((array >= 0) & (array.astype(np.float64) <= MAX_TICKS)))[0])
        value = array[index]
        if value < 0:
            raise refuse(index, f"is negative: {value}")
        if value != value:
            raise refuse(index, "is not a number: nan")
        raise refuse(index, f"is too large: {value}. The limit is {MAX_TICKS:.0e}; use a larger unit")
    return array
