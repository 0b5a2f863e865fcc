"""What would come of putting a task in each slot of some stations, by the model's own timing and rules.

Judging a whole balance for each slot would take too long. So only the station in question is timed, and the rules see
beside it only the tasks that a precedence or a restriction ties to the one that is carried.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from salbsd.app.views import View, briefly, height, labels_of
from salbsd.model import Instance, Solution
from salbsd.model.layouts import layout_of, rules
from salbsd.model.layouts.rules import Placement, Violation
from salbsd.model.layouts.timeline import Round
from salbsd.model.layouts.two_sided import a_worker_for_each_side
from salbsd.model.tasks import Groups
from salbsd.project.plan import Plan, Slot, solution_of
from salbsd.report.text import duration

# These rules are about the whole balance, or about workers, which a move sets right by itself.
_LEFT_OUT = (rules.coverage, rules.limits, rules.no_empty_station, rules.parallel_workers, a_worker_for_each_side)
_OF_THE_LOAD = ("overload", "peak")
_OF_THE_STATION = (*_OF_THE_LOAD, "tools")  # the kinds of violation that count even if they do not name the task


@dataclass
class _Excerpt:
    """As much of a balance as the rules need to judge one task's slot."""

    stations: Groups
    exit_leg: frozenset[int]
    right_side: frozenset[int]
    workers: tuple[int, ...]
    in_parallel: tuple[int, ...]
    rounds: Sequence[Sequence[Round]]
    open_stations: tuple[int, ...] = ()

    def station_name(self, station: int) -> str:
        """Any name will do, since only the kinds and the tasks of the violations are shown."""
        return str(station + 1)


class Drops:
    """The slots to which one task of a plan may be moved, including those of a new station after the last."""

    def __init__(self, plan: Plan, line: Instance, task: int) -> None:
        self.line = line
        self.task = task
        self.home = next((station for station, tasks in enumerate(plan.stations) if task in tasks), None)
        self.plan = Plan(plan.conditions, (*plan.stations, ()), (*plan.workers, 1), plan.second_lane)
        self._layout = layout_of(line)
        self._labels = labels_of(line)
        self._rules = [rule for rule in self._layout.rules if rule not in _LEFT_OUT]
        tied = _tied_to(line, task)
        self._tied_by_station = [tuple(other for other in tasks if other in tied) for tasks in self.plan.stations]

    def view(self, stations: Iterable[int]) -> View:
        """Give each slot's outcome by station, lane and position; and as "source" the load that the task leaves."""
        outcomes = {station: self._outcomes_in(station) for station in stations}
        return {"stations": outcomes, "source": self._load_left_behind()}

    def _outcomes_in(self, station: int) -> list[list[View]]:
        by_lane = []
        for lane, others in enumerate(self.plan.lanes(station, without=self.task)):
            by_lane.append([self._outcome(Slot(station, lane, position)) for position in range(len(others) + 1)])
        return by_lane

    def _load_left_behind(self) -> View | None:
        if self.home is None:
            return None
        others = tuple(task for task in self.plan.stations[self.home] if task != self.task)
        second_lane = self.plan.second_lane.intersection(others)
        return self._load_view(solution_of(self.line, (others,), [self.plan.workers[self.home]], second_lane))

    def _load_view(self, alone: Solution) -> View:
        """`alone` is a balance of just one station."""
        return {
            "height": height(self.line, alone.load_ticks[0]),
            "load": duration(self.line, alone.loads[0]),
            "models": [duration(self.line, loads[0]) for loads in alone.model_loads.values()],
        }

    def _outcome(self, slot: Slot) -> View:
        """The "tone" is "good" if no rule is broken, "full" if only the load is too high, and else "bad"."""
        alone, violations = self.judge(slot)
        if not violations:
            tone = "good"
        elif all(violation.kind in _OF_THE_LOAD for violation in violations):
            tone = "full"
        else:
            tone = "bad"
        faults = [briefly(self._labels, violation, self.task) for violation in violations]
        return self._load_view(alone) | {"tone": tone, "faults": list(dict.fromkeys(faults))}

    def judge(self, slot: Slot) -> tuple[Solution, list[Violation]]:
        """Return the station with the task in this slot, and the rules that the task or the station then breaks."""
        tasks = self.plan.arranged(self.line, self.task, slot)
        second_lane = self.plan.second_lane_with(self.task, slot.lane)
        workers = max(self.plan.workers[slot.station], 1)
        alone = solution_of(self.line, (tasks,), [workers], second_lane.intersection(tasks))
        placement = self._placement(slot.station, alone, second_lane)
        violations = []
        for rule in self._rules:
            violations += [each for each in rule(placement) if each.kind in _OF_THE_STATION or self.task in each.tasks]
        return alone, violations

    def _placement(self, station: int, alone: Solution, second_lane: frozenset[int]) -> Placement:
        """Set the one timed station into a line whose other stations hold only the tied tasks, and take no time."""

        def only_there(value: object, elsewhere: object) -> tuple[Any, ...]:
            values = [elsewhere] * len(self.plan.stations)
            values[station] = value
            return tuple(values)

        stations = (*self._tied_by_station[:station], alone.stations[0], *self._tied_by_station[station + 1 :])
        in_parallel = only_there(alone.in_parallel[0], 1)
        excerpt = _Excerpt(
            stations=stations,
            exit_leg=second_lane,
            right_side=second_lane,
            workers=in_parallel,
            in_parallel=in_parallel,
            rounds=only_there(alone.rounds[0], ()),
        )
        loads = only_there(alone.load_ticks[0], 0)
        return Placement(self.line, stations, self._layout.places(excerpt), loads, excerpt)


def _tied_to(line: Instance, task: int) -> set[int]:
    """The other tasks that share an arc or a restriction with a task."""
    tied = {*line.graph.predecessors[task], *line.graph.successors[task]}
    for group in (*line.together, *line.apart):
        if task in group:
            tied.update(group)
    return tied - {task}
