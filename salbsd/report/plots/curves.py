"""The convergence of a search, and the trade-off between stations and cycle time."""

import math
from collections.abc import Iterator
from typing import Literal

from salbsd.model import InputError, Instance, Objective, Progress, Result, Status
from salbsd.model.features import Support
from salbsd.report import palette
from salbsd.report.balance import SHOWN, BalanceReport
from salbsd.report.plots import chart
from salbsd.report.plots.chart import Axis, Chart, Curve, Look, Markers, Note, Shape, Shapes
from salbsd.report.positions import most_workers
from salbsd.report.text import bound_duration, duration, number, rounded, with_unit
from salbsd.report.tradeoff import SweepPoint, TradeOff
from salbsd.report.verdicts import counts_cost, noun_of

MOST_LABELLED = 14  # points of a sweep
CONVERGENCE = Support("the convergence plot", SHOWN)


def convergence_chart(result: Result, width: float = 8, by: Literal["time", "iteration"] = "time") -> Chart:
    """Chart the best balance and the lower bound over a search, with the gap between them shaded."""
    report = BalanceReport.of(result)
    CONVERGENCE.check(report.features)
    if by not in ("time", "iteration"):
        raise InputError(f"by must be 'time' or 'iteration', not {by!r}")
    result, instance = report.outcome, report.balance.instance
    history = history_to_the_end(result)
    x = [place_of(progress, by) for progress in history]
    best = [math.nan if progress.best is None else progress.best for progress in history]
    bounds = [progress.lower_bound for progress in history]
    upper = list(zip(x, best, strict=True))
    lower = list(zip(x, bounds, strict=True))
    improvements = _improvements(history)
    first = improvements[0]

    outline = [*chart.stairs(upper[first:]), *reversed(chart.stairs(lower[first:]))]
    gap = Shape(outline, Look(palette.TASK, opacity=0.35))
    lines = [
        Curve(upper, Look(stroke=palette.LINE, width=2), "Best balance", stepped=True),
        Curve(lower, Look(stroke=palette.BOUND, width=1.6, dashes=chart.DASHED), "Lower bound", stepped=True),
    ]
    details = []
    for k in improvements:
        found, bound = number(best[k]), number(bounds[k])
        if result.objective is Objective.CYCLE_TIME:
            found, bound = duration(instance, best[k], exact=True), bound_duration(instance, bounds[k], best[k])
        details.append(f"Best {found}\nBound {bound}, after {history[k].elapsed:.3f} s")
    dots = Markers([upper[k] for k in improvements], Look(palette.LINE), size=6.5, details=details)
    y_axis = _value_axis(result, instance, best[first], bounds)
    marks: list[chart.Mark] = [Shapes([gap]), *lines, dots]
    return Chart(width, 3.4, search_axis(min(x), max(x), by), y_axis, marks, list(map(chart.key_of, lines)))


def place_of(progress: Progress, by: str) -> float:
    """Return where a moment of a search lies on the horizontal axis. A time is never 0, which a log scale lacks."""
    return max(progress.elapsed, 1e-4) if by == "time" else progress.iteration


def value_name(result: Result, instance: Instance) -> str:
    """Return what a search minimised, as the axis calls it."""
    if counts_cost(result):
        return "Cost of the moves"
    if result.objective is Objective.CYCLE_TIME:
        return with_unit("Cycle time", instance)
    return f"{noun_of(result).title()}s"


def history_to_the_end(result: Result) -> list[Progress]:
    """Return a search's history, with a last entry for its end."""
    last_iteration = max((progress.iteration for progress in result.history), default=0)
    end = max([result.elapsed, *(progress.elapsed for progress in result.history)])
    return [*result.history, Progress(end, result.value, result.lower_bound, last_iteration)]


def _improvements(history: list[Progress]) -> list[int]:
    """Return the places in a history at which there is a new best balance."""
    places = []
    previous = None
    for place, progress in enumerate(history):
        if progress.best is not None and progress.best != previous:
            places.append(place)
        previous = progress.best
    return places


def _value_axis(result: Result, instance: Instance, first_value: float, bounds: list[float]) -> Axis:
    """Return the axis of what a search minimised, from its first balance down to a little below its last bound."""
    is_time = result.objective is Objective.CYCLE_TIME
    name = value_name(result, instance)
    least_span = first_value / 50 if is_time else 2
    span = max(first_value - bounds[-1], least_span) or 1
    low = max(min(bounds), bounds[-1] - span)  # a trivial first bound would flatten all the rest
    return Axis(low - span / 4, first_value + span / 4, name, bins=8 if is_time else 6, integer=not is_time, grid=True)


def search_axis(first: float, last: float, by: str) -> Axis:
    """Return the axis of a search's time or iterations."""
    if by == "iteration":
        margin = (last - first) / 20 or 0.5
        return Axis(first - margin, last + margin, "Iteration", integer=True)
    if last > 100 * first:  # most of the progress comes early
        margin = (last / first) ** 0.05
        return Axis(first / margin, last * margin, "Seconds of search", log=True)
    return Axis(0, 1.04 * last, "Seconds of search")


def sweep_chart(curve: TradeOff, width: float) -> Chart:
    """Chart a sweep's cycle times, each with a whisker down to its bound."""
    if curve.instance is None or curve.best is None:
        raise InputError("the sweep has no balance to show")
    solved = sorted((point for point in curve.points if point.cycle_time is not None), key=lambda p: p.offered)
    stride = math.ceil(len(solved) / MOST_LABELLED)
    offered = [point.offered for point in curve.points]
    x = Axis(min(offered) - 0.5 * stride, max(offered) + 0.9 * stride, curve.headings[0], bins=20, integer=True)
    y = _cycle_axis(curve.instance, curve.noun, solved)

    marks: list[chart.Mark] = [Curve(list(map(_place, solved)), Look(stroke=palette.LINE, width=1.6))]
    markers = _sweep_markers(curve, solved, bottom=y.start)
    keys = [chart.key_of(kind) for kind in markers if kind.points]
    if curve.noun != "move":
        floor = _floor(curve.instance, curve.noun, solved)
        marks.append(floor)
        keys.append(chart.key_of(floor))
    elif curve.best.offered < max(offered):
        plateau = Shape(chart.corners(curve.best.offered, x.end, y.start, y.end), Look(palette.IDLE, opacity=0.8))
        marks.insert(0, Shapes([plateau]))
        keys.append(chart.Key("More moves stop paying", Look(palette.IDLE, palette.RULE, 0.6)))
    whisker = Look(stroke=palette.LINE, width=1)
    marks.append(Shapes([chart.polyline([_place(p), (p.offered, p.result.lower_bound)], whisker) for p in solved]))
    marks += markers
    for point in solved[solved.index(curve.best) % stride :: stride]:  # the best point is always labelled
        marks += _notes(curve, point)
    return Chart(width, 5, x, y, marks, keys)


def _cycle_axis(instance: Instance, noun: str, solved: list[SweepPoint]) -> Axis:
    """Return a sweep's axis of cycle times. It starts at 0, unless that would hide the few per cent that moves gain."""
    name = with_unit("Cycle time", instance)
    highest = max(point.cycle_time or 0 for point in solved)
    if noun != "move":
        return Axis(0, 1.22 * highest or 1, name, grid=True)
    lowest = min(point.result.lower_bound for point in solved)
    span = max(highest - lowest, highest / 20) or 1
    return Axis(max(0, lowest - span / 6), highest + span / 4, name, grid=True)


def _sweep_markers(curve: TradeOff, solved: list[SweepPoint], bottom: float) -> list[Markers]:
    """Return the markers of each kind of point. Those without a balance sit on the `bottom` of the chart."""

    def markers(name: str, points: list[SweepPoint], look: Look, symbol: chart.Symbol, size: float) -> Markers:
        places = [(p.offered, bottom) if p.cycle_time is None else _place(p) for p in points]
        return Markers(places, look, symbol, size, name, [_details(curve, point) for point in points])

    proven = [point for point in solved if point.result.status is Status.OPTIMAL]
    unproven = [point for point in solved if point.result.status is not Status.OPTIMAL]
    missing = [point for point in curve.points if point.cycle_time is None]
    best = [point for point in curve.points if point.most_efficient]
    return [
        markers("Shortest possible", proven, Look(palette.LINE, palette.LINE, 1), "dot", 6),
        markers("Best found", unproven, Look(palette.PAPER, palette.LINE, 1), "dot", 6),
        markers("No balance", missing, Look(palette.FAULT), "cross", 7),
        markers(curve.mark.capitalize(), best, Look(palette.FORWARD, palette.INK, 0.7), "star", 16),
    ]


def _floor(instance: Instance, noun: str, points: list[SweepPoint]) -> Curve:
    """Return the curve of the cycle times that the work alone would need."""
    workers_each = most_workers(instance) if noun == "station" else 1
    ideal = [(point.offered, instance.total_work / (point.offered * workers_each)) for point in points]
    return Curve(ideal, Look(stroke=palette.MUTED, width=1.2, dashes=chart.DOTTED), "With no setup or idle time")


def _place(point: SweepPoint) -> chart.Point:
    return point.offered, point.cycle_time or 0


def _details(curve: TradeOff, point: SweepPoint) -> str:
    return "\n".join(f"{heading}: {cell}" for heading, cell in zip(curve.headings, curve.cells(point), strict=True))


def _notes(curve: TradeOff, point: SweepPoint) -> Iterator[Note]:
    """Yield the lines above a point, from the lowest up: its efficiency, its output and its cycle time."""
    assert curve.instance is not None and point.cycle_time is not None
    side_colour = palette.INK if point.most_efficient else palette.MUTED
    lines = [(f"{point.efficiency:.1%}", side_colour)]
    if point.output_per_hour:
        lines.append((f"{rounded(point.output_per_hour)}/h", side_colour))
    lines.append((duration(curve.instance, point.cycle_time), palette.INK))
    for row, (text, colour) in enumerate(lines):
        yield Note(_place(point), text, 8, colour, bold=point.most_efficient, rise=10 + 10 * row)
