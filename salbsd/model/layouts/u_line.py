"""The U-line: the workpiece passes the entrance legs of the stations in order, and then their exit legs in reverse."""

from collections.abc import Iterator
from itertools import pairwise

from salbsd.model.features import ANY_LAYOUT, Feature, Support
from salbsd.model.layouts import rules
from salbsd.model.layouts.base import Layout
from salbsd.model.layouts.rules import Assignment, Place, Placement, Places, Violation
from salbsd.model.layouts.straight import time_without_waits
from salbsd.model.layouts.timeline import Round


def entrance_first(placement: Placement) -> Iterator[Violation]:
    names, exit_leg = placement.instance.task_names, placement.assignment.exit_leg
    for k, tasks in enumerate(placement.stations):
        for early, late in pairwise(tasks):
            if early in exit_leg and late not in exit_leg:
                sentence = (
                    f"Station {placement.name(k)} lists task {names[early]} on the exit leg "
                    f"before task {names[late]} on the entrance leg."
                )
                yield Violation(sentence, "leg", [early, late], [k])


@Support("the U layout", {*ANY_LAYOUT, Feature.U_LINE})
class ULine(Layout):
    rules = (*rules.COMMON, rules.parallel_workers, entrance_first)

    def time_station(self, assignment: Assignment, station: int) -> list[Round]:
        tasks = assignment.stations[station]
        by_model, loads = time_without_waits(self.instance, tasks, assignment.exit_leg)
        return [self._round(tasks, by_model, loads=loads)]

    def places(self, assignment: Assignment) -> Places:
        stations, exit_leg = list(enumerate(assignment.stations)), assignment.exit_leg
        path = [(task, k, ", entrance leg") for k, tasks in stations for task in tasks if task not in exit_leg]
        path += [(task, k, ", exit leg") for k, tasks in reversed(stations) for task in tasks if task in exit_leg]
        return {task: Place(k, rank, leg) for rank, (task, k, leg) in enumerate(path)}
