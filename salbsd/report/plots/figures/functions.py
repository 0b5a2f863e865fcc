"""The public plot functions, and the figures of image files."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from salbsd.estimator import Estimator
from salbsd.model import Instance, Result, Solution, Sweep
from salbsd.report.balance import BalanceReport
from salbsd.report.changes import Changes
from salbsd.report.colouring import PLAIN, ChartStyle
from salbsd.report.move_curve import curve_of
from salbsd.report.plots import curves, layouts, yamazumi
from salbsd.report.plots.blocks import Changed, check_stations
from salbsd.report.plots.figures.artists import draw, figure_of
from salbsd.report.plots.figures.overlay import draw_convergence
from salbsd.report.plots.figures.style import inches_of
from salbsd.report.plots.precedence import Diagram, precedence_chart
from salbsd.report.plots.two_sided import SidesPicture
from salbsd.report.plots.u_line import UPicture
from salbsd.report.tradeoff import TradeOff

Searches = Result | Estimator | Iterable[Result | Estimator]


def plot_yamazumi(
    balance: Solution | Result | Estimator,
    ax: Axes | None = None,
    *,
    stations: range | None = None,
    colour_by: str | None = None,
    model: str | None = None,
) -> Axes:
    """Draw a stacked bar for each station: its tasks and setups in order, under the cycle time.

    With several models the bar is the mean, and each model's load stands beside it. Parallel workers divide their
    station's bar, and a two-sided station has one for each worker. After `rebalance`, the tasks that have moved or are
    new are marked.

    Parameters
    ----------
    balance
        A solution, valid or not; or a result or fitted estimator that has one.
    ax
        Where to draw. By default on a new pyplot figure of a suitable size.
    stations
        A range of the stations, numbered from 0, to draw a long line in parts. By default all.
    colour_by
        The heading of any of the line's columns; or "tool", "model", "value class" or "moved". The last needs the
        result of a rebalancing.
    model
        The model whose tasks to stack, in place of the mean.

    Returns
    -------
    matplotlib.axes.Axes
    """
    report = replace(BalanceReport.of(balance), colour_by=colour_by, model=model)
    solution = report.balance
    width = None if ax is None else inches_of(ax) + yamazumi.MARGIN
    chart = yamazumi.yamazumi_chart(solution, check_stations(stations, solution), width, report.marks(), report.style)
    return draw(chart, ax)


def plot_precedence(balance: Solution | Result | Estimator | Instance, ax: Axes | None = None) -> Axes:
    """Draw the precedence diagram, with each task in its station's colour and marked with its station's number.

    Arcs that other arcs imply are left out. Arcs that the balance breaks are thick and red, and restricted tasks have
    a dark outline.

    Parameters
    ----------
    balance
        A solution, a result or a fitted estimator; or an instance, for the diagram without stations.
    ax
        Where to draw. By default on a new pyplot figure of a suitable size.

    Returns
    -------
    matplotlib.axes.Axes
    """
    width = 12 if ax is None else 1.3 * inches_of(ax)
    if isinstance(balance, Instance):
        return draw(Diagram(balance, None, width).chart(), ax)
    return draw(precedence_chart(BalanceReport.of(balance).balance, width), ax)


def plot_u_line(
    balance: Solution | Result | Estimator, ax: Axes | None = None, *, stations: range | None = None
) -> Axes:
    """Draw a U-line from above, with each worker's round: entrance leg, crossing, exit leg and way back.

    Parameters
    ----------
    balance
        A solution of a U-line, valid or not; or a result or fitted estimator that has one.
    ax
        Where to draw. By default on a new pyplot figure of a suitable size.
    stations
        A range of the stations, numbered from 0, to draw a long line in parts. By default all.

    Returns
    -------
    matplotlib.axes.Axes
    """
    report = BalanceReport.of(balance)
    picture = UPicture(report.balance, report.marks())
    return draw(picture.chart(check_stations(stations, report.balance)), ax)


def plot_two_sided(
    balance: Solution | Result | Estimator,
    ax: Axes | None = None,
    *,
    stations: range | None = None,
    model: str | None = None,
) -> Axes:
    """Draw both workers of each station on one time axis, with an arrow to each task from the one that it waits for.

    Parameters
    ----------
    balance
        A solution of a two-sided line, valid or not; or a result or fitted estimator that has one.
    ax
        Where to draw. By default on a new pyplot figure of a suitable size.
    stations
        A range of the stations, numbered from 0, to draw a long line in parts. By default all.
    model
        The model to draw. By default each of up to three models; of more, the one that takes longest in each station.

    Returns
    -------
    matplotlib.axes.Axes
    """
    report = BalanceReport.of(balance)
    picture = SidesPicture(report.balance, model, report.marks())
    return draw(picture.chart(check_stations(stations, report.balance)), ax)


def plot_convergence(
    result: Searches | Mapping[str, Searches],
    ax: Axes | None = None,
    *,
    by: Literal["time", "iteration"] = "time",
    label: str | None = None,
) -> Axes:
    """Draw how the best balance and the lower bound moved during a search, or during several.

    Several runs of a method show as their median, in a band from the best run to the worst. Searches that the axes
    show already are drawn again with the new ones, to one scale.

    Parameters
    ----------
    result
        A result or a fitted estimator; a list of them, such as one for each seed; or {name: either}.
    ax
        Where to draw. By default on a new pyplot figure.
    by
        What runs along the horizontal axis. Iterations suit `GDGA` and `HybridDEPSO`. Estimators whose
        populations differ in size are compared by their evaluations instead.
    label
        The name in the legend. By default it is the estimator's.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return draw_convergence(result, ax, by, label)


def plot_sweep(sweep: Sweep, ax: Axes | None = None) -> Axes:
    """Draw the shortest cycle time for each number of stations or workers, with its efficiency and output an hour.

    A star marks the most efficient point. A hollow point is not proven, and a whisker reaches down to its bound. In a
    sweep over moves, the star marks where more moves stop paying.

    Parameters
    ----------
    sweep
        What `salbsd.sweep` returned.
    ax
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return draw(curves.sweep_chart(curve_of(sweep), 9), ax)


def yamazumi_figure(solution: Solution, style: ChartStyle = PLAIN) -> Figure:
    """Draw the whole line on one figure, in several rows if it is long."""
    return figure_of(*yamazumi.yamazumi_rows(solution, style))


def before_and_after_figure(changes: Changes, style: ChartStyle = PLAIN) -> Figure:
    """Draw both balances of a rebalancing on one figure."""
    return figure_of(*yamazumi.before_and_after_rows(changes, style))


def yamazumi_strips(solution: Solution, width: float, beside: Iterable[Solution] = ()) -> Iterator[Figure]:
    """Draw a figure for each row of stations, as on the page."""
    return map(figure_of, yamazumi.yamazumi_charts(solution, width, beside))


def layout_figure(solution: Solution, changed: Changed = None) -> Figure:
    """Draw the whole of a U-line or a two-sided line on one figure."""
    return figure_of(*layouts.layout_columns(solution, changed), side_by_side=True)


def precedence_figure(solution: Solution, page_width: float = 14) -> Figure:
    """Draw a balance's precedence diagram on a figure of its own."""
    return figure_of(precedence_chart(solution, page_width))


def convergence_figure(result: Result, width: float = 8) -> Figure:
    """Draw a search's convergence on a figure of its own."""
    return figure_of(curves.convergence_chart(result, width))


def sweep_figure(curve: TradeOff, width: float = 10) -> Figure:
    """Draw a sweep's curve on a figure of its own."""
    return figure_of(curves.sweep_chart(curve, width))
