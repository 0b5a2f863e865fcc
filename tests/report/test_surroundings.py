"""Plots are made whatever matplotlib's settings, and leave them as they were."""

import os
import re
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import pytest
from sample_balances import small

import salbsd
from salbsd import report
from salbsd.report.plots.figures import images

JUPYTER = "module://matplotlib_inline.backend_inline"
PLOTS = """
import os, salbsd
from salbsd import report, study
results = study.run("line.alb", "priority")
study.plot_profile(results).figure.savefig("profile.svg")
report.plot_yamazumi(salbsd.PriorityRule().fit(salbsd.read("line.alb"))).figure.savefig("loads.svg")
import matplotlib
print(os.environ["MPLBACKEND"], matplotlib.get_backend())
"""


def python(folder, backend, *arguments):
    salbsd.write(small().instance, folder / "line.alb")
    environment = os.environ | {"MPLBACKEND": backend}
    done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("backend", [JUPYTER, "module://nosuch"])
def test_reports_need_no_backend(backend, tmp_path):
    python(tmp_path, backend, "-m", "salbsd", "solve", "line.alb", "-m", "priority", "-o", "a.html", "-o", "a.png")
    assert "<svg" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("backend", "kept"), [("nosuch", False), ("module://nosuch", True), ("pdf", True)])
def test_plots_keep_the_backend_that_matplotlib_accepts(backend, kept, tmp_path):
    variable, chosen = python(tmp_path, backend, "-c", PLOTS).split()
    assert (variable, chosen == backend) == (backend, kept)
    assert all("<svg" in (tmp_path / name).read_text(encoding="utf-8") for name in ("profile.svg", "loads.svg"))


def test_no_module_imports_matplotlib_unguarded():
    root = Path(salbsd.__path__[0])
    plotting = [path for path in root.rglob("*.py") if re.search(rb"(?m)^(import|from) matplotlib", path.read_bytes())]
    assert {path.parent for path in plotting} == {root / "report" / "plots" / "figures"}


def test_two_threads_leave_the_users_settings(tmp_path, monkeypatch):
    """The second thread arrives while the first is drawing and, unless it is kept waiting, is the last to leave."""
    lock, arrived, first_left = images._STYLE_LOCK, threading.Event(), threading.Event()

    class Watched:
        def __enter__(self):
            if not lock.acquire(blocking=False):
                arrived.set()
                lock.acquire()

        def __exit__(self, *_):
            lock.release()

    def second():
        with images.house_style():
            arrived.set()
            first_left.wait()
            report.save(small(), tmp_path / "second.svg")

    monkeypatch.setattr(images, "_STYLE_LOCK", Watched())
    with matplotlib.rc_context({"font.size": 31}), ThreadPoolExecutor(1) as thread:
        settings, filters = matplotlib.rcParams.copy(), list(warnings.filters)
        try:
            with images.house_style():
                saving = thread.submit(second)
                arrived.wait()
                report.save(small(), tmp_path / "first.svg")
        finally:
            first_left.set()
        saving.result()
        assert [name for name in settings if name != "backend" and matplotlib.rcParams[name] != settings[name]] == []
        assert [entry for entry in warnings.filters if "Glyph" in str(entry) and entry not in filters] == []
    assert (tmp_path / "first.svg").read_bytes() == (tmp_path / "second.svg").read_bytes()
