import os
import runpy
import shutil
import signal
import sys
import tarfile
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from salbsd.model import parameters

settings.register_profile(
    "salbsd", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("salbsd")

# A shell's background job ignores Ctrl-C, and so would these tests and the commands that they start.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def no_clock(monkeypatch):
    """In this process, a time limit of 10 s (the default) or more never runs out, and a shorter one has at once.

    The searches that follow a proof, which get only a moment, go on until they are done too.
    """
    check = parameters.check_time_limit

    def all_or_nothing(value):
        return 1e6 if check(value) >= 10 else 1e-9

    for name in ("salbsd.verify", "salbsd.solver.methods"):
        import_module(name)
    for name, module in list(sys.modules.items()):
        if name.startswith("salbsd.") and vars(module).get("check_time_limit") is check:
            monkeypatch.setattr(module, "check_time_limit", all_or_nothing)
    monkeypatch.setattr("salbsd.solver.driver.AFTERTHOUGHT", 1e6)


@pytest.fixture(scope="session")
def shared():
    """The folder beside the checkout that holds an independent checker."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the independent checker is not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def public_data():
    """The folder of the public instances, which SALBSD_INSTANCES names."""
    folder = runpy.run_path(str(Path(__file__).resolve().parents[1] / "benchmarks" / "instances.py"))["stored"]()
    if folder is None:
        pytest.skip("the public instances are absent: see docs/benchmarks.md")
    return folder


@pytest.fixture(scope="session")
def public_set(public_data):
    """A function that gives the folder of a set, such as "scholl", or skips the test."""

    def find(name):
        if not (public_data / name).exists():
            pytest.skip(f"{name} is not among the public instances")
        return public_data / name

    return find


@pytest.fixture(scope="session")
def sbf(public_data, public_set, tmp_path_factory):
    """A folder that holds SBF1-0.25/ ... SBF2-1.00/."""
    if all((public_data / name).is_dir() for name in ("SBF1-0.25", "SBF2-0.25")):
        return public_data
    folder = tmp_path_factory.mktemp("sbf")
    for name in ("sbf1", "sbf2"):
        with tarfile.open(public_set(f"{name}.tar.xz")) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(folder)
    return folder


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if "SALBSD_REQUIRE_BROWSER" in os.environ:
        assert chromium, "Chromium is not installed"
    elif chromium is None or not pytest.importorskip("playwright"):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser
        browser.close()
