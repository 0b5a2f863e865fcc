"""A chart as SVG for a page. Its text is text, and its shapes have their details as titles. Lengths are points."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from zlib import crc32

from markupsafe import escape

from salbsd.report.palette import INK, MUTED, RULE
from salbsd.report.plots import chart as parts
from salbsd.report.plots.chart import AXIS_SIZE, KEY_SIZE, Axis, Chart, Key, Look, Point, Shape, corners, polyline
from salbsd.report.plots.labels import CENTRE, LINE_HEIGHT, fitted_lines, width_of
from salbsd.report.text import printable

FONTS = "'Segoe UI', 'Helvetica Neue', Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif"
EDGE, TICK_GAP, NAME_GAP = 3, 5, 4  # around the chart, before the ticks' text, and before an axis' name
TICKS = TICK_GAP + AXIS_SIZE + 2  # what the ticks take under the x axis
KEY_ROW = 1.45 * KEY_SIZE
HATCH = 6  # between the lines of a hatching
HATCH_WIDTH = 0.7
POINTS_OF = {"M": 1, "L": 1, "Q": 2, "C": 3, "Z": 0}  # the points that each command of a path takes
# The distances of a marker's corners from its centre, at equal angles round from the top. A 0 skips that angle.
RADII = {"dot": [1.0] * 24, "star": [1, 0.382] * 5, "cross": [0.45, 0, 1.1, 1.1, 0] * 4}


def chart_svg(chart: Chart) -> str:
    """Return a chart as an SVG that can stand alone or inside a page."""
    frame = _Frame(chart)
    width, height = f"{72 * chart.width:.5g}", f"{72 * chart.height:.5g}"
    marks = "".join(frame.clipped())
    clip = f"frame-{crc32(marks.encode()):x}"  # an id of its own, since a page has several charts
    outline = _path(Shape(corners(frame.left, frame.right, frame.top, frame.bottom), Look()))
    elements = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}" '
        f'font-family="{FONTS}" stroke-linejoin="round" style="--width:{width}pt">',  # a page scales it within limits
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        f'<clipPath id="{clip}">{outline}</clipPath>',
        *frame.grid(),
        f'<g clip-path="url(#{clip})">{marks}</g>',
        *frame.unclipped(),
        '<g pointer-events="none" text-anchor="middle">',
        *frame.texts(),
        "</g></svg>",
    ]
    return "".join(elements)


class _Frame:
    """The rectangle between the axes, and what lies in it and around it."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.x_ticks = [] if chart.bare else _ticks(chart.x)
        self.y_ticks = [] if chart.bare else _ticks(chart.y)
        self.left = float(EDGE)
        self.right = 72 * chart.width - EDGE
        self.top = float(EDGE)
        self.bottom = 72 * chart.height - EDGE
        if not chart.bare:
            self._make_room_for_axes()
        self.columns = parts.legend_columns([key.name for key in chart.legend], self.right - self.left)
        if self.columns:
            first_column, _ = self.columns[0]
            self.top += len(first_column) * KEY_ROW + 3
        if chart.equal:
            self._shrink_to_one_scale()

    def _make_room_for_axes(self) -> None:
        chart = self.chart
        widest = max((width_of(line) for _, lines in self.y_ticks for line in lines), default=0)
        name_room = AXIS_SIZE + NAME_GAP + 2 if chart.y.name else 0
        self.left += widest * _tick_size(chart.y) + TICK_GAP + name_room
        self.bottom -= TICKS + 72 * chart.below + NAME_GAP + AXIS_SIZE
        if self.x_ticks:  # the last tick's text may stick out on the right
            value, lines = self.x_ticks[-1]
            self.right -= max(0, self.x(value) + width_of(lines[0]) * AXIS_SIZE / 2 - self.right)

    def _shrink_to_one_scale(self) -> None:
        """Shrink the frame about its centre, so that a unit is as long on one axis as on the other."""
        across = abs(self.chart.x.end - self.chart.x.start)
        down = abs(self.chart.y.end - self.chart.y.start)
        width, height = self.right - self.left, self.bottom - self.top
        scale = min(width / across, height / down)
        self.left += (width - scale * across) / 2
        self.top += (height - scale * down) / 2
        self.right = self.left + scale * across
        self.bottom = self.top + scale * down

    def x(self, value: float) -> float:
        """Return where a value of the x axis lies in the SVG."""
        return self.left + _share(self.chart.x, value) * (self.right - self.left)

    def y(self, value: float) -> float:
        """Return where a value of the y axis lies in the SVG."""
        return self.bottom + _share(self.chart.y, value) * (self.top - self.bottom)

    def placed(self, points: Iterable[Point]) -> list[Point]:
        """Return where points lie in the SVG, without those that have no value."""
        return [(self.x(x), self.y(y)) for x, y in points if not math.isnan(y)]

    def rule(self, axis: str, value: float, look: Look) -> Shape:
        """Return a line across the frame, at a value of one axis."""
        if axis == "x":
            return polyline([(self.x(value), self.bottom), (self.x(value), self.top)], look)
        return polyline([(self.left, self.y(value)), (self.right, self.y(value))], look)

    def grid(self) -> Iterator[str]:
        for name, axis, ticks in ("x", self.chart.x, self.x_ticks), ("y", self.chart.y, self.y_ticks):
            if axis.grid:
                yield from _shapes(self.rule(name, value, Look(stroke=RULE, width=0.6)) for value, _ in ticks)

    def clipped(self) -> Iterator[str]:
        """Yield the shapes and lines, which are cut off at the frame."""
        for mark in self.chart.marks:
            if isinstance(mark, parts.Shapes):
                yield from _shapes(shape._replace(points=self.placed(shape.points)) for shape in mark.shapes)
            elif isinstance(mark, parts.ReferenceLine):
                yield from _shapes([self.rule(mark.axis, mark.value, mark.look)])
            elif isinstance(mark, parts.Curve):
                points = self.placed(parts.stairs(mark.points) if mark.stepped else mark.points)
                if len(points) > 1:
                    yield from _shapes([polyline(points, mark.look)])

    def unclipped(self) -> Iterator[str]:
        """Yield what may stick out of the frame: the axis' line, the markers and the legend's samples."""
        if not self.chart.bare:
            yield from _shapes([self.rule("y", self.chart.y.start, Look(stroke=MUTED, width=0.8))])
        for mark in self.chart.marks:
            if isinstance(mark, parts.Markers):
                places = zip(self.placed(mark.points), mark.details or [""] * len(mark.points), strict=True)
                yield from _shapes(Shape(_symbol(mark.symbol, *at, mark.size), mark.look, text) for at, text in places)
        yield from _shapes(_sample(key, x, y) for key, x, y in self.keys())

    def keys(self) -> Iterator[tuple[Key, float, float]]:
        """Yield each entry of the legend, with the place of its sample's left end."""
        x = self.left
        for keys, width in self.columns:
            for row, key in enumerate(keys):
                yield self.chart.legend[key], x, EDGE + (row + 0.5) * KEY_ROW
            x += width

    def texts(self) -> Iterator[str]:
        """Yield all the text, which lies on top of the shapes."""
        for key, x, y in self.keys():
            x += (parts.KEY_WIDTH + parts.KEY_GAP) * KEY_SIZE
            yield _text(key.name, x, y + CENTRE * KEY_SIZE, KEY_SIZE, anchor="start")
        if not self.chart.bare:
            yield from self.axes()
        for mark in self.chart.marks:
            if isinstance(mark, parts.Note):
                x, y = self.x(mark.place[0]), self.y(mark.place[1]) - mark.rise
                yield _text(mark.text, x, y, mark.size, mark.colour, mark.bold, "start")
            elif isinstance(mark, parts.Labels):
                yield from self.labels(mark)

    def axes(self) -> Iterator[str]:
        """Yield the texts of the ticks, and the axes' names."""
        chart, size = self.chart, _tick_size(self.chart.y)
        for value, lines in self.x_ticks:
            yield _text(" ".join(lines), self.x(value), self.bottom + TICKS - 4, _tick_size(chart.x))
        for value, lines in self.y_ticks:
            for row, line in enumerate(lines):
                drop = (row - (len(lines) - 1) / 2) * LINE_HEIGHT + CENTRE
                yield _text(line, self.left - TICK_GAP, self.y(value) + drop * size, size, anchor="end")
        yield _text(chart.x.name, (self.left + self.right) / 2, 72 * chart.height - EDGE - 2, AXIS_SIZE, MUTED)
        name = _text(chart.y.name, -(self.top + self.bottom) / 2, EDGE + AXIS_SIZE - 1, AXIS_SIZE, MUTED)
        yield f'<g transform="rotate(-90)">{name}</g>'

    def labels(self, mark: parts.Labels) -> Iterator[str]:
        """Yield the lines of those labels whose centres are in view."""
        for label in mark.labels:
            x = self.x(label.x)
            width = abs(self.x(label.x + label.width) - x)
            if mark.below:
                y = self.bottom + TICKS + 72 * label.y
                height = 72 * label.height
            else:
                y = self.y(label.y)
                height = abs(self.y(label.y + label.height) - y)
            if self.left <= x <= self.right and (mark.below or self.top <= y <= self.bottom):
                for line, size, rise in fitted_lines(label, width, height, mark.size, mark.whole):
                    yield _text(line, x, y - rise, size, label.colour, mark.bold)


def _share(axis: Axis, value: float) -> float:
    """Return how far along an axis a value lies, from 0 to 1."""
    if axis.log:
        return math.log(value / axis.start) / math.log(axis.end / axis.start)
    return (value - axis.start) / (axis.end - axis.start)


def _ticks(axis: Axis) -> list[tuple[float, list[str]]]:
    """Return each tick's value, and its lines of text."""
    low, high = sorted((axis.start, axis.end))
    if axis.ticks is not None:
        values = axis.ticks
    elif axis.log:
        values = [10**power for power in parts.round_ticks(math.log10(low), math.log10(high), axis.bins, True)]
    else:
        values = parts.round_ticks(low, high, axis.bins, axis.integer)
    return [
        (value, text.split("\n"))
        for value, text in zip(values, axis.texts or map(parts.tick_text, values), strict=True)
    ]


def _tick_size(axis: Axis) -> float:
    return AXIS_SIZE if axis.texts is None else AXIS_SIZE - 1


def _symbol(symbol: parts.Symbol, x: float, y: float, size: float) -> list[Point]:
    """Return a marker's outline."""
    if symbol in ("up", "down"):
        tip = size / 2 if symbol == "down" else -size / 2
        return [(x, y + tip), (x - size / 2, y - tip), (x + size / 2, y - tip)]
    outline = []
    for corner, relative_radius in enumerate(RADII[symbol]):
        if relative_radius:
            radius = relative_radius * size / 2
            angle = math.tau * corner / len(RADII[symbol])
            outline.append((x + radius * math.sin(angle), y - radius * math.cos(angle)))
    return outline


def _sample(key: Key, x: float, y: float) -> Shape:
    """Return the shape that stands before a key's name in the legend."""
    end = x + parts.KEY_WIDTH * KEY_SIZE
    if key.symbol == "line":
        return polyline([(x, y), (end, y)], key.look)
    if key.symbol == "box":
        return Shape(corners(x, end, y - CENTRE * KEY_SIZE, y + CENTRE * KEY_SIZE), key.look)
    return Shape(_symbol(key.symbol, (x + end) / 2, y, parts.KEY_MARKERS.get(key.symbol, 6)), key.look)


def _shapes(shapes: Iterable[Shape]) -> Iterator[str]:
    """Yield the shapes' elements. Neighbours with the same look share a group that has it."""
    for look, alike in groupby(shapes, lambda shape: shape.look):
        yield f"<g {_attributes(look)}>"
        for shape in alike:
            if shape.details:
                details = "\n".join(map(_escaped, shape.details.split("\n")))
                yield f'<g class="detail"><title>{details}</title>{_path(shape)}</g>'
            else:
                yield _path(shape)
            if look.hatched:
                diagonals = "".join(_hatching(shape.points))
                yield f'<path d="{diagonals}" stroke-width="{HATCH_WIDTH}" pointer-events="none"/>'
        yield "</g>"


def _attributes(look: Look) -> str:
    attributes = f'fill="{look.fill}" stroke="{look.stroke}" stroke-width="{look.width:g}"'
    if look.opacity < 1:
        attributes += f' fill-opacity="{look.opacity:g}"'
    if look.dashes:
        lengths = " ".join(f"{dash * look.width:g}" for dash in look.dashes)
        attributes += f' stroke-dasharray="{lengths}"'
    return attributes


def _hatching(points: Sequence[Point]) -> Iterator[str]:
    """Yield the parts inside a rectangle of the diagonals on which x + y is a multiple of `HATCH`."""
    xs, ys = zip(*points, strict=True)
    left, right, top, bottom = min(xs), max(xs), min(ys), max(ys)
    for total in range(math.ceil((left + top) / HATCH) * HATCH, math.ceil(right + bottom), HATCH):
        start, end = max(left, total - bottom), min(right, total - top)
        yield f"M{start:.2f} {total - start:.2f}L{end:.2f} {total - end:.2f}"


def _path(shape: Shape) -> str:
    points = (f"{x:.2f} {y:.2f}" for x, y in shape.points)
    steps = [command + " ".join(islice(points, POINTS_OF[command])) for command in shape.commands]
    return f'<path d="{"".join(steps)}"/>'


def _text(text: str, x: float, y: float, size: float, colour: str = INK, bold: bool = False, anchor: str = "") -> str:
    """Return a text element, centred unless `anchor` says otherwise. An empty text gives none."""
    if not text:
        return ""
    attributes = f'x="{x:.2f}" y="{y:.2f}" font-size="{size:g}" fill="{colour}"'
    if bold:
        attributes += ' font-weight="bold"'
    if anchor:
        attributes += f' text-anchor="{anchor}"'
    return f"<text {attributes}>{_escaped(text)}</text>"


def _escaped(text: str) -> str:
    return str(escape(printable(text)))
