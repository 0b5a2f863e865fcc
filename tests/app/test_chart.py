"""The chart's colours, models, zoom and picture, in headless Chromium at 1366 x 768."""

import pytest

HEADINGS = "Cycle time (s),10\nModel,Demand\nSmall,39\nHuge,1\n\nTask,Small (s),Huge (s),Predecessors,Class,Station\n"
# Each of 14 stations has 6 s that add value and 2 s of waste. Only the model Huge has the last task.
ROWS = [f"A{k},6,6,,VA,{k}\nB{k},2,2,A{k},NVA,{k}\n" for k in range(1, 15)]
LINE = HEADINGS + "".join(ROWS) + "Z,0,40,B14,VA,14\n"
IS_IN_VIEW = """(element) => {
    const view = element.closest(".chart").getBoundingClientRect(), box = element.getBoundingClientRect();
    return box.bottom > view.top && box.top < view.bottom;
}"""
PICTURE_SIZE = """async () => {
    const [item] = await navigator.clipboard.read();
    const { width, height } = await createImageBitmap(await item.getType("image/png"));
    return [width, height];
}"""


@pytest.fixture
def tab(visit, server, planner):
    planner.open(LINE)
    tab = visit(server.address)
    tab.wait(".stations .task")
    return tab


def test_fourteen_stations_fit_and_zoom_keeps_the_tasks_and_the_takt_in_view(tab):
    page = tab.page
    assert page.locator(".stations .station").count() == 14
    assert page.locator(".chart").evaluate("(chart) => chart.scrollWidth <= chart.clientWidth")
    assert page.locator(".toolbar .row").last.locator("button").first.inner_text() == "Improve with few moves"
    for _ in range(4):
        tab.click("Zoom in")
        for selector in (".limits .takt", "[data-task='1']", ".stations .foot"):
            assert page.locator(selector).first.evaluate(IS_IN_VIEW)


def test_colours_one_model_and_the_picture(tab):
    page = tab.page
    assert page.locator(".foot .value").first.inner_text() == "75% VA"
    assert page.locator(".models .cut-off").count() == 1
    tab.choose("Colour by", "Value class")
    tab.wait(".legend", "Waste")
    assert page.locator(".stations .patch.hatched").count() == 14

    tab.choose("Show", "Huge")
    tab.wait("[data-station='13'] .head", "48")
    tab.drag(26, 14)  # A14, to a new station
    tab.wait("[data-station='13'] .head", "42")
    tab.wait(".toolbar .primary", "Fix broken rules")
    tab.press("Control+z")
    tab.wait("[data-station='13'] .head", "48")

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.click("Copy picture")
    tab.wait(".toast", "copied")
    width, height = page.evaluate(PICTURE_SIZE)
    assert width > height > 400


def test_tasks_are_coloured_by_their_moves_since_another_scenario(planner):
    planner.open(LINE)
    first = planner.state["scenario"]["id"]
    with planner.stored.changing() as project:
        second = project.scenario(first).copy("Other")
        second.move("B1", "2")
    colouring = planner.calls.colouring(planner.line, second.id, "Moved", first)["colouring"]
    assert [task for task, parts in enumerate(colouring["parts"]) if parts == [(1, 1.0)]] == [1]
