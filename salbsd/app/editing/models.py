"""The editor of the models and their demands."""

from salbsd.app.editing.lists import Changer, Entry, Heading, Listing, Request, as_views, typed, with_unit
from salbsd.app.views import View
from salbsd.project import Project, Scenario

_EXPLANATION = (
    "The variants that the line builds. Each has its own column of times under Tasks. "
    "A new model starts with the first one's times."
)


def listings(project: Project, scenario: Scenario) -> list[View]:
    """List the models, with each one's share of the demand and its work."""
    demands = project.models
    total = sum(demands.values()) or 1
    entries = []
    for place, (name, demand) in enumerate(demands.items()):
        work = sum(task.times[place] or 0 for task in project.tasks)
        entries.append(Entry(name, [name, typed(demand), f"{float(demand / total):.1%}", typed(work)]))
    headings = [
        Heading("Model", "Name", "wide"),
        Heading("Demand", "1", "number"),
        Heading("Share", kind="shown"),
        Heading(with_unit("Work", project), kind="shown"),
    ]
    note = ""
    if "mix" in scenario.overrides:
        note = "This scenario has demands of its own, under Settings. Those here hold for the scenarios that have none."
    return as_views(Listing("models", "Models", _EXPLANATION, headings, entries, note=note))


def _change_model(project: Project, _scenario: Scenario, request: Request) -> None:
    if request.action == "remove":
        project.delete_model(request.key)
        return
    name, demand, *_ = request.cells
    if request.action == "add":
        project.add_model(name, demand or 1)
        return
    if demand != typed(project.models[request.key]):
        project.set_settings(mix={request.key: demand})
    project.rename_model(request.key, name)


CHANGERS: dict[str, Changer] = {"models": _change_model}
