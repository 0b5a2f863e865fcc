"""The general dynamic programme as a heuristic, which keeps only the best states of each station."""

from abc import ABC, abstractmethod
from random import Random

from salbsd.exact._general import GeneralProgramme
from salbsd.exact._programme import Verdict
from salbsd.exact.general import Dive, GeneralFeasibility, pose_general
from salbsd.model.features import GENERAL_SEARCH, RESTRICTIONS, Feature, Support
from salbsd.problem.general import GeneralProblem
from salbsd.problem.prepared import MOST_SQUARED
from salbsd.solver.jobs.general import advance
from salbsd.solver.parameters import DIVING, EXACT, MENDING
from salbsd.solver.state import SearchState


class Narrowed(ABC):
    """A job that runs narrowed passes of the programme at the next improvement, within `memory` bytes.

    A narrowed pass drops states, so its failure proves nothing. It can be paused.
    """

    most_threads = 1

    def __init__(self, state: SearchState, memory: int) -> None:
        assert isinstance(state.problem, GeneralProblem)
        self.state, self.problem, self.memory = state, state.problem, memory
        self.programme: GeneralProgramme | None = None
        self.number = 0  # of the pass; later ones are wider
        self.is_over = state.problem.n_tasks > MOST_SQUARED
        self._least_turn = 0.0  # see `advance`

    @abstractmethod
    def claim(self) -> float:
        """Return its claim on the time, while it can run."""

    @abstractmethod
    def narrow(self, question: GeneralFeasibility) -> GeneralProgramme:
        """Make the programme of the next pass."""

    def share(self) -> float:
        """Return its claim on the time, or 0 if a single state would take too much of what is left."""
        state = self.state
        is_early = state.elapsed < EXACT.wait_a_pair * self.problem.n_tasks**2
        if self.is_over or is_early or self._least_turn > state.left / 4:
            return 0.0
        return self.claim()

    def take_turn(self, seconds: float) -> None:
        """Go on with the present pass, or begin the next."""
        state = self.state
        if self.programme is None:
            limits = state.goal.limits(state.target)
            with state.clock() as clock:
                question = pose_general(self.problem, limits, MENDING.patience, clock, state.facts.relief)
            if question is None:  # the windows show that there is no improvement
                self.is_over = True
                return
            self.programme = self.narrow(question)
        verdict, self._least_turn = advance(state, self.programme, max(seconds, self._least_turn), self.memory)
        if verdict == Verdict.UNDECIDED:
            return
        stations = self.programme.stations() if verdict == Verdict.FOUND else []
        improved = bool(stations) and state.submit(stations)
        if not (improved and state.goal.free == "cycle"):  # a cycle time falls in many small steps at one width
            self.number += 1
        self.programme = None


@Support("the narrowed programme for few moves", GENERAL_SEARCH)
class FewMovesJob(Narrowed):
    """The narrowed programme for rebalancing. It lets each station change only a little, and more in each pass."""

    def claim(self) -> float:
        """Return its claim on the time, until the widest pass is done."""
        return MENDING.narrowed_share if self.number < len(MENDING.ladder) else 0.0

    def narrow(self, question: GeneralFeasibility) -> GeneralProgramme:
        """Make the programme for the next rung of `MENDING.ladder`."""
        assert self.problem.today is not None
        width, deviation = MENDING.ladder[self.number]
        return GeneralProgramme(question, width, int(deviation * self.problem.today.mean_cost + 0.5))


@Support(
    "the dive",
    {*RESTRICTIONS, Feature.MODELS, Feature.TOOLS, Feature.U_LINE, Feature.MACHINE_TIMES, Feature.CAPACITIES},
)
class DiveJob(Narrowed):
    """The narrowed programme for a line without setups whose next improvement leaves almost no idle time.

    The beam seldom finds such a balance. `Dive` says how the programme ranks its states.
    """

    def __init__(self, state: SearchState, seed: int, memory: int) -> None:
        super().__init__(state, memory)
        self.rng = Random(seed)

    def claim(self) -> float:
        """Return its claim on the time, or 0 if the line is not so tight."""
        state, problem = self.state, self.problem
        limits = state.goal.limits(state.target)
        is_tight = problem.work > (1 - DIVING.most_idle) * limits.cycle * limits.workers(1) > 0
        if is_tight and not problem.line.has_setups and state.elapsed > DIVING.start:
            return DIVING.share
        return 0.0

    def narrow(self, question: GeneralFeasibility) -> GeneralProgramme:
        """Make a wider programme, with a ranking that is drawn at random."""
        power = self.rng.uniform(0, DIVING.most_power)
        idle_tasks = DIVING.most_idle_tasks ** self.rng.uniform(0.2, 1)
        width = DIVING.first_width * DIVING.growth ** min(self.number, DIVING.most_growths)
        return GeneralProgramme(question, int(width), None, Dive.of(question, power, idle_tasks, DIVING.quota))
