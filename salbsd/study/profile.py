"""The performance profile of Dolan and Moré."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import cycle
from statistics import fmean
from typing import TYPE_CHECKING

import numpy as np

from salbsd.io.files import PathLike, as_path
from salbsd.model import InputError
from salbsd.model.phrases import counted
from salbsd.report.palette import METHODS
from salbsd.study.results import Results, Row, Scores

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DASHES = ("-", "--", "-.", (0, (1, 1)))


def profile_ratios(results: Iterable[Row], measure: str = "value") -> dict[str, list[float]]:
    """Return each method's cost on each instance over the least of any method. It is infinite without a balance.

    Only the instances that every method was run on count, each with equally many seeds of every method. `measure` is
    as in `plot_profile`.
    """
    if measure not in ("value", "seconds"):
        raise InputError(f"measure must be 'value' or 'seconds', not {measure!r}")
    scores = Scores.of(results)
    scores = scores.like_for_like(list(scores.runs)) if scores.runs else scores
    ratios: dict[str, list[float]] = {method: [] for method in scores.runs}
    for name in scores.instances:
        costs = {method: _cost(runs[name], measure) for method, runs in scores.runs.items()}
        least = min(costs.values())
        if least < math.inf:
            for method, own in costs.items():
                ratios[method].append(own / least)
    return ratios


def _cost(runs: list[Row], measure: str) -> float:
    """Return the best value, or the mean seconds, of those runs that have a balance. It is never 0."""
    costs = [max(getattr(row, measure), 1e-9) for row in runs if row.value is not None]
    if not costs:
        return math.inf
    return min(costs) if measure == "value" else fmean(costs)


def plot_profile(results: Iterable[Row], measure: str = "value", ax: Axes | None = None) -> Axes:
    """Plot for each method the share of instances on which it is within a factor of the best method.

    Parameters
    ----------
    results
        The rows of a study.
    measure
        "value" compares the stations (or cycle times) of the best seed, and "seconds" the mean time of a run.
    ax
        Where to draw. By default a new figure.
    """
    from salbsd.report.plots.figures.style import add_legend, axes_or_new, dress  # first: see its package

    # isort: split
    from matplotlib.ticker import FormatStrFormatter, NullFormatter, PercentFormatter

    results = list(results) if isinstance(results, Iterable) else results
    ratios = profile_ratios(results, measure)
    count = max(map(len, ratios.values()), default=0)  # of the instances, which is the same for all methods
    if not count:
        raise InputError("a profile needs an instance that all methods were run on, and that one of them solved")
    largest = max(ratio for values in ratios.values() for ratio in values if ratio < math.inf)
    end = max(largest**1.05, 1.05 if measure == "value" else 2)

    ax = axes_or_new(ax, 7, 4.2)
    handles: list = []
    for (method, values), colour, dashes in zip(ratios.items(), cycle(METHODS), cycle(DASHES)):
        steps = np.unique([1, end, *filter(math.isfinite, values)])
        shares = np.searchsorted(np.sort(values), steps, side="right") / count
        handles += ax.step(steps, shares, where="post", label=method, color=colour, ls=dashes, lw=1.8, clip_on=False)
        ax.scatter(1, shares[0], s=25, color=colour, clip_on=False, zorder=3)
    what = "Seconds" if measure == "seconds" else _value_name(results)
    dress(ax, f"{what}, as a multiple of the best method's", f"Share of {counted(count, 'instance')}")
    if measure == "seconds":
        ax.set_xscale("log", base=2)
        ax.xaxis.set_minor_formatter(NullFormatter())
    ax.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlim=(1, end), ylim=(0, 1.02))
    add_legend(ax, handles)
    return ax


def _value_name(results: Iterable[Row]) -> str:
    """Return what the runs minimised, as the axis calls it."""
    objectives = {row.objective for row in results}
    if "cycle_time" in objectives:
        return "Cycle time"
    if "workers" in objectives:
        return "Workers"
    return "Stations"


def check_profile_path(path: PathLike) -> None:
    """Raise `InputError` unless the path names a format that a profile can be saved in."""
    if as_path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a profile is saved as .png, .svg or .pdf")


def save_profile(results: Results, path: PathLike) -> list[str]:
    """Write the profiles of the values and of the seconds, one above the other. Return warnings for the user."""
    from salbsd.report.plots.figures.images import house_style, save_figure
    from salbsd.report.plots.figures.style import new_figure

    check_profile_path(path)
    with house_style():
        figure = new_figure(8, 7)
        upper, lower = figure.subplots(2)
        plot_profile(results, "value", upper)
        plot_profile(results, "seconds", lower)
        lower.get_legend().remove()
        return save_figure(figure, path)
