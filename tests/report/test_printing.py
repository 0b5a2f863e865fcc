"""The sheets as Chromium and LibreOffice print them: the count of pages, the size of the type, and whole words."""

import html
import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest
from sample_balances import first_fit
from sample_sheets import image, washer

import salbsd
from salbsd import Solution, report
from salbsd.report import SheetOptions

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
LINE_BOX = 1.117  # the height that Poppler gives a word in Liberation Sans or Arial, over the size of its type


class PrintedPage(NamedTuple):
    width: float
    height: float
    words: list[str]
    smallest_type: float


def printed_pages(pdf):
    if not shutil.which("pdftotext"):
        assert "SALBSD_REQUIRE_BROWSER" not in os.environ, "Poppler is not installed"
        pytest.skip("Poppler is not installed")
    text = subprocess.run(["pdftotext", "-bbox", pdf, "-"], capture_output=True, check=True, encoding="utf-8").stdout
    pages = []
    for width, height, body in re.findall(r'<page width="(.*?)" height="(.*?)">(.*?)</page>', text, re.DOTALL):
        words = re.findall(r'yMin="(.*?)".*yMax="(.*?)">(.*)</word>', body)
        sizes = [(float(bottom) - float(top)) / LINE_BOX for top, bottom, word in words if word.isalnum()]
        texts = [html.unescape(word) for *_, word in words]
        pages.append(PrintedPage(float(width), float(height), texts, min(sizes, default=0)))
    return pages


@pytest.fixture
def print_page(browser, tmp_path):
    page = browser.new_page(offline=True)
    page.set_default_timeout(0)  # pytest's timeout guards against a hang

    def print_page(text, paper="A4"):
        page.set_content(text)
        page.pdf(path=tmp_path / "printed.pdf", format=paper, prefer_css_page_size=True)
        return printed_pages(tmp_path / "printed.pdf")

    yield print_page
    page.close()


def missing_words(solution, tasks, pages):
    """The words of these tasks' cells that the pages do not have whole."""
    printed = {word.rstrip(";") for page in pages for word in page.words}
    cells = [column[task] for column in solution.instance.task_data.values() for task in tasks]
    return {word for cell in cells for word in cell.split()} - printed


def check_a_page_for_each_worker(solution, pages):
    assert len(pages) == len(solution.timelines)
    for page, worker in zip(pages, solution.timelines, strict=True):
        assert page.smallest_type > 8.95
        assert missing_words(solution, worker.tasks, [page]) == set()


def test_the_checks_see_small_type_and_broken_words(print_page):
    (page,) = print_page("<p style='font: 8pt Arial; width: 30pt; overflow-wrap: anywhere'>Nutrunner</p>")
    assert page.smallest_type == pytest.approx(8, abs=0.1)
    assert "Nutrunner" in missing_words(washer([1]), [0], [page])


@pytest.mark.parametrize(("paper", "width"), [("A4", 595), ("Letter", 612)])
def test_up_to_fifteen_tasks_take_one_page_on_either_paper(print_page, paper, width):
    solution = washer([1, 3, 5, 7, 9, 11, 13, 14, 15, 15])
    pages = print_page(report.instructions_html(solution), paper)
    check_a_page_for_each_worker(solution, pages)
    assert pages[0].width == pytest.approx(width, abs=2)


def test_a_long_station_goes_on_under_its_headings(print_page):
    solution = washer([26])
    pages = print_page(report.instructions_html(solution, sheets=SheetOptions(revision="R7")))
    assert len(pages) == 2
    assert all({"Station", "Takt", "R7", "Description", "Time"} <= set(page.words) for page in pages)
    assert missing_words(solution, range(26), pages) == set()


def test_the_paper_the_columns_and_the_pictures_as_chosen(print_page):
    solution = washer([2, 5, 8])
    options = SheetOptions(
        paper="Letter",
        landscape=True,
        columns=["Part number", "Description", "Tool", "Torque"],
        details=["Key point", "Quality check", "Protective equipment"],
        logo=image((90, 30)),
        pictures=dict.fromkeys(solution.instance.task_names, image()),
    )
    before = solution.replace(stations=[range(3), range(3, 7), range(7, 15)])
    pages = print_page(report.instructions_html(solution, before=before, sheets=options))
    check_a_page_for_each_worker(solution, pages)
    assert pages[0][:2] == (792, 612)


@pytest.mark.parametrize("name", ["line", "appliances", "sewing", "two-sided", "u-cell"])
def test_the_examples(print_page, name):
    loaded = salbsd.io.load(EXAMPLES / f"{name}.csv")
    order = list(loaded.instance.graph.order)
    solution = loaded.balance or Solution(loaded.instance, [order[k : k + 4] for k in range(0, len(order), 4)])
    check_a_page_for_each_worker(solution, print_page(report.instructions_html(solution)))


def test_a_table_with_many_columns(print_page, shared):
    solution = first_fit(salbsd.io.load(shared / "cases" / "many-columns.csv").instance)
    check_a_page_for_each_worker(solution, print_page(report.instructions_html(solution)))


def test_the_report_ends_with_the_same_sheets(print_page):
    solution = washer([15, 4])
    alone = print_page(report.instructions_html(solution))
    within = print_page(report.html_report(solution))[-2:]
    assert [sorted(page.words) for page in within] == [sorted(page.words) for page in alone]
    check_a_page_for_each_worker(solution, within)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_the_workbook_through_libreoffice(tmp_path):
    solution = washer([3, 9, 15])
    report.save(solution, tmp_path / "plan.xlsx", sheets=SheetOptions(paper="A4"))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--convert-to", "pdf", "plan.xlsx"], cwd=tmp_path, check=True)
    pages = [page for page in printed_pages(tmp_path / "plan.pdf") if page.width < page.height]
    check_a_page_for_each_worker(solution, pages)
