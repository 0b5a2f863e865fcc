"""Workbooks with native charts. The sheets that are read back come from `salbsd.io.plan_sheets`."""

from collections.abc import Sequence
from typing import Any

from salbsd.io import plan_sheets
from salbsd.io.cells import column_widths
from salbsd.io.tables.writing.plan import station_cell
from salbsd.model.features import Support, supported
from salbsd.report.balance import SHOWN, BalanceReport, restrictions_of
from salbsd.report.book import HEADING, PERCENT, QUIET, RIGHT, TITLE, WRAPPED, Book, Look
from salbsd.report.changes import Changes
from salbsd.report.instructions import Instruction, carried_columns, clock_headings, instructions_of
from salbsd.report.palette import (
    BACKWARD,
    FAULT,
    FAULT_WASH,
    FORWARD,
    IDLE,
    INK,
    LINE,
    MODELS,
    MOVED,
    MUTED,
    NEW,
    OVER,
    OVER_WASH,
    RESTRICTED,
    RULE,
    WAIT,
)
from salbsd.report.posts import FEW_MODELS, Post, has_parallel, mix_of, reading_notes, text_headings, time_headings
from salbsd.report.text import decimals, with_unit
from salbsd.report.tradeoff import TradeOff

ROWS: dict[str, Look] = {"task": {}, "load": {"bold": True}, "overload": {"font_color": FAULT}}
LEVELS: dict[str, Look] = {
    "within": {},
    "over": {"bg_color": OVER_WASH, "font_color": OVER, "bold": True},
    "beyond": {"bg_color": FAULT_WASH, "font_color": FAULT, "bold": True},
}
MOST_PAGE_BREAKS = 1023  # Excel's limit
MARKED: dict[str, Look] = {"moved": {"bg_color": MOVED}, "new": {"bg_color": NEW}, "gone": QUIET}


@Support("the workbook report", {feature for feature in SHOWN if supported(plan_sheets, frozenset({feature}))})
def balance_workbook(report: BalanceReport) -> Book:
    book, instructions = Book(), instructions_of(report)
    if report.changes is not None:
        _moves(book, report, report.changes)
    _summary(book, report, instructions)
    sheets = dict(plan_sheets(report.balance, report.before if report.changes else None))
    names = report.balance.instance.task_names
    _assignment(book, sheets.pop("Balance"), {names[task]: mark.kind for task, mark in report.marks().items()})
    _stations(book, report)
    if report.balance.instance.models:
        _model_loads(book, report)
    _instructions(book, report, instructions)
    if report.violations:
        sheet = book.sheet("Violations", [110])
        for row, text in enumerate(["Broken rules", *report.violations]):
            book.put(sheet, row, [text], None if row else HEADING)
    for name, rows in sheets.items():
        sheet = book.sheet(name, column_widths(rows) if len(rows[0]) < 10 else [], grid=True)
        sheet.freeze_panes(1, 1)
        for row, cells in enumerate(rows):
            book.put(sheet, row, cells, None if row else {"bold": True})
    return book


def sweep_workbook(curve: TradeOff) -> Book:
    book = Book()
    first = len(curve.nouns)  # the column of the cycle times
    sheet = book.sheet("Sweep", [*[14] * first, 16, 17, 16, 12, 12, 16])
    book.put(sheet, 0, [curve.name], QUIET)
    book.put(sheet, 1, [curve.headline], TITLE)
    book.put(sheet, 2, [*curve.headings, None], HEADING | RIGHT)
    for row, point in enumerate(curve.points, 3):
        look = RIGHT | {"bold": point.most_efficient}
        book.put(sheet, row, [*curve.counts(point).values(), point.cycle_time, point.lower_bound], look)
        book.put(sheet, row, [point.output_per_hour], look | {"num_format": "0.0"}, first + 2)
        book.put(sheet, row, [point.efficiency], look | PERCENT, first + 3)
        book.put(sheet, row, [str(point.result.status), curve.mark * point.most_efficient], look, first + 4)
    last = 2 + len(curve.points)
    for row, note in enumerate(notes := [*curve.plans, *curve.notes], last + 2):
        book.put(sheet, row, [note], QUIET)
    chart = book.workbook.add_chart({"type": "line"})
    marker = {"type": "circle", "size": 7, "fill": {"color": LINE}, "border": {"color": LINE}}
    chart.add_series(_series("Sweep", 2, last, first) | {"line": {"color": LINE}, "marker": marker})
    _dress(chart, curve.headings[0], ["Sweep", 2, first])
    sheet.insert_chart(last + 3 + len(notes), 0, chart)
    return book


def _moves(book: Book, report: BalanceReport, changes: Changes) -> None:
    """The list of moves, and under it the stations that change, in the same columns."""
    sheet, verdict = book.sheet("Moves", [14, 36, 16, 36, 14, 12]), report.verdict
    book.put(sheet, 0, [report.name], QUIET)
    book.put(sheet, 1, [verdict.headline], TITLE)
    book.paragraph(sheet, 2, f"{verdict.label}. {verdict.explanation} {report.change}", 5, 130)
    row = 3
    if changes.rows:
        book.put(sheet, row := row + 1, changes.headings, HEADING)
        for change in changes.rows:
            book.put(sheet, row := row + 1, change.cells[:1], MARKED[change.kind] | {"bold": True})
            book.put(sheet, row, change.cells[1:], first=1)
        row += 1
    for remark in changes.remarks:
        book.put(sheet, row := row + 1, [remark])
    if changes.stations:
        load, left = with_unit("Load", changes.instance), {"align": "left", "valign": "top"}
        book.put(sheet, row := row + 1 + bool(changes.remarks), ["Station", "Before", load, "After", load], HEADING)
        for name, before, after in changes.stations:
            book.put(sheet, row := row + 1, [name], left)
            for column, held in (1, before), (3, after):
                book.put(sheet, row, [held.text()], left | WRAPPED, column)
                look = left | _time_look(report) | LEVELS["beyond" if held.overloaded else "within"]
                book.put(sheet, row, [held.load], look, column + 1)
        book.put(sheet, row + 2, [changes.key], QUIET)


def _summary(book: Book, report: BalanceReport, instructions: list[Instruction]) -> None:
    sheet, verdict = book.sheet("Summary", [24, 11, 11, 9, 100]), report.verdict
    book.put(sheet, 0, [report.name], QUIET)
    book.put(sheet, 1, [verdict.headline], TITLE)
    faults = " See the sheet Violations." if report.violations else ""
    book.paragraph(sheet, 2, f"{verdict.label}. {verdict.explanation}{faults} {report.change}".strip(), 4, 150)
    compared = report.before is not None
    book.put(sheet, 4, ["Measure"], HEADING)
    book.put(sheet, 4, ["Before", "After"] if compared else [None, "Value"], HEADING | RIGHT, 1)
    figures = report.measures | report.search
    for row, (name, figure) in enumerate(figures.items(), 5):
        earlier, look = report.measures_before.get(name), {"bottom": 1, "bottom_color": RULE}
        book.put(sheet, row, [f"{name} ({figure.unit})" if figure.unit not in ("", "%") else name], look)
        book.put(
            sheet, row, [earlier and earlier.value, figure.value], look | (PERCENT if figure.unit == "%" else {}), 1
        )
    row = 6 + max(len(figures), 19)
    book.put(sheet, row, ["To try a change, edit Station and Order on the sheet Balance, and run salbsd check."], QUIET)
    for note in reading_notes(report.balance):
        book.put(sheet, row := row + 1, [note], QUIET)
    if restrictions := restrictions_of(report.balance.instance, report.balance):
        book.put(sheet, row + 2, ["Restrictions"], {"bold": True})
        for k, restriction in enumerate(restrictions, row + 3):
            book.put(sheet, k, [restriction.rule])
    if instructions:
        sheet.insert_chart(4, 4, _load_chart(book, report))


def _time_columns(report: BalanceReport) -> dict[str, str]:
    """The times on the sheet Stations, from its second column on. The cycle time follows them."""
    return time_headings(report.balance.instance, "Work", "Forward setup", "Backward setup", "Wait", "Load", "Idle")


def _load_chart(book: Book, report: BalanceReport) -> Any:
    instance, last, times = report.balance.instance, len(report.posts), list(_time_columns(report))
    chart = book.workbook.add_chart({"type": "column", "subtype": "stacked"})
    colours = {"Work": RESTRICTED, "Forward setup": FORWARD, "Backward setup": BACKWARD, "Wait": WAIT}
    for column, name in enumerate(times, 1):
        if name in colours and (instance.has_setups or "setup" not in name):
            chart.add_series(_series("Stations", 0, last, column) | {"fill": {"color": colours[name]}, "gap": 35})
    lines = book.workbook.add_chart({"type": "line"})
    dashes = {"color": INK, "width": 1.5, "dash_type": "dash"}
    lines.add_series(_series("Stations", 0, last, len(times) + 1) | {"line": dashes})
    marked = range(3, 3 + len(instance.models)) if len(instance.models) <= FEW_MODELS else [2]  # or the highest
    for column, colour in zip(marked, MODELS, strict=False):
        marker = {"type": "diamond", "size": 7, "fill": {"color": colour}, "border": {"color": INK}}
        lines.add_series(_series("Model loads", 0, last, column) | {"line": {"none": True}, "marker": marker})
    chart.combine(lines)
    _dress(chart, "Station", ["Stations", 0, times.index("Load") + 1])
    return chart


def _series(sheet: str, heading: int, last: int, column: int) -> dict[str, Any]:
    return {
        "name": [sheet, heading, column],
        "categories": [sheet, heading + 1, 0, last, 0],
        "values": [sheet, heading + 1, column, last, column],
    }


def _dress(chart: Any, x_name: str, y_name: list[Any]) -> None:
    font = {"bold": False, "color": MUTED}
    grid = {"visible": True, "line": {"color": RULE}}
    chart.set_title({"none": True})
    chart.set_x_axis({"name": x_name, "name_font": font})
    chart.set_y_axis({"name": y_name, "name_font": font, "min": 0, "major_gridlines": grid, "line": {"none": True}})
    chart.set_legend({"position": "top"})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": 700, "height": 380})


def _assignment(book: Book, rows: Sequence[Sequence[Any]], marked: dict[str, str]) -> None:
    sheet = book.sheet("Balance", [width + 3 for width in column_widths(rows)], grid=True)
    book.put(sheet, 0, rows[0], HEADING | {"indent": 1})
    stations: dict[object, int] = {}
    for row, cells in enumerate(rows[1:], 1):
        banded = cells[0] != "" and stations.setdefault(cells[0], len(stations)) % 2
        look = MARKED[marked[cells[2]]] if cells[2] in marked else {"bg_color": IDLE} if banded else {}
        book.put(sheet, row, cells[:2], look | {"font_color": LINE, "bold": True, "align": "center"})
        for column, cell in enumerate(cells[2:], 2):  # the text format keeps an edited "1-3" from becoming a date
            book.put(
                sheet, row, [cell], look | {"num_format": "@", "indent": 1} if isinstance(cell, str) else look, column
            )
    sheet.freeze_panes(1, 3)
    sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
    sheet.repeat_rows(0)


def _stations(book: Book, report: BalanceReport) -> None:
    solution, instance = report.balance, report.balance.instance
    times, texts, parallel = _time_columns(report), text_headings(instance), has_parallel(solution)
    figures = ["Station", *times.values(), with_unit("Cycle time", instance), *["Workers"] * parallel]
    widths = [9, 12, 19, 20, *[14 if instance.models else 12] * (len(times) - 3), 16, *[10] * parallel]
    sheet = book.sheet("Stations", widths + [max(35, 70 // len(texts))] * len(texts))
    book.put(sheet, 0, figures, HEADING | RIGHT)
    book.put(sheet, 0, texts, HEADING | {"indent": 1}, len(figures))
    for row, post in enumerate(report.posts, 1):
        look = _time_look(report) | ({"font_color": FAULT, "bold": True} if post.idle < 0 else {})
        _put_station(book, sheet, row, post)
        book.put(sheet, row, [*(None if post.closed else post.time(n) for n in times), solution.cycle_time], look, 1)
        book.put(sheet, row, [post.n_workers] * parallel, first=len(figures) - 1)
        book.put(sheet, row, post.texts(), {"indent": 1}, len(figures))
    sheet.freeze_panes(1, 1)


def _put_station(book: Book, sheet: Any, row: int, post: Post) -> None:
    book.put(sheet, row, [post.label if post.side else station_cell(post.solution, post.station)], RIGHT)


def _model_loads(book: Book, report: BalanceReport) -> None:
    instance, times = report.balance.instance, _time_look(report)
    mix = mix_of(instance)
    sheet = book.sheet("Model loads", [9, *[13] * (2 + len(mix))])
    headings = [with_unit(name, instance) for name in ("Mean load", "Highest model", *(model for model, _ in mix))]
    book.put(sheet, 0, ["Station", *headings], HEADING | RIGHT | WRAPPED)
    for row, post in enumerate(report.posts, 1):
        _put_station(book, sheet, row, post)
        if not post.closed:
            book.put(sheet, row, [post.load], times | LEVELS["beyond" if post.idle < 0 else "within"], 1)
            for column, load in enumerate([max(post.model_loads, key=lambda load: load.load), *post.model_loads], 2):
                book.put(sheet, row, [load.load], times | LEVELS[load.level], column)
    row = len(report.posts) + 2
    book.put(sheet, row, ["Share", None, None, *(n / sum(instance.shares) for n in instance.shares)], RIGHT | PERCENT)
    key = "Amber is over the cycle time" + ", and red over the peak limit" * bool(instance.peak)
    for k, sentence in enumerate([f"{key}.", *report.overruns], row + 2):
        book.put(sheet, k, [sentence])
    sheet.freeze_panes(1, 1)


def _instructions(book: Book, report: BalanceReport, instructions: list[Instruction]) -> None:
    instance, columns = report.balance.instance, carried_columns(report)
    texts = [["Task", *instance.task_names], *([heading, *cells] for heading, cells in columns.items())]
    clocks = clock_headings(report)
    sheet = book.sheet("Instructions", [*[11] * len(clocks), *column_widths(list(zip(*texts, strict=True))), 36])
    row, starts = 0, []
    for station in instructions:
        starts.append(row)
        book.put(sheet, row, [station.title], TITLE)
        if station.remarks:
            book.put(sheet, row := row + 1, [" ".join(station.remarks)])
        book.put(sheet, row + 1, clocks, HEADING | RIGHT | (WRAPPED if instance.models else {}))
        book.put(sheet, row + 1, ["Task", *columns, "Notes"], HEADING | {"indent": 1}, len(clocks))
        for k, step in enumerate(station.rows, row + 2):
            if step.kind == "leg":
                book.put(sheet, k, [step.text], {"bold": True, "font_color": LINE})
                continue
            look = ROWS.get(step.kind, QUIET | {"italic": True})
            carried = [] if step.task is None else [cells[step.task] for cells in columns.values()]
            book.put(sheet, k, step.times, look | _time_look(report))
            book.put(sheet, k, [step.text, *carried, "; ".join(step.notes)], look | {"indent": 1}, len(clocks))
        row += len(station.rows) + 3
    sheet.set_h_pagebreaks(starts[1 : MOST_PAGE_BREAKS + 1])
    if len(starts) > MOST_PAGE_BREAKS + 1:
        book.losses[f"sheet 'Instructions' needs more than Excel's {MOST_PAGE_BREAKS:,} page breaks"] = None


def _time_look(report: BalanceReport) -> Look:
    return {"num_format": f"{0:.{decimals(report.balance.instance)}f}"}
