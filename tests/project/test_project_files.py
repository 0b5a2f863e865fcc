"""The `.salbsd` file and the folder: damage, limits, a kill at any moment and a full disk."""

import errno
import hashlib
import json
import os
import random
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from sample_projects import SHELF, picture, shelf, table

from salbsd import InputError
from salbsd.project import Project


@pytest.fixture
def project(tmp_path):
    project = shelf(tmp_path)
    project.set_picture("B", picture())
    project.set_logo(picture("blue", "JPEG"))
    project.set_sheet_settings({"paper": "A4", "columns": ["<b>"]})
    return project


@pytest.fixture
def saved(project, tmp_path):
    project.save(tmp_path / "shelf.salbsd")
    return tmp_path / "shelf.salbsd"


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repack(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def forged(members, head, line):
    """Put other documents into a file's members, with the right digest."""
    content = json.dumps(line).encode()
    name = f"{hashlib.sha256(content).hexdigest()}.json"
    return members | {f"parts/{name}": content, "project.json": json.dumps(head | {"line": name})}


def documents_of(members):
    head = json.loads(members["project.json"])
    return head, json.loads(members[f"parts/{head['line']}"])


def test_a_colleague_opens_what_was_saved(project, saved, tmp_path):
    opened = Project.open(saved)
    assert opened == project
    assert (opened.pictures["B"].content, opened.logo.media_type) == (picture(), "image/jpeg")
    assert all(str(tmp_path).encode() not in content for content in members_of(saved).values())


def test_a_folder_of_version_1_opens_whole_and_is_not_written_to(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "app" / "version1", tmp_path / "line")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    project = Project.open(folder)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
    in_a_u = project.scenario("In a U")
    assert (in_a_u.solution.stations, in_a_u.solution.exit_leg) == (((0, 1, 3), (2,), (4,)), {3})
    assert (in_a_u.pinned, in_a_u.line.task_times[4], in_a_u.proposal is None) == ({0, 3}, 2.5, False)
    project.keep_in(folder)
    assert Project.open(folder) == project


def test_a_damaged_file_is_refused_or_holds_the_same(project, saved):
    content, rng = saved.read_bytes(), random.Random(0)
    refused = 0
    for attempt in range(300):
        damaged = bytearray(content[: rng.randrange(len(content))] if attempt % 5 == 0 else content)
        if attempt % 5:
            damaged[rng.randrange(len(damaged))] ^= 1 << rng.randrange(8)
        saved.write_bytes(damaged)
        try:
            assert Project.open(saved) == project
        except InputError as error:
            assert saved.name in str(error)
            refused += 1
    assert refused > 200


def places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places_in(value[key])


def test_a_wrong_value_anywhere_is_refused_or_gives_a_project_that_works(project, saved):
    project.set_walking("1 m/s")
    project.set_setup("A", "B", 1)
    project.scenarios[0].insert_station(1)
    project.scenarios[0].set_time("A", 3)
    project.save(saved)
    members, rng = members_of(saved), random.Random(1)
    wrong = [None, -1, 10**30, 0.5, "../x", "", [], [[]], {}, True, [99], "1/0"]
    for _ in range(400):
        head, line = documents_of(members)
        holder, key = rng.choice(list(places_in([head, line]))[1:])
        if holder[key] is line:
            continue
        holder[key] = rng.choice(wrong)
        try:
            opened = Project.open(repack(saved, forged(members, head, line)))
        except InputError:
            continue
        assert len(opened.table()) == len(opened.tasks)
        for scenario in opened.scenarios:
            assert scenario.missing or scenario.line is not None
            assert scenario.draft is None or scenario.plan.solution(scenario.draft).violations is not None


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda head, line: head.update(version=3), "version"),
        (lambda head, line: head.update(logo="../../logo.png"), "no name for such a part"),
        (lambda head, line: head["source"]["options"].update(arcs="arcs.csv"), "cannot name a file"),
        (lambda head, line: line["tasks"][0].update(predecessors=[5]), "loop"),
    ],
)
def test_a_forged_file_is_refused(saved, change, cause):
    members = members_of(saved)
    head, line = documents_of(members)
    change(head, line)
    with pytest.raises(InputError, match=cause):
        Project.open(repack(saved, forged(members, head, line)))


def test_a_zip_bomb_is_refused_before_it_is_unpacked(saved, monkeypatch):
    members = members_of(saved)
    repack(saved, members | {"project.json": b" " * 2**25 + members["project.json"]})
    crowded = repack(saved.with_name("crowded.salbsd"), {f"{k:0>60000}": b"" for k in range(40)})
    monkeypatch.setattr(zipfile.ZipExtFile, "read", None)
    with pytest.raises(InputError, match="too large"):
        Project.open(saved)
    with pytest.raises(InputError, match="more parts"):
        Project.open(crowded)


@pytest.mark.parametrize("content", [b"<svg onload='x'/>", picture()[:-20], picture(kind="GIF"), b""])
def test_what_is_no_sound_picture_is_refused(project, saved, content):
    with pytest.raises(InputError, match="picture"):
        project.set_picture("A", content)
    members, name = members_of(saved), f"{hashlib.sha256(content).hexdigest()}.png"
    head, line = documents_of(members)
    with pytest.raises(InputError, match="picture"):
        Project.open(repack(saved, forged(members | {f"parts/{name}": content}, head | {"logo": name}, line)))


def disk_at_each_moment(action, folder):
    """Run an action, and list each content that a folder has between two calls, which is what a kill would leave."""
    moments = []

    def look(_frame, event, function):
        if event == "c_return" and getattr(function, "__name__", "") in WRITING:
            files = {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
            if files not in moments:
                moments.append(files)

    sys.setprofile(look)
    try:
        action()
    finally:
        sys.setprofile(None)
    return moments


WRITING = {"open", "write", "flush", "close", "__exit__", "seek", "truncate", "replace", "rename", "unlink", "fsync"}


@pytest.mark.parametrize("name", ["shelf.salbsd", "line"])
def test_a_kill_at_any_moment_leaves_the_old_project_or_the_new(project, tmp_path, name):
    (data := tmp_path / "data").mkdir()
    (project.keep_in if name == "line" else project.save)(data / name)
    old = project.copy()

    def update():
        project.update_from(table(tmp_path, SHELF.replace("feet,7", "feet,8")))
        if name != "line":
            project.save(data / name)

    found = []
    for number, files in enumerate(disk_at_each_moment(update, data)):
        for path, content in files.items():
            (tmp_path / str(number) / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / str(number) / path).write_bytes(content)
        found.append([old, project].index(Project.open(tmp_path / str(number) / name)))
    assert found == sorted(found)
    assert found.count(0) > 2
    assert found[-1] == 1


@pytest.mark.parametrize("writes_left", [0, 1])
def test_a_full_disk_changes_nothing(project, saved, tmp_path, monkeypatch, writes_left):
    project.keep_in(tmp_path / "line")
    old, label, flush, left = project.copy(), project.undo_label, os.fsync, [2 * writes_left]

    def flush_until_full(descriptor):
        left[0] -= 1
        if left[0] < 0:
            raise OSError(errno.ENOSPC, "No space left on device")
        flush(descriptor)

    monkeypatch.setattr(os, "fsync", flush_until_full)
    for action in (lambda: project.split_task("A"), project.undo, lambda: Project.create().save(saved)):
        with pytest.raises(InputError, match="No space left"):
            action()
    assert project == old == Project.open(saved) == Project.open(tmp_path / "line")
    assert project.undo_label == label
    assert not list(tmp_path.rglob(".salbsd-*"))
