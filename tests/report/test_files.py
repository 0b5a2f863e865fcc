import csv
import json
import zipfile

import openpyxl
import pytest
from sample_balances import HOSTILE, broken, hostile, small, tied

import salbsd
from salbsd import InputError, Instance, Solution, io, report
from salbsd.report import workbook

SIGNATURES = {
    "html": b"<!DOCTYPE html>",
    "xlsx": b"PK",
    "json": b"{",
    "png": b"\x89PNG",
    "svg": b"<svg",
    "pdf": b"%PDF",
}


def saved(subject, path, **options):
    report.save(subject, path, **options)
    return path


def rows(sheet):
    return [[cell for cell in row if cell is not None] for row in sheet.values]


@pytest.mark.parametrize(("suffix", "start"), SIGNATURES.items())
def test_the_name_chooses_the_format(suffix, start, result, sweep, tmp_path):
    for subject in (result, sweep):
        assert saved(subject, tmp_path / f"plan.{suffix.upper()}").read_bytes().startswith(start)
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize(("name", "sign"), [("a-precedence.svg", ">Station 3<"), ("convergence.svg", ">Lower bound<")])
def test_the_name_chooses_the_plot(name, sign, result, tmp_path):
    assert sign in saved(result, tmp_path / name).read_text(encoding="utf-8")


def test_a_failure_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "plan.png"
    path.write_text("old")

    def fail(_, temporary, **options):
        temporary.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", fail)
    with pytest.raises(InputError, match="No space left"):
        report.save(small(), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_the_workbook(result, tmp_path):
    path = saved(result, tmp_path / "plan.xlsx", before=broken())
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[:4] == ["Summary", "Balance", "Stations", "Instructions"]
    assert ["3 stations at a cycle time of 18 s"] in rows(book["Summary"])
    assert ["Highest load (s)", 23, 14] in rows(book["Summary"])
    assert rows(book["Stations"])[2] == [2, 9, 2, 1, 12, 6, 18, "2, 3"]
    assert ["3 [From station 1]", 2, 4, 11] in rows(book["Instructions"])
    chart = zipfile.ZipFile(path).read("xl/charts/chart1.xml").decode()
    assert '<c:grouping val="stacked"/>' in chart
    assert "Stations!$D$2:$D$4" in chart


def test_the_workbook_lists_violations(tmp_path):
    book = openpyxl.load_workbook(saved(broken(), tmp_path / "plan.xlsx"))
    assert [text for (text,) in rows(book["Violations"])[1:]] == list(broken().violations)


@pytest.mark.parametrize("solution", [small(), broken(), tied()])
def test_the_workbook_reads_back(solution, tmp_path):
    path = saved(solution, tmp_path / "plan.xlsx")
    alone = io.load(path).balance  # its tasks are numbered in the order of the rows
    assert (alone.loads, alone.cycle_time, alone.violations) == (
        solution.loads,
        solution.cycle_time,
        solution.violations,
    )
    assert io.read_balance(path, solution.instance) == solution


def test_no_cell_is_a_formula(tmp_path):
    book = openpyxl.load_workbook(saved(hostile(), tmp_path / "plan.xlsx"))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {HOSTILE[1], "=<i>2+2</i>"} <= {cell.value for cell in cells}
    with saved(hostile(), tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)


def test_text_that_looks_like_rich_text_stays_text(tmp_path):
    book, text = workbook.Book(), "<r><t>A & B</r>"
    book.put(book.sheet("One"), 0, [text])
    (tmp_path / "a.xlsx").write_bytes(book.close())
    assert openpyxl.load_workbook(tmp_path / "a.xlsx")["One"]["A1"].value.strip() == text


def test_other_columns_carry_through(tmp_path):
    solution = Solution(Instance([1, 2], [], 5, task_data={"Part": ["P-1", "P-2"]}), [[1, 0]])
    with saved(solution, tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert [(row["Part"], row["Start"]) for row in csv.DictReader(file)] == [("P-2", "0"), ("P-1", "2")]
    book = openpyxl.load_workbook(saved(solution, tmp_path / "plan.xlsx"))
    assert "P-2" in rows(book["Balance"])[1]
    assert ["Part: P-2"] in rows(book["Instructions"])


def test_a_sweep_as_data(sweep, tmp_path):
    summary = json.loads(saved(sweep, tmp_path / "sweep.json").read_text())
    assert summary["most_efficient"] == 3
    assert [point["cycle_time"] for point in summary["points"]] == [None, 23, 14]
    with saved(sweep, tmp_path / "sweep.csv").open() as file:
        assert [row["cycle_time"] for row in csv.DictReader(file)] == ["", "23", "14"]
    sheet = openpyxl.load_workbook(saved(sweep, tmp_path / "sweep.xlsx"))["Sweep"]
    assert rows(sheet)[5] == [3, 14, 14, pytest.approx(3600 / 14), pytest.approx(29 / 42), "optimal", "most efficient"]


@pytest.mark.parametrize(
    "solution",
    [
        Solution(Instance([0], []), [[0]]),
        Solution(small().instance, []),
        Solution(small().instance, [[0, 0], [], [0, 3]]),
        Solution(Instance([10**12, 1], [], 10**12), [[0], [1]]),
    ],
    ids=["no time", "no station", "tasks repeated and missing", "huge times"],
)
def test_odd_balances_have_reports(solution, tmp_path):
    for suffix in ("html", "xlsx"):
        assert saved(solution, tmp_path / f"plan.{suffix}").read_bytes().startswith(SIGNATURES[suffix])


def test_notebooks(result, sweep, infeasible):
    assert "Optimal: 3 stations" in result._repr_html_()
    assert "most efficient" in sweep._repr_html_()
    assert "Tasks &lt;A&gt; and B" in infeasible._repr_html_()
    fragment = hostile()._repr_html_()
    assert "&lt;script&gt;" in fragment
    assert "<script" not in fragment
    assert "<img" not in fragment


def test_an_unknown_extension(tmp_path):
    with pytest.raises(salbsd.InputError, match=r"must end in \.html, \.xlsx"):
        report.save(small(), tmp_path / "plan.docx")
