"""The models of a line: their names, their shares of the demand, and the peak that one model's load may reach."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

from salbsd.model.errors import InputError, shown
from salbsd.model.times import Time, as_numbers

MAX_MODELS = 100
MAX_SHARES = 10**6  # their sum; also the peak's denominator
MAX_PEAK = 50
NOISE = 2e-14  # relative; a spreadsheet writes 15 digits


def check_models(task_times: object) -> tuple[str, ...]:
    """Return the models' names; none for a plain list of times."""
    if not isinstance(task_times, Mapping):
        return ()
    if not 1 <= len(task_times) <= MAX_MODELS:
        raise InputError(f"a line has from 1 to {MAX_MODELS} models, not {len(task_times):,}")
    return tuple(_by_name(task_times, "task_times"))


def _by_name(values: Mapping[Any, Any], what: str) -> dict[str, Any]:
    """Key a dict by the models' names as texts, and refuse a blank or a repeated one."""
    found = {}
    for key, value in values.items():
        if key is None or not str(key).strip():
            raise InputError(f"{what} has a model without a name")
        if str(key) in found:
            raise InputError(f"{what} has the model {shown(str(key))} twice")
        found[str(key)] = value
    return found


def check_mix(mix: object, models: Sequence[str]) -> dict[str, Time]:
    """Return each model's demand, in the order of `models`. Without a mix they are equal."""
    if mix is None or (isinstance(mix, Mapping) and not mix):
        return dict.fromkeys(models, 1)
    if not isinstance(mix, Mapping):
        raise InputError(f"mix must be a dict of model: demand, not {shown(mix)}")
    if not models:
        raise InputError("a mix needs several models: give task_times as a dict of model: times")
    given = _by_name(mix, "the mix")
    if unknown := [name for name in given if name not in models]:
        raise InputError(f"the mix has the model {shown(unknown[0])}, but the models are {', '.join(models)}")
    if missing := [name for name in models if name not in given]:
        raise InputError(f"the mix lacks the model {shown(missing[0])}; give it a demand of 0 if it is not built")
    values = [given[name] for name in models]
    for name, value in zip(models, values, strict=True):
        if isinstance(value, bool) or not isinstance(value, Real | Decimal):
            raise InputError(f"the demand for model {name} is not a number: {shown(value)}")
    try:
        demands = as_numbers(values, "the mix", lambda index: f"the demand for model {models[index[0]]}", 1).tolist()
    except InputError as error:
        raise InputError(str(error)) from None  # without `tasks`, since the index is a model's
    if not any(demands):
        raise InputError("the mix needs a demand above 0 for at least one model")
    return {name: int(value) if value % 1 == 0 else value for name, value in zip(models, demands, strict=True)}


def shares_of(mix: Mapping[str, Time]) -> tuple[int, ...]:
    """Find the least whole numbers in the ratios of the mix.

    Rounding them would change which loads fit, so a mix that is too fine is refused.
    """
    if not mix:
        return (1,)
    total = sum(map(Fraction, mix.values()))
    noise = 0 if all(isinstance(demand, int) for demand in mix.values()) else NOISE
    found = [_simple(Fraction(demand) / total, noise) for demand in mix.values()]
    parts = [part for part in found if part is not None]
    whole = math.lcm(*(part.denominator for part in parts))
    if len(parts) < len(found) or sum(parts) != 1 or whole > MAX_SHARES:
        raise InputError(
            f"the mix is too fine to be held exactly: as whole numbers, its shares may add up to {MAX_SHARES:,}. "
            "Round the demands to fewer digits"
        )
    return tuple(int(part * whole) for part in parts)


def exact_peak(peak: object) -> Fraction:
    """Return the simple fraction that a peak stands for, and refuse one that is out of range."""
    value = as_numbers(peak, "the peak", lambda _: "the peak", 0).item()
    if (ratio := _simple(Fraction(value), NOISE)) is None:
        raise InputError(f"the peak of {value} is too fine to be held exactly: round it to 6 decimals")
    if not 1 <= ratio <= MAX_PEAK:
        raise InputError(f"the peak must be from 1 to {MAX_PEAK} cycles, such as 1.2 for 120%, not {value}")
    return ratio


def _simple(value: Fraction, noise: float) -> Fraction | None:
    """The simple fraction that a number stands for, if there is one."""
    simple = value.limit_denominator(MAX_SHARES)
    return simple if abs(simple - value) <= value * noise else None
