import pytest

import salbsd
from salbsd.datasets import make_line


@pytest.fixture
def folder(tmp_path):
    """lines/low/ and lines/high/, with invented lines of 10 to 15 tasks."""
    for n_tasks in range(10, 16):
        name, ratio = ("low", 0.25) if n_tasks < 13 else ("high", 1)
        (tmp_path / "lines" / name).mkdir(parents=True, exist_ok=True)
        line = make_line(n_tasks, setup_ratio=ratio, tasks_per_station=3, random_state=n_tasks)
        salbsd.write(line, tmp_path / "lines" / name / f"n{n_tasks}.alb")
    return tmp_path / "lines"


@pytest.fixture
def output(tmp_path):
    return tmp_path / "results.csv"
