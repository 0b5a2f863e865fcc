"""The Yamazumi chart: a stacked bar for each station."""

from collections.abc import Callable, Iterable, Iterator

from salbsd.model import InputError, Solution
from salbsd.model.features import Support
from salbsd.model.phrases import counted
from salbsd.report import palette
from salbsd.report.balance import SHOWN
from salbsd.report.changes import Changes
from salbsd.report.plots.blocks import Box, Changed, Cutter, box_marks, limit_rules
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
    round_ticks,
)
from salbsd.report.plots.labels import Label, width_of
from salbsd.report.posts import FEW_MODELS, Post, has_parallel, longest_of, mix_of, peak_time, posts_of
from salbsd.report.text import abridged, brief, duration, task_labels, with_unit

LEVELS = {"within": palette.ARC, "over": palette.BOUND, "beyond": palette.FAULT}
BAR = 0.88  # of a station's column
MARGIN = 0.9  # inches, for the time axis
MOST_ROWS = 8
NOTE = 0.27  # inches, for each row of notes under the stations


def yamazumi_chart(solution: Solution, stations: range, width: float | None = None, changed: Changed = None) -> Chart:
    """These stations in one row, by default of a suitable width."""
    width = width or min(24, max(7, MARGIN + len(stations) * _column_width(solution)))
    return _chart(solution, stations, top_of([solution]), width, _height(solution), changed=changed)


def yamazumi_rows(solution: Solution) -> list[Chart]:
    """The whole line for an image file, in several rows if it is long."""
    rows, top, height = rows_of(len(solution.stations), 16, solution), top_of([solution]), _height(solution)
    width = min(30, max(8, MARGIN + len(rows[0]) * _column_width(solution)))
    return [_chart(solution, stations, top, width, height, legend=not stations.start) for stations in rows]


def yamazumi_charts(
    solution: Solution, width: float, beside: Iterable[Solution] = (), changed: Changed = None
) -> Iterator[Chart]:
    """A chart of a given width for each row of a page, on scales that the balances `beside` it can share."""
    everyone = [solution, *beside]
    columns = len(rows_of(max(len(other.stations) for other in everyone), 1.5 * width, solution)[0])
    height = min(_height(solution), 5.2 + NOTE * len(_notes(solution)))
    for first in range(0, max(1, len(solution.stations)), columns):
        yield _chart(solution, range(first, first + columns), top_of(everyone), width, height, not first, changed)


def before_and_after_rows(changes: Changes) -> list[Chart]:
    """Both balances of a rebalancing for an image file, on the same scales."""
    if (after := changes.after) is None:
        raise InputError("the result has no balance to show")
    both, charts = [changes.before, after], []
    width = min(16, max(8, MARGIN + max(len(each.stations) for each in both) * _column_width(after)))
    for balance, is_after in zip(both, (False, True), strict=True):
        for chart in yamazumi_charts(balance, width, both, changes.marks(is_after)):
            chart.x = chart.x._replace(name=f"{'After' if is_after else 'Before'}: {chart.x.name.lower()}")
            charts.append(chart)
    return charts


def rows_of(n_stations: int, width: float, solution: Solution) -> list[range]:
    """Equal runs of stations that each fit so many inches."""
    n_stations = max(1, n_stations)
    rows = min(MOST_ROWS, -(-n_stations // int((width - MARGIN) / _column_width(solution))))
    columns = -(-n_stations // rows)
    return [range(first, first + columns) for first in range(0, n_stations, columns)]


def top_of(solutions: Iterable[Solution]) -> float:
    return max(max(longest_of(solution), peak_time(solution) or 0) for solution in solutions)


def _column_width(solution: Solution) -> float:
    """Inches in which most labels can be read."""
    widths = sorted(width_of(f"{name} {text}"[:60].strip()) for name, text in task_labels(solution.instance))
    instance, width = solution.instance, min(1.15, max(0.45, 0.2 + widths[len(widths) * 9 // 10] * 8 / 72))
    if instance.models or instance.tools or has_parallel(solution):  # for the notes, and the models' bars
        width = max(0.95, width + 0.3 * bool(instance.models))
    return width * (1.8 if instance.layout == "two-sided" else 1)


def _height(solution: Solution) -> float:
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
) -> Chart:
    instance, cutter = solution.instance, Cutter(solution, changed)
    posts = [post for post in posts_of(solution) if post.station in columns]
    boxes = []
    for post in posts:
        left, right, _ = _lane(post)
        for block in cutter.blocks(post.worker):
            low, high = block.start / post.worker.n_workers, block.end / post.worker.n_workers
            boxes.append(Box(block, left, right, low, high))
    loads = Labels([*_load_labels(solution, posts, top)], size=8.5, whole=True)
    limits = limit_rules("y", solution)
    marks = [*box_marks(boxes), loads, _model_bars(solution, posts), *limits, _note_labels(solution, posts)]

    name = "Station, with the model that runs furthest over the cycle time" if instance.models else "Station"
    each = sorted({post.station + 1 for post in posts}) if len(columns) * 0.3 <= width - MARGIN else None
    ends = columns.start + 0.45, max(columns.stop, columns.start + 1) + 0.55
    x = Axis(*ends, name, each, bins=max(1, int(1.5 * width)), integer=True)
    if solution.station_names:
        x = _named(
            x, {post.station + 1: abridged(post.name, 16) for post in posts}, (width - MARGIN) / (ends[1] - ends[0])
        )
    time = with_unit("Time for each worker" if has_parallel(solution) else "Time", instance)
    y = Axis(0, 1.08 * top or 1, time, round_ticks(0, top, 7), grid=True)
    keys = [*cutter.legend(solution.timelines), *_model_keys(solution), *map(key_of, limits)] if legend else []
    return Chart(width, height, x, y, marks, keys)


def _named(axis: Axis, names: dict[int, str], column: float) -> Axis:
    """With as many of the stations' names as columns of so many inches have room for."""
    widest = max(map(width_of, names.values()), default=0) * AXIS_SIZE / 72
    ticks = list(names)[:: int(widest / column) + 1]
    return axis._replace(ticks=ticks, texts=[names[tick] for tick in ticks])


def _lane(post: Post) -> tuple[float, float, float]:
    """Where a worker's bar starts and ends, and where the models' bars beside it end."""
    left, right = post.station + 1 - BAR / 2, post.station + 1 + BAR / 2
    if post.side:
        left, right = (left, post.station + 0.99) if post.side == "left" else (post.station + 1.01, right)
    n_models = len(post.by_model)
    beside = min(0.4, 0.11 * n_models) if n_models <= FEW_MODELS else 0.2
    return left, right - beside * (right - left), right


def _load_labels(solution: Solution, posts: list[Post], top: float) -> Iterator[Label]:
    for post in posts:
        left, right, _ = _lane(post)
        x, width, load, cycle = (left + right) / 2, (right - left) / BAR, post.load, solution.cycle_time
        if not post.closed:
            colour, text = palette.FAULT if load > cycle else palette.MUTED, brief(solution.instance, load)
            yield Label(x, max(load, cycle) + 0.035 * top, width, 0.07 * top, text, colour=colour)
        if not post.tasks:
            yield Label(x, cycle / 2, width, cycle, post.vacancy, colour=palette.MUTED)


def _model_bars(solution: Solution, posts: list[Post]) -> Shapes:
    """Beside each mean, a thin bar for each model; or for many, a mark for each."""
    instance, mix = solution.instance, mix_of(solution.instance)
    few, shapes = len(mix) <= FEW_MODELS, []
    thickness = 0.004 * longest_of(solution)
    for post in posts:
        _, left, right = _lane(post)
        step = (right - left) / (len(mix) or 1)
        for row, load in enumerate(post.model_loads):
            if few:
                bar = corners(left + (row + 0.15) * step, left + (row + 1) * step, 0, load.load)
            else:
                bar = corners(left + 0.15 * (right - left), right, load.load - thickness, load.load)
            over = f", {duration(instance, load.excess)} over the cycle time" if load.excess else ""
            details = f"{load.model}\n{duration(instance, load.load)} in station {post.label}{over}"
            shapes.append(Shape(bar, Look(palette.MODELS[row] if few else LEVELS[load.level]), details))
    return Shapes(shapes)


def _model_keys(solution: Solution) -> list[Key]:
    if len(mix := mix_of(solution.instance)) <= FEW_MODELS:
        names = (f"{abridged(model, 29)} ({share})" for model, share in mix)
        return [Key(name, Look(colour)) for name, colour in zip(names, palette.MODELS, strict=False)]
    marks = {f"Each of {len(mix)} models": "within", "Over the cycle time": "over"}
    marks |= {"Over the peak limit": "beyond"} if solution.instance.peak else {}
    return [Key(name, Look(stroke=LEVELS[level], width=1.5), "line") for name, level in marks.items()]


def _notes(solution: Solution) -> list[Callable[[Post], tuple[str, str]]]:
    """For each row of notes under the stations, what gives a worker's text and its colour."""

    def overrun(post: Post) -> tuple[str, str]:
        return post.worst_overrun, palette.FAULT if any(o.level == "beyond" for o in post.overruns) else palette.OVER

    def workers(post: Post) -> tuple[str, str]:
        text = "" if post.closed else counted(post.n_workers, "worker")
        return text, palette.INK if post.n_workers > 1 else palette.ARC

    instance = solution.instance
    rows: list[tuple[object, Callable[[Post], tuple[str, str]]]] = [
        (instance.layout == "two-sided", lambda post: (post.side, palette.INK)),
        (has_parallel(solution), workers),
        (instance.models, overrun),
        (instance.tools, lambda post: (post.tools, palette.MUTED)),
    ]
    return [note for shown, note in rows if shown]


def _note_labels(solution: Solution, posts: list[Post]) -> Labels:
    labels, notes = [], _notes(solution)
    for post in posts:
        left, _, right = _lane(post)
        for row, note in enumerate(notes):
            text, colour = note(post)
            labels.append(Label((left + right) / 2, (row + 0.5) * NOTE, (right - left) / 0.92, NOTE, text, "", colour))
    return Labels(labels, size=7.5, below=True)
