"""The look that all plots share."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from salbsd.report.palette import INK, MUTED, RULE
from salbsd.report.plots import chart
from salbsd.report.plots.labels import shorten, width_of


def new_figure(width: float, height: float) -> Figure:
    """Make a figure that pyplot does not know of, so that it needs no display and is freed like any object."""
    return Figure((width, height), layout="constrained", facecolor="white")


def axes_or_new(ax: Axes | None, width: float, height: float) -> Axes:
    """Return the given axes, or else those of a new pyplot figure of so many inches."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    try:
        return pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()
    except ImportError:  # the chosen backend cannot be loaded here, but the figure can still be saved
        return new_figure(width, height).add_subplot()


def inches_of(ax: Axes) -> float:
    """Return the axes' width in inches."""
    return ax.get_window_extent().width / ax.figure.dpi


def dress(ax: Axes, x_label: str, y_label: str) -> None:
    """Name the axes, and make them quiet so that the data stands out."""
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.spines["bottom"].set_color(MUTED)
    ax.tick_params(which="both", length=0, pad=5, labelsize=chart.AXIS_SIZE, labelcolor=INK)
    ax.set_xlabel(x_label, color=MUTED, fontsize=chart.AXIS_SIZE, parse_math=False)
    ax.set_ylabel(y_label, color=MUTED, fontsize=chart.AXIS_SIZE, parse_math=False)
    ax.set_axisbelow(True)
    ax.grid(axis="y", color=RULE, linewidth=0.6)


def plain_numbers() -> FuncFormatter:
    """Return a formatter of tick labels with neither exponent nor offset."""
    return FuncFormatter(lambda value, _: chart.tick_text(value))


def add_legend(ax: Axes, handles: list[Artist]) -> None:
    """Add a legend above the plot, in as many rows as the width calls for."""
    columns = chart.legend_columns([str(handle.get_label()) for handle in handles], 72 * inches_of(ax))
    legend = ax.legend(
        handles=handles,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=len(columns),
        frameon=False,
        fontsize=chart.KEY_SIZE,
        labelcolor=INK,
        borderpad=0,
        borderaxespad=0.5,
        handlelength=chart.KEY_WIDTH,
        handletextpad=chart.KEY_GAP,
        columnspacing=chart.KEY_SPACING,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def add_title(figure: Figure, title: str) -> None:
    """Add a heading at the top left, in smaller type or cut short where the figure is narrow."""
    room = figure.get_figwidth() * 72 * 0.85  # bold type is wider than what `width_of` measures
    size = max(8.0, min(12.0, room / width_of(title)))
    left = 0.1 / figure.get_figwidth()
    heading = figure.suptitle(shorten(title, room / size + 0.01), x=left, ha="left", fontsize=size, color=INK)
    heading.set(fontweight="bold", parse_math=False)
    figure.set_layout_engine("constrained", h_pad=0.1, w_pad=0.1)


def set_details(collection: Artist, details: list[str]) -> None:
    """Give each shape of a collection the text that an SVG shows when the pointer is over it."""
    vars(collection)["salbsd_details"] = details


def get_details(artist: Artist) -> list[str]:
    """Return what `set_details` gave an artist, if anything."""
    return vars(artist).get("salbsd_details", [])
