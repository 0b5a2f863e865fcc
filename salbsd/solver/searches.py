"""The beam search alone, and the local search alone, as estimators."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Self

from salbsd.estimator import Estimator, pose
from salbsd.model import InputError, Instance, SalbsdError, Solution, Status
from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.model.parameters import RandomState, check_integer
from salbsd.model.result import Callback
from salbsd.problem.general import prepare
from salbsd.problem.terms import Stations
from salbsd.search.beam.parameters import BeamParameters
from salbsd.search.local.shortening import ShorteningRun
from salbsd.solver import driver, portfolio
from salbsd.solver.goals import GOALS
from salbsd.solver.jobs.local import LocalJob
from salbsd.solver.schedule import share_out
from salbsd.solver.settings import Settings
from salbsd.solver.state import SearchState

SETTINGS = ("time_limit", "n_jobs", "random_state", "smooth", "memory_limit", "verbose")
PASSES_A_ROUND = 4  # of the beam
RUNS_A_ROUND = 2  # of the local search
PLACEMENTS_A_ROUND = 4  # runs of the search for a first balance, for each round of the local search
FIRST_WIDTH = 64  # the most that the beam tries, where the local search needs a first balance


class _OneSearch(Estimator):
    """An estimator that runs one search in the driver. A subclass is a dataclass of its parameters."""

    def _search(self, settings: Settings) -> driver.Search:
        """Check the parameters that limit the work, and return the search."""
        raise NotImplementedError

    def fit(
        self, instance: Instance, *, callback: Callback | None = None, initial_solution: Solution | None = None
    ) -> Self:
        """Balance the line.

        Parameters
        ----------
        instance
            The line.
        callback, initial_solution
            As for `salbsd.solve`.

        Returns
        -------
        self
            With the balance in `solution_`, and the whole result in `result_`.

        Raises
        ------
        SalbsdError
            If the search ends without a balance. `result_` then says why.
        """
        started, given = time.perf_counter(), self.get_params()
        self._begin(instance)
        settings = Settings.check(**{name: given[name] for name in SETTINGS})
        search = self._search(settings)
        line, objective = pose(instance, given["n_stations"], None, given["n_workers"])
        goal = GOALS[objective](prepare(line))
        result = driver.run(search, goal, settings, started, initial_solution, callback)
        self._keep(result)
        if result.solution is None:
            if result.interrupted:
                raise KeyboardInterrupt
            error = InputError if result.status is Status.INFEASIBLE else SalbsdError
            raise error(f"{type(self).__name__} found no balance. {result.reason}")
        return self


@dataclass(eq=False, repr=False)
class BeamSearch(_OneSearch):
    """A beam search, which fills station after station in passes of growing width. It knows only the counting bounds.

    `salbsd.solve` runs the same search beside the proofs, and is the better choice for balancing a line.

    Parameters
    ----------
    time_limit
        Seconds; None for no limit, which needs `max_width`.
    max_width
        The partial loads that the widest pass keeps. With it and no time limit, a seed always gives the same
        balance, whatever `n_jobs`.
    n_stations, n_workers
        Seek the shortest cycle time with at most so many stations or workers.
    n_jobs, random_state, smooth, memory_limit, verbose
        As for `salbsd.solve`.
    """

    support = Support("BeamSearch", GENERAL_SEARCH)

    time_limit: float | None = 10
    max_width: int | None = None
    n_jobs: int | None = None
    random_state: RandomState = None
    n_stations: int | None = None
    smooth: bool = True
    memory_limit: int = 1024
    verbose: bool = False
    n_workers: int | None = None

    def _search(self, settings: Settings) -> driver.Search:
        if self.max_width is not None:
            return partial(_in_rounds, max_width=check_integer("max_width", self.max_width))
        if settings.seconds == math.inf:
            raise InputError("BeamSearch needs a time_limit or a max_width")
        return _until_time


@dataclass(eq=False, repr=False)
class LocalSearch(_OneSearch):
    """A local search, which takes a few tasks out and puts them back under simulated annealing.

    It suits lines with many tasks to a station, and knows only the counting bounds. `salbsd.solve` runs it beside the
    beam and the proofs.

    Parameters
    ----------
    time_limit
        Seconds; None for no limit, which needs `max_iter`.
    max_iter
        The rounds of runs; the later ones are longer. With it and no time limit, a seed always gives the same balance,
        whatever `n_jobs`.
    n_stations, n_workers
        Seek the shortest cycle time with at most so many stations or workers.
    n_jobs, random_state, smooth, memory_limit, verbose
        As for `salbsd.solve`.
    """

    support = Support("LocalSearch", GENERAL_SEARCH)

    time_limit: float | None = 10
    max_iter: int | None = None
    n_jobs: int | None = None
    random_state: RandomState = None
    n_stations: int | None = None
    smooth: bool = True
    memory_limit: int = 1024
    verbose: bool = False
    n_workers: int | None = None

    def _search(self, settings: Settings) -> driver.Search:
        if self.max_iter is not None:
            return partial(_anneal, max_iter=check_integer("max_iter", self.max_iter))
        if settings.seconds == math.inf:
            raise InputError("LocalSearch needs a time_limit or a max_iter")
        return partial(_anneal, max_iter=None)


def _until_time(state: SearchState, settings: Settings, pool: ThreadPoolExecutor) -> None:
    """Run passes of the beam on all threads, until the search ends."""
    beam = portfolio.beam(state, settings.seed, settings.memory // settings.n_threads)
    share_out(state, [beam], settings.n_threads, pool)


def _in_rounds(
    state: SearchState, settings: Settings, pool: ThreadPoolExecutor, max_width: int, first_only: bool = False
) -> None:
    """Run passes of the beam up to `max_width`, or with `first_only` until there is a balance.

    Each round plans a few passes, runs them side by side, and takes their results in order. So the number of threads
    changes nothing.
    """
    beam = portfolio.beam(state, settings.seed, settings.memory // PASSES_A_ROUND)

    def run(parameters: BeamParameters | None) -> Stations | None:
        return None if parameters is None else beam.run(parameters, None)

    while state.running and not (first_only and state.facts.incumbent):
        numbers = [state.count_pass() for _ in range(PASSES_A_ROUND)]
        width = min(int(beam.width), beam.widest, max_width)
        value = state.target if state.facts.incumbent is None else beam.aim.next_value(numbers[0])
        is_last = width == min(beam.widest, max_width) and value >= state.target
        passes = [beam.parameters(number, value, width) for number in numbers]
        for stations in list(pool.map(run, passes)):
            beam.learn(stations)
        if is_last and state.facts.upper_bound > value:
            break


def _anneal(state: SearchState, settings: Settings, pool: ThreadPoolExecutor, max_iter: int | None) -> None:
    """Find a first balance if there is none, and improve it by the local search."""
    if state.goal.free == "n_doubled":  # the local search never splits a station, so the beam breaks these ties
        _in_rounds(state, settings, pool, FIRST_WIDTH)
        return
    if state.facts.incumbent is None:
        _in_rounds(state, settings, pool, FIRST_WIDTH, first_only=True)
    if state.facts.incumbent is None:
        _find_a_start(state, settings, pool, max_iter)
    if state.facts.incumbent is None:
        return
    _improve(state, settings, pool, max_iter)


def _find_a_start(state: SearchState, settings: Settings, pool: ThreadPoolExecutor, max_iter: int | None) -> None:
    """Find a balance at any cycle time, and shorten that to the given one, if the line has one."""
    search = portfolio.longer_cycle_search(state) or state
    for job in portfolio.placing(search, settings):
        most_runs = math.inf if max_iter is None else PLACEMENTS_A_ROUND * max_iter
        while search.running and job.share() and job.n_runs < most_runs:
            job.take_turn(math.inf)
    if search is not state and search.facts.incumbent is not None:
        _improve(search, settings, pool, max_iter)
        state.submit(search.facts.incumbent)


def _improve(state: SearchState, settings: Settings, pool: ThreadPoolExecutor, max_iter: int | None) -> None:
    """Run the local search from the incumbent, for `max_iter` rounds or else until the search ends.

    As in `_in_rounds`, a round takes the results of its runs in order, so that the threads change nothing.
    """
    local = LocalJob(state, settings.seed, n_threads=settings.n_threads, alone=True)
    if max_iter is None:
        share_out(state, [local], settings.n_threads, pool)
        return

    def finish(run: ShorteningRun) -> Stations:
        with state.clock() as clock:
            return run.run(clock)

    for _ in range(max_iter):
        runs = [local.plan(math.inf) for _ in range(RUNS_A_ROUND)]
        while state.running:
            runs = [run for run in runs if run.phases and local.aim(run)]  # one that met its limits goes on to the next
            if not runs:
                break
            for stations in list(pool.map(finish, runs)):
                local.submit(stations)
        if not state.running:
            break
