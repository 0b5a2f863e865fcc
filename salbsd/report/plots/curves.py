"""The convergence of a search, and the trade-off between stations and cycle time."""

import math
from collections.abc import Iterator
from typing import Literal

from salbsd.model import InputError, Instance, Objective, Progress, Result, Status
from salbsd.model.features import Support
from salbsd.report import palette
from salbsd.report.balance import SHOWN, BalanceReport
from salbsd.report.plots import chart
from salbsd.report.plots.chart import Axis, Chart, Line, Look, Markers, Note, Shape, Shapes
from salbsd.report.posts import most_workers
from salbsd.report.text import duration, number, rounded, with_unit
from salbsd.report.tradeoff import Point, TradeOff
from salbsd.report.verdicts import counts_cost, noun_of

MOST_LABELLED = 14
CONVERGENCE = Support("the convergence plot", SHOWN)


def convergence_chart(result: Result, width: float = 8, by: Literal["time", "iteration"] = "time") -> Chart:
    report = BalanceReport.of(result)
    CONVERGENCE.check(report.features)
    if by not in ("time", "iteration"):
        raise InputError(f"by must be 'time' or 'iteration', not {by!r}")
    result, instance = report.outcome, report.balance.instance
    last = max((progress.iteration for progress in result.history), default=0)
    end = max([result.elapsed, *(progress.elapsed for progress in result.history)])
    history = [*result.history, Progress(end, result.value, result.lower_bound, last)]
    x = [max(progress.elapsed, 1e-4) if by == "time" else progress.iteration for progress in history]
    best = [math.nan if progress.best is None else progress.best for progress in history]
    bounds = [progress.lower_bound for progress in history]

    upper, lower = list(zip(x, best, strict=True)), list(zip(x, bounds, strict=True))
    news = [k for k, p in enumerate(history) if p.best is not None and (not k or p.best != history[k - 1].best)]
    gap = Shape(
        [*chart.stairs(upper[news[0] :]), *chart.stairs(lower[news[0] :])[::-1]], Look(palette.TASK, opacity=0.35)
    )
    lines = [
        Line(upper, Look(stroke=palette.LINE, width=2), "Best balance", stepped=True),
        Line(lower, Look(stroke=palette.BOUND, width=1.6, dashes=chart.DASHED), "Lower bound", stepped=True),
    ]
    details = [f"Best {number(best[k])}\nBound {number(bounds[k])}, after {history[k].elapsed:.3f} s" for k in news]
    dots = Markers([upper[k] for k in news], Look(palette.LINE), size=6.5, details=details)

    timed, high = result.objective is Objective.CYCLE_TIME, best[news[0]]
    name = with_unit("Cycle time", instance) if timed else f"{noun_of(result).title()}s"
    name = "Cost of the moves" if counts_cost(result) else name
    span = max(high - bounds[-1], high / 50 if timed else 2) or 1
    low = max(min(bounds), bounds[-1] - span)  # a trivial first bound would squeeze all the rest
    y = Axis(low - span / 4, high + span / 4, name, bins=8 if timed else 6, integer=not timed, grid=True)
    marks: list[chart.Mark] = [Shapes([gap]), *lines, dots]
    return Chart(width, 3.4, _search_axis(min(x), max(x), by), y, marks, list(map(chart.key_of, lines)))


def _search_axis(first: float, last: float, by: str) -> Axis:
    if by == "iteration":
        margin = (last - first) / 20 or 0.5
        return Axis(first - margin, last + margin, "Iteration", integer=True)
    if last > 100 * first:  # most of the progress comes early
        margin = (last / first) ** 0.05
        return Axis(first / margin, last * margin, "Seconds of search", log=True)
    return Axis(0, 1.04 * last, "Seconds of search")


def sweep_chart(curve: TradeOff, width: float) -> Chart:
    if curve.instance is None or curve.best is None:
        raise InputError("the sweep has no balance to show")
    points = sorted((point for point in curve.points if point.cycle_time is not None), key=lambda p: p.offered)
    whisker = Look(stroke=palette.LINE, width=1)
    whiskers = [chart.polyline([_place(p), (p.offered, p.result.lower_bound)], whisker) for p in points]
    proven = [point for point in points if point.result.status is Status.OPTIMAL]
    unproven = [point for point in points if point.result.status is not Status.OPTIMAL]
    missing = [point for point in curve.points if point.cycle_time is None]

    def markers(name: str, chosen: list[Point], look: Look, symbol: chart.Symbol = "dot", size: float = 6) -> Markers:
        details = [_details(curve, point) for point in chosen]
        return Markers(list(map(_place, chosen)), look, symbol, size, name, details)

    kinds = [
        markers("Shortest possible", proven, Look(palette.LINE, palette.LINE, 1)),
        markers("Best found", unproven, Look(palette.PAPER, palette.LINE, 1)),
        markers("No balance", missing, Look(palette.FAULT), "cross", 7),
        markers(curve.mark.capitalize(), [curve.best], Look(palette.FORWARD, palette.INK, 0.7), "star", 16),
    ]
    stride = -(-len(points) // MOST_LABELLED)
    notes = [note for point in points[points.index(curve.best) % stride :: stride] for note in _notes(curve, point)]
    line = Line(list(map(_place, points)), Look(stroke=palette.LINE, width=1.6))
    offered, highest = [point.offered for point in curve.points], max(y for _, y in line.points)
    x = Axis(min(offered) - 0.5 * stride, max(offered) + 0.9 * stride, curve.headings[0], bins=20, integer=True)
    y = Axis(0, 1.22 * highest or 1, with_unit("Cycle time", curve.instance), grid=True)
    keys = [chart.key_of(kind) for kind in kinds if kind.points]
    if curve.noun != "move":
        floor = _floor(curve.instance, curve.noun, points)
        return Chart(width, 5, x, y, [line, floor, Shapes(whiskers), *kinds, *notes], [*keys, chart.key_of(floor)])
    lowest = min(point.result.lower_bound for point in points)  # moves gain a few per cent, which an axis from 0 hides
    span = max(highest - lowest, highest / 20) or 1
    y = y._replace(start=max(0, lowest - span / 6), end=highest + span / 4)
    kinds[2] = kinds[2]._replace(points=[(point.offered, y.start) for point in missing])
    plateau = Shape(chart.corners(curve.best.offered, x.end, y.start, y.end), Look(palette.IDLE, opacity=0.8))
    stops = curve.best.offered < max(offered)
    keys += [chart.Key("More moves stop paying", Look(palette.IDLE, palette.RULE, 0.6))] * stops
    return Chart(width, 5, x, y, [Shapes([plateau] * stops), line, Shapes(whiskers), *kinds, *notes], keys)


def _floor(instance: Instance, noun: str, points: list[Point]) -> Line:
    hands = most_workers(instance) if noun == "station" else 1
    ideal = [(point.offered, instance.total_work / (point.offered * hands)) for point in points]
    return Line(ideal, Look(stroke=palette.MUTED, width=1.2, dashes=chart.DOTTED), "With no setup or idle time")


def _place(point: Point) -> chart.Point:
    return point.offered, point.cycle_time or 0


def _details(curve: TradeOff, point: Point) -> str:
    return "\n".join(f"{heading}: {cell}" for heading, cell in zip(curve.headings, curve.cells(point), strict=True))


def _notes(curve: TradeOff, point: Point) -> Iterator[Note]:
    assert curve.instance is not None and point.cycle_time is not None
    output = [f"{rounded(point.output_per_hour)}/h"] if point.output_per_hour else []
    for row, line in enumerate([f"{point.efficiency:.1%}", *output, duration(curve.instance, point.cycle_time)]):
        colour = palette.INK if row == 1 + len(output) or point.most_efficient else palette.MUTED
        yield Note(_place(point), line, 8, colour, point.most_efficient, 10 + 10 * row)
