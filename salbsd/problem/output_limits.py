"""A line's machines, variation and capacities, as whole numbers for the kernels, and without those that cannot bind."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from salbsd.model import Instance, UnsupportedError
from salbsd.model.features import OUTPUT_LIMITS
from salbsd.model.needs import machine_need
from salbsd.model.times import Exact, Integers, divide
from salbsd.model.tolerance import excess

MOST_IN_A_SUM = 2**62
MOST_IN_A_FACTOR = 2**256  # for the numerator and the denominator of a `MarginFactor` in kernels/_margin.h
SAFELY_BELOW = 1 - 1e-9  # far more than floating point can err by here, so that no weight is too heavy
FINE_CYCLE = 10**6  # about the least units in a given cycle time, so that the heuristics see small changes of a margin

Floats = NDArray[np.float64]


class CapacityRow(NamedTuple):
    """A number for each task that adds up in a station, such as floor space, and the most that a station may have.

    The capacity is the same however many parallel workers a station has. On a two-sided line it holds for each side.
    The numbers are whole and not negative, and their sum is below 2^62.
    """

    amounts: Integers
    capacity: int
    name: str = ""

    @property
    def typical_amount(self) -> int:
        """The mean over the tasks that have any, and at least 1. The local search measures an excess by it."""
        return max(1, int(self.amounts.sum()) // max(1, int(np.count_nonzero(self.amounts))))


class Variation(NamedTuple):
    """The tasks' variances as whole numbers, and what turns their sum into the square of a margin in units.

    Attributes
    ----------
    rows
        As [row, task]. The first row is for the mean over the mix, and the others are each for one model's peak. There
        are no others if the first serves those too, because every model has every task.
    mean_factor, peak_factor
        The factors for the mean, and for one model's own load under the peak.
    step
        The units to which a need with a margin is rounded up.
    """

    rows: Integers
    mean_factor: Fraction
    peak_factor: Fraction
    step: int

    @property
    def squared_margins(self) -> Floats:
        """The square of each task's own margin over the mix. These add up in a station."""
        return self.rows[0] * float(self.mean_factor)

    @property
    def largest_margin(self) -> int:
        """A margin that no station exceeds, even when its need is rounded up."""
        totals = self.rows.sum(axis=1).tolist()
        squares = [totals[0] * self.mean_factor, max(totals[1:] or totals) * self.peak_factor]
        return math.isqrt(math.ceil(max(squares))) + 1 + self.step


def capacity_rows_of(instance: Instance) -> list[CapacityRow]:
    """Give a row for each resource that has a capacity, in the largest unit in which its amounts are whole."""
    data, rows = instance.exact_output_data, []
    for name, capacity in data.capacities.items():
        amounts, unit = _whole(data.amounts[name])
        rows.append(CapacityRow(np.array(amounts, np.int64), min(capacity // unit, sum(amounts)), name))
    return rows


def variation_of(instance: Instance, scale: int) -> Variation | None:
    """Describe the variation in units of which `scale` make a tick, or return None if it restricts nothing."""
    data = instance.exact_output_data
    if not any(data.variances):
        return None
    variances, unit = _whole(data.variances)
    factor = data.squared_safety_factor * unit * scale**2
    peak_factor = factor / instance.peak_ratio**2 if instance.peak_ratio else Fraction(0)
    has_task = instance.ticks.model_times > 0
    skips = bool(instance.models) and not has_task.all()
    all_shares = sum(instance.shares) if skips else 1
    parts = [*(factor / all_shares).as_integer_ratio(), *peak_factor.as_integer_ratio()]
    if sum(variances) * all_shares >= MOST_IN_A_SUM or max(parts) >= MOST_IN_A_FACTOR:
        raise UnsupportedError(
            "the variances and the mix have too many digits to be compared exactly: "
            "give the mix in round numbers, or the variances with fewer digits"
        )
    rows = np.array([variances], np.int64)
    if skips:
        by_model = has_task * rows
        rows = np.array([instance.shares]) @ by_model
        if instance.peak_ratio:
            rows = np.vstack([rows, by_model])
    # With a given cycle time only the verdict counts, and that is the same for any step that divides a tick.
    step = int(scale * data.need_step) if instance.ticks.cycle_time is None else 1
    return Variation(rows, factor / all_shares, peak_factor, step)


def machine_needs_of(instance: Instance, scale: int) -> Integers | None:
    """Give the units of cycle time that each task's machines need, or 0 where they cannot bind; or None if none can.

    They are rounded up. That changes no verdict on a given cycle time, and `parts_of_a_tick` makes the others whole.
    """
    binding = binding_machines(instance)
    if not binding:
        return None
    needs = np.zeros(instance.n_tasks, np.int64)
    for task, need in binding.items():
        needs[task] = min(math.ceil(need * scale), MOST_IN_A_SUM)
    return needs


def parts_of_a_tick(instance: Instance, scale: int) -> int:
    """Count the further parts into which a tick of `scale` units must be cut, for the machines and the margins."""
    data, cycle = instance.exact_output_data, instance.ticks.cycle_time
    if cycle is not None:
        return max(1, FINE_CYCLE // (cycle * scale)) if any(data.variances) else 1
    times = list(binding_machines(instance).values())
    if any(data.variances):
        times.append(data.need_step)
    return math.lcm(*((time * scale).denominator for time in times))


def binding_machines(instance: Instance) -> dict[int, Exact]:
    """Find the ticks that each task's machines need, of those that may decide a cycle time or a station's workers.

    Machines cannot do that if they keep up with one worker at the shortest cycle time that the line can have.
    """
    needs = {task: machine_need(instance, task) for task in instance.exact_output_data.machine_needs}
    if instance.ticks.cycle_time is not None:
        return {task: need for task, need in needs.items() if need > instance.ticks.cycle_time}
    by_work = _cycle_by_work(instance)
    by_slowest = divide(max(needs.values(), default=0), instance.max_parallel)
    return {task: need for task, need in needs.items() if need > by_work and need >= by_slowest}


def without_idle_limits(instance: Instance) -> Instance:
    """Return the line without the machines, the variation and the capacities that cannot bind at its goal.

    It has the same balances, and perhaps a faster search.
    """
    if not instance.features & OUTPUT_LIMITS:
        return instance
    changes: dict[str, Any] = {}
    if instance.machine_times is not None and not binding_machines(instance):
        changes |= {"machine_times": None, "machines": None}
    if instance.safety_factor is not None and not any(instance.exact_output_data.variances):
        changes["safety_factor"] = None
    binding = [row.name for row in capacity_rows_of(instance) if _can_overflow(instance, row)]
    if len(binding) < len(instance.capacities):
        changes["capacities"] = {name: instance.capacities[name] for name in binding}
    return instance.replace(**changes) if changes else instance


def _can_overflow(instance: Instance, row: CapacityRow) -> bool:
    """Whether tasks that fit the cycle time may exceed a capacity. They use most if the densest are taken first."""
    cycle = instance.ticks.cycle_time
    if cycle is None:
        return int(row.amounts.sum()) > row.capacity
    times = np.average(instance.ticks.model_times, axis=0, weights=instance.shares)
    room = (cycle + excess(instance)) * instance.max_parallel
    return most_within(row.amounts.astype(np.float64), times, room) >= row.capacity + 1


def shares_among_equals(times: Integers, squares: Floats, longest: int) -> Floats:
    """Give each task its part of the margin of a station that is full of tasks just like it.

    The part of such a station that a time t with a squared margin b fills is g(t, b), the x for which t / x + the root
    of b / x is `longest`. That function is concave, and grows in proportion to its arguments. So the tasks of any load
    have no more g in all than their sums have, and that is at most 1 if the load fits.
    """
    half = squares / (2 * longest)
    return half + np.sqrt(half * (half + 2 * times))


def most_within(amounts: Floats, times: Floats, room: float) -> float:
    """Bound the amount of any tasks whose times fit a room, as if tasks could be split. It errs on the high side."""
    densest_first = np.argsort(times / np.maximum(amounts, 1e-200), kind="stable")
    amounts, times = amounts[densest_first], times[densest_first]
    room *= 1 + 1e-9
    n_whole = int(np.searchsorted(times.cumsum(), room, "right"))
    most = amounts[:n_whole].sum()
    if n_whole < len(times):
        most += amounts[n_whole] * max(0, room - times[:n_whole].sum()) / times[n_whole]
    return float(most) * (1 + 1e-9)


def _cycle_by_work(instance: Instance) -> Exact:
    """The work over the most workers that the line may have, which no cycle time is below; 0 if they are free."""
    to_a_station = 2 if instance.layout == "two-sided" else instance.max_parallel
    limits = [limit for limit in (instance.n_workers, (instance.n_stations or 0) * to_a_station) if limit]
    return divide(instance.work_ticks, min(limits)) if limits else 0


def _whole(values: Sequence[Fraction]) -> tuple[list[int], Fraction]:
    """Write numbers as whole multiples of the largest unit that allows it."""
    denominator = math.lcm(*(value.denominator for value in values))
    numerators = [value.numerator * (denominator // value.denominator) for value in values]
    divisor = math.gcd(*numerators) or 1
    return [numerator // divisor for numerator in numerators], Fraction(divisor, denominator)
