"""A scenario as a report, a workbook, a table or a chart."""

import re
import tempfile
import threading
from pathlib import Path
from typing import NamedTuple

from salbsd.model import InputError
from salbsd.model.errors import shown
from salbsd.project import Project, Scenario
from salbsd.project.archive import SUFFIX

CHARTS = ("yamazumi", "precedence", "layout")
CHART_FORMATS = ("png", "svg", "pdf")
# Each kind of export, and the end of its file's name, by which `Scenario.export` chooses what to write.
KINDS = {"report": ".html", "workbook": ".xlsx", "table": ".csv", "json": ".json"}
KINDS |= {f"{chart}-{suffix}": f" {chart}.{suffix}" for chart in CHARTS for suffix in CHART_FORMATS}
MOST_STEM = 100  # characters of a file's name
_DRAWING = threading.Lock()  # matplotlib's settings are global


class Export(NamedTuple):
    """A file for the browser to save, and a sentence for each thing that its format could not hold."""

    name: str
    content: bytes
    warnings: list[str]


def export(
    kind: str,
    project: Project,
    scenario: Scenario,
    before: Scenario | None = None,
    colour_by: str | None = None,
    model: str | None = None,
) -> Export:
    """Write a scenario as one of `KINDS`. The report and the workbook show the scenario `before` beside it."""
    if kind not in KINDS:
        raise InputError(f"there is no export {shown(kind)}")
    title = project.name if len(project.scenarios) == 1 else f"{project.name} – {scenario.name}"
    name = _file_stem(title) + KINDS[kind]
    with tempfile.TemporaryDirectory() as folder, _DRAWING:
        path = Path(folder) / f"balance{KINDS[kind]}"
        losses = scenario.export(path, before, colour_by=colour_by, model=model)
        warnings = [warning.replace(str(path), name) for warning in losses]
        return Export(name, path.read_bytes(), warnings)


def instructions(project: Project, scenario: Scenario, before: Scenario | None, changed_only: bool) -> Export:
    """Write a scenario's work instructions alone. The page itself shows any warnings."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instructions.html"
        scenario.save_instructions(path, before, changed_only=changed_only)
        return Export(f"{_file_stem(project.name)} instructions.html", path.read_bytes(), [])


def project_file(project: Project, name: str) -> Export:
    """Write a whole project as a file of this name, which gets its suffix if it lacks it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"project{SUFFIX}"
        project.save(path)
        return Export(_file_stem(name.removesuffix(SUFFIX)) + SUFFIX, path.read_bytes(), [])


def _file_stem(title: str) -> str:
    """The title, with only the characters that every file system takes."""
    words = re.sub(r"[^\w.()+-]+", " ", title).split()
    return " ".join(words)[:MOST_STEM].strip(". ") or "balance"
