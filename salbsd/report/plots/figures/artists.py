"""A chart as matplotlib's artists."""

from collections.abc import Iterable, Sequence
from typing import Any, cast

from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, NullFormatter
from matplotlib.transforms import Affine2D, ScaledTranslation, blended_transform_factory

from salbsd.report.palette import RULE
from salbsd.report.plots import chart as parts
from salbsd.report.plots.chart import Axis, Chart, Key, Look
from salbsd.report.plots.figures import style
from salbsd.report.plots.figures.fonts import families_for
from salbsd.report.plots.labels import Label, fitted_lines

MARKERS = {"dot": "o", "star": "*", "cross": "X", "up": "^", "down": "v"}
CODES = {"M": [Path.MOVETO], "L": [Path.LINETO], "Q": [Path.CURVE3] * 2, "C": [Path.CURVE4] * 3, "Z": [Path.CLOSEPOLY]}
TICKS = 0.22  # inches under the x axis


def draw(chart: Chart, ax: Axes | None = None) -> Axes:
    """Draw a chart on these axes, or on a new pyplot figure of the chart's size."""
    ax = style.axes_or_new(ax, chart.width, min(chart.height, parts.LARGEST))
    for place, mark in enumerate(chart.marks):
        _draw_mark(ax, mark, 1 + place / len(chart.marks))
    if chart.bare:
        ax.set_axis_off()
    else:
        style.dress(ax, chart.x.name, chart.y.name)
        _set_ticks(ax, "x", chart.x)
        _set_ticks(ax, "y", chart.y)
        ax.xaxis.labelpad += 72 * chart.below
    ax.set(xlim=(chart.x.start, chart.x.end), ylim=(chart.y.start, chart.y.end))
    if chart.equal:
        ax.set_aspect("equal")
    if chart.legend:
        style.add_legend(ax, list(map(_handle, chart.legend)))
    return ax


def figure_of(*charts: Chart, side_by_side: bool = False) -> Figure:
    """Draw charts of one size on a figure of their own, with room for a title."""
    rows, columns = (1, len(charts)) if side_by_side else (len(charts), 1)
    figure = style.new_figure(columns * charts[0].width, rows * charts[0].height + 0.3)
    for place, chart in enumerate(charts, 1):
        draw(chart, figure.add_subplot(rows, columns, place))
    return figure


def _draw_mark(ax: Axes, mark: parts.Mark, zorder: float) -> None:
    match mark:
        case parts.Shapes(shapes, name) if shapes:
            ax.add_collection(_collection(shapes, name, zorder))
        case parts.Curve(points, look, name, stepped):
            drawn = "steps-post" if stepped else "default"
            ax.plot(*zip(*points, strict=True), drawstyle=drawn, label=name, zorder=zorder, **_pen(look))
        case parts.ReferenceLine(axis, value, look, name):
            draw_line = ax.axvline if axis == "x" else ax.axhline
            draw_line(value, label=name, zorder=zorder, **_pen(look))
        case parts.Markers(points, look, symbol, size, name, details) if points:
            x, y = zip(*points, strict=True)
            dots = ax.scatter(x, y, size**2, look.fill, marker=MARKERS[symbol], edgecolors=look.stroke, zorder=3)
            dots.set(linewidth=look.width, label=name, clip_on=False)
            style.set_details(dots, list(details))
        case parts.Note(place, text, size, colour, bold, rise):
            note = ax.annotate(text, place, (0, rise), textcoords="offset points", parse_math=False)
            note.set(fontsize=size, color=colour, fontweight="bold" if bold else "normal", in_layout=False)
        case parts.Labels(labels, size, whole, bold, below):
            artist = FittedLabels(labels, size, whole, bold)
            if below:  # x is in the data's units, and y in inches down from the ticks
                inches = Affine2D().scale(1, -1).translate(0, -TICKS) + ax.figure.dpi_scale_trans
                under = inches + ScaledTranslation(0, 0, cast(Affine2D, ax.transAxes))
                artist.set_transform(blended_transform_factory(ax.transData, under))
            ax.add_artist(artist)


def _collection(shapes: Sequence[parts.Shape], name: str, zorder: float) -> PolyCollection:
    """Return shapes of one kind as one artist, which draws far faster than an artist for each."""
    outlines: list[Any] = []
    codes: list[Any] = []
    for shape in shapes:
        is_closed = "Z" in shape.commands  # matplotlib wants a point for that command too
        outlines.append([*shape.points, shape.points[0]] if is_closed else shape.points)
        codes.append([code for command in shape.commands for code in CODES[command]])
    looks = [shape.look for shape in shapes]
    collection = PolyCollection([], label=name, zorder=zorder, hatch=_hatch(looks[0]))
    collection.set_verts_and_codes(outlines, codes)
    collection.set(facecolor=list(map(_face, looks)), edgecolor=[look.stroke for look in looks])
    collection.set(linewidth=[look.width for look in looks], linestyle=list(map(_dashes, looks)))
    style.set_details(collection, [shape.details for shape in shapes if shape.details])
    return collection


def _set_ticks(ax: Axes, name: str, axis: Axis) -> None:
    drawn = ax.xaxis if name == "x" else ax.yaxis
    if axis.log:
        ax.set(**{f"{name}scale": "log"})
        drawn.set_minor_formatter(NullFormatter())
    else:
        drawn.set_major_locator(MaxNLocator(axis.bins, integer=axis.integer, min_n_ticks=1, steps=[1, 2, 5, 10]))
    drawn.set_major_formatter(style.plain_numbers())
    if axis.texts is not None:
        drawn.set_ticks(axis.ticks or [], axis.texts, fontsize=parts.AXIS_SIZE - 1, parse_math=False)
    elif axis.ticks is not None:
        drawn.set_ticks(axis.ticks)
    drawn.grid(color=RULE, linewidth=0.6)
    drawn.grid(axis.grid)


def _handle(key: Key) -> Artist:
    """Return the artist that stands for a key in the legend."""
    look = key.look
    if key.symbol == "box":
        return Patch(label=key.name, facecolor=_face(look), edgecolor=look.stroke, lw=look.width, hatch=_hatch(look))
    if key.symbol == "line":
        return Line2D([], [], label=key.name, **_pen(look))
    marker = Line2D([], [], label=key.name, linestyle="none", marker=MARKERS[key.symbol])
    marker.set(ms=parts.KEY_MARKERS.get(key.symbol, 6), mfc=look.fill, mec=look.stroke, mew=look.width)
    return marker


def _face(look: Look) -> tuple[float, float, float, float]:
    return to_rgba(look.fill, look.opacity)


def _hatch(look: Look) -> str | None:
    return "////" if look.hatched else None


def _dashes(look: Look) -> Any:
    return (0, look.dashes) if look.dashes else "solid"


def _pen(look: Look) -> dict[str, Any]:
    return {"color": look.stroke, "linewidth": look.width, "linestyle": _dashes(look)}


class FittedLabels(Artist):
    """An artist that draws as much of each label as its box holds. It fits them as it draws, to suit any zoom."""

    zorder = 4

    def __init__(self, labels: Iterable[Label], size: float = 8, whole: bool = False, bold: bool = False) -> None:
        super().__init__()
        self.labels = list(labels)
        self.size = size
        self.whole = whole
        self.bold = bold
        self.set_in_layout(False)

    def characters(self) -> set[str]:
        """Return all the characters that the labels may need a font for."""
        return {character for label in self.labels for character in label.name + label.description}

    def draw(self, renderer: RendererBase) -> None:
        """Draw the labels whose centres are in view."""
        if not self.get_visible() or self.axes is None:
            return
        point: Any = renderer.points_to_pixels(1)
        text = Text(ha="center", va="baseline", parse_math=False, usetex=False, family=families_for(self.characters()))
        text.set_fontweight("bold" if self.bold else "normal")
        text.set_figure(self.axes.figure)
        to_pixels, box = self.get_transform().transform, self.axes.bbox
        is_below_axes = self.get_transform() is not self.axes.transData
        for label in self.labels:
            centre, corner = to_pixels([(label.x, label.y), (label.x + label.width, label.y + label.height)])
            is_in_view = box.containsx(centre[0]) if is_below_axes else box.contains(*centre)
            if not is_in_view:
                continue
            width, height = abs(corner - centre) / point
            for line, size, rise in fitted_lines(label, width, height, self.size, self.whole):
                text.set_fontsize(size)
                text.set_color(label.colour)
                text.set_position((centre[0], centre[1] + rise * point))
                text.set_text(line)
                _draw_line(text, renderer)


def _draw_line(text: Text, renderer: RendererBase) -> None:
    """Draw a line of text. An SVG's viewer centres it, which spares the measuring that is most of the cost."""
    svg = getattr(renderer, "_renderer", renderer)  # a figure wraps its renderer
    if not isinstance(svg, RendererSVG) or rcParams["svg.fonttype"] != "none":
        return text.draw(renderer)
    pen, (x, y) = svg.new_gc(), text.get_position()
    pen.set_foreground(text.get_color())
    svg.draw_text(pen, x, svg.height - y, text.get_text(), text.get_fontproperties(), 0, mtext=text)
