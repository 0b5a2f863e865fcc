"""A chart as plain shapes and text. Places are in the units of its axes, and widths of lines and type in points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from salbsd.report.palette import INK
from salbsd.report.plots.labels import Label, width_of
from salbsd.report.text import number

Point = tuple[float, float]
Symbol = Literal["dot", "star", "cross", "up", "down"]
DASHED, DOTTED = (3.7, 1.6), (1, 1.65)
LARGEST = 80  # inches, for either side of a chart
NOISE = 1e-9  # what rounding may add to or take from a tick's value, as a share of the step
KEY_MARKERS = {"star": 13}  # the size of a marker in the legend, if not 6
AXIS_SIZE, KEY_SIZE = 9, 8.5  # of the type on the axes and in the legend
KEY_WIDTH, KEY_GAP, KEY_SPACING = 1.4, 0.5, 1.5  # a key's sample, and the room after it and after its name, in KEY_SIZE


class Look(NamedTuple):
    """How a shape is filled and outlined.

    Colours are `#rrggbb`, or "none". Dashes are in multiples of the width, and the opacity is the fill's.
    """

    fill: str = "none"
    stroke: str = "none"
    width: float = 0
    dashes: tuple[float, ...] = ()
    opacity: float = 1
    hatched: bool = False  # only for upright rectangles


class Shape(NamedTuple):
    """A polygon; or a path, whose `steps` are SVG's commands L, Q, C and Z from the first point on.

    An SVG shows the details when the pointer is over the shape.
    """

    points: Sequence[Point]
    look: Look
    details: str = ""
    steps: str = ""

    @property
    def commands(self) -> str:
        """All of the path's commands, from the first M on."""
        return "M" + (self.steps or "L" * (len(self.points) - 1) + "Z")


class Shapes(NamedTuple):
    """Shapes of one kind: all or none are hatched, and all or none have details."""

    shapes: Sequence[Shape]
    name: str = ""


class Curve(NamedTuple):
    """A line through points. A stepped one keeps each value until the next. It starts at the first that is not NaN."""

    points: Sequence[Point]
    look: Look
    name: str = ""
    stepped: bool = False


class ReferenceLine(NamedTuple):
    """A line across the whole chart, at a value of one axis."""

    axis: Literal["x", "y"]
    value: float
    look: Look
    name: str = ""


class Markers(NamedTuple):
    """A symbol at each of some points, perhaps each with its details."""

    points: Sequence[Point]
    look: Look
    symbol: Symbol = "dot"
    size: float = 6
    name: str = ""
    details: Sequence[str] = ()


class Note(NamedTuple):
    """A line of text that starts `rise` points above a place."""

    place: Point
    text: str
    size: float
    colour: str = INK
    bold: bool = False
    rise: float = 0


class Labels(NamedTuple):
    """Labels in boxes, each drawn as far as its box holds it. With `whole`, a name is drawn whole or not at all.

    With `below`, the labels stand between the ticks and the name of the x axis, and y is inches down from the ticks.
    """

    labels: Sequence[Label]
    size: float = 8
    whole: bool = False
    bold: bool = False
    below: bool = False


class Key(NamedTuple):
    """An entry of the legend."""

    name: str
    look: Look
    symbol: Literal["box", "line"] | Symbol = "box"


class Axis(NamedTuple):
    """An axis, from left to right or from bottom to top.

    Without `ticks`, it has round ones that make at most `bins` steps.
    """

    start: float
    end: float
    name: str = ""
    ticks: Sequence[float] | None = None
    texts: Sequence[str] | None = None  # for the ticks, in type that is one point smaller
    bins: int = 8
    integer: bool = False
    log: bool = False
    grid: bool = False


Mark = Shapes | Curve | ReferenceLine | Markers | Note | Labels


@dataclass
class Chart:
    """A whole chart, which either back end can draw.

    Its size is in inches, with the legend and the axes. Later marks lie on earlier ones, and text on them all.
    """

    width: float
    height: float
    x: Axis
    y: Axis
    marks: list[Mark] = field(default_factory=list)
    legend: list[Key] = field(default_factory=list)
    bare: bool = False  # a picture, without axes
    equal: bool = False  # both axes have one scale

    @property
    def below(self) -> float:
        """The inches that labels take under the ticks."""
        rows = (mark.labels for mark in self.marks if isinstance(mark, Labels) and mark.below)
        return max((label.y + label.height / 2 for labels in rows for label in labels), default=0)


def key_of(mark: Curve | ReferenceLine | Markers) -> Key:
    """Return the legend's entry for a named mark."""
    return Key(mark.name, mark.look, mark.symbol if isinstance(mark, Markers) else "line")


def remark_keys(remark: str) -> list[Key]:
    """Return a legend's entry that is only a text, or none for an empty one."""
    return [Key(remark, Look())] if remark else []


def corners(left: float, right: float, low: float, high: float) -> list[Point]:
    """Return the outline of an upright rectangle."""
    return [(left, low), (right, low), (right, high), (left, high)]


def polyline(points: Sequence[Point], look: Look) -> Shape:
    """Return an open path through the points."""
    return Shape(points, look, steps="L" * (len(points) - 1))


def stairs(points: Sequence[Point]) -> list[Point]:
    """Return the corners of a line that keeps each value until the next."""
    steps: list[Point] = []
    for index, (x, y) in enumerate(points):
        next_x, _ = points[min(index + 1, len(points) - 1)]
        steps += [(x, y), (next_x, y)]
    return steps


def round_ticks(low: float, high: float, bins: int, integer: bool = False) -> list[float]:
    """Return ticks between two values, 1, 2 or 5 times a power of ten apart, and as close as the bins allow."""
    least_step = max((high - low) / bins, 1 if integer else 0)
    if not least_step > 0:
        return [low]
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least_step * (1 - NOISE))
    first = math.ceil(low / step - NOISE)
    last = math.floor(high / step + NOISE)
    return [multiple * step for multiple in range(first, last + 1)]


def tick_text(value: float) -> str:
    """Format a tick's value, with neither exponent nor offset."""
    return number(float(f"{value:.12g}"))


def legend_columns(names: Sequence[str], room: float) -> list[tuple[list[int], float]]:
    """Return the keys in each column of a legend, and its width, for the fewest rows that fit so many points."""
    widths = [(KEY_WIDTH + KEY_GAP + width_of(name) + KEY_SPACING) * KEY_SIZE for name in names]
    columns: list[tuple[list[int], float]] = []
    for n_rows in range(1, len(names) + 1):
        keys_by_column = _fill_columns(len(names), math.ceil(len(names) / n_rows))
        columns = [(keys, max(widths[key] for key in keys)) for keys in keys_by_column]
        if sum(width for _, width in columns) - KEY_SPACING * KEY_SIZE <= room:
            break
    return columns


def _fill_columns(n_keys: int, n_columns: int) -> list[list[int]]:
    """Share the keys among columns as matplotlib does: in order, with one more in each of the first columns."""
    size, n_longer = divmod(n_keys, n_columns)
    columns = []
    first = 0
    for column in range(n_columns):
        end = first + size + 1 if column < n_longer else first + size
        columns.append(list(range(first, end)))
        first = end
    return columns
