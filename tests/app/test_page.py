"""A planner's way through the page in headless Chromium, with real mouse drags and keys."""

import pytest
from app_users import CHAIN, EXAMPLES, KINDS, Planner, by_name, workbook
from sample_balances import HOSTILE

import salbsd
from salbsd.io.reading import load_to_judge


@pytest.fixture
def tab(visit, server, planner):
    """With a line of five tasks in three stations."""
    planner.open(CHAIN)
    return visit(server.address)


def test_the_watch_sees_errors_and_the_policy_stops_scripts(tab):
    tab.page.evaluate("console.error('seen')")
    with pytest.raises(Exception, match="Trusted"):
        tab.page.evaluate("document.body.innerHTML = '<b>markup</b>'")
    assert tab.troubles[0] == "seen"
    tab.page.close()
    tab.troubles.clear()


@pytest.mark.parametrize("kind", KINDS)
def test_from_a_dropped_file_to_a_workbook_that_reads_back(visit, server, planner, tmp_path, kind):
    tab, line = visit(server.address), salbsd.read(EXAMPLES / f"{kind}.csv")
    tab.drop(f"{kind}.csv", (EXAMPLES / f"{kind}.csv").read_bytes())
    assert tab.page.inner_text(".understood dd >> nth=0") == str(line.n_tasks)
    tab.click("Open the line")
    tab.ask("Balance from scratch")
    tab.wait(".run .badge", "Optimal")
    planner.line = planner.calls.start()["line"]
    if planner.run.get("proposed"):
        tab.click("Accept")
    tab.wait(".chart.editable .task")

    task, last, lane = 0, len(planner.plan.stations) - 1, int(line.layout != "straight")
    tab.carry(task, last, lane)
    promised = tab.page.inner_text(".tip p b >> nth=0")
    assert "Must precede" in tab.page.inner_text(".tip")
    tab.page.mouse.up()
    tab.wait(f"[data-station='{last}'] .task.faulty.lane{lane}[data-task='{task}']")
    assert planner.plan.lanes(last)[lane][-1] == task
    assert promised == f"{tab.page.inner_text('.stations .head b >> nth=-1')} {line.time_unit}"
    assert tab.page.locator(".faults li").all_inner_texts() == list(planner.balance.violations)
    assert by_name(load_to_judge(tab.export("Workbook", tmp_path)).balance) == by_name(planner.balance)

    tab.ask("Fix broken rules")
    tab.wait(".run h3", "1 move")
    assert tab.page.locator(".task.moved").count() == 1 and planner.balance.violations
    tab.click("Accept")
    tab.wait(".editable")
    exported = load_to_judge(tab.export("Workbook", tmp_path))
    assert by_name(exported.balance) == by_name(planner.balance)
    assert (planner.balance.instance, exported.balance.violations) == (line, ())


def test_a_drag_shows_where_a_task_may_go(tab):
    tab.carry(2, 2, first=True)
    assert tab.page.locator(".offer").all_inner_texts() == [
        "12 s\nOver the takt",
        "9 s\nFits",
        "Must precede D",
        "Must precede D",
    ]
    assert " ".join(tab.page.inner_text(".tip").split()) == "C First Station 3 2 → 5 s Station 2 9 → 6 s Must precede D"
    tab.press("Escape")
    tab.page.mouse.up()
    tab.drag(4, 0, first=True)
    tab.shows("EAB", "CD", "")
    assert tab.page.inner_text(".head >> nth=0").split() == ["11", "1", "s", "over"]
    tab.drag(3, 3)
    tab.shows("EAB", "C", "", "D")
    for name, stations in (("Undo", ("EAB", "CD", "")), ("Undo", ("AB", "CD", "E")), ("Redo", ("EAB", "CD", ""))):
        tab.click(name)
        tab.shows(*stations)


def test_a_closed_stations_tasks_wait_in_the_tray(tab):
    tab.page.click("[data-station='1'] .foot")
    tab.click("Close station")
    tab.wait(".tray", "2 tasks without a station")
    tab.drag(3, 2)
    tab.click("Add a station")
    tab.shows("AB", "", "ED", "")
    assert tab.page.locator(".loose b").all_inner_texts() == ["C"]


def test_everything_works_by_keyboard(tab, planner):
    """No key waits for the one before it to be saved."""
    tab.press("/ d Enter Space ArrowRight ArrowDown Space p ArrowUp Space ArrowLeft Enter n")
    tab.shows("AB", "CE", "", "D")
    tab.press("Control+z Control+z Control+y Space ArrowLeft Escape Delete")
    tab.shows("AB", "C", "D")
    tab.press("Space ArrowUp ArrowUp Space")
    tab.shows("ABE", "C", "D")
    tab.press("t 1 Enter")
    tab.wait(".summary .badge.good")
    tab.press("ArrowRight ArrowDown Delete")
    tab.wait(".closed")
    assert (planner.plan.pinned, planner.balance.loads) == ({3}, (10, 0, 6))
    tab.page.get_by_label("Time limit").focus()
    tab.press("End Tab Tab Tab Enter")
    tab.wait(".run h2", "Proposal")
    tab.press("Enter")
    tab.wait(".summary .badge.good")
    tab.wait(".editable")
    assert (planner.balance.violations, planner.balance.station_of[3]) == ((), 2)


def test_the_preview_marks_faults_and_takes_choices(visit, server, planner):
    tab = visit(server.address)
    tab.drop("bad.csv", "Task,Time,Predecessors\nA,12,\nB,soon,Z\n")
    assert tab.page.locator("td.faulty").all_inner_texts() == ["soon", "Z"]
    assert tab.page.get_by_role("button", name="Open the line").is_disabled()
    tab.drop("timed.csv", "Task,Anna,Bert,Predecessors\nA,1,2,\nB,3,4,A\n")
    tab.wait(".offered", "Mix")
    tab.choose("Time", "C: Bert")
    tab.wait(".understood")
    tab.choose("Unit", "Minutes")
    tab.wait(".understood", "6 min")
    tab.click("Open the line")
    tab.wait(".blank", "2 tasks with 6 min of work")


def test_the_preview_picks_the_sheet_the_header_row_and_the_columns(visit, server):
    tab, rows = visit(server.address), [["Plant 7"], ["Wat", "Lang", "Na"], ["A", 3], ["B", 4, "A"], ["C", 5, "B"]]
    tab.drop("line.xlsx", workbook(Old=[["Task", "Time", "Predecessors"], ["A", 1], ["B", 1, "A"]], New=rows))
    for label, option in {"Sheet": "New", "Header row": "Row 2", "Time": "B: Lang", "Predecessors": "C: Na"}.items():
        tab.choose(label, option)
        tab.wait(".verdicts[aria-busy=false]")
    assert tab.page.locator(".understood dd").all_inner_texts()[:3] == ["3", "2", "12"]


def test_a_value_that_is_being_typed_outlasts_the_saving_of_the_one_before(tab, planner):
    held = []
    tab.page.route("**/call/edit", lambda route: held.append(route), times=1)
    tab.page.get_by_label("Takt time").fill("0.5 min")
    tab.press("Tab 1")
    while not held:
        tab.page.evaluate("new Promise(requestAnimationFrame)")
    held[0].continue_()
    tab.wait(".axis", "Takt 30")
    with tab.page.expect_response("**/call/edit"):
        tab.press("2 Enter")
    assert (planner.plan.conditions.cycle_time, planner.plan.conditions.n_workers) == (30, 12)


def test_pasted_rows_get_their_settings(visit, server, planner):
    tab = visit(server.address)
    tab.click("Paste rows")
    tab.page.keyboard.insert_text("Task\tTime (s)\tPredecessors\nA\t6\nB\t9\tA\nC\t4\tB\n")
    tab.press("Control+a Control+c")
    tab.click("Preview")
    tab.wait(".understood")
    tab.page.click(".logo")
    tab.wait(".zone")
    tab.press("Control+v")
    tab.click("Open the line")
    tab.click("Settings")
    tab.page.get_by_label("Demand").fill("360")
    tab.click("Apply")
    tab.wait("dialog .fault", "also needs “Available time”")
    tab.page.get_by_label("Available time").fill("1 h")
    tab.choose("Layout", "U-line")
    tab.click("Apply")
    tab.ask("Balance from scratch")
    tab.wait(".run", "2 stations in a U at a cycle time of 10 s")


def test_a_search_is_watched_and_stopped_across_a_reload(visit, server, planner, hard_line):
    planner.open(hard_line)
    tab = visit(server.address)
    tab.ask("Balance from scratch")
    tab.wait(".watching .task")
    tab.wait(".pair .facts >> nth=1", "stations")
    tab.page.reload()
    tab.click("Stop and keep the best")
    tab.wait(".run .badge", "Feasible")
    assert planner.balance.violations == ()

    tab.ask("Improve with few moves")
    tab.wait(".spinner")
    tab.drag(task := planner.plan.stations[0][-1], 1)
    assert planner.balance.station_of[task] == 1 and planner.run["state"] == "running"
    tab.click("Stop and keep the best")
    tab.wait(".run .note", "You have changed the scenario")
    tab.click("Discard")
    tab.page.get_by_label("Find a task").fill(planner.stored.base.task_names[last := planner.balance.sequence[-1]])
    tab.press("Enter")
    box = tab.page.locator(f".selected[data-task='{last}']").bounding_box()
    assert 0 < box["x"] < 1366 and planner.balance.station_of[task] == 1


def test_two_tabs_follow_each_other_and_compare_scenarios(tab, visit, server, tmp_path):
    other = visit(server.address)
    tab.drag(4, 0)
    other.shows("ABE", "CD", "")
    other.click("New scenario")
    other.page.keyboard.type("Night shift\n")
    other.wait(".scenarios [aria-pressed=true]", "Night shift")
    other.drag(1, 2)
    tab.click("Compare")
    tab.wait(".versus")
    tab.shows("ABE", "CD", "", "AE", "CD", "B")
    assert tab.page.inner_text(".moves").split() == ["B", "1", "→", "3"]
    with tab.page.expect_download() as download:
        tab.click("Report with both")
    assert "From station 1" in download.value.path().read_text(encoding="utf-8")


def test_nothing_is_lost_with_a_killed_server(visit, command, data, tmp_path):
    (path := tmp_path / "line.csv").write_text(CHAIN)
    process, address = command(path)
    tab = visit(address)
    tab.drag(4, 0)
    tab.page.reload()
    tab.wait(".task")
    tab.shows("ABE", "CD", "")
    tab.drag(1, 2)
    assert tab.troubles == []
    process.kill()
    tab.wait("#gone", "The salbsd server has stopped")
    tab.page.close()
    assert all("net::ERR_" in trouble for trouble in tab.troubles)  # the browser's own word on each failed request
    tab.troubles.clear()
    visit(command()[1]).shows("AE", "CD", "B")
    assert path.read_text() == CHAIN and len(Planner(data).calls.home()["lines"]) == 1


def test_a_drag_goes_on_after_a_failed_request(tab):
    tab.fail_once("drops")
    tab.point(".area [data-task='4']")
    tab.page.mouse.down()
    tab.point(".area [data-task='4']", across=0.9)
    tab.wait(".toast", "Not now.")
    tab.point("[data-station='0'] .stack", down=0.001)
    tab.wait(".tip p", "Station 1")
    tab.fail_once("edit")
    tab.page.mouse.up()
    tab.page.wait_for_selector(".receiving", state="detached")
    tab.wait(".saving", "Saved")
    tab.shows("AB", "CD", "E")
    tab.drag(4, 0)
    tab.shows("ABE", "CD", "")


def test_a_time_that_was_not_saved_is_not_shown(tab):
    tab.page.click("[data-task='4']")
    tab.press("t x Enter")
    tab.wait(".toast", "time of task E")
    assert tab.page.input_value(".times input") == "2"


def test_a_failed_export_or_preview_leaves_nothing_busy(tab):
    tab.page.route("**/call/export", lambda route: route.abort())
    tab.click("Export")
    with tab.page.expect_event("requestfailed"):
        tab.page.get_by_role("menuitem", name="Workbook").click()
    tab.page.wait_for_selector(".toast.busy", state="detached")
    tab.drop("other.csv", CHAIN)
    tab.fail_once("preview")
    tab.choose("Unit", "Minutes")
    tab.wait(".toast", "Not now.")
    assert tab.page.get_attribute(".verdicts", "aria-busy") == "false"
    assert all("net::ERR_" in trouble for trouble in tab.troubles)
    tab.troubles.clear()


def test_a_failed_start_can_be_tried_again(tab, server):
    tab.fail_once("start")
    tab.page.goto(server.address)
    tab.wait(".notice", "Not now.")
    tab.click("Try again")
    tab.shows("AB", "CD", "E")


def test_a_step_that_waited_behind_another_tabs_change_is_not_taken(tab, planner):
    tab.page.click("[data-station='1'] .foot")
    pulse = tab.hold_once("pulse")
    tab.press("Delete")
    planner.edit("add_station", station=0)
    pulse.continue_()
    tab.wait(".toast", "changed elsewhere")
    assert planner.plan.stations == ((), (0, 1), (2, 3), (4,))


def test_the_settings_keep_what_another_tab_set_and_follow_the_demand(visit, server, planner):
    planner.open_example("appliances").edit("conditions", available_time="7.5 h")
    tab = visit(server.address)
    tab.click("Settings")
    tab.wait(".mix-note", "the takt time follows them")
    planner.edit("conditions", n_workers="9")
    tab.wait("[data-key=n_workers][value='9']")
    tab.page.get_by_label("Compact").fill("210")
    tab.click("Apply")
    tab.wait("[data-key=cycle_time][value='75']")
    assert planner.plan.conditions.n_workers == 9


def test_users_text_stays_text(visit, server, planner):
    markup = "<img src=x onerror=alert(1)>"
    line = salbsd.Instance(
        {markup: [1] * len(HOSTILE)}, [], 99, task_names=HOSTILE, name=markup, task_data={markup: HOSTILE}
    )
    planner.open(line.to_json()).solve().calls.rename_scenario(planner.line, 1, markup)
    tab = visit(server.address)
    tab.page.click(".task >> nth=0")
    for selector in (".bar h1", ".scenarios", ".legend", ".chosen"):
        assert markup in tab.page.inner_text(selector)
    tab.drop(f"{markup}.csv", f"Task,Time\n{markup},{markup}\n")
    assert tab.page.inner_text("td.faulty") == markup and tab.page.locator("img").count() == 1


def test_a_line_is_opened_from_an_example_and_deleted(visit, server):
    tab = visit(server.address)
    tab.page.click(".example >> nth=3")
    tab.wait(".task")
    address = tab.page.url
    tab.page.click(".logo")
    tab.click("Delete Pump cell (invented)")
    tab.click("Delete")
    tab.page.wait_for_selector(".saved li", state="detached")
    tab.page.goto(address)
    tab.wait(".notice", "has been deleted")
    assert tab.page.locator(".task").count() == 0


def test_mend_offers_a_new_station_for_fewer_moves(visit, server, planner):
    planner.open(
        "Cycle time,40\nTask,Time (s),Predecessors,Station,Pinned\n"
        "A,25,,10,x\nB,20,A,10,\nC,20,B,20,\nD,20,C,20,\nE,20,D,30,\n"
    )
    tab = visit(server.address)
    tab.ask("Fix broken rules")
    tab.wait(".choices [aria-pressed=true]", "3 stations with 2 moves")
    tab.click("4 stations with 1 move")
    tab.wait(".moves b", "10 → 15")
    tab.click("Accept")
    tab.shows("A", "B", "CD", "E")


def test_the_output_follows_the_tasks_as_they_move(tab):
    tab.page.get_by_text("What will it make?").click()
    tab.wait(".output .headline.good", "3,200 pieces in a shift of 8 h, which meets the demand of 2,880")
    tab.drag(4, 0, first=True)
    tab.wait(".output .headline.bad", "2,618 pieces in a shift of 8 h, 262 short")
    tab.wait(".output", "The bottleneck is station 1")
