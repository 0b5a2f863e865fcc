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
    """The job that solves the routing programme once, a round in each turn.

    It runs only on a line that has setups, and whose programme fits `memory` bytes. Its attribute `memory` is what the
    programme then takes.
    """

    most_threads = 1

    def __init__(self, state: SearchState, memory: int) -> None:
        n_tasks = state.problem.n_tasks
        self.state = state
        self.relaxation: RoutingRelaxation | None = None
        needed = ROUTING.bytes_a_pair * n_tasks**2
        self.is_done = not state.problem.line.has_setups or n_tasks > ROUTING.most_tasks or needed > memory
        self.memory = 0 if self.is_done else needed
        self.round_seconds = ROUTING.seconds_a_pair * n_tasks**2

    def share(self) -> float:
        """Return its claim on the time, or 0 while a round would be too long for the time so far or the time left."""
        is_early = self.state.elapsed < ROUTING.start + self.round_seconds
        is_late = self.state.left < ROUTING.least_rounds * self.round_seconds
        return 0.0 if self.is_done or is_early or is_late else ROUTING.share

    def take_turn(self, seconds: float) -> None:
        """Run one round, however long it takes, and report what its weights prove."""
        state = self.state
        if self.relaxation is None:
            self.relaxation = RoutingRelaxation(state.problem, state.proof_limits(state.target).cycle)
        at_bound = state.proof_limits(state.facts.lower_bound)
        with state.clock() as clock:
            weights = self.relaxation.improve(at_bound.n_stations, clock)
        if self.relaxation.is_done:
            self.is_done = True
            self.relaxation = None

        cycle = max(at_bound.cycle, state.problem.usable(weights.longest_too_short(at_bound.n_stations)))
        if cycle > weights.cycle or weights.capacity < 1:  # the weights do not hold there
            return
        weighting = weights.at(cycle)
        reason = reasons.by_weights(state.problem, weighting, Limits(cycle, weighting.bound - 1))
        state.raise_bound(state.goal.ruled_out(cycle, weighting.bound), Proof(reason))
        if self.is_done:
            state.share_weights(weights)
