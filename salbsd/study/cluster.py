"""Running jobs on a dask.distributed cluster. Files travel with their jobs, so no file system need be shared."""

import logging
import math
import pickle
import time
import uuid
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from salbsd.model import InputError, SalbsdError
from salbsd.study.job import CRASHED, Deliver, Job
from salbsd.study.local import Unfinished
from salbsd.study.results import Row

SECONDS_TO_CONNECT = 10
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


def run_on_cluster(jobs: list[Job], deliver: Deliver, unfinished: Unfinished, client: Any) -> None:
    """Deliver every job's rows, some of them twice: as they are made, and for certain when their job ends."""
    from distributed import KilledWorker, as_completed
    from joblib import wrap_non_picklable_objects

    def hear(event: tuple[float, list[Any]]) -> None:
        with suppress(SalbsdError):  # a full disk is met again, and reported, when the job ends
            deliver([Row(*event[1])])

    def submit(job: Job) -> None:
        try:
            packed = Job(job.source.packed(), job.runs)
        except OSError:
            deliver(list(job.rows()))  # the rows that say why the file cannot be read
            return
        # As bytes, so that only the workers unpickle the estimators and a failure to do so comes back as an error.
        try:
            message = pickle.dumps(wrap_non_picklable_objects(packed, keep_wrapper=False))
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(f"an estimator cannot be sent to the workers: {error}") from None
        future = client.submit(_work, message, topic, key=f"salbsd-{uuid.uuid4().hex}")
        running[future] = job
        answers.add(future)

    topic = f"salbsd-{uuid.uuid4().hex}"
    waiting, running, answers = deque(jobs), dict[Any, Job](), as_completed(loop=client.loop)
    room, counted_at = 0, -math.inf
    client.subscribe_topic(topic, hear)
    try:
        while waiting or running:
            if time.monotonic() - counted_at > 1:  # workers may have joined
                room, counted_at = JOBS_A_THREAD * max(2, count_threads(client)), time.monotonic()
            while waiting and len(running) < room:
                submit(waiting.popleft())
            if not running:
                break
            future = next(answers)
            job = running.pop(future)
            try:
                deliver([Row(*values) for values in future.result()])
            except KilledWorker:  # the scheduler has tried the job on several workers, and all of them died
                if len(job.runs) == 1:
                    deliver(job.failed(CRASHED))
                elif rest := unfinished(job):
                    waiting.extend(Job(job.source, (run,)) for run in rest.runs)
            future.release()
    except (OSError, CancelledError) as error:
        raise SalbsdError("lost the connection to the scheduler. A results file keeps the finished rows") from error
    except (ImportError, AttributeError, RuntimeError) as error:
        raise SalbsdError(f"the cluster cannot run the study: {error}. Does it have the same packages?") from None
    finally:
        for future in running:
            future.release()
        with suppress(Exception):  # the connection may be gone
            client.unsubscribe_topic(topic)


def _work(message: bytes, topic: str) -> list[list[Any]]:
    from distributed import get_worker

    rows = []
    for row in pickle.loads(message).rows():
        rows.append(list(row))
        get_worker().log_event(topic, rows[-1])
    return rows
