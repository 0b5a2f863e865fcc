"""The user's data folder: a folder for each line, and the files that wait for their preview."""

import os
import secrets
import shutil
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import platformdirs

from salbsd.app.conditions import Conditions, with_pins
from salbsd.app.contents import Contents, Scenario
from salbsd.app.plan import Plan
from salbsd.app.project import LINE, PROJECT, Project, id_of
from salbsd.app.takt import texts_of
from salbsd.app.uploads import notes_of
from salbsd.app.wording import reworded
from salbsd.io import Loaded
from salbsd.io.today import carried_marks, read_marks
from salbsd.model import InputError
from salbsd.model.messages import Message
from salbsd.report.text import printable

UPLOAD_SECONDS = 24 * 3600  # after which an upload that was never opened is deleted
MOST_LOADED = 3  # lines whose matrices stay in memory


def data_folder() -> Path:
    """Return the folder that SALBSD_DATA names, or else the system's place for a user's data."""
    return Path(os.environ.get("SALBSD_DATA") or platformdirs.user_data_path("salbsd", appauthor=False))


def new_id() -> str:
    """Make a random id for a line, an upload or a search."""
    return secrets.token_hex(8)


class Store:
    """All lines in a data folder, which is made if it is missing.

    There is one `Project` for each line, so that all threads share its lock and its steps to undo. Only the lines that
    were used last keep their matrices in memory.
    """

    def __init__(self, folder: Path) -> None:
        for name in ("lines", "uploads"):
            (folder / name).mkdir(0o700, parents=True, exist_ok=True)
        # The Microsoft Store's Python redirects the folder. Its real path can be found only once it exists.
        self.folder = Path(os.path.realpath(folder))
        self.lines = self.folder / "lines"
        self.uploads = self.folder / "uploads"
        self._projects: dict[str, Project] = {}
        self._last_used: list[str] = []  # ids, the latest first
        self._lock = threading.Lock()
        self._delete_old_uploads()

    def _delete_old_uploads(self) -> None:
        for upload in self.uploads.iterdir():
            with suppress(OSError):
                if upload.stat().st_mtime < time.time() - UPLOAD_SECONDS:
                    upload.unlink()

    def project(self, line_id: object) -> Project:
        """Return the line with this id. The id is only compared with those of the folders, and never used as a path."""
        project = self._projects.get(line_id) if isinstance(line_id, str) else None
        if project is None:
            project = next((each for each in self._scan() if each.id == line_id), None)
        if project is None or not _holds_a_line(project.folder):
            raise InputError("This line has been deleted, or was never here.")
        self._note_use(project)
        return project

    def _scan(self) -> list[Project]:
        """Find the lines on the disk, where other servers and the user add and remove folders too."""
        folders = [folder for folder in sorted(self.lines.glob("*")) if _holds_a_line(folder)]
        with self._lock:
            for folder in folders:
                if id_of(folder.name) not in self._projects:
                    self._projects[id_of(folder.name)] = Project(folder)
            return [self._projects[id_of(folder.name)] for folder in folders]

    def _note_use(self, project: Project) -> None:
        """Unload all lines but those that were used last."""
        with self._lock:
            if project.id in self._last_used:
                self._last_used.remove(project.id)
                self._last_used.insert(0, project.id)
                return
            self._last_used = [project.id, *self._last_used][:MOST_LOADED]
            for other in self._projects.values():
                if other.id not in self._last_used:
                    other.unload()

    def create(self, loaded: Loaded, source: str) -> Project:
        """Save a file that has been read as a new line. Its column Pinned becomes the first scenario's pins."""
        line = loaded.instance.with_goal(None, None)
        notes = notes_of(loaded)
        columns = carried_marks(line) if loaded.today.columns is None else loaded.today.columns
        try:
            pins, costs = read_marks(columns)
        except InputError as error:
            pins, costs = set(), {}
            notes.append(Message("The pins and the move costs are left out: ", error.message))
        else:
            line = with_pins(line, ())
        plan = _first_plan(loaded).pin(line, pins, True)
        contents = Contents(
            name=line.name or "Line",
            source=source,
            summary=loaded.summary,
            notes=tuple(map(reworded, notes)),
            n_tasks=line.n_tasks,
            scenarios=(Scenario(1, "Today" if plan.stations else "Plan A", plan),),
            move_costs=tuple(costs.get(task, 1) for task in range(line.n_tasks)) if costs else None,
        )
        project = Project.create(self.lines / new_id(), line, contents)
        with self._lock:
            project = self._projects.setdefault(project.id, project)
        self._note_use(project)
        return project

    def delete(self, project: Project) -> None:
        """Delete a line's folder. `project.json` goes first, so a crash leaves no half of a line in the list."""
        with project.lock:
            (project.folder / PROJECT).unlink(missing_ok=True)
            shutil.rmtree(project.folder, ignore_errors=True)
        with self._lock:
            self._projects.pop(project.id, None)

    def listing(self) -> list[dict[str, Any]]:
        """List the lines, the last changed first. One that cannot be read has a "fault", and stays as it is."""
        entries = [_entry(project) for project in self._scan()]
        return sorted(entries, key=lambda entry: (-entry["saved_at"], "folder" in entry))


def _holds_a_line(folder: Path) -> bool:
    """A folder that may not be looked into counts as a line, so that it is listed with its fault."""
    try:
        os.lstat(folder / PROJECT)
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError:
        return True
    return True


def _first_plan(loaded: Loaded) -> Plan:
    """The file's own goal, and its balance under the plant's names if it has one."""
    takt = texts_of(loaded.takt, loaded.instance.time_unit)
    plan = Plan(replace(Conditions.of(loaded.instance), takt=takt), names=loaded.instance.station_names)
    if loaded.balance is None:
        return plan
    balance = loaded.balance.with_station_names(loaded.today.station_names or loaded.balance.station_names)
    return replace(plan.with_balance(balance), names=balance.station_names or plan.names)


def _entry(project: Project) -> dict[str, Any]:
    """What the list of lines shows of one. A copy has its original's name, so its "folder" tells them apart."""
    try:
        contents = project.contents
        if not os.path.isfile(project.folder / LINE):
            raise InputError(f"cannot read {project.folder / LINE}: it is missing")
    except InputError as error:
        return {"id": project.id, "saved_at": 0, "fault": printable(str(error))}
    entry = {
        "id": project.id,
        "name": printable(contents.name),
        "source": contents.source,
        "n_tasks": contents.n_tasks,
        "n_scenarios": len(contents.scenarios),
        "saved_at": contents.saved_at,
    }
    if project.folder.name != project.id:
        entry["folder"] = printable(project.folder.name)
    return entry
