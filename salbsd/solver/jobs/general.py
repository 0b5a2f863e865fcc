"""The beam and the dynamic programme as jobs, on any kind of line."""

import time
from dataclasses import replace
from random import Random

from salbsd.bounds.general import last_allowed
from salbsd.exact._general import GeneralProgramme
from salbsd.exact._programme import Verdict
from salbsd.exact.general import pose_general
from salbsd.model import Instance
from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.problem.general import GeneralProblem
from salbsd.problem.prepared import MOST_SQUARED
from salbsd.problem.terms import End, Stations
from salbsd.search.beam._general import general_pass
from salbsd.search.beam.parameters import BeamParameters
from salbsd.search.beam.sizing import draw_sizing
from salbsd.solver import reasons
from salbsd.solver.goals import Proof
from salbsd.solver.jobs.beam import Aim, Passes
from salbsd.solver.parameters import EXACT, GENERAL
from salbsd.solver.state import SearchState


def _ends(instance: Instance) -> list[End]:
    """Return the ends from which the passes start, in turn."""
    if instance.layout == "u":
        return [End.NARROWER]  # which fills both legs
    if instance.allowed_stations:  # these are counted from the front
        return [End.FRONT]
    if instance.layout == "two-sided" and (instance.has_setups or instance.models):
        return [End.FRONT]  # waits read the same backwards only for one model without setups
    return [End.BACK, End.FRONT]


@Support("the general beam search", GENERAL_SEARCH)
class GeneralBeamJob(Passes):
    """The passes of the beam search on any kind of line."""

    def __init__(self, state: SearchState, aim: Aim, seed: int, memory: int, share: float = 1.0) -> None:
        problem = state.problem
        assert isinstance(problem, GeneralProblem)
        super().__init__(state, aim, seed, memory, share, bytes_per_width=400 + 5 * problem.n_tasks)
        self.problem = problem
        self.latest = last_allowed(problem)
        self.ends = _ends(problem.instance)

    def parameters(self, number: int, value: int, width: int) -> BeamParameters | None:
        """Draw the parameters of a pass at this value."""
        state = self.state
        likely = None
        if not state.facts.incumbent:
            likely = state.proof_limits(state.facts.lower_bound).workers(state.problem.most_workers) + 1
        limits = state.goal.limits(value)
        sizing = draw_sizing(self.problem, limits.cycle, Random(f"{self.sampler.seed} {number}"))
        parameters = self.sampler.draw(number, limits, width, None, state.facts.duals, likely, sizing)
        parameters.end = self.ends[number % len(self.ends)]
        return parameters

    def _pass(self, parameters: BeamParameters, value: int | None) -> Stations | None:
        with self.state.clock(value=value) as clock:
            return general_pass(self.state.problem, parameters, self.latest, self.memory, clock)


def advance(
    state: SearchState, programme: GeneralProgramme, seconds: float, memory: int, value: int | None = None
) -> tuple[Verdict, float]:
    """Run a programme for a turn, and return its verdict and the least seconds that its next turn must have.

    The programme can pause only between its states, and begins one again that was cut short. So a turn that finishes
    none must be followed by a longer one.
    """
    before = programme.progress
    try:
        with state.clock(seconds, value) as clock:
            verdict = programme.run(clock, memory)
    except MemoryError:  # the machine has less than the budget
        verdict = Verdict.OUT_OF_MEMORY
    is_stuck = verdict == Verdict.UNDECIDED and programme.progress == before
    return verdict, 2 * seconds if is_stuck else 0.0


@Support("the general dynamic programme", GENERAL_SEARCH)
class GeneralExactJob:
    """The job that runs the general dynamic programme, on one value at a time within `memory` bytes.

    It takes the next improvement, or with `from_below` the bound. After a success it halves the gap instead. It
    fills the stations from `end`, if the line leaves it the choice.
    """

    most_threads = 1

    def __init__(self, state: SearchState, memory: int, from_below: bool, end: End = End.NARROWER) -> None:
        assert isinstance(state.problem, GeneralProblem)
        self.state, self.problem, self.memory, self.from_below = state, state.problem, memory, from_below
        self.end = end
        self.programme: GeneralProgramme | None = None
        self.value = -1  # the one that the programme is deciding
        self.given_up = -1  # the last value that took too much memory
        self.halves = False  # whether the last programme improved the incumbent
        self.patience = GENERAL.first_patience
        self.spent = 0.0  # seconds, in all
        self._spent_before = 0.0  # seconds, on earlier values
        self._least_turn = 0.0  # see `advance`

    def share(self) -> float:
        """Return its claim on the time, which is small once the programme is unlikely to end."""
        state, n_tasks = self.state, self.problem.n_tasks
        if n_tasks > MOST_SQUARED or state.elapsed < EXACT.wait_a_pair * n_tasks**2:
            return 0.0
        if self.aim() == self.given_up or self._least_turn > state.left:
            return 0.0
        programme = self.programme  # another thread may end it
        if programme is not None and self._is_current():
            seconds_a_state = (self.spent - self._spent_before) / (programme.progress + 0.1)
            if programme.width * seconds_a_state > state.left or self._least_turn > GENERAL.longest_state:
                return EXACT.wide_share
        is_varying = self.problem.line_features.variation is not None
        return GENERAL.varying_share if is_varying and self.end is End.NARROWER else GENERAL.exact_share

    def aim(self) -> int:
        """Return the value to decide next."""
        facts, target, step = self.state.facts, self.state.target, self.state.goal.step
        if facts.incumbent is None:
            return target
        if self.from_below:
            return facts.lower_bound
        if self.halves:
            return facts.lower_bound + (target - facts.lower_bound) // step // 2 * step
        return target

    def take_turn(self, seconds: float) -> None:
        """Go on with the present value, or begin another if that one is no longer of interest."""
        started = time.perf_counter()
        if self.programme is None or not self._is_current():
            self._begin()
        programme = self.programme
        if programme is not None:
            seconds = max(seconds, self._least_turn)
            verdict, self._least_turn = advance(self.state, programme, seconds, self.memory, self.value)
            if verdict != Verdict.UNDECIDED:
                self.programme = None
                self._take_in(programme, verdict)
        self.spent += time.perf_counter() - started

    def _is_current(self) -> bool:
        """Return whether the present value is still worth deciding."""
        return self.state.facts.is_open(self.value) and (self.value == self.aim() or self.halves)

    def _begin(self) -> None:
        """Pose the next value, unless the windows rule it out at once."""
        state = self.state
        self.value = self.aim()
        self.programme = None
        self._spent_before = self.spent
        self._least_turn = 0.0
        if not state.facts.is_open(self.value):  # another thread has just decided it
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
        self.programme = GeneralProgramme(replace(question, end=self.end))

    def _take_in(self, programme: GeneralProgramme, verdict: Verdict) -> None:
        """Act on a programme's final verdict."""
        state = self.state
        self.halves = False
        if verdict == Verdict.OUT_OF_MEMORY:
            self.given_up = self.aim()
        elif verdict == Verdict.IMPOSSIBLE:
            state.raise_bound(self.value, state.goal.exhausted(state.proof_limits(self.value)))
        elif not (stations := programme.stations()):  # it ran out of patience with the order of some station
            self.patience *= GENERAL.patience_growth
        else:
            self.halves = state.submit(stations)
            if state.facts.upper_bound > self.value:  # it has that value only with the excess for rounded times
                state.drop_excess()
