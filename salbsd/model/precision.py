"""How many decimals a line's times are shown with, and how they are rounded without hiding an overload."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import TYPE_CHECKING

from salbsd.model.times import Time

if TYPE_CHECKING:
    from salbsd.model.instance import Instance

MOST_DIGITS, ROUNDED_DIGITS = 6, 4  # significant digits of the longest task
MOST_TYPED_CHARACTERS = 7  # a longer limit, such as 57.14286, is the outcome of a division


def has_divided_loads(instance: Instance) -> bool:
    """Whether loads are means over a mix or shares of parallel workers, which have more decimals than the times."""
    return bool(instance.models) or instance.max_parallel > 1


def decimals(instance: Instance) -> int:
    """Return the decimals to show: all, unless the times are the likes of 2.083333, which nobody could work to."""
    if not instance.ticks.is_decimal:
        magnitude = Decimal(float(instance.task_times.max()) or 1).adjusted()  # the longest task's power of ten
        return max(0, ROUNDED_DIGITS - 1 - magnitude)
    given_decimals = len(str(instance.ticks.scale)) - 1
    digits = len(str(instance.ticks.task_times.max()))
    if digits < ROUNDED_DIGITS and has_divided_loads(instance):
        return given_decimals + 1
    if digits <= MOST_DIGITS:
        return given_decimals
    return max(0, given_decimals - digits + ROUNDED_DIGITS)


def rounded_up(instance: Instance, time: Time) -> Time:
    """Round a cycle time or a need up, so that the balance still fits if the figure is typed in again.

    A time that is no finer than the line's own times stays as it is.
    """
    if _is_whole_in_ticks(instance, time):
        return time
    return beside_limits(instance, time, _round(time, _places_of_a_quotient(instance), ROUND_CEILING))


def rounded_down(instance: Instance, time: Time) -> Time:
    """Round a lower bound down, so that it stays a bound."""
    if _is_whole_in_ticks(instance, time):
        return time
    return _round(time, _places_of_a_quotient(instance), ROUND_FLOOR)


def beside_limits(instance: Instance, time: Time, rounded: Time) -> Time:
    """Correct a rounded time, so that it shows above the cycle time or the peak limit just if it is above it."""
    for limit in _limits(instance):
        if abs(time - limit) > 2:  # no rounding reaches that far
            continue
        shown = _shown_limit(instance, limit)
        if time == limit or (time < limit and rounded > shown):
            return shown
        if time > limit and rounded <= shown:
            places = decimals(instance)
            return _plain(Decimal(str(_round(shown, places, ROUND_FLOOR))) + Decimal(1).scaleb(-places))
    return rounded


def _limits(instance: Instance) -> list[Time]:
    """The line's cycle time and its peak limit, where it has them."""
    ticks = instance.ticks
    if ticks.cycle_time is None or instance.cycle_time is None:
        return []
    if instance.peak_ratio is None:
        return [instance.cycle_time]
    return [instance.cycle_time, ticks.to_time(instance.peak_ratio * ticks.cycle_time)]


def _shown_limit(instance: Instance, limit: Time) -> Time:
    """A limit as it was typed; or rounded up, if it is a quotient."""
    if len(str(limit)) <= MOST_TYPED_CHARACTERS or _is_whole_in_ticks(instance, limit):
        return limit
    return _round(limit, _places_of_a_quotient(instance), ROUND_CEILING)


def _is_whole_in_ticks(instance: Instance, time: Time) -> bool:
    """Whether a time has no more decimals than the line's own times."""
    ticks = instance.ticks
    if not ticks.is_decimal:
        return time == round(time, decimals(instance))
    return ticks.to_time(ticks.from_time(time)) == time


def _places_of_a_quotient(instance: Instance) -> int:
    """The decimals of a mean, or of a takt time that follows from a demand: one more than the times have."""
    if has_divided_loads(instance) or not instance.ticks.is_decimal:
        return decimals(instance)
    return decimals(instance) + 1


def _round(time: Time, places: int, rounding: str) -> Time:
    steps = Decimal(str(time)).scaleb(places).to_integral_value(rounding)
    return _plain(steps.scaleb(-places))


def _plain(value: Decimal) -> Time:
    return int(value) if value == int(value) else float(value)
