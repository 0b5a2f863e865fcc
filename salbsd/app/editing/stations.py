"""The editor of a scenario's stations and their names."""

from salbsd.app.editing.lists import REMOVE, Changer, Entry, Heading, Listing, Request, as_views, with_unit
from salbsd.app.views import View
from salbsd.model.phrases import counted
from salbsd.project import Project, Scenario
from salbsd.report.text import brief

_EXPLANATION = (
    "This scenario's stations, in the order of the line. Restrictions follow a station that is renamed. "
    "The tasks of one that is closed or removed wait without a station."
)


def listings(project: Project, scenario: Scenario) -> list[View]:
    """List the stations with their tasks and loads."""
    plan, draft = scenario.plan, scenario.draft
    loads = [] if draft is None else [brief(draft, load) for load in plan.solution(draft).loads]
    entries = []
    for place, name in enumerate(plan.station_names()):
        is_open = plan.workers[place] > 0
        actions = [("insert", "Insert before"), ("close", "Close") if is_open else ("open", "Open"), *REMOVE]
        tasks = counted(len(plan.stations[place]), "task") if is_open else "closed"
        entries.append(Entry(str(place), [name, tasks, loads[place] if loads and is_open else ""], actions))
    headings = [
        Heading("Name", plan.station_names(more=1)[-1], "wide"),
        Heading("Tasks", kind="shown"),
        Heading(with_unit("Load", project), kind="shown"),
    ]
    return as_views(Listing("stations", "Stations", _EXPLANATION, headings, entries, adding="Add at the end"))


def _change_station(_project: Project, scenario: Scenario, request: Request) -> None:
    if request.action == "add":
        scenario.insert_station(name=request.cells[0] or None)
        return
    station = int(request.key)
    match request.action:
        case "change":
            scenario.rename_station(station, request.cells[0])
        case "insert":
            scenario.insert_station(station)
        case "close":
            scenario.close_station(station)
        case "open":
            scenario.set_workers(station, 1)
        case "remove":
            scenario.remove_station(station)


CHANGERS: dict[str, Changer] = {"stations": _change_station}
