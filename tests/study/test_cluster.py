"""A real scheduler, and two worker processes on loopback that cannot open the study's files."""

import logging
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from study_helpers import Pausing, start_python, untimed, wait_until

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


def test_the_rows_equal_the_local_ones_though_a_worker_is_killed(folder, output, tmp_path):
    distributed = pytest.importorskip("distributed")

    class Local(Pausing):  # the workers cannot import it
        pass

    (folder / "low/cut.alb").write_text("<number of tasks>\n3\n")
    flag, methods = tmp_path / "paused", ["gdga:max_iter=5", Local()]
    with (
        distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **LOOPBACK) as local,
        ThreadPoolExecutor(1) as thread,
    ):
        address = local.scheduler_address
        workers = [start_python(WORKER, address, folder, tmp_path / "work", flag=flag) for _ in range(2)]
        try:
            wait_until(lambda: len(local.scheduler.workers) == 2)
            running = thread.submit(study.run, folder, methods, output, seeds=3, scheduler=address)
            wait_until(lambda: running.done() or (flag.exists() and len(study.load(output)) > 0))
            assert not running.done(), running.result()
            (victim,) = (worker for worker in workers if worker.pid == int(flag.read_text()))
            victim.kill()
            results = running.result(timeout=90)
            assert len(local.scheduler.workers) == 1

            with distributed.Client(address, set_as_default=False) as client:
                more = study.run([folder, mertens()], methods, output, seeds=3, scheduler=client)
                assert (more.n_reused, len(more), client.status) == (42, 48, "running")
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert {row.instance for row in results.failures} == {"low/cut"}
    assert untimed(more) == untimed(study.run([folder, mertens()], methods, seeds=3))
    assert output.read_text().count("\n") == 1 + 48


def test_a_lost_scheduler_gives_one_message(caplog):
    distributed = pytest.importorskip("distributed")
    with (
        ThreadPoolExecutor(1) as thread,
        distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **LOOPBACK) as local,
    ):
        logging.getLogger("distributed.client").addHandler(caplog.handler)  # dask keeps its records from the root
        running = thread.submit(study.run, mertens(), "priority", scheduler=local.scheduler_address)
        wait_until(lambda: local.scheduler.tasks)
    logging.getLogger("distributed.client").removeHandler(caplog.handler)
    with pytest.raises(SalbsdError, match="lost the connection"):
        running.result()
    assert "Traceback" not in caplog.text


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
