"""The chart's colours, the value classes, one model's bars, and figures that hide no overload."""

import re
from itertools import combinations

import pytest
from click.testing import CliRunner

import salbsd
from salbsd import InputError, Instance, Solution
from salbsd.cli import main
from salbsd.io.tables.vocabulary.value_classes import NECESSARY, VALUE_ADDING, WASTE, value_class_of
from salbsd.report import html_report, palette, save
from salbsd.report.balance import BalanceReport
from salbsd.report.colouring import chart_style, colour_choices, colouring_of
from salbsd.report.plots.chart import Shapes
from salbsd.report.plots.yamazumi import yamazumi_chart
from salbsd.report.text import aligned, bound_duration, brief, duration
from salbsd.report.value import value_split

CLASSES = (
    "Task,Time (s),Predecessors,Kind,Bin,Station\nA,6,,VA,Top,1\nB,2,A,waste,Top,1\nC,4,B,NNVA,,2\nD,4,C,va,Low,2\n"
)
PARTS = "Task,VA (s),NVA (s),Walk (s),Predecessors\nA,6,2,,\nB,1,,3,A\n"


def read(tmp_path, text, **options):
    (tmp_path / "line.csv").write_text(text)
    return salbsd.read(tmp_path / "line.csv", cycle_time=12, **options)


@pytest.fixture
def balance(tmp_path):
    return Solution(read(tmp_path, CLASSES), [[0, 1], [2, 3]])


@pytest.fixture
def mixed():
    line = Instance({"Small": [4, 4, 0], "Huge": [4, 4, 40]}, [], mix={"Small": 39, "Huge": 1}, cycle_time=10)
    return Solution(line, [[0, 1, 2]])


def spans(chart, name):
    marks = [mark for mark in chart.marks if isinstance(mark, Shapes) and mark.name.endswith(name)]
    return [(shape.points[0][1], shape.points[2][1]) for mark in marks for shape in mark.shapes]


def test_the_words_for_the_classes():
    words = {
        VALUE_ADDING: ["VA", "Value-adding", "value added", "VA time (s)", "Wertschöpfend"],
        NECESSARY: ["NNVA", "Necessary", "Necessary non-value-adding", "NVA but necessary"],
        WASTE: ["NVA", "Waste", "Non-value-added", "Muda"],
        None: ["", "Valve", "Fit the waste pipe", "A"],
    }
    assert {name: [text for text in texts if value_class_of(text) == name] for name, texts in words.items()} == words


def test_a_column_of_classes_gives_each_stations_share_and_the_lines(balance):
    split = value_split(balance.instance)
    assert [split.share_of([worker]) for worker in balance.timelines] == [0.75, 0.5]
    assert BalanceReport(balance).measures["Value-adding"].text == "62.5%"
    assert "75% VA" in html_report(balance)


def test_a_column_that_only_says_required_has_no_classes():
    assert value_split(Instance([1, 2], [], task_data={"Inspection": ["Required", ""]})) is None


def test_a_setup_adds_no_value():
    setups = [[0, 2], [0, 0]]
    line = Instance([3, 3], [], forward_setups=setups, backward_setups=[[0, 0]] * 2, task_data={"C": ["VA", "VA"]})
    assert value_split(line).share_of(Solution(line, [[0, 1]]).timelines) == 0.75


def test_times_that_are_added_up_keep_their_classes_through_a_workbook(tmp_path):
    line = read(tmp_path, PARTS, sum_of="B:D")
    shares = [{VALUE_ADDING: 0.75, WASTE: 0.25}, {VALUE_ADDING: 0.25}]
    assert value_split(line).shares == shares
    solution = Solution(line, [[0, 1]])
    save(solution, tmp_path / "plan.xlsx")
    assert value_split(salbsd.read(tmp_path / "plan.xlsx")).shares == shares
    chart = yamazumi_chart(solution, range(1), style=chart_style(line, "value", None))
    assert spans(chart, "Value-adding") == [(0, 6), (8, 9)]
    assert (spans(chart, "Waste"), spans(chart, "No class")) == ([(6, 8)], [(9, 12)])


def test_any_column_colours_the_tasks(balance):
    assert colour_choices(balance.instance) == ["Value class", "Kind", "Bin"]
    colouring = colouring_of(balance.instance, "bin")
    assert [colouring.swatches[parts[0][0]].name for parts in colouring.parts] == ["Top", "Top", "None", "Low"]
    with pytest.raises(InputError, match="Choose Value class, Kind or Bin"):
        html_report(balance, colour_by="Height")
    with pytest.raises(InputError, match="earlier balance"):
        html_report(balance, colour_by="moved")
    before = Solution(balance.instance, [[0], [1, 2, 3]])
    moved = BalanceReport(balance, before=before, colour_by="moved").style.colouring
    assert [moved.swatches[parts[0][0]].name for parts in moved.parts] == ["Stays", "Moved", "Stays", "Stays"]


def test_rare_texts_share_a_colour():
    line = Instance([1] * 12, [], task_data={"Part": list("aabcdefghijk")})
    assert [swatch.name for swatch in colouring_of(line, "Part").swatches] == [*"abcdefg", "4 others"]


def lightness(colour):
    red, green, blue = (((channel / 255 + 0.055) / 1.055) ** 2.4 for channel in bytes.fromhex(colour[1:]))
    return 116 * (0.2126 * red + 0.7152 * green + 0.0722 * blue) ** (1 / 3) - 16


def test_the_fills_of_one_chart_differ_in_grey():
    others = [palette.NO_GROUP, (palette.PLAIN_FORWARD, False), (palette.BACKWARD, False)]
    charts = [[*palette.GROUPS, *others], [*palette.VALUE_CLASSES, *others], [palette.STAYS, palette.HAS_MOVED]]
    charts.append([(colour, False) for colour in palette.MODELS])
    for fills in charts:
        for (first, first_hatched), (second, second_hatched) in combinations(fills, 2):
            assert first_hatched != second_hatched or abs(lightness(first) - lightness(second)) >= 8, (first, second)


def test_a_tall_model_does_not_squeeze_the_means_and_can_be_shown_alone(mixed):
    means = yamazumi_chart(mixed, range(1))
    assert means.y.end < 14
    assert spans(means, "Task") == [(0, 4), (4, 8), (8, 9)]
    alone = yamazumi_chart(mixed, range(1), style=chart_style(mixed.instance, None, "Huge"))
    assert spans(alone, "Task") == [(0, 4), (4, 8), (8, 48)]
    assert alone.y.end > 48
    with pytest.raises(InputError, match="Small and Huge"):
        html_report(mixed, model="Tiny")


def test_the_command_colours_a_page_and_refuses_a_file_without_a_chart(balance, tmp_path):
    arguments = ["check", str(tmp_path / "line.csv"), "--cycle-time", "12", "--colour-by", "bin", "-o"]
    outcome = CliRunner().invoke(main, [*arguments, str(tmp_path / "plan.html")])
    assert "75%" in outcome.output
    assert "Bin: Low" in (tmp_path / "plan.html").read_text()
    assert "--colour-by is for the chart" in CliRunner().invoke(main, [*arguments, str(tmp_path / "plan.csv")]).output
    with pytest.raises(InputError, match="leave colour_by"):
        save(balance, tmp_path / "plan.csv", colour_by="bin")


def test_a_mean_has_one_more_decimal_than_the_times():
    line = Instance({"A": [82], "B": [84], "C": [89]}, [], mix={"A": 20, "B": 9, "C": 2}, n_stations=1)
    solution = Solution(line, [[0]])
    assert solution.cycle_time == pytest.approx(83.032258)
    assert BalanceReport(solution).verdict.headline.endswith(" 83.1")
    page = html_report(salbsd.solve(line))
    assert "Best 83.1" in page
    assert "83.03" not in re.sub(r"<[^>]*>", "", page)
    assert bound_duration(line, 82.79) == "82.7"


@pytest.mark.parametrize("cycle_time", [85, 85.25, 596 / 7])
def test_rounding_puts_no_load_on_the_wrong_side_of_a_limit(cycle_time):
    line = Instance({"A": [40], "B": [41]}, [], cycle_time=cycle_time, peak=1.15)
    for limit in (cycle_time, cycle_time * 1.15):
        shown = float(brief(line, limit))
        for step in (0.001, 0.004, 0.02, 0.049, 0.06, 0.3):
            for text in (brief(line, limit + step), aligned(line, limit + step), duration(line, limit + step, True)):
                assert float(text) > shown
            assert float(brief(line, limit - step)) <= shown
    assert float(aligned(line, -0.001)) < 0


def test_the_least_overload_is_worded_as_one():
    line = Instance({"A": [40, 45], "B": [40, 46]}, [], mix={"A": 99, "B": 1}, cycle_time=85)
    assert Solution(line, [[0, 1]]).violations == ("Station 1 has a mean load of 85.1, 0.1 over the cycle time of 85.",)
