"""Tables for the terminal. All text goes in as `Text`, so nothing in it counts as markup."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from textwrap import fill, wrap

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from salbsd.model import Instance, Timeline
from salbsd.model.features import Support
from salbsd.report.balance import SHOWN, BalanceReport, Measure
from salbsd.report.changes import SIGNS, Changes, StationContents
from salbsd.report.choices import Choices
from salbsd.report.positions import has_parallel, mix_of, reading_notes, text_headings, time_headings
from salbsd.report.text import aligned, printable, with_unit
from salbsd.report.tradeoff import TradeOff
from salbsd.report.value import percent, value_split

BAR_WIDTH = 20
PIPE_WIDTH = 110  # of output that goes to no terminal
TABLE_GAP = 2  # between the columns of a table with headings
GRID_GAP = 3  # and of one without
LEAST_TEXT_WIDTH = 10  # of a column whose text is folded
# The sign and the style of a model's load, by its level.
MARKS = {"within": (" ", ""), "over": ("*", "yellow"), "beyond": ("!", "bold red")}
TONES = {"good": "bold green", "open": "bold yellow", "bad": "bold red"}


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with a status of its own


def console() -> Console:
    """Return a console for standard output, with markup, emoji codes and highlighting off."""
    width = None if sys.stdout is not None and sys.stdout.isatty() else PIPE_WIDTH
    return _Console(markup=False, emoji=False, highlight=False, width=width)


@Support("the terminal's report", SHOWN)
def print_balance(report: BalanceReport) -> None:
    """Print the stations, the measures, and last the verdict, which then stays in view."""
    out, verdict = console(), report.verdict
    if report.changes is not None:
        _print_changes(out, report.changes)
    if report.solution is not None:
        _print_stations(out, report)
        _print_measures(out, report)
    out.print(Text.assemble((f"{verdict.label}: ", TONES[verdict.tone]), (f"{verdict.headline}.", "bold")))
    faults = report.violations
    if report.solution is None and report.changes is not None:
        faults = report.changes.violations
    _print_lines(out, [verdict.explanation, report.change, *(f"  - {fault}" for fault in faults)])


def _print_stations(out: Console, report: BalanceReport) -> None:
    """Print the table of stations, the models' loads, and the notes on reading them."""
    _print_table(out, _stations(report, out))
    for table in _model_loads(report, out.width):
        _print_table(out, table)
    notes = [*_model_key(report), *reading_notes(report.balance), *report.overruns]
    if notes:
        _print_lines(out, notes)
        out.print()


def _print_measures(out: Console, report: BalanceReport) -> None:
    """Print the main measures, or all beside those of the balance before; and then the search's."""
    if report.before is not None:
        _print_table(out, _comparison(report))
    else:
        names = ["Efficiency", "Smoothness index", "Output an hour"]
        _print_figures(out, {name: report.measures[name] for name in names if name in report.measures})
    _print_figures(out, report.search)
    out.print()


def _print_changes(out: Console, changes: Changes) -> None:
    """Print a rebalancing's moves, the stations that change, and the remarks."""
    if changes.rows:
        table = _table()
        for heading in changes.headings:
            table.add_column(Text(heading), overflow="fold", no_wrap=heading in ("Time", "Move cost"))
        for row in changes.rows:
            table.add_row(*map(Text, row.cells))
        _print_table(out, table)
    if changes.stations:
        table = _table(["Station"])
        for heading in ("Before", "After"):
            table.add_column(heading, overflow="fold")
            _add_numeric_columns(table, [with_unit("Load", changes.instance)])
        for name, before, after in changes.stations:
            table.add_row(Text(name), *_contents_cells(changes, before), *_contents_cells(changes, after))
        _print_table(out, table)
    lines = list(changes.remarks)
    if changes.stations and changes.kinds:
        lines.insert(0, changes.key)
    if lines:
        _print_lines(out, lines)
        out.print()


def _contents_cells(changes: Changes, held: StationContents) -> list[Text]:
    """Return a station's tasks and load, as two cells."""
    tasks = [
        Text.assemble((part, "dim"), (name + SIGNS[kind], "bold" if kind else "")) for part, name, kind in held.tasks
    ]
    load = "" if held.load is None else aligned(changes.instance, held.load)
    text = Text(_separator(changes.instance)).join(tasks) if tasks else Text(held.text(), "dim")
    return [text, Text(load, "red" if held.overloaded else "")]


def _separator(instance: Instance) -> str:
    """Return what to put between tasks: a space, unless an id has one."""
    return ", " if any(" " in printable(name) for name in instance.task_names) else " "


def print_sweep(curve: TradeOff) -> None:
    """Print a sweep's table, its headline and its notes."""
    out = console()
    table = _table(curve.headings[:-1])
    table.add_column(Text(curve.headings[-1]), no_wrap=True)
    table.add_column("", overflow="fold")
    for point in curve.points:
        mark = f"* {curve.mark}" if point.most_efficient else ""
        table.add_row(*map(Text, [*curve.cells(point), mark]), style="bold" if mark else None)
    _print_table(out, table)
    out.print(Text(f"{curve.headline}.", "bold"))
    _print_lines(out, [*curve.plans, *curve.notes])


def print_choices(choices: Choices) -> None:
    """Print the table of the crews that mending offers, and its headline."""
    out, rows = console(), choices.rows()
    *figures, status, new_stations = rows[0]
    table = _table(figures)
    table.add_column(status, no_wrap=True)
    table.add_column(new_stations, overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row.values()))
    _print_table(out, table)
    out.print(Text(f"{choices.headline}.", "bold"))


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    """Print names and values in two columns."""
    table = Table.grid(padding=(0, GRID_GAP))
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for name, value in facts:
        table.add_row(Text(name), Text(value))
    _print_table(console(), table, spaced=False)


def print_records(out: Console, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table that is too wide for the terminal, as a paragraph for each row, with each value's heading."""
    for row in rows:
        items = []
        for heading, cell in zip(headings, row, strict=True):
            if cell:
                items.append(Text(f"{heading}: {cell}" if heading else cell))
        first, *others = items
        out.print(first, style="bold")
        _print_side_by_side(out, others, indent=2)


def _table(numeric_headings: Iterable[str] = ()) -> Table:
    """Make a table in the house style, with its first columns of figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    _add_numeric_columns(table, numeric_headings)
    return table


def _add_numeric_columns(table: Table, headings: Iterable[str]) -> None:
    for heading in headings:
        table.add_column(Text(heading), justify="right", no_wrap=True)


def _stations(report: BalanceReport, out: Console) -> Table:
    """Make the table with a row for each work position, and with bars if there is room for them."""
    solution, instance = report.balance, report.balance.instance
    parallel = has_parallel(solution)
    times = time_headings(instance, "Work", "Setup", "Wait", "Idle", "Load")
    table = _table(["Station", "Workers"] if parallel else ["Station"])
    if instance.layout == "two-sided":
        table.columns[0].justify = "left"
    for heading in text_headings(instance):
        table.add_column(heading, overflow="fold")
    *others, _load = times
    _add_numeric_columns(table, [*others, times["Load"]])  # to save room, only the last heading has the unit
    split = value_split(instance)
    if split is not None:
        _add_numeric_columns(table, ["VA"])
    room = out.width - LEAST_TEXT_WIDTH * max(0, len(table.columns) - 7)
    has_bars = room >= 100 or (room >= 80 and all(len(position.tasks) <= 5 for position in report.positions))
    if has_bars:
        table.add_column("", no_wrap=True)

    separator = _separator(instance)
    longest = float(max([solution.cycle_ticks, *solution.load_ticks])) or 1
    for position in report.positions:
        cells = [Text(position.label)]
        if parallel:
            cells.append(Text(str(position.n_workers)))
        cells += [Text(text, "" if position.tasks else "dim") for text in position.texts(separator)]
        if not position.closed:
            style = "red" if position.idle < 0 else ""
            cells += [Text(aligned(instance, position.time(name)), style) for name in times]
            if split is not None:
                cells.append(Text(percent(split.share_of([position.worker]))))
            if has_bars:
                cells.append(_bar(position.worker, longest * position.worker.n_workers, out.options.ascii_only))
        table.add_row(*cells)
    return table


def _bar(worker: Timeline, longest: float, ascii_only: bool) -> Text:
    """Draw a worker's cycle in marks that differ without colour too. `longest` ticks fill the bar's width."""
    load, cycle = worker.load_ticks, worker.cycle_ticks
    parts = [  # where each ends, its mark, its mark in ASCII, and its colour
        (min(worker.ticks_of("task"), cycle), "█", "#", "blue"),  # work
        (min(load - worker.ticks_of("wait"), cycle), "▒", "+", "yellow"),  # setups
        (min(load, cycle), "~", "~", "magenta"),  # waits
        (cycle, "·", ".", "dim"),  # idle time
        (max(load, cycle), "!", "!", "red"),  # overload
    ]
    bar = Text()
    for end, mark, ascii_mark, colour in parts:
        length = round(BAR_WIDTH * end / longest) - len(bar)
        bar.append((ascii_mark if ascii_only else mark) * length, colour)
    return bar


def _model_loads(report: BalanceReport, room: int) -> Iterator[Table]:
    """Yield each model's load in each station, in as many tables as the terminal's width calls for."""
    instance = report.balance.instance
    positions = [position for position in report.positions if not position.closed]
    columns = []  # each with its heading first
    for index, (model, share) in enumerate(mix_of(instance)):
        heading_lines = [*wrap(model, 2 * LEAST_TEXT_WIDTH), share]
        column = [Text("\n".join(f"{line} " for line in heading_lines))]  # the space stands over the loads' marks
        for position in positions:
            load = position.model_loads[index]
            mark, style = MARKS[load.level]
            column.append(Text(aligned(instance, load.load) + mark, style))
        columns.append(column)
    for group in _fitting_groups(columns, room - LEAST_TEXT_WIDTH):
        headings, *rows = zip(*group, strict=True)
        table = _table(["Station", *(heading.plain for heading in headings)])
        table.columns[0].justify = "left" if instance.layout == "two-sided" else "right"
        for position, cells in zip(positions, rows, strict=True):
            table.add_row(Text(position.label), *cells)
        yield table


def _fitting_groups(columns: list[list[Text]], room: int) -> list[list[list[Text]]]:
    """Split columns into runs that each fit so many characters, or have only one column."""
    groups: list[list[list[Text]]] = []
    room_left = 0
    for column in columns:
        width = TABLE_GAP + max(_width(cell.plain) for cell in column)
        if width > room_left:
            groups.append([])
            room_left = room
        groups[-1].append(column)
        room_left -= width
    return groups


def _width(text: str) -> int:
    return max(map(cell_len, text.split("\n")))


def _model_key(report: BalanceReport) -> list[str]:
    """Return the sentence that explains the table of the models' loads, if there is such a table."""
    instance = report.balance.instance
    if not instance.models:
        return []
    marks = "* is over the cycle time"
    if instance.peak:
        marks += ", and ! over the peak limit"
    return [f"{with_unit('The load of each model', instance)} is under its share of the mix: {marks}."]


def _comparison(report: BalanceReport) -> Table:
    """Make the table of the measures before and after."""
    table = _table()
    table.add_column("", overflow="fold")
    _add_numeric_columns(table, ["Before", "After"])
    for name, figure in report.measures.items():
        if name in report.measures_before and name not in ("Balance delay", "Work"):
            table.add_row(Text(name), Text(report.measures_before[name].text), Text(figure.text))
    return table


def print_rows(out: Console, rows: Sequence[Sequence[str]]) -> None:
    """Print headings and rows whose first cell is a name, and whose others are figures."""
    headings = [Column(Text(heading), justify="right") for heading in rows[0]]
    headings[0].justify = "left"
    table = Table(*headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows[1:]:
        table.add_row(*map(Text, row))
    _print_table(out, table)


def _print_table(out: Console, table: Table, spaced: bool = True) -> None:
    """Print a table, or paragraphs if it is too wide. Nothing is ever cut, as rich would cut the figures."""
    columns = [[str(cell) for cell in column.cells] for column in table.columns]
    if _fit_table(table, columns, out.width):
        for segments in out.render_lines(table, pad=False):
            line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
            line.rstrip()
            out.print(line, soft_wrap=True)
    else:
        print_records(out, [str(column.header) for column in table.columns], zip(*columns, strict=True))
    if spaced:
        out.print()


def _fit_table(table: Table, columns: list[list[str]], room: int) -> bool:
    """Return whether a table fits with its text folded, or else with its headings folded too, which it then does."""
    room -= (TABLE_GAP if table.box else GRID_GAP) * (len(columns) - 1)
    pairs = list(zip(table.columns, columns, strict=True))
    if sum(_least_width(column, cells, [str(column.header)]) for column, cells in pairs) <= room:
        return True
    widths = [_least_width(column, cells, str(column.header).split()) for column, cells in pairs]
    if sum(widths) > room:
        return False
    for column, width in zip(table.columns, widths, strict=True):
        if column.no_wrap:
            column.header = Text(fill(str(column.header), max(1, width)))
    return True


def _least_width(column: Column, cells: list[str], heading_parts: list[str]) -> int:
    """Return the width that a column needs, if its heading can be broken only between these parts."""
    width = max(map(cell_len, cells), default=0)
    if not column.no_wrap:
        width = min(width, LEAST_TEXT_WIDTH)
    return max([width, *map(_width, heading_parts)])


def _print_figures(out: Console, figures: Mapping[str, Measure]) -> None:
    _print_side_by_side(out, [Text.assemble(f"{name} ", (figure.text, "bold")) for name, figure in figures.items()])


def _print_side_by_side(out: Console, items: Iterable[Text], indent: int = 0) -> None:
    """Print as many items to a line as fit, so that a line ends between two items if it can."""
    lines: list[Text] = []
    for item in items:
        if lines and indent + lines[-1].cell_len + GRID_GAP + item.cell_len <= out.width:
            lines[-1] += Text(" " * GRID_GAP) + item
        else:
            lines.append(item)
    for line in lines:
        for part in line.wrap(out, max(2, out.width - indent)):
            part.rstrip()
            out.print(Text(" " * indent) + part, soft_wrap=True)


def _print_lines(out: Console, lines: Iterable[str]) -> None:
    for line in filter(None, lines):
        out.print(Text(line), soft_wrap=not out.is_terminal)
