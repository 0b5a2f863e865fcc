"""The `fit` that GDGA and HybridDEPSO share."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, Self

from salbsd.bounds.thesis import thesis_bound, thesis_cycle_ticks
from salbsd.estimator import Estimator, conclude, pose
from salbsd.evolution._run import Run
from salbsd.evolution.multi_start import Best, MultiStart
from salbsd.kernels._packed import PackedLine
from salbsd.model import InputError, Instance, Objective, Progress, Solution, Status
from salbsd.model import parameters as checks
from salbsd.model.result import Callback
from salbsd.model.times import Time
from salbsd.operators import decode_packed
from salbsd.search.progress import Monitor

MAX_POPULATION = 1_000_000
MAX_CELLS = 250_000_000  # tasks in all populations that exist at once, at up to 4 bytes each
NO_TARGET = -1  # a value that no run reaches
MOST_PADDING = 16  # cells that a sequence takes beyond its tasks
REASON = "The task times and the cheapest setups do not fit {} (Eq. 4.1 of the thesis)."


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

    def fit(self, instance: Instance, *, callback: Callback | None = None) -> Self:
        """Balance a line, and return the estimator.

        Ctrl-C ends the search and keeps the best balance; see `interrupted_`. Before there is one, it raises as usual.

        Parameters
        ----------
        instance
            The line. If it has both a cycle time and a number of stations, and the best balance has more stations than
            that, `result_` has no solution, and its status is unknown or infeasible. `solution_` is that balance.
        callback
            Called on this thread with a `Progress`, whose `iteration` counts the populations evaluated over all runs.
            With one thread that is after each generation and each improvement; with more, every 20 ms. It stops the
            search by returning True.
        """
        start = time.perf_counter()
        self._begin(instance)
        settings = self._run_settings()
        n_init = checks.check_integer("n_init", self.n_init)
        early_stop = checks.check_flag("early_stop", self.early_stop)
        deadline = start + checks.check_time_limit(self.time_limit)
        line, objective = pose(instance, self.n_stations)
        size = settings["population_size"]
        most_runs = _populations_that_fit(size, line.n_tasks)
        n_threads = min(checks.check_n_jobs(self.n_jobs), n_init, most_runs)
        spare_runs = min(n_threads, most_runs - n_threads) if n_threads > 1 else 0
        seed = checks.check_seed(self.random_state)

        measure = _measure(line, objective)
        monitor = Monitor(self.verbose, measure.name, callback)
        target = measure.least_reachable if early_stop else NO_TARGET
        packed = PackedLine(line)

        def make_run(index: int) -> Run:
            return self._run_type(packed, seed=seed, index=index, target=target, **settings)

        def progress(value: int, at: float, n_evaluations: int) -> Progress:
            return Progress(at - start, measure.shown(value), measure.shown(measure.bound), n_evaluations // size)

        def report() -> bool:
            return monitor.report(progress(runs.records[-1].value, time.perf_counter(), runs.n_evaluations))

        runs = MultiStart(make_run, n_init, spare_runs, target, deadline)
        with monitor:
            runs.run(n_threads, report, None if callback is None else size)
        if monitor.interrupted and not runs.records:
            raise KeyboardInterrupt

        history = [progress(best.value, best.found_at, best.n_evaluations) for best in _improvements(runs.records)]
        self.n_evaluations_: int = runs.n_evaluations
        return self._finish(
            decode_packed(line, packed, runs.sequence),
            objective,
            measure.shown(measure.bound),
            start,
            history=tuple(history),
            interrupted=monitor.interrupted,
        )

    def _finish(self, solution: Solution, objective: Objective, bound: Time, start: float, **details: Any) -> Self:
        """Check the best balance, and set the fitted attributes.

        A balance with more stations than the line has is kept all the same, as one of the line without that limit.
        Only `result_` then says that the question has no answer.
        """
        line = solution.instance
        allowed = line.n_stations or solution.n_stations
        has_too_many = solution.n_stations > allowed
        if has_too_many:
            solution = solution.replace(instance=line.with_goal(line.cycle_time, None))
        reason = _reason(solution, objective, bound)
        self._keep(conclude(solution, objective, bound, time.perf_counter() - start, reason=reason, **details))
        if has_too_many:
            if bound > allowed:
                status = Status.INFEASIBLE
            else:
                status = Status.UNKNOWN
                reason = f"The best balance found has {solution.n_stations} stations, and the line has only {allowed}."
            self.result_ = replace(self.result_, solution=None, status=status, reason=reason)
        return self


class _Measure(NamedTuple):
    """What the runs minimise: the stations, or the cycle time in ticks."""

    name: str
    bound: int  # the thesis' lower bound
    least_reachable: int  # no run can find less
    shown: Callable[[int], Time]  # turns a run's value into the user's


def _measure(line: Instance, objective: Objective) -> _Measure:
    if objective is Objective.CYCLE_TIME:
        bound = thesis_cycle_ticks(line)
        # The decoder tries no cycle time at which some task does not fit alone.
        return _Measure("cycle time", bound, max(bound, line.ticks.longest_alone), line.ticks.to_time)
    bound = thesis_bound(line)
    return _Measure("stations", bound, bound, int)


def _improvements(records: list[Best]) -> list[Best]:
    """The records that lowered the value, without those where an earlier run only tied with it."""
    improvements: list[Best] = []
    for record in records:
        if not improvements or record.value < improvements[-1].value:
            improvements.append(record)
    return improvements


def _populations_that_fit(population_size: int, n_tasks: int) -> int:
    """How many runs may exist at once. It refuses a population that is too large even for one."""
    if population_size * n_tasks > MAX_CELLS:
        raise InputError(
            f"population_size={population_size:,} needs too much memory on a line of {n_tasks:,} tasks; "
            f"the most is {MAX_CELLS // n_tasks:,}"
        )
    return max(1, MAX_CELLS // (population_size * (n_tasks + MOST_PADDING)))


def _reason(solution: Solution, objective: Objective, bound: Time) -> str:
    """The sentence that says why no balance is better than the bound."""
    line = solution.instance
    if objective is not Objective.CYCLE_TIME:
        if bound <= 1:
            return "A line needs at least one station."
        return REASON.format(f"fewer than {bound} stations")
    if bound == line.min_cycle_time:
        return f"The longest task needs a cycle time of {bound}."
    reason = REASON.format(f"the stations at a cycle time below {bound}")
    if bound < solution.cycle_time <= line.min_cycle_time:
        reason += f" This method tries none below {line.min_cycle_time}, which one task needs alone; salbsd.solve does."
    return reason
