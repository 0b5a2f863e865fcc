"""The charts of a simulation and of an order of models."""

from collections.abc import Sequence

from salbsd.output import Drift
from salbsd.report.output import OrderReport, OutputReport
from salbsd.report.plots.chart import Axis, Chart, Key, Look, ReferenceLine, Shape, Shapes, corners
from salbsd.report.text import abridged, duration, printable, with_unit

WORKING, BLOCKED, STARVED = Look("#4477aa"), Look("#ee9933"), Look("#e4e8ec")
UNDONE = Look("#cc3311")
CYCLE, WINDOW = Look(stroke="#1c2733", width=0.8, dashes=(4, 3)), Look(stroke="#cc3311", width=1.1)
# Paul Tol's light scheme, which the colour-blind can tell apart. Further models share its last colour.
MODEL_COLOURS = ("#77aadd", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#aaaa00", "#dddddd")
MOST_NAMED_STATIONS = 30
MOST_PIECES_DRAWN = 150


def shares_chart(report: OutputReport, width: float) -> Chart:
    """Stack each station's shares of the time."""
    solution, run = report.solution, report.run
    parts = [("Working", WORKING, run.working), ("Blocked", BLOCKED, run.blocked), ("Starved", STARVED, run.starved)]
    if run.paced:
        parts = [parts[0], ("Idle", STARVED, run.starved)]
    names = [printable(solution.station_name(station)) for station in solution.open_stations]
    shapes = []
    for place, station in enumerate(solution.open_stations, 1):
        low = 0.0
        for part, look, shares in parts:
            high = low + 100 * shares[station]
            details = f"Station {names[place - 1]}\n{part}: {shares[station]:.1%}"
            shapes.append(Shape(corners(place - 0.36, place + 0.36, low, high), look, details))
            low = high
    places = range(1, len(names) + 1, -(-len(names) // MOST_NAMED_STATIONS))
    x = Axis(0.4, len(names) + 0.6, "Station", list(places), [abridged(names[place - 1], 10) for place in places])
    y = Axis(0, 100, "Share of the time (%)", bins=5, grid=True)
    return Chart(width, 3.4, x, y, [Shapes(shapes)], [Key(part, look) for part, look, _ in parts])


def drift_chart(report: OrderReport, drift: Drift, width: float, has_legend: bool) -> Chart:
    """Draw where in its window each of the first pieces is worked on. A bar that starts high is a late start."""
    line, models = report.order.solution.instance, report.order.models[:MOST_PIECES_DRAWN]
    looks = {model: Look(MODEL_COLOURS[min(row, len(MODEL_COLOURS) - 1)]) for row, model in enumerate(line.models)}
    shapes = []
    for piece, (model, start, end) in enumerate(zip(models, drift.starts, drift.ends, strict=False), 1):
        details = f"Piece {piece}: {printable(model)}\nFrom {duration(line, start)} to {duration(line, end)}"
        shapes.append(Shape(corners(piece - 0.42, piece + 0.42, start, min(end, drift.window)), looks[model], details))
        if end > drift.window:
            undone = f"Piece {piece}: {printable(model)}\n{duration(line, end - drift.window)} is left undone"
            shapes.append(Shape(corners(piece - 0.42, piece + 0.42, drift.window, end), UNDONE, undone))
    top = 1.08 * max(drift.window, *drift.ends[:MOST_PIECES_DRAWN])
    return Chart(
        width,
        2.5 if has_legend else 2.1,
        Axis(0.3, len(models) + 0.7, "Piece", integer=True),
        Axis(0, top, with_unit("Time", line), bins=4),
        [Shapes(shapes), ReferenceLine("y", drift.cycle, CYCLE), ReferenceLine("y", drift.window, WINDOW)],
        _legend(looks, models) if has_legend else [],
    )


def _legend(looks: dict[str, Look], models: Sequence[str]) -> list[Key]:
    built = [Key(abridged(printable(model), 24), look) for model, look in looks.items() if model in models]
    return [
        *built,
        Key("Left undone", UNDONE),
        Key("Next piece arrives", CYCLE, "line"),
        Key("Piece leaves", WINDOW, "line"),
    ]
