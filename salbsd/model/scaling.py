"""From the user's numbers to ticks: exactly where a common denominator holds them all, and else by rounding."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from salbsd.model.errors import InputError
from salbsd.model.times import Ticks, read_only

EXACT_DIGITS = 12  # the largest value has at most this many digits, as ticks
ROUNDED_DIGITS = 7  # other values are rounded to this many significant digits of the longest task
MAX_DECIMALS = 18
DECIMAL_NOISE = 1e-15  # relative; a few steps of floating-point arithmetic
FRACTION_NOISE = 6e-15  # relative; a spreadsheet writes 15 digits
SIMPLEST = 10**11  # numerator x denominator; fewer than one number in 2,000 is so near such a fraction by chance

Numbers = NDArray[Any]


class Rounding(NamedTuple):
    """How far the times that a line holds are above those that it was given, in the user's unit."""

    task_times: tuple[float, ...]  # with several models, one model after the other
    cycle_time: float
    setups: float  # the most for any one setup, up or down


def to_ticks(
    task_times: Numbers, cycle_time: Numbers | None, forward: Numbers | None, backward: Numbers | None
) -> tuple[Ticks, Rounding | None]:
    """Scale checked arrays to integers. The rounding is None if all of them are held exactly.

    The task times are a list, or a row for each model.
    """
    # Arrays go by their identity, so that one matrix for both directions stays one. The cycle time comes last.
    given = {id(array): array for array in (task_times, forward, backward, cycle_time) if array is not None}
    largest = max(float(array.max()) for array in given.values())
    finest = _decimals_for(largest, EXACT_DIGITS)
    held, rounding = given, None
    denominators = _denominators(held.values(), finest)
    if denominators is None:
        decimals = _decimals_to_round_to(task_times, cycle_time, largest, finest)
        held = {key: array if _is_decimal(array, finest) else array.round(decimals) for key, array in given.items()}
        denominators = _denominators(held.values(), finest)
        assert denominators is not None
        rounding = _rounding(held, task_times, cycle_time, (forward, backward))

    scale = _scale_for(denominators[-1])
    ticks = {key: read_only(_integers(array, scale)) for key, array in held.items()}
    matrices = ticks.get(id(forward)), ticks.get(id(backward))
    if not any(matrix is not None and matrix.any() for matrix in matrices):
        matrices = None, None
    cycle = None if cycle_time is None else ticks[id(cycle_time)].item()
    times, by_model = ticks[id(task_times)], None
    if times.ndim == 2:
        times, by_model = read_only(times.max(axis=0)), times
    without_cycle = denominators[-1] if cycle is None else denominators[-2]
    return Ticks(scale, times, cycle, *matrices, without_cycle, by_model), rounding


def _decimals_to_round_to(task_times: Numbers, cycle_time: Numbers | None, largest: float, finest: int) -> int:
    """Choose the decimals that keep `ROUNDED_DIGITS` of the longest task, and at least 6 of the cycle time."""
    reference = float(task_times.max()) or (largest if cycle_time is None else float(cycle_time))
    decimals = min(finest, _decimals_for(reference, ROUNDED_DIGITS))
    if decimals < _decimals_for(reference if cycle_time is None else float(cycle_time), 6):
        raise InputError(f"the times differ too much in size to be held exactly: {largest:g} beside {reference:g}")
    return decimals


def _rounding(
    held: dict[int, Numbers], task_times: Numbers, cycle_time: Numbers | None, setups: Iterable[Numbers | None]
) -> Rounding:
    """Measure how far the arrays that are `held`, by the identity of those given, lie from these."""
    rounded = [matrix for matrix in setups if matrix is not None and held[id(matrix)] is not matrix]
    return Rounding(
        task_times=tuple((held[id(task_times)] - task_times).ravel().tolist()),
        cycle_time=0.0 if cycle_time is None else float(held[id(cycle_time)] - cycle_time),
        setups=float(max((np.abs(held[id(matrix)] - matrix).max() for matrix in rounded), default=0)),
    )


def cycle_in_ticks(ticks: Ticks, cycle_time: Numbers | None) -> tuple[bool, int | None]:
    """Whether the line keeps its scale with this cycle time; and if so, the cycle time in ticks."""
    if cycle_time is None:
        return _scale_for(ticks.denominator) == ticks.scale, None
    found = _denominators([cycle_time], _decimals_for(float(cycle_time), EXACT_DIGITS), ticks.denominator)
    if found is None or _scale_for(found[0]) != ticks.scale:
        return False, None
    return True, _integers(cycle_time, ticks.scale).item()


def _scale_for(denominator: int) -> int:
    """Choose the ticks in one unit: the least power of ten that the denominator divides, or else itself."""
    return next((10**places for places in range(MAX_DECIMALS + 1) if 10**places % denominator == 0), denominator)


def _decimals_for(value: float, digits: int) -> int:
    """The decimals that show `digits` significant digits of `value`."""
    return min(MAX_DECIMALS, max(0, digits - 1 - math.floor(math.log10(value)))) if value else 0


def _is_decimal(array: Numbers, decimals: int) -> bool:
    """Whether all values have at most so many decimals."""
    found = _denominators([array], decimals)
    return found is not None and 10**decimals % found[0] == 0


def _denominators(arrays: Iterable[Numbers], decimals: int, denominator: int = 1) -> list[int] | None:
    """For each array, the least common denominator of it and those before it. None once that passes 10^decimals."""
    found = []
    for array in arrays:
        rows = np.atleast_2d(array) if array.dtype.kind == "f" else ()  # by rows, to keep the temporaries small
        for row in rows:
            while (value := _first_not_held(row, denominator)) is not None:
                factor = _missing_factor(value, denominator, decimals)
                denominator *= factor
                if factor == 1 or _scale_for(denominator) > 10**decimals:
                    return None
        found.append(denominator)
    return found


def _first_not_held(row: Numbers, denominator: int) -> float | None:
    """Find a value that is no whole number of parts of the denominator, but for noise."""
    scaled = row * denominator
    is_off = np.abs(scaled - np.rint(scaled)) > scaled * FRACTION_NOISE
    return float(row[is_off.argmax()]) if is_off.any() else None


def _missing_factor(value: float, denominator: int, decimals: int) -> int:
    """What the denominator lacks to hold a decimal or a simple fraction; 1 for a value that is neither."""
    exact = Fraction(value)
    decimal = Fraction(round(exact * 10**decimals), 10**decimals)
    if abs(decimal - exact) <= value * DECIMAL_NOISE:
        return (decimal * denominator).denominator
    scaled = exact * denominator
    simple = scaled.limit_denominator(max(1, math.isqrt(int(SIMPLEST / scaled))))
    return simple.denominator if abs(simple - scaled) <= scaled * FRACTION_NOISE else 1


def _integers(array: Numbers, scale: int) -> NDArray[np.int64]:
    """Scale an array to ticks."""
    if array.dtype.kind == "f" and array.ndim == 2:  # by rows, so that a large matrix needs no temporaries
        matrix = np.empty(array.shape, np.int64)
        for row, values in zip(matrix, array, strict=True):
            row[:] = np.rint(values * float(scale))
        return matrix
    if array.dtype.kind == "f":
        return np.array(np.rint(array * float(scale)), dtype=np.int64, order="C", ndmin=1)
    ticks = np.array(array, dtype=np.int64, order="C", ndmin=1)
    return np.multiply(ticks, scale, out=ticks)
