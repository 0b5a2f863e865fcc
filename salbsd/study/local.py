"""Running jobs on this machine's cores, with joblib.

A job holds many short runs, so that its file is read once, and joblib answers only when a whole job is done. So each
worker writes its rows to a scratch file as it goes, and the parent, which alone writes the results, picks them up.
"""

import json
import os
import pickle
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from salbsd.model import InputError
from salbsd.study.job import CRASHED, Deliver, Job
from salbsd.study.results import Row

SECONDS_BETWEEN_LOOKS = 0.1
Unfinished = Callable[[Job], Job | None]


def run_locally(jobs: list[Job], deliver: Deliver, unfinished: Unfinished, n_jobs: int) -> None:
    """Deliver every job's rows. `unfinished` gives what is left of a job."""
    if n_jobs == 1:
        for job in jobs:
            for row in job.rows():
                deliver([row])
        return
    while jobs:
        # A dead worker takes the whole pool down. The runs that were under way are tried alone, to find the cause.
        for job in _in_pool(jobs, deliver, n_jobs):
            rest = unfinished(job)
            if rest is not None:
                suspect = Job(job.source, rest.runs[:1])
                if _in_pool([suspect], deliver, n_jobs):
                    deliver(suspect.failed(CRASHED))
        jobs = keep_unfinished(jobs, unfinished)


def keep_unfinished(jobs: list[Job], unfinished: Unfinished) -> list[Job]:
    """Return what is left of each job that is not finished."""
    return [rest for rest in map(unfinished, jobs) if rest is not None]


def _in_pool(jobs: list[Job], deliver: Deliver, n_jobs: int) -> list[Job]:
    """Run the jobs. If a worker dies, stop and return those that had been handed out."""
    from joblib import Parallel, delayed

    handed_out: list[Job] = []

    def calls(folder: str) -> Iterator[Any]:
        for job in jobs:
            handed_out.append(job)
            yield delayed(_work)(job, folder, os.getpid())

    with tempfile.TemporaryDirectory(prefix="salbsd-", ignore_cleanup_errors=True) as folder:
        collector = _Collector(Path(folder), deliver)
        pool = Parallel(n_jobs, "loky", return_as="generator_unordered", batch_size=1, max_nbytes=None)
        try:
            with _hang_ups_held_back():
                answers = pool(calls(folder))
            for _ in answers:
                if collector.error:
                    answers.throw(collector.error)  # which stops the workers
        except BrokenProcessPool as error:
            if "un-serialize" in str(error):
                raise InputError(f"the workers cannot load an estimator: {_cause(error)}") from None
            return handed_out
        except pickle.PicklingError as error:
            raise InputError(f"an estimator cannot be sent to the workers, so use n_jobs=1: {_cause(error)}") from None
        finally:
            collector.finish()
    return []


@contextmanager
def _hang_ups_held_back() -> Iterator[None]:
    """Keep SIGHUP from the processes that start in this block. This one still gets it, at the latest afterwards.

    A closing terminal sends it to them all, and joblib's helper process must live to remove the pool's resources.
    """
    if sys.platform == "win32":
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _cause(error: BaseException) -> str:
    """Return the last line of the traceback that a worker sent."""
    return str(error.__cause__ or error).strip('"\n').splitlines()[-1]


class _Collector:
    """A thread that delivers the rows that appear in the workers' files."""

    def __init__(self, folder: Path, deliver: Deliver) -> None:
        self.error: Exception | None = None
        self._folder = folder
        self._deliver = deliver
        self._offsets: dict[Path, int] = {}  # how far each file has been read
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def finish(self) -> None:
        """Deliver the last rows, and raise what the thread met, if anything."""
        self._finished.set()
        self._thread.join()
        if self.error:
            raise self.error

    def _watch(self) -> None:
        try:
            while not self._finished.wait(SECONDS_BETWEEN_LOOKS):
                self._collect()
            self._collect()
        except Exception as error:
            self.error = error

    def _collect(self) -> None:
        """Deliver the new whole lines of each file. A line that is still being written waits for the next look."""
        for path in self._folder.iterdir():
            with path.open("rb") as file:
                file.seek(self._offsets.get(path, 0))
                *lines, torn = file.read().split(b"\n")
                self._offsets[path] = file.tell() - len(torn)
            self._deliver([Row(*json.loads(line)) for line in lines])


def _work(job: Job, folder: str, parent: int) -> None:
    """Run a job in a worker, and append its rows to the worker's file in `folder`."""
    if os.getpid() != parent:  # joblib stays in the calling process where it cannot start others
        _leave_signals_to(parent)
    _SCRATCH[:] = [folder]
    with open(Path(folder, str(os.getpid())), "a", encoding="ascii", buffering=1) as file:
        for row in job.rows():
            file.write(json.dumps(row) + "\n")


_SCRATCH: list[str] = []  # in a worker, the folder to remove if the parent is killed


@cache
def _leave_signals_to(parent: int) -> None:
    """Make this worker ignore Ctrl-C, which the parent handles, and end when the parent does."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        for folder in _SCRATCH:
            shutil.rmtree(folder, ignore_errors=True)
        os._exit(1)

    with suppress(ValueError):
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere an orphan keeps its parent's id, and ends when joblib finds it idle
        threading.Thread(target=watch, daemon=True).start()
