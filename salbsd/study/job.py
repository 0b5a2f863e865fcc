"""What a worker does: read one instance, make runs on it, and check each balance."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any
from urllib.parse import quote

from salbsd.bounds.thesis import thesis_bound, thesis_cycle_ticks
from salbsd.estimator import fit_to_answer, pose
from salbsd.model import InputError, Instance, Objective, SalbsdError, Solution, Status
from salbsd.model.features import RESTRICTIONS
from salbsd.model.times import Time, divide
from salbsd.report.text import printable
from salbsd.study.methods import Method
from salbsd.study.results import FORMAT, NEWEST, Row
from salbsd.study.sources import Source

Deliver = Callable[[list[Row]], None]
LONGEST_MESSAGE = 1000
CRASHED = "the worker process died during this run: it crashed, ran out of memory or was killed"


@dataclass(frozen=True, eq=False)
class Job:
    """Runs on one instance, each a method and a seed."""

    source: Source
    runs: tuple[tuple[Method, int], ...]

    def rows(self) -> Iterator[Row]:
        """Make the runs. A failure gives a row too; only Ctrl-C raises."""
        try:
            instance, note = self.source.read()
        except Exception as error:
            yield from self.failed(error)
            return
        judges: dict[object, Judge] = {}
        for (method, seed), blank in zip(self.runs, self.blanks(), strict=True):
            row = blank._replace(tasks=instance.n_tasks, note=_message(note))
            try:
                if method.goal not in judges:
                    judges[method.goal] = Judge(instance, *method.goal)
                estimator = method.make(seed)
                start = time.perf_counter()
                fit_to_answer(estimator, instance)
                row = row._replace(seconds=round(time.perf_counter() - start, 6))
                if getattr(estimator, "interrupted_", False):
                    raise KeyboardInterrupt  # a run that was cut short is no result
                row = judges[method.goal].score(estimator, row)
            except (Exception, SystemExit) as error:
                row = row._replace(error=_message(error))
            yield row

    def blanks(self) -> list[Row]:
        """Return for each run a row that says no more than which run it is."""
        content, options = self.source.content(), self.source.options_json
        return [
            Row(
                self.source.name,
                method.name,
                seed,
                estimator=method.estimator,
                parameters=method.parameters,
                options=options,
                content=content,
            )
            for method, seed in self.runs
        ]

    def failed(self, cause: BaseException | str) -> list[Row]:
        """Return a row for each run that says that it failed, and why."""
        return [row._replace(error=_message(cause)) for row in self.blanks()]


class Judge:
    """The study's own check of the balances for one instance and goal. It does not trust an estimator's figures."""

    def __init__(
        self, instance: Instance, n_stations: int | None, cycle_time: Time | None, n_workers: int | None = None
    ) -> None:
        self.line, objective = pose(instance, n_stations, cycle_time, n_workers)
        self.objective = Objective.STATIONS if objective is Objective.FEASIBILITY else objective
        self.reference_bound = _reference_bound(self.line, self.objective)
        self.ids = [name if name.isalnum() else quote(name, safe="", errors="replace") for name in self.line.task_names]

    def score(self, estimator: Any, row: Row) -> Row:
        """Return `row` with a fitted estimator's outcome. An invalid balance or bound raises `InputError`."""
        if not hasattr(estimator, "solution_"):
            raise InputError("fit did not set solution_")
        row = row._replace(objective=str(self.objective), reference_bound=self.reference_bound)
        status = getattr(getattr(estimator, "result_", None), "status", None)
        if estimator.solution_ is None or status in (Status.INFEASIBLE, Status.UNKNOWN):
            return row._replace(status=str(Status.INFEASIBLE if status == Status.INFEASIBLE else Status.UNKNOWN))
        solution = self._checked(estimator.solution_)
        value = self.objective.value_of(solution)
        bound = _number(getattr(estimator, "lower_bound_", None))
        if bound is None:
            bound = self.reference_bound
        if not 0 <= bound <= value:
            raise InputError(f"the lower bound of {bound} cannot hold beside a balance with {value}")
        evaluations = getattr(estimator, "n_evaluations_", None)
        return row._replace(
            status=str(Status.OPTIMAL if value in (bound, self.reference_bound) else Status.FEASIBLE),
            stations=solution.n_stations,
            cycle_time=solution.cycle_time,
            bound=bound,
            evaluations=None if evaluations is None else int(evaluations),
            balance=self._written(solution),
            format=NEWEST if solution.arguments() else FORMAT,
        )

    def _checked(self, found: Any) -> Solution:
        """Rebuild an estimator's balance on the study's own line, and raise `InputError` if it is not valid.

        It may be a `Solution`, any object with the same members, or just the lists of the stations' tasks.
        """
        if isinstance(found, Solution):
            solution = found.replace(instance=self.line)
        else:
            parts = {key: getattr(found, key) for key in ("workers", "exit_leg", "right_side") if hasattr(found, key)}
            solution = Solution(self.line, getattr(found, "stations", found), **parts)
        if solution.violations:
            raise InputError(f"the balance is not valid. {solution.violations[0]}")
        return solution

    def _written(self, solution: Solution) -> str:
        """Return a balance as `Row.balance` holds it."""
        marked = solution.exit_leg | solution.right_side
        stations = []
        for tasks, workers in zip(solution.stations, solution.workers, strict=True):
            words = [f">{self.ids[task]}" if task in marked else self.ids[task] for task in tasks]
            if workers != 1:
                words.insert(0, f"{workers}*")
            stations.append(" ".join(words))
        return "|".join(stations)


def _reference_bound(line: Instance, objective: Objective) -> Time:
    """Return the bound that the tables measure against: the thesis' one, where that covers the line."""
    if not line.features <= RESTRICTIONS:
        return _work_bound(line, objective)
    if line.cycle_time is not None:
        return thesis_bound(line)
    return line.ticks.to_time(thesis_cycle_ticks(line))


def _work_bound(line: Instance, objective: Objective) -> Time:
    """Return what the task times alone need, were they shared evenly. It holds for every kind of line."""
    workers_a_station = 2 if line.layout == "two-sided" else line.max_parallel
    if line.ticks.cycle_time is None:
        limits = [line.n_workers, (line.n_stations or 0) * workers_a_station]
        most_workers = min(limit for limit in limits if limit)
        return line.ticks.to_time(divide(line.work_ticks, most_workers))
    work, capacity = line.work_ticks, line.ticks.cycle_time
    if objective is not Objective.WORKERS:
        capacity *= workers_a_station
    if line.rounding is not None:  # each time may have been rounded by a tick, and so may the cycle time
        work -= line.n_tasks + 1
        capacity += workers_a_station
    return max(1, -(-work // capacity))


def _number(value: object) -> Time | None:
    """Return a number of any type as an int or a float, and anything else as None."""
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) else None


def _message(cause: BaseException | str) -> str:
    """Return an error or a note as one cell of a row."""
    text = str(cause) if isinstance(cause, str | SalbsdError) else f"{type(cause).__name__}: {cause}"
    return printable(text[:LONGEST_MESSAGE].removesuffix(": "))
