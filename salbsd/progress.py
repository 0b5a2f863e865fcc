"""A line on the terminal that shows a search as it moves."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from salbsd.model import Progress

SECONDS_BETWEEN_UPDATES = 0.1


@contextmanager
def live_progress(verbose: bool, label: str) -> Iterator[Callable[[Progress], None]]:
    """Yield a function that shows a `Progress` on standard error. `label` names the value, such as "stations".

    A terminal gets one line that is redrawn and then erased. A log or a notebook gets a line for each change.
    """
    terminal = verbose and sys.stderr is not None and sys.stderr.isatty()
    shown, shown_at, width = None, 0.0, 0

    def show(progress: Progress) -> None:
        nonlocal shown, shown_at, width
        due = terminal and time.monotonic() - shown_at > SECONDS_BETWEEN_UPDATES
        if not verbose or not (due or shown != (progress.best, progress.lower_bound)):
            return
        shown, shown_at = (progress.best, progress.lower_bound), time.monotonic()
        best = "none yet" if progress.best is None else progress.best
        line = f"{progress.elapsed:6.1f} s   {label}: best {best}, bound {progress.lower_bound}"
        width = max(width, len(line))
        print(f"\r{line:{width}}" if terminal else line, end="" if terminal else "\n", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if terminal and width:
            print(f"\r{'':{width + 2}}\r", end="", file=sys.stderr, flush=True)  # two more, for an echoed ^C
