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
from typing import Any, NamedTuple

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
    """Yield a client for a scheduler's address. A client of the user's own is taken as it is, and left open."""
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
    """Return the threads that the cluster's workers have in all."""
    return sum(client.nthreads().values())


def run_on_cluster(
    jobs: list[Job], deliver: Deliver, unfinished: Unfinished, client: Any, tell: Callable[[str], None]
) -> None:
    """Deliver every job's rows, some of them twice: as they are made, and for certain when their job ends.

    `unfinished` gives what is left of a job, and `tell` takes messages for the user.
    """
    dispatcher = _Dispatcher(jobs, deliver, unfinished, client)
    client.subscribe_topic(dispatcher.topic, dispatcher.hear)
    try:
        dispatcher.run(Workers(client, tell))
    except SalbsdError:
        raise
    except (Exception, asyncio.CancelledError) as error:  # older versions of dask raise the latter
        if isinstance(error, OSError | CancelledError | asyncio.CancelledError) or client.status != "running":
            raise SalbsdError(f"lost the connection to the scheduler. {ROWS_ARE_KEPT}") from error
        if isinstance(error, ImportError | AttributeError | RuntimeError):
            raise SalbsdError(f"the cluster cannot run the study: {error}. Does it have the same packages?") from None
        raise
    finally:
        dispatcher.cancel()
        with suppress(Exception):  # the connection may be gone
            client.unsubscribe_topic(dispatcher.topic)


class _Submitted(NamedTuple):
    """A job that the scheduler has."""

    future: Any  # dask's
    job: Job
    is_alone: bool  # whether no other job runs beside it


class _Dispatcher:
    """The jobs of one study on a cluster: it hands them to the scheduler a few at a time, and collects their rows.

    A worker that dies takes down all that it was running or had queued. So the run that may have been under way is a
    suspect: it is tried again when no other is running, and fails only if a worker dies then too.
    """

    def __init__(self, jobs: list[Job], deliver: Deliver, unfinished: Unfinished, client: Any) -> None:
        self.topic = f"salbsd-{uuid.uuid4().hex}"  # under which the workers publish each row at once
        self._deliver = deliver
        self._unfinished = unfinished
        self._client = client
        self._waiting = deque(jobs)
        self._suspects: deque[Job] = deque()
        self._running: dict[Future[Any], _Submitted] = {}  # by the local future that gets the job's rows

    def run(self, workers: "Workers") -> None:
        """Keep the workers busy until every job is done."""
        while self._waiting or self._suspects or self._running:
            room = JOBS_A_THREAD * max(2, workers.count_threads())
            while self._waiting and len(self._running) < room:
                self._submit(self._waiting.popleft(), is_alone=False)
            while self._suspects and not self._running:
                self._submit(self._suspects.popleft(), is_alone=True)
            for answer in wait(self._running, SECONDS_BETWEEN_COUNTS, FIRST_COMPLETED).done:
                self._collect(answer)

    def hear(self, event: tuple[float, list[Any]]) -> None:
        """Deliver a row that a worker has published."""
        _time, values = event
        with suppress(SalbsdError):  # a full disk is met again, and reported, when the job ends
            self._deliver([Row(*values)])

    def cancel(self) -> None:
        """Withdraw the jobs that are still with the scheduler."""
        for answer, submitted in self._running.items():
            answer.cancel()
            submitted.future.release()

    def _submit(self, job: Job, is_alone: bool) -> None:
        try:
            message = _pickled(Job(job.source.packed(), job.runs))
        except OSError:
            self._deliver(list(job.rows()))  # the rows that say why the file cannot be read
            return
        key = f"salbsd-{uuid.uuid4().hex}"
        future = self._client.submit(_work, message, self.topic, f"{key}-begun", key=key)
        answer = asyncio.run_coroutine_threadsafe(self._fetch(future), self._client.loop.asyncio_loop)
        self._running[answer] = _Submitted(future, job, is_alone)

    async def _fetch(self, future: Any) -> Any:
        """Return a job's rows, or None if its worker died.

        It waits on the client's own thread, because rows that are lost with the last worker may never come.
        """
        from distributed import KilledWorker

        try:
            return await self._client.gather(future, asynchronous=True)
        except KilledWorker:
            return None

    def _collect(self, answer: Future[Any]) -> None:
        """Deliver the rows of a job that has ended, or deal with the death of its worker."""
        from distributed import Event

        future, job, is_alone = self._running.pop(answer)
        rows = answer.result()
        if rows is not None:
            self._deliver([Row(*values) for values in rows])
        elif is_alone:
            self._deliver(job.failed(CRASHED))
        else:
            self._queue_again(job)
        future.release()
        Event(f"{future.key}-begun", self._client).clear()

    def _queue_again(self, job: Job) -> None:
        """Queue a job's unfinished runs singly. Rows may have died with the worker, so the first is only a suspect."""
        rest = self._unfinished(job)
        if rest is not None:
            first, *others = (Job(job.source, (run,)) for run in rest.runs)
            self._suspects.append(first)
            self._waiting.extend(others)


class Workers:
    """A watch on a cluster's workers. The first may wait long in a batch queue; a restart takes only seconds."""

    def __init__(self, client: Any, tell: Callable[[str], None]) -> None:
        self._client = client
        self._tell = tell
        self._threads = 0
        self._counted_at = -math.inf
        self._had_any = False
        self._told = False  # whether the user knows of the present lack of workers
        self._none_since: float | None = None

    def count_threads(self) -> int:
        """Return the workers' threads. It says when there are none, and raises if all have left for good."""
        now = monotonic()
        if now - self._counted_at < SECONDS_BETWEEN_COUNTS:
            return self._threads
        self._threads = count_threads(self._client)
        self._counted_at = now
        if self._threads:
            self._had_any = True
            self._told = False
            self._none_since = None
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
    """Pickle a job. Only `_work` unpickles the estimators, so that a failure to do so comes back as an error."""
    from joblib import wrap_non_picklable_objects

    try:
        return pickle.dumps(wrap_non_picklable_objects(job, keep_wrapper=False))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"an estimator cannot be sent to the workers: {error}") from None


def _work(message: bytes, topic: str, mark: str) -> list[list[Any]] | None:
    """Run a job on a worker and return its rows, or None if a worker that began it has died.

    The event named `mark` tells that. Left to dask, such a job would kill worker after worker.
    """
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
