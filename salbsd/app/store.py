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

from salbsd.app.stored import StoredProject, holds_a_line, id_of
from salbsd.model import InputError
from salbsd.project import Project
from salbsd.project.encoding import HEAD
from salbsd.project.folder import Folder
from salbsd.report.text import printable

UPLOAD_SECONDS = 24 * 3600  # after which an upload that was never opened is deleted
MOST_LOADED = 3  # lines that stay in memory whole
MOST_WITH_UNDO = 10  # lines that keep their steps to undo


def data_folder() -> Path:
    """Return the folder that SALBSD_DATA names, or else the system's place for a user's data."""
    return Path(os.environ.get("SALBSD_DATA") or platformdirs.user_data_path("salbsd", appauthor=False))


def new_id() -> str:
    """Make a random id for a line, an upload or a search."""
    return secrets.token_hex(8)


class Store:
    """All lines in a data folder, which is made if it is missing.

    There is one `StoredProject` for each line, so that all threads share its lock and its steps to undo. Only the
    lines that were used last stay in memory.
    """

    def __init__(self, folder: Path) -> None:
        for name in ("lines", "uploads"):
            (folder / name).mkdir(0o700, parents=True, exist_ok=True)
        # The Microsoft Store's Python redirects the folder. Its real path can be found only once it exists.
        self.folder = Path(os.path.realpath(folder))
        self.lines = self.folder / "lines"
        self.uploads = self.folder / "uploads"
        self._projects: dict[str, StoredProject] = {}
        self._last_used: list[str] = []  # ids, the latest first
        self._lock = threading.Lock()
        self._delete_old_uploads()

    def _delete_old_uploads(self) -> None:
        for upload in self.uploads.iterdir():
            with suppress(OSError):
                if upload.stat().st_mtime < time.time() - UPLOAD_SECONDS:
                    upload.unlink()

    def project(self, line_id: object) -> StoredProject:
        """Return the line with this id. The id is only compared with those of the folders, and never used as a path."""
        stored = self._projects.get(line_id) if isinstance(line_id, str) else None
        if stored is None:
            stored = next((each for each in self._scan() if each.id == line_id), None)
        if stored is None or not holds_a_line(stored.folder):
            raise InputError("This line has been deleted, or was never here.")
        self._note_use(stored)
        return stored

    def _scan(self) -> list[StoredProject]:
        """Find the lines on the disk, where other servers and the user add and remove folders too."""
        return [self._in_folder(folder) for folder in sorted(self.lines.glob("*")) if holds_a_line(folder)]

    def _in_folder(self, folder: Path) -> StoredProject:
        with self._lock:
            line_id = id_of(folder.name)
            if line_id not in self._projects:
                self._projects[line_id] = StoredProject(folder)
            return self._projects[line_id]

    def _note_use(self, stored: StoredProject) -> None:
        """Unload all lines but those that were used last."""
        with self._lock:
            was_loaded = stored.id in self._last_used[:MOST_LOADED]
            others = [line_id for line_id in self._last_used if line_id != stored.id]
            self._last_used = [stored.id, *others][:MOST_WITH_UNDO]
            if was_loaded:
                return
            for other in self._projects.values():
                if other.id not in self._last_used[:MOST_LOADED]:
                    other.unload(keep_undo=other.id in self._last_used)

    def create(self, project: Project, line_id: str | None = None) -> StoredProject:
        """Keep a project as a new line, without its steps to undo. If that fails, nothing of it is left."""
        folder = self.lines / (line_id or new_id())
        if folder.exists():
            folder = self.lines / new_id()
        stored = self._in_folder(folder)
        try:
            stored.begin_with(Project(replace(project.state, saved_at=time.time())))
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        self._note_use(stored)
        return stored

    def delete(self, stored: StoredProject) -> None:
        """Delete a line's folder. `project.json` goes first, so a crash leaves no half of a line in the list."""
        with stored.lock:
            (stored.folder / HEAD).unlink(missing_ok=True)
            shutil.rmtree(stored.folder, ignore_errors=True)
        with self._lock:
            self._projects.pop(stored.id, None)

    def listing(self) -> list[dict[str, Any]]:
        """List the lines, the last changed first. One that cannot be read has a "fault", and stays as it is."""
        entries = [_entry(stored) for stored in self._scan()]
        return sorted(entries, key=lambda entry: (-entry["saved_at"], "folder" in entry))


def _entry(stored: StoredProject) -> dict[str, Any]:
    """What the list of lines shows of one. A folder that a user has copied or renamed is named as "folder"."""
    try:
        summary = Folder(stored.folder).summary()
    except InputError as error:
        return {"id": stored.id, "saved_at": 0, "fault": printable(str(error))}
    entry = {
        "id": stored.id,
        "name": printable(summary.name),
        "source": summary.digest,
        "file_name": printable(summary.file_name),
        "n_tasks": summary.n_tasks,
        "n_scenarios": summary.n_scenarios,
        "saved_at": summary.saved_at,
    }
    if stored.folder.name != stored.id:
        entry["folder"] = printable(stored.folder.name)
    return entry
