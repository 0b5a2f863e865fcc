"""The trade-off between stations and cycle time: which part of it to look at, and a sweep of it in words."""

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
from salbsd.report.posts import counts_workers
from salbsd.report.text import aligned, duration, printable, rounded, with_unit

MOST_POINTS = 12
NEIGHBOURS = 3


def sensible_range(instance: Instance, workers: bool = False) -> range:
    """Numbers of stations or of workers worth a sweep: near the line's goal, or up to where a task sets the pace."""
    alone = instance.ticks.loads_alone
    if workers:
        near = instance.n_workers or workers_for_work(instance) or instance.n_stations
    else:
        near = instance.n_stations or stations_for_work(instance) or instance.n_workers
    most = min(instance.n_tasks, -(-int(alone.sum()) // max(1, int(alone.max()))) + 1)
    most *= instance.max_parallel if workers else 1
    needed = max((allowed[0] + 1 for allowed in instance.allowed_stations.values()), default=1)
    if near is not None:
        first = max(needed, min(near, most) - NEIGHBOURS)
        return range(first, max(first, min(near + NEIGHBOURS + 1, max(near, most))) + 1)
    first = max(needed, min(2, most))
    return range(first, max(first, most) + 1, max(1, -(-(most - first + 1) // MOST_POINTS)))


class Point(NamedTuple):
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


@Support("a sweep's report", SHOWN)
class TradeOff:
    """What there is to say about a sweep. Every kind of report takes its words and figures from here."""

    mark = "most efficient"  # what the best point is

    def __init__(self, sweep: Sweep, title: str | None = None) -> None:
        if not isinstance(sweep, Sweep):
            raise InputError(f"expected a Sweep, as salbsd.sweep returns, not {type(sweep).__name__}")
        best = sweep.most_efficient
        index = next((k for k, result in enumerate(sweep) if result is best), None)
        self.noun, self.points = sweep.noun, []
        columns = zip(sweep.counts, sweep.outputs_per_hour, sweep.efficiencies, sweep, strict=True)
        for k, (offered, output, share, result) in enumerate(columns):
            found = result.solution
            stations, workers = (found.n_stations, found.n_workers) if found else (None, None)
            if not sweep.max_moves:
                stations, workers = (stations, offered) if sweep.n_workers else (offered, workers)
            bound = result.lower_bound if found else None
            self.points.append(
                Point(stations, result.value, bound, output, share, k == index, result, workers, offered)
            )
        self.staffed = bool(sweep.n_workers) or any(r.solution and counts_workers(r.solution) for r in sweep)
        self.best = None if index is None else self.points[index]
        self.instance: Instance | None = best.solution.instance if best and best.solution else None
        self.name = printable(str(title or (self.instance and self.instance.name) or ""))
        self.interrupted = sweep.interrupted

    @property
    def headline(self) -> str:
        if self.best is None or self.instance is None or self.best.cycle_time is None:
            return "No balance was found"
        cycle = duration(self.instance, self.best.cycle_time, exact=True)
        size = [counted(count, noun) for noun, count in self.counts(self.best).items() if count is not None]
        return (
            f"Most efficient: {(' in ' if self.noun == 'worker' else ' with ').join(size)} at a cycle time of {cycle}"
        )

    @property
    def nouns(self) -> list[str]:
        """What the first columns count. The one that was swept comes first."""
        return list(dict.fromkeys([self.noun, "station", "worker"]))[: 1 + self.staffed]

    def counts(self, point: Point) -> dict[str, int | None]:
        return {noun: point.n_workers if noun == "worker" else point.n_stations for noun in self.nouns}

    @property
    def headings(self) -> list[str]:
        times = [with_unit(h, self.instance) if self.instance else h for h in ("Cycle time", "Lower bound")]
        return [*(f"{noun.title()}s" for noun in self.nouns), *times, "Output an hour", "Efficiency", "Status"]

    def cells(self, point: Point) -> list[str]:
        """A point's row, as text."""
        figures, instance = ["-"] * 4, self.instance
        if instance is not None and point.cycle_time is not None:
            figures = [aligned(instance, point.cycle_time), aligned(instance, point.result.lower_bound)]
            figures += [rounded(point.output_per_hour) if point.output_per_hour else "-", f"{point.efficiency:.1%}"]
        return [
            *("-" if count is None else str(count) for count in self.counts(point).values()),
            *figures,
            str(point.result.status),
        ]

    @property
    def plans(self) -> list[str]:
        """What the points ask a planner to change, where they start from today's balance."""
        return []

    @property
    def notes(self) -> list[str]:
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
        return notes + ["The sweep was interrupted."] * self.interrupted

    def records(self) -> list[dict[str, Any]]:
        """Each point's figures, for programs."""
        fields = [*(f"n_{noun}s" for noun in self.nouns), *Point._fields[1 : Point._fields.index("result")]]
        return [{f: getattr(point, f) for f in fields} | {"status": str(point.result.status)} for point in self.points]

    def summary(self) -> dict[str, Any]:
        """The object that `salbsd sweep --json` prints, with each point's balance."""
        pairs = zip(self.records(), self.points, strict=True)
        return {
            "most_efficient": self.best and self.best.offered,
            "points": [record | {"result": result_summary(point.result)} for record, point in pairs],
            "interrupted": self.interrupted,
            **({"swept": f"n_{self.noun}s"} if self.staffed else {}),
            **documents.header("sweep", documents.REAL_LINES if self.staffed else documents.VERSION),
        }
