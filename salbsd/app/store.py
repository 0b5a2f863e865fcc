"""The user's data folder: a folder for each line, and the files that wait for their preview."""

import os
import re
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
from salbsd.app.plan import Plan
from salbsd.app.project import PROJECT, Contents, Project, Scenario
from salbsd.app.takt import texts_of
from salbsd.app.uploads import notes_of
from salbsd.io import Loaded
from salbsd.io.today import carried_marks, read_marks
from salbsd.model import InputError

UPLOAD_SECONDS = 24 * 3600
_ID = re.compile("[0-9a-f]{16}")


def data_folder() -> Path:
    return Path(os.environ.get("SALBSD_DATA") or platformdirs.user_data_path("salbsd", appauthor=False))


def new_id() -> str:
    return secrets.token_hex(8)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, self.lines, self.uploads = folder, folder / "lines", folder / "uploads"
        self._projects: dict[str, Project] = {}
        self._lock = threading.Lock()
        for each in (self.lines, self.uploads):
            each.mkdir(0o700, parents=True, exist_ok=True)
        for upload in self.uploads.iterdir():
            with suppress(OSError):
                if upload.stat().st_mtime < time.time() - UPLOAD_SECONDS:
                    upload.unlink()

    def project(self, name: object) -> Project:
        """Only an id leads to a folder."""
        if not (isinstance(name, str) and _ID.fullmatch(name) and (self.lines / name / PROJECT).is_file()):
            raise InputError("This line has been deleted, or was never here.")
        with self._lock:
            if name not in self._projects:
                self._projects[name] = Project(self.lines / name)
            return self._projects[name]

    def create(self, loaded: Loaded, source: str) -> Project:
        """The file's column Pinned becomes the plan's pins."""
        line, notes = loaded.instance.with_goal(None, None), notes_of(loaded)
        conditions = replace(Conditions.of(loaded.instance), takt=texts_of(loaded.takt, line.time_unit))
        plan, columns = Plan(conditions), loaded.today.columns
        if loaded.balance is not None:
            names = loaded.today.station_names or loaded.balance.station_names
            plan = replace(
                plan.with_balance(loaded.balance), names=loaded.balance.with_station_names(names).station_names
            )
        try:
            pins, costs = read_marks(carried_marks(line) if columns is None else columns)
        except InputError as error:
            pins, costs = set(), {}
            notes.append(f"The pins and the move costs are left out: {error}")
        else:
            line = with_pins(line, ())
        scenario = Scenario(1, "Today" if plan.stations else "Plan A", plan.pin(line, pins, True))
        contents = Contents(line.name or "Line", source, loaded.summary, tuple(notes), line.n_tasks, (scenario,))
        if costs:
            contents = replace(contents, move_costs=tuple(costs.get(task, 1) for task in range(line.n_tasks)))
        project = Project.create(self.lines / new_id(), line, contents)
        with self._lock:
            return self._projects.setdefault(project.id, project)

    def delete(self, project: Project) -> None:
        with project.lock:
            (project.folder / PROJECT).unlink()
            shutil.rmtree(project.folder, ignore_errors=True)
        with self._lock:
            self._projects.pop(project.id, None)

    def listing(self) -> list[dict[str, Any]]:
        """The lines, the last changed first. One that cannot be read has a "fault", and stays as it is."""
        found: list[dict[str, Any]] = []
        for path in self.lines.glob(f"*/{PROJECT}"):
            entry: dict[str, Any] = {"id": path.parent.name, "saved_at": 0}
            try:
                contents = self.project(entry["id"]).contents
                entry |= {key: getattr(contents, key) for key in ("name", "source", "n_tasks", "saved_at")}
                entry["n_scenarios"] = len(contents.scenarios)
            except InputError as error:
                entry["fault"] = str(error)
            found.append(entry)
        return sorted(found, key=lambda entry: -entry["saved_at"])
