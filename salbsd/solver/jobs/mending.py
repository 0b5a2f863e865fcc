"""The jobs of rebalancing: a local search from today's balance, and the dynamic programme."""

import itertools
import threading
from functools import cached_property
from random import Random

from salbsd.exact._general import GeneralProgramme
from salbsd.exact._programme import Verdict
from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.model.parameters import MAX_THREADS
from salbsd.problem.general import GeneralProblem
from salbsd.problem.terms import Stations
from salbsd.search.local._local import Neighbourhood
from salbsd.search.local.mending import MendingRun
from salbsd.search.local.shortening import neighbourhood
from salbsd.solver.jobs.general import GeneralExactJob
from salbsd.solver.move_goals import FewestMoves
from salbsd.solver.parameters import MENDING
from salbsd.solver.state import SearchState

Staffed = tuple[Stations, list[int]]  # a balance, and each station's workers


@Support("the local search for few moves", GENERAL_SEARCH)
class MendingJob:
    """The local search of rebalancing: runs of growing length, in turn from today's balance and from the incumbent.

    Until a run from today's balance has succeeded, the runs are cautious, and each is given a second chance.
    """

    most_threads = MAX_THREADS

    def __init__(self, state: SearchState, seed: int) -> None:
        assert isinstance(state.problem, GeneralProblem)
        self.state = state
        self.problem = state.problem
        self.seed = seed
        self._numbers = itertools.count()
        self._paused: list[MendingRun] = []
        self._has_mended = False
        self._lock = threading.Lock()

    @cached_property
    def moves(self) -> Neighbourhood:
        """The moves that all runs share. They are prepared in the first turn."""
        return neighbourhood(self.problem, ranked=self.problem.n_tasks <= MENDING.most_ranked)

    def share(self) -> float:
        """Return the job's claim on the time."""
        return MENDING.local_share

    def take_turn(self, seconds: float) -> None:
        """Go on with a paused run or begin another, and submit its best balance."""
        with self._lock:
            run = self._paused.pop() if self._paused else None
        if run is None:
            run = self._begin_run(next(self._numbers))
        if run is None:
            return
        with self.state.clock(seconds) as clock:
            stations = run.run(clock)
        if stations and self.state.submit(stations) and run.is_from_today:
            self._has_mended = True
        if run.is_over and run.is_from_today and not self._has_mended:
            run.prolong()
        if not run.is_over:
            with self._lock:
                self._paused.append(run)

    def _begin_run(self, number: int) -> MendingRun | None:
        """Begin the run of this number, or return None if some task finds no place in its first balance."""
        state, facts = self.state, self.state.facts
        rng = Random(self.seed + number)
        boldness = rng.random()

        balance = None
        if number % 2 == 1 and facts.incumbent is not None:
            usage = state.goal.usage(facts.incumbent)
            balance = None if usage is None else (facts.incumbent, usage.workers)
        run, balance = self._new_run(self._effort(number), rng, boldness if self._has_mended else 0, balance)
        shortens_cycle = not isinstance(state.goal, FewestMoves)
        with state.clock() as clock:
            has_begun = run.start(balance, state.goal.limits(state.target), shortens_cycle, facts.lower_bound, clock)
        return run if has_begun else None

    def _new_run(
        self, effort: int, rng: Random, boldness: float, balance: Staffed | None
    ) -> tuple[MendingRun, Staffed | None]:
        """Make a run, and the balance that it is to begin from in place of this one. None stands for today's."""
        return MendingRun(self.problem, self.moves, effort, rng, boldness), balance

    def _effort(self, number: int) -> int:
        """Let the effort grow after each pair of runs, as far as the time left allows."""
        growths = min(number // 2, MENDING.most_growths)
        for_each_task = min(MENDING.first_effort * MENDING.growth**growths, MENDING.most_effort)
        affordable = MENDING.pace * self.state.left + MENDING.least_effort
        return int(min(for_each_task * self.problem.n_tasks, affordable))


class MovesExactJob(GeneralExactJob):
    """The dynamic programme of rebalancing.

    For the fewest moves it allows about one move more than the bound each time, and finds the cheapest balance within
    that. For the shortest cycle time it works as on any other line.
    """

    def __init__(self, state: SearchState, memory: int) -> None:
        super().__init__(state, memory, from_below=False)

    def share(self) -> float:
        """Return the job's claim on the time."""
        return MENDING.exact_share * super().share()

    def aim(self) -> int:
        """Choose the value to decide next: for the fewest moves, just under one mean move above the bound."""
        state, goal = self.state, self.state.goal
        if not isinstance(goal, FewestMoves):
            return super().aim()
        stride = int(goal.today.mean_cost - 1) // goal.step * goal.step
        return min(state.target, state.facts.lower_bound + max(0, stride))

    def _take_in(self, programme: GeneralProgramme, verdict: Verdict) -> None:
        """Also raise the bound after a balance is found, since the programme has then ruled out all cheaper ones."""
        state = self.state
        if verdict == Verdict.FOUND and isinstance(state.goal, FewestMoves):
            too_few = programme.least_moves - 1
            state.raise_bound(too_few, state.goal.exhausted(state.proof_limits(too_few)))
        super()._take_in(programme, verdict)
