"""The trade-off between moves and cycle time, in words."""

from typing import Any

from salbsd.io import result_summary
from salbsd.io.formats import documents
from salbsd.model import Solution, Status, Sweep
from salbsd.model.phrases import counted, listing
from salbsd.report.balance import BalanceReport
from salbsd.report.changes import Changes
from salbsd.report.text import duration, printable
from salbsd.report.tradeoff import Point, TradeOff

WORTHWHILE = 0.5  # what a move must gain to pay, as a share of the average for the whole curve


class MoveCurve(TradeOff):
    """Its best point is the first after which the moves that were tried stop paying."""

    mark = "enough"

    def __init__(self, sweep: Sweep, title: str | None = None) -> None:
        super().__init__(sweep, title)
        self.sweep = sweep
        found = [(k, p.offered, p.cycle_time) for k, p in enumerate(self.points) if p.cycle_time is not None]
        index = None
        if found:
            (_, fewest, longest), (_, most, self.shortest) = found[0], found[-1]
            price = WORTHWHILE * (longest - self.shortest) / max(1, most - fewest)
            index = min((round(time + price * moves, 9), k) for k, moves, time in found)[1]
        self.points = [point._replace(most_efficient=k == index) for k, point in enumerate(self.points)]
        self.best = None if index is None else self.points[index]

    @property
    def headline(self) -> str:
        if (best := self.best) is None or self.instance is None or best.cycle_time is None:
            return super().headline
        count, most = len(best.result.moves), self.points[-1].offered
        moves = f"{counted(count, 'move')} give{'s' * (count == 1)}" if count else "No move is needed for"
        found = f"{moves} a cycle time of {duration(self.instance, best.cycle_time, exact=True)}"
        if best.offered == most:
            return f"{found}, and more moves may still pay"
        gain = "nothing"
        if best.cycle_time > self.shortest:
            gain = f"only {duration(self.instance, best.cycle_time - self.shortest)}"
        doubt = " in this search" * (self.points[-1].result.status is not Status.OPTIMAL)
        return f"{found}, and {most - count} more gain{'s' * (most - count == 1)} {gain}{doubt}"

    @property
    def nouns(self) -> list[str]:
        return ["move", "made"]

    def counts(self, point: Point) -> dict[str, int | None]:
        return {"move": point.offered, "made": None if point.cycle_time is None else len(point.result.moves)}

    @property
    def headings(self) -> list[str]:
        return ["Moves allowed", "Moves made", *super().headings[2:]]

    @property
    def plans(self) -> list[str]:
        """The moves of each point that is faster than those before it; and the tasks that are new or gone."""
        plans, last = [], None
        for point in self.points:
            if point.result.moves and point.cycle_time != last:
                moves = documents.moves_of(point.result)
                steps = listing([f"task {move['task']} from {move['from']} to {move['to']}" for move in moves])
                plans.append(printable(f"{counted(len(moves), 'move')}: {steps}."))
            last = point.cycle_time
        if self.points and (asked := self.points[0].result.rebalancing) is not None:
            changes = Changes(asked, None)
            for kind, words in ("new", "New, and placed without a move"), ("gone", "Gone from the line"):
                if names := [row.cells[0] for row in changes.rows if row.kind == kind]:
                    plans.append(f"{words}: task{'s' * (len(names) > 1)} {', '.join(names)}.")
            plans += [*changes.remarks, changes.today]
        return plans

    def records(self) -> list[dict[str, Any]]:
        figures = ("cycle_time", "lower_bound", "output_per_hour", "efficiency")
        return [
            dict(zip(("max_moves", "n_moves"), self.counts(point).values(), strict=True))
            | {name: getattr(point, name) for name in figures}
            | {"enough": point.most_efficient, "status": str(point.result.status)}
            for point in self.points
        ]

    def summary(self) -> dict[str, Any]:
        pairs = zip(self.records(), self.points, strict=True)
        return {
            "enough": self.best and self.best.offered,
            "points": [record | {"result": result_summary(point.result)} for record, point in pairs],
            "interrupted": self.interrupted,
            "swept": "max_moves",
            **documents.header("sweep", documents.REAL_LINES),
        }


def curve_of(sweep: Sweep, title: str | None = None) -> TradeOff:
    return MoveCurve(sweep, title) if isinstance(sweep, Sweep) and sweep.max_moves else TradeOff(sweep, title)


def report_of(subject: object, before: Solution | None, title: str | None) -> BalanceReport | TradeOff:
    return curve_of(subject, title) if isinstance(subject, Sweep) else BalanceReport.of(subject, before, title)
