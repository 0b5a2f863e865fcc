"""The runs of the local search: how long, how hot, and how much of the time they get."""

import threading
import time
from functools import cached_property

from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.model.parameters import MAX_THREADS
from salbsd.problem.terms import Stations
from salbsd.search.local._local import Neighbourhood
from salbsd.search.local.parameters import AFRESH, REHEAT
from salbsd.search.local.shortening import ShorteningRun, neighbourhood
from salbsd.solver.parameters import LOCAL
from salbsd.solver.state import SearchState

LEAST_EFFORT = 1000  # of a run, even if the time is up


@Support("the local search's job", GENERAL_SEARCH)
class LocalJob:
    """The job that plans the runs of the local search. Each starts from the incumbent, whoever found that.

    Its memory is linear in the tasks.

    Parameters
    ----------
    share
        Scales its claim on the time.
    alone
        Whether it is the only job, and so has all the time.
    """

    most_threads = MAX_THREADS

    def __init__(
        self, state: SearchState, seed: int, share: float = 1.0, n_threads: int = 1, alone: bool = False
    ) -> None:
        self.state, self.seed, self.scale, self.n_threads, self.alone = state, seed, share, n_threads, alone
        self.n_runs = 0
        self.credit = 1.0  # a factor on its claim, which follows its success
        self._own: Stations | None = None  # the last incumbent that it found
        self._paused: list[ShorteningRun] = []
        self._effort = 0.0  # so far
        self._seconds = 0.0  # so far
        self._lock = threading.Lock()

    @cached_property
    def moves(self) -> Neighbourhood:
        """The compiled moves on this line, which all runs share."""
        return neighbourhood(self.state.problem)

    def share(self) -> float:
        """Return its claim on the time, which grows with the tasks to a station and with their setups."""
        state, problem = self.state, self.state.problem
        facts = state.facts
        if facts.incumbent is None:
            return 0.0
        if self.alone:
            return 1.0
        if state.elapsed < LOCAL.start or state.goal.free == "n_doubled":
            return 0.0
        limits = state.goal.limits(facts.upper_bound)
        n_workers = max(1, limits.workers(problem.most_workers))
        lost = 0.0  # the share of the line's time that is not work
        if problem.line.has_setups:
            lost = max(0.0, 1 - problem.work / (limits.cycle * n_workers))
        by_size = (problem.n_tasks / n_workers / LOCAL.even_size) ** 2
        by_setups = min(1, lost / LOCAL.full_loss) ** 2
        return self.scale * min(max(by_size * by_setups * self.credit, LOCAL.least_share), LOCAL.most_share)

    def take_turn(self, seconds: float) -> None:
        """Go on with a paused run, or begin the next."""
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
                self._adapt_credit()

    def plan(self, most_effort: float) -> ShorteningRun:
        """Return the next run. They come in pairs of growing length: a hot one, and one that stays near its start."""
        n_tasks, number = self.state.problem.n_tasks, self.n_runs
        self.n_runs += 1
        for_each_task = LOCAL.first_effort * LOCAL.growth ** min(number // 2, 20)
        effort = min(for_each_task, LOCAL.most_effort * n_tasks) * n_tasks
        if number % 2:
            phases, effort = REHEAT, LOCAL.reheat_share * effort
        else:
            phases = AFRESH
            if effort * LOCAL.growth > most_effort:  # no longer run would fit after it, so it takes all there is
                effort = LOCAL.most_effort * n_tasks**2
        effort = max(LEAST_EFFORT, min(effort, most_effort))
        return ShorteningRun(self.state.problem, self.moves, phases, int(effort), self.seed + number)

    def aim(self, run: ShorteningRun) -> bool:
        """Point a run at the next improvement, and return whether it can go on.

        It starts anew from the incumbent, unless it is still trying for the right stations and workers. It may stop at
        the cycle time of the bound, which is the given one if there is one.
        """
        facts, goal = self.state.facts, self.state.goal
        if facts.incumbent is None:
            return False
        limits = goal.limits(self.state.target)._replace(cycle=goal.limits(facts.lower_bound).cycle)
        usage = goal.usage(facts.incumbent)
        if usage is None or limits.workers(self.state.problem.most_workers) < 1:
            return False
        if run.limits._replace(cycle=limits.cycle) == limits and not run.annealing.is_met:
            return True
        with self.state.clock() as clock:
            return run.start(facts.incumbent, usage.workers, limits, clock)

    def submit(self, stations: Stations) -> None:
        """Submit a run's best balance, if it has one."""
        if stations and self.state.submit(stations):
            self._own = self.state.facts.incumbent

    def _adapt_credit(self) -> None:
        """After a whole run, raise the claim if the incumbent is this job's own, and otherwise lower it."""
        if self.state.facts.incumbent is self._own:
            credit = self.credit * LOCAL.credit_step
        else:
            credit = self.credit / LOCAL.credit_step
        self.credit = min(max(credit, 1 / LOCAL.most_credit), LOCAL.most_credit)

    def _affordable(self) -> float:
        """Return the effort that one run can expect to have time for."""
        pace = self._effort / self._seconds if self._effort else LOCAL.first_pace
        share = self.share() or 1
        others = 0 if self.alone else LOCAL.others
        part_of_a_thread = min(1.0, self.n_threads * share / (share + others))
        return LOCAL.last_run_share * pace * self.state.left * part_of_a_thread
