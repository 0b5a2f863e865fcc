"""The three things that a planner asks for: to solve, to improve and to mend. All of them keep the pins.

Python, the command line and the app each make a `Request`, so they get the same answer.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from salbsd.estimator import conclude, pose
from salbsd.model import InputError, Instance, Objective, Progress, Rebalancing, Result, Solution, Status
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.parameters import check_callback
from salbsd.model.reason import Reason
from salbsd.model.rebalancing import TodaysBalance
from salbsd.model.result import Callback
from salbsd.model.times import Time
from salbsd.solver.choices import other_crews
from salbsd.solver.goals import closes_before_tied_task
from salbsd.solver.parameters import PLANNING
from salbsd.solver.pins import best_around_pins
from salbsd.solver.questions import Question, among_todays_stations, shares_stations, with_empty_stations_closed
from salbsd.solver.settings import Settings
from salbsd.solver.stages import Stages, View

ACTIONS = ("solve", "improve", "mend")
GOALS = ("count", "cycle")  # the fewest stations or workers, and the shortest cycle time


@dataclass(frozen=True)
class Request:
    """A checked request.

    Attributes
    ----------
    action
        One of `ACTIONS`.
    line
        The user's line, with the cycle time and the limits that the answer must keep.
    asked
        Today's balance on that line, with the pins, the move costs and any limit on the moves. Only "solve" can do
        without it.
    """

    action: str
    line: Instance
    asked: Rebalancing | None

    @classmethod
    def check(
        cls,
        action: str,
        line: Instance,
        today: TodaysBalance | None,
        pinned: object = (),
        move_costs: object = None,
        max_moves: int | None = None,
        goal: str | None = None,
        insert_stations: bool = False,
    ) -> "Request":
        """Refuse what cannot be asked, before any search.

        A `goal` from `GOALS` says what to seek on a line that has both a cycle time and limits, or neither: see
        `_with_goal`. Without one, the line's own goal holds. Mending has no goal to choose, and keeps all that is set.
        Improving and mending take `insert_stations`, as `salbsd.rebalance` does.
        """
        if action not in ACTIONS or goal not in (*GOALS, None):
            raise InputError(f"there is no search {shown(action)} for {shown(goal)}")
        if isinstance(today, Solution) and not today.sequence:
            today = None
        if today is None and action != "solve":
            raise InputError(f"there is no balance to {action} yet. Solve the line, or place some tasks")
        if max_moves is not None and (action != "improve" or goal == "count"):
            raise InputError("only improving the cycle time takes a limit on the moves")
        if insert_stations and action == "solve":
            raise InputError("solving ignores the moves, so it inserts no stations. Improve or mend the balance")

        asked = None if today is None else Rebalancing.check(line, today, pinned, move_costs, insert_stations)
        if asked is not None and max_moves is not None:
            asked = Question.check(line, asked, (), None, max_moves, insert_stations=insert_stations).asked
            return cls(action, asked.before.instance, asked)
        if action == "mend":
            _require_cycle_time(line)
        else:
            line = pose(line if goal is None else _with_goal(goal, line, asked))[0]
        # A line that was read only to judge a balance may have a task that is too long. This copy refuses it.
        line = line.with_goal(None, None).with_goal(line.cycle_time, line.n_stations, line.n_workers)
        return cls(action, line, None if asked is None else asked.on(line))

    @property
    def objective(self) -> Objective:
        """What the first stage seeks."""
        if self.action == "mend":
            return Objective.MOVES
        return Objective.CYCLE_TIME if self.line.cycle_time is None else pose(self.line)[1]

    def answer(self, settings: Settings, started: float, callback: Callback | None = None) -> Result:
        """Search until the time limit. Each balance has passed `estimator.conclude` on `line`, with the pins."""
        check_callback(callback)
        stages = Stages(settings, started, callback)
        if self.action == "solve" or self.asked is None:
            result = _solve(self.line, self.asked, stages)
        elif self.action == "improve":
            result = _improve(self.asked, stages)
        else:
            result = _mend(self.asked, stages)
        return self._finished(result, stages)

    def choices(self, settings: Settings, started: float, callback: Callback | None = None) -> tuple[Result, ...]:
        """Mend with several crews within the one time limit: see `salbsd.mend_choices`."""
        if self.action != "mend" or self.asked is None:
            raise InputError("only mending offers a choice of stations against moves")
        check_callback(callback)
        stages = Stages(settings, started, callback)
        first = _mend_in_part_of_the_time(self.asked, stages)
        return tuple(self._finished(result, stages) for result in other_crews(self.asked, first, stages))

    def _finished(self, result: Result, stages: Stages) -> Result:
        solution = None if result.solution is None else self.trimmed(result.solution)
        return replace(result, solution=solution, elapsed=stages.elapsed, interrupted=stages.interrupted)

    def trimmed(self, balance: Solution) -> Solution:
        """Drop the closed stations at a balance's end that today's balance lacks."""
        length = max(balance.open_stations, default=0) + 1
        if self.asked is not None:
            length = max(length, self.asked.places_in(balance)[-1] + 1)
        if length >= len(balance.stations):
            return balance
        return balance.replace(stations=balance.stations[:length], workers=balance.workers[:length])


def _require_cycle_time(line: Instance, alternative: str = "") -> None:
    if line.cycle_time is None:
        raise InputError(Message("the line has no takt time. Give it with ", Option("cycle_time"), alternative))


def _with_goal(goal: str, line: Instance, asked: Rebalancing | None) -> Instance:
    """Keep of the line's cycle time and limits only what the goal needs.

    The fewest stations are sought at the cycle time. Where a station has one worker, a limit would only hide how many
    are needed, so it is set aside. The shortest cycle time is sought within the limits, or else today's numbers.
    """
    if goal == "count":
        _require_cycle_time(line, ", or seek the shortest cycle time")
        return line if shares_stations(line) else line.with_goal(line.cycle_time, None)
    if line.n_stations is not None or line.n_workers is not None:
        return line.with_goal(None, line.n_stations, line.n_workers)
    if asked is None:
        needed = "a number of workers" if line.cycle_time else "a takt time or a number of workers"
        raise InputError(f"set {needed} first")
    before = asked.before
    return line.with_goal(None, before.n_stations, max(before.n_workers, before.n_stations))


def needs_closed_stations(asked: Rebalancing) -> bool:
    """Tell whether solving must let stations close: around pins, and so as not to be worse than today."""
    before = asked.before
    if asked.pinned:
        return True
    return bool(before.instance.allowed_stations) and not before.violations and closes_before_tied_task(before)


def _solve(line: Instance, asked: Rebalancing | None, stages: Stages) -> Result:
    if asked is not None and needs_closed_stations(asked):
        return best_around_pins(asked, stages, stages.left, smooth=True)
    return _solve_afresh(line, asked, stages, stages.left, smooth=True)


def _solve_afresh(
    line: Instance, asked: Rebalancing | None, stages: Stages, seconds: float, smooth: bool = False
) -> Result:
    """Run the search of `salbsd.solve`, from today's balance if that is valid."""
    start = None
    if asked is not None:
        line = line.with_station_names(asked.station_names)
        today = asked.before if line.allowed_stations else with_empty_stations_closed(asked.before)
        start = None if today.violations else today
    line, objective = pose(line)
    stages.begin(objective)
    return stages.solve(line, objective, seconds, start, smooth=smooth)


def _best_on_running_line(asked: Rebalancing, stages: Stages, seconds: float) -> Result:
    """Seek the best balance where any station may close. It passes `seconds` only while it has no balance.

    Without tied tasks, a closed station can just be dropped, so the search afresh answers this.
    """
    line = asked.before.instance
    if asked.pinned or line.allowed_stations:
        return best_around_pins(asked, stages, seconds)
    result = _solve_afresh(line, asked, stages, seconds)
    if result.status is Status.UNKNOWN and not stages.stopped and 0 < stages.left < math.inf:
        result = _solve_afresh(line, asked, stages, stages.left)
    return result


def _on_users_line(asked: Rebalancing, found: Solution) -> Solution:
    """Put a balance that keeps the pins and the allowed stations among today's stations."""
    balance = among_todays_stations(asked, found)
    assert balance is not None
    return balance


def _improve(asked: Rebalancing, stages: Stages) -> Result:
    """Seek the best balance, and then the fewest moves that lead to one that is as good."""
    if asked.max_moves is not None:
        stages.begin(Objective.CYCLE_TIME)
        return stages.rebalance(Question.within_own_limits(asked), stages.left, advise=True)
    best = _best_on_running_line(asked, stages, PLANNING.improving_share * stages.left)
    if best.solution is None:
        return replace(best, rebalancing=asked)

    found = _on_users_line(asked, best.solution)
    moves_bound: Time = 0
    if not stages.stopped:
        nearest = _nearest_as_good(asked, found, stages)
        found, moves_bound = nearest.solution or found, nearest.lower_bound
    details = {name: getattr(best, name) for name in ("reason", "history", "straight", "workers_bound")}
    details |= {"rebalancing": asked, "moves_bound": moves_bound}
    return conclude(found, best.objective, best.lower_bound, stages.elapsed, **details)


def _nearest_as_good(asked: Rebalancing, found: Solution, stages: Stages) -> Result:
    """Seek the fewest moves to a balance with no more stations, workers or cycle time than the one that was found."""
    cycle_time = Fraction(found.cycle_ticks) / found.instance.ticks.scale
    question = Question(asked, found.n_stations, found.n_workers, len(found.stations), cycle_time)
    today = with_empty_stations_closed(asked.before)
    is_as_good = (
        not today.violations
        and today.n_stations <= found.n_stations
        and today.n_workers <= found.n_workers
        and today.cycle_ticks <= found.cycle_ticks
    )
    stages.begin(Objective.MOVES)
    return stages.rebalance(question, stages.left, today if is_as_good else found)


def _mend(asked: Rebalancing, stages: Stages) -> Result:
    """Seek the fewest moves that keep every rule. Unless the line has limits, the crew grows if it must."""
    line = asked.before.instance
    question = Question.within_own_limits(asked)
    stages.begin(Objective.MOVES)
    if line.n_stations is not None or line.n_workers is not None:
        return stages.rebalance(question, stages.left, advise=True)

    # Today's crew may be neither enough nor provably too small, so even without a time limit these stages end.
    left = stages.left if math.isfinite(stages.left) else PLANNING.mending_seconds
    patience = _UntilNoBalanceAfter(PLANNING.mending_patience * left)
    with_todays_crew = stages.rebalance(question, stages.left, view=patience)
    if with_todays_crew.solution is not None or stages.stopped:
        return replace(with_todays_crew, rebalancing=asked)

    fewest = _best_on_running_line(asked, stages, PLANNING.growing_share * min(left, stages.left))
    if fewest.status is Status.UNKNOWN and math.isinf(stages.left) and not stages.stopped:
        fewest = _best_on_running_line(asked, stages, math.inf)
    if fewest.solution is None:
        return Result(None, fewest.status, 0, stages.elapsed, fewest.reason, Objective.MOVES, rebalancing=asked)
    needed = _on_users_line(asked, fewest.solution)
    n_stations = max(question.n_stations, needed.n_stations)
    n_workers = max(question.n_workers, needed.n_workers)
    result = conclude(needed, Objective.MOVES, 0, stages.elapsed, rebalancing=asked)
    if not stages.stopped:
        stages.begin(Objective.MOVES)
        nearest = stages.rebalance(Question(asked, n_stations, n_workers, len(needed.stations)), stages.left, needed)
        result = result if nearest.solution is None else nearest

    assert result.solution is not None
    if result.solution.n_stations <= question.n_stations and result.solution.n_workers <= question.n_workers:
        return result
    growth = "No balance was found with today's crew, so it grows."
    if with_todays_crew.status is Status.INFEASIBLE:
        growth = "The work does not fit today's crew, so it grows."
    return replace(result, reason=Reason.joined(growth, result.reason))


def _mend_in_part_of_the_time(asked: Rebalancing, stages: Stages) -> Result:
    """Mend, and leave time for other crews. It takes that time too only if it has no balance by then."""
    with stages.within(PLANNING.first_choice_share * stages.left):
        result = _mend(asked, stages)
    if result.status is Status.UNKNOWN and not stages.stopped and 0 < stages.left < math.inf:
        return _mend(asked, stages)
    return result


class _UntilNoBalanceAfter(View):
    """Ends a search that has no balance after so many seconds."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds

    def has_enough(self, progress: Progress) -> bool:
        return progress.best is None and progress.elapsed > self.seconds
