"""What would come of putting a task in each place of some stations, by the model's own timing and rules.

Judging a whole balance for each place would take too long. So only the station in question is timed, and the rules see
beside it only the tasks that a precedence or a restriction ties to the one that is carried.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from salbsd.app.plan import Plan, Slot, solution_of
from salbsd.app.views import View, briefly, height, labels_of
from salbsd.model import Instance, Solution
from salbsd.model.layouts import layout_of, rules
from salbsd.model.layouts.rules import Placement, Violation
from salbsd.model.layouts.timeline import Round
from salbsd.model.layouts.two_sided import a_worker_for_each_side
from salbsd.model.tasks import Groups
from salbsd.report.text import duration

_LEFT_OUT = (rules.coverage, rules.limits, rules.no_empty_station, rules.parallel_workers, a_worker_for_each_side)
_OF_THE_WORK = ("overload", "peak", "tools")


@dataclass
class _Excerpt:
    """As much of a balance as the rules need to judge one task's place."""

    stations: Groups
    exit_leg: frozenset[int]
    right_side: frozenset[int]
    workers: tuple[int, ...]
    in_parallel: tuple[int, ...]
    rounds: Sequence[Sequence[Round]]
    open_stations: tuple[int, ...] = ()

    def station_name(self, station: int) -> str:
        return str(station + 1)


class Drops:
    def __init__(self, plan: Plan, line: Instance, task: int) -> None:
        self.home = next((k for k, tasks in enumerate(plan.stations) if task in tasks), None)
        self.plan = Plan(plan.conditions, (*plan.stations, ()), (*plan.workers, 1), plan.second_lane)
        self.line, self.task, self.layout, self.labels = line, task, layout_of(line), labels_of(line)
        self.rules = [rule for rule in self.layout.rules if rule not in _LEFT_OUT]
        groups = (group for group in (*line.together, *line.apart) if task in group)
        tied = {*line.graph.predecessors[task], *line.graph.successors[task]}.union(*groups) - {task}
        self.tied = tuple(tuple(filter(tied.__contains__, tasks)) for tasks in self.plan.stations)

    def view(self, stations: Iterable[int]) -> View:
        """For each station and lane, each place's outcome; and the load that the task leaves behind."""
        plan, found = self.plan, {}
        for k in stations:
            lanes = enumerate(plan.lanes(k, without=self.task))
            found[k] = [[self._outcome(Slot(k, lane, at)) for at in range(len(own) + 1)] for lane, own in lanes]
        source = None
        if self.home is not None:
            rest = tuple(task for task in plan.stations[self.home] if task != self.task)
            second_lane = plan.second_lane.intersection(rest)
            source = self._load(solution_of(self.line, (rest,), [plan.workers[self.home]], second_lane))
        return {"stations": found, "source": source}

    def _load(self, alone: Solution) -> View:
        line = self.line
        models = [duration(line, load) for (load,) in alone.model_loads.values()]
        return {"height": height(line, alone.load_ticks[0]), "load": duration(line, alone.loads[0]), "models": models}

    def _outcome(self, slot: Slot) -> View:
        alone, broken = self.judge(slot)
        words = dict.fromkeys(briefly(self.labels, violation, self.task) for violation in broken)
        tone = "good" if not broken else "full" if all(v.kind in ("overload", "peak") for v in broken) else "bad"
        return self._load(alone) | {"tone": tone, "faults": list(words)}

    def judge(self, slot: Slot) -> tuple[Solution, list[Violation]]:
        """The station with the task in this place, and the rules that the task or the station then breaks."""
        plan, task, k = self.plan, self.task, slot.station
        tasks = plan.arranged(self.line, task, slot)
        second_lane = plan.second_lane | {task} if slot.lane else plan.second_lane - {task}
        alone = solution_of(self.line, (tasks,), [plan.workers[k] or 1], second_lane.intersection(tasks))

        def spread(own: Sequence[Any], blank: object) -> tuple[Any, ...]:
            return (blank,) * k + (own[0],) + (blank,) * (len(plan.stations) - k - 1)

        stations, crews = (*self.tied[:k], tasks, *self.tied[k + 1 :]), spread(alone.in_parallel, 1)
        excerpt = _Excerpt(stations, second_lane, second_lane, crews, crews, spread(alone.rounds, ()))
        placement = Placement(self.line, stations, self.layout.places(excerpt), spread(alone.load_ticks, 0), excerpt)
        broken = (violation for rule in self.rules for violation in rule(placement))
        return alone, [each for each in broken if each.kind in _OF_THE_WORK or task in each.tasks]
