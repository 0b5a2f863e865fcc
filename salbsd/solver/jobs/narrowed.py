"""The general dynamic programme as a heuristic, which keeps only the best states of each station."""

from abc import ABC, abstractmethod
from random import Random

from salbsd.exact._general import GeneralProgramme
from salbsd.exact._programme import Verdict
from salbsd.exact.general import Dive, GeneralFeasibility, pose_general
from salbsd.model.features import GENERAL_SEARCH, RESTRICTIONS, Feature, Support
from salbsd.problem.general import GeneralProblem
from salbsd.problem.prepared import MOST_SQUARED
from salbsd.solver.parameters import DIVING, EXACT, MENDING
from salbsd.solver.state import SearchState


class Narrowed(ABC):
    """Passes at the next improvement, each of which can be paused."""

    most_threads = 1

    def __init__(self, state: SearchState, memory: int) -> None:
        assert isinstance(state.problem, GeneralProblem)
        self.state, self.problem, self.memory = state, state.problem, memory
        self.programme: GeneralProgramme | None = None
        self.number, self.is_over = 0, state.problem.n_tasks > MOST_SQUARED
        self._stuck = 0.0  # seconds on one state

    @abstractmethod
    def claim(self) -> float: ...

    @abstractmethod
    def narrow(self, question: GeneralFeasibility) -> GeneralProgramme: ...

    def share(self) -> float:
        state = self.state
        is_early = state.elapsed < EXACT.wait_a_pair * self.problem.n_tasks**2
        return 0.0 if self.is_over or is_early or self._stuck > state.left / 4 else self.claim()

    def take_turn(self, seconds: float) -> None:
        state = self.state
        if self.programme is None:
            with state.clock() as clock:
                question = pose_general(
                    self.problem, state.goal.limits(state.target), MENDING.patience, clock, state.facts.relief
                )
            if question is None:
                self.is_over = True
                return
            self.programme = self.narrow(question)
        before, seconds = self.programme.progress, max(seconds, self._stuck)
        try:
            with state.clock(seconds) as clock:
                verdict = self.programme.run(clock, self.memory)
        except MemoryError:
            verdict = Verdict.OUT_OF_MEMORY
        self._stuck = 2 * seconds if verdict == Verdict.UNDECIDED and self.programme.progress == before else 0.0
        if verdict != Verdict.UNDECIDED:
            stations = self.programme.stations() if verdict == Verdict.FOUND else []
            improved = bool(stations) and state.submit(stations)
            self.number += not (improved and state.goal.free == "cycle")
            self.programme = None


@Support("the narrowed programme for few moves", GENERAL_SEARCH)
class FewMovesJob(Narrowed):
    """Lets each station change only a little. It widens after each pass."""

    def claim(self) -> float:
        return MENDING.narrowed_share if self.number < len(MENDING.ladder) else 0.0

    def narrow(self, question: GeneralFeasibility) -> GeneralProgramme:
        assert self.problem.today is not None
        width, deviation = MENDING.ladder[self.number]
        return GeneralProgramme(question, width, int(deviation * self.problem.today.mean_cost + 0.5))


@Support("the dive", {*RESTRICTIONS, Feature.MODELS, Feature.TOOLS, Feature.U_LINE})
class DiveJob(Narrowed):
    """For a line without setups whose next improvement leaves almost no idle time, where the beam seldom hits it."""

    def __init__(self, state: SearchState, seed: int, memory: int) -> None:
        super().__init__(state, memory)
        self.rng = Random(seed)

    def claim(self) -> float:
        state, problem = self.state, self.problem
        limits = state.goal.limits(state.target)
        is_tight = problem.work > (1 - DIVING.most_idle) * limits.cycle * limits.workers(1) > 0
        return DIVING.share if is_tight and not problem.line.has_setups and state.elapsed > DIVING.start else 0.0

    def narrow(self, question: GeneralFeasibility) -> GeneralProgramme:
        power, idle_tasks = self.rng.uniform(0, DIVING.most_power), DIVING.most_idle_tasks ** self.rng.uniform(0.2, 1)
        width = DIVING.first_width * DIVING.growth ** min(self.number, DIVING.most_growths)
        return GeneralProgramme(question, int(width), None, Dive.of(question, power, idle_tasks, DIVING.quota))
