import threading

import pytest
from app_users import Planner, launch
from page_steps import Tab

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

    def command(*arguments, folder=data):
        process, address = launch(folder, *arguments)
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


@pytest.fixture
def visit(browser):
    context, troubles = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(0)  # pytest's timeout guards against a hang
    yield lambda address: Tab(context, address, troubles)
    seen = list(troubles)
    context.close()
    assert seen == []
