"""What the sheets say, and their options."""

import io
import re
from itertools import pairwise

import openpyxl
import pytest
from PIL import Image
from sample_balances import broken, small
from sample_sheets import image, washer

from salbsd import InputError, Instance, Solution, report
from salbsd.report import FIXED_WORDS, SheetOptions
from salbsd.report.sheets import layout
from salbsd.report.sheets.content import sheets_of
from salbsd.report.sheets.pictures import picture_of

CHAIN = [(0, 1), (1, 2), (2, 3)]


def sheets(solution, before=None, **options):
    return sheets_of(solution, before, None, SheetOptions(**options))


def table(sheet):
    return [(row.text, *(figure.text for figure in row.figures.values())) for row in sheet.rows]


def tags(sheet):
    return {row.task_name or row.text: [tag.text for tag in row.tags] for row in sheet.rows if row.tags}


def test_a_task_has_the_setup_before_it_and_the_chart_runs_without_a_gap():
    sheet = sheets(small()).sheets[1]
    assert table(sheet) == [
        ("2", "5", "5"),
        ("3", "4", "2", "11"),
        ("Set up for task 2 on the next workpiece", "1", "12"),
        ("Load", "12"),
        ("Idle", "6", "18"),
    ]
    drawn = [segment[:3] for row in sheet.rows for segment in row.lanes[0]]
    assert drawn == [("task", 0, 5), ("forward", 5, 7), ("task", 7, 11), ("backward", 11, 12), ("idle", 12, 18)]


def test_the_bars_are_to_scale():
    made = sheets(small())
    fitted, _ = layout.fit(made, made.sheets[1:2])
    chart = fitted.chart_of(made.sheets[1])
    bars = [stroke.points for row in chart.rows() for stroke in row if stroke.width == chart.bar]
    zero, takt = chart.x(0), chart.takt_line(0).points[0][0]
    assert [18 * (x - zero) / (takt - zero) for bar in bars for x, _ in bar] == pytest.approx([0, 5, 7, 11])


def test_a_machine_runs_on_into_the_next_cycle():
    line = Instance([10, 5, 4], [], 30, machine_times=[0, 20, 50], machines=[1, 1, 2])
    made = sheets(Solution(line, [range(3)]))
    (sheet,) = made.sheets
    assert table(sheet)[:3] == [("1", "10", "10"), ("2", "5", "20", "15"), ("3", "4", "50", "19")]
    assert tags(sheet) == {"3": ["2 machines in turn"]}
    chart = layout.fit(made, [sheet])[0].chart_of(sheet)
    dashes = [stroke.points[0][0] for stroke in chart.rows()[1] if stroke.width == 1.4]
    (end,) = (stroke.points[0][0] for stroke in chart.rows()[1] if stroke.width == 1)
    assert (dashes[0], min(dashes), end) == (chart.x(15), chart.x(0), chart.x(5))
    assert not any(chart.x(5) <= x < chart.x(15) for x in dashes)


def test_all_models_is_said_once():
    times = {"City": [4, 5, 0, 1, 1, 1, 1], "Cargo": [4, 7, 3, 1, 1, 1, 1]}
    solution = Solution(Instance(times, [], 20), [range(7)])
    assert tags(sheets(solution).sheets[0]) == {
        "2": ["City 5", "Cargo 7"],
        "3": ["Only Cargo"],
        "Load": ["City 13", "Cargo 18"],
        "Idle": ["City 7", "Cargo 2"],
    }
    assert report.instructions_html(solution).count("All models") == 1


def test_models_that_often_differ_have_columns():
    sheet = sheets(Solution(Instance({"City": [4, 0], "Cargo": [6, 6]}, [], 10), [[0, 1]])).sheets[0]
    assert list(sheet.figure_headings.values()) == ["City", "Cargo"]
    assert table(sheet)[1:] == [
        ("2", "–", "6"),
        ("Load", "4", "12"),
        ("Idle", "6", "–"),
        ("Over the cycle time", "–", "2"),
    ]


def test_a_small_overload_never_shows_as_zero():
    sheet = sheets(Solution(Instance([500.0004, 500], [], 1000), [[0, 1]])).sheets[0]
    assert table(sheet)[-1][:2] == ("Over the cycle time", "0.0004")
    assert sheet.notes[0].label == "Draft: this balance breaks a rule"


def test_columns_are_chosen_and_ordered():
    default = sheets(washer([4])).sheets[0]
    assert list(default.text_headings) == ["Description"]
    assert [label for label, _ in default.rows[0].details][:2] == ["Tool", "Part number"]
    chosen = sheets(washer([4]), columns=["torque", "Description", "Tool"], details=["Key point"]).sheets[0]
    assert list(chosen.text_headings) == ["Torque (Nm)", "Description", "Tool"]
    assert {label for row in chosen.rows for label, _ in row.details} == {"Key point"}


def test_columns_that_do_not_fit_go_under_the_description(tmp_path):
    every = SheetOptions(columns=list(washer([4]).instance.task_data))
    with pytest.warns(UserWarning, match="too narrow for the column"):
        report.save_instructions(washer([4]), tmp_path / "sheets.html", sheets=every)
    assert "equipment:" in (tmp_path / "sheets.html").read_text()


def test_changes_are_marked_by_the_tasks_ids():
    before = Solution(Instance([1] * 8, [], 9, task_names=list("ABCDEFGH")), [[0, 1], [2, 3, 4], [5], [6], [7]])
    line = Instance([1, 1, 1, 1, 1, 1, 2, 1], [], 9, task_names=list("NABCDEFG"))
    made = sheets(Solution(line, [[1, 0], [5, 3, 4, 2], [6], [7]]), before, changed_only=True)
    assert list(map(tags, made.sheets)) == [
        {"N": ["New task"]},
        {"E": ["New order"], "B": ["From station 1"]},
        {"F": ["Changed: Time"]},
    ]
    assert made.sheets[0].closing_notes[0].text == "B (To station 2)"
    assert made.warnings == ["Nobody works at station 5 any more: take down what hangs there."]


def test_a_new_takt_or_setup_changes_a_sheet_and_nothing_else_does():
    assert sheets(small(), small(), changed_only=True).sheets == []
    slower = small().replace(instance=small().instance.with_goal(20, None))
    assert [sheet.notes[0].text for sheet in sheets(slower, small()).sheets] == ["Takt 20 (was 18)"] * 3
    setups = small().instance.forward_setups.copy()
    setups[1, 2] += 1
    other = small().replace(instance=small().instance.replace(forward_setups=setups))
    assert [sheet.title for sheet in sheets(other, small(), changed_only=True).sheets] == ["Station 2"]


@pytest.mark.parametrize(
    "make",
    [
        broken,
        lambda: Solution(Instance([3, 4, 2, 5], CHAIN, 10, layout="two-sided"), [[0, 1, 2], [3]], right_side=[1]),
        lambda: Solution(Instance([3] * 4, CHAIN, 20, [[1] * 4] * 4, layout="u"), [[0, 3], [], [1, 2]], exit_leg=[3]),
        lambda: Solution(Instance({"1": [9, 0], "2": [9, 3]}, [], 6, max_parallel=2, tools=["1", "2"]), [[0, 1]]),
    ],
)
def test_every_fixed_word_can_be_replaced(make, tmp_path):
    """Each word becomes a number, and the lines have no letters of their own, so no letter may be left."""
    solution = make()
    solution = solution.replace(instance=solution.instance.replace(name=None, time_unit=None))
    before = solution.replace(stations=[tasks[::-1] for tasks in solution.stations[::-1]], workers=None)
    words = {word: " ".join([str(k), *re.findall(r"\{\w+\}", word)]) for k, word in enumerate(FIXED_WORDS)}
    page = report.instructions_html(solution, before=before, sheets=SheetOptions(words=words))
    assert re.findall("[A-Za-z]+", re.sub("<[^>]*>", " ", page.partition("<body>")[2])) == []

    report.save(solution, tmp_path / "plan.xlsx", before=before, sheets=SheetOptions(words=words))
    cells = [
        str(cell)
        for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Instructions"].values
        for cell in row
        if cell
    ]
    assert cells and re.findall("[A-Za-z]+", " ".join(cells)) == []


def test_a_misspelt_word_gets_a_warning():
    assert sheets(small(), words={"Staton": "Poste"}).warnings == [
        "The sheets have no words 'Staton' to replace. Did you mean 'Station'?"
    ]


def test_a_photograph_is_turned_upright_and_scaled_down():
    exif = Image.Exif()
    exif[0x0112] = 6  # turned by a quarter
    content = io.BytesIO()
    Image.new("RGB", (1600, 1200)).save(content, "JPEG", exif=exif)
    picture = picture_of(content.getvalue(), "it")
    assert picture[1:] == ("image/jpeg", 600, 800)
    assert not Image.open(io.BytesIO(picture.content)).getexif()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"paper": "A3"}, "A4 or Letter"),
        ({"columns": "Tool"}, "list of headings"),
        ({"columns": ["Colour"]}, "cannot show a column 'Colour'. Choose from 'Description'"),
        ({"columns": ["Tool"], "details": ["tool"]}, "named twice"),
        ({"revision": "x" * 201}, "201 characters"),
        ({"logo": b"<svg/>"}, "cannot use the logo: it is not a whole PNG"),
        ({"logo": image()[:60]}, "not a whole PNG"),
        ({"logo": "no-such-logo.png"}, "cannot read the logo"),
        ({"pictures": {"X": image()}}, "no such task"),
        ({"words": {"Only {models}": "Nur"}}, "must keep {models}"),
        ({"changed_only": True}, "no earlier balance"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        sheets(washer([2]), **options)


def test_settings_are_plain_data():
    options = SheetOptions(paper="a4", columns=["Tool"], date="", words={"Station": "Poste"})
    assert options.settings() == {"paper": "A4", "columns": ["Tool"], "date": "", "words": {"Station": "Poste"}}
    assert SheetOptions.from_settings(options.settings()) == options


def test_the_workbook_prints_at_its_true_size(tmp_path):
    options = SheetOptions(paper="Letter", logo=image(), pictures={"10": image()})
    report.save(washer([4, 15, 25]), tmp_path / "plan.xlsx", sheets=options)
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Instructions"]
    properties = sheet.sheet_properties.pageSetUpPr
    assert not (properties and properties.fitToPage) and sheet.page_setup.scale in (None, 100)
    assert min(cell.font.sz for row in sheet for cell in row if cell.value is not None) >= 9
    edges = [0, *(each.id for each in sheet.row_breaks.brk), sheet.max_row]
    heights = [sheet.row_dimensions[row + 1].height or 15 for row in range(sheet.max_row)]
    room = 792 - 72 * (sheet.page_margins.top + sheet.page_margins.bottom)
    assert [sum(heights[top:bottom]) <= room for top, bottom in pairwise(edges)] == [True] * 4
    assert len(sheet._images) == 4 + 4 + 1  # each page's chart and logo, and the picture
