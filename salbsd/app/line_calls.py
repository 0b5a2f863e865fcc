"""The page's calls about whole lines: their list, and the files that they come from and go to."""

import json
import shutil
from pathlib import Path
from typing import Any

from salbsd.app import exports, updates
from salbsd.app.uploads import Reading
from salbsd.app.views import View
from salbsd.app.wording import reworded
from salbsd.app.workspace import Workspace
from salbsd.io.files import MAX_TEXT_BYTES, MIB
from salbsd.model import InputError
from salbsd.model.errors import shown
from salbsd.project import Project
from salbsd.report.text import printable

EXAMPLES = Path(__file__).with_name("examples")


class LineCalls:
    """A part of `Calls`. In every call, `line` is a project's id, and `upload` the key of a waiting file."""

    def __init__(self, workspace: Workspace) -> None:
        self._space = workspace
        self._store = workspace.store

    # The list of lines

    def start(self) -> View:
        """Say what the page opens with: the command's file, or else the line that was changed last.

        If that line does not open, the answer is empty, and the page shows the list of lines.
        """
        ids = [entry["id"] for entry in self._store.listing() if "fault" not in entry]
        first = self._space.first or {}
        if first.get("line") in ids or first.get("upload") in self._space.uploads:
            return first
        if ids and self._space.opens(ids[0]):
            return {"line": ids[0]}
        return {}

    def home(self) -> View:
        """List the lines, and say where they are kept."""
        return {"lines": self._store.listing(), "folder": str(self._store.folder)}

    def new_line(self, name: str) -> View:
        """Make a line without tasks."""
        project = Project.create()
        project.rename(name)
        return {"line": self._store.create(project).id}

    def copy_line(self, line: str, name: str) -> View:
        """Make a line of its own with all that another holds."""
        with self._store.project(line).reading() as project:
            copy = project.copy()
        copy.rename(name)
        return {"line": self._store.create(copy).id}

    def rename_line(self, line: str, name: str) -> View:
        """Give a line another name."""
        with self._store.project(line).changing() as project:
            project.rename(name)
        return {}

    def delete_line(self, line: str) -> View:
        """Delete a line with all its scenarios."""
        self._space.forget_run(line)
        self._store.delete(self._store.project(line))
        return {}

    # Files, and the lines that they become

    def admit(self, name: str, size: int) -> View:
        """Refuse a file that is too large before it is sent, since a browser hides the answer to a cut-off upload."""
        if size > MAX_TEXT_BYTES:
            raise InputError(f"{shown(name)} is too large: the limit is {MAX_TEXT_BYTES // MIB:,} MiB.")
        return {}

    def example(self, name: str, title: str) -> View:
        """Make a new line from one of the examples."""
        examples = {path.stem: path for path in EXAMPLES.glob("*.csv")}
        if name not in examples:
            raise InputError(f"there is no example {shown(name)}")
        key, upload = self._space.receive(examples[name].name)
        shutil.copyfile(examples[name], upload.path)
        project = Reading(upload, {}).project()
        project.rename(title)
        self._space.discard(key)
        return {"line": self._store.create(project).id}

    def preview(self, upload: str, options: dict[str, Any], arcs: str | None = None) -> View:
        """Show how an upload is understood with these options. `arcs` is a second upload, with the precedences."""
        return self._read(upload, options, arcs).preview()

    def accept_file(self, upload: str, options: dict[str, Any], arcs: str | None = None) -> View:
        """Make a new line from an upload, read as in `preview`."""
        stored = self._store.create(self._read(upload, options, arcs).project())
        self._space.discard(upload)
        return {"line": stored.id}

    def _read(self, upload: str, options: dict[str, Any], arcs: str | None) -> Reading:
        second_file = self._space.upload(arcs) if arcs else None
        return Reading(self._space.upload(upload), options, second_file)

    # A new version of a line's file

    def differences(
        self,
        line: str,
        upload: str,
        options: dict[str, Any] | None = None,
        arcs: str | None = None,
        renamed: dict[str, str] | None = None,
    ) -> View:
        """List what an upload would change in a line, or give the "fault" that keeps it from doing so.

        Without `options` it is read as the line's last file was. `renamed` is as for `update`.
        """
        file = self._space.upload(upload)
        second_file = self._space.upload(arcs) if arcs else None
        with self._store.project(line).reading() as project:
            snapshot = project.copy()  # so that reading a large file holds up no edit
        if options is None:
            options = updates.form_options(snapshot)
        view = {"line_name": printable(snapshot.name), "file_name": file.name, "options": options}
        try:
            new_file = updates.read_update(snapshot, file, options, second_file)
            changes = snapshot.preview_update(new_file, renames=renamed or {})
        except InputError as error:
            return view | {"fault": printable(reworded(error))}
        return view | {"differences": updates.differences_view(snapshot, changes, renamed or {})}

    def update(
        self,
        line: str,
        upload: str,
        revision: int,
        options: dict[str, Any],
        renamed: dict[str, str],
        keep: list[str],
        add_scenario: bool,
        arcs: str | None = None,
    ) -> View:
        """Update a line from an upload, unless it has changed since the `revision` of its differences.

        `renamed` has the new id of each renamed task, and `keep` the keys of the conflicts in which the line's value
        stays. With `add_scenario`, the file's balance becomes a scenario that is named after the file.
        """
        file = self._space.upload(upload)
        second_file = self._space.upload(arcs) if arcs else None
        with self._store.project(line).changing() as project:
            if project.state.revision != revision:
                return {"stale": True}
            project.update_from(
                updates.read_update(project, file, options, second_file),
                renames=renamed,
                keep=[json.loads(key) for key in keep],
                new_scenario=updates.scenario_name(project, file.name) if add_scenario else None,
            )
        self._space.discard(upload)
        return {"stale": False}

    # Project files

    def open_project(self, upload: str) -> View:
        """Make a new line from an upload that is a `.salbsd` file."""
        try:
            return {"line": self._store.create(self._space.upload(upload).as_project()).id}
        finally:
            self._space.discard(upload)

    def save_as(self, line: str, name: str) -> exports.Export:
        """Write a whole project as a `.salbsd` file."""
        with self._store.project(line).reading() as project:
            snapshot = project.copy()
        return exports.project_file(snapshot, name)
