"""A search's result is not lost when its file cannot be written."""

import os
import re
import tempfile
from pathlib import Path

import pytest

from salbsd import InputError, io
from salbsd.io import atomic


@pytest.fixture
def deny(monkeypatch, folder):
    """Deny the replacing of the paths that a function picks. The check before the search does not meet that."""
    (folder / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder / "temporary"))
    monkeypatch.setattr(atomic, "sleep", lambda _: None)
    replace = os.replace

    def deny(is_denied):
        def replace_unless_denied(source, target):
            if is_denied(Path(target)):
                raise PermissionError(13, "Access is denied")
            replace(source, target)

        monkeypatch.setattr(os, "replace", replace_unless_denied)

    return deny


def saved_as(done):
    return Path(re.search(r"It is saved as (.*) instead", done.stderr)[1])


@pytest.mark.parametrize(
    "command",
    [
        "solve mertens.alb",
        "rebalance line.csv --cycle-time 50",
        "rebalance line.csv --max-moves 0-1",
        "improve line.csv --cycle-time 50",
        "mend line.csv --cycle-time 35",
        "sweep mertens.alb --stations 2-3",
    ],
)
def test_a_held_file_is_saved_beside_itself(command, run, deny):
    for name in ("plan.csv", "rescued-plan.csv"):
        Path(name).write_text("old")
    deny(lambda path: path.name == "plan.csv")
    done = run(f"{command} -o plan.csv -o rescued-2-plan.csv", 2)
    assert "cannot write plan.csv: Access is denied" in done.stderr
    assert saved_as(done) == Path("rescued-3-plan.csv")
    assert Path("plan.csv").read_text() == Path("rescued-plan.csv").read_text() == "old"
    assert saved_as(done).read_bytes() == Path("rescued-2-plan.csv").read_bytes()


def test_a_certificate_is_saved_too(run, deny):
    deny(lambda path: path.name == "proof.json")
    run(["verify", str(saved_as(run("solve mertens.alb --certificate proof.json", 2)))])


def test_a_studys_profile_is_saved_too(run, deny):
    deny(lambda path: path.name == "profile.svg")
    assert "<svg" in saved_as(run("bench mertens.alb -m priority -j 1 --profile profile.svg", 2)).read_text("utf-8")


def test_other_folders_are_tried_in_turn(run, deny, folder):
    Path("share").mkdir()
    deny(lambda path: path.parent.name == "share")
    assert saved_as(run("solve mertens.alb -o share/plan.json", 2)) == Path("rescued-plan.json")
    deny(lambda path: "temporary" not in path.parts)
    rescued = saved_as(run("solve mertens.alb -o share/plan.json", 2))
    assert rescued.is_relative_to(folder / "temporary")
    assert io.read_result(rescued).value == 3


def test_no_place_takes_it(run, deny, folder):
    deny(lambda _: True)
    paths = set(folder.rglob("*"))
    assert "could not be saved under another name" in run("solve mertens.alb -o plan.csv", 2).stderr
    assert set(folder.rglob("*")) == paths


@pytest.mark.parametrize(("error", "status"), [(InputError("too large"), 2), (MemoryError(), 2), (KeyError(1), 70)])
def test_a_format_that_fails_gives_way_to_json(error, status, run, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.delenv("SALBSD_DEBUG", raising=False)
    monkeypatch.setattr("salbsd.report.page.page_of", fail)
    done = run("solve mertens.alb -o plan.html -o plan.csv", status)
    assert io.read_result(saved_as(done)).value == 3
    assert Path("plan.csv").exists()


def test_a_failure_to_print_costs_no_file(run, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("salbsd.report.terminal.print_balance", fail)
    assert "No space" in run("solve mertens.alb -o plan.json", 2).stderr
    assert io.read_result("plan.json").value == 3
