"""The `fit` that GDGA and HybridDEPSO share."""

import time
from dataclasses import replace
from typing import Any, ClassVar, Self

from salbsd.bounds.thesis import thesis_bound, thesis_cycle_ticks
from salbsd.estimator import Estimator, conclude, pose
from salbsd.evolution._run import Run
from salbsd.evolution.multi_start import MultiStart
from salbsd.kernels._packed import PackedLine
from salbsd.model import InputError, Instance, Objective, Progress, Solution, Status
from salbsd.model import parameters as checks
from salbsd.model.result import Callback
from salbsd.operators import decode_packed
from salbsd.search.progress import Monitor

MAX_POPULATION = 1_000_000
MAX_CELLS = 250_000_000  # tasks in all populations that exist at once, at up to 4 bytes each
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
        seed = checks.check_seed(self.random_state)

        type_2 = objective is Objective.CYCLE_TIME
        monitor = Monitor(self.verbose, "cycle time" if type_2 else "stations", callback)
        bound = thesis_cycle_ticks(line) if type_2 else thesis_bound(line)
        shown = line.ticks.to_time if type_2 else int
        # The decoder tries no cycle time at which some task does not fit alone.
        target = (max(bound, line.ticks.longest_alone) if type_2 else bound) if early_stop else -1
        packed = PackedLine(line)
        runs = MultiStart(
            lambda index: self._run_type(packed, seed=seed, index=index, target=target, **settings),
            n_init,
            min(n_threads, most_runs - n_threads) if n_threads > 1 else 0,
            target,
            deadline,
        )

        def progress(value: int, at: float, n_evaluations: int) -> Progress:
            return Progress(at - start, shown(value), shown(bound), n_evaluations // size)

        def report() -> bool:
            return monitor.report(progress(runs.records[-1].value, time.perf_counter(), runs.n_evaluations))

        with monitor:
            runs.run(n_threads, report, None if callback is None else size)
        if monitor.interrupted and not runs.records:
            raise KeyboardInterrupt

        first_with_value = {record.value: record for record in reversed(runs.records)}
        history = [progress(r.value, r.found_at, r.n_evaluations) for r in reversed(first_with_value.values())]
        self.n_evaluations_: int = runs.n_evaluations
        return self._finish(
            decode_packed(line, packed, runs.sequence),
            objective,
            shown(bound),
            start,
            history=tuple(history),
            interrupted=monitor.interrupted,
        )

    def _finish(self, solution: Solution, objective: Objective, bound: Any, start: float, **details: Any) -> Self:
        line = solution.instance
        allowed = line.n_stations or solution.n_stations
        if solution.n_stations > allowed:  # keep the balance all the same, as one of the line without that limit
            solution = solution.replace(instance=line.with_goal(line.cycle_time, None))
        reason = _reason(solution, objective, bound)
        self._keep(conclude(solution, objective, bound, time.perf_counter() - start, reason=reason, **details))
        if solution.n_stations > allowed:
            status = Status.INFEASIBLE
            if bound <= allowed:
                status = Status.UNKNOWN
                reason = f"The best balance found has {solution.n_stations} stations, and the line has only {allowed}."
            self.result_ = replace(self.result_, solution=None, status=status, reason=reason)
        return self


def _populations_that_fit(population_size: int, n_tasks: int) -> int:
    if population_size * n_tasks > MAX_CELLS:
        raise InputError(
            f"population_size={population_size:,} needs too much memory on a line of {n_tasks:,} tasks; "
            f"the most is {MAX_CELLS // n_tasks:,}"
        )
    return max(1, MAX_CELLS // (population_size * (n_tasks + 16)))


def _reason(solution: Solution, objective: Objective, bound: Any) -> str:
    line = solution.instance
    if objective is not Objective.CYCLE_TIME:
        return REASON.format(f"fewer than {bound} stations") if bound > 1 else "A line needs at least one station."
    if bound == line.min_cycle_time:
        return f"The longest task needs a cycle time of {bound}."
    reason = REASON.format(f"the stations at a cycle time below {bound}")
    if bound < solution.cycle_time <= line.min_cycle_time:
        reason += f" This method tries none below {line.min_cycle_time}, which one task needs alone; salbsd.solve does."
    return reason
