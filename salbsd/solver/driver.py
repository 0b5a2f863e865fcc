"""One search from start to finish: find a first balance, run the jobs, break ties, smooth, and conclude."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from salbsd.estimator import conclude
from salbsd.kernels._clock import Clock
from salbsd.model import Certificate, InputError, Instance, Result, Solution, Status
from salbsd.model.reason import Reason
from salbsd.model.result import Callback
from salbsd.model.tolerance import excess
from salbsd.problem.general import entries_of
from salbsd.problem.terms import Stations
from salbsd.search.local.smoothing import smooth
from salbsd.search.progress import Follower, Monitor
from salbsd.solver import portfolio, reasons, root
from salbsd.solver.goals import Goal, Usage
from salbsd.solver.jobs.covering import CoveringJob
from salbsd.solver.schedule import supervise
from salbsd.solver.settings import Settings
from salbsd.solver.state import SearchState

SMOOTHING_SHARE = 0.04  # of the time, kept back from the search
MOST_SMOOTHING_SHARE = 0.1  # of the time limit, if the search ends early
SECONDS_A_TASK = 4e-6  # kept back to check the balance
MOST_SLOWING_MODELS = 12  # each model slows that check, up to about this many
TIES_SHARE = 0.3  # of the time, kept back where a second goal breaks ties
AFTERTHOUGHT = 0.3  # seconds; see `_a_little_longer`
LONG_AFTERTHOUGHT = 30  # the same without a time limit
LEAST_ORDER_SECONDS = 0.03  # for restoring today's order, even if the time is up

# It works on a state until that is no longer running, or it has nothing left to try.
Search = Callable[[SearchState, Settings, ThreadPoolExecutor], None]


def run(
    search: Search,
    goal: Goal,
    settings: Settings,
    started: float,
    initial_solution: Solution | None = None,
    callback: Callback | None = None,
) -> Result:
    """Pursue a goal with a search, within the time that is left since `started`, and return the checked result."""
    instance = goal.problem.instance
    initial = None if initial_solution is None else adopt(initial_solution, instance)
    for_checking = SECONDS_A_TASK * instance.n_tasks * min(len(instance.shares), MOST_SLOWING_MODELS)
    seconds = settings.seconds - min(for_checking, settings.seconds / 2)
    monitor = Monitor(settings.verbose, goal.label, callback)

    for_polishing = SMOOTHING_SHARE if settings.smooth or goal.tidies else 0.0
    state = SearchState(goal, started, started + seconds)
    state.kept_back = for_polishing if goal.tie_breaker(goal.fixed) is None else TIES_SHARE
    if initial is not None:
        goal.check_start(initial)
        state.submit(entries_of(initial))
    elif conflict := goal.conflict():
        bound, asked = state.progress().lower_bound, goal.rebalancing
        return Result(None, Status.INFEASIBLE, bound, state.elapsed, conflict, goal.objective, rebalancing=asked)
    root.initial_solution(state)

    phases = _Phases(search, state, settings, deadline=started + seconds * (1 - for_polishing))
    if isinstance(callback, Follower):
        callback.incumbent = lambda: _unchecked_incumbent(phases.latest)
    with monitor:
        supervise(state, phases.run, settings.n_threads, monitor.report)
        if settings.smooth:
            _smooth(phases.latest, min(MOST_SMOOTHING_SHARE * seconds, seconds - state.elapsed), settings.seed)
    if goal.tidies:
        _tidy(phases.latest, seconds - state.elapsed)
    return _conclude(state, phases.latest, monitor.interrupted)


def adopt(solution: object, instance: Instance) -> Solution:
    """Return the initial solution as a balance of this line, or refuse it if it is no valid one."""
    if not isinstance(solution, Solution):
        raise InputError(f"initial_solution must be a Solution, not {type(solution).__name__}")
    if solution.instance.n_tasks != instance.n_tasks:
        raise InputError(f"initial_solution is for a line of {solution.instance.n_tasks} tasks, not {instance.n_tasks}")
    # A cycle time says how many workers each station needs. Counting them anew would open a closed station, though.
    recounts = instance.cycle_time and 0 not in solution.workers
    adopted = solution.replace(instance=instance, workers=None if recounts else solution.workers)
    if adopted.violations:
        raise InputError(f"initial_solution is not a valid balance. {adopted.violations[0]}")
    return adopted


class _Phases:
    """The searches of one run, which follow each other on a thread of the pool. All end by `deadline`.

    `latest` is the search that has the incumbent: the main one, until another breaks its ties.
    """

    def __init__(self, search: Search, state: SearchState, settings: Settings, deadline: float) -> None:
        self.search, self.state, self.settings, self.deadline = search, state, settings, deadline
        self.latest = state

    def run(self, pool: ThreadPoolExecutor) -> None:
        """Run the main search, and then those that add to its answer."""
        state, settings = self.state, self.settings
        root.root_bounds(state)
        self._search(state, pool)
        if settings.certify and state.facts.incumbent is not None and state.problem.is_plain:
            _certify(state, settings.memory // 2)

        tie_break = _tie_break(state, self.deadline)
        if tie_break is not None:
            self.latest = tie_break
            root.root_bounds(tie_break)
            self._search(tie_break, pool)

        straight = _straight_line(state, self.deadline)
        if straight is not None:
            self._search(straight, pool)

    def _search(self, state: SearchState, pool: ThreadPoolExecutor) -> None:
        if state.running:
            self.search(state, self.settings, pool)


def _incumbent(state: SearchState) -> tuple[Stations, Usage] | None:
    """Return the best balance so far with what it takes, if there is one."""
    stations = state.facts.incumbent
    if stations is None:
        return None
    usage = state.goal.usage(stations)
    return None if usage is None else (stations, usage)


def _unchecked_incumbent(state: SearchState) -> Solution | None:
    """Return the best balance so far, only to look at."""
    if (best := _incumbent(state)) is None:
        return None
    stations, usage = best
    return state.problem.solution(stations, state.goal.staff(stations, usage))


def _certify(state: SearchState, memory: int) -> None:
    """Prove the last step to the bound again by weights, if they can, because other proofs leave no certificate."""
    bound, proof = state.facts.reported
    if proof.is_certificate:
        return
    step = state.goal.step
    one_step_short = replace(
        state.facts,
        lower_bound=(bound - 1) // step * step,
        upper_bound=bound,
        proof=proof,
        certain=None,
        excess=excess(state.problem.instance),
    )
    again = state.child(replace(state.goal, any_will_do=False), one_step_short)
    root.count_weights(again, for_certificate=True)
    covering = CoveringJob(again, memory)
    if again.running and covering.applies:
        covering.take_turn(math.inf)
    if again.facts.proof.is_certificate:
        state.restate(again.facts.proof)


def _tie_break(state: SearchState, deadline: float) -> SearchState | None:
    """Begin the search for the best of the balances that are as good as the incumbent, if the goal has one."""
    if (best := _incumbent(state)) is None:
        return None
    stations, usage = best
    goal = state.goal.tie_breaker(usage.limits)
    if goal is None:
        return None
    if goal.free == "n_doubled":  # only a preference
        deadline = min(deadline, _a_little_longer(state))
    second = state.child(goal, deadline=deadline)
    second.submit(stations)
    return second


def _straight_line(state: SearchState, deadline: float) -> SearchState | None:
    """Take up the search of a proven U's straight line for a little longer, so that the U's gain is not overstated."""
    if not (state.goal.compares_with_straight and state.settled and state.facts.incumbent):
        return None
    begun = portfolio.simpler_search(state)
    if begun is None:
        return None
    state.simpler = state.child(begun.goal, begun.facts, min(deadline, _a_little_longer(state)))
    if not state.goal.any_will_do:  # each straight balance is one of the U, so none beats the U's optimum
        state.simpler.raise_bound(state.facts.lower_bound - 1, state.facts.proof)
    return state.simpler


def _a_little_longer(state: SearchState) -> float:
    """Return the deadline of a search that is not worth all the time: as long again as so far, and an afterthought."""
    afterthought = AFTERTHOUGHT if state.deadline < math.inf else LONG_AFTERTHOUGHT
    return state.started + 2 * state.elapsed + afterthought


def _smooth(state: SearchState, seconds: float, seed: int) -> None:
    if seconds > 0 and (best := _incumbent(state)) is not None:
        stations, usage = best
        even = smooth(state.problem, stations, usage.workers, usage.limits.cycle, Clock(seconds), seed)
        state.submit(even, ties=True)


def _tidy(state: SearchState, seconds: float) -> None:
    if (best := _incumbent(state)) is not None:
        stations, usage = best
        clock = Clock(max(seconds, LEAST_ORDER_SECONDS))
        state.submit(state.goal.tidied(stations, usage, clock), ties=True)


def _conclude(state: SearchState, latest: SearchState, interrupted: bool) -> Result:
    """Make the result from the main search's bound, and the incumbent of the `latest` search."""
    goal, layout = state.goal, state.problem.instance.layout
    bound, proof = state.facts.reported
    rounding_matters = bound < state.facts.lower_bound
    details: dict[str, Any] = {
        "history": tuple(state.history),
        "interrupted": interrupted,
        "rebalancing": goal.rebalancing,
    }
    stations = latest.facts.incumbent
    usage = None if stations is None else goal.usage(stations)
    if stations is None or usage is None:
        status, reason = Status.UNKNOWN, "The search ended with neither a balance nor a proof that there is none."
        if rounding_matters:
            reason = reasons.BY_ROUNDING
        elif state.settled:
            status, reason = Status.INFEASIBLE, goal.why_no_balance(proof)
        return Result(None, status, goal.shown_bound(bound), state.elapsed, reason, goal.objective, **details)

    solution = state.problem.solution(stations, goal.staff(stations, usage))
    details["certificate"] = _certificate(state, solution)
    if layout == "u" and state.simpler is not None:
        details["straight"] = state.simpler.progress().best
    if layout == "two-sided" and latest.goal.free == "n_workers":
        details["workers_bound"] = latest.facts.reported[0]
    reason = Reason.joined(proof.reason, reasons.BY_ROUNDING) if rounding_matters else proof.reason
    return conclude(solution, goal.objective, goal.shown(bound), state.elapsed, reason=reason, **details)


def _certificate(state: SearchState, solution: Solution) -> Certificate | None:
    """Return the weights that prove the bound, if a checker can confirm them."""
    instance, (_, proof) = state.problem.instance, state.facts.reported
    if proof.weighting is None or not (proof.is_certificate and state.goal.has_certificates):
        return None
    cycle_time = instance.cycle_time or instance.ticks.to_time(proof.cycle)
    return Certificate(solution, cycle_time, tuple(proof.weighting.weights.tolist()), proof.weighting.capacity)
