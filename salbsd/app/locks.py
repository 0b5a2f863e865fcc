"""The lock that lets only one thread of one server change a line at a time."""

import threading
from pathlib import Path

import filelock

from salbsd.model import InputError

WAIT_SECONDS = 10.0
POLL_SECONDS = 0.005


class LineLock:
    """A reentrant lock that holds among this server's threads, and among all servers on the data folder.

    It rests on the operating system's lock on the file at `path`, which ends with its process. So a server that is
    killed leaves nothing locked.

    Attributes
    ----------
    among_threads
        The part that holds within this server. It is enough for reading, and needs no writable folder.
    """

    def __init__(self, path: Path) -> None:
        self.among_threads = threading.RLock()
        self._path = path
        self._file_lock = filelock.FileLock(path)
        self._depth = 0

    def __enter__(self) -> None:
        self.among_threads.acquire()
        try:
            if self._depth == 0:
                self._lock_file()
        except BaseException:
            self.among_threads.release()
            raise
        self._depth += 1

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        try:
            if self._depth == 0:
                self._file_lock.release()
        finally:
            self.among_threads.release()

    def _lock_file(self) -> None:
        self._path.parent.mkdir(exist_ok=True)
        try:
            self._file_lock.acquire(timeout=WAIT_SECONDS, poll_interval=POLL_SECONDS)
        except filelock.Timeout:
            raise InputError(
                "Another salbsd app is holding this line, so nothing was changed. End that app, and try again."
            ) from None
