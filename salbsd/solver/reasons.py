"""Why a bound holds, in a sentence for a planner."""

from collections.abc import Sequence

from salbsd.bounds.counting import Source, Weighting
from salbsd.model import Instance
from salbsd.model.phrases import amount, counted, tasks_named
from salbsd.model.times import Exact, divide
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import Limits

BY_ROUNDING = (
    "Some times had to be rounded, and that could change the answer: "
    "there is a better balance that overruns the cycle time by no more than the rounding."
)
BY_RELIEF = "Fewer moves cannot take enough work out of the stations that are too full."
TOO_MUCH = {
    Source.SETUPS: "The tasks and the setups that no order can avoid are too much for {}.",
    Source.ROUTING: "The tasks and the setups that no order can avoid are too much for {}.",
    Source.PACKING: "The longer tasks cannot be packed into {}, in any order.",
    Source.GROUPS: "The longer tasks and groups cannot be packed into {}, in any order.",
    Source.PEAK: "One model's tasks are too much for {}, within the peak.",
    Source.TOOLS: "The line has too many tools for {}.",
    Source.SIDE: "The tasks of one side are too much for {}.",
}


def longest_task(instance: Instance, task: int, load: int) -> str:
    if load != instance.ticks.loads_alone[task]:
        return slowest_task(instance, task, load)
    setup = " with its backward setup" if load > instance.ticks.task_times[task] else ""
    return f"Task {instance.task_names[task]} alone takes {amount(instance, load)}{setup}."


def slowest_task(instance: Instance, task: int, cycle: Exact) -> str:
    name = instance.task_names[task]
    return (
        f"A station with task {name} needs a cycle time of at least {amount(instance, cycle)}, whatever else it does."
    )


def longest_block(instance: Instance, tasks: Sequence[int], load: int) -> str:
    return f"Tasks {tasks_named(instance, tasks)} must share a station, which takes at least {amount(instance, load)}."


def by_weights(problem: Problem, weighting: Weighting, too_few: Limits) -> str:
    instance, line = problem.instance, described(problem, too_few)
    if weighting.source is Source.WORK:
        mean = " over the mix" * bool(instance.models)
        return f"The tasks take {amount(instance, instance.work_ticks)} in all{mean}, which is too much for {line}."
    if weighting.source in TOO_MUCH:
        return TOO_MUCH[weighting.source].format(line)
    return (
        f"The tasks can be given weights that total {int(weighting.weights.sum()):,}, such that no station that keeps "
        f"to a cycle time of {amount(instance, too_few.cycle)} holds more than {weighting.capacity:,}; so it takes at "
        f"least {counted(weighting.bound, 'station')}."
    )


def by_windows(problem: Problem, limits: Limits) -> str:
    cause, verb = (
        ("The restrictions and the work", "leave") if problem.instance.restrictions else ("The work", "leaves")
    )
    line = described(problem, limits)
    return f"{cause} that must come before and after each task {verb} some tasks no place in {line}."


def by_search(problem: Problem, limits: Limits) -> str:
    fewer = ""
    if problem.today is not None and limits.moves < problem.today.total_cost:
        asked = problem.today.asked
        most = limits.moves if asked.max_moves is None else asked.max_moves
        fewer = f" within {counted(most, 'move')}" if most else " without a move"
        if asked.max_moves is None and asked.move_costs is not None:
            fewer = " with moves that cost less than the lower bound"
    return f"An exhaustive search shows that the tasks do not fit {described(problem, limits)}{fewer}."


def by_relaxed_line(problem: Problem, limits: Limits) -> str:
    easier = ["in any order"] * (problem.instance.layout == "u")
    easier += ["with only the setups that no model skips"] * bool(problem.instance.models and problem.line.has_setups)
    even = f", even {' and '.join(easier)}" if easier else ""
    return f"The tasks do not fit {described(problem, limits)}{even}."


def no_balance_at_all(instance: Instance) -> str:
    rules = " and ".join(
        ["all of the restrictions"] * bool(instance.restrictions) + ["the limit on tools"] * bool(instance.max_tools)
    )
    if instance.cycle_time is None:
        limits = [
            counted(count, noun)
            for count, noun in ((instance.n_stations, "station"), (instance.n_workers, "worker"))
            if count
        ]
        return f"No balance of at most {' and '.join(limits)} keeps {rules or 'each task on its side'}."
    return f"No balance keeps both the cycle time and {rules}, however many stations it has."


def described(problem: Problem, limits: Limits) -> str:
    """Such as "3 stations of 60 s", by the limit that binds."""
    instance = problem.instance
    cycle = amount(instance, instance.ticks.cycle_time or divide(limits.cycle, problem.scale))
    if problem.most_workers == 1 or limits.n_workers >= limits.n_stations * problem.most_workers:
        return f"{counted(min(limits.n_stations, limits.n_workers), 'station')} of {cycle}"
    within = f" in {counted(limits.n_stations, 'station')}" * (
        limits.n_stations < min(limits.n_workers, problem.most_stations)
    )
    return f"{counted(limits.n_workers, 'worker')}{within} at a cycle time of {cycle}"
