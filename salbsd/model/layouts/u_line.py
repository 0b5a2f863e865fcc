"""The U-line: the workpiece passes the entrance legs of the stations in order, and then their exit legs in reverse."""

from collections.abc import Iterator
from itertools import pairwise

from salbsd.model.features import ANY_LAYOUT, OUTPUT_LIMITS, Feature, Support
from salbsd.model.layouts import rules
from salbsd.model.layouts.base import Layout
from salbsd.model.layouts.rules import Assignment, Place, Placement, Places, Violation
from salbsd.model.layouts.straight import time_without_waits
from salbsd.model.layouts.timeline import Round


def entrance_first(placement: Placement) -> Iterator[Violation]:
    """Check that each station lists its tasks on the entrance leg before those on the exit leg."""
    names, exit_leg = placement.instance.task_names, placement.assignment.exit_leg
    for k, tasks in enumerate(placement.stations):
        for early, late in pairwise(tasks):
            if early in exit_leg and late not in exit_leg:
                sentence = (
                    f"Station {placement.name(k)} lists task {names[early]} on the exit leg "
                    f"before task {names[late]} on the entrance leg."
                )
                yield Violation(sentence, "leg", [early, late], [k])


@Support("the U layout", {*ANY_LAYOUT, *OUTPUT_LIMITS, Feature.U_LINE})
class ULine(Layout):
    """A line on which each worker serves an entrance leg and an exit leg, which hold different workpieces."""

    rules = (*rules.COMMON, rules.parallel_workers, entrance_first)

    def time_station(self, assignment: Assignment, station: int) -> list[Round]:
        """Time a station's one round, in which each step to the other leg takes a backward setup."""
        tasks = assignment.stations[station]
        by_model, loads = time_without_waits(self.instance, tasks, assignment.exit_leg)
        return [self._round(tasks, by_model, loads=loads)]

    def places(self, assignment: Assignment) -> Places:
        """Follow the workpiece along the entrance legs, and back along the exit legs."""
        stations = list(enumerate(assignment.stations))
        path = []
        for station, tasks in stations:
            path += [(task, station, ", entrance leg") for task in tasks if task not in assignment.exit_leg]
        for station, tasks in reversed(stations):
            path += [(task, station, ", exit leg") for task in tasks if task in assignment.exit_leg]
        return {task: Place(station, rank, leg) for rank, (task, station, leg) in enumerate(path)}
