"""A kill or a full disk at any moment of a save leaves the old lines or the new ones."""

import errno
import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from app_users import CHAIN, Planner

from salbsd import InputError
from salbsd.project import Project

LINE = "0" * 16
NEW_VERSION = CHAIN.replace("B,5", "B,6").replace("E,2,,3", "F,1,D,3")
ACTIONS = {
    "edit": lambda planner: planner.edit("close_station", station=0),
    "update": lambda planner: planner.update(NEW_VERSION),
    "open": lambda planner: planner.open(NEW_VERSION),
    "copy": lambda planner: planner.calls.copy_line(LINE, "Copy"),
}
# It does an action again and again in a child process, each time on a fresh copy of the data folder. The first child is
# killed before its first change to the lines' files, the second before its second, and so on until one ends by itself.
KILLER = """
import itertools, os, shutil, signal, sys
from pathlib import Path
from test_keeping import ACTIONS, LINE, Planner

data, action = sys.argv[1:]
ACTIONS[action](Planner(shutil.copytree(data, Path(f"{data} warm")), LINE))  # so that no child has to import
for moment in itertools.count():
    folder = shutil.copytree(data, Path(f"{data} killed/{moment:03}"))
    if os.fork() == 0:
        planner, changes = Planner(folder, LINE), itertools.count()

        def before_a_change():
            if next(changes) == moment:
                os.kill(os.getpid(), signal.SIGKILL)

        def watch(event, arguments):
            if event in ("os.rename", "os.remove", "os.mkdir", "os.rmdir"):
                before_a_change()

        def write_in_halves(path, content):
            with path.open("wb", buffering=0) as file:
                file.write(content[: len(content) // 2])
                if "lines" in path.parts:
                    before_a_change()
                file.write(content[len(content) // 2 :])

        sys.addaudithook(watch)
        Path.write_bytes = write_in_halves
        os.fsync = lambda descriptor: None  # it only matters when the power fails
        ACTIONS[action](planner)
        os._exit(0)
    status = os.waitstatus_to_exitcode(os.wait()[1])
    if status != -signal.SIGKILL:
        sys.exit(status)
"""


@pytest.fixture(params=["as released", "as saved today"])
def data(tmp_path, request):
    """With one line of two scenarios. In the released format, its first change also converts it."""
    folder = tmp_path / "data"
    shutil.copytree(Path(__file__).with_name("version1"), folder / "lines" / LINE)
    if request.param == "as saved today":
        Planner(folder).calls.rename_line(LINE, "Renamed")
    return folder


def lines_in(folder):
    """Each line that a new server lists, of which none may have a fault."""
    planner = Planner(folder)
    entries = sorted(planner.calls.home()["lines"], key=lambda entry: entry["id"])
    assert [entry["fault"] for entry in entries if "fault" in entry] == []
    return [Project.open(folder / "lines" / entry["id"]) for entry in entries]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it kills forked processes")
@pytest.mark.parametrize(
    ("data", "action"),
    [("as released", "update"), ("as saved today", "update"), ("as released", "copy")],
    indirect=["data"],
)
def test_a_kill_at_any_moment_leaves_the_old_or_the_new(data, action):
    paths = os.pathsep.join([str(Path(__file__).parent), *sys.path])
    subprocess.run([sys.executable, "-c", KILLER, data, action], env=os.environ | {"PYTHONPATH": paths}, check=True)
    *killed, finished = sorted(Path(f"{data} killed").iterdir())
    old, new = lines_in(data), lines_in(finished)
    outcomes = [[old, new].index(lines_in(folder)) for folder in killed]
    assert outcomes == sorted(outcomes) and outcomes.count(0) > 3
    last_with_the_old = killed[outcomes.count(0) - 1]
    ACTIONS[action](Planner(last_with_the_old, LINE))
    assert lines_in(last_with_the_old) == new


@pytest.mark.parametrize("action", ["edit", "update", "open", "copy"])
def test_a_disk_that_fills_at_any_moment_changes_nothing(data, monkeypatch, action):
    write_bytes, planner, old = Path.write_bytes, Planner(data, LINE), lines_in(data)
    before = planner.state
    for room in itertools.count():  # in files
        files = itertools.count()

        def write_while_there_is_room(path, content, files=files, room=room):
            if "lines" in path.parts and next(files) >= room:
                write_bytes(path, content[: len(content) // 2])
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return write_bytes(path, content)

        monkeypatch.setattr(Path, "write_bytes", write_while_there_is_room)
        try:
            ACTIONS[action](planner)
        except InputError as error:
            assert os.strerror(errno.ENOSPC) in str(error)
        else:
            break
        assert (planner.state, lines_in(data)) == (before, old)
        assert sorted(path.name for path in (data / "lines").iterdir()) == [".locks", LINE]
    assert room > 0 and lines_in(data) != old


def test_looking_at_a_line_writes_nothing(data):
    def files():
        return {path: path.read_bytes() for path in (data / "lines" / LINE).rglob("*") if path.is_file()}

    before, planner = files(), Planner(data, LINE)
    planner.calls.compare(LINE, 1, 2)
    planner.calls.save_as(LINE, "Line")
    planner.differences(NEW_VERSION)
    assert planner.calls.start() == {"line": LINE} and files() == before
