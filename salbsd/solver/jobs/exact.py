"""The jobs that run the dynamic programme: from the front, from the back, and from both ends."""

import threading
import time
from dataclasses import dataclass, replace
from itertools import zip_longest

from salbsd.bounds.counting import weightings
from salbsd.exact._programme import DynamicProgramme, Verdict
from salbsd.exact.feasibility import pose_feasibility
from salbsd.model.features import RESTRICTIONS, Support
from salbsd.problem.prepared import MOST_SQUARED
from salbsd.problem.terms import End, Limits
from salbsd.solver import reasons
from salbsd.solver.goals import Proof
from salbsd.solver.parameters import EXACT
from salbsd.solver.state import SearchState

SLICES = 4  # of a turn; each may go to another end


@dataclass(eq=False)
class Runner:
    """One programme for one value, and what it looked like when it last paused."""

    programme: DynamicProgramme
    end: End
    value: int
    limits: Limits
    seconds: float = 1e-4
    filled: int = 0  # stations
    width: int = 0  # the sets of tasks in its layer
    bytes: int = 0
    busy: bool = False

    @property
    def cost(self) -> float:
        """How little it deserves the next slice of time.

        The end with the narrower layers goes on, so that the two meet where the line is widest. The seconds so far
        count too, so that no end is starved.
        """
        seconds = self.seconds * EXACT.both_ends_cost if self.end is End.NARROWER else self.seconds
        return (self.width + 100) * seconds**0.5


class Lessons:
    """What the programmes from each end have shown: the most work that so many stations at that end can do.

    A shorter cycle time only takes loads away, so a lesson holds there too. The programme from the other end prunes
    with it.
    """

    def __init__(self) -> None:
        self._found: dict[tuple[End, Limits], list[int]] = {}

    def record(self, runner: Runner) -> None:
        """Keep what a programme from the front or the back has shown so far."""
        if runner.end is not End.NARROWER:
            self._found[runner.end, runner.limits] = runner.programme.most_work

    def far_end(self, runner: Runner) -> list[int]:
        """Return, for each number of stations at the runner's far end, the most work that they can do."""
        rows = []
        for (end, limits), row in list(self._found.items()):  # a copy, since another thread may add to it
            holds = limits.n_stations == runner.limits.n_stations and limits.cycle >= runner.limits.cycle
            if holds and {end, runner.end} == {End.FRONT, End.BACK}:
                rows.append(row)
        return [min(column) for column in zip_longest([0], *rows, fillvalue=2**62)]


@Support("the dynamic programme", RESTRICTIONS)
class ExactJob:
    """The job that decides one value at a time within `memory` bytes, by a race between the ends of the line.

    It takes the next improvement, or with `from_below` the bound: that pays where each value costs far less to rule
    out than the next. Two of its programmes can run at once.
    """

    def __init__(
        self, state: SearchState, memory: int, from_below: bool = False, lessons: Lessons | None = None
    ) -> None:
        self.state, self.memory, self.from_below = state, memory, from_below
        self.lessons = lessons or Lessons()
        self.value = -1  # the one that the runners are deciding
        self.weights = state.facts.weights  # the shared weights when they began
        self.weighed = 0.0  # the stations, by the strongest weighting that the runners prune with
        self.runners: list[Runner] = []
        self.spent = 0.0  # seconds
        self._lock = threading.Lock()

    @property
    def most_threads(self) -> int:
        """One for each programme, up to two."""
        return max(1, min(2, len(self.runners)))

    def share(self) -> float:
        """Return its claim on the time, which is high while a programme is likely to end."""
        runners = self.runners
        if self._must_wait() or (self._is_current() and not runners):
            return 0.0
        if self.spent < EXACT.eager_seconds:
            return EXACT.eager_share
        if runners and not any(map(self._may_end, runners)):
            return EXACT.wide_share
        return EXACT.early_share if self.state.elapsed < 1 else EXACT.late_share

    def aim(self) -> int:
        """Return the value to decide next."""
        facts = self.state.facts
        return facts.lower_bound if self.from_below and facts.incumbent is not None else self.state.target

    def take_turn(self, seconds: float) -> None:
        """Give each slice of the turn to the cheapest programme that no other thread is running."""
        for _ in range(SLICES):
            started = time.perf_counter()
            with self._lock:
                if not self._is_current():
                    self._begin()
                idle = [runner for runner in self.runners if not runner.busy]
                if not idle:
                    return
                runner = min(idle, key=lambda each: each.cost)
                runner.busy = True
            verdict = self._advance(runner, seconds / SLICES)
            with self._lock:
                runner.busy = False
                self.spent += time.perf_counter() - started
                self._take_in(runner, verdict)
            if not self.state.running:
                return

    def _may_end(self, runner: Runner) -> bool:
        """Guess whether a programme can end in the time left."""
        tasks_left = self.state.problem.n_tasks * (1 - runner.filled / runner.limits.n_stations)
        return runner.width < EXACT.wide_layer and runner.width * tasks_left * EXACT.seconds_a_set < self.state.left

    def _must_wait(self) -> bool:
        """Return whether the line is too long to pose, or too long for the time so far."""
        n_tasks = self.state.problem.n_tasks
        return n_tasks > MOST_SQUARED or self.state.elapsed < EXACT.wait_a_pair * n_tasks**2

    def _is_current(self) -> bool:
        """Return whether the race should go on: its value is still the aim, and no much better weights have come."""
        facts = self.state.facts
        if self.value != self.aim():
            return False
        if facts.weights is self.weights:
            return True
        cycle, n_stations = self.state.proof_limits(self.value)[:2]
        gain = max((each.stations for each in facts.weightings(cycle)), default=0) - self.weighed
        is_long = sum(runner.seconds for runner in self.runners) > 0.1 * self.state.elapsed
        if is_long:
            return gain <= EXACT.restart_gain * max(0, n_stations - self.weighed)
        return gain <= 0

    def _begin(self) -> None:
        """Begin the race for the next value, unless the windows rule that out at once."""
        state, problem = self.state, self.state.problem
        self.value = self.aim()
        self.weights = state.facts.weights
        self.runners = []
        if not state.facts.is_open(self.value):  # another thread has just decided it
            return
        limits = state.proof_limits(self.value)
        cycle, n_stations = limits[:2]
        pruning = weightings(problem, cycle) + state.facts.weightings(cycle)
        self.weighed = max(weighting.stations for weighting in pruning)
        with state.clock() as clock:
            question = pose_feasibility(problem, pruning, cycle, n_stations, clock)
        if question is None:
            state.raise_bound(self.value, Proof(reasons.by_windows(problem, limits)))
            return
        if self.value == 0:  # the limits know no cycle time below 1; what prunes there prunes here
            question, limits = replace(question, cycle=0), limits._replace(cycle=0)
        ends = list(End) if state.back_is_known else [End.FRONT]
        self.runners = [Runner(DynamicProgramme(problem.line, question, end), end, self.value, limits) for end in ends]

    def _advance(self, runner: Runner, seconds: float) -> Verdict:
        """Run a programme for a slice of time, with the memory that the others leave it."""
        programme, started = runner.programme, time.perf_counter()
        programme.bound_far_end(self.lessons.far_end(runner))
        others = [other for other in self.runners if other is not runner]
        taken = sum(other.bytes for other in others)
        free = max(0, self.memory - taken - runner.bytes)
        if any(other.busy for other in others):  # that one is growing too
            free //= 2
        try:
            with self.state.clock(seconds, runner.value) as clock:
                verdict = programme.run(clock, runner.bytes + free)
        except MemoryError:  # the machine has less than the budget, and the programme cannot go on
            with self._lock:
                self.memory = (taken + programme.bytes) // 2
                self.runners = [other for other in self.runners if other is not runner]
            return Verdict.UNDECIDED
        runner.seconds += time.perf_counter() - started
        runner.filled, runner.width, runner.bytes = programme.stations_filled, programme.width, programme.bytes
        self.lessons.record(runner)
        return verdict

    def _take_in(self, runner: Runner, verdict: Verdict) -> None:
        """Act on a programme's verdict. The first to decide the value ends the race."""
        state = self.state
        if verdict == Verdict.UNDECIDED or runner not in self.runners:
            return
        if verdict == Verdict.OUT_OF_MEMORY:
            widest = max(self.runners, key=lambda each: each.width)
            self.runners = [other for other in self.runners if other is not widest]
            return
        self.runners = []
        if verdict == Verdict.IMPOSSIBLE:
            reason = reasons.by_search(state.problem, state.proof_limits(runner.value))
            state.raise_bound(runner.value, Proof(reason))
            return
        stations = runner.programme.stations()
        if max(map(state.problem.line.load, stations)) <= state.goal.limits(runner.value).cycle:
            state.submit(stations)
        else:  # it fits only with the excess for rounded times, so decide the value again without that
            state.drop_excess()
            self.value = -1


class DestructiveBoundJob(ExactJob):
    """The job that raises the bound on the cycle time, in case the best one cannot be proven.

    It tries to rule out a value some way above the bound, and gives up on one that takes too long. Its stride, which is
    a share of the gap, grows after a success and shrinks after a failure.
    """

    def __init__(self, state: SearchState, memory: int, lessons: Lessons) -> None:
        super().__init__(state, memory, lessons=lessons)
        self.stride, self.patience = EXACT.first_stride, EXACT.first_patience
        self.give_up_at = 0.0  # in the seconds that it has spent

    @property
    def most_threads(self) -> int:
        """One, since the main programme has more use for further threads."""
        return 1

    def share(self) -> float:
        """Return its claim on the time, or 0 while no value lies between the bound and the next improvement."""
        state, facts = self.state, self.state.facts
        resting = facts.incumbent is None or facts.lower_bound >= state.target or self._must_wait()
        return 0.0 if resting or state.elapsed < EXACT.eager_seconds else EXACT.destructive_share

    def aim(self) -> int:
        """Adapt the stride to how the last value went, and return the next."""
        lower, step = self.state.facts.lower_bound, self.state.goal.step
        if self.value >= lower:  # the last value was not ruled out
            self.stride /= 3
            self.patience *= 2
        else:
            self.stride = min(0.5, 1.5 * self.stride)
        self.give_up_at = self.spent + self.patience
        return lower + int(self.stride * (self.state.target - lower)) // step * step

    def _is_current(self) -> bool:
        facts = self.state.facts
        in_time = self.spent < self.give_up_at or self.value == facts.lower_bound
        return bool(self.runners) and in_time and facts.is_open(self.value)
