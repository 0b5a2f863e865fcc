"""A scenario as a report, a workbook, a table or a chart."""

import re
import tempfile
import threading
from pathlib import Path
from typing import NamedTuple

from salbsd.app.conditions import with_goal, with_pins
from salbsd.app.plan import Plan
from salbsd.app.runs import quoted_result
from salbsd.model import InputError, Instance, Solution
from salbsd.model.errors import shown
from salbsd.report.balance import BalanceReport
from salbsd.report.outputs import write_report

CHARTS = ("yamazumi", "precedence", "layout")
CHART_FORMATS = ("png", "svg", "pdf")
# Each kind of export, and the end of its file's name, by which `write_report` chooses what to write.
KINDS = {"report": ".html", "workbook": ".xlsx", "table": ".csv", "json": ".json"}
KINDS |= {f"{chart}-{suffix}": f" {chart}.{suffix}" for chart in CHARTS for suffix in CHART_FORMATS}
READ_BACK = ("workbook", "table", "json")  # the kinds that can be opened as a line again
MOST_STEM = 100  # characters of a file's name
_DRAWING = threading.Lock()  # matplotlib's settings are global


class Export(NamedTuple):
    """A file for the browser to save, and a sentence for each thing that its format could not hold."""

    name: str
    content: bytes
    warnings: list[str]


def export(kind: str, title: str, plan: Plan, line: Instance, before: Solution | None = None) -> Export:
    """Write a plan as one of `KINDS`.

    `before` is another scenario's balance, on the line under that scenario's own conditions. The report and the
    workbook show it beside this one.
    """
    if kind not in KINDS:
        raise InputError(f"there is no export {shown(kind)}")
    if plan.pinned and kind in READ_BACK:
        line = with_goal(with_pins(line.with_goal(None, None), plan.pinned), plan.conditions)
    solution = plan.solution(line)
    if not solution.sequence:
        raise InputError("There is no balance to export yet. Solve the line, or place some tasks.")
    if before is not None and not before.sequence:
        before = None
    report = BalanceReport(solution, quoted_result(plan, solution), before, title, stations_by_name=True)
    name = _file_stem(title) + KINDS[kind]
    with tempfile.TemporaryDirectory() as folder, _DRAWING:
        path = Path(folder) / f"balance{KINDS[kind]}"
        warnings = [warning.replace(str(path), name) for warning in write_report(report, path)]
        return Export(name, path.read_bytes(), warnings)


def _file_stem(title: str) -> str:
    """The title, with only the characters that every file system takes."""
    words = re.sub(r"[^\w.()+-]+", " ", title).split()
    return " ".join(words)[:MOST_STEM].strip(". ") or "balance"
