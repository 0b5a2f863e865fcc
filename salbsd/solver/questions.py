"""A question of rebalancing, turned into a goal for the searches."""

import math
import time
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from salbsd.model import InputError, Instance, Objective, Result, Solution, Status, UnsupportedError
from salbsd.model.instance import check_instance
from salbsd.model.messages import Message, Option
from salbsd.model.parameters import check_integer
from salbsd.model.phrases import stations_named
from salbsd.model.reason import Reason
from salbsd.model.rebalancing import Rebalancing, TodaysBalance
from salbsd.model.result import Callback
from salbsd.model.solution import Station
from salbsd.model.tasks import MAX_STATIONS
from salbsd.model.times import Time
from salbsd.model.tolerance import doubtful_station
from salbsd.problem.general import MOST_UNITS, GeneralProblem, entries_of
from salbsd.problem.output_limits import without_idle_limits
from salbsd.problem.sites import Sites, places_in
from salbsd.problem.terms import NO_LIMIT, Limits
from salbsd.problem.today import PreparedToday
from salbsd.solver import driver, portfolio
from salbsd.solver.move_goals import FewestMoves, RebalancingGoal, ShortestCycleWithinMoves
from salbsd.solver.settings import Settings

LONGEST_AFTERTHOUGHT = 1.0  # further seconds to do without a new station, since no callback can stop that search


@dataclass(frozen=True)
class Question:
    """A `Rebalancing` with the limits within which it is to be answered.

    Attributes
    ----------
    asked
        Today's balance on the line that the answer is for, with the pins, the costs and any limit on the moves.
    n_stations, n_workers
        The most that may be in use.
    least_places
        The list of stations is at least this long, closed ones included. It is never shorter than today's.
    cycle_time
        The exact cycle time to keep on a line that has none, or None for the line's own.
    """

    asked: Rebalancing
    n_stations: int
    n_workers: int
    least_places: int = 0
    cycle_time: Fraction | None = None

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
        insert_stations: bool = False,
    ) -> "Question":
        """Make the question that the arguments of `salbsd.rebalance` ask."""
        line = check_instance(instance)
        if n_stations is None and n_workers is None:
            n_stations, n_workers = line.n_stations, line.n_workers
        if max_moves is None:
            line = line.with_goal(line.cycle_time if cycle_time is None else cycle_time, n_stations, n_workers)
            if line.cycle_time is None:
                raise InputError(
                    Message("the line has no cycle time: give one (", Option("cycle_time"), "), ")
                    + Message("or a number of moves (", Option("max_moves"), ")")
                )
            return cls.within_own_limits(Rebalancing.check(line, today, pinned, move_costs, insert_stations))

        if cycle_time is not None:
            raise InputError("max_moves seeks the shortest cycle time, so it cannot go with cycle_time")
        max_moves = check_integer("max_moves", max_moves, 0)
        # Today's balance is read at the line's cycle time, which decides the sides that it does not give.
        asked = Rebalancing.check(line, today, pinned, move_costs, insert_stations)
        asked = asked.on(line.with_goal(None, n_stations, n_workers))
        return cls.within_own_limits(replace(asked, max_moves=max_moves))

    @classmethod
    def within_own_limits(cls, asked: Rebalancing) -> "Question":
        """Ask within the line's limits on the stations and the workers, and without any within today's numbers."""
        before, line = asked.before, asked.before.instance
        n_stations, n_workers = line.n_stations, line.n_workers
        if n_stations is None and n_workers is None:
            n_stations = before.n_stations
            n_workers = max(before.n_workers, before.n_stations)
        elif n_stations is None:  # where a worker is a station, more workers lengthen the list
            keeps_list = shares_stations(line) and not asked.insert_stations
            n_stations = len(before.stations) if keeps_list else n_workers
        most_of_use = len(before.stations) + line.n_tasks + last_allowed_station(line)
        return cls(asked, min(n_stations or NO_LIMIT, most_of_use), n_workers or NO_LIMIT)

    @property
    def line(self) -> Instance:
        """The user's line, which the answer is checked against."""
        return self.asked.before.instance

    @property
    def objective(self) -> Objective:
        """What the answer minimises."""
        return Objective.MOVES if self.asked.max_moves is None else Objective.CYCLE_TIME

    def changed(self, **changes: Any) -> "Question":
        """Copy the question with some fields of its `Rebalancing` changed."""
        return replace(self, asked=replace(self.asked, **changes))

    def limited(self, n_stations: int, n_workers: int) -> "Question":
        """Copy the question with these limits in place of its own and the line's."""
        asked = self.asked.on(self.line.with_goal(self.line.cycle_time, None))
        return replace(self, asked=asked, n_stations=min(n_stations, MAX_STATIONS), n_workers=n_workers)

    def search(
        self,
        settings: Settings,
        started: float,
        callback: Callback | None = None,
        start: Solution | None = None,
        any_will_do: bool = False,
    ) -> Result:
        """Answer the question, without advice. `start` is a valid balance that keeps the pins and the limits."""
        if conflict := pin_conflict(self.asked):
            elapsed = time.perf_counter() - started
            return Result(None, Status.INFEASIBLE, 0, elapsed, conflict, self.objective, rebalancing=self.asked)
        if start is None:
            start = self._today_if_valid()
        goal = replace(self.goal(), any_will_do=any_will_do)
        result = driver.run(portfolio.find_and_prove, goal, settings, started, start, callback)
        if result.solution is None:
            return result
        if not self.asked.insert_stations:
            return replace(result, solution=self.asked.named(result.solution))
        return result if any_will_do else _with_fewer_new_stations(result, goal, settings, started)

    def _today_if_valid(self) -> Solution | None:
        if self.asked.new_tasks:
            return None
        today = with_empty_stations_closed(self.asked.before)
        return None if today.violations else today

    def goal(self) -> RebalancingGoal:
        """Prepare the line for the searches, which take the length of the list as the line's number of stations."""
        asked = self.asked
        n_places = max(len(asked.before.stations), self.n_stations, self.least_places)
        if asked.insert_stations:
            line = self.line.with_allowed_stations({}).with_station_names(asked.station_names)
        else:
            line = with_pins_tied(asked)
        costs = _whole_costs(asked)
        today = _prepared(asked, costs, n_places)
        problem = GeneralProblem(without_idle_limits(line.with_goal(line.cycle_time, n_places)), today)

        n_stations = min(self.n_stations, self.n_workers)
        limits = Limits(self._longest_cycle(problem), n_stations, self.n_workers, moves=today.total_cost)
        if asked.max_moves is None:
            return FewestMoves(problem, limits, ties=costs.ties, unit=costs.unit)
        budget = min(today.total_cost, (asked.max_moves + 1) * costs.ties - 1)
        return ShortestCycleWithinMoves(problem, limits._replace(moves=budget))

    def _longest_cycle(self, problem: GeneralProblem) -> int:
        """Return the longest cycle time that an answer may have, in the problem's units."""
        ticks = problem.instance.ticks
        if ticks.cycle_time is not None:
            return ticks.cycle_time * problem.scale
        if self.cycle_time is not None:
            return math.floor(self.cycle_time * ticks.scale * problem.scale)
        return problem.longest_need()


def _with_fewer_new_stations(result: Result, goal: RebalancingGoal, settings: Settings, started: float) -> Result:
    """Do without the stations beyond today's number that gain nothing, as far as a short further search finds.

    That is only a preference. So it runs only after a proof, when time is left over, and no callback sees it.
    """
    before = goal.rebalancing.before
    afterthought = driver.AFTERTHOUGHT + min(result.elapsed, LONGEST_AFTERTHOUGHT)
    deadline = started + min(settings.seconds, result.elapsed + afterthought)
    while result.status is Status.OPTIMAL and not result.interrupted:
        best, now = result.solution, time.perf_counter()
        assert best is not None
        usage = goal.usage(entries_of(best))
        if usage is None or best.n_stations <= before.n_stations or now >= deadline:
            break
        fewer = usage.limits._replace(n_stations=best.n_stations - 1, n_workers=best.n_workers, n_doubled=NO_LIMIT)
        quiet = replace(settings, seconds=deadline - now, verbose=False)
        found = driver.run(portfolio.find_and_prove, replace(goal, fixed=fewer, any_will_do=True), quiet, now)
        result = replace(result, interrupted=found.interrupted, elapsed=time.perf_counter() - started)
        if found.solution is None or doubtful_station(found.solution) is not None:
            break
        result = replace(result, solution=found.solution)
    return result


def among_todays_stations(asked: Rebalancing, balance: Solution) -> Solution | None:
    """Put a balance that any search has found on the user's line, under the plant's names.

    Where stations may be inserted, each goes to where the moves cost least, and None says that the pins and the allowed
    stations leave them no places.
    """
    if not asked.insert_stations:
        return asked.named(balance.replace(instance=asked.before.instance))
    today = _prepared(asked, _whole_costs(asked), 0)
    assert today.sites is not None
    in_use = [balance.station(station) for station, tasks in enumerate(balance.stations) if tasks]
    chosen = today.sites.best_for([station.tasks for station in in_use], today.home, today.costs)
    if chosen is None:
        return None
    stations, sites = today.sites.spread(in_use, chosen, Station(workers=0))
    return asked.inserted(stations, places_in(sites))


def _prepared(asked: Rebalancing, costs: "_WholeCosts", n_places: int) -> PreparedToday:
    before = asked.before
    homes = np.array([before.station_of.get(task, -1) for task in range(before.instance.n_tasks)], np.int32)
    sites = Sites.of(asked) if asked.insert_stations else None
    return PreparedToday(asked, entries_of(before), homes, np.array(costs.by_task, np.int64), n_places, sites)


def shares_stations(line: Instance) -> bool:
    """Tell whether a station may have several workers, in parallel or on two sides."""
    return line.max_parallel > 1 or line.layout == "two-sided"


def last_allowed_station(line: Instance) -> int:
    """Return the last station that the line's restrictions name, or 0."""
    return max(map(max, line.allowed_stations.values()), default=0)


def with_empty_stations_closed(balance: Solution) -> Solution:
    """Copy a balance without the workers of its empty stations."""
    pairs = zip(balance.stations, balance.workers, strict=True)
    return balance.replace(workers=[workers if tasks else 0 for tasks, workers in pairs])


def pin_conflict(asked: Rebalancing) -> Reason | None:
    """Say which task is pinned in a station that it is not allowed, if any is."""
    before, line = asked.before, asked.before.instance
    for task in asked.pinned:
        home, allowed = before.station_of[task], line.allowed_stations.get(task)
        if allowed is not None and home not in allowed:
            text = (
                f"Task {line.task_names[task]} is pinned in station {before.station_name(home)}, "
                f"but is allowed only in {stations_named(allowed, before.station_name)}."
            )
            return Reason(text, [task], [home, *allowed])
    return None


def with_pins_tied(asked: Rebalancing) -> Instance:
    """Make the line on which each pinned task is allowed only its station of today, under today's names.

    A pin replaces the task's own allowed stations. That is the same rule only if `pin_conflict` finds nothing.
    """
    line = asked.before.instance
    if asked.pinned:
        pins = {task: asked.before.station_of[task] for task in asked.pinned}
        line = line.replace(allowed_stations={**line.allowed_stations, **pins})
    return line.with_station_names(asked.station_names)


class _WholeCosts(NamedTuple):
    """Move costs as whole numbers above 0. See `FewestMoves` for `ties` and `unit`."""

    by_task: list[int]
    ties: int
    unit: Fraction


def _whole_costs(asked: Rebalancing) -> _WholeCosts:
    """Scale the move costs, so that one sum orders the balances by a first aim and then by a second.

    With `max_moves` the number of moves comes first, and then their cost. Otherwise the cost comes first, and then the
    number of moves that cost nothing, so that no such task moves idly. The second aim never adds up to `ties`.
    """
    exact = asked.exact_costs
    denominator = math.lcm(*(cost.denominator for cost in exact))
    unit = Fraction(math.gcd(*(int(cost * denominator) for cost in exact)) or 1, denominator)
    costs = [int(cost / unit) for cost in exact]
    if asked.max_moves is None:
        ties = costs.count(0) + 1
        costs = [cost * ties if cost else 1 for cost in costs]
    elif len(set(costs)) == 1:
        ties = 1
        costs = [1] * len(costs)
    else:
        ties = sum(costs) + 1
        costs = [ties + cost for cost in costs]
    if sum(costs) > MOST_UNITS // 2:
        raise UnsupportedError("the move costs have too many digits to be added exactly: round them")
    return _WholeCosts(costs, ties, unit)
