"""A new version of the file, beside what has been edited in the project."""

import pytest
from sample_projects import SHELF, shelf, table

import salbsd
from salbsd import InputError
from salbsd.project import Project

pytestmark = pytest.mark.filterwarnings("ignore:The stations 10")
WEEK_2 = SHELF.replace("shelves,12", "shelves,14").replace("D; E", "D").replace("E,Fit the feet,7,B,", "G,Label,3,A,")


@pytest.fixture
def project(tmp_path):
    project = shelf(tmp_path)
    other = project.scenarios[0].copy("Other")
    other.move("E", "20", 0)
    other.pin(["D", "E"])
    return project


def test_each_scenario_keeps_its_balance_and_today_gets_the_new_task(project, tmp_path):
    before, path = project.copy(), table(tmp_path, WEEK_2, "week.csv")
    assert project.preview_update(path).added == ("G",)
    assert project == before
    changes = project.update_from(path)
    assert (changes.added, changes.removed, changes.changed) == (("G",), ("E",), ("C", "F"))
    today, other = project.scenarios
    assert today.line == other.line == salbsd.read(path)
    assert (today.stations["30"], changes.has_new_balance) == (("G", "F"), False)
    assert (other.stations["20"], other.waiting, other.pinned) == (("C", "D"), ("G",), {3})
    assert (project.undo(), project) == ("Update from file", before)


def test_edits_stay_unless_the_file_has_changed_the_same(project, tmp_path):
    project.set_cells([("A", "Tool", "Driver"), ("C", "time", 13), ("B", "id", "B1")])
    project.add_task("H", 2, predecessors="A", successors="D")
    project.delete_tasks("F")
    changes = project.preview_update(table(tmp_path, WEEK_2))
    assert [conflict[:5] for conflict in changes.conflicts] == [("C", "time", "Time", "13", "14")]
    project.apply_update(changes, keep=changes.conflicts)
    assert [task.id for task in project.tasks] == ["A", "B1", "C", "D", "H", "G"]
    assert (project.task("A").cells["Tool"], project.task("C").times) == ("Driver", (13,))
    assert {("A", "H"), ("H", "D"), ("B1", "C")} <= set(project.precedences)
    assert not project.preview_update(table(tmp_path, WEEK_2)).differences


def test_parts_share_the_new_time_and_follow_the_new_arcs(project, tmp_path):
    project.split_task("C", [3, 9])
    project.update_from(table(tmp_path, WEEK_2.replace("Label,3,A", "Label,3,C")))
    assert [project.task(part).times for part in ("Ca", "Cb")] == [(3.5,), (10.5,)]
    assert [arc for arc in project.precedences if "C" in arc[0]] == [("Ca", "Cb"), ("Cb", "D"), ("Cb", "G")]


def test_a_task_that_looks_renamed_keeps_its_place_if_that_is_chosen(project, tmp_path):
    changes = project.preview_update(table(tmp_path, SHELF.replace("E,Fit", "E2,Fit").replace("D; E", "D; E2")))
    assert (changes.renames, changes.removed) == ({"E": "E2"}, ("E",))
    taken = project.apply_update(changes, changes.renames)
    assert (taken.added, taken.removed, taken.changed) == ((), (), ("E2",))
    assert project.scenario("Other").stations["20"] == ("E2", "C", "D")


def test_the_files_other_balance_is_only_offered(project, tmp_path):
    stations = project.scenarios[0].stations
    changes = project.preview_update(table(tmp_path, SHELF.replace("C,Driver,20", "C,Driver,30")))
    assert changes.has_new_balance
    project.apply_update(changes, new_scenario="Week 2")
    assert project.scenarios[0].stations == stations
    assert project.scenario("Week 2").stations["30"] == ("D", "E", "F")


def test_an_arc_from_here_gives_way_where_it_closes_a_loop_with_the_files(project, tmp_path):
    project.add_precedence("E", "C")
    with pytest.warns(salbsd.io.InputWarning):
        changes = project.update_from(table(tmp_path, SHELF.replace("feet,7,B", "feet,7,D")))
    assert ("E", "C") not in project.precedences
    assert any("closes a loop" in note for note in changes.notes)


def test_the_file_is_read_as_the_first_was_also_after_saving(tmp_path):
    shelf(tmp_path, cycle_time=44, tool_change_time=5).save(tmp_path / "a.salbsd")
    project, path = Project.open(tmp_path / "a.salbsd"), table(tmp_path, WEEK_2)
    project.update_from(path)
    assert project.scenarios[0].line == salbsd.read(path, cycle_time=44, tool_change_time=5)


def test_arcs_from_a_second_file_stay_when_it_is_not_at_hand(tmp_path):
    tasks, arcs = table(tmp_path, "Task,Time\nA,1\nB,2\n"), table(tmp_path, "From,To\nA,B\n", "arcs.csv")
    Project.create(tasks, arcs=arcs).save(tmp_path / "a.salbsd")
    project = Project.open(tmp_path / "a.salbsd")
    assert str(tmp_path) not in repr(project.source)
    assert project.update_from(table(tmp_path, "Task,Time\nA,1\nB,3\n")).changed == ("B",)
    assert project.precedences == [("A", "B")]


def test_a_file_in_another_unit_converts_what_the_scenarios_override(tmp_path):
    project = Project.create(table(tmp_path, "Task,Time (s),Predecessors\nA,30,\nB,90,A\n"))
    project.scenarios[0].set_settings(cycle_time=120)
    changes = project.update_from(table(tmp_path, "Task,Time (min),Predecessors\nA,0.5,\nB,1,A\n"))
    line = project.scenarios[0].line
    assert (changes.changed, line.cycle_time, line.task_times.tolist()) == (("B",), 2, [0.5, 1])


def test_new_matrices_and_new_models_are_taken(tmp_path):
    first = salbsd.Instance([1, 2], [], 9, [[0, 1], [2, 0]], task_names=["A", "B"])
    times = {"X": [3, 2, 1], "Y": [0, 2, 4]}
    second = salbsd.Instance(times, [(0, 1)], 9, [[0, 1, 2], [3, 0, 2], [1, 1, 0]], task_names=["C", "B", "A"])
    project = Project.create(first)
    salbsd.write(second, tmp_path / "line.json")
    project.update_from(tmp_path / "line.json")
    assert project.scenarios[0].line == second


def test_a_file_that_cannot_be_read_changes_nothing(project, tmp_path):
    before, label = project.copy(), project.undo_label
    with pytest.raises(InputError):
        project.update_from(table(tmp_path, SHELF.replace("feet,7", "feet,soon")))
    assert (project, project.undo_label) == (before, label)
