"""Times as exact integers ("ticks"), so that 0.1 + 0.2 fits a cycle of 0.3."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.model.errors import InputError

Time = int | float
Integers = NDArray[np.int64]

MAX_TICKS = 10**13  # the times and setups of 10,000 tasks then add up far inside 64 bits
EXACT_DIGITS = 12  # decimals are kept exactly up to this many significant digits of the largest value
ROUNDED_DIGITS = 7  # longer ones are rounded to this many significant digits of the longest task
MAX_DECIMALS = 18


@dataclass(frozen=True, eq=False)
class Ticks:
    """A line's times as integers: `scale` ticks, a power of ten, make one unit of the user's.

    Both matrices are None on a line without setups.
    """

    scale: int
    task_times: Integers
    cycle_time: int | None
    forward_setups: Integers | None
    backward_setups: Integers | None

    def to_time(self, ticks: int) -> Time:
        """In the user's unit; an int if it is a whole number."""
        whole, rest = divmod(int(ticks), self.scale)
        return int(ticks) / self.scale if rest else whole

    def to_times(self, ticks: Integers) -> NDArray[Any]:
        return ticks if self.scale == 1 else read_only(ticks / self.scale)

    @property
    def loads_alone(self) -> Integers:
        """Each task's load in a station of its own."""
        if self.backward_setups is None:
            return self.task_times
        return self.task_times + self.backward_setups.diagonal()

    def setups_after(self, station: Sequence[int]) -> list[int]:
        """The setup that follows each task of a station: forward ones, then the backward one."""
        if self.forward_setups is None or self.backward_setups is None or not len(station):
            return [0] * len(station)
        setups = [self.forward_setups.item(a, b) for a, b in pairwise(station)]
        return [*setups, self.backward_setups.item(station[-1], station[0])]

    def work(self, station: Sequence[int]) -> int:
        return sum(map(self.task_times.item, station))

    def load(self, station: Sequence[int]) -> int:
        return self.work(station) + sum(self.setups_after(station))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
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


def to_ticks(
    task_times: NDArray[Any],
    cycle_time: NDArray[Any] | None,
    forward: NDArray[Any] | None,
    backward: NDArray[Any] | None,
) -> Ticks:
    """Scale checked arrays to integers, with the fewest decimals that hold them."""
    given = {id(array): array for array in (task_times, cycle_time, forward, backward) if array is not None}
    largest = max(float(array.max()) for array in given.values())
    reference = float(task_times.max()) or (largest if cycle_time is None else float(cycle_time))
    finest = _decimals_for(largest, EXACT_DIGITS)
    rounded = min(finest, _decimals_for(reference, ROUNDED_DIGITS))
    coarsest = _decimals_for(reference if cycle_time is None else float(cycle_time), 6)

    parts = {}
    for key, array in given.items():
        decimals = _exact_decimals(array, finest)
        if decimals is None and rounded < coarsest:
            raise InputError(f"the times differ too much in size to be held exactly: {largest:g} beside {reference:g}")
        parts[key] = _round(array, rounded if decimals is None else decimals)
    common = max(decimals for _, decimals in parts.values())
    ticks = {key: read_only(a if d == common else a * 10 ** (common - d)) for key, (a, d) in parts.items()}
    cycle_ticks = None if cycle_time is None else ticks[id(cycle_time)].item()
    setups = ticks.get(id(forward)), ticks.get(id(backward))
    if not any(matrix is not None and matrix.any() for matrix in setups):
        setups = None, None
    return Ticks(10**common, ticks[id(task_times)], cycle_ticks, *setups)


def _decimals_for(value: float, digits: int) -> int:
    """The decimals that show `digits` significant digits of `value`."""
    return min(MAX_DECIMALS, max(0, digits - 1 - math.floor(math.log10(value)))) if value else 0


def _exact_decimals(array: NDArray[Any], most: int) -> int | None:
    """The fewest decimals that hold every value but for floating-point noise, or None if `most` do not."""
    if array.dtype.kind != "f":
        return 0
    decimals = 0
    for row in np.atleast_2d(array):  # a row at a time, to keep the temporaries small
        while np.any(np.abs((scaled := row * 10.0**decimals) - np.rint(scaled)) > scaled * 1e-15):
            decimals += 1
            if decimals > most:
                return None
    return decimals


def _round(array: NDArray[Any], decimals: int) -> tuple[Integers, int]:
    """A copy as integers, and their decimals less the zeros that all of them end in."""
    if array.dtype.kind == "f":
        array = np.rint(array * 10.0**decimals)
    ticks = np.array(array, dtype=np.int64, order="C", ndmin=1)
    while decimals and not any((row % 10).any() for row in np.atleast_2d(ticks)):
        ticks //= 10
        decimals -= 1
    return ticks, decimals
