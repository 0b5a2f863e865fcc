"""One line of the data folder: its `Project`, and the lock under which threads and servers take turns on it."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from salbsd.app.locks import LineLock
from salbsd.model import InputError, Instance
from salbsd.project import Project
from salbsd.project.encoding import HEAD

LOCKS = ".locks"  # beside the lines' folders, so that a line can be copied or deleted while it is locked


def id_of(folder_name: str) -> str:
    """Return the id by which the page knows the line in a folder.

    The app names a folder by its id. One that a user has copied or renamed has an id that is made from its name.
    """
    if re.fullmatch("[0-9a-f]{16}", folder_name):
        return folder_name
    return hashlib.sha256(os.fsencode(folder_name)).hexdigest()[:16]


def holds_a_line(folder: Path) -> bool:
    """Say whether a folder is a line's. One that may not be looked into is, so that it is listed with its fault."""
    try:
        os.lstat(folder / HEAD)
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError:
        return True
    return True


class StoredProject:
    """A line's folder, which other servers may use at the same time. Its project is read when it is first needed.

    Attributes
    ----------
    readings
        How often the project has been taken from the disk. Between two readings, only this server has changed it.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.id = id_of(folder.name)
        self.lock = LineLock(folder.parent / LOCKS / f"{self.id}.lock")
        self.readings = 0
        self._project: Project | None = None

    def begin_with(self, project: Project) -> None:
        """Make the folder, and keep a new project in it."""
        with self.lock:
            project.keep_in(self.folder)
            self._take(project)

    @contextmanager
    def reading(self) -> Iterator[Project]:
        """Give the project as it is on the disk. No thread of this server changes it within the block."""
        with self.lock.among_threads:
            yield self._current(thorough=False)

    @contextmanager
    def changing(self) -> Iterator[Project]:
        """Give the project for an edit, which is saved at once. No thread or server comes between the two."""
        with self.lock:
            # Two saves within one tick of a disk's clock may look alike, so the file's content is compared.
            yield self._current(thorough=True)

    def _current(self, thorough: bool) -> Project:
        if not holds_a_line(self.folder):
            raise InputError("This line has been deleted.")
        if self._project is None:
            return self._take(Project.kept_in(self.folder))
        if self._project.refresh(thorough):
            self.readings += 1
        return self._project

    def _take(self, project: Project) -> Project:
        project.quiet = True
        self._project = project
        self.readings += 1
        return project

    @property
    def base(self) -> Instance | None:
        """The first scenario's line, as far as it is known."""
        with self.reading() as project:
            return project.scenarios[0].draft

    def unload(self, keep_undo: bool) -> None:
        """Free the line's memory, unless it is in use.

        Steps to undo can stay, since they share their rows. They never do with setup matrices, which are large.
        """
        if not self.lock.among_threads.acquire(blocking=False):
            return
        try:
            project = self._project
            if project is None:
                return
            has_steps = project.undo_label is not None or project.redo_label is not None
            if keep_undo and has_steps and not project.has_setup_matrices:
                project.unload()
            else:
                self._project = None
        finally:
            self.lock.among_threads.release()
