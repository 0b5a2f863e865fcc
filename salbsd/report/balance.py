"""What there is to say about a balance. Every kind of report takes its words and figures from here."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from salbsd.model import InputError, Instance, Objective, Result, Solution
from salbsd.model.features import ANY_LAYOUT, Feature, Features, features_of
from salbsd.model.layouts.timeline import SETUPS
from salbsd.model.phrases import counted, listing, tasks_named
from salbsd.model.times import Time
from salbsd.model.units import seconds_in
from salbsd.report.changes import Changes, Mark
from salbsd.report.posts import Post, counts_workers, overruns_of, posts_of
from salbsd.report.text import duration, number, printable, rounded, unit
from salbsd.report.verdicts import Verdict, conclude, counts_cost, judge, noun_of, size_of

SHOWN = frozenset({*ANY_LAYOUT, Feature.PARALLEL, Feature.U_LINE, Feature.TWO_SIDED})


class Figure(NamedTuple):
    """A measure's value, as a number for a workbook and as text for a reader."""

    value: float
    text: str
    unit: str = ""


class Restriction(NamedTuple):
    tasks: tuple[int, ...]
    rule: str


@dataclass(frozen=True)
class BalanceReport:
    """A balance, the search that it came from if any, and the balance that it replaces if any.

    `stations_by_name` says that a station of `before` is the one of the same name, wherever it stands in the line. That
    is taken for granted if both balances name their stations. Otherwise it is the one in the same place.
    """

    solution: Solution | None
    result: Result | None = None
    before: Solution | None = None
    title: str | None = None
    stations_by_name: bool = False

    def __post_init__(self) -> None:
        if self.result is not None and self.result.rebalancing is not None:
            object.__setattr__(self, "before", self.result.rebalancing.before)

    @classmethod
    def of(cls, subject: object, before: Solution | None = None, title: str | None = None) -> "BalanceReport":
        """From a solution, a result or a fitted estimator."""
        subject = getattr(subject, "result_", subject)
        if not isinstance(subject, Solution | Result):
            raise InputError(f"expected a Solution, a Result or a fitted estimator, not {type(subject).__name__}")
        solution, result = (subject, None) if isinstance(subject, Solution) else (subject.solution, subject)
        if before is not None and not isinstance(before, Solution):
            raise InputError(f"before must be a Solution, not {type(before).__name__}")
        if before is not None and solution is not None and before.instance.task_names != solution.instance.task_names:
            raise InputError("before is a balance of other tasks")
        if before and result and result.rebalancing and before.station_of != result.rebalancing.before.station_of:
            raise InputError("a result of rebalance is compared with its own balance of today: leave before out")
        return cls(solution, result, before, title)

    @property
    def features(self) -> Features:
        return features_of(self.solution, self.result, self.before)

    @property
    def balance(self) -> Solution:
        """The solution, for a report that cannot do without one."""
        if self.solution is None:
            raise InputError("the result has no balance to show")
        return self.solution

    @property
    def outcome(self) -> Result:
        """The result, for a report that cannot do without one."""
        if self.result is None:
            raise InputError("a convergence plot needs the result of a search, and this is only a balance")
        return self.result

    @property
    def name(self) -> str:
        return printable(str(self.title or (self.solution and self.solution.instance.name) or ""))

    @property
    def violations(self) -> list[str]:
        return [] if self.solution is None else list(map(printable, self.solution.violations))

    @cached_property
    def verdict(self) -> Verdict:
        return judge(self.balance) if self.result is None else conclude(self.result)

    @cached_property
    def changes(self) -> Changes | None:
        """What a rebalancing changes; None for any other balance."""
        return (
            None
            if self.result is None or self.result.rebalancing is None
            else Changes(self.result.rebalancing, self.solution)
        )

    def marks(self, after: bool = True) -> dict[int, Mark]:
        return {} if self.changes is None else self.changes.marks(after)

    @cached_property
    def posts(self) -> list[Post]:
        return posts_of(self.balance)

    @cached_property
    def overruns(self) -> list[str]:
        """A sentence for each model that runs over the cycle time."""
        return overruns_of(self.balance.instance, self.posts)

    @cached_property
    def measures(self) -> dict[str, Figure]:
        return {} if self.solution is None else measures_of(self.solution)

    @cached_property
    def measures_before(self) -> dict[str, Figure]:
        if self.before is None or self.solution is None:
            return {}
        return measures_of(self.before) if self.changes is None else _measures_today(self.before)

    @cached_property
    def search(self) -> dict[str, Figure]:
        """The bound, the gap and the time taken."""
        if self.result is None:
            return {}
        figures = {}
        if self.solution is not None and self.result.objective is not Objective.FEASIBILITY:
            bound, gap = self.result.lower_bound, self.result.gap or 0.0
            if self.result.objective is Objective.CYCLE_TIME:
                figures["Lower bound"] = _time(self.solution.instance, bound, exact=True)
            elif counts_cost(self.result):
                figures["Lower bound"] = Figure(bound, f"a cost of {number(bound)}", "cost")
            else:
                noun = noun_of(self.result)
                figures["Lower bound"] = Figure(bound, counted(int(bound), noun), f"{noun}s")
            figures["Gap"] = _share(gap) if not 0 < gap < 0.001 else Figure(gap, "under 0.1%", "%")
        if (fewest := self.result.workers_bound) is not None:
            figures["Lower bound on workers"] = Figure(fewest, str(fewest))
        return figures | {"Search time": Figure(round(self.result.elapsed, 2), f"{self.result.elapsed:.2f} s", "s")}

    @cached_property
    def moves(self) -> dict[int, int]:
        """The earlier station of each task that has changed station."""
        if self.before is None or self.solution is None:
            return {}
        by_name = self.stations_by_name or bool(self.before.station_names and self.solution.station_names)
        was, now = _homes(self.before, by_name), _homes(self.solution, by_name)
        return {task: self.before.station_of[task] for task in tasks_elsewhere(was, now) if task in was and task in now}

    @property
    def change(self) -> str:
        """How the balance differs from the one before, in a sentence or two."""
        if self.changes is not None:
            return self.changes.today
        if self.before is None or self.solution is None:
            return ""
        was = f"Before: {size_of(self.before)}"
        if self.before.violations:
            was += f", breaking {counted(len(self.before.violations), 'rule')}"
        moved = len(self.moves)
        return f"{was}. {counted(moved, 'task') if moved else 'No task'} change{'' if moved > 1 else 's'} station."


def tasks_elsewhere(was: Mapping[int, object], now: Mapping[int, object]) -> list[int]:
    """List the tasks whose station differs between two balances, and those that have a station in only one."""
    return [task for task in {**was, **now} if was.get(task) != now.get(task)]


def _homes(balance: Solution, by_name: bool) -> Mapping[int, object]:
    """Each task's station, by its name or by its place in the line."""
    if not by_name:
        return balance.station_of
    return {task: balance.station_name(station) for task, station in balance.station_of.items()}


def measures_of(solution: Solution) -> dict[str, Figure]:
    instance, ticks = solution.instance, solution.instance.ticks
    workers, highest = solution.timelines, max(solution.load_ticks, default=0)
    idle = sum(max(0, worker.cycle_ticks - worker.load_ticks) for worker in workers)
    smoothness = solution.smoothness_index
    figures = {
        "Stations": Figure(solution.n_stations, str(solution.n_stations)),
        **({"Workers": Figure(solution.n_workers, str(solution.n_workers))} if counts_workers(solution) else {}),
        "Cycle time": _time(instance, solution.cycle_time, exact=True),
        "Efficiency": _share(solution.efficiency),
        "Balance delay": _share(solution.balance_delay / 100),
        "Smoothness index": Figure(float(rounded(smoothness)), rounded(smoothness)),
        "Highest load": _time(instance, ticks.to_time(highest)),
        "Work": _time(instance, ticks.to_time(sum(worker.ticks_of("task") for worker in workers))),
        "Setup time": _time(instance, ticks.to_time(sum(worker.ticks_of(*SETUPS) for worker in workers))),
        "Idle time": _time(instance, ticks.to_time(idle)),
    }
    if instance.layout == "two-sided":
        figures["Waiting time"] = _time(instance, ticks.to_time(sum(worker.ticks_of("wait") for worker in workers)))
    if instance.models:
        figures["Highest model load"] = _time(
            instance, max(max(loads, default=0) for loads in solution.model_loads.values())
        )
    if (seconds := seconds_in(instance.time_unit)) and solution.cycle_ticks:  # an overloaded station sets the pace
        output = rounded(float(3600 / seconds * ticks.scale / max(highest, solution.cycle_ticks)))
        figures["Output an hour"] = Figure(float(output), output)
    return figures


def _measures_today(before: Solution) -> dict[str, Figure]:
    """At the pace that today's balance can keep, and without the work of the new tasks."""
    if max(before.need_ticks) > before.cycle_ticks:
        before = before.replace(instance=before.instance.with_goal(None, None))
    figures, capacity = measures_of(before), before.n_workers * before.cycle_time
    efficiency = figures["Work"].value / capacity if capacity else 0.0
    return figures | {"Efficiency": _share(efficiency), "Balance delay": _share(1 - efficiency)}


def restrictions_of(instance: Instance, balance: Solution | None = None) -> list[Restriction]:
    """Each restriction, in words. The stations have the names of `balance`."""
    name = (lambda station: str(station + 1)) if balance is None else balance.station_name
    rules = [
        Restriction(group, f"Tasks {tasks_named(instance, group)} must {rule}")
        for groups, rule in ((instance.together, "share a station"), (instance.apart, "be kept apart"))
        for group in groups
    ]
    for task, allowed in instance.allowed_stations.items():
        stations = listing(list(map(name, allowed)), "or")
        if len(allowed) > 2 and allowed[-1] - allowed[0] == len(allowed) - 1:
            stations = f"{name(allowed[0])} to {name(allowed[-1])}"
        rules.append(Restriction((task,), f"Task {instance.task_names[task]} must be in station {stations}"))
    return [Restriction(tasks, printable(rule)) for tasks, rule in rules]


def rules_by_task(instance: Instance, balance: Solution | None = None) -> dict[int, list[str]]:
    rules: dict[int, list[str]] = {}
    for tasks, rule in restrictions_of(instance, balance):
        for task in tasks:
            rules.setdefault(task, []).append(rule)
    return rules


def _time(instance: Instance, value: Time, exact: bool = False) -> Figure:
    return Figure(value, duration(instance, value, exact), unit(instance))


def _share(value: float) -> Figure:
    return Figure(value, f"{value:.1%}", "%")
