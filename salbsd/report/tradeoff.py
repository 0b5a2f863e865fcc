"""The trade-off between stations and cycle time: which part of it to look at, and a sweep of it in words."""

import math
from typing import Any, NamedTuple

from salbsd.bounds.lone_loads import longest_least_load
from salbsd.io import result_summary
from salbsd.io.formats import documents
from salbsd.model import InputError, Instance, Result, Status, Sweep
from salbsd.model.features import Support, supported
from salbsd.model.phrases import counted
from salbsd.model.times import Time
from salbsd.model.units import seconds_in
from salbsd.report.balance import SHOWN
from salbsd.report.overview import stations_for_work, workers_for_work
from salbsd.report.positions import counts_workers
from salbsd.report.text import aligned, duration, printable, rounded, with_unit

MOST_POINTS = 12  # of a sweep for a line without a goal
NEIGHBOURS = 3  # on either side of a line's goal
FIGURES = ("cycle_time", "lower_bound", "output_per_hour", "efficiency")  # of a point, in every record


def sensible_range(instance: Instance, workers: bool = False) -> range:
    """Return the stations or workers worth a sweep: near the line's goal, or up to where a task sets the pace."""
    if workers:
        goal = instance.n_workers or workers_for_work(instance) or instance.n_stations
    else:
        goal = instance.n_stations or stations_for_work(instance) or instance.n_workers
    # Beyond the work over the longest task, with one to spare, more stations cannot shorten the cycle.
    alone = instance.ticks.loads_alone
    most = min(instance.n_tasks, -(-int(alone.sum()) // max(1, int(alone.max()))) + 1)
    if workers:
        most *= instance.max_parallel
    least = max((allowed[0] + 1 for allowed in instance.allowed_stations.values()), default=1)
    if goal is not None:
        first = max(least, min(goal, most) - NEIGHBOURS)
        last = max(first, min(goal + NEIGHBOURS + 1, max(goal, most)))
        return range(first, last + 1)
    first = max(least, min(2, most))
    last = max(first, most)
    return range(first, last + 1, math.ceil((last - first + 1) / MOST_POINTS))


class SweepPoint(NamedTuple):
    """One number of stations or of workers, which is `offered`. The other figures are None without a balance."""

    n_stations: int | None
    cycle_time: Time | None
    lower_bound: Time | None
    output_per_hour: float | None
    efficiency: float | None
    most_efficient: bool
    result: Result
    n_workers: int | None = None
    offered: int = 0


def _points_of(sweep: Sweep) -> list[SweepPoint]:
    """Return a point for each result. What was swept is shown as it was offered, and the rest as it is used."""
    best = sweep.most_efficient
    best_index = next((index for index, result in enumerate(sweep) if result is best), None)
    columns = zip(sweep, sweep.counts, sweep.outputs_per_hour, sweep.efficiencies, strict=True)
    points = []
    for index, (result, offered, output, efficiency) in enumerate(columns):
        n_stations = n_workers = lower_bound = None
        if result.solution is not None:
            n_stations = result.solution.n_stations
            n_workers = result.solution.n_workers
            lower_bound = result.lower_bound
        if sweep.n_workers:
            n_workers = offered
        elif not sweep.max_moves:
            n_stations = offered
        point = SweepPoint(
            n_stations=n_stations,
            cycle_time=result.value,
            lower_bound=lower_bound,
            output_per_hour=output,
            efficiency=efficiency,
            most_efficient=index == best_index,
            result=result,
            n_workers=n_workers,
            offered=offered,
        )
        points.append(point)
    return points


@Support("a sweep's report", SHOWN)
class TradeOff:
    """What there is to say about a sweep. Every kind of report takes its words and figures from here.

    Attributes
    ----------
    noun
        What was swept: "station", "worker" or "move".
    best
        The point to mark, or None if none has a balance.
    staffed
        Whether the workers need a column beside the stations.
    instance
        The line of the best point.
    """

    mark = "most efficient"  # what the best point is

    def __init__(self, sweep: Sweep, title: str | None = None) -> None:
        if not isinstance(sweep, Sweep):
            raise InputError(f"expected a Sweep, as salbsd.sweep returns, not {type(sweep).__name__}")
        self.noun = sweep.noun
        self.points = _points_of(sweep)
        self.best = next((point for point in self.points if point.most_efficient), None)
        balances = [result.solution for result in sweep if result.solution is not None]
        self.staffed = bool(sweep.n_workers) or any(map(counts_workers, balances))
        self.instance: Instance | None = None
        if self.best is not None and self.best.result.solution is not None:
            self.instance = self.best.result.solution.instance
        line_name = None if self.instance is None else self.instance.name
        self.name = printable(str(title or line_name or ""))
        self.interrupted = sweep.interrupted

    @property
    def headline(self) -> str:
        """The best point, in a sentence without its full stop."""
        if self.best is None or self.instance is None or self.best.cycle_time is None:
            return "No balance was found"
        cycle = duration(self.instance, self.best.cycle_time, exact=True)
        counts = [counted(count, noun) for noun, count in self.counts(self.best).items() if count is not None]
        link = " in " if self.noun == "worker" else " with "
        return f"Most efficient: {link.join(counts)} at a cycle time of {cycle}"

    @property
    def nouns(self) -> list[str]:
        """What the first columns count. The one that was swept comes first."""
        if not self.staffed:
            return [self.noun]
        return [self.noun, "worker" if self.noun == "station" else "station"]

    def counts(self, point: SweepPoint) -> dict[str, int | None]:
        """Return a point's count for each of `nouns`."""
        return {noun: point.n_workers if noun == "worker" else point.n_stations for noun in self.nouns}

    @property
    def headings(self) -> list[str]:
        """The headings of the table of points."""
        counts = [f"{noun.title()}s" for noun in self.nouns]
        times = ["Cycle time", "Lower bound"]
        if self.instance is not None:
            times = [with_unit(heading, self.instance) for heading in times]
        return [*counts, *times, "Output an hour", "Efficiency", "Status"]

    def cells(self, point: SweepPoint) -> list[str]:
        """Return a point's row as text, for under `headings`."""
        counts = ["-" if count is None else str(count) for count in self.counts(point).values()]
        figures = ["-"] * 4
        if self.instance is not None and point.cycle_time is not None:
            figures = [
                aligned(self.instance, point.cycle_time),
                aligned(self.instance, point.result.lower_bound),
                rounded(point.output_per_hour) if point.output_per_hour else "-",
                f"{point.efficiency:.1%}",
            ]
        return [*counts, *figures, str(point.result.status)]

    @property
    def plans(self) -> list[str]:
        """What the points ask a planner to change, where they start from today's balance."""
        return []

    @property
    def notes(self) -> list[str]:
        """Sentences on the points without a balance, and on how far the figures can be trusted."""
        notes = [
            printable(f"{counted(point.offered, self.noun)}: {point.result.reason}")
            for point in self.points
            if point.cycle_time is None and point.result.reason
        ]
        if any(point.result.status is Status.FEASIBLE for point in self.points):
            notes.append("A longer search may shorten a cycle time that is only feasible, at best to its lower bound.")
        if self.instance is not None:
            if self.instance.max_parallel == 1 and supported(longest_least_load, self.instance.features):
                floor = self.instance.ticks.to_time(longest_least_load(self.instance)[1])
                if any(point.cycle_time == floor for point in self.points):
                    notes.append(f"The longest task needs {duration(self.instance, floor)}, so no line can run faster.")
            if seconds_in(self.instance.time_unit) is None:
                notes.append("The output an hour takes the times to be seconds.")
        if self.interrupted:
            notes.append("The sweep was interrupted.")
        return notes

    def records(self) -> list[dict[str, Any]]:
        """Return each point's figures, for programs."""
        records = []
        for point in self.points:
            record: dict[str, Any] = {f"n_{noun}s": count for noun, count in self.counts(point).items()}
            record |= {name: getattr(point, name) for name in FIGURES}
            record["most_efficient"] = point.most_efficient
            record["status"] = str(point.result.status)
            records.append(record)
        return records

    def summary(self) -> dict[str, Any]:
        """Return the object that `salbsd sweep --json` prints."""
        summary: dict[str, Any] = {
            "most_efficient": None if self.best is None else self.best.offered,
            "points": self._records_with_results(),
            "interrupted": self.interrupted,
        }
        if self.staffed:
            return summary | {"swept": f"n_{self.noun}s"} | documents.header("sweep", documents.REAL_LINES)
        return summary | documents.header("sweep", documents.VERSION)

    def _records_with_results(self) -> list[dict[str, Any]]:
        pairs = zip(self.records(), self.points, strict=True)
        return [record | {"result": result_summary(point.result)} for record, point in pairs]
