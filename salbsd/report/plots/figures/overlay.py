"""The convergence of several searches on one pair of axes: each method's median, and the band of its runs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import cycle
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from salbsd.model import InputError, Instance, Objective, Progress, Result
from salbsd.report import palette
from salbsd.report.balance import BalanceReport
from salbsd.report.plots import curves
from salbsd.report.plots.figures import style
from salbsd.report.plots.figures.artists import draw

By = Literal["time", "iteration"]
Values = NDArray[np.float64]
DASHES = ("-", "--", "-.")


class Run(NamedTuple):
    """One search. Only an estimator with a population has its size."""

    result: Result
    line: Instance
    population_size: int | None


class Method(NamedTuple):
    """The runs of one method on one line."""

    name: str
    runs: list[Run]


@dataclass
class Drawn:
    """What earlier calls drew on some axes, so that a later one can draw it all again to one scale."""

    by: By
    methods: list[Method] = field(default_factory=list)
    artists: list[Artist] = field(default_factory=list)


def draw_convergence(given: Any, ax: Axes | None, by: By, label: str | None) -> Axes:
    """Draw searches, together with those that the axes show already."""
    if by not in ("time", "iteration"):
        raise InputError(f"by must be 'time' or 'iteration', not {by!r}")
    earlier = vars(ax).get("salbsd_convergence") if ax is not None else None
    if earlier is None or any(artist.axes is not ax for artist in earlier.artists):  # new axes, or cleared ones
        earlier = Drawn(by)
    if earlier.by != by:
        raise InputError(f"these axes show a convergence by {earlier.by}, so they cannot show one by {by} too")
    methods = [*earlier.methods, *_methods_of(given, label, len(earlier.methods))]
    if len({run.result.objective for method in methods for run in method.runs}) > 1:
        raise InputError("these searches minimised different things, so they cannot share an axis")

    ax = style.axes_or_new(ax, 8, 3.4)
    for artist in earlier.artists:
        artist.remove()
    others = {*ax.lines, *ax.collections}
    if len(methods) == 1 and len(methods[0].runs) == 1 and label is None:
        draw(curves.convergence_chart(methods[0].runs[0].result, by=by), ax)
    else:
        _draw_methods(ax, methods, by)
    artists: list[Artist] = [artist for artist in (*ax.lines, *ax.collections) if artist not in others]
    vars(ax)["salbsd_convergence"] = Drawn(by, methods, artists)
    return ax


def _methods_of(given: Any, label: str | None, n_earlier: int) -> list[Method]:
    """List the methods in a search, a list of searches, or {name: either}. A list is grouped by estimator."""
    groups: dict[str, list[Any]] = {}
    if isinstance(given, Mapping):
        groups = {str(name): _listed(searches) for name, searches in given.items()}
    else:
        for search in _listed(given):
            groups.setdefault(label or _name_of(search) or f"Search {n_earlier + 1}", []).append(search)
    if not groups or not all(groups.values()):
        raise InputError("there is no search to plot")
    methods = [Method(name, list(map(_run_of, searches))) for name, searches in groups.items()]
    for name, runs in methods:
        if any(run.line != runs[0].line for run in runs):
            raise InputError(f"the runs of {name} are on different lines, so they have no median")
    return methods


def _listed(searches: Any) -> list[Any]:
    return list(searches) if isinstance(searches, Iterable) else [searches]


def _name_of(search: Any) -> str:
    """Return an estimator's class and parameters without its seed. A bare result has no name."""
    if not hasattr(search, "get_params"):
        return ""
    unseeded = {key: value for key, value in search.get_params(deep=False).items() if key != "random_state"}
    return repr(type(search)(**unseeded)).removesuffix("()")


def _run_of(search: Any) -> Run:
    report = BalanceReport.of(search)
    curves.CONVERGENCE.check(report.features)
    result = report.outcome
    size = getattr(search, "population_size", None)
    if size and hasattr(search, "n_evaluations_"):  # its history ends at the last improvement, but it searched on
        end = Progress(result.elapsed, result.value, result.lower_bound, search.n_evaluations_ // size)
        result = replace(result, history=(*result.history, end))
    return Run(result, report.balance.instance, size)


def _draw_methods(ax: Axes, methods: list[Method], by: By) -> None:
    """Draw each method's median and band, on axes that hold every run whole."""
    runs = [run for method in methods for run in method.runs]
    sizes = {run.population_size for run in runs}
    # An iteration of a larger population is more work, so such runs are compared by their evaluations.
    by_evaluations = by == "iteration" and len(sizes) > 1 and None not in sizes
    traces = [[_trace(run, by, by_evaluations) for run in method.runs] for method in methods]
    start = min(places[0] for of_method in traces for places, _ in of_method)
    end = max(places[-1] for of_method in traces for places, _ in of_method)

    handles: list[Artist] = []
    for method, of_method, colour, dashes in zip(methods, traces, cycle(palette.METHODS), cycle(DASHES)):
        places, values = _on_one_grid(of_method)
        name = method.name
        if len(values) > 1:
            name += f": median and range of {len(values)} runs"
            ax.fill_between(places, values.min(0), values.max(0), step="post", color=colour, alpha=0.18, linewidth=0)
        median = np.median(values, axis=0)
        handles += ax.step(places, median, where="post", label=name, color=colour, linestyle=dashes, linewidth=1.8)
        ax.scatter(places[-1], median[-1], s=25, color=colour, zorder=3)

    shown = [value for of_method in traces for _, values in of_method for value in values]
    if all(run.line == runs[0].line for run in runs):
        bound = max(run.result.lower_bound for run in runs)
        handles.append(ax.axhline(bound, label="Lower bound", color=palette.MUTED, linestyle=":", linewidth=1.4))
        shown.append(bound)
    x_axis = curves.search_axis(start, end, by)
    x_name = "Evaluations" if by_evaluations else x_axis.name
    style.dress(ax, x_name, curves.value_name(runs[0].result, runs[0].line))
    ax.set_xscale("log" if x_axis.log else "linear")
    ax.xaxis.set_major_formatter(style.plain_numbers())
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=runs[0].result.objective is not Objective.CYCLE_TIME))
    margin = (max(shown) - min(shown)) / 10 or 1
    ax.set(xlim=(x_axis.start, x_axis.end), ylim=(min(shown) - margin, max(shown) + margin))
    style.add_legend(ax, handles)


def _trace(run: Run, by: By, by_evaluations: bool) -> tuple[Values, Values]:
    """Return where a run had which best value, from its first balance to its end."""
    history = [progress for progress in curves.history_to_the_end(run.result) if progress.best is not None]
    places = np.array([curves.place_of(progress, by) for progress in history], float)
    if by_evaluations:
        places *= run.population_size or 1
    return np.maximum.accumulate(places), np.array([progress.best for progress in history], float)


def _on_one_grid(traces: list[tuple[Values, Values]]) -> tuple[Values, Values]:
    """Return the places at which any run changed, and a row of each run's values there.

    A run that has ended keeps its last value. Before its first balance its value is infinite, which is not drawn: so
    the median starts when most runs have a balance, and the band when all have.
    """
    grid = np.unique(np.concatenate([places for places, _ in traces]))
    rows = []
    for places, values in traces:
        latest = np.searchsorted(places, grid, side="right") - 1
        rows.append(np.where(latest >= 0, values[latest], np.inf))
    return grid, np.array(rows)
