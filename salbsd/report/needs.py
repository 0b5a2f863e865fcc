"""What machines, times that vary and limited resources ask of a line and its stations, in words."""

import math
from collections.abc import Sequence
from statistics import NormalDist

from salbsd.model import Instance, Solution
from salbsd.model.needs import Need
from salbsd.model.phrases import counted, listing
from salbsd.report.text import duration, number, printable


def limit_facts(instance: Instance) -> dict[str, str]:
    """Give a name and a text for the line's machines, its safety factor and each capacity."""
    facts = {}
    if instance.machine_times is not None:
        facts["Machine times"] = counted(sum(time > 0 for time in instance.machine_times), "task")
    if instance.safety_factor is not None:
        facts["Safety factor"] = number(instance.safety_factor)
    for resource, capacity in instance.capacities.items():
        facts[f"Capacity for {printable(resource)}"] = f"{number(capacity)} for a station"
    return facts


def limits_kept(instance: Instance) -> list[str]:
    """Say what a valid balance keeps, beyond its loads."""
    kept = []
    if instance.machine_times is not None:
        kept.append("every machine keeps up")
    if instance.safety_factor:
        kept.append("every load fits with its margin for variation")
    if instance.capacities:
        kept.append(f"no station exceeds its capacity for {printable(listing(list(instance.capacities), 'or'))}")
    return kept


def left_out_of_loads(instance: Instance) -> str:
    """Say what a chart of the loads does not show, if anything."""
    unseen = []
    if instance.machine_times is not None:
        unseen.append("machine times")
    if instance.safety_factor is not None:
        unseen.append("the safety factor's margin")
    unseen += map(printable, instance.capacities)
    return f"Not shown: {listing(unseen)}" if unseen else ""


def chance_in_time(instance: Instance, tasks: Sequence[int], spare: float) -> float:
    """Find the chance that some tasks take at most `spare` more than their mean, by the normal distribution.

    With models, their variance is the mix's mean, as in the rule for a valid balance.
    """
    variance = 0.0
    if instance.variances is not None:
        for share, times in zip(instance.shares, instance.ticks.model_times, strict=True):
            own = [task for task in tasks if times[task] or not instance.models]
            variance += share / sum(instance.shares) * sum(instance.variances[task] for task in own)
    if not variance:
        return 1.0 if spare >= 0 else 0.0
    return min(NormalDist().cdf(spare / math.sqrt(variance)), 1 - 1e-9)  # a time that varies is never certain to fit


def chance_text(chance: float) -> str:
    """Write a chance in per cent. It is rounded down, so that one which misses its target does not seem to meet it."""
    return f"{math.floor(1000 * chance + 1e-9) / 10:g}%"


def use_text(instance: Instance, resource: str, tasks: Sequence[int]) -> str:
    """Write what some tasks use of a resource, as in "3.5 of 4"."""
    used = number(float(f"{math.fsum(instance.resources[resource][task] for task in tasks):.12g}"))
    return f"{used} of {number(instance.capacities[resource])}" if resource in instance.capacities else used


def need_notes(solution: Solution) -> list[str]:
    """Return a sentence for each station that needs more than its load, because of a machine or of variation."""
    instance = solution.instance
    if not instance.has_further_needs:
        return []
    notes = []
    for station in solution.open_stations:
        need = solution.what_sets_need(station)
        if need.cause != "load":
            needed = duration(instance, solution.needs[station], exact=True)
            notes.append(printable(f"Station {solution.station_name(station)} needs {needed} {_why(instance, need)}."))
    return notes or ["Each station's load sets the cycle time that it needs."]


def _why(instance: Instance, need: Need) -> str:
    why = "with its margin for variation"
    if need.task is not None:
        why = f"for the machine of task {instance.task_names[need.task]}"
    return why if need.model is None else f"{why}, to keep model {instance.models[need.model]} within the peak"
