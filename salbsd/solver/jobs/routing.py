"""The job that seeks the routing bound."""

from salbsd.bounds.routing.relaxation import RoutingRelaxation
from salbsd.model.features import RESTRICTIONS, Support
from salbsd.problem.terms import Limits
from salbsd.solver import reasons
from salbsd.solver.goals import Proof
from salbsd.solver.parameters import ROUTING
from salbsd.solver.state import SearchState


@Support("the routing bound's job", RESTRICTIONS)
class RoutingJob:
    """Solves the routing programme once, a round in each turn, on a line that has setups and fits `memory` bytes."""

    most_threads = 1

    def __init__(self, state: SearchState, memory: int) -> None:
        problem = state.problem
        self.state = state
        self.relaxation: RoutingRelaxation | None = None
        fits = problem.n_tasks <= ROUTING.most_tasks and ROUTING.bytes_a_pair * problem.n_tasks**2 <= memory
        self.is_done = not problem.line.has_setups or not fits
        self.round_seconds = ROUTING.seconds_a_pair * problem.n_tasks**2

    def share(self) -> float:
        waits = (
            self.state.elapsed < ROUTING.start + self.round_seconds
            or self.state.left < ROUTING.least_rounds * self.round_seconds
        )
        return 0.0 if self.is_done or waits else ROUTING.share

    def take_turn(self, seconds: float) -> None:
        state, goal = self.state, self.state.goal
        longest = state.proof_limits(state.target).cycle
        if self.relaxation is None:
            self.relaxation = RoutingRelaxation(state.problem, longest)
        shortest, n_stations = state.proof_limits(state.facts.lower_bound)[:2]
        with state.clock() as clock:
            weights = self.relaxation.improve(n_stations, clock)
        if self.relaxation.is_done:
            self.is_done, self.relaxation = True, None
        cycle = max(shortest, state.problem.usable(weights.longest_too_short(n_stations)))
        if cycle > weights.cycle or weights.capacity < 1:
            return
        weighting = weights.at(cycle)
        state.raise_bound(
            goal.ruled_out(cycle, weighting.bound),
            Proof(reasons.by_weights(state.problem, weighting, Limits(cycle, weighting.bound - 1))),
        )
        if self.is_done:
            state.share_weights(weights)
