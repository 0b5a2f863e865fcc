"""The passes of the beam search: how wide, and at which value."""

import threading
import time
from abc import ABC, abstractmethod
from typing import Protocol

from salbsd.bounds.counting import strongest_weighting
from salbsd.bounds.windows import find_windows
from salbsd.model.features import RESTRICTIONS, Support
from salbsd.model.parameters import MAX_THREADS
from salbsd.problem.prepared import MOST_SQUARED
from salbsd.problem.terms import Stations
from salbsd.search.beam._beam import Beam
from salbsd.search.beam.parameters import BeamParameters
from salbsd.search.beam.sampler import ParameterSampler
from salbsd.solver.parameters import BEAM, PREPARATION
from salbsd.solver.state import SearchState

PACE_DECAY = 0.8  # a pass that fails early is quick, so the estimate of the pace falls by no more than this at a time
NARROWING = 0.7  # of the width, after a pass has run out of memory


class Aim(Protocol):
    """What chooses the value that each pass tries to reach."""

    def next_value(self, number: int) -> int:
        """Return the value for the pass of this number."""

    def long_shot(self, number: int) -> bool:
        """Return whether this pass aims at the bound instead. Its failure teaches nothing."""

    def learn(self, improved: bool) -> float:
        """Take in a pass's outcome, and return the factor by which the next one is wider."""


class OneFewer:
    """The aim for a count, such as the stations: one fewer than the incumbent has."""

    def __init__(self, state: SearchState) -> None:
        self.state = state

    def next_value(self, number: int) -> int:
        """Return the value for the pass of this number."""
        state, facts = self.state, self.state.facts
        # With tied tasks, a pass can start from the back only if it knows the number of stations. So until there is a
        # balance, three passes in four guess one near the bound.
        if facts.incumbent is None and state.problem.has_allowed_stations and number % 4:
            return min(state.target, facts.lower_bound + number % 4 - 1)
        return state.target

    def long_shot(self, number: int) -> bool:
        """Return False: a count is never far from its bound."""
        return False

    def learn(self, improved: bool) -> float:
        """Return the factor by which the next pass is wider."""
        return 1 if improved else BEAM.growth


class Strides:
    """The aim for a cycle time: a stride below the best, which doubles after a success and shrinks after a failure."""

    def __init__(self, state: SearchState) -> None:
        facts = state.facts
        self.state = state
        self.stride = min(facts.upper_bound - facts.lower_bound, facts.lower_bound) / 2

    def next_value(self, number: int) -> int:
        """Return the value for the pass of this number."""
        facts, target = self.state.facts, self.state.target
        if facts.incumbent is None:  # any cycle time will do, but a pass at a long one is slow and poor
            return target if number % 2 else min(target, 3 * facts.lower_bound // 2)
        return max(facts.lower_bound, min(target, facts.upper_bound - int(self.stride)))

    def long_shot(self, number: int) -> bool:
        """Return whether this pass aims at the bound instead."""
        return (number + 1) % BEAM.long_shot_every == 0

    def learn(self, improved: bool) -> float:
        """Adapt the stride, and return the factor by which the next pass is wider."""
        facts, step = self.state.facts, self.state.goal.step
        if facts.incumbent is None:
            return 1 if improved else BEAM.cycle_growth
        growth = 1.0
        if improved:
            stride = 2 * self.stride
        elif self.stride > max(step, BEAM.long_stride * facts.upper_bound):  # the stride is to blame, not the width
            stride = self.stride / 2
        else:
            stride, growth = BEAM.stride_decay * self.stride, BEAM.cycle_growth
        self.stride = max(step / 2, min(stride, (facts.upper_bound - facts.lower_bound) / 2))
        return growth


class Passes(ABC):
    """The job that runs passes of a beam search, ever wider, with `memory` bytes for each thread.

    A subclass supplies the beam. A pass cannot be paused, so each turn is one whole pass.
    """

    most_threads = MAX_THREADS

    def __init__(
        self, state: SearchState, aim: Aim, seed: int, memory: int, share: float, bytes_per_width: int
    ) -> None:
        problem = state.problem
        self.state, self.aim, self.memory, self._share = state, aim, memory, share
        self.sampler = ParameterSampler(problem, seed)
        if problem.n_tasks <= MOST_SQUARED and PREPARATION.affords(problem.n_tasks, 2, state.left):
            with state.clock(PREPARATION.share * state.left) as clock:
                self.sampler.study_tasks(clock)
        self.width = float(BEAM.first_width)
        self.widest = max(1, memory // bytes_per_width)
        self._pace = 0.0  # seconds for each unit of width
        self._lock = threading.Lock()

    def share(self) -> float:
        """Return its claim on the time, which never changes. The other jobs measure theirs against it."""
        return self._share

    def take_turn(self, seconds: float) -> None:
        """Run one pass, however long it takes."""
        state, number = self.state, self.state.count_pass()
        with self._lock:
            width = min(self.width, self.widest)
            if self._pace:  # a pass that runs out of time finds nothing
                width = min(width, BEAM.last_pass_share * state.left / self._pace)
            long_shot = self.aim.long_shot(number)
            value = state.facts.lower_bound if long_shot else self.aim.next_value(number)
        if not state.facts.is_open(value):  # another thread has just decided it
            return
        parameters = self.parameters(number, value, max(1, int(width)))
        started = time.perf_counter()
        stations = None if parameters is None else self.run(parameters, value)
        with self._lock:
            if parameters is not None:
                pace = (time.perf_counter() - started) / parameters.width
                self._pace = max(pace, PACE_DECAY * self._pace)
            if stations is not None or not long_shot:
                self.learn(stations)

    @abstractmethod
    def parameters(self, number: int, value: int, width: int) -> BeamParameters | None:
        """Draw the parameters of a pass at this value, or return None if it must fail."""

    @abstractmethod
    def _pass(self, parameters: BeamParameters, value: int | None) -> Stations | None:
        """Run the beam, and return its balance if it finds one. It raises MemoryError beyond the job's memory."""

    def run(self, parameters: BeamParameters, value: int | None) -> Stations | None:
        """Run one pass, and return its balance if any. It is cut short once `value` is reached or ruled out."""
        try:
            return self._pass(parameters, value)
        except MemoryError:
            self.widest = max(1, min(self.widest, int(NARROWING * parameters.width)))
            return None

    def learn(self, stations: Stations | None) -> None:
        """Submit what a pass found, and adapt the next ones."""
        improved = stations is not None and self.state.submit(stations)
        self.width = min(self.width * self.aim.learn(improved), self.widest)


@Support("the beam search", RESTRICTIONS)
class BeamJob(Passes):
    """The passes of the beam search on a plain line."""

    def __init__(self, state: SearchState, aim: Aim, seed: int, memory: int, share: float = 1.0) -> None:
        super().__init__(state, aim, seed, memory, share, Beam(state.problem.line, memory).bytes_per_width())
        self._beams = threading.local()  # each thread keeps its beam, and so its buffers, from pass to pass

    def parameters(self, number: int, value: int, width: int) -> BeamParameters | None:
        """Draw the parameters of a pass at this value, or return None if the windows show that it must fail."""
        state, problem = self.state, self.state.problem
        limits, windows = state.goal.limits(value), None
        if problem.has_allowed_stations:
            with state.clock() as clock:
                windows = find_windows(problem, [strongest_weighting(problem, limits.cycle)], limits.n_stations, clock)
            if windows is None:
                return None
        likely = None
        if value == state.target and not state.back_is_known:
            likely = min(limits.n_stations, state.facts.lower_bound + 1)
        return self.sampler.draw(number, limits, width, windows, state.facts.duals, likely)

    def _pass(self, parameters: BeamParameters, value: int | None) -> Stations | None:
        beam = vars(self._beams).pop("beam", None) or Beam(self.state.problem.line, self.memory)
        with self.state.clock(value=value) as clock:
            stations = beam.run(parameters, clock)
        self._beams.beam = beam  # one that ran out of memory is not kept
        return stations
