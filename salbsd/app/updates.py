"""An upload as a new version of a line's file, and the list of its differences as the page shows it."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from pathlib import PurePosixPath
from typing import Any

from salbsd.app.uploads import Reading, Upload
from salbsd.app.views import View
from salbsd.app.wording import reworded
from salbsd.io import Loaded
from salbsd.io.options import ReadOptions
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.model.phrases import counted
from salbsd.project import Changes, Difference, Project
from salbsd.project.importing import source_of
from salbsd.project.merging import WHOLE_TASK
from salbsd.project.rereading import read_like_last
from salbsd.project.state import MOST_NAME, Source
from salbsd.project.update import WITHOUT_ARCS, NewFile, last_options, without_second_file
from salbsd.report.text import printable

MOST_LISTED = 300  # of the differences of one kind that need no choice; all are counted


def form_options(project: Project) -> dict[str, Any]:
    """Give the options with which the line's last file was read, as the preview's form holds them."""
    known = {option.name for option in fields(ReadOptions)} - {"arcs"}
    options = {name: value for name, value in last_options(project.state).items() if name in known}
    mix = options.get("mix")
    if isinstance(mix, Mapping) and not any("," in model or "=" in model for model in mix):
        options["mix"] = ",".join(f"{model}={demand}" for model, demand in mix.items())
    return options


def read_update(project: Project, upload: Upload, typed: dict[str, Any], arcs: Upload | None) -> NewFile:
    """Read a new version. If the last one had its precedences in a second file and this has none, they stay."""
    lacks_arcs = arcs is None and last_options(project.state).get("arcs") is True
    remembered = [name for name, value in form_options(project).items() if str(typed.get(name)) == str(value)]

    def read(options: dict[str, Any]) -> tuple[Loaded, Source]:
        reading = Reading(upload, options, arcs)
        loaded = reading.understood()
        return loaded, source_of(loaded, upload.name, upload.digest, reading.options)

    loaded, source = read_like_last(project.state, read, typed | WITHOUT_ARCS if lacks_arcs else typed, remembered)
    return without_second_file(loaded, source, typed) if lacks_arcs else NewFile(loaded, source)


def differences_view(project: Project, changes: Changes, renamed: Mapping[str, str]) -> View:
    """List what an update would change. `renamed` has the renamings that the planner has chosen so far.

    The notes leave out those that the last file had too.
    """
    here = _descriptions(project.state.line.task_names, project.state.line.headings, project.state.line.cells)
    in_file = changes.file.loaded.instance
    there = _descriptions(in_file.task_names, in_file.task_data, in_file.task_data.__getitem__)
    suggested = {**renamed, **changes.renames}
    plain = [each for each in changes.differences if not each.is_conflict]
    whole_tasks = [each for each in plain if each.column == WHOLE_TASK.key]
    return {
        "revision": project.state.revision,
        "added": _listed([_task_view(each.new, there) for each in whole_tasks if each.new]),
        "removed": _listed([_task_view(each.old, here) for each in whole_tasks if each.old]),
        "changed": _listed([_change_view(each) for each in plain if each.column != WHOLE_TASK.key]),
        "renamed": [
            {"old": old, "new": suggested[old], "text": there.get(suggested[old], "")}
            for old in here
            if old in suggested
        ],
        "conflicts": [_change_view(each) | {"key": _key_of(each)} for each in changes.conflicts],
        "stations": _stations_sentence(changes),
        "notes": [printable(reworded(note)) for note in changes.notes if note not in project.source.notes],
    }


def scenario_name(project: Project, file_name: str) -> str:
    """Name a scenario after a file, with a number if another has that name."""
    stem = " ".join(PurePosixPath(file_name).stem.split())[: MOST_NAME - 6].strip() or "From the file"
    taken = {scenario.name for scenario in project.scenarios}
    name, number = stem, 1
    while name in taken:
        number += 1
        name = f"{stem} ({number})"
    return name


def _key_of(difference: Difference) -> str:
    """The text by which the page sends a choice about a difference back."""
    return json.dumps([difference.task, difference.column])


def _listed(rows: list[View]) -> View:
    return {"rows": rows[:MOST_LISTED], "count": len(rows)}


def _descriptions(ids: Sequence[str], headings: Iterable[str], cells: Callable[[str], Sequence[str]]) -> dict[str, str]:
    """Each task's description by its id. It is blank on a line without such a column."""
    for heading in headings:
        if role_of(heading) == "description":
            return dict(zip(ids, map(printable, cells(heading)), strict=True))
    return dict.fromkeys(ids, "")


def _task_view(task_id: str, descriptions: Mapping[str, str]) -> View:
    return {"task": printable(task_id), "text": descriptions.get(task_id, "")}


def _change_view(difference: Difference) -> View:
    label, old, new = difference.label, difference.old, difference.new
    if difference.column == WHOLE_TASK.key:
        label = "The whole task"
        old, new = ("As edited here", "Gone") if old else ("Deleted", "Back, as the file has changed it")
    subject = "The line" if difference.task is None else difference.task
    return {"subject": printable(subject), "column": printable(label), "old": printable(old), "new": printable(new)}


def _stations_sentence(changes: Changes) -> str:
    balance = changes.file.loaded.balance
    if not changes.has_new_balance or balance is None:
        return ""
    stations = counted(balance.n_stations, "station")
    return f"The file has a balance with {stations} that is not Today's. It changes no scenario."
