"""The first milliseconds: an initial solution by a simple rule, and the root bounds, which only count."""

from collections.abc import Callable

from salbsd.bounds.counting import weightings
from salbsd.bounds.general import general_windows, packings
from salbsd.bounds.windows import find_windows
from salbsd.problem.general import GeneralProblem
from salbsd.problem.prepared import MOST_SQUARED
from salbsd.search.priority.first_fit import FirstFit
from salbsd.solver import reasons
from salbsd.solver.goals import NO_CERTIFICATE, Proof
from salbsd.solver.parameters import PREPARATION
from salbsd.solver.state import SearchState


def initial_solution(state: SearchState) -> None:
    """Cut a topological order into stations. A plain line with restrictions is filled by first fit, which may fail."""
    problem, goal, instance = state.problem, state.goal, state.problem.instance
    if instance.restrictions and not problem.is_plain:
        return
    rule = FirstFit(instance) if instance.restrictions else None
    for value in goal.first_values(state.facts.lower_bound):
        limits = goal.limits(value)
        stations = problem.first_cut(limits.cycle) if rule is None else rule.balance(limits.cycle, limits.n_stations)
        if (stations and state.submit(stations)) or value >= state.facts.upper_bound or (rule and not state.left):
            break
    if rule is None and state.facts.incumbent is None:
        state.submit(problem.first_cut(2 * problem.longest_need()))


def root_bounds(state: SearchState) -> None:
    """Raise the bound as far as the weightings and the windows go."""
    problem, share = state.problem, PREPARATION.share
    if PREPARATION.affords(problem.n_tasks, 2, state.left):
        with state.clock(share * state.left) as clock:
            problem.study_setups(clock)
    if state.facts.lower_bound % state.goal.step:  # no balance has that value
        state.raise_bound(state.facts.lower_bound, state.facts.proof)
    count_weights(state)
    if state.running and problem.line.has_setups and PREPARATION.affords(problem.n_tasks, 3, state.left):
        with state.clock(2 * share * state.left) as clock:
            problem.study_detours(clock)
        count_weights(state)
    if problem.n_tasks <= MOST_SQUARED and PREPARATION.affords(problem.n_tasks, 2, state.left):
        until = state.elapsed + share * state.left
        _bisect(state, lambda value: state.elapsed < until and _by_windows(state, value, until))


def count_weights(state: SearchState, for_certificate: bool = False) -> None:
    """Raise the bound by the counting weightings alone."""

    def rules_out(value: int) -> bool:
        limits = state.proof_limits(value)
        found = packings(problem, limits.cycle)
        usable = [each for each in found if not (for_certificate and each.weighting.source in NO_CERTIFICATE)]
        ruled = [min(goal.ruled_out(limits.cycle, each.stations, each.workers), goal.worst()) for each in usable]
        if (most := max(ruled)) >= state.facts.lower_bound:
            weighting = usable[ruled.index(most)].weighting
            reason = reasons.by_weights(problem, weighting, state.proof_limits(most))
            state.raise_bound(most, Proof(reason, weighting if problem.is_plain else None, limits.cycle))
        if (own := goal.own_bound(limits, found)) is not None:
            state.raise_bound(*own)
        return state.facts.lower_bound > value

    problem, goal = state.problem, state.goal
    # No cycle time below the work over the workers needs a test of its own.
    below_mean = (problem.work - 1) // goal.fixed.workers(problem.most_workers) // problem.unit * problem.unit
    if goal.free == "cycle" and below_mean > state.facts.lower_bound:
        rules_out(below_mean)
    _bisect(state, rules_out)


def _bisect(state: SearchState, rules_out: Callable[[int], bool]) -> None:
    """Find about the largest value that a test rules out: in doubling steps, and then in halving ones."""
    stride, open_from, step = 0, state.facts.upper_bound, state.goal.step
    while (lower := state.facts.lower_bound) < open_from:
        value = lower + min(stride, (open_from - 1 - lower) // step // 2) * step
        if rules_out(value):
            stride = 2 * stride + 1
        else:
            open_from = value
        if not state.left:
            break


def _by_windows(state: SearchState, value: int, until: float) -> bool:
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
