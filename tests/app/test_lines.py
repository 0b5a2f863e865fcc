"""A line's life through the page's calls: from nothing, updated from its file, copied and handed over."""

import pytest
from app_users import CHAIN, Planner, workbook

from salbsd import InputError
from salbsd.project import Project

DESCRIBED = (
    "Cycle time,10\n\nTask,Description,Time (s),Predecessors,Station\n"
    "A,Frame,4,,1\nB,Fork,5,A,1\nC,Wheel,3,B,2\nD,Chain,6,C,2\nE,Bell,2,,3\n"
)


def edit_line(planner, method, *arguments, **keywords):
    with planner.stored.changing() as project:
        getattr(project, method)(*arguments, **keywords)


def test_a_line_from_nothing_says_what_it_lacks_until_it_can_be_solved(planner, data):
    planner.line = planner.calls.new_line("Pump")["line"]
    assert planner.state["missing"][0] == "The line has no tasks." and planner.state["line"]["tasks"] == []
    assert Planner(data).calls.start() == {"line": planner.line}
    with pytest.raises(InputError, match="no tasks"):
        planner.start("solve")
    planner.edit("conditions", cycle_time="10")
    edit_line(planner, "add_task", "A", 6)
    edit_line(planner, "add_task", "B", predecessors="A")
    planner.move(0, 0)
    planner.move(1, 0, position=1)
    assert (planner.state["missing"], planner.board["verdict"]["label"]) == (["Task B has no time."], "Unfinished")
    with pytest.raises(InputError, match="Task B has no time"):
        planner.start("solve")
    with pytest.raises(InputError, match="Task B has no time"):
        planner.calls.export(planner.line, 1, "workbook")
    edit_line(planner, "edit_task", "B", time=5)
    assert (planner.solve().state["missing"], planner.balance.loads) == ([], (6, 5))


def test_a_line_that_loses_all_its_tasks_is_still_drawn_with_its_proposal(planner):
    planner.open(CHAIN).move(3, 0)
    planner.ask("mend")
    planner.calls.copy_scenario(planner.line, 1, "Other")
    edit_line(planner, "delete_tasks", list("ABCDE"))
    assert planner.run["outdated"] and planner.calls.compare(planner.line, 1, 2)["moves"] == []
    assert planner.edit("undo")["board"]["stations"][0]["lanes"] == [[3, 0, 1]]


def test_a_search_does_not_overwrite_an_edit_of_the_line(planner, hard_line):
    run = planner.open(hard_line).start("solve")
    edit_line(planner, "delete_tasks", 0)
    assert planner.run["outdated"]
    while run.search.best_so_far() is None:
        run.thread.join(0.01)
    planner.calls.stop(planner.line)
    run.thread.join()
    assert (planner.run["proposed"], planner.run["outdated"], planner.plan.stations) == (True, True, ())


def test_undo_shows_the_scenario_that_it_changes(planner):
    planner.open(CHAIN).calls.copy_scenario(planner.line, 1, "Other")
    planner.move(4, 0)
    planner.scenario = 2
    assert planner.edit("undo")["scenario"]["name"] == "Today"
    edit_line(planner, "edit_task", "A", time=1)
    assert planner.edit("undo")["scenario"]["name"] == "Other"
    assert [each["name"] for each in planner.edit("undo")["scenarios"]] == ["Today"]


def test_an_update_is_listed_first_and_takes_the_choices(planner):
    planner.open(DESCRIBED).edit("pin", tasks=[4], pinned=True)
    edit_line(planner, "edit_task", "A", time=3)
    edit_line(planner, "edit_task", "B", time=4)
    before = planner.project.copy()
    changes = {"Frame,4": "Frame,2", "Fork,5": "Fork,6", "Wheel,3,B,2": "Wheel,1,B,1", "E,Bell": "F,Bell"}
    new = DESCRIBED
    for old_text, new_text in changes.items():
        new = new.replace(old_text, new_text)
    listed = planner.differences(new)["differences"]
    assert [(each["subject"], each["old"], each["new"]) for each in listed["conflicts"]] == [
        ("A", "3", "2"),
        ("B", "4", "6"),
    ]
    assert listed["changed"]["rows"] == [{"subject": "C", "column": "Time", "old": "3", "new": "1"}]
    assert listed["renamed"] == [{"old": "E", "new": "F", "text": "Bell"}] and listed["stations"]
    assert (listed["added"]["count"], listed["removed"]["count"], planner.project) == (1, 1, before)

    planner.update(new, renamed={"E": "F"}, keep=[listed["conflicts"][0]["key"]], add_scenario=True)
    today, from_file = planner.project.scenarios
    assert (today.line.task_times.tolist(), today.pinned) == ([3, 6, 1, 6, 2], {4})
    assert today.stations == {"1": ("A", "B"), "2": ("C", "D"), "3": ("F",)}
    assert (from_file.name, from_file.stations["1"]) == ("week 2", ("A", "B", "C"))
    planner.edit("undo")
    assert planner.project == before


def test_the_differences_say_which_scenario_keeps_its_own_takt_time(planner):
    planner.open(CHAIN).calls.copy_scenario(planner.line, 1, "Other")
    planner.edit("conditions", cycle_time="15")
    listed = planner.differences(CHAIN.replace("Cycle time,10", "Cycle time,12"))["differences"]
    assert listed["notes"] == ["Scenario 'Today' keeps its own takt time."]


def test_an_update_reads_the_file_as_the_first_was_read(planner, data):
    def version(time):
        return workbook(Old=[["Task", "Time"], ["Z", 1]], New=[["Task", "Anna", "Bert"], ["A", 1, time], ["B", 3, 4]])

    tasks, arcs = planner.upload(version(2)), planner.upload("From,To\nB,A\n", "arcs.csv")
    line = planner.calls.accept_file(tasks, {"sheet": "New", "time_column": "Bert"}, arcs)["line"]
    restarted = Planner(data, line)
    for time in (5, 7):
        restarted.update(version(time))
        assert (restarted.project.task("A").times, restarted.project.precedences) == ((time,), [("B", "A")])


def test_a_file_that_cannot_be_read_or_a_line_that_has_changed_is_not_updated(planner):
    before = planner.open(CHAIN).project.copy()
    assert "'soon'" in planner.differences(CHAIN.replace("B,5", "B,soon"))["fault"]
    with pytest.raises(InputError, match="'soon'"):
        planner.update(CHAIN.replace("B,5", "B,soon"))
    assert planner.update(CHAIN.replace("B,5", "B,6"), revision=-1)["stale"]
    assert planner.project == before


def test_a_copy_is_a_line_of_its_own(planner, data):
    copy = Planner(data, planner.open(CHAIN).calls.copy_line(planner.line, "Trial")["line"])
    assert not copy.state["scenario"]["can_undo"]
    copy.move(4, 0)
    assert (copy.plan.stations[0], planner.plan.stations[0]) == ((4, 0, 1), (0, 1))
    assert {(each["name"], each["file_name"]) for each in planner.calls.home()["lines"]} == {
        ("line", "line.csv"),
        ("Trial", "line.csv"),
    }


def test_a_saved_file_opens_in_another_data_folder_and_from_the_command(planner, tmp_path):
    planner.open(CHAIN).move(3, 0)
    planner.ask("mend")
    name, content, _ = planner.calls.save_as(planner.line, "../For: Ada.salbsd")
    (path := tmp_path / name).write_bytes(content)
    colleague = Planner(tmp_path / "other")
    colleague.line = colleague.calls.open_project(colleague.upload(content, name))["line"]
    assert name == "For Ada.salbsd" and colleague.project == planner.project == Project.open(path)
    assert colleague.run["moves"] == [(3, "1", "2")]

    for can_undo in (False, True):  # the same file leads to the same line again
        colleague.space.start_with(path)
        colleague.line = colleague.calls.start()["line"]
        assert colleague.state["scenario"]["can_undo"] == can_undo
        colleague.move(4, 0)
    assert len(colleague.calls.home()["lines"]) == 2 and path.read_bytes() == content


def test_a_damaged_project_file_is_refused_by_its_name_and_leaves_nothing(planner, data):
    content = planner.open(CHAIN).calls.save_as(planner.line, "Line").content
    for damaged in (b"", content[:-1], CHAIN):
        with pytest.raises(InputError, match=r"^cannot read washer\.salbsd: it is no salbsd project"):
            planner.calls.open_project(planner.upload(damaged, "washer.salbsd"))
    assert len(planner.calls.home()["lines"]) == 1 and list((data / "uploads").iterdir()) == []
