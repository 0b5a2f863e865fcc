"""A scenario as a report, a workbook, a table or a chart."""

import re
import tempfile
import threading
from pathlib import Path
from typing import NamedTuple

from salbsd.app.conditions import with_goal, with_pins
from salbsd.app.plan import Plan
from salbsd.app.runs import quoted_result
from salbsd.model import InputError, Instance
from salbsd.model.errors import shown
from salbsd.report.balance import BalanceReport
from salbsd.report.outputs import write_report

KINDS = {  # the ends of the files' names, by which `write_report` goes
    "report": ".html",
    "workbook": ".xlsx",
    "table": ".csv",
    "json": ".json",
    **{
        f"{chart}-{form}": f" {chart}.{form}"
        for chart in ("yamazumi", "precedence", "layout")
        for form in ("png", "svg", "pdf")
    },
}
_DRAWING = threading.Lock()  # matplotlib's settings are global


class Export(NamedTuple):
    name: str
    content: bytes
    warnings: list[str]


def export(kind: str, title: str, plan: Plan, line: Instance, before: Plan | None = None) -> Export:
    """`before` is another scenario's balance, which the report and the workbook then show beside this one."""
    if kind not in KINDS:
        raise InputError(f"there is no export {shown(kind)}")
    if plan.pinned and kind in ("workbook", "table", "json"):  # so that the pins are read back
        line = with_goal(with_pins(line.with_goal(None, None), plan.pinned), plan.conditions)
    solution = plan.solution(line)
    if not solution.sequence:
        raise InputError("There is no balance to export yet. Solve the line, or place some tasks.")
    earlier = before.under(plan.conditions, line).solution(line) if before and any(before.stations) else None
    report = BalanceReport(solution, quoted_result(plan, solution), earlier, title)
    name = (" ".join(re.sub(r"[^\w.()+-]+", " ", title).split())[:100].strip(". ") or "balance") + KINDS[kind]
    with tempfile.TemporaryDirectory() as folder, _DRAWING:
        path = Path(folder) / f"balance{KINDS[kind]}"
        warnings = [warning.replace(str(path), name) for warning in write_report(report, path)]
        return Export(name, path.read_bytes(), warnings)
