"""The Yamazumi chart: a stacked bar for each station."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from salbsd.model import InputError, Solution
from salbsd.model.features import Support
from salbsd.model.phrases import counted
from salbsd.report import palette
from salbsd.report.balance import SHOWN
from salbsd.report.changes import Changes
from salbsd.report.colouring import PLAIN, ChartStyle, readable_top
from salbsd.report.needs import left_out_of_loads
from salbsd.report.plots.blocks import LOOKS, BlockMaker, Box, Changed, box_marks, limit_rules
from salbsd.report.plots.chart import (
    AXIS_SIZE,
    Axis,
    Chart,
    Key,
    Labels,
    Look,
    Shape,
    Shapes,
    corners,
    key_of,
    remark_keys,
    round_ticks,
)
from salbsd.report.plots.coloured import colour_keys, coloured_boxes, coloured_looks
from salbsd.report.plots.labels import Label, width_of
from salbsd.report.positions import FEW_MODELS, WorkPosition, has_parallel, mix_of, peak_time, positions_of
from salbsd.report.text import abridged, brief, duration, printable, task_labels, with_unit
from salbsd.report.value import ValueSplit, percent, value_split

LEVELS = {"within": palette.ARC, "over": palette.BOUND, "beyond": palette.FAULT}
BAR = 0.88  # of a station's column
MARGIN = 0.9  # inches, for the time axis
MOST_ROWS = 8
WIDEST_SLIDE = 23  # inches
NOTE = 0.27  # inches, for each row of notes under the stations


def yamazumi_chart(
    solution: Solution, stations: range, width: float | None = None, changed: Changed = None, style: ChartStyle = PLAIN
) -> Chart:
    """Chart these stations in one row, by default of a suitable width."""
    width = width or min(24, max(7, MARGIN + len(stations) * _column_width(solution)))
    return _chart(
        solution, stations, top_of([solution], style.model), width, _height(solution), changed=changed, style=style
    )


def yamazumi_rows(solution: Solution, style: ChartStyle = PLAIN) -> list[Chart]:
    """Chart the whole line for an image file, in one row if that suits a slide, and else in several."""
    rows = rows_of(len(solution.stations), WIDEST_SLIDE, solution)
    if len(rows) > 1:
        rows = rows_of(len(solution.stations), 16, solution)
    top = top_of([solution], style.model)
    height = _height(solution)
    width = min(30, max(8, MARGIN + len(rows[0]) * _column_width(solution)))
    return [
        _chart(solution, stations, top, width, height, legend=stations.start == 0, style=style) for stations in rows
    ]


def yamazumi_charts(
    solution: Solution,
    width: float,
    beside: Iterable[Solution] = (),
    changed: Changed = None,
    style: ChartStyle = PLAIN,
) -> Iterator[Chart]:
    """Yield a chart of a given width for each row of a page, on scales that the balances `beside` it can share."""
    everyone = [solution, *beside]
    most_stations = max(len(other.stations) for other in everyone)
    columns = len(rows_of(most_stations, 1.5 * width, solution)[0])
    height = min(_height(solution), 5.2 + NOTE * len(_notes(solution)))
    top = top_of(everyone, style.model)
    for first in range(0, max(1, len(solution.stations)), columns):
        stations = range(first, first + columns)
        yield _chart(solution, stations, top, width, height, legend=first == 0, changed=changed, style=style)


def before_and_after_rows(changes: Changes, style: ChartStyle = PLAIN) -> list[Chart]:
    """Chart both balances of a rebalancing for an image file, on the same scales."""
    after = changes.after
    if after is None:
        raise InputError("the result has no balance to show")
    both = [changes.before, after]
    charts = []
    width = min(16, max(8, MARGIN + max(len(each.stations) for each in both) * _column_width(after)))
    for balance, is_after in zip(both, (False, True), strict=True):
        for chart in yamazumi_charts(balance, width, both, changes.marks(is_after), style):
            chart.x = chart.x._replace(
                name=f"{'After' if is_after else 'Before'}: {chart.x.name[0].lower()}{chart.x.name[1:]}"
            )
            charts.append(chart)
    return charts


def rows_of(n_stations: int, width: float, solution: Solution) -> list[range]:
    """Split the stations into equal runs that each fit so many inches."""
    n_stations = max(1, n_stations)
    most_columns = int((width - MARGIN) / _column_width(solution))
    rows = min(MOST_ROWS, math.ceil(n_stations / most_columns))
    columns = math.ceil(n_stations / rows)
    return [range(first, first + columns) for first in range(0, n_stations, columns)]


def top_of(solutions: Iterable[Solution], model: str | None = None) -> float:
    """Return the time that an axis must reach to, to show these balances' means or one model, and their limits."""
    tops = []
    for solution in solutions:
        limit = max(solution.cycle_time, peak_time(solution) or 0)
        if model is not None and model in solution.model_loads:
            tops.append(max([limit, *solution.model_loads[model]]))
        else:
            tops.append(readable_top(solution, limit))
    return max(tops)


def _column_width(solution: Solution) -> float:
    """Return the inches of a station's column, in which nine labels in ten can be read."""
    instance = solution.instance
    widths = sorted(width_of(f"{name} {text}"[:60].strip()) for name, text in task_labels(instance))
    width = min(1.15, max(0.45, 0.2 + widths[len(widths) * 9 // 10] * 8 / 72))
    if instance.models:
        width += 0.3  # for the models' bars
    if instance.models or instance.tools or has_parallel(solution):
        width = max(0.95, width)  # for the notes
    elif value_split(instance):
        width = max(0.6, width)
    if instance.layout == "two-sided":
        width *= 1.8
    return width


def _height(solution: Solution) -> float:
    """Return a chart's height in inches, which grows with the tasks of the fullest station."""
    fullest = max((len(worker.tasks) for worker in solution.timelines), default=0)
    return min(9, max(4.2, 1.7 + 0.48 * fullest)) + NOTE * len(_notes(solution))


@Support("the Yamazumi chart", SHOWN)
def _chart(
    solution: Solution,
    columns: range,
    top: float,
    width: float,
    height: float,
    legend: bool = True,
    changed: Changed = None,
    style: ChartStyle = PLAIN,
) -> Chart:
    """Chart the stations in `columns`, on an axis of time up to `top`. Station k stands at x = k + 1."""
    block_maker = BlockMaker(solution, changed)
    model = style.model if style.model in solution.instance.models else None  # an earlier balance may lack it
    everywhere = _positions(solution, model)
    positions = [position for position in everywhere if position.station in columns]
    boxes = []
    for position in positions:
        left, right, _ = _lane(position)
        n_workers = position.worker.n_workers
        for block in block_maker.blocks(position.worker):
            boxes.append(Box(block, left, right, block.start / n_workers, block.end / n_workers))
    looks, keys = LOOKS, []
    if style.colouring is not None:
        boxes = list(coloured_boxes(boxes, style.colouring))
        looks, keys = coloured_looks(style.colouring), colour_keys(style.colouring)
    loads = Labels(list(_load_labels(solution, positions, top)), size=8.5, whole=True)
    limits = limit_rules("y", solution)
    marks = [
        *box_marks(boxes, looks),
        loads,
        _model_bars(solution, positions, top),
        *limits,
        _note_labels(solution, positions, model),
    ]

    x = _station_axis(solution, positions, columns, width)
    if model is not None:
        x = x._replace(name=f"Station, with the model {abridged(printable(model), 40)}")
    time = with_unit("Time for each worker" if has_parallel(solution) else "Time", solution.instance)
    y = Axis(0, 1.08 * top or 1, time, round_ticks(0, top, 7), grid=True)
    if not legend:
        return Chart(width, height, x, y, marks)
    keys += block_maker.legend([position.worker for position in everywhere], looks)
    if model is None:
        keys += _model_keys(solution)
    keys += [*map(key_of, limits), *remark_keys(left_out_of_loads(solution.instance))]
    return Chart(width, height, x, y, marks, keys)


def _positions(solution: Solution, model: str | None) -> list[WorkPosition]:
    """List the work positions, with one model's cycles in place of the means if it is given."""
    positions = positions_of(solution)
    if model is None:
        return positions
    row = solution.instance.models.index(model)
    return [each if each.closed else replace(each, worker=each.by_model[row], by_model=()) for each in positions]


def _station_axis(solution: Solution, positions: list[WorkPosition], columns: range, width: float) -> Axis:
    """Return the axis of stations, with as many of their numbers or names as there is room for."""
    name = "Station"
    if solution.instance.models:
        name += ", with the model that runs furthest over the cycle time"
    start = columns.start + 0.45
    end = max(columns.stop, columns.start + 1) + 0.55
    axis = Axis(start, end, name, bins=max(1, int(1.5 * width)), integer=True)
    names = {position.station + 1: abridged(position.name, 16) for position in positions}
    if solution.station_names:
        column_inches = (width - MARGIN) / (end - start)
        widest = max(map(width_of, names.values()), default=0) * AXIS_SIZE / 72
        ticks = list(names)[:: int(widest / column_inches) + 1]
        return axis._replace(ticks=ticks, texts=[names[tick] for tick in ticks])
    if len(columns) * 0.3 <= width - MARGIN:
        return axis._replace(ticks=list(names))
    return axis


def _lane(position: WorkPosition) -> tuple[float, float, float]:
    """Return where a worker's bar starts and ends, and where the models' bars beside it end."""
    left, right = position.station + 1 - BAR / 2, position.station + 1 + BAR / 2
    if position.side == "left":
        right = position.station + 0.99
    elif position.side == "right":
        left = position.station + 1.01
    n_models = len(position.by_model)
    models_share = min(0.4, 0.11 * n_models) if n_models <= FEW_MODELS else 0.2
    return left, right - models_share * (right - left), right


def _load_labels(solution: Solution, positions: list[WorkPosition], top: float) -> Iterator[Label]:
    """Yield the load above each bar, and a word in each station that has no tasks."""
    for position in positions:
        left, right, _ = _lane(position)
        x = (left + right) / 2
        width = (right - left) / BAR
        load, cycle = position.load, solution.cycle_time
        if not position.closed:
            over = palette.FAULT if position.worker.model is None else palette.OVER
            colour = over if load > cycle else palette.MUTED
            text = brief(solution.instance, load)
            yield Label(x, max(load, cycle) + 0.035 * top, width, 0.07 * top, text, colour=colour)
        if not position.tasks:
            yield Label(x, cycle / 2, width, cycle, position.vacancy, colour=palette.MUTED)


def _model_bars(solution: Solution, positions: list[WorkPosition], top: float) -> Shapes:
    """Return a thin bar for each model beside each mean; or, for many models, a mark for each.

    One that is above `top` ends there, in a point.
    """
    instance, mix = solution.instance, mix_of(solution.instance)
    few = len(mix) <= FEW_MODELS
    shapes = []
    thickness = 0.004 * top
    for position in positions:
        _, left, right = _lane(position)
        step = (right - left) / (len(mix) or 1)
        for row, load in enumerate(position.model_loads):
            high = min(load.load, top)
            if few:
                start, end, low = left + (row + 0.15) * step, left + (row + 1) * step, 0.0
            else:
                start, end, low = left + 0.15 * (right - left), right, high - thickness
            bar = corners(start, end, low, high)
            if load.load > top:
                bar.insert(3, ((start + end) / 2, 1.05 * top))
            over = f", {duration(instance, load.excess)} over the cycle time" if load.excess else ""
            details = f"{load.model}\n{duration(instance, load.load)} in station {position.label}{over}"
            shapes.append(Shape(bar, Look(palette.MODELS[row] if few else LEVELS[load.level]), details))
    return Shapes(shapes)


def _model_keys(solution: Solution) -> list[Key]:
    """Return the legend's entries for `_model_bars`."""
    mix = mix_of(solution.instance)
    if len(mix) <= FEW_MODELS:
        names = (f"{abridged(model, 29)} ({share})" for model, share in mix)
        return [Key(name, Look(colour)) for name, colour in zip(names, palette.MODELS, strict=False)]
    marks = {f"Each of {len(mix)} models": "within", "Over the cycle time": "over"}
    if solution.instance.peak:
        marks["Over the peak limit"] = "beyond"
    return [Key(name, Look(stroke=LEVELS[level], width=1.5), "line") for name, level in marks.items()]


def _notes(solution: Solution, model: str | None = None) -> list[Callable[[WorkPosition], tuple[str, str]]]:
    """Return a function for each row of notes under the stations. It gives a position's text and its colour."""
    instance = solution.instance
    rows: list[Callable[[WorkPosition], tuple[str, str]]] = []
    if instance.layout == "two-sided":
        rows.append(_side_note)
    if has_parallel(solution):
        rows.append(_workers_note)
    if instance.models and model is None:
        rows.append(_overrun_note)
    split = value_split(instance)
    if split is not None:
        rows.append(partial(_value_note, split))
    if instance.tools:
        rows.append(_tools_note)
    return rows


def _side_note(position: WorkPosition) -> tuple[str, str]:
    return position.side, palette.INK


def _workers_note(position: WorkPosition) -> tuple[str, str]:
    text = "" if position.closed else counted(position.n_workers, "worker")
    return text, palette.INK if position.n_workers > 1 else palette.ARC


def _overrun_note(position: WorkPosition) -> tuple[str, str]:
    return position.worst_overrun, palette.FAULT if position.is_over_peak else palette.OVER


def _value_note(split: ValueSplit, position: WorkPosition) -> tuple[str, str]:
    share = percent(split.share_of([position.worker]))
    return share and f"{share} VA", palette.INK


def _tools_note(position: WorkPosition) -> tuple[str, str]:
    return position.tools, palette.MUTED


def _note_labels(solution: Solution, positions: list[WorkPosition], model: str | None) -> Labels:
    notes = _notes(solution, model)
    labels = []
    for position in positions:
        left, _, right = _lane(position)
        for row, note in enumerate(notes):
            text, colour = note(position)
            labels.append(Label((left + right) / 2, (row + 0.5) * NOTE, (right - left) / 0.92, NOTE, text, "", colour))
    return Labels(labels, size=7.5, below=True)
