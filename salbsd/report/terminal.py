"""Tables for the terminal. All text goes in as `Text`, so nothing in it counts as markup."""

import sys
from collections.abc import Iterable, Mapping
from itertools import accumulate

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from salbsd.model import Solution
from salbsd.report.findings import Figure, Findings
from salbsd.report.text import aligned, printable, with_unit
from salbsd.report.tradeoff import TradeOff

BAR_WIDTH = 20
PIPE_WIDTH = 110
TONES = {"good": "bold green", "open": "bold yellow", "bad": "bold red"}


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with a status of its own


def console() -> Console:
    """Standard output, with markup, emoji codes and highlighting off."""
    width = None if sys.stdout is not None and sys.stdout.isatty() else PIPE_WIDTH
    return _Console(markup=False, emoji=False, highlight=False, width=width)


def print_balance(findings: Findings) -> None:
    """The stations, the measures, and last the verdict, which then stays in view."""
    out, verdict = console(), findings.verdict
    if findings.solution is not None:
        _print_table(out, _stations(findings.solution, out))
        if findings.before is not None:
            _print_table(out, _comparison(findings))
        else:
            names = ["Efficiency", "Smoothness index", "Output an hour"]
            _print_figures(out, {name: findings.measures[name] for name in names if name in findings.measures})
        _print_figures(out, findings.search)
        out.print()
    out.print(Text.assemble((f"{verdict.label}: ", TONES[verdict.tone]), (f"{verdict.headline}.", "bold")))
    _print_lines(out, [verdict.explanation, findings.change, *(f"  - {fault}" for fault in findings.violations)])


def print_sweep(curve: TradeOff) -> None:
    out = console()
    table = _table(curve.headings[:-1])
    table.add_column(Text(curve.headings[-1]))
    table.add_column("")
    for point in curve.points:
        mark = "* most efficient" if point.most_efficient else ""
        table.add_row(*map(Text, [*curve.cells(point), mark]), style="bold" if mark else None)
    _print_table(out, table)
    out.print(Text(f"{curve.headline}.", "bold"))
    _print_lines(out, curve.notes)


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    table = Table.grid(padding=(0, 3))
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for name, value in facts:
        table.add_row(Text(name), Text(value))
    _print_table(console(), table, spaced=False)


def _table(numeric_headings: Iterable[str] = ()) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    _add_numeric_columns(table, numeric_headings)
    return table


def _add_numeric_columns(table: Table, headings: Iterable[str]) -> None:
    for heading in headings:
        table.add_column(Text(heading), justify="right", no_wrap=True)


def _stations(solution: Solution, out: Console) -> Table:
    instance, table = solution.instance, _table(["Station"])
    table.add_column("Tasks, in order", overflow="fold")
    _add_numeric_columns(table, ["Work", "Setup", "Idle", with_unit("Load", instance)])
    bars = out.width >= 100 or (out.width >= 80 and max(map(len, solution.stations), default=0) <= 5)
    if bars:
        table.add_column("", no_wrap=True)
    names = list(map(printable, instance.task_names))
    separator = ", " if any(" " in name for name in names) else " "
    times = zip(solution.work_times, solution.setup_times, solution.idle_times, solution.loads, strict=True)
    for k, (station, row) in enumerate(zip(solution.stations, times, strict=True)):
        tasks = Text(separator.join(names[task] for task in station)) if station else Text("(empty)", "dim")
        figures = [Text(aligned(instance, time), "red" if solution.idle_times[k] < 0 else "") for time in row]
        table.add_row(Text(str(k + 1)), tasks, *figures, *([_bar(solution, k, out.options.ascii_only)] if bars else []))
    return table


def _bar(solution: Solution, k: int, ascii_only: bool) -> Text:
    """Work, setup and idle time, in marks that differ without colour too."""
    work, load, cycle = solution.instance.ticks.work(solution.stations[k]), solution.load_ticks[k], solution.cycle_ticks
    longest = max(cycle, *solution.load_ticks) or 1
    ends = [
        round(BAR_WIDTH * end / longest) for end in accumulate([min(work, cycle), min(load, cycle), cycle, load], max)
    ]
    bar = Text()
    for end, mark, colour in zip(ends, "#+.!" if ascii_only else "█▒·!", ("blue", "yellow", "dim", "red"), strict=True):
        bar.append(mark * (end - len(bar)), colour)
    return bar


def _comparison(findings: Findings) -> Table:
    table = _table()
    table.add_column("")
    _add_numeric_columns(table, ["Before", "After"])
    for name, figure in findings.measures.items():
        if name in findings.measures_before and name not in ("Balance delay", "Work"):
            table.add_row(Text(name), Text(findings.measures_before[name].text), Text(figure.text))
    return table


def _print_table(out: Console, table: Table, spaced: bool = True) -> None:
    for segments in out.render_lines(table, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        out.print(line, soft_wrap=True)
    if spaced:
        out.print()


def _print_figures(out: Console, figures: Mapping[str, Figure]) -> None:
    if figures:
        out.print(
            Text("   ").join(Text.assemble(f"{name} ", (figure.text, "bold")) for name, figure in figures.items())
        )


def _print_lines(out: Console, lines: Iterable[str]) -> None:
    for line in filter(None, lines):
        out.print(Text(line), soft_wrap=not out.is_terminal)
