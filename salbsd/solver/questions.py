"""A question of rebalancing, turned into a goal for the searches."""

import math
import time
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from salbsd.model import InputError, Instance, Objective, Result, Solution, Status, UnsupportedError
from salbsd.model.instance import check_instance
from salbsd.model.parameters import check_integer
from salbsd.model.phrases import stations_named
from salbsd.model.rebalancing import Rebalancing, TodaysBalance
from salbsd.model.result import Callback
from salbsd.model.tasks import MAX_STATIONS
from salbsd.model.times import Time
from salbsd.problem.general import MOST_UNITS, GeneralProblem, coded
from salbsd.problem.terms import NO_LIMIT, Limits
from salbsd.problem.today import Today
from salbsd.solver import driver, portfolio
from salbsd.solver.goals import Goal
from salbsd.solver.move_goals import FewestMoves, ShortestCycleWithinMoves
from salbsd.solver.settings import Settings


@dataclass(frozen=True)
class Question:
    """A `Rebalancing` with its limits on the stations and the workers in use."""

    asked: Rebalancing
    n_stations: int
    n_workers: int

    @classmethod
    def check(
        cls,
        instance: Instance,
        today: TodaysBalance,
        pinned: object,
        move_costs: object,
        max_moves: int | None,
        n_stations: Any = None,
        n_workers: Any = None,
        cycle_time: Time | None = None,
    ) -> "Question":
        line = check_instance(instance)
        if n_stations is None and n_workers is None:
            n_stations, n_workers = line.n_stations, line.n_workers
        if max_moves is None:
            cycle_time = line.cycle_time if cycle_time is None else cycle_time
            if cycle_time is None:
                raise InputError(
                    "the line has no cycle time: give one (--cycle-time), or a number of moves (--max-moves)"
                )
        elif cycle_time is None:
            max_moves = check_integer("max_moves", max_moves, 0)
        else:
            raise InputError("max_moves seeks the shortest cycle time, so it cannot go with cycle_time")
        line = line.with_goal(cycle_time, n_stations, n_workers)
        asked = replace(Rebalancing.check(line, today, pinned, move_costs), max_moves=max_moves)
        stations, workers, before = line.n_stations, line.n_workers, asked.before
        if stations is None and workers is None:
            stations, workers = before.n_stations, max(before.n_workers, before.n_stations)
        elif stations is None:  # where a worker is a station, more workers lengthen the list
            stations = workers if line.max_parallel == 1 and line.layout != "two-sided" else len(before.stations)
        return cls(
            asked,
            min(stations or NO_LIMIT, len(before.stations) + line.n_tasks + _last_place(line)),
            workers or NO_LIMIT,
        )

    @property
    def line(self) -> Instance:
        return self.asked.before.instance

    def changed(self, **changes: Any) -> "Question":
        return replace(self, asked=replace(self.asked, **changes))

    def limited(self, n_stations: int, n_workers: int) -> "Question":
        """With these limits in place of all others."""
        before = self.asked.before
        line = self.line.with_goal(self.line.cycle_time, None)
        free = Solution(line, before.stations, before.workers, before.exit_leg, before.right_side)
        return Question(replace(self.asked, before=free), min(n_stations, MAX_STATIONS), n_workers)

    def search(
        self,
        settings: Settings,
        started: float,
        callback: Callback | None = None,
        start: Solution | None = None,
        any_will_do: bool = False,
    ) -> Result:
        asked, line = self.asked, self.line
        home, allowed = asked.before.station_of, line.allowed_stations
        for task in asked.pinned:
            if home[task] not in allowed.get(task, (home[task],)):
                reason = (
                    f"Task {line.task_names[task]} is pinned in station {home[task] + 1}, "
                    f"but is allowed only in {stations_named(allowed[task])}."
                )
                objective = Objective.MOVES if asked.max_moves is None else Objective.CYCLE_TIME
                return Result(
                    None, Status.INFEASIBLE, 0, time.perf_counter() - started, reason, objective, rebalancing=asked
                )
        goal = replace(self.goal(), any_will_do=any_will_do)
        if start is None and not asked.new_tasks:
            start = self._today_if_valid()
        return driver.run(portfolio.find_and_prove, goal, settings, started, start, callback)

    def _today_if_valid(self) -> Solution | None:
        before = self.asked.before
        workers = [count if tasks else 0 for tasks, count in zip(before.stations, before.workers, strict=True)]
        kept = Solution(self.line, before.stations, workers, before.exit_leg, before.right_side)
        return None if kept.violations else kept

    def goal(self) -> Goal:
        """The searches take a pin as an allowed station, and the length of the list as the line's stations."""
        asked, line = self.asked, self.line
        n_places, home = max(len(asked.before.stations), self.n_stations), asked.before.station_of
        line = line.with_goal(line.cycle_time, n_places)
        if asked.pinned:
            line = line.replace(
                allowed_stations=dict(line.allowed_stations) | {task: home[task] for task in asked.pinned}
            )
        costs, ties, unit = _whole_costs(asked)
        homes = np.array([home.get(task, -1) for task in range(line.n_tasks)], np.int32)
        today = Today(asked, coded(asked.before), homes, np.array(costs, np.int64), n_places)
        problem = GeneralProblem(line, today)
        total = today.total_cost
        limits = Limits(0, min(self.n_stations, self.n_workers), self.n_workers, moves=total)
        if asked.max_moves is not None:
            budget = min(total, (asked.max_moves + 1) * ties - 1)
            return ShortestCycleWithinMoves(problem, limits._replace(cycle=problem.longest_need(), moves=budget))
        cycle = line.ticks.cycle_time * problem.scale if line.ticks.cycle_time else problem.longest_need()
        return FewestMoves(problem, limits._replace(cycle=cycle), ties=ties, unit=unit)


def _last_place(line: Instance) -> int:
    return max(map(max, line.allowed_stations.values()), default=0)


def _whole_costs(asked: Rebalancing) -> tuple[list[int], int, Fraction]:
    """Costs above 0 that also break ties, what a sum is divided by to drop those, and the user's cost of what is left.

    With `max_moves` the moves come first, and else their cost, so that a task that is free to move does not move idly.
    """
    exact = asked.exact_costs
    parts = math.lcm(*(cost.denominator for cost in exact))
    unit = Fraction(math.gcd(*(int(cost * parts) for cost in exact)) or 1, parts)
    costs, ties = [int(cost / unit) for cost in exact], 1
    if asked.max_moves is not None:
        ties = 1 if len(set(costs)) == 1 else sum(costs) + 1
        costs = [ties + cost * (ties > 1) for cost in costs]
    elif not all(costs):
        ties = costs.count(0) + 1
        costs = [cost * ties or 1 for cost in costs]
    if sum(costs) > MOST_UNITS // 2:
        raise UnsupportedError("the move costs have too many digits to be added exactly: round them")
    return costs, ties, unit
