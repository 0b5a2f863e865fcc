"""The beam and the dynamic programme as jobs, on any kind of line."""

import time
from dataclasses import replace

from salbsd.bounds.general import last_allowed
from salbsd.exact._general import GeneralProgramme
from salbsd.exact._programme import Verdict
from salbsd.exact.general import pose_general
from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.problem.general import GeneralProblem
from salbsd.problem.prepared import MOST_SQUARED
from salbsd.problem.terms import End, Stations
from salbsd.search.beam._general import general_pass
from salbsd.search.beam.parameters import BeamParameters
from salbsd.solver import reasons
from salbsd.solver.goals import Proof
from salbsd.solver.jobs.beam import Aim, Passes
from salbsd.solver.parameters import EXACT, GENERAL
from salbsd.solver.state import SearchState


@Support("the general beam search", GENERAL_SEARCH)
class GeneralBeamJob(Passes):
    def __init__(self, state: SearchState, aim: Aim, seed: int, memory: int, share: float = 1.0) -> None:
        problem, instance = state.problem, state.problem.instance
        assert isinstance(problem, GeneralProblem)
        super().__init__(state, aim, seed, memory, share, 400 + 5 * problem.n_tasks)
        self.latest = last_allowed(problem)
        # Waits read the same backwards only for one model without setups.
        reverses = not (
            instance.allowed_stations or (instance.layout == "two-sided" and (instance.has_setups or instance.models))
        )
        self.ends = [End.NARROWER] if instance.layout == "u" else [End.BACK, End.FRONT] if reverses else [End.FRONT]

    def parameters(self, number: int, value: int, width: int) -> BeamParameters | None:
        state = self.state
        likely = (
            None
            if state.facts.incumbent
            else state.proof_limits(state.facts.lower_bound).workers(state.problem.most_workers) + 1
        )
        parameters = self.sampler.draw(number, state.goal.limits(value), width, None, None, likely)
        parameters.end = self.ends[number % len(self.ends)]
        return parameters

    def _pass(self, parameters: BeamParameters, value: int | None) -> Stations | None:
        with self.state.clock(value=value) as clock:
            return general_pass(self.state.problem, parameters, self.latest, self.memory, clock)


@Support("the general dynamic programme", GENERAL_SEARCH)
class GeneralExactJob:
    """Decides one value at a time within `memory` bytes.

    It takes the next improvement, or with `from_below` the bound. After a success it halves the gap instead.
    """

    most_threads = 1

    def __init__(self, state: SearchState, memory: int, from_below: bool) -> None:
        assert isinstance(state.problem, GeneralProblem)
        self.state, self.problem, self.memory, self.from_below = state, state.problem, memory, from_below
        self.programme: GeneralProgramme | None = None
        self.value, self.given_up, self.halves = -1, -1, False
        self.patience = GENERAL.first_patience
        self.spent = self._stuck = self._began = 0.0  # seconds: in all, on one state, and before this value

    def share(self) -> float:
        state, n_tasks = self.state, self.problem.n_tasks
        if (
            n_tasks > MOST_SQUARED
            or state.elapsed < EXACT.wait_a_pair * n_tasks**2
            or self.aim() == self.given_up
            or self._stuck > state.left
        ):
            return 0.0
        if self.programme is not None and self._is_current():
            to_go = self.programme.width * (self.spent - self._began) / (self.programme.progress + 0.1)
            if to_go > state.left or self._stuck > GENERAL.longest_state:
                return EXACT.wide_share
        return GENERAL.exact_share

    def aim(self) -> int:
        facts, target, step = self.state.facts, self.state.target, self.state.goal.step
        if facts.incumbent is None:
            return target
        if self.from_below:
            return facts.lower_bound
        return facts.lower_bound + (target - facts.lower_bound) // step // 2 * step if self.halves else target

    def take_turn(self, seconds: float) -> None:
        state, started = self.state, time.perf_counter()
        if self.programme is None or not self._is_current():
            self._begin()
        if (programme := self.programme) is not None:
            before = programme.progress
            try:
                with state.clock(max(seconds, self._stuck), self.value) as clock:
                    verdict = programme.run(clock, self.memory)
            except MemoryError:
                verdict = Verdict.OUT_OF_MEMORY
            # A state that is cut short begins again, so it needs a longer turn each time.
            self._stuck = (
                2 * max(seconds, self._stuck) if verdict == Verdict.UNDECIDED and programme.progress == before else 0.0
            )
            if verdict != Verdict.UNDECIDED:
                self.programme = None
                self._take_in(programme, verdict)
        self.spent += time.perf_counter() - started

    def _is_current(self) -> bool:
        return self.state.facts.is_open(self.value) and (self.value == self.aim() or self.halves)

    def _begin(self) -> None:
        state = self.state
        self.value, self.programme, self._began, self._stuck = self.aim(), None, self.spent, 0.0
        if not state.facts.is_open(self.value):
            return
        limits = state.proof_limits(self.value)
        with state.clock() as clock:
            question = pose_general(self.problem, limits, self.patience, clock, state.facts.relief)
        if question is None:
            state.raise_bound(self.value, Proof(reasons.by_windows(self.problem, limits)))
            return
        cycle = self.value if state.goal.free == "cycle" else state.goal.fixed.cycle
        if cycle == 0:  # the limits know no cycle time below 1
            question = replace(question, limits=limits._replace(cycle=0))
        self.programme = GeneralProgramme(question)

    def _take_in(self, programme: GeneralProgramme, verdict: Verdict) -> None:
        state, self.halves = self.state, False
        if verdict == Verdict.OUT_OF_MEMORY:
            self.given_up = self.aim()
        elif verdict == Verdict.IMPOSSIBLE:
            state.raise_bound(self.value, state.goal.exhausted(state.proof_limits(self.value)))
        elif not (stations := programme.stations()):
            self.patience *= GENERAL.patience_growth
        else:
            self.halves = state.submit(stations)
            if state.facts.upper_bound > self.value:  # it has that value only with the excess
                state.drop_excess()
