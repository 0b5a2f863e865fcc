"""The first milliseconds: an initial solution by a simple rule, and the root bounds, which only count."""

import math
from collections.abc import Callable
from functools import partial

from salbsd.bounds.counting import weightings
from salbsd.bounds.general import Packing, general_windows, packings
from salbsd.bounds.ties import LateWork, late_work
from salbsd.bounds.windows import find_windows
from salbsd.kernels._clock import Clock
from salbsd.model.features import supported
from salbsd.model.reason import Reason
from salbsd.problem.general import GeneralProblem
from salbsd.problem.prepared import MOST_SQUARED, Problem
from salbsd.problem.terms import Limits
from salbsd.search.priority.first_fit import FirstFit
from salbsd.solver import reasons
from salbsd.solver.goals import NO_CERTIFICATE, Proof
from salbsd.solver.parameters import PREPARATION
from salbsd.solver.state import SearchState

FIRST_FIT_SHARE = 0.5  # of the time left
LEAST_FIRST_FIT_SECONDS = 0.05  # even if the time is up
HOPEFUL_TRIES = 3  # of first fit


def initial_solution(state: SearchState) -> None:
    """Look for a first balance by the simple rules. On a line with restrictions or limits, they may find none."""
    instance = state.problem.instance
    if not instance.restrictions:
        _cut_topological_order(state)
    has_limits = instance.max_tools or instance.capacities
    needs_care = instance.restrictions or (has_limits and state.facts.incumbent is None)
    # First fit pays no heed to the moves of rebalancing.
    if needs_care and state.goal.rebalancing is None and supported(FirstFit, state.features):
        _first_fit(state)


def _cut_topological_order(state: SearchState) -> None:
    """Cut a topological order into stations, at ever worse values until the cut keeps the limits."""
    problem, goal = state.problem, state.goal
    for value in goal.first_values(state.facts.lower_bound):
        if state.submit(problem.first_cut(goal.limits(value).cycle)) or value >= state.facts.upper_bound:
            break
    if state.facts.incumbent is None:
        state.submit(problem.first_cut(2 * problem.longest_need()))


def _first_fit(state: SearchState) -> None:
    """Try first fit at ever worse values. If a few fail, see whether even the worst does, to save trying them all."""
    goal = state.goal
    if not (state.left or state.problem.is_plain or state.problem.n_tasks <= MOST_SQUARED):
        return  # merely preparing the rule would overrun the time limit
    rule = FirstFit(state.problem)
    # A pass over a plain line is quick enough to be finished whatever the time limit.
    clock = Clock(math.inf if state.problem.is_plain else max(LEAST_FIRST_FIT_SECONDS, FIRST_FIT_SHARE * state.left))

    def improves(value: int) -> bool:
        stations = rule.balance(goal.limits(value), clock)
        return stations is not None and state.submit(stations)

    for n_tries, value in enumerate(goal.first_values(state.facts.lower_bound), 1):
        if improves(value) or value >= state.facts.upper_bound or not (state.left and clock.left):
            break
        if n_tries == HOPEFUL_TRIES and state.facts.incumbent is None and not improves(goal.worst()):
            break


def root_bounds(state: SearchState) -> None:
    """Raise the bound as far as the weightings, the tied tasks and the windows go.

    What takes n^2 or n^3 steps is done only if the time left affords it.
    """
    problem, share = state.problem, PREPARATION.share
    if PREPARATION.affords(problem.n_tasks, 2, state.left):
        with state.clock(share * state.left) as clock:
            problem.study_setups(clock)
    if state.facts.lower_bound % state.goal.step:  # no balance has that value, so round it up
        state.raise_bound(state.facts.lower_bound, state.facts.proof)
    count_weights(state)

    if state.running and problem.line.has_setups and PREPARATION.affords(problem.n_tasks, 3, state.left):
        with state.clock(2 * share * state.left) as clock:
            problem.study_detours(clock)
        count_weights(state)

    if problem.has_allowed_stations and state.goal.rebalancing is None and supported(late_work, state.features):
        _count_from_tied_tasks(state)

    if problem.n_tasks <= MOST_SQUARED and PREPARATION.affords(problem.n_tasks, 2, state.left):
        until = state.elapsed + share * state.left
        _bisect(state, lambda value: state.elapsed < until and _by_windows(state, value, until))


def count_weights(state: SearchState, for_certificate: bool = False) -> None:
    """Raise the bound by the counting weightings alone, or `for_certificate` by those that a checker can confirm."""
    problem, goal = state.problem, state.goal
    rules_out = partial(_by_weights, state, for_certificate=for_certificate)
    if goal.free == "cycle":  # start just below the work over the workers, which rules out all shorter cycle times
        below_mean = (problem.work - 1) // goal.fixed.workers(problem.most_workers) // problem.unit * problem.unit
        if below_mean > state.facts.lower_bound:
            rules_out(below_mean)
    _bisect(state, rules_out)


def _by_weights(state: SearchState, value: int, for_certificate: bool) -> bool:
    """Raise the bound by the weightings at a value's cycle time, and return whether that rules the value out."""
    problem, goal, limits = state.problem, state.goal, state.proof_limits(value)

    def ruled_out_by(packing: Packing) -> int:
        return min(goal.ruled_out(limits.cycle, packing.stations, packing.workers), goal.worst())

    found = usable = packings(problem, limits.cycle)
    if for_certificate:
        usable = [packing for packing in found if packing.weighting.source not in NO_CERTIFICATE]
    strongest = max(usable, key=ruled_out_by)  # of equals the first, whose reason is the plainest
    too_few = ruled_out_by(strongest)
    if too_few >= state.facts.lower_bound:
        reason = reasons.by_weights(problem, strongest.weighting, state.proof_limits(too_few), strongest.resource)
        state.raise_bound(too_few, Proof(reason, strongest.weighting if problem.is_plain else None, limits.cycle))
    if (own := goal.own_bound(limits, found)) is not None:
        state.raise_bound(*own)
    return state.facts.lower_bound > value


def _count_from_tied_tasks(state: SearchState) -> None:
    """Raise the bound by the stations before each tied task, and the work that must wait for it."""
    problem, goal = state.problem, state.goal
    found = late_work(problem)

    def rules_out(value: int) -> bool:
        cycle = state.proof_limits(value).cycle
        for late in found:
            needed = late.stations(cycle, problem.most_workers), late.workers(cycle)
            too_few = min(goal.ruled_out(cycle, *needed), goal.worst())
            if too_few >= state.facts.lower_bound:
                reason = _tied_task_reason(problem, late, state.proof_limits(too_few))
                state.raise_bound(too_few, Proof(reason))
        return state.facts.lower_bound > value

    _bisect(state, rules_out)


def _tied_task_reason(problem: Problem, late: LateWork, too_few: Limits) -> Reason:
    task, station = problem.instance.task_names[late.task], problem.instance.station_name(late.station)
    line = reasons.described(problem, too_few)
    text = f"Task {task} cannot be done before station {station}, so the tasks from there on do not fit {line}."
    return Reason(text, [late.task], [late.station])


def _bisect(state: SearchState, rules_out: Callable[[int], bool]) -> None:
    """Try a test on values above the bound, in doubling strides and then in halving ones.

    The test raises the bound itself where it succeeds. It need not be monotone, since a failure only narrows the values
    that are tried.
    """
    step = state.goal.step
    stride = 0  # in steps
    first_passed = state.facts.upper_bound  # the least value that the test is known not to rule out
    while (lower := state.facts.lower_bound) < first_passed:
        half_way = (first_passed - 1 - lower) // step // 2
        value = lower + min(stride, half_way) * step
        if rules_out(value):
            stride = 2 * stride + 1
        else:
            first_passed = value
        if not state.left:
            break


def _by_windows(state: SearchState, value: int, until: float) -> bool:
    """Rule a value out if it leaves some task no station, and return whether it does."""
    problem, limits = state.problem, state.proof_limits(value)
    with state.clock(until - state.elapsed) as clock:
        if isinstance(problem, GeneralProblem):
            earliest, latest = general_windows(problem, limits, problem.n_places(limits), clock)
            has_room = bool((earliest <= latest).all())
        else:
            strongest = sorted(weightings(problem, limits.cycle), key=lambda each: -each.stations)[:2]
            has_room = find_windows(problem, strongest, limits.n_stations, clock) is not None
    if not has_room:
        state.raise_bound(value, Proof(reasons.by_windows(problem, limits)))
    return not has_room
