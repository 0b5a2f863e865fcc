"""Several searches in one convergence plot."""

from dataclasses import replace

import pytest
from matplotlib.figure import Figure

from salbsd import GDGA, InputError, Progress, report
from salbsd.datasets import make_line, mertens


@pytest.fixture
def ax():
    return Figure().add_subplot()


def search(*steps):
    """A result that had these (iteration, stations), and ended with 3 stations."""
    result = GDGA(max_iter=20, random_state=0).fit(mertens()).result_
    return replace(
        result, history=tuple(Progress(at / 10, best, 2, at) for at, best in steps), elapsed=steps[-1][0] / 10
    )


def test_the_median_and_the_band(ax):
    runs = [search((1, 7), (4, 3)), search((1, 5), (2, 3)), search((1, 6), (3, 4), (9, 3))]
    median = report.plot_convergence({"mine": runs}, ax, by="iteration").lines[0]
    assert median.get_xydata().tolist() == [[1, 6], [2, 6], [3, 4], [4, 3], [9, 3]]
    assert median.get_label() == "mine: median and range of 3 runs"
    band = ax.collections[0].get_paths()[0]
    assert band.contains_point((1.5, 6.9)) and band.contains_point((8, 3.9)) and not band.contains_point((1.5, 4.9))


@pytest.mark.parametrize("by", ["time", "iteration"])
def test_a_later_search_does_not_crop_an_earlier_one(ax, by):
    report.plot_convergence(search((1, 7), (900, 3)), ax, by=by)
    report.plot_convergence(search((2, 4), (3, 3)), ax, by=by, label="quick")
    first, second, _bound = ax.lines
    assert first.get_color() != second.get_color() and second.get_label() == "quick"
    assert all(ax.viewLim.contains(*point) for curve in (first, second) for point in curve.get_xydata())
    ax.clear()
    assert len(report.plot_convergence(search((1, 3)), ax).lines) == 2


def test_populations_of_different_sizes_are_compared_by_evaluations(ax):
    models = [GDGA(size, max_iter=2, random_state=seed).fit(mertens()) for size in (5, 50) for seed in (0, 1)]
    small, large, _bound = report.plot_convergence(models, ax, by="iteration").lines
    assert ax.get_xlabel() == "Evaluations" and large.get_xdata()[-1] % 50 == 0
    assert small.get_label().startswith("GDGA(population_size=5, max_iter=2): median")


def test_what_cannot_share_axes_is_refused(ax):
    model = GDGA(max_iter=1).fit(mertens())
    with pytest.raises(InputError, match="different lines"):
        report.plot_convergence([model, GDGA(max_iter=1).fit(make_line(9, random_state=0))], ax)
    with pytest.raises(InputError, match="different things"):
        report.plot_convergence([model, GDGA(max_iter=1, n_stations=3).fit(mertens())], ax)
    with pytest.raises(InputError, match="by time"):
        report.plot_convergence(model, report.plot_convergence(model, ax), by="iteration")


def test_a_curve_goes_on_after_the_last_improvement(ax):
    model = GDGA(max_iter=40, n_init=1, early_stop=False, random_state=0).fit(mertens())
    assert (
        report.plot_convergence(model, ax, by="iteration").lines[0].get_xdata()[-1] == 41
    )  # with the first population
