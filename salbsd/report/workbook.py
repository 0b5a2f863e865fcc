"""Workbooks with native charts. The sheets that are read back come from `salbsd.io.plan_sheets`."""

from collections.abc import Sequence
from typing import Any

from salbsd.io import plan_sheets
from salbsd.io.cells import column_widths
from salbsd.io.tables.writing.plan import station_cell
from salbsd.model.features import Support, supported
from salbsd.report.balance import SHOWN, BalanceReport, restrictions_of
from salbsd.report.book import HEADING, PERCENT, QUIET, RIGHT, TITLE, WRAPPED, Book, CellFormat
from salbsd.report.changes import Changes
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
from salbsd.report.positions import (
    FEW_MODELS,
    WorkPosition,
    further_headings,
    has_parallel,
    mix_of,
    reading_notes,
    text_headings,
    time_headings,
)
from salbsd.report.sheets.content import SheetSet
from salbsd.report.sheets.options import SheetOptions
from salbsd.report.sheets.worksheet import add_instructions
from salbsd.report.text import decimals, with_unit
from salbsd.report.tradeoff import TradeOff

LEVELS: dict[str, CellFormat] = {
    "within": {},
    "over": {"bg_color": OVER_WASH, "font_color": OVER, "bold": True},
    "beyond": {"bg_color": FAULT_WASH, "font_color": FAULT, "bold": True},
}
MARKED: dict[str, CellFormat] = {"moved": {"bg_color": MOVED}, "new": {"bg_color": NEW}, "gone": QUIET}
CHART_ROWS = 19  # that a chart covers


@Support("the workbook report", {feature for feature in SHOWN if supported(plan_sheets, frozenset({feature}))})
def balance_workbook(report: BalanceReport, sheets: SheetSet | None = None) -> Book:
    """Make a balance's workbook: the sheets for a reader first, and then those that let the line be read back."""
    book = Book()
    if report.changes is not None:
        _moves(book, report, report.changes)
    _summary(book, report)
    data_sheets = dict(plan_sheets(report.balance, report.before if report.changes else None))
    names = report.balance.instance.task_names
    _assignment(book, data_sheets.pop("Balance"), {names[task]: mark.kind for task, mark in report.marks().items()})
    _stations(book, report)
    if report.balance.instance.models:
        _model_loads(book, report)
    add_instructions(book, sheets or SheetSet(report, SheetOptions()))
    if report.violations:
        _violations(book, report.violations)
    for name, rows in data_sheets.items():
        _data_sheet(book, name, rows)
    return book


def sweep_workbook(curve: TradeOff) -> Book:
    """Make a sweep's workbook: one sheet with its table, its notes and a chart."""
    book = Book()
    cycle_column = len(curve.nouns)
    sheet = book.sheet("Sweep", [14] * cycle_column + [16, 17, 16, 12, 12, 16])
    book.put(sheet, 0, [curve.name], QUIET)
    book.put(sheet, 1, [curve.headline], TITLE)
    book.put(sheet, 2, [*curve.headings, None], HEADING | RIGHT)
    for row, point in enumerate(curve.points, 3):
        look = RIGHT | {"bold": point.most_efficient}
        mark = curve.mark if point.most_efficient else ""
        book.put(sheet, row, [*curve.counts(point).values(), point.cycle_time, point.lower_bound], look)
        book.put(sheet, row, [point.output_per_hour], look | {"num_format": "0.0"}, cycle_column + 2)
        book.put(sheet, row, [point.efficiency], look | PERCENT, cycle_column + 3)
        book.put(sheet, row, [str(point.result.status), mark], look, cycle_column + 4)
    last_row = 2 + len(curve.points)
    notes = [*curve.plans, *curve.notes]
    for row, note in enumerate(notes, last_row + 2):
        book.put(sheet, row, [note], QUIET)

    chart = book.workbook.add_chart({"type": "line"})
    marker = {"type": "circle", "size": 7, "fill": {"color": LINE}, "border": {"color": LINE}}
    chart.add_series(_series("Sweep", 2, last_row, cycle_column) | {"line": {"color": LINE}, "marker": marker})
    _dress(chart, curve.headings[0], ["Sweep", 2, cycle_column])
    sheet.insert_chart(last_row + 3 + len(notes), 0, chart)
    return book


def _moves(book: Book, report: BalanceReport, changes: Changes) -> None:
    """Add the sheet Moves: the list of moves, and under it the stations that change, in the same columns."""
    sheet = book.sheet("Moves", [14, 36, 16, 36, 14, 12])
    verdict = report.verdict
    book.put(sheet, 0, [report.name], QUIET)
    book.put(sheet, 1, [verdict.headline], TITLE)
    book.paragraph(sheet, 2, f"{verdict.label}. {verdict.explanation} {report.change}", 5, 130)
    row = 4
    if changes.rows:
        book.put(sheet, row, changes.headings, HEADING)
        for change in changes.rows:
            row += 1
            book.put(sheet, row, change.cells[:1], MARKED[change.kind] | {"bold": True})
            book.put(sheet, row, change.cells[1:], first=1)
        row += 2
    if changes.remarks:
        for remark in changes.remarks:
            book.put(sheet, row, [remark])
            row += 1
        row += 1
    if changes.stations:
        _put_changed_stations(book, sheet, row, changes, _time_look(report))


def _put_changed_stations(book: Book, sheet: Any, row: int, changes: Changes, time_look: CellFormat) -> None:
    """Write the table of the stations that change, from `row` down."""
    load = with_unit("Load", changes.instance)
    top_left = {"align": "left", "valign": "top"}
    book.put(sheet, row, ["Station", "Before", load, "After", load], HEADING)
    for name, before, after in changes.stations:
        row += 1
        book.put(sheet, row, [name], top_left)
        for column, contents in (1, before), (3, after):
            book.put(sheet, row, [contents.text()], top_left | WRAPPED, column)
            look = top_left | time_look | LEVELS["beyond" if contents.overloaded else "within"]
            book.put(sheet, row, [contents.load], look, column + 1)
    book.put(sheet, row + 2, [changes.key], QUIET)


def _summary(book: Book, report: BalanceReport) -> None:
    """Add the sheet Summary: the verdict, the measures beside the chart of loads, and the notes and restrictions."""
    sheet = book.sheet("Summary", [24, 11, 11, 9, 100])
    verdict = report.verdict
    book.put(sheet, 0, [report.name], QUIET)
    book.put(sheet, 1, [verdict.headline], TITLE)
    faults = " See the sheet Violations." if report.violations else ""
    book.paragraph(sheet, 2, f"{verdict.label}. {verdict.explanation}{faults} {report.change}".strip(), 4, 150)

    book.put(sheet, 4, ["Measure"], HEADING)
    book.put(sheet, 4, [None, "Value"] if report.before is None else ["Before", "After"], HEADING | RIGHT, 1)
    measures = report.measures | report.search
    ruled = {"bottom": 1, "bottom_color": RULE}
    for row, (name, measure) in enumerate(measures.items(), 5):
        earlier = report.measures_before.get(name)
        values = [None if earlier is None else earlier.value, measure.value]
        book.put(sheet, row, [name if measure.unit in ("", "%") else f"{name} ({measure.unit})"], ruled)
        book.put(sheet, row, values, ruled | PERCENT if measure.unit == "%" else ruled, 1)

    row = 6 + max(len(measures), CHART_ROWS)
    book.put(sheet, row, ["To try a change, edit Station and Order on the sheet Balance, and run salbsd check."], QUIET)
    for note in reading_notes(report.balance):
        row += 1
        book.put(sheet, row, [note], QUIET)
    restrictions = restrictions_of(report.balance.instance, report.balance)
    if restrictions:
        book.put(sheet, row + 2, ["Restrictions"], {"bold": True})
        for rule_row, restriction in enumerate(restrictions, row + 3):
            book.put(sheet, rule_row, [restriction.rule])
    if report.balance.open_stations:
        sheet.insert_chart(4, 4, _load_chart(book, report))


def _time_columns(report: BalanceReport) -> dict[str, str]:
    """Return the times on the sheet Stations, from its second column on. The cycle time follows them."""
    return time_headings(report.balance.instance, "Work", "Forward setup", "Backward setup", "Wait", "Load", "Idle")


def _load_chart(book: Book, report: BalanceReport) -> Any:
    """Make the stacked chart of the loads, with the cycle time as a line and the models' loads as markers."""
    instance = report.balance.instance
    last = len(report.positions)  # the row of the last station
    times = list(_time_columns(report))
    chart = book.workbook.add_chart({"type": "column", "subtype": "stacked"})
    colours = {"Work": RESTRICTED, "Forward setup": FORWARD, "Backward setup": BACKWARD, "Wait": WAIT}
    for column, name in enumerate(times, 1):
        if name in colours and (instance.has_setups or "setup" not in name):
            chart.add_series(_series("Stations", 0, last, column) | {"fill": {"color": colours[name]}, "gap": 35})
    lines = book.workbook.add_chart({"type": "line"})
    dashes = {"color": INK, "width": 1.5, "dash_type": "dash"}
    lines.add_series(_series("Stations", 0, last, len(times) + 1) | {"line": dashes})
    # On the sheet Model loads, column 2 has the highest load of any model, and each model's own follow it.
    model_columns = range(3, 3 + len(instance.models)) if len(instance.models) <= FEW_MODELS else [2]
    for column, colour in zip(model_columns, MODELS, strict=False):
        marker = {"type": "diamond", "size": 7, "fill": {"color": colour}, "border": {"color": INK}}
        lines.add_series(_series("Model loads", 0, last, column) | {"line": {"none": True}, "marker": marker})
    chart.combine(lines)
    _dress(chart, "Station", ["Stations", 0, times.index("Load") + 1])
    return chart


def _series(sheet: str, heading: int, last: int, column: int) -> dict[str, Any]:
    """Return the chart series of a sheet's column, from its row `heading` to its row `last`."""
    return {
        "name": [sheet, heading, column],
        "categories": [sheet, heading + 1, 0, last, 0],
        "values": [sheet, heading + 1, column, last, column],
    }


def _dress(chart: Any, x_name: str, y_name: list[Any]) -> None:
    """Give a chart the house style. `y_name` is the sheet, row and column of the cell that names the y axis."""
    font = {"bold": False, "color": MUTED}
    grid = {"visible": True, "line": {"color": RULE}}
    chart.set_title({"none": True})
    chart.set_x_axis({"name": x_name, "name_font": font})
    chart.set_y_axis({"name": y_name, "name_font": font, "min": 0, "major_gridlines": grid, "line": {"none": True}})
    chart.set_legend({"position": "top"})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": 700, "height": 380})


def _assignment(book: Book, rows: Sequence[Sequence[Any]], marked: dict[str, str]) -> None:
    """Add the sheet Balance, which a planner may edit. `marked` has the kind of change for some tasks' ids."""
    sheet = book.sheet("Balance", [width + 3 for width in column_widths(rows)], grid=True)
    book.put(sheet, 0, rows[0], HEADING | {"indent": 1})
    station_ranks: dict[object, int] = {}
    for row, cells in enumerate(rows[1:], 1):
        station, _order, task, *_ = cells
        look: CellFormat = {}
        if station != "" and station_ranks.setdefault(station, len(station_ranks)) % 2 == 1:
            look = {"bg_color": IDLE}  # every other station is shaded
        if task in marked:
            look = MARKED[marked[task]]
        book.put(sheet, row, cells[:2], look | {"font_color": LINE, "bold": True, "align": "center"})
        text_look = look | {"num_format": "@", "indent": 1}  # it keeps an edited "1-3" from becoming a date
        for column, cell in enumerate(cells[2:], 2):
            book.put(sheet, row, [cell], text_look if isinstance(cell, str) else look, column)
    sheet.freeze_panes(1, 3)
    sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
    sheet.repeat_rows(0)


def _stations(book: Book, report: BalanceReport) -> None:
    """Add the sheet Stations: each work position's times, and then its tasks. The chart of loads is drawn from it."""
    solution, instance = report.balance, report.balance.instance
    times = _time_columns(report)
    texts = text_headings(instance)
    parallel = has_parallel(solution)
    headings = ["Station", *times.values(), with_unit("Cycle time", instance)]
    widths = [9, 12, 19, 20] + [14 if instance.models else 12] * (len(times) - 3) + [16]
    if parallel:
        headings.append("Workers")
        widths.append(10)
    short = further_headings(instance)
    n_long = len(texts) - len(short)
    widths += [max(35, 70 // n_long)] * n_long + [max(14, len(heading) + 3) for heading in short]
    sheet = book.sheet("Stations", widths)
    book.put(sheet, 0, headings, HEADING | RIGHT)
    book.put(sheet, 0, texts, HEADING | {"indent": 1}, len(headings))
    for row, position in enumerate(report.positions, 1):
        look = _time_look(report)
        if position.idle < 0:
            look |= {"font_color": FAULT, "bold": True}
        figures = [None if position.closed else position.time(name) for name in times]
        _put_station(book, sheet, row, position)
        book.put(sheet, row, [*figures, solution.cycle_time], look, 1)
        if parallel:
            book.put(sheet, row, [position.n_workers], first=len(headings) - 1)
        book.put(sheet, row, position.texts(), {"indent": 1}, len(headings))
    sheet.freeze_panes(1, 1)


def _put_station(book: Book, sheet: Any, row: int, position: WorkPosition) -> None:
    """Write a position's name into the first column."""
    book.put(
        sheet, row, [position.label if position.side else station_cell(position.solution, position.station)], RIGHT
    )


def _model_loads(book: Book, report: BalanceReport) -> None:
    """Add the sheet Model loads."""
    instance = report.balance.instance
    times = _time_look(report)
    mix = mix_of(instance)
    sheet = book.sheet("Model loads", [9, *[13] * (2 + len(mix))])
    headings = [with_unit(name, instance) for name in ("Mean load", "Highest model", *(model for model, _ in mix))]
    book.put(sheet, 0, ["Station", *headings], HEADING | RIGHT | WRAPPED)
    for row, position in enumerate(report.positions, 1):
        _put_station(book, sheet, row, position)
        if not position.closed:
            book.put(sheet, row, [position.load], times | LEVELS["beyond" if position.idle < 0 else "within"], 1)
            highest = max(position.model_loads, key=lambda load: load.load)
            for column, load in enumerate([highest, *position.model_loads], 2):
                book.put(sheet, row, [load.load], times | LEVELS[load.level], column)
    row = len(report.positions) + 2
    book.put(sheet, row, ["Share", None, None, *(n / sum(instance.shares) for n in instance.shares)], RIGHT | PERCENT)
    key = "Amber is over the cycle time"
    if instance.peak:
        key += ", and red over the peak limit"
    for k, sentence in enumerate([f"{key}.", *report.overruns], row + 2):
        book.put(sheet, k, [sentence])
    sheet.freeze_panes(1, 1)


def _violations(book: Book, violations: list[str]) -> None:
    """Add the sheet Violations."""
    sheet = book.sheet("Violations", [110])
    book.put(sheet, 0, ["Broken rules"], HEADING)
    for row, text in enumerate(violations, 1):
        book.put(sheet, row, [text])


def _data_sheet(book: Book, name: str, rows: Sequence[Sequence[Any]]) -> None:
    """Add a plain sheet of the line's own data. A wide one, such as a matrix of setups, keeps the default widths."""
    sheet = book.sheet(name, column_widths(rows) if len(rows[0]) < 10 else [], grid=True)
    sheet.freeze_panes(1, 1)
    book.put(sheet, 0, rows[0], {"bold": True})
    for row, cells in enumerate(rows[1:], 1):
        book.put(sheet, row, cells)


def _time_look(report: BalanceReport) -> CellFormat:
    """Return the number format with the line's decimals."""
    return {"num_format": f"{0:.{decimals(report.balance.instance)}f}"}
