"""What there is to say about a balance. Every kind of report takes its words and figures from here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from salbsd.model import InputError, Instance, Objective, Result, Solution
from salbsd.model.features import ANY_LAYOUT, OUTPUT_LIMITS, Feature, Features, features_of
from salbsd.model.layouts.timeline import SETUPS, Activity
from salbsd.model.phrases import counted, listing, tasks_named
from salbsd.model.times import Time
from salbsd.model.units import seconds_in
from salbsd.report.changes import ChangeMark, Changes
from salbsd.report.colouring import PLAIN, ChartStyle, chart_style
from salbsd.report.positions import WorkPosition, counts_workers, overruns_of, positions_of
from salbsd.report.text import bound_duration, duration, number, printable, rounded, unit
from salbsd.report.value import value_split
from salbsd.report.verdicts import Verdict, conclude, counts_cost, judge, noun_of, size_of

# The features that the reports can show. Each report refuses a line with any other.
SHOWN = frozenset({*ANY_LAYOUT, *OUTPUT_LIMITS, Feature.PARALLEL, Feature.U_LINE, Feature.TWO_SIDED})


class Measure(NamedTuple):
    """A measure's value, as a number for a workbook and as text for a reader."""

    value: float
    text: str
    unit: str = ""


class Restriction(NamedTuple):
    """A restriction in words, and the tasks that it is about."""

    tasks: tuple[int, ...]
    rule: str


@dataclass(frozen=True)
class BalanceReport:
    """A balance, the search that it came from if any, and the balance that it replaces if any.

    `stations_by_name` says that a station of `before` is the one of the same name, wherever it stands in the line. That
    is taken for granted if both balances name their stations. Otherwise it is the one in the same place.
    `station_ids` has the lasting ids of the stations of `before` and of `solution`, by which the moves are then told.
    `colour_by` and `model` say what the Yamazumi chart shows, as for `plot_yamazumi`.
    """

    solution: Solution | None
    result: Result | None = None
    before: Solution | None = None
    title: str | None = None
    stations_by_name: bool = False
    station_ids: tuple[Sequence[object], Sequence[object]] | None = None
    colour_by: str | None = None
    model: str | None = None

    def __post_init__(self) -> None:
        if self.result is not None and self.result.rebalancing is not None:
            object.__setattr__(self, "before", self.result.rebalancing.before_beside(self.solution))

    @classmethod
    def of(cls, subject: object, before: Solution | None = None, title: str | None = None) -> "BalanceReport":
        """Make the report of a solution, a result or a fitted estimator, and check that `before` goes with it."""
        subject = getattr(subject, "result_", subject)
        if not isinstance(subject, Solution | Result):
            raise InputError(f"expected a Solution, a Result or a fitted estimator, not {type(subject).__name__}")
        result = subject if isinstance(subject, Result) else None
        solution = subject.solution if isinstance(subject, Result) else subject
        if before is not None and not isinstance(before, Solution):
            raise InputError(f"before must be a Solution, not {type(before).__name__}")
        if before is not None and solution is not None and before.instance.task_names != solution.instance.task_names:
            raise InputError("before is a balance of other tasks")
        if before and result and result.rebalancing and before.station_of != result.rebalancing.before.station_of:
            raise InputError("a result of rebalance is compared with its own balance of today: leave before out")
        return cls(solution, result, before, title)

    @property
    def features(self) -> Features:
        """The features of the lines in it, which a report's `Support` checks."""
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
        """The report's heading: the title, or else the line's name."""
        line_name = None if self.solution is None else self.solution.instance.name
        return printable(str(self.title or line_name or ""))

    @property
    def violations(self) -> list[str]:
        """A sentence for each rule that the balance breaks."""
        return [] if self.solution is None else list(map(printable, self.solution.violations))

    @cached_property
    def verdict(self) -> Verdict:
        """What the search concluded, or else whether the balance is valid."""
        return judge(self.balance) if self.result is None else conclude(self.result)

    @cached_property
    def changes(self) -> Changes | None:
        """What a rebalancing changes; None for any other balance."""
        if self.result is None or self.result.rebalancing is None:
            return None
        return Changes(self.result.rebalancing, self.solution)

    def marks(self, after: bool = True) -> dict[int, ChangeMark]:
        """Return what to say of each task that a rebalancing changes, in the new balance or in today's."""
        return {} if self.changes is None else self.changes.marks(after)

    @cached_property
    def style(self) -> ChartStyle:
        """What the Yamazumi chart shows. It raises `InputError` for a column or a model that the line lacks."""
        if self.solution is None:
            return PLAIN
        moved = None if self.before is None else set(self.marks() if self.changes else self.moves)
        return chart_style(self.solution.instance, self.colour_by, self.model, moved)

    @cached_property
    def positions(self) -> list[WorkPosition]:
        """The balance's work positions."""
        return positions_of(self.balance)

    @cached_property
    def overruns(self) -> list[str]:
        """A sentence for each model that runs over the cycle time."""
        return overruns_of(self.balance.instance, self.positions)

    @cached_property
    def measures(self) -> dict[str, Measure]:
        """The balance's measures, by name."""
        return {} if self.solution is None else measures_of(self.solution)

    @cached_property
    def measures_before(self) -> dict[str, Measure]:
        """The measures of the balance before, if there are two to compare."""
        if self.before is None or self.solution is None:
            return {}
        return measures_of(self.before) if self.changes is None else _measures_today(self.before)

    @cached_property
    def search(self) -> dict[str, Measure]:
        """The bound, the gap and the time taken, by name. There are none without a search."""
        result = self.result
        if result is None:
            return {}
        measures = {}
        if self.solution is not None and result.objective is not Objective.FEASIBILITY:
            measures["Lower bound"] = _lower_bound(self.solution.instance, result)
            gap = result.gap or 0.0
            measures["Gap"] = Measure(gap, "under 0.1%", "%") if 0 < gap < 0.001 else _share(gap)
        if result.workers_bound is not None:
            measures["Lower bound on workers"] = _count(result.workers_bound)
        measures["Search time"] = Measure(round(result.elapsed, 2), f"{result.elapsed:.2f} s", "s")
        return measures

    @cached_property
    def moves(self) -> dict[int, int]:
        """The earlier station of each task that has changed station."""
        if self.before is None or self.solution is None:
            return {}
        by_name = self.stations_by_name or bool(self.before.station_names and self.solution.station_names)
        was, now = _homes(self.before, by_name), _homes(self.solution, by_name)
        if self.station_ids is not None:
            was = {task: self.station_ids[0][station] for task, station in self.before.station_of.items()}
            now = {task: self.station_ids[1][station] for task, station in self.solution.station_of.items()}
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
        if not self.moves:
            return f"{was}. No task changes station."
        if len(self.moves) == 1:
            return f"{was}. 1 task changes station."
        return f"{was}. {len(self.moves)} tasks change station."


def tasks_elsewhere(was: Mapping[int, object], now: Mapping[int, object]) -> list[int]:
    """List the tasks whose station differs between two balances, and those that have a station in only one."""
    return [task for task in {**was, **now} if was.get(task) != now.get(task)]


def _homes(balance: Solution, by_name: bool) -> Mapping[int, object]:
    """Each task's station, by its name or by its place in the line."""
    if not by_name:
        return balance.station_of
    return {task: balance.station_name(station) for task, station in balance.station_of.items()}


def measures_of(solution: Solution) -> dict[str, Measure]:
    """Return a balance's measures by name, in the order in which the reports list them."""
    instance, ticks, workers = solution.instance, solution.instance.ticks, solution.timelines
    highest_load = max(solution.load_ticks, default=0)
    idle = sum(max(0, worker.cycle_ticks - worker.load_ticks) for worker in workers)

    def total(*activities: Activity) -> Measure:
        return _time(instance, ticks.to_time(sum(worker.ticks_of(*activities) for worker in workers)))

    measures = {"Stations": _count(solution.n_stations)}
    if counts_workers(solution):
        measures["Workers"] = _count(solution.n_workers)
    measures |= {
        "Cycle time": _time(instance, solution.cycle_time, exact=True),
        "Efficiency": _share(solution.efficiency),
        "Balance delay": _share(solution.balance_delay / 100),
        "Smoothness index": _derived(solution.smoothness_index),
        "Highest load": _time(instance, ticks.to_time(highest_load)),
        "Work": total("task"),
        "Setup time": total(*SETUPS),
        "Idle time": _time(instance, ticks.to_time(idle)),
    }
    if instance.layout == "two-sided":
        measures["Waiting time"] = total("wait")
    if instance.models:
        highest_by_model = [max(loads, default=0) for loads in solution.model_loads.values()]
        measures["Highest model load"] = _time(instance, max(highest_by_model))
    split = value_split(instance)
    if split is not None:
        measures["Value-adding"] = _share(split.share_of(workers) or 0.0)
    seconds_a_unit = seconds_in(instance.time_unit)
    if seconds_a_unit and solution.cycle_ticks:
        needs = solution.need_ticks if instance.has_further_needs else ()
        pace = max(highest_load, solution.cycle_ticks, *needs)  # an overloaded station or a slow machine sets it
        measures["Output an hour"] = _derived(float(3600 / seconds_a_unit * ticks.scale / pace))
    return measures


def _lower_bound(instance: Instance, result: Result) -> Measure:
    """Return a search's lower bound, in the unit of its objective."""
    bound = result.lower_bound
    if result.objective is Objective.CYCLE_TIME:
        return Measure(bound, bound_duration(instance, bound, result.value), unit(instance))
    if counts_cost(result):
        return Measure(bound, f"a cost of {number(bound)}", "cost")
    noun = noun_of(result)
    return Measure(bound, counted(int(bound), noun), f"{noun}s")


def _measures_today(before: Solution) -> dict[str, Measure]:
    """Return today's measures at the pace that its balance can keep, and without the work of the new tasks."""
    if max(before.need_ticks) > before.cycle_ticks:
        before = before.replace(instance=before.instance.with_goal(None, None))
    measures = measures_of(before)
    capacity = before.n_workers * before.cycle_time
    efficiency = measures["Work"].value / capacity if capacity else 0.0
    return measures | {"Efficiency": _share(efficiency), "Balance delay": _share(1 - efficiency)}


def restrictions_of(instance: Instance, balance: Solution | None = None) -> list[Restriction]:
    """List the restrictions in words. The stations have the names of `balance`, or else the line's."""
    name = instance.station_name if balance is None else balance.station_name
    rules = []
    for group in instance.together:
        rules.append(Restriction(group, f"Tasks {tasks_named(instance, group)} must share a station"))
    for group in instance.apart:
        rules.append(Restriction(group, f"Tasks {tasks_named(instance, group)} must be kept apart"))
    for task, allowed in instance.allowed_stations.items():
        stations = listing(list(map(name, allowed)), "or")
        if len(allowed) > 2 and allowed[-1] - allowed[0] == len(allowed) - 1:  # an unbroken run
            stations = f"{name(allowed[0])} to {name(allowed[-1])}"
        rules.append(Restriction((task,), f"Task {instance.task_names[task]} must be in station {stations}"))
    return [Restriction(tasks, printable(rule)) for tasks, rule in rules]


def rules_by_task(instance: Instance, balance: Solution | None = None) -> dict[int, list[str]]:
    """Return the restrictions in words, for each task that has any."""
    rules: dict[int, list[str]] = {}
    for tasks, rule in restrictions_of(instance, balance):
        for task in tasks:
            rules.setdefault(task, []).append(rule)
    return rules


def _time(instance: Instance, value: Time, exact: bool = False) -> Measure:
    return Measure(value, duration(instance, value, exact), unit(instance))


def _count(value: int) -> Measure:
    return Measure(value, str(value))


def _derived(value: float) -> Measure:
    """Return a figure whose value is rounded as its text is."""
    return Measure(float(rounded(value)), rounded(value))


def _share(value: float) -> Measure:
    return Measure(value, f"{value:.1%}", "%")
