import threading

import pytest
from app_users import Planner, launch

from salbsd.app.server import Server
from salbsd.datasets import make_line


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def planner(data):
    planner = Planner(data)
    yield planner
    planner.space.close()


@pytest.fixture
def server(planner):
    """It serves what `planner` does."""
    server = Server(planner.space, 0)
    thread = threading.Thread(target=server.run)
    thread.start()
    yield server
    server.stop()
    thread.join()


@pytest.fixture
def command(data):
    processes = []

    def command(*arguments):
        process, address = launch(data, *arguments)
        processes.append(process)
        return process, address

    yield command
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture(scope="session")
def hard_line():
    """As JSON. No search comes near a proof for it, so one without a time limit goes on until it is stopped."""
    return make_line(300, triangle_inequality=False, random_state=1).to_json()
