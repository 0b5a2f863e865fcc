"""A line's life on the page in headless Chromium: a planner's week, a line from nothing, and the list of lines."""

from pathlib import Path

from app_users import CHAIN, Planner
from editor_steps import Editors

from salbsd.project import Project

WASHER = Path(__file__).with_name("washing-machine.csv")  # invented: 120 tasks, three models and tool changes


def choose_file(tab, item, path):
    tab.click("File")
    with tab.page.expect_file_chooser() as chooser:
        tab.page.get_by_role("menuitem", name=item).click()
    chooser.value.set_files(path)


def search_until_a_balance(tab, planner, action):
    """No search on this line soon ends in a proof, so it is stopped once it has a balance."""
    with tab.page.expect_response("**/call/run"):
        tab.ask(action)
    while planner.run["state"] != "done" and "board" not in planner.run:
        tab.page.evaluate("new Promise(requestAnimationFrame)")
    planner.calls.stop(planner.line)
    tab.wait(".run .badge")


def next_version(text):
    """Task 10, which comes before all others, now fills a station. Task 1200 is gone, and task 1300 is new."""
    rows = [row for row in text.splitlines() if not row.startswith("1200,")]
    rows.append("1300,Stick on the label,2,2,2,1190,,VA,,,,,")
    return "\n".join(rows).replace(",12,12,12,,Press", ",85,85,85,,Press")


def test_a_planners_week(visit, server, planner, command, tmp_path):
    tab = visit(server.address)
    editors = Editors(tab.page)
    tab.drop(WASHER.name, WASHER.read_bytes())
    tab.click("Open the line")
    tab.wait(".blank")
    planner.line = planner.calls.start()["line"]
    search_until_a_balance(tab, planner, "Balance from scratch")
    first_balance = planner.project.scenario(1).stations

    # A second scenario, in which two tasks of the first station are pinned.
    tab.click("New scenario")
    tab.page.keyboard.type("Night shift\n")
    tab.wait(".scenarios [aria-pressed=true]", "Night shift")
    planner.scenario = 2
    pinned = first_balance["1"][1:3]
    for task in pinned:
        editors.find(task)
        editors.press("p")

    # A task is split, one is added with its arcs, and a tool is changed.
    editors.open("Tasks")
    editors.find("1180")
    editors.click("Split")
    editors.click("Split")
    editors.find("1200")
    editors.cell("", "Task").click()
    editors.type("1250\tTest for leaks\t3\t3\t3\t1170\n")
    editors.enter("1190", "Predecessors", "1130; 1140; 1250")
    editors.enter("1170", "Tool", "Press")

    (path := tmp_path / "week 2.csv").write_text(next_version(WASHER.read_text(encoding="utf-8")), encoding="utf-8")
    choose_file(tab, "Update from file", path)
    tab.wait(".differences h1", "1 task new, 1 task gone, 3 values changed")
    tab.click("Update the line")
    editors.open("Chart")
    tab.wait(".tray", "2 tasks without a station")

    # Task 10 can neither stay with the pinned tasks nor come after them, so a station must open before the first.
    tab.page.get_by_label("Workers", exact=True).fill(str(len(first_balance) + 3))
    editors.press("Enter")
    search_until_a_balance(tab, planner, "Fix broken rules")
    tab.click("Accept")
    tab.wait(".editable")
    tab.wait(".summary .badge.good")

    tab.click("File")
    tab.page.get_by_role("menuitem", name="Save as").click()
    with tab.page.expect_download() as download:
        tab.page.keyboard.type("Washer\n")
    download.value.save_as(saved := tmp_path / download.value.suggested_filename)

    _, address = command(folder=tmp_path / "colleague")
    theirs = visit(address)
    with theirs.page.expect_file_chooser() as chooser:
        theirs.click("Choose a file")
    chooser.value.set_files(saved)
    theirs.wait(".summary .badge.good")
    assert theirs.page.inner_text(".scenarios").split("\n") == ["Plan A", "Night shift"]
    assert theirs.page.inner_text(".summary") == tab.page.inner_text(".summary")

    colleague = Planner(tmp_path / "colleague")
    colleague.line = colleague.calls.start()["line"]
    project = colleague.project
    assert saved.name == "Washer.salbsd" and project == planner.project == Project.open(saved)
    first, night = project.scenarios
    names = night.line.task_names
    (inserted,) = (station for station, tasks in night.stations.items() if tasks == ("10",))
    assert inserted not in first_balance and list(night.stations).index(inserted) < list(night.stations).index("1")
    assert night.solution.violations == ()
    assert {names[task] for task in night.pinned} == set(pinned) <= set(night.stations["1"])
    assert {("1180.1", "1180.2"), ("1170", "1250"), ("1250", "1190"), ("1190", "1300")} <= set(project.precedences)
    setups = night.line.forward_setups[names.index("1170")]
    assert (setups[names.index("1160")], setups[names.index("1190")]) == (0, 2)  # to a Press, and to no tool
    heirs = {"1180": ("1180.1", "1180.2"), "1200": ()}
    for station, tasks in first_balance.items():
        assert first.stations[station] == tuple(heir for task in tasks for heir in heirs.get(task, [task]))
    assert sorted(first.waiting) == ["1250", "1300"]


def test_a_line_is_typed_from_nothing_and_solved(visit, server):
    tab = visit(server.address)
    editors = Editors(tab.page)
    tab.click("New line")
    tab.page.keyboard.type("Pump\n")
    tab.wait(".missing", "no tasks")
    tab.ask("Balance from scratch")
    tab.wait(".toast", "no tasks")
    editors.cell("", "Task").click()
    editors.type("A\tCasing\t6\nB\tRotor\t\tA\n")
    tab.wait(".missing", "Task B has no time")
    tab.page.reload()
    editors.open("Tasks")
    editors.enter("B", "Time (s)", "5")
    tab.page.get_by_label("Takt time").fill("10")
    editors.press("Enter")
    tab.ask("Balance from scratch")
    tab.wait(".run .badge", "Optimal")
    editors.open("Chart")
    tab.shows("A", "B")


def test_an_update_takes_the_planners_choices_and_another_way_to_read_the_file(visit, server, planner):
    with planner.open(CHAIN).stored.changing() as project:
        project.edit_task("A", time=3)
    tab = visit(server.address)
    tab.drop(
        "next.csv", "Task,Anna,Bert,Predecessors,Station\nA,9,2,,1\nB,9,5,A,2\nC,9,3,B,2\nD,9,6,C,3\n<b>F,9,2,,3\n"
    )
    tab.click("Update the line that was open")
    tab.wait(".refused")
    tab.choose("Time", "C: Bert")
    tab.click("Show the differences")
    tab.page.get_by_label("A, Time: keep 3").check()
    tab.page.get_by_label("Add the file's balance").check()
    tab.page.get_by_label("Is now <b>F").check()
    tab.wait(".differences h1", "1 task renamed")
    planner.calls.rename_line(planner.line, "Renamed elsewhere")
    tab.click("Update the line")
    tab.wait(".toast", "changed elsewhere")
    tab.click("Update the line")
    tab.wait(".task")
    tab.shows("A", "BC", "D<b>F")  # the new scenario
    assert planner.project.scenario("Today").stations == {"1": ("A", "B"), "2": ("C", "D"), "3": ("<b>F",)}
    assert planner.project.task("A").times == (3,)


def test_lines_of_one_name_are_told_apart_renamed_and_copied(visit, server, planner):
    earlier, latest = planner.open(CHAIN).line, planner.open(CHAIN).line
    tab = visit(f"{server.address}#/")
    assert tab.page.locator(".which").all_inner_texts() == [
        f"The latest of this name, in the folder “{latest}”",
        f"An earlier one of this name, in the folder “{earlier}”",
    ]
    for item, name in (("Copy", "Trial"), ("Rename", "Week 1")):
        tab.page.get_by_role("button", name="Rename, copy or save line, an earlier one").click()
        tab.page.get_by_role("menuitem", name=item).click()
        tab.page.keyboard.type(f"{name}\n")
        tab.wait(".saved b", name)
    assert tab.page.locator(".saved b").all_inner_texts() == ["Week 1", "Trial", "line"]
    assert tab.page.locator(".which").count() == 0 and planner.calls.state(earlier)["name"] == "Week 1"


def test_the_texts_of_a_colleagues_file_stay_text(visit, server, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    project = Project.create(cycle_time=10)
    project.rename(markup)
    project.add_task(markup, 4, values={"Description": markup})
    scenario = project.scenario()
    scenario.rename(markup)
    scenario.move(markup, scenario.insert_station(name=markup))
    scenario.propose(scenario.plan, dict.fromkeys(["tone", "label", "headline", "explanation"], markup))
    project.save(path := tmp_path / "theirs.salbsd")
    tab = visit(server.address)
    with tab.page.expect_file_chooser() as chooser:
        tab.click("Choose a file")
    chooser.value.set_files(path)
    for selector in (".bar h1", ".scenarios", ".station", ".run"):
        tab.wait(selector, markup)
    assert tab.page.locator("img").count() == 1
    tab.page.click(".logo")
    tab.wait(".saved b", markup)
    assert tab.page.locator("img").count() == 1
