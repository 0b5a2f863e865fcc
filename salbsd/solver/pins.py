"""The best balance around pinned tasks, on a line whose stations may close.

A search that starts afresh takes a pin as an allowed station, and counts each station before it, even an empty one.
On a running line such a station closes and counts for nothing. So that search finds good balances, but its bound
proves nothing here. Proofs come from the line without any allowed stations, and from rebalancing.
"""

import math
from dataclasses import replace

from salbsd.estimator import conclude, pose
from salbsd.model import Objective, Progress, Rebalancing, Result, Solution, Status
from salbsd.model.tasks import MAX_STATIONS
from salbsd.model.times import Time
from salbsd.problem.terms import NO_LIMIT
from salbsd.solver.goals import closes_before_tied_task
from salbsd.solver.parameters import PLANNING
from salbsd.solver.questions import (
    Question,
    among_todays_stations,
    last_allowed_station,
    pin_conflict,
    with_empty_stations_closed,
    with_pins_tied,
)
from salbsd.solver.stages import Stages, View


def best_around_pins(asked: Rebalancing, stages: Stages, seconds: float, smooth: bool = False) -> Result:
    """Seek the fewest open stations or workers within the line's limits, or without a cycle time the shortest one."""
    return _PinnedSearch(asked, stages, seconds).run(smooth)


class _PinnedSearch:
    """Holds the best balance and the bound, while one search after another improves on them."""

    def __init__(self, asked: Rebalancing, stages: Stages, seconds: float) -> None:
        self.asked, self.stages = asked, stages
        self.line = asked.before.instance
        self.deadline = stages.elapsed + seconds
        self.objective = Objective.CYCLE_TIME
        if self.line.cycle_time is not None:
            self.objective = Objective.WORKERS if self.line.max_parallel > 1 else Objective.STATIONS
        self.best: Solution | None = None
        self.bound: Time = 0
        self.reason = ""
        self.history: list[Progress] = []

    @property
    def value(self) -> Time | None:
        return None if self.best is None else self.objective.value_of(self.best)

    @property
    def left(self) -> float:
        return self.deadline - self.stages.elapsed

    @property
    def is_over(self) -> bool:
        return self.stages.stopped or self.value == self.bound

    def run(self, smooth: bool) -> Result:
        self.stages.begin(self.objective)
        if conflict := pin_conflict(self.asked):
            return self._without_balance(Result(None, Status.INFEASIBLE, 0, 0.0, conflict))
        self._offer(self.asked.before)
        last = self._solve_afresh(smooth)
        if self.best is None:  # no later stage has anything to work on, so their time may be spent here
            self.deadline = self.stages.settings.seconds
        elif not self.is_over:
            self._bound_without_ties()
        if not self.is_over:
            last = self._shorten_cycle() if self.objective is Objective.CYCLE_TIME else self._close_stations()
        elif self.best is None:  # it was stopped, and the search afresh proves nothing
            last = Result(None, Status.UNKNOWN, 0, 0.0, "The search was stopped.")
        if self.best is None:
            return self._without_balance(last)
        details = {"reason": self.reason, "history": tuple(self.history), "rebalancing": self.asked}
        return conclude(self.best, self.objective, self.bound, self.stages.elapsed, **details)

    def _without_balance(self, last: Result) -> Result:
        return replace(last, lower_bound=0, objective=self.objective, history=(), rebalancing=self.asked)

    def _offer(self, balance: Solution | None) -> None:
        """Keep a balance if it is valid on the user's line once its empty stations close, and at least as good."""
        if balance is not None:
            balance = among_todays_stations(self.asked, with_empty_stations_closed(balance))
        if balance is None or balance.violations:
            return
        if self.best is None or self._rank(balance) <= self._rank(self.best):
            self.best = balance
            self._record()

    def _rank(self, balance: Solution) -> tuple[Time, int]:
        return self.objective.value_of(balance), balance.n_workers

    def _raise_bound(self, bound: Time, reason: str) -> None:
        if bound > self.bound:
            self.bound, self.reason = bound, reason
            self._record()

    def _record(self) -> None:
        if not self.history or (self.history[-1].best, self.history[-1].lower_bound) != (self.value, self.bound):
            self.history.append(Progress(self.stages.elapsed, self.value, self.bound))

    def _solve_afresh(self, smooth: bool) -> Result:
        """Balance the line with each pin as an allowed station."""
        tied, objective = pose(with_pins_tied(self.asked))
        start = None if self.best is None else self.best.replace(instance=tied)
        if start is not None and (start.violations or closes_before_tied_task(start)):
            start = None
        view = _PartialView(self, has_balances=objective is self.objective)
        result = self.stages.solve(tied, objective, PLANNING.afresh_share * self.left, start, view, smooth)
        self._offer(result.solution)
        return result

    def _bound_without_ties(self) -> None:
        """Bound the value on the line without pins and allowed stations.

        Each balance here is a balance there once its closed stations are dropped, with the same value.
        """
        free = self.line.replace(allowed_stations={}) if self.line.allowed_stations else self.line
        free, objective = pose(free, cycle_time=free.cycle_time)
        seconds = PLANNING.bound_seconds if self.left == math.inf else PLANNING.bound_share * self.left
        result = self.stages.solve(free, objective, seconds, view=_BoundView(self))
        self._raise_bound(result.lower_bound, result.reason)

    def _close_stations(self) -> Result:
        """Ask for one station or worker fewer than the best balance has, until there is no such balance."""
        while True:
            most = NO_LIMIT if self.value is None else int(self.value) - 1
            question = self._question(most, most if self.objective is Objective.WORKERS else NO_LIMIT)
            view = _PartialView(self)
            result = self.stages.rebalance(question, self.left, None, view, any_will_do=True, advise=self.best is None)
            self._offer(result.solution)
            if result.status is Status.INFEASIBLE and self.best is not None:
                self._raise_bound(most + 1, result.reason)
            if result.solution is None or self.is_over or self.left <= 0:
                return result

    def _shorten_cycle(self) -> Result:
        """Seek the shortest cycle time with as many moves as it takes."""
        question = self._question(NO_LIMIT, NO_LIMIT).changed(max_moves=self.line.n_tasks, move_costs=None)
        view = _PartialView(self, has_balances=True, has_bounds=True)
        result = self.stages.rebalance(question, self.left, self.best, view, advise=self.best is None)
        self._offer(result.solution)
        if self.best is not None:
            self._raise_bound(result.lower_bound, result.reason)
        return result

    def _question(self, n_stations: int, n_workers: int) -> Question:
        """Ask within these limits and the line's, on a list of stations that leaves no balance out.

        Closed stations after the last tied task can be dropped. So no balance needs more places beyond that task's
        than it has open stations.
        """
        line, before = self.line, self.asked.before
        n_workers = min(n_workers, line.n_workers or NO_LIMIT)
        n_stations = min(n_stations, n_workers, line.n_stations or NO_LIMIT, line.n_tasks)
        last_tied = max([last_allowed_station(line), *(before.station_of[task] for task in self.asked.pinned)])
        n_places = max(last_tied + n_stations, 0 if self.best is None else len(self.best.stations))
        return Question(self.asked, n_stations, n_workers, min(n_places, MAX_STATIONS))


class _PartialView(View):
    """Shows the best balance and the bound so far, and only those findings of a search that hold for the request."""

    def __init__(self, whole: _PinnedSearch, has_balances: bool = False, has_bounds: bool = False) -> None:
        self.whole, self.has_balances, self.has_bounds = whole, has_balances, has_bounds

    def progress(self, progress: Progress) -> Progress:
        best, bound = self.whole.value, self.whole.bound
        if self.has_balances and progress.best is not None:
            best = progress.best if best is None else min(best, progress.best)
        if self.has_bounds:
            bound = max(bound, progress.lower_bound)
        return progress._replace(best=best, lower_bound=bound)

    def incumbent(self, found: Solution | None) -> Solution | None:
        value = self.whole.value
        if found is None or not self.has_balances:
            return self.whole.best
        return found if value is None or self.whole.objective.value_of(found) < value else self.whole.best


class _BoundView(_PartialView):
    """Shows a search that only bounds, and ends it once its bound can rise no further."""

    def __init__(self, whole: _PinnedSearch) -> None:
        super().__init__(whole, has_bounds=True)

    def has_enough(self, progress: Progress) -> bool:
        return progress.lower_bound in (progress.best, self.whole.value)
