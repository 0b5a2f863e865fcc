from itertools import combinations, pairwise
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from sample_balances import HOSTILE, broken, first_fit, hostile, small, tied

from salbsd import InputError, Instance, Solution, report
from salbsd.datasets import make_line
from salbsd.report import palette
from salbsd.report.plots import labels
from salbsd.report.plots.figures import fonts
from salbsd.report.plots.figures.functions import precedence_figure, yamazumi_strips
from salbsd.report.plots.figures.images import to_svg
from salbsd.report.plots.layering import lay_out
from salbsd.report.text import printable


@pytest.fixture
def ax():
    return Figure((12, 6)).add_subplot()


def spans(ax, kind):
    """The station, start and end of each block of that kind."""
    (blocks,) = (collection for collection in ax.collections if collection.get_label() == kind)
    boxes = [path.get_extents() for path in blocks.get_paths()]
    return [(round((box.x0 + box.x1) / 2), box.y0, box.y1) for box in boxes]


def texts(figure):
    return [node.text for node in ElementTree.fromstring(to_svg(figure)).findall(".//{*}text")]


def test_yamazumi_stacks_tasks_and_setups(ax):
    assert report.plot_yamazumi(small(), ax) is ax
    assert spans(ax, "Task") == [(1, 0, 1), (1, 1, 4), (1, 4, 9), (2, 0, 5), (2, 7, 11), (3, 0, 5), (3, 6, 12)]
    assert spans(ax, "Forward setup") == [(2, 5, 7), (3, 5, 6)]
    assert spans(ax, "Backward setup") == [(1, 9, 12), (2, 11, 12), (3, 12, 14)]
    assert list(ax.lines[0].get_ydata()) == [18, 18]


def test_yamazumi_shows_an_overload(ax):
    assert spans(report.plot_yamazumi(broken(), ax), "Overload") == [(1, 18, 23)]


def test_yamazumi_shows_an_empty_station(ax):
    assert {"empty", "Restricted task"} <= set(texts(report.plot_yamazumi(tied(), ax).figure))


def test_a_long_line_is_drawn_in_rows_that_miss_no_task():
    solution = first_fit(make_line(300, random_state=1))
    strips = [figure.axes[0] for figure in yamazumi_strips(solution, 10)]
    assert len(strips) > 1
    assert sum(len(spans(ax, "Task")) for ax in strips) == 300


def test_convergence_ends_at_the_result(result, ax):
    best, bound = report.plot_convergence(result, ax, by="iteration").lines
    assert best.get_xydata()[1:].tolist() == [[1, 4], [7, 3], [7, 3]]
    assert list(bound.get_ydata()) == [2, 2, 2, 3]


def test_sweep_marks_the_most_efficient_point(sweep, ax):
    report.plot_sweep(sweep, ax)
    dots = {dots.get_label(): dots.get_offsets().tolist() for dots in ax.collections}
    assert dots["Most efficient"] == dots["Shortest possible"] == [[3, 14]]
    assert dots["Best found"] == [[2, 23]]
    assert "No balance" in texts(ax.figure)


def test_a_plot_makes_its_own_axes(result):
    matplotlib.use("agg")
    from matplotlib import pyplot

    ax = report.plot_precedence(result.solution.instance)
    assert ax is pyplot.gca()
    pyplot.close(ax.figure)


@pytest.mark.parametrize("plot", [report.plot_yamazumi, report.plot_precedence])
def test_text_is_never_maths(plot, ax):
    shown = " ".join(texts(plot(hostile(), ax).figure))
    assert HOSTILE[2] in shown
    assert printable(HOSTILE[4]) in shown


def test_the_station_is_named_however_long_the_task_name():
    line = small().instance.replace(task_names=[f"{'A long name ' * 30}{k}" for k in range(7)])
    shown = texts(precedence_figure(Solution(line, small().stations)))
    assert [shown.count(f"Station {k}") for k in (1, 2, 3)] == [3, 2, 2]


@pytest.mark.parametrize("text", ["Tighten the rear bolts to torque", "x" * 80, "拧紧后悬架支架螺栓至规定扭矩"])
def test_labels_keep_to_their_room(text):
    lines = labels.cut(text, 6, 2)
    assert len(lines) <= 2
    assert max(map(labels.width_of, lines)) <= 6
    assert lines[-1].endswith("…")


@pytest.mark.parametrize("n_tasks", [1, 7, 50, 300])
def test_arcs_lead_onwards_and_tasks_do_not_overlap(n_tasks):
    graph = make_line(n_tasks, shuffle=True, random_state=n_tasks).graph
    layout = lay_out(graph, graph.essential_arcs())
    assert all(layout.layer[b] == layout.layer[a] + 1 for route in layout.routes.values() for a, b in pairwise(route))
    places = sorted(zip(layout.layer[:n_tasks], layout.offset[:n_tasks], strict=True))
    assert all(a[0] < b[0] or b[1] - a[1] > 0.999 for a, b in pairwise(places))


def test_implied_arcs_are_left_out():
    assert Instance([1] * 3, [(0, 1), (1, 2), (0, 2)]).graph.essential_arcs() == [(0, 1), (1, 2)]


def test_tasks_and_setups_differ_without_colour():
    def lightness(colour):
        return sum(w * part for w, part in zip((0.3, 0.59, 0.11), to_rgb(colour), strict=True))

    shades = map(lightness, (palette.IDLE, palette.TASK, palette.FORWARD, palette.BACKWARD))
    assert all(abs(a - b) > 0.1 for a, b in combinations(shades, 2))


def test_a_missing_font_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    with pytest.warns(UserWarning, match="no installed font has .拧"):
        report.save(Solution(Instance([1], [], 2, task_names=["拧"]), [[0]]), tmp_path / "plan.png")


def test_wrong_arguments(result, infeasible, ax):
    for call, message in [
        (lambda: report.plot_yamazumi(infeasible, ax), "no balance"),
        (lambda: report.plot_yamazumi("plan", ax), "expected a Solution"),
        (lambda: report.plot_yamazumi(result, ax, stations=[1]), "range"),
        (lambda: report.plot_convergence(small(), ax), "only a balance"),
        (lambda: report.plot_convergence(result, ax, by="day"), "'time' or 'iteration'"),
        (lambda: report.plot_sweep(result, ax), "expected a Sweep"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
