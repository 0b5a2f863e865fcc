"""Why a bound holds, in a sentence for a planner. A sentence that names tasks is a `Reason`, which carries them."""

from collections.abc import Sequence

from salbsd.bounds.counting import Source, Weighting
from salbsd.model import Instance
from salbsd.model.fields import given_settings
from salbsd.model.phrases import amount, counted, listing, tasks_named
from salbsd.model.reason import Reason
from salbsd.model.times import Exact, divide
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import NO_LIMIT, Limits

BY_ROUNDING = (
    "Some times had to be rounded, and that could change the answer: "
    "there is a better balance that overruns the cycle time by no more than the rounding."
)
BY_RELIEF = "The bound counts the tasks that must leave the stations that are too full."
TOO_MUCH = {
    Source.SETUPS: "The tasks and the setups that no order can avoid are too much for {}.",
    Source.ROUTING: "The tasks and the setups that no order can avoid are too much for {}.",
    Source.PACKING: "The longer tasks cannot be packed into {}, in any order.",
    Source.GROUPS: "The longer tasks and groups cannot be packed into {}, in any order.",
    Source.PEAK: "One model's tasks are too much for {}, within the peak.",
    Source.TOOLS: "The line has too many tools for {}.",
    Source.MARGINS: "The tasks and their margins for variation are too much for {}.",
    Source.MACHINE: "One task's machines cannot keep up with {}.",
    Source.SIDE: "The tasks of one side are too much for {}.",
}
BECAUSE = {"": "", "variation": " with its margin for variation", "machine": " for its machine"}


def longest_task(instance: Instance, task: int, load: int) -> Reason:
    """Say that no station with this task has a load below `load` ticks."""
    if load != instance.ticks.loads_alone[task]:
        return slowest_task(instance, task, load)
    setup = " with its backward setup" if load > instance.ticks.task_times[task] else ""
    return Reason(f"Task {instance.task_names[task]} alone takes {amount(instance, load)}{setup}.", [task])


def slowest_task(instance: Instance, task: int, cycle: Exact, cause: str = "") -> Reason:
    """Say that no station with this task keeps a cycle time below `cycle` ticks."""
    name, least = instance.task_names[task], amount(instance, cycle)
    text = f"A station with task {name} needs a cycle time of at least {least}{BECAUSE[cause]}, whatever else it does."
    return Reason(text, [task])


def overfull_block(instance: Instance, tasks: Sequence[int], resource: str) -> Reason:
    """Say that these tasks must share a station, and use more of a resource than it has."""
    used, capacity = float(instance.exact_output_data.used(resource, tasks)), instance.capacities[resource]
    each_side = " on each side" if instance.layout == "two-sided" else ""
    return Reason(
        f"Tasks {tasks_named(instance, tasks)} must share a station, but use {used:.12g} of {resource}, "
        f"and its capacity is {capacity:.12g}{each_side}.",
        tasks,
    )


def _too_much_of(instance: Instance, resource: str, n_capacities: int) -> str:
    """Say that what the tasks use of a resource does not fit so many stations, or sides of a two-sided line."""
    data = instance.exact_output_data
    used = data.used(resource, range(instance.n_tasks))
    places = counted(n_capacities, "side" if instance.layout == "two-sided" else "station")
    fault = "is too much for" if used > n_capacities * data.capacities[resource] else "cannot be packed into"
    capacity = instance.capacities[resource]
    return f"The tasks use {float(used):.12g} of {resource}, which {fault} {places} with a capacity of {capacity:.12g}."


def _most_capacities(instance: Instance, n_stations: int, n_workers: int) -> int:
    """Count the stations, or the sides of a two-sided line, within these limits."""
    return min(n_workers, 2 * n_stations if instance.layout == "two-sided" else n_stations)


def longest_block(instance: Instance, tasks: Sequence[int], load: int) -> Reason:
    """Say that these tasks must share a station, whose load is at least `load` ticks."""
    names, least = tasks_named(instance, tasks), amount(instance, load)
    return Reason(f"Tasks {names} must share a station, which takes at least {least}.", tasks)


def by_weights(problem: Problem, weighting: Weighting, too_few: Limits, resource: str = "") -> str:
    """Say that the tasks weigh more than the stations of `too_few` hold, in the terms of the weights' source."""
    instance, line = problem.instance, described(problem, too_few)
    if weighting.source is Source.WORK:
        mean = " over the mix" if instance.models else ""
        return f"The tasks take {amount(instance, instance.work_ticks)} in all{mean}, which is too much for {line}."
    if weighting.source is Source.RESOURCE:
        return _too_much_of(instance, resource, _most_capacities(instance, too_few.n_stations, too_few.n_workers))
    if weighting.source in TOO_MUCH:
        return TOO_MUCH[weighting.source].format(line)
    return (
        f"The tasks can be given weights that total {int(weighting.weights.sum()):,}, such that no station that keeps "
        f"to a cycle time of {amount(instance, too_few.cycle)} holds more than {weighting.capacity:,}; so it takes at "
        f"least {counted(weighting.bound, 'station')}."
    )


def by_windows(problem: Problem, limits: Limits) -> str:
    """Say that some task's earliest station lies after its latest one."""
    cause, verb = "The work", "leaves"
    if problem.instance.restrictions:
        cause, verb = "The restrictions and the work", "leave"
    line = described(problem, limits)
    return f"{cause} that must come before and after each task {verb} some tasks no place in {line}."


def by_search(problem: Problem, limits: Limits, condition: str = "") -> str:
    """Say that an exact search found no balance. `condition` is a further limit, such as "within 3 moves"."""
    ending = f" {condition}" if condition else ""
    if kept := _output_limits(problem.instance):
        ending += f", with {listing(kept)}"
    return f"An exhaustive search shows that the tasks do not fit {described(problem, limits)}{ending}."


def _output_limits(instance: Instance) -> list[str]:
    """Name a line's machines, variation and capacities, as far as it has them."""
    names = []
    if instance.machine_times is not None:
        names.append("the machine times")
    if instance.safety_factor:
        names.append("the margins for variation")
    return names + [f"the capacity for {resource}" for resource in instance.capacities]


def by_relaxed_line(problem: Problem, limits: Limits) -> str:
    """Say that even the relaxed line has no balance, and in what it is easier."""
    easier = []
    if problem.instance.layout == "u":
        easier.append("in any order")
    if problem.instance.models and problem.line.has_setups:
        easier.append("with only the setups that no model skips")
    even = f", even {' and '.join(easier)}" if easier else ""
    margins = " with their margins for variation" if problem.instance.safety_factor else ""
    return f"The tasks{margins} do not fit {described(problem, limits)}{even}."


def no_balance_at_all(instance: Instance) -> str:
    """Say which rules leave the line no balance, whatever the value that was to be minimised."""
    n_capacities = _most_capacities(instance, instance.n_stations or NO_LIMIT, instance.n_workers or NO_LIMIT)
    data = instance.exact_output_data
    for resource, capacity in data.capacities.items():
        if data.used(resource, range(instance.n_tasks)) > n_capacities * capacity:
            return _too_much_of(instance, resource, n_capacities)

    kept = []
    if instance.restrictions:
        kept.append("all of the restrictions")
    kept += [setting.rule for setting, _ in given_settings(instance) if setting.rule]
    if instance.cycle_time is None:  # any machine and any margin keeps some cycle time
        kept += [f"the capacity for {resource}" for resource in instance.capacities]
    else:
        kept += _output_limits(instance)
    rules = " and ".join(kept)
    if instance.cycle_time is not None:
        return f"No balance keeps both the cycle time and {rules}, however many stations it has."

    limits = []
    if instance.n_stations:
        limits.append(counted(instance.n_stations, "station"))
    if instance.n_workers:
        limits.append(counted(instance.n_workers, "worker"))
    return f"No balance of at most {' and '.join(limits)} keeps {rules or 'each task on its side'}."


def described(problem: Problem, limits: Limits) -> str:
    """Describe a line by the limit that binds, such as "3 stations of 60 s"."""
    instance = problem.instance
    cycle = amount(instance, instance.ticks.cycle_time or divide(limits.cycle, problem.scale))
    if problem.most_workers == 1 or limits.n_workers >= limits.n_stations * problem.most_workers:
        return f"{counted(min(limits.n_stations, limits.n_workers), 'station')} of {cycle}"
    crew = counted(limits.n_workers, "worker")
    if limits.n_stations < min(limits.n_workers, problem.most_stations):
        crew += f" in {counted(limits.n_stations, 'station')}"
    return f"{crew} at a cycle time of {cycle}"
