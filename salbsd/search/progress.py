"""What every search does on the calling thread: show its progress, call the callback, and stop on Ctrl-C."""

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self, TextIO

from salbsd.model import Progress, Solution
from salbsd.model.parameters import check_callback, check_flag
from salbsd.model.result import Callback

SECONDS_BETWEEN_UPDATES = 0.1
SECONDS_BETWEEN_LOG_LINES = 2


class Follower:
    """A callback that may also look at the best balance so far. A search sets `incumbent` before its first call."""

    def __init__(self) -> None:
        self.incumbent: Callable[[], Solution | None] = lambda: None


class Monitor:
    """What shows a search's progress, and calls the user's callback.

    A search runs in its `with` block, and calls `report` at its own rate. Ctrl-C ends the block quietly.

    If `verbose`, a terminal gets one line on standard error that is redrawn and then erased, and a log or a notebook
    gets a line for each change. `label` names the value, such as "stations".
    """

    def __init__(self, verbose: object, label: str, callback: Callback | None = None) -> None:
        check_callback(callback)
        self.interrupted = False
        self._verbose = check_flag("verbose", verbose)
        self._label = label
        self._callback = callback
        self._terminal = self._verbose and sys.stderr is not None and sys.stderr.isatty()
        self._shown: object = None  # the last values
        self._shown_at = 0.0
        self._width = 0  # of the widest line so far, which the next one must cover

    def report(self, progress: Progress) -> bool:
        """Show the progress if that is due, call the callback, and return whether that stops the search."""
        due = self._terminal and time.monotonic() - self._shown_at > SECONDS_BETWEEN_UPDATES
        if self._verbose and (due or self._shown != (progress.best, progress.lower_bound)):
            self._show(progress)
        return self._callback is not None and bool(self._callback(progress))

    def _show(self, progress: Progress) -> None:
        """Write the progress. A terminal gets the longest form of it that fits on one line."""
        self._shown = (progress.best, progress.lower_bound)
        self._shown_at = time.monotonic()
        best = f"best {'none yet' if progress.best is None else progress.best}"
        brief = f"{best}, bound {progress.lower_bound}"
        line = f"{progress.elapsed:6.1f} s   {self._label}: {brief}"
        if not self._terminal:
            _write(f"{line}\n")
            return
        room = terminal_width(sys.stderr) - 1  # a line that wraps cannot be redrawn
        forms = (line, f"{progress.elapsed:.1f} s  {brief}", brief, best, "")
        line = next(form for form in forms if len(form) <= room)
        self._width = min(room, max(self._width, len(line)))
        _write("\r" + line.ljust(self._width))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> bool:
        if self._width:
            n_blanks = min(self._width + 2, terminal_width(sys.stderr) - 1)  # two more, for an echoed ^C
            _write("\r" + " " * n_blanks + "\r")
        self.interrupted = isinstance(error, KeyboardInterrupt)
        return self.interrupted


def terminal_width(stream: TextIO) -> int:
    """Return the columns of a stream's terminal. `shutil` knows only standard output's, which may be a file."""
    with suppress(KeyError, ValueError):
        if (columns := int(os.environ["COLUMNS"])) > 0:
            return columns
    with suppress(OSError, ValueError):
        return os.get_terminal_size(stream.fileno()).columns or 80
    return 80


def _write(text: str) -> None:
    with suppress(OSError):  # a reader that has left must not cost the search
        print(text, end="", file=sys.stderr, flush=True)


class Counter:
    """What shows how far a run of known length has come. Like a `Monitor`'s, its `with` block ends quietly on Ctrl-C.

    If `verbose`, a terminal gets one line that is redrawn and then erased, and a log gets a line every few seconds.
    """

    def __init__(self, verbose: object, noun: str, total: int) -> None:
        self.interrupted = False
        self._verbose = check_flag("verbose", verbose)
        self._terminal = self._verbose and sys.stderr is not None and sys.stderr.isatty()
        self._ending = f" of {total:,} {noun}"
        self._shown_at = time.monotonic()
        self._width = 0

    def show(self, count: int) -> None:
        """Write the count, if that is due."""
        pause = SECONDS_BETWEEN_UPDATES if self._terminal else SECONDS_BETWEEN_LOG_LINES
        if not self._verbose or time.monotonic() - self._shown_at < pause:
            return
        self._shown_at = time.monotonic()
        line = f"{count:,}{self._ending}"
        if self._terminal:
            self._width = len(line)
            _write(f"\r{line}")
        else:
            _write(f"{line}\n")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> bool:
        if self._width:
            _write("\r" + " " * (self._width + 2) + "\r")
        self.interrupted = isinstance(error, KeyboardInterrupt)
        return self.interrupted
