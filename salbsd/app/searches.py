"""The three things that a planner asks of the solver: to solve, to improve and to mend. All of them keep the pins."""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from salbsd import solver
from salbsd.app.plan import Plan
from salbsd.model import InputError, Instance, Objective, Progress, Result, Solution, Status
from salbsd.model.phrases import counted
from salbsd.model.tasks import MAX_STATIONS
from salbsd.report.text import duration
from salbsd.report.verdicts import Verdict, conclude, size_of
from salbsd.search.progress import Follower

ACTIONS, GOALS = ("solve", "improve", "mend"), ("count", "cycle")
N_JOBS = max(1, (os.cpu_count() or 1) - 1)  # one core is left to the page
_STAGES = {
    Objective.STATIONS: "Seeking the fewest stations",
    Objective.WORKERS: "Seeking the fewest workers",
    Objective.CYCLE_TIME: "Seeking the shortest cycle time",
    Objective.FEASIBILITY: "Seeking a balance within the limits",
    Objective.MOVES: "Seeking the fewest moves",
}


class Answer(NamedTuple):
    """`result` is there if the verdict is just its own, so that a report may quote it."""

    solution: Solution | None
    verdict: Verdict
    result: Result | None = None


class Stage(Follower):
    """One call of the solver, as whose callback it serves."""

    def __init__(self, search: "Search", objective: Objective, title: str = "") -> None:
        super().__init__()
        self.objective, self.title, self._search = objective, title or _STAGES[objective], search
        self.started = search.elapsed
        self.history: list[Progress] = []

    def __call__(self, progress: Progress) -> bool:
        if not self.history or self.history[-1][1:3] != progress[1:3]:
            self.history.append(progress)
        return self._search.stopped


class Search:
    """`goal` is "count" for the fewest stations or workers, and "cycle" for the shortest cycle time."""

    def __init__(
        self,
        plan: Plan,
        line: Instance,
        action: str,
        goal: str,
        seconds: float | None,
        max_moves: int | None = None,
        move_costs: tuple[float, ...] | None = None,
    ) -> None:
        self.plan, self.line, self.action, self.goal = plan, line, action, goal
        self.seconds, self.move_costs = seconds, move_costs
        self.max_moves = max_moves if (action, goal) == ("improve", "cycle") else None
        self.today, self.started, self.stopped = plan.solution(line), time.perf_counter(), False
        self.counts = Objective.WORKERS if line.max_parallel > 1 else Objective.STATIONS
        self.stage = self._stage(self.counts if goal == "count" else Objective.CYCLE_TIME)
        self.limits = {"n_stations": line.n_stations, "n_workers": line.n_workers}
        self.remark = ""  # the end of the verdict, if it speaks of the moves from today's balance
        self.has_limits = any(self.limits.values())
        if action != "solve" and not self.today.sequence:
            raise InputError(f"There is no balance to {action} yet. Solve the line, or place some tasks.")
        if line.cycle_time is None and (action == "mend" or goal == "count"):
            raise InputError(
                "Set a takt time first." if action == "mend" else "Set a takt time, or seek the shortest cycle time."
            )
        if action == "mend" or goal == "count":
            line.with_goal(None, None).with_goal(line.cycle_time, None)  # which refuses a task that is too long
        elif not self.has_limits:
            if not self.today.n_stations:
                raise InputError(f"Set {'' if line.cycle_time else 'a takt time or '}a number of workers first.")
            self.limits = _size(self.today)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def _pins(self) -> str:
        return " that keeps the pins" * bool(self.plan.pinned)

    def answer(self) -> Answer:
        if self.action == "mend":
            return self._mend()
        if self.max_moves is not None:
            return self._shortest_by_moves(None)
        near = self.action == "improve"
        first = self._solve(0.5 if near or self.plan.pinned else 1)
        if not self.plan.pinned:
            answer = Answer(first.solution, conclude(first), first)
        elif self.goal == "cycle":
            return self._shortest_by_moves(self._without_pins(first))
        else:
            answer = self._fewest_around_pins(self._without_pins(first))
        return self._with_fewer_moves(answer) if near else answer

    def _stage(self, objective: Objective, title: str = "") -> Stage:
        self.stage = Stage(self, objective, title)
        return self.stage

    def _call(self, function: Callable[..., Result], *arguments: Any, share: float = 1, **options: Any) -> Result:
        """With this share of the time that is left."""
        seconds = self.seconds and max(0.05, share * (self.seconds - self.elapsed))
        return function(*arguments, time_limit=seconds, n_jobs=N_JOBS, random_state=0, callback=self.stage, **options)

    def _rebalance(
        self, objective: Objective, line: Instance, title: str = "", anywhere: bool = False, **options: Any
    ) -> Result:
        """`rebalance` keeps to today's list of stations. A proof that is to hold `anywhere` needs a longer one."""
        self._stage(objective, title)
        today = _on(line, self.today)
        if anywhere:
            tied = [today.station_of[task] for task in self.plan.pinned]
            tied += [max(allowed) for allowed in line.allowed_stations.values()]
            today = _resized(today, min(MAX_STATIONS, max(len(today.stations), max(tied) + options["n_stations"])))
        options |= {"pinned": self.plan.pinned, "move_costs": self.move_costs}
        result = self._call(solver.rebalance, line, today, **options)
        return replace(result, solution=result.solution and self.trimmed(result.solution))

    def trimmed(self, balance: Solution) -> Solution:
        """Without the closed stations at its end that today's balance lacks."""
        length = max(len(self.today.stations), max(balance.open_stations, default=0) + 1)
        return _resized(balance, length) if length < len(balance.stations) else balance

    def _posed(self) -> Instance:
        """The line with only its goal. Where a station has one worker, a limit would only hide how many are needed."""
        line = self.line
        if self.goal == "cycle" and self.action != "mend":
            return line.with_goal(None, **self.limits)
        shares_stations = line.max_parallel > 1 or line.layout == "two-sided"
        return line if shares_stations and self.action != "mend" else line.with_goal(line.cycle_time, None)

    def _solve(self, share: float) -> Result:
        """A pin is the one station that its task is allowed."""
        line, home = self._posed(), self.today.station_of
        if self.plan.pinned:
            pins = {task: home[task] for task in self.plan.pinned}
            line = line.replace(allowed_stations={**line.allowed_stations, **pins})
        start = _on(line, self.today)
        is_start = start.sequence and not start.violations and all(start.workers)
        limited = line.n_stations or line.n_workers
        self._stage(Objective.CYCLE_TIME if not line.cycle_time else Objective.FEASIBILITY if limited else self.counts)
        return self._call(solver.solve, line, share=share, initial_solution=start if is_start else None)

    def _without_pins(self, result: Result) -> Solution | None:
        """The better of today's balance and the one found, with the stations closed that only lead up to a pin."""
        line, valid = self._posed(), []
        for balance in filter(None, [self.today, result.solution]):
            workers = [count if tasks else 0 for tasks, count in zip(balance.stations, balance.workers, strict=True)]
            valid += [found] if not (found := _on(line, balance, workers)).violations else []
        return min(valid, key=(self.counts if self.goal == "count" else Objective.CYCLE_TIME).value_of, default=None)

    def _fewest_around_pins(self, best: Solution | None) -> Answer:
        """Any station may close, which `solve` does not know. So ask for one fewer, until there is no such balance."""
        line, noun = self.line.with_goal(self.line.cycle_time, None), self.counts.removesuffix("s")
        posed, crew, status = self._posed(), 2 if line.layout == "two-sided" else 1, Status.UNKNOWN
        while not self.stopped and status is not Status.INFEASIBLE:
            most = int(self.counts.value_of(best)) - 1 if best else line.n_tasks * line.max_parallel
            if not most:
                status = Status.INFEASIBLE
                break
            limits = {"n_stations": min(most, posed.n_stations or line.n_tasks)}
            limits["n_workers"] = min(most * crew, posed.n_workers or MAX_STATIONS)
            title = f"Trying {counted(most, noun)}" * bool(best)
            result = self._rebalance(Objective.MOVES, line, title, anywhere=True, **limits, share=0.6)
            if best is None and result.solution is None:
                return Answer(None, conclude(result))
            best, status = result.solution or best, result.status
            if status is Status.UNKNOWN:
                break
        if best is None:
            return Answer(None, Verdict("open", "Unknown", "No balance was found", "The search was stopped."))
        if status is Status.INFEASIBLE:
            return _answer(best, True, f"No balance that keeps the pins has fewer {noun}s.")
        return _answer(best, False, f"Fewer {noun}s may be possible around the pins.")

    def _shortest_by_moves(self, rival: Solution | None) -> Answer:
        line, budget = self._posed(), self.max_moves
        if budget is None:
            limits: dict[str, Any] = {"n_stations": line.n_stations or line.n_workers, "n_workers": line.n_workers}
            result = self._rebalance(Objective.CYCLE_TIME, line, anywhere=True, max_moves=line.n_tasks, **limits)
        else:
            result = self._rebalance(Objective.CYCLE_TIME, line, max_moves=budget)
        best = min(filter(None, [result.solution, rival]), key=lambda balance: balance.cycle_ticks, default=None)
        if best is None:
            return Answer(None, conclude(result))
        rivals = "of this size" if budget is None else f"on these stations within {counted(budget, 'move')}"
        rivals = f"balance {rivals}{self._pins}"
        if result.status is Status.OPTIMAL:
            return _answer(best, True, f"No {rivals} has a shorter cycle time.")
        return _answer(best, False, f"No {rivals} has a cycle time below {duration(line, result.lower_bound, True)}.")

    def _with_fewer_moves(self, answer: Answer) -> Answer:
        """A balance that is as good, and nearer to today's."""
        if (found := answer.solution) is None or not found.instance.fits_alone(found.cycle_time):
            return answer
        posed = found.instance
        result = self._rebalance(Objective.MOVES, posed.with_goal(found.cycle_time, None), **_size(found))
        if result.solution is None or result.rebalancing is None or result.move_cost > result.rebalancing.cost(found):
            return answer
        nearer = _on(posed, result.solution)
        if nearer.violations:  # its cycle time was rounded
            return answer
        self.remark = self._on_moves(result, "No balance on these stations that is as good")
        verdict = answer.verdict._replace(headline=size_of(nearer))
        verdict = verdict._replace(explanation=f"{verdict.explanation} {self.remark}")
        return Answer(nearer, verdict, answer.result and replace(answer.result, solution=nearer, certificate=None))

    def _on_moves(self, result: Result, rivals: str) -> str:
        less = "costs less to reach" if self.move_costs else "takes fewer moves"
        if result.status is Status.OPTIMAL:
            return f"{rivals} {less}."
        least = f"a cost of {result.lower_bound:g}" if self.move_costs else counted(int(result.lower_bound), "move")
        return f"There may be one that {less}, but it takes at least {least}."

    def _mend(self) -> Answer:
        """Without a limit of the planner's, it opens as many stations as the work needs."""
        result, more = self._rebalance(Objective.MOVES, self.line, share=1 if self.has_limits else 0.6), ""
        if result.solution is None and not (self.has_limits or self.stopped):
            proven, needed = result.status is Status.INFEASIBLE, self._solve(0.4).solution
            if needed is not None:
                limits = {key: max(count, _size(self.today)[key]) for key, count in _size(needed).items()}
                result = self._rebalance(Objective.MOVES, self.line, **limits)
                if limits != _size(self.today):
                    more = (
                        "The work does not fit today's crew, so it grows. "
                        if proven
                        else "No balance was found with today's crew, so it grows. "
                    )
                if result.solution is None:
                    return _answer(_on(self.line, needed), False, f"{more}Fewer moves may be possible.")
        if result.solution is None:
            return Answer(None, conclude(result))
        rivals = f"On these stations and with this crew, no valid balance{self._pins}"
        answer = _answer(result.solution, result.status is Status.OPTIMAL, more + self._on_moves(result, rivals))
        label = "Fewest moves" if result.status is Status.OPTIMAL else "Mended"
        return answer._replace(verdict=answer.verdict._replace(label=label))


def _answer(solution: Solution, proven: bool, explanation: str) -> Answer:
    verdict = Verdict("good", "Optimal", "", "") if proven else Verdict("open", "Feasible", "", "")
    return Answer(solution, verdict._replace(headline=size_of(solution), explanation=explanation))


def _size(balance: Solution) -> dict[str, Any]:
    return {"n_stations": balance.n_stations, "n_workers": balance.n_workers}


def _resized(balance: Solution, length: int) -> Solution:
    """Cut off, or with closed stations added."""
    more = length - len(balance.stations)
    stations, workers = (balance.stations + ((),) * more)[:length], (balance.workers + (0,) * more)[:length]
    return Solution(
        balance.instance, stations, workers, balance.exit_leg, balance.right_side, balance.station_names[:length]
    )


def _on(line: Instance, balance: Solution, workers: list[int] | None = None) -> Solution:
    return Solution(
        line, balance.stations, workers or balance.workers, balance.exit_leg, balance.right_side, balance.station_names
    )
