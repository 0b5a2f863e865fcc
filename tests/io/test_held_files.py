"""On Windows, a file cannot be replaced, opened or removed while another program has it open."""

import os
from pathlib import Path

import pytest

from salbsd import InputError
from salbsd.io import atomic


@pytest.fixture
def pauses(monkeypatch):
    pauses = []
    monkeypatch.setattr(atomic, "sleep", pauses.append)
    return pauses


@pytest.fixture
def target(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("old")
    return path


def deny(monkeypatch, owner, name, times):
    """Let the first calls of a function fail as they do on a held file."""
    function, left = getattr(owner, name), iter(range(times))

    def denied(*arguments, **keywords):
        if next(left, None) is not None:
            raise PermissionError(13, "Access is denied")
        return function(*arguments, **keywords)

    monkeypatch.setattr(owner, name, denied)


@pytest.mark.parametrize(("owner", "name"), [(os, "replace"), (os, "fsync"), (Path, "open"), (Path, "unlink")])
def test_a_file_that_is_soon_let_go_is_written(owner, name, target, pauses, monkeypatch):
    deny(monkeypatch, owner, name, 3)
    atomic.check_writable(target)
    atomic.write_text(target, "new")
    assert (target.read_text(), len(pauses)) == ("new", 3)
    assert list(target.parent.iterdir()) == [target]


def test_a_file_that_stays_held_is_left_as_it_was(target, pauses, monkeypatch):
    deny(monkeypatch, os, "replace", 1000)
    with pytest.raises(InputError, match=r"plan\.csv: Access is denied\. Close it if it is open"):
        atomic.write_text(target, "new")
    assert 1 < sum(pauses) < 2
    assert target.read_text() == "old"
    assert list(target.parent.iterdir()) == [target]


def test_other_errors_are_not_waited_for(target, pauses):
    with pytest.raises(InputError, match="No space"), atomic.atomic_path(target):
        raise OSError(28, "No space left on device")
    assert pauses == []
