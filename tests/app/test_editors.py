"""The task table, the precedence diagram and the lists in headless Chromium, with real keys and drags."""

import pytest
from app_users import CHAIN
from editor_steps import Editors

from salbsd.datasets import make_line

TOOLS = "Cycle time,20\n\nTask,Time (s),Predecessors,Tool,Station\nA,4,,Saw,1\nB,5,A,Drill,1\nC,3,B,Saw,2\n"


@pytest.fixture
def start(browser, server, planner):
    """It opens a line at a tab. The page must log nothing, and never fail."""
    page, troubles = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.set_default_timeout(0)  # pytest's timeout guards against a hang
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))

    def start(tab, content=CHAIN):
        planner.open(content)
        page.goto(server.address)
        editors = Editors(page)
        editors.open(tab)
        return editors

    yield start
    seen = list(troubles)
    page.close()
    assert seen == []


def times(planner):
    return {task.id: task.times[0] for task in planner.project.tasks}


def test_rows_are_typed_as_in_a_spreadsheet_and_a_fault_shows_in_its_cell(start, planner):
    table = start("Tasks")
    table.cell("", "Task").click()
    table.type("F\t2,5\tD, E\nG\t\tF\n")
    assert times(planner) == {"A": 4, "B": 5, "C": 3, "D": 6, "E": 2, "F": 2.5, "G": None}
    assert {("D", "F"), ("E", "F"), ("F", "G")} < set(planner.project.precedences)
    assert table.cell("G", "Time (s)").get_attribute("title") == "Task G has no time."
    assert "Task G has no time" in table.page.inner_text(".missing")

    table.enter("G", "Time (s)", "0.1 min")
    table.enter("G", "Station", "1")
    assert table.column("Time (s)")[-1] == "6"
    assert planner.project.scenario().stations["1"] == ("A", "B", "G")
    assert table.page.is_hidden(".missing")

    table.enter("A", "Station", "3")
    assert "bad" in table.cell("B", "Station").get_attribute("class")
    table.press("Control+z")
    assert table.column("Station")[0] == "1"


def test_a_refused_entry_stays_in_its_cell_with_the_reason_and_changes_nothing(start, planner):
    table = start("Tasks")
    before = planner.project.state
    for task, heading, text, reason in [
        ("B", "Time (s)", "x", "time of task B"),
        ("B", "Task", "A", "already a task"),
        ("A", "Predecessors", "D", "loop"),
        ("", "Predecessors", "Z", "no task 'Z'"),
    ]:
        table.enter(task, heading, text)
        assert reason in table.page.inner_text(".bubble.refusal")
        assert table.page.input_value(".entry") == text
        table.press("Escape")
    table.cell("D", "Time (s)").click()
    table.paste("7\n8\nx\n")
    assert "No cell was changed" in table.page.inner_text(".bubble.refusal")
    assert table.column("Time (s)") == ["4", "5", "3", "6", "2"]
    assert planner.project.state is before


def test_a_pasted_block_is_one_step_and_its_headings_choose_its_columns(start, planner):
    table = start("Tasks")
    table.cell("", "Task").click()
    table.paste('Time (min)\tTask\tNote\tPredecessors\r\n0.1\tF\t<b>x</b>\tG\r\n2 s\tG\t"say ""hi""\tnow"\tE\r\n')
    assert table.column("Task")[-2:] == ["F", "G"]
    assert table.column("Note")[-2:] == ["<b>x</b>", 'say "hi"\tnow']
    assert table.column("Time (s)")[-2:] == ["6", "2"]
    assert ("G", "F") in planner.project.precedences
    table.press("Control+z")
    assert table.column("Task") == list("ABCDE")
    assert planner.project.undo_label is None

    table.cell("A", "Time (s)").click()
    table.press("Shift+ArrowDown Shift+ArrowDown Control+d")
    assert table.column("Time (s)") == ["4", "4", "4", "6", "2"]


def test_edits_reach_the_right_tasks_while_rows_are_sorted_and_filtered(start, planner):
    table = start("Tasks")
    table.click("Time (s)")
    table.page.get_by_role("menuitem", name="Sort descending").click()
    assert table.column("Task") == list("DBACE")
    table.cell("D", "Time (s)").click()
    table.type("1\n7\n")
    assert table.column("Task") == list("DBACE")
    assert times(planner) == {"A": 4, "B": 7, "C": 3, "D": 1, "E": 2}

    table.page.get_by_label("Filter", exact=True).fill("c")
    assert table.column("Task") == ["C", "D"]
    table.enter("C", "Task", "K")
    assert table.column("Task") == ["K", "D"]
    assert ("K", "D") in planner.project.precedences


def test_rows_are_split_merged_duplicated_added_and_deleted(start, planner):
    table = start("Tasks")
    table.cell("B", "Task").click()
    table.click("Split")
    table.page.get_by_label("Part 2").fill("C")
    table.click("Split")
    assert "already a task" in table.page.inner_text("dialog .fault")
    table.page.get_by_label("Part 2").fill("B2")
    table.click("Split")
    assert planner.project.scenario().stations["1"] == ("A", "B.1", "B2")
    assert times(planner)["B2"] == 2.5

    table.cell("A", "Task").click()
    table.press("Shift+ArrowDown")
    table.click("Merge")
    assert times(planner)["A"] == 6.5
    table.cell("C", "Task").click()
    table.click("Delete")
    assert ("B2", "D") in planner.project.precedences
    table.click("Duplicate")
    table.click("Add task")
    table.type("9\n")
    assert table.column("Time (s)") == ["6.5", "2.5", "6", "6", "9", "2"]


def test_only_rows_in_view_are_drawn_and_the_selection_is_the_charts(start, planner):
    line = make_line(200, random_state=0)
    table = start("Tasks", line.to_json())
    assert table.page.locator(".record").count() < 40
    table.press("Control+ArrowDown ArrowUp")
    assert table.page.inner_text(".card.chosen h2") == f"Task {line.task_names[198]}"
    table.open("Chart")
    assert table.page.get_attribute(".area .selected", "data-task") == "198"
    table.find(line.task_names[99])
    table.open("Tasks")
    table.page.locator(".record.marked [role=rowheader]", has_text="100").wait_for()


def test_arcs_are_drawn_and_removed_with_the_mouse_and_a_loop_is_shown(start, planner):
    diagram = start("Precedences")
    colours = [diagram.node(task).evaluate("(node) => getComputedStyle(node).background") for task in "ABC"]
    assert colours[0] == colours[1] != colours[2]
    diagram.draw_arc("D", "E")
    assert ("D", "E") in planner.project.precedences

    before = planner.project.state
    diagram.draw_arc("D", "B")
    assert "loop" in diagram.page.inner_text(".refusal-note")
    assert sorted(diagram.page.locator(".node.looped b").all_inner_texts()) == ["B", "C", "D"]
    assert planner.project.state is before
    assert diagram.node("E").bounding_box()["x"] > diagram.node("D").bounding_box()["x"]

    box = diagram.page.locator("[data-arc='1,2'] .line").bounding_box()
    diagram.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    diagram.click("Remove the arc")
    assert planner.project.precedences == [("A", "B"), ("C", "D"), ("D", "E")]


def test_arcs_are_drawn_and_removed_with_the_keys(start, planner):
    diagram = start("Precedences")
    diagram.find("B")
    diagram.press("Space ArrowRight ArrowRight Space")
    assert ("B", "D") in planner.project.precedences
    diagram.press("a Delete")
    assert ("A", "B") not in planner.project.precedences
    diagram.page.get_by_label("Add a predecessor").focus()
    diagram.type("E\n")
    diagram.click("Remove B before C")
    assert set(planner.project.precedences) == {("E", "B"), ("B", "D"), ("C", "D")}


def test_restrictions_follow_the_stations_that_are_renamed_and_inserted(start, planner):
    lists = start("Restrictions")
    lists.add_entry("Together", "A, Q")
    assert "no task 'Q'" in lists.listing("Together").inner_text()
    lists.add_entry("Together", "A, C")
    assert lists.listing("Together").locator(".entries .fault").inner_text()
    lists.change_entry("Together", "Tasks", "A B")
    lists.add_entry("Apart", "D; E")
    lists.add_entry("Allowed stations", "C", "2")
    assert (planner.project.together, planner.project.apart) == ([("A", "B")], [("D", "E")])

    lists.open("Stations")
    lists.change_entry("Stations", "Name", "1", entry=1)
    assert lists.listing("Stations").locator(".refused").count() == 1
    lists.change_entry("Stations", "Name", "Paint", entry=1)
    lists.page.get_by_role("button", name="Insert before").nth(1).click()
    lists.settle()
    lists.click("Close")
    scenario = planner.project.scenario()
    assert list(scenario.line.allowed_stations[2]) == [2]
    assert scenario.allowed_stations == {"C": ("Paint",)}
    assert scenario.waiting == ("E",)


def test_models_are_added_renamed_and_removed(start, planner):
    lists = start("Models")
    lists.add_entry("Models", "Small", "30")
    lists.add_entry("Models", "Large", "10")
    lists.change_entry("Models", "Model", "Big", entry=1)
    lists.change_entry("Models", "Demand", "20", entry=1)
    assert planner.project.models == {"Small": 30, "Big": 20}
    lists.open("Tasks")
    lists.enter("A", "Big (s)", "5")
    assert planner.project.task("A").times == (4, 5)
    lists.open("Models")
    lists.click("Remove")
    assert planner.project.models == {"Small": 30}


def test_the_recipe_and_a_changed_tool_give_the_setups(start, planner):
    def setup(before, after):
        return planner.project.scenario().line.forward_setups[before, after]

    lists = start("Setups", TOOLS)
    lists.add_entry("Tool changes", "Tool", "2")
    lists.add_entry("Special changes", "Saw", "Drill", "3")
    assert (setup(0, 1), setup(1, 2), setup(0, 2)) == (3, 2, 0)
    lists.add_entry("Single pairs", "B", "C", "0.5")
    lists.add_entry("Walking", "fast")
    assert "walking speed" in lists.listing("Walking").locator(".fault").inner_text()
    lists.open("Tasks")
    lists.enter("C", "Tool", "Press")
    assert (setup(1, 2), setup(0, 2)) == (0.5, 2)
    lists.open("Setups")
    lists.add_entry("Walking", "2 m/s")
    lists.open("Tasks")
    lists.cell("A", "Position").click()
    lists.paste("0\n0\n4")
    assert setup(0, 2) == 4
