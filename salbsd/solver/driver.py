"""One search from start to finish: prepare the line, run the jobs, smooth, and conclude."""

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
from salbsd.problem.general import coded
from salbsd.search.local.smoothing import smooth
from salbsd.search.progress import Follower, Monitor
from salbsd.solver import portfolio, reasons, root
from salbsd.solver.goals import Goal
from salbsd.solver.jobs.covering import CoveringJob
from salbsd.solver.schedule import supervise
from salbsd.solver.settings import Settings
from salbsd.solver.state import SearchState

SMOOTHING_SHARE = 0.04  # of the time limit, kept back from the search
MOST_SMOOTHING_SHARE = 0.1  # if the search ends early
SECONDS_A_TASK = 4e-6  # kept back to check the balance
TIES_SHARE = 0.3  # of the time limit, kept back where a second goal breaks ties
AFTERTHOUGHT, LONG_AFTERTHOUGHT = 0.3, 30  # seconds, with a time limit and without one
LEAST_ORDER_SECONDS = 0.03  # for restoring today's order, even if the time is up

Search = Callable[[SearchState, Settings, ThreadPoolExecutor], None]


def run(
    search: Search,
    goal: Goal,
    settings: Settings,
    started: float,
    initial_solution: Solution | None = None,
    callback: Callback | None = None,
) -> Result:
    """Search within the time that is left since `started`."""
    problem, instance = goal.problem, goal.problem.instance
    initial = None if initial_solution is None else adopt(initial_solution, instance)
    seconds = settings.seconds - min(SECONDS_A_TASK * instance.ticks.model_times.size, settings.seconds / 2)
    monitor = Monitor(settings.verbose, goal.label, callback)
    polishes = settings.smooth or goal.tidies
    deadline = started + seconds * (1 - polishes * SMOOTHING_SHARE)
    state = SearchState(goal, started, started + seconds)
    if goal.tie_breaker(goal.fixed) is not None:
        state.kept_back = TIES_SHARE
    elif polishes:
        state.kept_back = SMOOTHING_SHARE
    if initial is not None:
        goal.check_start(initial)
        state.submit(coded(initial))
    elif conflict := goal.conflict():
        bound, asked = state.progress().lower_bound, goal.rebalancing
        return Result(None, Status.INFEASIBLE, bound, state.elapsed, conflict, goal.objective, rebalancing=asked)
    root.initial_solution(state)
    last = state  # the search that has the incumbent

    def work(pool: ThreadPoolExecutor) -> None:
        nonlocal last
        root.root_bounds(state)
        if state.running:
            search(state, settings, pool)
        if settings.certify and state.facts.incumbent is not None and problem.is_plain:
            _certify(state, settings.memory // 2)
        if (second := _tie_break(state, deadline)) is not None:
            last = second
            root.root_bounds(second)
            if second.running:
                search(second, settings, pool)
        if (straight := _straight_line(state, deadline)) is not None and straight.running:
            search(straight, settings, pool)

    if isinstance(callback, Follower):
        callback.incumbent = lambda: _incumbent(last)
    with monitor:
        supervise(state, work, settings.n_threads, monitor.report)
        if settings.smooth:
            _smooth(last, min(MOST_SMOOTHING_SHARE * seconds, seconds - state.elapsed), settings.seed)
    if goal.tidies:
        _tidy(last, seconds - state.elapsed)
    return _conclude(state, last, monitor.interrupted)


def adopt(solution: object, instance: Instance) -> Solution:
    """The initial solution as a balance of this line."""
    if not isinstance(solution, Solution):
        raise InputError(f"initial_solution must be a Solution, not {type(solution).__name__}")
    if solution.instance.n_tasks != instance.n_tasks:
        raise InputError(f"initial_solution is for a line of {solution.instance.n_tasks} tasks, not {instance.n_tasks}")
    workers = None if instance.cycle_time and min(solution.workers, default=1) else solution.workers
    adopted = solution.replace(instance=instance, workers=workers)
    if adopted.violations:
        raise InputError(f"initial_solution is not a valid balance. {adopted.violations[0]}")
    return adopted


def _certify(state: SearchState, memory: int) -> None:
    """Prove the last step to the bound again by weights, if they can, because other proofs leave no certificate."""
    (bound, proof), step = state.facts.reported, state.goal.step
    if proof.is_certificate:
        return
    facts = replace(state.facts, lower_bound=(bound - 1) // step * step, upper_bound=bound, proof=proof, certain=None)
    again = state.child(replace(state.goal, any_will_do=False), replace(facts, excess=excess(state.problem.instance)))
    root.count_weights(again, for_certificate=True)
    if again.running and (covering := CoveringJob(again, memory)).applies:
        covering.take_turn(math.inf)
    if again.facts.proof.is_certificate:
        state.restate(again.facts.proof)


def _tie_break(state: SearchState, deadline: float) -> SearchState | None:
    """The search for the best of the balances that are as good as the incumbent, if the goal has one."""
    stations = state.facts.incumbent
    usage = None if stations is None else state.goal.usage(stations)
    goal = None if usage is None else state.goal.tie_breaker(usage.limits)
    if stations is None or goal is None:
        return None
    if goal.free == "n_doubled":  # only a preference
        deadline = min(deadline, _a_little_longer(state))
    second = state.child(goal, deadline=deadline)
    second.submit(stations)
    return second


def _straight_line(state: SearchState, deadline: float) -> SearchState | None:
    """Once a U is proven, its straight line is searched for a little longer, so that the U's gain is not overstated."""
    if not state.goal.compares_with_straight or not (state.settled and state.facts.incumbent):
        return None
    if (begun := portfolio.simpler_search(state)) is None:
        return None
    state.simpler = state.child(begun.goal, begun.facts, min(deadline, _a_little_longer(state)))
    if not state.goal.any_will_do:  # no straight balance beats the U
        state.simpler.raise_bound(state.facts.lower_bound - 1, state.facts.proof)
    return state.simpler


def _a_little_longer(state: SearchState) -> float:
    """The deadline of a search that is not worth all the time."""
    return state.started + 2 * state.elapsed + (AFTERTHOUGHT if state.deadline < math.inf else LONG_AFTERTHOUGHT)


def _incumbent(state: SearchState) -> Solution | None:
    """Unchecked, and only to look at."""
    stations = state.facts.incumbent
    usage = None if stations is None else state.goal.usage(stations)
    return None if stations is None or usage is None else state.problem.solution(stations, state.goal.staff(usage))


def _smooth(state: SearchState, seconds: float, seed: int) -> None:
    stations = state.facts.incumbent
    if seconds > 0 and stations is not None and (usage := state.goal.usage(stations)):
        state.submit(
            smooth(state.problem, stations, usage.workers, usage.limits.cycle, Clock(seconds), seed), ties=True
        )


def _tidy(state: SearchState, seconds: float) -> None:
    stations = state.facts.incumbent
    if stations is not None and (usage := state.goal.usage(stations)):
        clock = Clock(max(seconds, LEAST_ORDER_SECONDS))
        state.submit(state.goal.tidied(stations, usage, clock), ties=True)


def _conclude(state: SearchState, last: SearchState, interrupted: bool) -> Result:
    """`last` is the search that has the incumbent: the one that broke ties, if any did."""
    goal, facts, problem, instance = state.goal, state.facts, state.problem, state.problem.instance
    bound, proof = facts.reported
    doubted = bound < facts.lower_bound
    details: dict[str, Any] = {"history": tuple(state.history), "interrupted": interrupted}
    details["rebalancing"] = goal.rebalancing
    stations = last.facts.incumbent
    if stations is None or (usage := goal.usage(stations)) is None:
        status, reason = Status.UNKNOWN, "The search ended with neither a balance nor a proof that there is none."
        if doubted:
            reason = reasons.BY_ROUNDING
        elif state.settled:
            status, reason = Status.INFEASIBLE, goal.why_no_balance(proof)
        return Result(None, status, goal.shown_bound(bound), state.elapsed, reason, goal.objective, **details)
    solution = problem.solution(stations, goal.staff(usage))
    if proof.weighting is not None and proof.is_certificate and goal.has_certificates:
        cycle_time = instance.cycle_time or instance.ticks.to_time(proof.cycle)
        weights, capacity, _ = proof.weighting
        details["certificate"] = Certificate(solution, cycle_time, tuple(weights.tolist()), capacity)
    if instance.layout == "u" and state.simpler is not None:
        details["straight"] = state.simpler.progress().best
    if last.goal.free == "n_workers" and instance.layout == "two-sided":
        details["workers_bound"] = last.facts.reported[0]
    reason = Reason.joined(proof.reason, reasons.BY_ROUNDING) if doubted else proof.reason
    return conclude(solution, goal.objective, goal.shown(bound), state.elapsed, reason=reason, **details)
