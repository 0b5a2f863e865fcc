"""A real scheduler, and worker processes on loopback that cannot open the study's files."""

import itertools
import logging
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from study_helpers import Faulty, Pausing, start_python, untimed, wait_until

from salbsd import InputError, SalbsdError, study
from salbsd.datasets import mertens
from salbsd.study import cluster

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
WORKER = f"""
import asyncio, sys
from distributed import Worker

def hide_the_files(event, arguments):
    if event == "open" and str(arguments[0]).startswith(sys.argv[2]):
        raise FileNotFoundError(arguments[0])

async def work():
    async with Worker(sys.argv[1], nthreads=1, local_directory=sys.argv[3], dashboard=False, **{LOOPBACK}) as worker:
        await worker.finished()

sys.addaudithook(hide_the_files)
asyncio.run(work())
"""


@pytest.fixture
def distributed(monkeypatch):
    """dask, with time enough for a busy machine."""
    module = pytest.importorskip("distributed")
    for name in ("SECONDS_TO_CONNECT", "SECONDS_TO_RESTART", "SECONDS_WITHOUT_WORKERS"):
        monkeypatch.setattr(cluster, name, 600)
    return module


@contextmanager
def scheduler(distributed, **settings):
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False} | settings, **LOOPBACK) as local:
        yield local


@pytest.fixture
def start_worker(folder, tmp_path):
    workers = []

    def start(local):
        flag = tmp_path / "paused"
        workers.append(start_python(WORKER, local.scheduler_address, folder, tmp_path / "work", flag=flag))
        return workers[-1]

    yield start
    for worker in workers:
        worker.kill()
        worker.wait()


def test_the_rows_equal_the_local_ones_though_a_worker_is_killed(distributed, start_worker, folder, output, tmp_path):
    class Local(Pausing):  # the workers cannot import it
        pass

    (folder / "low/cut.alb").write_text("<number of tasks>\n3\n")
    flag, methods = tmp_path / "paused", ["gdga:max_iter=5", Local()]
    with ThreadPoolExecutor(1) as thread, scheduler(distributed) as local:
        address, workers = local.scheduler_address, [start_worker(local), start_worker(local)]
        wait_until(lambda: len(local.scheduler.workers) == 2)
        running = thread.submit(study.run, folder, methods, output, seeds=3, scheduler=address)
        wait_until(lambda: running.done() or flag.exists())
        assert not running.done(), running.result()
        (victim,) = (worker for worker in workers if worker.pid == int(flag.read_text()))
        victim.kill()
        results = running.result()
        assert len(local.scheduler.workers) == 1

        with distributed.Client(address, set_as_default=False) as client:
            more = study.run([folder, mertens()], methods, output, seeds=3, scheduler=client)
            assert (more.n_reused, len(more), client.status) == (42, 48, "running")
    assert {row.instance for row in results.failures} == {"low/cut"}
    assert untimed(more) == untimed(study.run([folder, mertens()], methods, seeds=3))
    assert output.read_text().count("\n") == 1 + 48


@pytest.mark.parametrize("allowed_failures", [0, 3])  # with 0, dask itself gives up on all that the worker had queued
def test_only_the_run_that_kills_workers_fails(distributed, start_worker, folder, allowed_failures):
    line, deaths = folder / "low/n12.alb", 0
    with ThreadPoolExecutor(1) as thread, scheduler(distributed, allowed_failures=allowed_failures) as local:
        worker = start_worker(local)
        wait_until(lambda: local.scheduler.workers)
        running = thread.submit(study.run, line, Faulty("crash"), seeds=8, scheduler=local.scheduler_address)
        while not running.done():
            wait_until(lambda worker=worker: running.done() or worker.poll() is not None)
            if not running.done():
                worker, deaths = start_worker(local), deaths + 1
    results = running.result()
    assert [(row.seed, "died" in row.error) for row in results.failures] == [(1, True)]
    assert len(results) == 8 and deaths <= 2


def test_a_study_ends_when_no_worker_is_left(distributed, start_worker, folder, output, monkeypatch):
    monkeypatch.setattr(cluster, "SECONDS_BETWEEN_COUNTS", 0.01)
    monkeypatch.setattr(cluster, "SECONDS_TO_RESTART", 5)
    monkeypatch.setattr(cluster, "monotonic", itertools.count(step=100).__next__)
    line = folder / "low/n12.alb"
    with scheduler(distributed) as local:
        start_worker(local)
        wait_until(lambda: local.scheduler.workers)
        with pytest.warns(match="no worker left: waiting"), pytest.raises(SalbsdError, match="no worker left"):
            study.run(line, Faulty("crash"), output, seeds=3, scheduler=local.scheduler_address)
    assert study.load(output).failures == ()


def test_the_wait_for_workers_is_announced_once_and_ends_only_after_a_loss(monkeypatch):
    def watch(*counts):
        """What is said if the cluster has these numbers of threads, at intervals of 25 s."""
        monkeypatch.setattr(cluster, "monotonic", itertools.count(step=25).__next__)
        monkeypatch.setattr(cluster, "count_threads", next)
        said = []
        workers = cluster.Workers(iter(counts), said.append)
        assert tuple(workers.count_threads() for _ in counts) == counts
        return said

    assert watch(0, 0, 0, 0, 0, 0, 2) == ["The scheduler has no workers yet: waiting for them."]
    assert watch(2, 0, 2) == []
    assert watch(2, 0, 0, 0, 1, 0, 0, 0, 1) == ["The cluster has no worker left: waiting up to 60 s for one."] * 2
    with pytest.raises(SalbsdError, match="no worker left"):
        watch(2, 0, 0, 0, 0)


@pytest.mark.filterwarnings("ignore:The scheduler has no workers yet")
def test_a_lost_scheduler_gives_one_message(distributed, caplog):
    log = logging.getLogger("distributed.client")
    with ThreadPoolExecutor(1) as thread, scheduler(distributed) as local:
        log.addHandler(caplog.handler)  # dask keeps its records from the root
        running = thread.submit(study.run, mertens(), "priority", scheduler=local.scheduler_address)
        wait_until(lambda: local.scheduler.tasks)
    log.removeHandler(caplog.handler)
    with pytest.raises(SalbsdError, match="lost the connection"):
        running.result()
    # Other tests leave tasks of asyncio behind, which it reports whenever they are collected.
    assert not [record for record in caplog.records if record.exc_info and record.name.startswith("distributed")]


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as deaf, pytest.raises(InputError, match="cannot reach a dask scheduler"):
        deaf.bind(("127.0.0.1", 0))
        study.run(mertens(), "priority", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="`cluster` extra"):
        study.run(mertens(), "priority", scheduler="tcp://127.0.0.1:0")
