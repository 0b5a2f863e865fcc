"""Reporting the ids that arcs name and no task has. The slip may be in the arc's cell, or in a task's own id."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from salbsd.io.sheet import MOST_FAULTS, Report, Sheet, error_in
from salbsd.io.tables.grid.ids import Ids, loose
from salbsd.model.errors import shown
from salbsd.model.graph import Graph
from salbsd.model.messages import Message

Place = tuple[Sheet, int, int]  # a cell, by its sheet, row and column


class UnknownId(NamedTuple):
    """An id that no task has, and the cell that names it."""

    text: str
    place: Place
    owner: int | None  # the task whose predecessors or successors the cell lists, if it is such a cell
    is_successor: bool


def report_unknown_ids(
    unknown: Sequence[UnknownId], ids: Ids, id_places: Sequence[Place], graph: Graph, report: Report
) -> None:
    """Report each unknown id where it is likeliest to be mended, and suggest no task that would close a loop."""
    if not unknown:
        return
    texts = list(dict.fromkeys(each.text for each in unknown))
    nearest = {text: ids.nearest(text) for text in texts[:MOST_FAULTS]}
    explained = _meant_for_broken_ids(texts, nearest, ids)
    followers = dict(graph.follower_sets())
    blamed_tasks = set()
    for each in unknown:
        if each.text in explained:
            continue
        task = nearest.get(each.text)
        if task is None or _closes_loop(each, task, followers):
            report.fault(*each.place, f"unknown task {shown(each.text)}")
        elif id_places and ids.is_odd_beside(task, each.text):
            if task not in blamed_tasks:
                blamed_tasks.add(task)
                cause = f"the id {shown(ids.names[task])} is unlike the others; did you mean {shown(each.text)}?"
                report.fault(
                    *id_places[task], Message(f"{cause} No task has that id, but ", _named(each.place), " names it")
                )
        else:
            cause = f"unknown task {shown(each.text)}; did you mean {shown(ids.names[task])}?"
            if id_places:
                cause = Message(f"{cause} That id is in ", _named(id_places[task]))
            report.fault(*each.place, cause)


def _meant_for_broken_ids(texts: Sequence[str], nearest: Mapping[str, int | None], ids: Ids) -> set[str]:
    """Return the unknown ids that may well be those of the tasks whose own id is missing, an error or repeated.

    Those tasks have their fault already, and the cells that name them are sound.
    """
    n_broken = len(ids.names) - len({name for name in ids.names if name and not error_in(name)})
    unexplained = set()
    for text in texts:
        task = nearest.get(text)
        if task is None or not ids.looks_like(task, text):
            unexplained.add(text)
    return unexplained if len(set(map(loose, unexplained))) <= n_broken else set()


def _closes_loop(unknown: UnknownId, task: int, followers: Mapping[int, int]) -> bool:
    """Return whether reading an unknown id as `task` would make a loop. `followers` holds sets of tasks as bits."""
    if unknown.owner is None:
        return False
    before, after = (unknown.owner, task) if unknown.is_successor else (task, unknown.owner)
    return before == after or bool(followers[after] >> before & 1)


def _named(place: Place) -> str:
    sheet, row, column = place
    return sheet.place(row, column)
