"""A project in a folder, as the app keeps each line: `project.json`, and its parts in the folder `parts`.

New parts are written first, then `project.json` is replaced, and then the parts that it no longer names are deleted. So
a kill at any moment leaves the old project or the new one. A folder of version 1 has `line.json` in place of parts.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from salbsd.io import atomic
from salbsd.model import InputError, Instance
from salbsd.project import records
from salbsd.project.decoding import PART_NAME, Decoder, Head, from_version_1, read_head
from salbsd.project.encoding import HEAD, MAX_BYTES, MAX_JSON_BYTES, PARTS, Encoder
from salbsd.project.state import State

VERSION_1_LINE = "line.json"
_ATTEMPTS = 5  # to read a folder that another process keeps changing


class Summary(NamedTuple):
    """What a list of lines shows of one. `digest` and `file_name` are those of the file that it was read from."""

    name: str
    n_tasks: int
    n_scenarios: int
    saved_at: float
    digest: str
    file_name: str


class Folder:
    """One project's folder. It knows what it last read or wrote, and so notices another process's change."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._encoder = Encoder()
        self._digest = b""  # of the `project.json` that was last read or written
        self._stamp: tuple[int, ...] | None = None
        self._written: set[str] = set()  # the parts that are known to be there and whole

    def summary(self) -> Summary:
        """Read just enough for a list of lines, and raise if `project.json` is damaged or the line is missing."""
        head, _ = self._head()
        if isinstance(head, records.ProjectRecord):
            digest, file_name = head.source.digest, head.source.file_name
        else:
            digest, file_name = head.source, ""
            if not os.path.isfile(self.path / VERSION_1_LINE):
                raise InputError(f"cannot read {self.path / VERSION_1_LINE}: it is missing")
        return Summary(head.name, head.n_tasks, len(head.scenarios), head.saved_at, digest, file_name)

    def read(self) -> State:
        """Read the project. If a part has gone because another process has saved meanwhile, read it again."""
        attempt = 1
        while True:
            stamp = self._present_stamp()
            head, digest = self._head()
            self._written = set()
            try:
                state = self._state(head)
            except InputError:
                if attempt == _ATTEMPTS or self._head()[1] == digest:
                    raise
                attempt += 1
            else:
                self._digest, self._stamp = digest, stamp
                return state

    def has_changed(self, thorough: bool) -> bool:
        """Whether `project.json` is another than was last read or written.

        Two saves within one tick of a disk's clock may have the same size and time, so `thorough` reads the file.
        """
        stamp = self._present_stamp()
        if not thorough and stamp is not None and stamp == self._stamp:
            return False
        if hashlib.sha256(_content(self.path / HEAD, MAX_JSON_BYTES)).digest() != self._digest:
            return True
        self._stamp = stamp
        return False

    def write(self, state: State) -> None:
        """Save a state. The folder is made if it is missing."""
        head, parts = self._encoder.encode(state)
        folder = self.path / PARTS
        try:
            folder.mkdir(parents=True, exist_ok=True)
            present = set(os.listdir(folder))
        except OSError as error:
            raise InputError(f"cannot write {folder}: {error.strerror or error}") from None
        self._written &= present
        for name in parts.keys() - self._written:
            with atomic.atomic_path(folder / name) as temporary:
                temporary.write_bytes(parts[name])
            self._written.add(name)
        with atomic.atomic_path(self.path / HEAD) as temporary:
            temporary.write_bytes(head)
        self._digest, self._stamp = hashlib.sha256(head).digest(), self._present_stamp()
        for name in present - parts.keys():
            if PART_NAME.fullmatch(name) or name.startswith(".salbsd-"):  # the latter is what a kill has left
                with suppress(OSError):
                    (folder / name).unlink()

    def _present_stamp(self) -> tuple[int, ...] | None:
        """What tells, without reading `project.json`, that it has changed."""
        try:
            status = os.stat(self.path / HEAD)
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size, status.st_ino

    def _head(self) -> tuple[Head, bytes]:
        text = _content(self.path / HEAD, MAX_JSON_BYTES)
        try:
            return read_head(text), hashlib.sha256(text).digest()
        except InputError as error:
            raise _unreadable(self.path / HEAD, error) from None

    def _state(self, head: Head) -> State:
        instance = None if isinstance(head, records.ProjectRecord) else self._version_1_line()
        try:
            if isinstance(head, records.ProjectRecord):
                return Decoder(self._read_part).state(head)
            assert instance is not None
            return from_version_1(head, instance)
        except InputError as error:
            raise _unreadable(self.path / HEAD, error) from None

    def _version_1_line(self) -> Instance:
        text = _content(self.path / VERSION_1_LINE, MAX_BYTES)
        try:
            return Instance.from_json(text)
        except InputError as error:
            raise _unreadable(self.path / VERSION_1_LINE, error) from None

    def _read_part(self, name: str, most: int) -> bytes:
        content = _content(self.path / PARTS / name, most)
        self._written.add(name)
        return content


def _content(path: Path, most: int) -> bytes:
    try:
        if path.stat().st_size > most:
            raise InputError(f"it is too large: the limit is {most:,} bytes")
        if not path.is_file():
            raise InputError("it is no regular file")
        return atomic.read_bytes(path)
    except (OSError, InputError) as error:
        raise _unreadable(path, error) from None


def _unreadable(path: Path, error: Exception) -> InputError:
    return InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}")
