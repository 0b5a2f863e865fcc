"""The `fit` that GDGA and HybridDEPSO share."""

import time
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from salbsd.estimator import Estimator, conclude, pose
from salbsd.evolution._run import Run
from salbsd.evolution.measures import Measure, measure_of
from salbsd.evolution.multi_start import MultiStart
from salbsd.evolution.starts import check_start, fitted_init, is_better
from salbsd.model import InputError, Instance, Objective, Progress, Solution, Status
from salbsd.model import parameters as checks
from salbsd.model.result import Callback
from salbsd.model.times import Time
from salbsd.operators import evaluate
from salbsd.search.progress import Monitor

MAX_POPULATION = 1_000_000
MAX_CELLS = 250_000_000  # tasks in all populations that exist at once, at up to 4 bytes each
NO_TARGET = -1  # a value that no run reaches
MOST_PADDING = 16  # cells that a sequence takes beyond its tasks
ON_DEMAND = ("population_", "values_")  # fitted attributes whose making must not count against a time limit
MOST_PACED = 2**32  # iterations that a run tells apart when it draws whether to explore


class Evolution(Estimator):
    """The base of the thesis' estimators. A subclass names its compiled run, and stores the parameters."""

    _run_type: ClassVar[type[Run]]
    population_size: int
    max_iter: int
    n_init: int
    accept_ties: bool
    early_stop: bool
    time_limit: float | None
    n_jobs: int | None
    random_state: checks.RandomState
    verbose: bool
    n_stations: int | None
    init: Any
    # Unlike other estimators, these always end with a balance.
    solution_: Solution
    n_stations_: int
    cycle_time_: Time
    sequence_: tuple[int, ...]

    def _run_settings(self) -> dict[str, Any]:
        """The checked parameters of a single run."""
        return {
            "population_size": checks.check_integer("population_size", self.population_size, 4, MAX_POPULATION),
            "max_iter": checks.check_integer("max_iter", self.max_iter, 0),
            "accept_ties": checks.check_flag("accept_ties", self.accept_ties),
        }

    def _follows_clock(self) -> bool:
        """Whether each run paces itself by its share of the time limit."""
        return False

    def _begin(self, instance: Instance) -> None:
        for name in (*ON_DEMAND, "_members", "_line"):
            vars(self).pop(name, None)
        super()._begin(instance)

    def __dir__(self) -> list[str]:
        """List the attributes. Like the other fitted ones, the two that are worked out on demand need a fit."""
        absent = () if "_members" in vars(self) else ON_DEMAND
        return [name for name in super().__dir__() if name not in absent]

    def _fitted_members(self) -> NDArray[np.uint16]:
        if "_members" not in vars(self):
            raise AttributeError(f"this {type(self).__name__} has no population: call fit first")
        return self._members

    @cached_property
    def population_(self) -> NDArray[np.intp]:
        """The last population of the run that won. It has fewer rows if the fit was stopped while they were made."""
        return self._fitted_members().astype(np.intp)

    @cached_property
    def values_(self) -> NDArray[Any]:
        """What `salbsd.operators.evaluate` gives for each row of `population_`."""
        members = self._fitted_members()
        return evaluate(self._line, members)

    def fit(
        self,
        instance: Instance,
        *,
        callback: Callback | None = None,
        initial_solution: Solution | ArrayLike | None = None,
    ) -> Self:
        """Balance a line, and return the estimator.

        Ctrl-C ends the search and keeps the best balance; see `interrupted_`. Before there is one, it raises as usual.

        Parameters
        ----------
        instance
            The line. If the best balance has more stations or workers than the line, `result_` has no solution, and
            its status is unknown or infeasible. `solution_` is then that balance, on the line without those limits.
        callback
            Called on this thread with a `Progress`, whose `iteration` counts the populations evaluated over all runs.
            With one thread that is after each generation and each improvement; with more, every 20 ms. It stops the
            search by returning True.
        initial_solution
            A balance, a sequence, or a 2-D array of up to `population_size` sequences. Repaired, they are the first
            members of each run, and the others are random. A balance stands for its `path`, and if it is valid, the
            answer is no worse. It takes the place of `init`.
        """
        start = time.perf_counter()
        self._begin(instance)
        settings = self._run_settings()
        n_init = checks.check_integer("n_init", self.n_init)
        early_stop = checks.check_flag("early_stop", self.early_stop)
        time_limit = checks.check_time_limit(self.time_limit)
        paced_iterations = min(settings["max_iter"], MOST_PACED) if self._follows_clock() else None
        line, objective = pose(instance, self.n_stations)
        size = settings["population_size"]
        most_runs = _populations_that_fit(size, line.n_tasks)
        n_threads = min(checks.check_n_jobs(self.n_jobs), n_init, most_runs)
        spare_runs = min(n_threads, most_runs - n_threads) if n_threads > 1 else 0
        seed = checks.check_seed(self.random_state)
        monitor = Monitor(self.verbose, objective.label, callback)
        if self.init is not None and initial_solution is None:
            first = fitted_init(self.init, line, seed, time_limit)
            initial_solution = first.solution_
            was_interrupted = bool(getattr(first, "interrupted_", False))
        else:
            was_interrupted = False
        given = check_start(initial_solution, line, size)
        deadline = start if was_interrupted else start + time_limit

        measure = measure_of(line, objective)
        target = measure.least_fitness if early_stop else NO_TARGET
        settings |= {"seed": seed, "target": target, "starts": given.sequences}

        def make_run(index: int) -> Run:
            return self._run_type(measure.packed, index=index, judge=measure.judge(), **settings)

        def progress(fitness: int, at: float, n_evaluations: int) -> Progress:
            return Progress(at - start, measure.shown(fitness), measure.bound, n_evaluations // size)

        def report() -> bool:
            return monitor.report(progress(runs.records[-1].value, time.perf_counter(), runs.n_evaluations))

        runs = MultiStart(make_run, n_init, spare_runs, target, deadline, paced_iterations)
        with monitor:
            runs.run(n_threads, report, None if callback is None else size)
        if runs.winner is None or not runs.records:  # only Ctrl-C ends the runs before they have a sequence
            raise KeyboardInterrupt

        self.n_evaluations_: int = runs.n_evaluations
        self._line: Instance = line
        # Once the bound is met, no further member can beat the answer, so the population can be made up.
        self._members: NDArray[np.uint16] = runs.winner.members(complete=runs.records[-1].value <= target)
        history = [progress(best.value, best.found_at, best.n_evaluations) for best in runs.records]
        solution = measure.balance(runs.sequence)
        if given.balance is not None and is_better(given.balance, solution, objective):
            solution = given.balance  # the decoder cuts its path in a worse way than it was cut
            history = [Progress(0.0, objective.value_of(solution), measure.bound)]
        interrupted = was_interrupted or monitor.interrupted
        return self._finish(solution, measure, start, history=_improvements(history), interrupted=interrupted)

    def _finish(self, solution: Solution, measure: Measure, start: float, **details: Any) -> Self:
        """Check the best balance, and set the fitted attributes.

        A balance with more stations or workers than the line has is kept all the same, as one of the line without
        those limits. Only `result_` then says that the question has no answer.
        """
        line, objective, bound = measure.line, measure.objective, measure.bound
        reason = measure.reason(solution)
        too_many = _too_many(solution)
        if too_many:
            solution = solution.replace(instance=line.with_goal(line.cycle_time, None))
        # A bound on the cycle time holds only within the limits.
        checked_bound = 0 if too_many and objective is Objective.CYCLE_TIME else bound
        self._keep(conclude(solution, objective, checked_bound, time.perf_counter() - start, reason=reason, **details))
        if too_many:
            status = Status.INFEASIBLE if measure.is_infeasible else Status.UNKNOWN
            reason = reason if measure.is_infeasible else too_many
            self.lower_bound_ = bound
            self.result_ = replace(self.result_, solution=None, status=status, lower_bound=bound, reason=reason)
        return self


def _too_many(solution: Solution) -> str | None:
    """Say that a balance has more stations or workers than its line, if it has."""
    line = solution.instance
    counts = (("stations", solution.n_stations, line.n_stations), ("workers", solution.n_workers, line.n_workers))
    for noun, used, allowed in counts:
        if allowed is not None and used > allowed:
            return f"The best balance found has {used} {noun}, and the line has only {allowed}."
    return None


def _improvements(history: list[Progress]) -> tuple[Progress, ...]:
    """The moments at which the objective fell, without those at which a balance only tied in it."""
    improvements: list[Progress] = []
    for point in history:
        if point.best is not None and (not improvements or point.best != improvements[-1].best):
            improvements.append(point)
    return tuple(improvements)


def _populations_that_fit(population_size: int, n_tasks: int) -> int:
    """How many runs may exist at once. It refuses a population that is too large even for one."""
    if population_size * n_tasks > MAX_CELLS:
        raise InputError(
            f"population_size={population_size:,} needs too much memory on a line of {n_tasks:,} tasks; "
            f"the most is {MAX_CELLS // n_tasks:,}"
        )
    return max(1, MAX_CELLS // (population_size * (n_tasks + MOST_PADDING)))
