"""The page's charts, which are written without matplotlib."""

import math
import re
from xml.etree import ElementTree

import pytest
from matplotlib import font_manager
from sample_balances import HOSTILE, broken, hostile, small, tied

from salbsd.report.plots import chart, curves, labels, precedence, yamazumi
from salbsd.report.plots.chart import Axis, Chart, Look
from salbsd.report.plots.figures.artists import figure_of
from salbsd.report.plots.figures.images import to_svg
from salbsd.report.plots.svg import chart_svg
from salbsd.report.text import printable
from salbsd.report.tradeoff import TradeOff

RED = Look("#ff0000", "#ff0000", 1)


def found(svg, tag):
    return ElementTree.fromstring(svg).findall(f".//{{*}}{tag}")


def texts(svg, tag="text"):
    return sorted(node.text for node in found(svg, tag))


def red_paths(x, y, mark):
    """The points of each of the mark's paths, as shares of the frame from its bottom left corner."""
    svg = chart_svg(Chart(6, 4, x, y, [mark]))
    frame, *paths = (
        [tuple(map(float, point)) for point in re.findall(r"(-?[\d.]+) (-?[\d.]+)", path.get("d"))]
        for path in [*found(svg, "clipPath/{*}path"), *found(svg, "g[@stroke='#ff0000']/{*}path")]
    )
    (left, top), (right, bottom) = min(frame), max(frame)
    return [
        [(round((x - left) / (right - left), 3), round((bottom - y) / (bottom - top), 3)) for x, y in path]
        for path in paths
    ]


def test_shapes_lie_where_the_axes_say():
    box = chart.Shapes([chart.Shape(chart.corners(10, 100, 1, 2), RED)])
    assert red_paths(Axis(0, 200), Axis(0, 4), box) == [chart.corners(0.05, 0.5, 0.25, 0.5)]
    assert red_paths(Axis(1, 1e4, log=True), Axis(4, 0), box) == [chart.corners(0.25, 0.5, 0.75, 0.5)]


def test_a_stepped_line_starts_at_its_first_value():
    line = chart.Curve([(0, math.nan), (1, 3), (2, 1)], RED, stepped=True)
    assert red_paths(Axis(0, 4), Axis(0, 4), line) == [[(0.25, 0.75), (0.5, 0.75), (0.5, 0.25), (0.5, 0.25)]]


def test_hatching_keeps_inside_its_box():
    box = chart.Shapes([chart.Shape(chart.corners(1, 2, 1, 3), RED._replace(hatched=True))])
    _, hatching = red_paths(Axis(0, 4), Axis(0, 4), box)
    assert len(hatching) > 20
    assert all(0.25 <= x <= 0.5 and 0.25 <= y <= 0.75 and (x in (0.25, 0.5) or y in (0.25, 0.75)) for x, y in hatching)


def test_the_page_and_matplotlib_say_the_same(result, sweep):
    charts = [curves.convergence_chart(result), curves.sweep_chart(TradeOff(sweep), 10)]
    for solution in small(), broken(), tied():
        charts += [*yamazumi.yamazumi_charts(solution, 10), precedence.precedence_chart(solution, 10)]
    for drawn in charts:
        ours, theirs = chart_svg(drawn), to_svg(figure_of(drawn))
        assert texts(ours) == texts(theirs) != []
        assert texts(ours, "title") == texts(theirs, "title") != []


def test_text_stays_text():
    svg = chart_svg(yamazumi.yamazumi_chart(hostile(), range(3), 20))
    assert {node.tag.split("}")[1] for node in found(svg, "*")} == {"rect", "clipPath", "g", "path", "title", "text"}
    assert all(printable(name) in " ".join(texts(svg, "title")) for name in HOSTILE)
    assert "Time ($\\x$<u>)" in texts(svg)


@pytest.mark.parametrize(
    ("arguments", "ticks"),
    [
        ((0, 18, 7), "0 5 10 15"),
        ((0, 0.3, 3), "0 0.1 0.2 0.3"),
        ((2.2, 4.5, 20, True), "3 4"),
        ((-1, 3e9, 2), "0 2000000000"),
        ((0, 0, 7), "0"),
    ],
)
def test_ticks_are_round(arguments, ticks):
    assert " ".join(map(chart.tick_text, chart.round_ticks(*arguments))) == ticks


def test_a_legend_breaks_into_rows_that_fit():
    names = ["Task", "Forward setup", "Backward setup", "Idle", "Cycle time 120 s"]
    assert [keys for keys, _ in chart.legend_columns(names, 700)] == [[0], [1], [2], [3], [4]]
    assert [keys for keys, _ in chart.legend_columns(names, 300)] == [[0, 1], [2, 3], [4]]
    assert [keys for keys, _ in chart.legend_columns(names, 10)] == [[0, 1, 2, 3, 4]]


def test_the_widths_of_characters_are_the_fonts():
    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    font.set_size(1000, 72)
    for character in "".join(labels.WIDTHS.values()) + "éŞğÜйά":
        width = font.load_char(ord(character)).linearHoriAdvance / 65536 / 1000
        scale = font.load_char(ord("…")).linearHoriAdvance / 65536 / 1000  # one em, times the hinting's factor
        assert labels.width_of(character) == pytest.approx(width / scale, abs=0.03), character
