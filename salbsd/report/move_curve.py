"""The trade-off between moves and cycle time, in words."""

from dataclasses import replace
from typing import Any

from salbsd.io.formats import documents
from salbsd.model import InputError, Solution, Status, Sweep
from salbsd.model.phrases import counted, listing
from salbsd.report.balance import BalanceReport
from salbsd.report.changes import Changes
from salbsd.report.text import duration, plural, printable
from salbsd.report.tradeoff import FIGURES, SweepPoint, TradeOff

WORTHWHILE = 0.5  # what a move must gain to pay, as a share of the average for the whole curve


class MoveCurve(TradeOff):
    """What there is to say about a sweep over moves. Its best point is the first after which moves stop paying."""

    mark = "enough"

    def __init__(self, sweep: Sweep, title: str | None = None) -> None:
        super().__init__(sweep, title)
        self.sweep = sweep
        enough = _index_of_enough(self.points)
        self.points = [point._replace(most_efficient=index == enough) for index, point in enumerate(self.points)]
        self.best = None if enough is None else self.points[enough]

    @property
    def headline(self) -> str:
        """The best point, and what more moves would gain, in a sentence without its full stop."""
        best = self.best
        if best is None or self.instance is None or best.cycle_time is None:
            return super().headline
        n_moves, last = len(best.result.moves), self.points[-1]
        if n_moves == 0:
            subject = "No move is needed for"
        elif n_moves == 1:
            subject = "1 move gives"
        else:
            subject = f"{n_moves} moves give"
        found = f"{subject} a cycle time of {duration(self.instance, best.cycle_time, exact=True)}"
        if best.offered == last.offered:
            return f"{found}, and more moves may still pay"

        n_more = last.offered - n_moves
        verb = "gains" if n_more == 1 else "gain"
        shortest = [point.cycle_time for point in self.points if point.cycle_time is not None][-1]
        gain = "nothing"
        if best.cycle_time > shortest:
            gain = f"only {duration(self.instance, best.cycle_time - shortest)}"
        if last.result.status is not Status.OPTIMAL:
            gain += " in this search"
        return f"{found}, and {n_more} more {verb} {gain}"

    @property
    def nouns(self) -> list[str]:
        """What the first columns count: the moves that were allowed, and those that were made."""
        return ["move", "made"]

    def counts(self, point: SweepPoint) -> dict[str, int | None]:
        """Return a point's count for each of `nouns`."""
        return {"move": point.offered, "made": None if point.cycle_time is None else len(point.result.moves)}

    @property
    def headings(self) -> list[str]:
        """The headings of the table of points."""
        return ["Moves allowed", "Moves made", *super().headings[2:]]

    @property
    def plans(self) -> list[str]:
        """The moves of each point that is faster than those before it; and the tasks that are new or gone."""
        plans = []
        last_cycle_time = None
        for point in self.points:
            if point.result.moves and point.cycle_time != last_cycle_time:
                moves = documents.moves_of(point.result)
                steps = listing([f"task {move['task']} from {move['from']} to {move['to']}" for move in moves])
                plans.append(printable(f"{counted(len(moves), 'move')}: {steps}."))
            last_cycle_time = point.cycle_time
        asked = self.points[0].result.rebalancing if self.points else None
        if asked is not None:
            changes = Changes(asked, None)
            for kind, words in ("new", "New, and placed without a move"), ("gone", "Gone from the line"):
                names = [row.cells[0] for row in changes.rows if row.kind == kind]
                if names:
                    plans.append(f"{words}: {plural('task', len(names))} {', '.join(names)}.")
            plans += [*changes.remarks, changes.today]
        return plans

    def records(self) -> list[dict[str, Any]]:
        """Return each point's figures, for programs."""
        records = []
        for point in self.points:
            record: dict[str, Any] = {"max_moves": point.offered, "n_moves": self.counts(point)["made"]}
            record |= {name: getattr(point, name) for name in FIGURES}
            record["enough"] = point.most_efficient
            record["status"] = str(point.result.status)
            records.append(record)
        return records

    def summary(self) -> dict[str, Any]:
        """Return the object that `salbsd rebalance --json` prints for a range of moves."""
        return {
            "enough": None if self.best is None else self.best.offered,
            "points": self._records_with_results(),
            "interrupted": self.interrupted,
            "swept": "max_moves",
            **documents.header("sweep", documents.REAL_LINES),
        }


def _index_of_enough(points: list[SweepPoint]) -> int | None:
    """Return the place of the point after which moves stop paying, or None if no point has a balance.

    Each move is charged `WORTHWHILE` of what a move gains on average, and the first of the cheapest points wins.
    """
    solved = {index: (p.offered, p.cycle_time) for index, p in enumerate(points) if p.cycle_time is not None}
    if not solved:
        return None
    fewest_moves, longest = solved[min(solved)]
    most_moves, shortest = solved[max(solved)]
    price = WORTHWHILE * (longest - shortest) / max(1, most_moves - fewest_moves)
    costs = {index: round(cycle_time + price * moves, 9) for index, (moves, cycle_time) in solved.items()}
    return min(costs, key=costs.__getitem__)


def curve_of(sweep: Sweep, title: str | None = None) -> TradeOff:
    """Make the report of a sweep, whether over stations, workers or moves."""
    return MoveCurve(sweep, title) if isinstance(sweep, Sweep) and sweep.max_moves else TradeOff(sweep, title)


def report_of(
    subject: object, before: Solution | None, title: str | None, colour_by: str | None = None, model: str | None = None
) -> BalanceReport | TradeOff:
    """Make the report of a sweep, a solution, a result or a fitted estimator."""
    if not isinstance(subject, Sweep):
        return replace(BalanceReport.of(subject, before, title), colour_by=colour_by, model=model)
    if colour_by is not None or model is not None:
        raise InputError("a sweep has no Yamazumi chart: leave colour_by and model out")
    return curve_of(subject, title)
