"""Why a bound holds, in a sentence for a planner. A sentence that names tasks is a `Reason`, which carries them."""

from collections.abc import Sequence

from salbsd.bounds.counting import Source, Weighting
from salbsd.model import Instance
from salbsd.model.fields import given_settings
from salbsd.model.phrases import amount, counted, tasks_named
from salbsd.model.reason import Reason
from salbsd.model.times import Exact, divide
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import Limits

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
    Source.SIDE: "The tasks of one side are too much for {}.",
}


def longest_task(instance: Instance, task: int, load: int) -> Reason:
    """Say that no station with this task has a load below `load` ticks."""
    if load != instance.ticks.loads_alone[task]:
        return slowest_task(instance, task, load)
    setup = " with its backward setup" if load > instance.ticks.task_times[task] else ""
    return Reason(f"Task {instance.task_names[task]} alone takes {amount(instance, load)}{setup}.", [task])


def slowest_task(instance: Instance, task: int, cycle: Exact) -> Reason:
    """Say that no station with this task keeps a cycle time below `cycle` ticks."""
    name, least = instance.task_names[task], amount(instance, cycle)
    return Reason(f"A station with task {name} needs a cycle time of at least {least}, whatever else it does.", [task])


def longest_block(instance: Instance, tasks: Sequence[int], load: int) -> Reason:
    """Say that these tasks must share a station, whose load is at least `load` ticks."""
    names, least = tasks_named(instance, tasks), amount(instance, load)
    return Reason(f"Tasks {names} must share a station, which takes at least {least}.", tasks)


def by_weights(problem: Problem, weighting: Weighting, too_few: Limits) -> str:
    """Say that the tasks weigh more than the stations of `too_few` hold, in the terms of the weights' source."""
    instance, line = problem.instance, described(problem, too_few)
    if weighting.source is Source.WORK:
        mean = " over the mix" if instance.models else ""
        return f"The tasks take {amount(instance, instance.work_ticks)} in all{mean}, which is too much for {line}."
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
    return f"An exhaustive search shows that the tasks do not fit {described(problem, limits)}{ending}."


def by_relaxed_line(problem: Problem, limits: Limits) -> str:
    """Say that even the relaxed line has no balance, and in what it is easier."""
    easier = []
    if problem.instance.layout == "u":
        easier.append("in any order")
    if problem.instance.models and problem.line.has_setups:
        easier.append("with only the setups that no model skips")
    even = f", even {' and '.join(easier)}" if easier else ""
    return f"The tasks do not fit {described(problem, limits)}{even}."


def no_balance_at_all(instance: Instance) -> str:
    """Say which rules leave the line no balance, whatever the value that was to be minimised."""
    kept = []
    if instance.restrictions:
        kept.append("all of the restrictions")
    kept += [setting.rule for setting, _ in given_settings(instance) if setting.rule]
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
