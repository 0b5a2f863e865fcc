"""Tables for the terminal. All text goes in as `Text`, so nothing in it counts as markup."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from textwrap import fill, wrap

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from salbsd.model import Instance, Timeline
from salbsd.model.features import Support
from salbsd.report.balance import SHOWN, BalanceReport, Figure
from salbsd.report.changes import SIGNS, Changes, Holding
from salbsd.report.posts import has_parallel, mix_of, reading_notes, text_headings, time_headings
from salbsd.report.text import aligned, printable, with_unit
from salbsd.report.tradeoff import TradeOff

BAR_WIDTH = 20
PIPE_WIDTH = 110
TABLE_GAP, GRID_GAP = 2, 3
LEAST_TEXT_WIDTH = 10  # of a column whose text is folded
MARKS = {"within": (" ", ""), "over": ("*", "yellow"), "beyond": ("!", "bold red")}
TONES = {"good": "bold green", "open": "bold yellow", "bad": "bold red"}


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with a status of its own


def console() -> Console:
    """Standard output, with markup, emoji codes and highlighting off."""
    width = None if sys.stdout is not None and sys.stdout.isatty() else PIPE_WIDTH
    return _Console(markup=False, emoji=False, highlight=False, width=width)


@Support("the terminal's report", SHOWN)
def print_balance(report: BalanceReport) -> None:
    """The stations, the measures, and last the verdict, which then stays in view."""
    out, verdict = console(), report.verdict
    if report.changes is not None:
        _print_changes(out, report.changes)
    if report.solution is not None:
        _print_table(out, _stations(report, out))
        for table in _model_loads(report, out.width):
            _print_table(out, table)
        if notes := [*_model_key(report), *reading_notes(report.solution), *report.overruns]:
            _print_lines(out, notes)
            out.print()
        if report.before is not None:
            _print_table(out, _comparison(report))
        else:
            names = ["Efficiency", "Smoothness index", "Output an hour"]
            _print_figures(out, {name: report.measures[name] for name in names if name in report.measures})
        _print_figures(out, report.search)
        out.print()
    out.print(Text.assemble((f"{verdict.label}: ", TONES[verdict.tone]), (f"{verdict.headline}.", "bold")))
    faults = report.changes.violations if report.changes and report.solution is None else report.violations
    _print_lines(out, [verdict.explanation, report.change, *(f"  - {fault}" for fault in faults)])


def _print_changes(out: Console, changes: Changes) -> None:
    if changes.rows:
        table = _table()
        for heading in changes.headings:
            table.add_column(Text(heading), overflow="fold", no_wrap=heading in ("Time", "Move cost"))
        for row in changes.rows:
            table.add_row(*map(Text, row.cells))
        _print_table(out, table)
    if changes.stations:
        table, load = _table(["Station"]), with_unit("Load", changes.instance)
        for heading in ("Before", "After"):
            table.add_column(heading, overflow="fold")
            _add_numeric_columns(table, [load])
        for name, before, after in changes.stations:
            table.add_row(Text(name), *_holding(changes, before), *_holding(changes, after))
        _print_table(out, table)
    if lines := [changes.key] * bool(changes.stations and changes.kinds) + changes.remarks:
        _print_lines(out, lines)
        out.print()


def _holding(changes: Changes, held: Holding) -> list[Text]:
    tasks = [
        Text.assemble((part, "dim"), (name + SIGNS[kind], "bold" if kind else "")) for part, name, kind in held.tasks
    ]
    load = "" if held.load is None else aligned(changes.instance, held.load)
    text = Text(_separator(changes.instance)).join(tasks) if tasks else Text(held.text(), "dim")
    return [text, Text(load, "red" if held.overloaded else "")]


def _separator(instance: Instance) -> str:
    return ", " if any(" " in printable(name) for name in instance.task_names) else " "


def print_sweep(curve: TradeOff) -> None:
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


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    table = Table.grid(padding=(0, GRID_GAP))
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for name, value in facts:
        table.add_row(Text(name), Text(value))
    _print_table(console(), table, spaced=False)


def print_records(out: Console, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A table that is too wide for the terminal, as a paragraph for each row. Each value follows its heading."""
    for row in rows:
        cells = zip(headings, row, strict=True)
        first, *others = (Text(f"{heading}: {cell}" if heading else cell) for heading, cell in cells if cell)
        out.print(first, style="bold")
        _print_side_by_side(out, others, indent=2)


def _table(numeric_headings: Iterable[str] = ()) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    _add_numeric_columns(table, numeric_headings)
    return table


def _add_numeric_columns(table: Table, headings: Iterable[str]) -> None:
    for heading in headings:
        table.add_column(Text(heading), justify="right", no_wrap=True)


def _stations(report: BalanceReport, out: Console) -> Table:
    solution, instance = report.balance, report.balance.instance
    parallel, texts = has_parallel(solution), text_headings(instance)
    times = time_headings(instance, "Work", "Setup", "Wait", "Idle", "Load")
    table = _table(["Station", *["Workers"] * parallel])
    if instance.layout == "two-sided":
        table.columns[0].justify = "left"
    for heading in texts:
        table.add_column(heading, overflow="fold")
    _add_numeric_columns(table, [*list(times)[:-1], times["Load"]])
    room = out.width - LEAST_TEXT_WIDTH * max(0, len(table.columns) - 7)
    bars = room >= 100 or (room >= 80 and all(len(post.tasks) <= 5 for post in report.posts))
    if bars:
        table.add_column("", no_wrap=True)
    separator = _separator(instance)
    longest = float(max([solution.cycle_ticks, *solution.load_ticks])) or 1
    for post in report.posts:
        cells = [Text(post.label), *[Text(str(post.n_workers))] * parallel]
        cells += [Text(text, "" if post.tasks else "dim") for text in post.texts(separator)]
        if not post.closed:
            cells += [Text(aligned(instance, post.time(name)), "red" if post.idle < 0 else "") for name in times]
            cells += [_bar(post.worker, longest * post.worker.n_workers, out.options.ascii_only)] if bars else []
        table.add_row(*cells)
    return table


def _bar(worker: Timeline, longest: float, ascii_only: bool) -> Text:
    """Work, setup, waiting and idle time, in marks that differ without colour too."""
    work, load, cycle = worker.ticks_of("task"), worker.load_ticks, worker.cycle_ticks
    parts = [*(min(end, cycle) for end in (work, load - worker.ticks_of("wait"), load)), cycle, load]
    marks, colours = "#+~.!" if ascii_only else "█▒~·!", ("blue", "yellow", "magenta", "dim", "red")
    bar = Text()
    for end, mark, colour in zip(accumulate(parts, max), marks, colours, strict=True):
        bar.append(mark * (round(BAR_WIDTH * end / longest) - len(bar)), colour)
    return bar


def _model_loads(report: BalanceReport, room: int) -> Iterator[Table]:
    """Each model's load in each station, in as many tables as the terminal's width calls for."""
    instance, posts = report.balance.instance, [post for post in report.posts if not post.closed]
    blocks: list[list[list[Text]]] = []  # of columns, each with its heading first
    left = 0
    for row, (model, share) in enumerate(mix_of(instance)):
        column = [Text("\n".join(f"{line} " for line in [*wrap(model, 2 * LEAST_TEXT_WIDTH), share]))]
        for post in posts:
            mark, style = MARKS[post.model_loads[row].level]
            column.append(Text(aligned(instance, post.model_loads[row].load) + mark, style))
        if (width := TABLE_GAP + max(_width(cell.plain) for cell in column)) > left:
            blocks.append([])
            left = room - LEAST_TEXT_WIDTH
        blocks[-1].append(column)
        left -= width
    for block in blocks:
        headings, *rows = zip(*block, strict=True)
        table = _table(["Station", *(heading.plain for heading in headings)])
        table.columns[0].justify = "left" if instance.layout == "two-sided" else "right"
        for post, cells in zip(posts, rows, strict=True):
            table.add_row(Text(post.label), *cells)
        yield table


def _width(text: str) -> int:
    return max(map(cell_len, text.split("\n")))


def _model_key(report: BalanceReport) -> list[str]:
    instance = report.balance.instance
    marks = "* is over the cycle time" + ", and ! over the peak limit" * bool(instance.peak)
    return [f"{with_unit('The load of each model', instance)} is under its share of the mix: {marks}."] * bool(
        instance.models
    )


def _comparison(report: BalanceReport) -> Table:
    table = _table()
    table.add_column("", overflow="fold")
    _add_numeric_columns(table, ["Before", "After"])
    for name, figure in report.measures.items():
        if name in report.measures_before and name not in ("Balance delay", "Work"):
            table.add_row(Text(name), Text(report.measures_before[name].text), Text(figure.text))
    return table


def _print_table(out: Console, table: Table, spaced: bool = True) -> None:
    """Nothing is ever cut: rich would shorten the figures of a table that is too wide."""
    columns = [[str(cell) for cell in column.cells] for column in table.columns]
    if _squeeze(table, columns, out.width):
        for segments in out.render_lines(table, pad=False):
            line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
            line.rstrip()
            out.print(line, soft_wrap=True)
    else:
        print_records(out, [str(column.header) for column in table.columns], zip(*columns, strict=True))
    if spaced:
        out.print()


def _squeeze(table: Table, columns: list[list[str]], room: int) -> bool:
    """Fold the one column of text, and if need be the headings. Returns whether the table then fits."""
    room -= (TABLE_GAP if table.box else GRID_GAP) * (len(columns) - 1)
    for fold_headings in (False, True):
        widths = []
        for column, cells in zip(table.columns, columns, strict=True):
            heading = str(column.header).split() if fold_headings else [str(column.header)]
            longest = max(map(cell_len, cells), default=0)
            widths.append(max([longest if column.no_wrap else min(longest, LEAST_TEXT_WIDTH), *map(_width, heading)]))
        if sum(widths) <= room:
            for column, width in zip(table.columns, widths, strict=True):
                if fold_headings and column.no_wrap:
                    column.header = Text(fill(str(column.header), max(1, width)))
            return True
    return False


def _print_figures(out: Console, figures: Mapping[str, Figure]) -> None:
    _print_side_by_side(out, [Text.assemble(f"{name} ", (figure.text, "bold")) for name, figure in figures.items()])


def _print_side_by_side(out: Console, items: Iterable[Text], indent: int = 0) -> None:
    """As many to a line as fit, so that a line ends between two items if it can."""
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
