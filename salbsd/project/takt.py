"""A takt time that comes from the demand: what it is worked out from, and how it follows the models' demand.

A scenario keeps three texts, in the order of `TAKT`: the demand, the available time and the efficiency. It keeps none
if its takt time was typed.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from salbsd.io import quantities
from salbsd.io.goal import NO_LIMITS, TAKT, Goal, Takt, choose_goal
from salbsd.io.options import ReadOptions
from salbsd.model.times import Time
from salbsd.model.units import SECONDS, seconds_in
from salbsd.report.text import number

Texts = tuple[str, ...]


def texts_of(takt: Takt | None, unit: str | None) -> Texts:
    """Word what a file's takt time was worked out from, as a planner would type it."""
    if takt is None:
        return ()
    efficiency = "" if takt.efficiency == 1 else f"{_text(100 * takt.efficiency)}%"
    return _text(takt.demand), _available_time_text(takt.available_time, unit), efficiency


def takt_of(takt: Texts, unit: str | None) -> Takt | None:
    """Read back what a scenario's takt time was worked out from; or None if it was typed."""
    options = ReadOptions.of({name: text or None for name, text in zip(TAKT, takt, strict=False)})
    return choose_goal(Goal(None), {}, options, NO_LIMITS, unit).takt


def changed_takt(
    takt: Texts, typed: Mapping[str, str | None], old_mix: Sequence[Time], new_mix: Sequence[Time], unit: str | None
) -> tuple[Time | None, Texts] | None:
    """Work out the cycle time and its texts after a change of settings, or return None if they stay as they are.

    `typed` has the settings that were entered, with None for a blank one. A demand that is the sum of the models'
    demands stays so when they change. A blank demand beside an available time is that sum too.
    """
    before = dict(zip(TAKT, takt, strict=False))
    entered = {name: typed[name] for name in ("cycle_time", *TAKT) if name in typed}
    follows_mix = is_sum_of_mix(takt, old_mix) and tuple(old_mix) != tuple(new_mix)
    if not entered and not follows_mix:
        return None
    # A takt time that is entered takes the place of the demand. Any other entry changes only its own part.
    values = entered if "cycle_time" in entered else before | entered
    if not values.get("cycle_time") and values.get("available_time"):
        stays_the_sum = follows_mix and values.get("demand") == before["demand"]
        becomes_the_sum = not values.get("demand") and _counts_pieces(new_mix)
        if stays_the_sum or becomes_the_sum:
            values["demand"] = _text(_total(new_mix))
    options = ReadOptions.of({name: text or None for name, text in values.items()})
    goal = choose_goal(Goal(None), {}, options, NO_LIMITS, unit)
    if goal.takt is None:
        return goal.cycle_time, ()
    return goal.cycle_time, tuple(values.get(name) or "" for name in TAKT)


def is_sum_of_mix(takt: Texts, mix: Sequence[Time]) -> bool:
    """Say whether the takt time comes from a demand that is the sum of the models' demands."""
    if not takt or not mix:
        return False
    demand = takt[0]
    try:
        return quantities.number(demand, None if "," in demand else "point") == _total(mix)
    except ValueError:
        return False


def mix_note(cycle_time: Time | None, takt: Texts, mix: Sequence[Time]) -> str:
    """Tell the planner whether the takt time follows the models' demands."""
    if is_sum_of_mix(takt, mix):
        return "The demand is the sum of these, so the takt time follows them."
    shares = "These give only each model's share"
    if takt:
        return f"{shares}. Clear Demand to have the takt time follow their sum."
    cause = ", since the takt time is a fixed one" if cycle_time else ""
    return f"{shares}{cause}. Enter the available time to have the takt time follow their sum."


def _counts_pieces(mix: Sequence[Time]) -> bool:
    """Shares such as 0.25, and the equal mix of 1 for each model, are no numbers of pieces."""
    return max(mix, default=0) > 1


def _total(mix: Sequence[Time]) -> Fraction:
    return sum((Fraction(str(demand)) for demand in mix), Fraction(0))


def _text(value: Fraction) -> str:
    return number(quantities.plain(value))


def _available_time_text(time: Fraction, unit: str | None) -> str:
    """Such as "7.5 h": in the longest unit that needs at most two decimals."""
    unit_seconds = seconds_in(unit)
    if unit_seconds is None:
        return _text(time)
    for name in ("h", "min", "s"):
        size = time * unit_seconds / SECONDS[name]
        if (100 * size).denominator == 1:
            return f"{_text(size)} {name}"
    return _text(time)
