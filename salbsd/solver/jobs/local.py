"""The runs of the local search: how long, how hot, and how much of the time they get."""

import threading
import time
from functools import cached_property

from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.model.parameters import MAX_THREADS
from salbsd.problem.terms import Stations
from salbsd.search.local._local import Neighbourhood
from salbsd.search.local.parameters import AFRESH, REHEAT
from salbsd.search.local.squeezing import Squeeze, neighbourhood
from salbsd.solver.parameters import LOCAL
from salbsd.solver.state import SearchState


@Support("the local search's job", GENERAL_SEARCH)
class LocalJob:
    """Each run starts from the incumbent, whoever found it. Its memory is linear in the tasks."""

    most_threads = MAX_THREADS

    def __init__(
        self, state: SearchState, seed: int, share: float = 1.0, n_threads: int = 1, alone: bool = False
    ) -> None:
        self.state, self.seed, self.scale, self.n_threads = state, seed, share, n_threads
        self.alone, self.n_runs = alone, 0
        self.credit = 1.0
        self._own: Stations | None = None  # the last incumbent that it found
        self._paused: list[Squeeze] = []
        self._effort = self._seconds = 0.0  # so far
        self._lock = threading.Lock()

    @cached_property
    def moves(self) -> Neighbourhood:
        return neighbourhood(self.state.problem)

    def share(self) -> float:
        """Its claim grows with the tasks to a station and with their setups, and follows its success."""
        problem, facts = self.state.problem, self.state.facts
        if facts.incumbent is None or self.alone:
            return float(facts.incumbent is not None)
        if self.state.elapsed < LOCAL.start or self.state.goal.free == "n_doubled":
            return 0.0
        limits = self.state.goal.limits(facts.upper_bound)
        n_stations = max(1, limits.workers(problem.most_workers))
        lost = max(0.0, 1 - problem.work / (limits.cycle * n_stations)) if problem.line.has_setups else 0
        suits = (problem.n_tasks / n_stations / LOCAL.even_size) ** 2 * min(1, lost / LOCAL.full_loss) ** 2
        return self.scale * min(max(suits * self.credit, LOCAL.least_share), LOCAL.most_share)

    def take_turn(self, seconds: float) -> None:
        with self._lock:
            run = self._paused.pop() if self._paused else self.plan(self._affordable())
        if not self.aim(run):
            self.credit /= 2
            return
        started, before = time.perf_counter(), run.spent
        with self.state.clock(seconds) as clock:
            stations = run.run(clock)
        with self._lock:
            self._effort += run.spent - before
            self._seconds += time.perf_counter() - started
            self.submit(stations)
            if run.phases:
                self._paused.append(run)
            else:
                leads = self.state.facts.incumbent is self._own
                self.credit = min(
                    max(self.credit * LOCAL.credit_step ** (1 if leads else -1), 1 / LOCAL.most_credit),
                    LOCAL.most_credit,
                )

    def plan(self, most_effort: float) -> Squeeze:
        """The next run. They grow longer, and every other one stays near the incumbent."""
        n_tasks, number = self.state.problem.n_tasks, self.n_runs
        self.n_runs += 1
        effort = min(LOCAL.first_effort * LOCAL.growth ** min(number // 2, 20), LOCAL.most_effort * n_tasks) * n_tasks
        phases, part = (REHEAT, LOCAL.reheat_share) if number % 2 else (AFRESH, 1)
        if effort * LOCAL.growth > most_effort and not number % 2:  # no longer run would fit after it
            effort = min(most_effort, LOCAL.most_effort * n_tasks**2)
        return Squeeze(
            self.state.problem, self.moves, phases, max(1000, int(min(part * effort, most_effort))), self.seed + number
        )

    def aim(self, run: Squeeze) -> bool:
        """Start a run from the incumbent, or anew if the stations and workers that it tries for have been reached."""
        facts, goal = self.state.facts, self.state.goal
        limits = goal.limits(self.state.target)._replace(cycle=goal.limits(facts.lower_bound).cycle)
        usage = None if facts.incumbent is None else goal.usage(facts.incumbent)
        if facts.incumbent is None or usage is None or limits.workers(self.state.problem.most_workers) < 1:
            return False
        if run.limits[1:] == limits[1:] and not run.annealing.is_met:
            return True
        return run.start(facts.incumbent, usage.workers, limits)

    def submit(self, stations: Stations) -> None:
        if stations and self.state.submit(stations):
            self._own = self.state.facts.incumbent

    def _affordable(self) -> float:
        """The effort that it can expect to have time for."""
        pace = self._effort / self._seconds if self._effort else LOCAL.first_pace
        share = self.share() or 1
        return (
            LOCAL.last_run_share
            * pace
            * self.state.left
            * min(1.0, self.n_threads * share / (share + (0 if self.alone else LOCAL.others)))
        )
