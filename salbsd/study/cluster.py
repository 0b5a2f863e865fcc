"""Running jobs on a dask.distributed cluster. Files travel with their jobs, so no file system need be shared."""

import asyncio
import logging
import math
import pickle
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any

from salbsd.model import InputError, SalbsdError
from salbsd.study.job import CRASHED, Deliver, Job
from salbsd.study.local import Unfinished
from salbsd.study.results import Row

SECONDS_TO_CONNECT = 10
SECONDS_BETWEEN_COUNTS = 1
SECONDS_TO_RESTART = 5  # a worker that is back by then is not worth a message
SECONDS_WITHOUT_WORKERS = 60
ROWS_ARE_KEPT = "A results file keeps the finished rows"
JOBS_A_THREAD = 3  # enough to keep the workers busy, and few enough not to fill the scheduler with files


@contextmanager
def connect(scheduler: Any) -> Iterator[Any]:
    """A client for a scheduler's address. A client of the user's own is taken as it is, and left open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs dask.distributed: install salbsd with its `cluster` extra") from None
    if isinstance(scheduler, Client):
        yield scheduler
        return
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(f"scheduler must be an address such as tcp://HOST:8786, or a Client, not {scheduler!r}")
    try:
        client = Client(scheduler, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a dask scheduler at {scheduler}: {error}") from None
    log = logging.getLogger("distributed.client")
    try:
        yield client
    finally:
        was_disabled, log.disabled = log.disabled, True  # closing a client that has lost its scheduler logs a traceback
        try:
            client.close()
        finally:
            log.disabled = was_disabled


def count_threads(client: Any) -> int:
    return sum(client.nthreads().values())


def run_on_cluster(
    jobs: list[Job], deliver: Deliver, unfinished: Unfinished, client: Any, tell: Callable[[str], None]
) -> None:
    """Deliver every job's rows, some of them twice: as they are made, and for certain when their job ends.

    A worker that dies takes down all that it was running or had queued. So the run that may have been under way is
    tried again when no other is, and fails only if a worker dies then too.
    """
    from distributed import Event, KilledWorker

    def hear(event: tuple[float, list[Any]]) -> None:
        with suppress(SalbsdError):  # a full disk is met again, and reported, when the job ends
            deliver([Row(*event[1])])

    def submit(job: Job, alone: bool) -> None:
        try:
            message = _pickled(Job(job.source.packed(), job.runs))
        except OSError:
            deliver(list(job.rows()))  # the rows that say why the file cannot be read
            return
        key = f"salbsd-{uuid.uuid4().hex}"
        future = client.submit(_work, message, topic, f"{key}-begun", key=key)
        running[asyncio.run_coroutine_threadsafe(fetch(future), client.loop.asyncio_loop)] = future, job, alone

    async def fetch(future: Any) -> Any:
        """This waits on the client's own thread: rows that are lost with the last worker may never come."""
        with suppress(KilledWorker):
            return await client.gather(future, asynchronous=True)

    def collect(answer: Future[Any]) -> None:
        future, job, alone = running.pop(answer)
        if (rows := answer.result()) is not None:
            deliver([Row(*values) for values in rows])
        elif alone:
            deliver(job.failed(CRASHED))
        elif rest := unfinished(job):  # the last rows may have died with the worker, so the first is only a suspect
            first, *others = (Job(job.source, (run,)) for run in rest.runs)
            suspects.append(first)
            waiting.extend(others)
        future.release()
        Event(f"{future.key}-begun", client).clear()

    topic, workers = f"salbsd-{uuid.uuid4().hex}", Workers(client, tell)
    waiting, suspects, running = deque(jobs), deque[Job](), dict[Future[Any], tuple[Any, Job, bool]]()
    client.subscribe_topic(topic, hear)
    try:
        while waiting or suspects or running:
            room = JOBS_A_THREAD * max(2, workers.count_threads())
            while waiting and len(running) < room:
                submit(waiting.popleft(), alone=False)
            while suspects and not running:
                submit(suspects.popleft(), alone=True)
            for answer in wait(running, SECONDS_BETWEEN_COUNTS, FIRST_COMPLETED).done:
                collect(answer)
    except SalbsdError:
        raise
    except (Exception, asyncio.CancelledError) as error:  # older versions of dask raise the latter
        if isinstance(error, OSError | CancelledError | asyncio.CancelledError) or client.status != "running":
            raise SalbsdError(f"lost the connection to the scheduler. {ROWS_ARE_KEPT}") from error
        if isinstance(error, ImportError | AttributeError | RuntimeError):
            raise SalbsdError(f"the cluster cannot run the study: {error}. Does it have the same packages?") from None
        raise
    finally:
        for answer, (future, _, _) in running.items():
            answer.cancel()
            future.release()
        with suppress(Exception):  # the connection may be gone
            client.unsubscribe_topic(topic)


class Workers:
    """A watch on a cluster's workers. The first may wait long in a batch queue; a restart takes only seconds."""

    def __init__(self, client: Any, tell: Callable[[str], None]) -> None:
        self._client, self._tell = client, tell
        self._threads, self._counted_at = 0, -math.inf
        self._had_any, self._told = False, False
        self._none_since: float | None = None

    def count_threads(self) -> int:
        """Their threads. It says when there are none, and raises if all have left and none comes back."""
        now = monotonic()
        if now - self._counted_at < SECONDS_BETWEEN_COUNTS:
            return self._threads
        self._threads, self._counted_at = count_threads(self._client), now
        if self._threads:
            self._had_any, self._told, self._none_since = True, False, None
        elif not self._had_any:
            self._tell_once("The scheduler has no workers yet: waiting for them.")
        elif self._none_since is None:
            self._none_since = now
        elif now - self._none_since > SECONDS_WITHOUT_WORKERS:
            raise SalbsdError(f"the cluster has no worker left, and none has joined it. {ROWS_ARE_KEPT}")
        elif now - self._none_since > SECONDS_TO_RESTART:
            self._tell_once(f"The cluster has no worker left: waiting up to {SECONDS_WITHOUT_WORKERS} s for one.")
        return self._threads

    def _tell_once(self, message: str) -> None:
        if not self._told:
            self._told = True
            self._tell(message)


def _pickled(job: Job) -> bytes:
    """Only the workers unpickle the estimators, so that a failure to do so comes back as an error."""
    from joblib import wrap_non_picklable_objects

    try:
        return pickle.dumps(wrap_non_picklable_objects(job, keep_wrapper=False))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"an estimator cannot be sent to the workers: {error}") from None


def _work(message: bytes, topic: str, mark: str) -> list[list[Any]] | None:
    """A job's rows, or None if a worker that began it has died. Left to dask, it would kill worker after worker."""
    from distributed import Event, get_worker

    begun = Event(mark)
    if begun.is_set():
        return None
    begun.set()
    rows = []
    for row in pickle.loads(message).rows():
        rows.append(list(row))
        get_worker().log_event(topic, rows[-1])
    return rows
