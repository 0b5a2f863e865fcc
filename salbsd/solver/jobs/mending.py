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
from salbsd.search.local._local import Neighbourhood
from salbsd.search.local.mending import Mend
from salbsd.search.local.squeezing import neighbourhood
from salbsd.solver.jobs.general import GeneralExactJob
from salbsd.solver.parameters import MENDING
from salbsd.solver.state import SearchState


@Support("the local search for few moves", GENERAL_SEARCH)
class MendingJob:
    """Runs of growing length, in turn from today's balance and from the incumbent.

    Until one from today's balance has succeeded, they are cautious, and each is given a second chance.
    """

    most_threads = MAX_THREADS

    def __init__(self, state: SearchState, seed: int) -> None:
        assert isinstance(state.problem, GeneralProblem)
        self.state, self.problem, self.seed = state, state.problem, seed
        self._numbers = itertools.count()
        self._paused: list[Mend] = []
        self._has_mended = False
        self._lock = threading.Lock()

    @cached_property
    def moves(self) -> Neighbourhood:
        return neighbourhood(self.problem, ranked=self.problem.n_tasks <= MENDING.most_ranked)

    def share(self) -> float:
        return MENDING.local_share

    def take_turn(self, seconds: float) -> None:
        with self._lock:
            run = self._paused.pop() if self._paused else None
        if (run := run or self._plan(next(self._numbers))) is None:
            return
        with self.state.clock(seconds) as clock:
            if stations := run.run(clock):
                self._has_mended |= self.state.submit(stations) and run.is_from_today
        if run.is_over and not self._has_mended and run.is_from_today:
            run.prolong()
        if not run.is_over:
            with self._lock:
                self._paused.append(run)

    def _plan(self, number: int) -> Mend | None:
        state, facts, n_tasks = self.state, self.state.facts, self.problem.n_tasks
        effort = min(MENDING.first_effort * MENDING.growth ** min(number // 2, 40), MENDING.most_effort) * n_tasks
        effort = min(effort, MENDING.pace * state.left + 1000)
        rng = Random(self.seed + number)
        run = Mend(self.problem, self.moves, int(effort), rng, rng.random() * self._has_mended)
        usage = None if facts.incumbent is None or not number % 2 else state.goal.usage(facts.incumbent)
        limits, hastens = state.goal.limits(state.target), state.goal.free == "cycle"
        start = None if usage is None or facts.incumbent is None else (facts.incumbent, usage.workers)
        return run if run.start(start, limits, hastens, facts.lower_bound) else None


class MovesExactJob(GeneralExactJob):
    """For the fewest moves it allows one move more each time, and finds the best balance within that."""

    def __init__(self, state: SearchState, memory: int) -> None:
        super().__init__(state, memory, from_below=False)

    def share(self) -> float:
        return MENDING.exact_share * super().share()

    def aim(self) -> int:
        state, today = self.state, self.problem.today
        if state.goal.free != "moves" or today is None:
            return super().aim()
        stride = int(today.mean_cost - 1) // state.goal.step * state.goal.step
        return min(state.target, state.facts.lower_bound + max(0, stride))

    def _take_in(self, programme: GeneralProgramme, verdict: Verdict) -> None:
        if verdict == Verdict.FOUND and self.state.goal.free == "moves":
            too_few = programme.least_moves - 1
            self.state.raise_bound(too_few, self.state.goal.exhausted(self.state.proof_limits(too_few)))
        super()._take_in(programme, verdict)
