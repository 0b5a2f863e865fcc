"""The data folder: several servers on it, copied and damaged lines, and the memory that lines take."""

import gc
import json
import os
import shutil
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
from app_users import CHAIN, Planner

from salbsd import InputError
from salbsd.app import locks, store
from salbsd.project.folder import Folder

HOLDER = """
import sys
from pathlib import Path
from salbsd.app.store import Store

with Store(Path(sys.argv[1])).project(sys.argv[2]).lock:
    print("held", flush=True)
    sys.stdin.read()
"""


def scenario_names(planner):
    return {scenario["name"] for scenario in planner.state["scenarios"]}


def test_two_servers_with_two_tabs_each_keep_every_change(planner, data):
    servers = [planner.open(CHAIN), Planner(data, planner.line)]
    names = [f"Copy {k}" for k in range(40)]
    with ThreadPoolExecutor(4) as pool:
        copies = [pool.submit(servers[k % 2].calls.copy_scenario, planner.line, 1, names[k]) for k in range(40)]
    assert len({copy.result()["scenario"] for copy in copies}) == 40
    assert scenario_names(Planner(data, planner.line)) == {"Today", *names}


def test_a_change_is_not_overwritten_where_two_saves_look_alike(planner, data, monkeypatch):
    monkeypatch.setattr(Folder, "_present_stamp", lambda folder: ())
    other = Planner(data, planner.open(CHAIN).line)
    other.calls.copy_scenario(planner.line, 1, "Theirs")
    planner.calls.copy_scenario(planner.line, 1, "Ours")
    assert scenario_names(planner) == {"Today", "Theirs", "Ours"}


def test_a_hung_server_is_named_and_a_killed_one_leaves_no_lock(planner, data, monkeypatch):
    before = planner.open(CHAIN).state
    command = [sys.executable, "-c", HOLDER, str(data), planner.line]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        assert holder.stdout.readline() == "held\n"
        with monkeypatch.context() as patch, pytest.raises(InputError, match="Another salbsd app"):
            patch.setattr(locks, "WAIT_SECONDS", 0)
            planner.move(4, 0)
        assert planner.state == before
        holder.kill()
    planner.move(4, 0)
    assert planner.plan.stations[0] == (4, 0, 1)


def test_a_line_that_another_server_deleted_is_not_saved_again(planner, data):
    held = planner.open(CHAIN).stored
    Planner(data).calls.delete_line(planner.line)
    with pytest.raises(InputError, match="deleted"), held.changing() as project:
        project.add_scenario("Late")
    assert not held.folder.exists() and planner.calls.home()["lines"] == []


def test_only_the_last_lines_stay_in_memory_and_undo_outlasts_them(planner):
    ids, lines = [], []
    for _ in range(3 * store.MOST_LOADED):
        planner.open(CHAIN).move(3, 0)
        planner.ask("mend")
        ids.append(planner.line)
        lines += [weakref.ref(planner.stored.base), weakref.ref(planner.balance.instance)]
    planner.calls.home()
    gc.collect()
    assert [line() for line in lines[: 2 * store.MOST_LOADED]] == [None] * (2 * store.MOST_LOADED)
    planner.line = ids[0]
    assert planner.run["moves"] == [(3, "1", "2")]
    planner.edit("undo")
    assert planner.plan.stations == ((0, 1), (2, 3), (4,))


@pytest.mark.parametrize("name", ["{id} - Copy", "{id} (1)", "Hat 2 ü #%20", ".hidden"])
def test_a_copied_folder_is_a_line_of_its_own(planner, data, name):
    folder = planner.open(CHAIN).project.folder
    name = name.format(id=planner.line)
    shutil.copytree(folder, folder.with_name(name))
    original, listed = planner.calls.home()["lines"]
    assert (original["id"], listed["folder"]) == (planner.line, name) and listed["id"].isalnum()
    copy = Planner(data, listed["id"])
    copy.move(4, 0)
    assert (copy.plan.stations[0], planner.plan.stations[0]) == ((4, 0, 1), (0, 1))
    copy.calls.delete_line(copy.line)
    assert [line["id"] for line in planner.calls.home()["lines"]] == [planner.line]


def test_another_line_in_a_folders_place_is_read_anew(planner, data):
    other = Planner(data).open(CHAIN.replace("A,4", "A,1")).project.folder
    known = planner.open(CHAIN).state["key"]
    shutil.copytree(other, planner.project.folder, dirs_exist_ok=True)
    assert planner.calls.state(planner.line, 1, known)["line"]["tasks"][0]["time"] == "1 s"


def places(value, path=()):
    """The path to every value in a JSON document, but only to the first item of each list."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield (*path, key)
            yield from places(item, (*path, key))
    elif isinstance(value, list) and value:
        yield (*path, 0)
        yield from places(value[0], (*path, 0))


@pytest.mark.parametrize("value", [None, "soon", [], {}, -1, 99, 0.5, True, float("nan"), [[]]], ids=repr)
def test_no_damaged_value_hides_another_line(planner, data, value):
    sound = planner.open(CHAIN).line
    planner.open(CHAIN).solve().move(3, 0)
    planner.ask("solve")
    path = planner.project.folder / "project.json"
    text = path.read_text()
    for *parents, last in places(json.loads(text)):
        document = holder = json.loads(text)
        for key in parents:
            holder = holder[key]
        holder[last] = value
        path.write_text(damaged := json.dumps(document))
        calls = Planner(data).calls
        lines = json.loads(json.dumps(calls.home(), allow_nan=False))["lines"]
        assert len(lines) == 2 and sound in [line["id"] for line in lines if "fault" not in line]
        if opened := calls.start():
            assert calls.state(opened["line"])["board"]["stations"] is not None
        assert path.read_text() == damaged


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"name": "Today"', '"name": null', '"name" cannot be null'),
        ('"last_id": 1', '"last_id": 0', '"last_id" is below'),
        ('"summary"', '"gist"', "unknown key 'gist'"),
    ],
)
def test_the_fault_names_the_damaged_key(planner, data, old, new, fault):
    path = planner.open(CHAIN).project.folder / "project.json"
    path.write_text(json.dumps(json.loads(path.read_text())).replace(old, new))
    (line,) = Planner(data).calls.home()["lines"]
    assert fault in line["fault"] and str(path) in line["fault"]


@pytest.mark.parametrize("damage", [os.remove, lambda path: path.write_text("{")], ids=["missing", "cut off"])
def test_a_file_whose_line_is_damaged_opens_anew(planner, data, tmp_path, damage):
    (path := tmp_path / "line.csv").write_bytes(CHAIN.encode())
    for part in (planner.open(CHAIN).project.folder / "parts").iterdir():
        damage(part)
    restarted = Planner(data)
    assert restarted.calls.start() == {}
    with pytest.raises(InputError, match="cannot read"):
        restarted.calls.state(planner.line)
    restarted.space.start_with(path)
    assert restarted.calls.state(**restarted.calls.start())["id"] != planner.line


@pytest.mark.skipif(sys.platform == "win32", reason="a link needs a privilege there")
def test_the_folder_is_shown_where_it_really_is(tmp_path):
    (real := tmp_path / "real").mkdir()
    (tmp_path / "redirected").symlink_to(real)
    assert Planner(tmp_path / "redirected" / "salbsd").calls.home()["folder"] == str(real.resolve() / "salbsd")
