"""What a running server holds beside the data folder: the files that wait, and the searches."""

from pathlib import Path

from salbsd.app.runs import Run
from salbsd.app.store import MOST_LOADED, Store, new_id
from salbsd.app.uploads import Reading, Upload
from salbsd.app.views import View
from salbsd.io.files import MAX_TEXT_BYTES, InputFile
from salbsd.model import InputError
from salbsd.project.archive import is_project

CLOSING_SECONDS = 10  # for a stopped search to save its best balance


class Workspace:
    """The store, with what lasts only as long as the server.

    Attributes
    ----------
    uploads
        The files that wait for their preview, by key.
    runs
        Each line's last search, by the line's id.
    first
        What the page opens with, if the command named a file: a "line" or an "upload".
    """

    def __init__(self, store: Store) -> None:
        self.store = store
        self.uploads: dict[str, Upload] = {}
        self.runs: dict[str, Run] = {}
        self.first: View | None = None

    def receive(self, name: str) -> tuple[str, Upload]:
        """Make an upload whose file is yet to be written, and return it with its key."""
        key = new_id()
        self.uploads[key] = Upload(self.store.uploads / key, name)
        return key, self.uploads[key]

    def upload(self, key: object) -> Upload:
        """Return the waiting file with this key."""
        if not isinstance(key, str) or key not in self.uploads:
            raise InputError("This file is no longer waiting. Open it again.")
        return self.uploads[key]

    def discard(self, key: str) -> None:
        """Delete a waiting file that has served."""
        upload = self.uploads.pop(key, None)
        if upload is not None:
            upload.path.unlink(missing_ok=True)

    def start_with(self, path: Path) -> None:
        """Have the page open with a file.

        A file that was opened before goes on where it was left, and one with faults goes to its preview.
        """
        with InputFile(path) as file:
            content = file.read(MAX_TEXT_BYTES, "a file")
        key, upload = self.receive(path.name)
        upload.path.write_bytes(content)
        if is_project(path):
            self.first = {"line": self._line_of_project_file(upload)}
            self.discard(key)
            return
        line_id = self._line_read_from(upload.digest)
        if line_id is None:
            reading = Reading(upload, {})
            if reading.loaded is not None:
                line_id = self.store.create(reading.project()).id
        self.first = {"upload": key} if line_id is None else {"line": line_id}

    def _line_of_project_file(self, upload: Upload) -> str:
        """The line's id comes from the file's content, so the same file leads to the same line again."""
        line_id = upload.digest[:16]
        return line_id if self.opens(line_id) else self.store.create(upload.as_project(), line_id).id

    def _line_read_from(self, digest: str) -> str | None:
        """Find the line that was changed last among those that came from this content, and that still open."""
        for entry in self.store.listing():
            if entry.get("source") == digest and self.opens(entry["id"]):
                return str(entry["id"])
        return None

    def opens(self, line_id: str) -> bool:
        """Say whether a line's files can be read, and give the balance of the scenario that was changed last."""
        try:
            with self.store.project(line_id).reading() as project:
                scenario = project.scenario()
                if scenario.draft is not None:
                    scenario.plan.solution(scenario.draft)
        except (InputError, ValueError):
            return False
        return True

    def begin(self, run: Run) -> None:
        """Start a search. A finished one holds its line in memory, so only the last few are kept.

        What the others found is on the disk.
        """
        self.runs.pop(run.stored.id, None)
        finished = [line_id for line_id, other in list(self.runs.items()) if other.done and other.unsaved is None]
        for line_id in finished[:-MOST_LOADED]:
            self.runs.pop(line_id, None)
        self.runs[run.stored.id] = run
        run.thread.start()

    def forget_run(self, line_id: str, scenario_id: int | None = None) -> None:
        """Stop and drop a line's search; with `scenario_id`, only if it is that scenario's."""
        run = self.runs.get(line_id)
        if run is not None and scenario_id in (None, run.scenario.id):
            run.search.stopped = True
            self.runs.pop(line_id, None)

    def close(self) -> None:
        """Stop the searches, wait until they have saved their best balances, and delete the uploads."""
        runs = list(self.runs.values())
        for run in runs:
            run.search.stopped = True
        for run in runs:
            run.thread.join(CLOSING_SECONDS)
            run.save()
        for upload in list(self.uploads.values()):
            upload.path.unlink(missing_ok=True)
