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
        """For each run, a row that says no more than which run it is."""
        source = {"content": self.source.content(), "options": self.source.options_json}
        return [
            Row(self.source.name, m.name, seed, estimator=m.estimator, parameters=m.parameters, **source)  # type: ignore[arg-type]
            for m, seed in self.runs
        ]

    def failed(self, cause: BaseException | str) -> list[Row]:
        return [row._replace(error=_message(cause)) for row in self.blanks()]


class Judge:
    """Checks balances against the study's own instance, and takes nothing from an estimator but their balances."""

    def __init__(
        self, instance: Instance, n_stations: int | None, cycle_time: Time | None, n_workers: int | None = None
    ) -> None:
        self.line, objective = pose(instance, n_stations, cycle_time, n_workers)
        self.objective = Objective.STATIONS if objective is Objective.FEASIBILITY else objective
        self.reference_bound = _reference_bound(self.line, self.objective)
        self.ids = [name if name.isalnum() else quote(name, safe="", errors="replace") for name in self.line.task_names]

    def score(self, estimator: Any, row: Row) -> Row:
        if not hasattr(estimator, "solution_"):
            raise InputError("fit did not set solution_")
        row = row._replace(objective=str(self.objective), reference_bound=self.reference_bound)
        status = getattr(getattr(estimator, "result_", None), "status", None)
        if estimator.solution_ is None or status in (Status.INFEASIBLE, Status.UNKNOWN):
            return row._replace(status=str(Status.INFEASIBLE if status == Status.INFEASIBLE else Status.UNKNOWN))
        found = estimator.solution_
        parts = {key: getattr(found, key) for key in ("workers", "exit_leg", "right_side") if hasattr(found, key)}
        solution = Solution(self.line, getattr(found, "stations", found), **parts)
        if solution.violations:
            raise InputError(f"the balance is not valid. {solution.violations[0]}")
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

    def _written(self, solution: Solution) -> str:
        marked = solution.exit_leg | solution.right_side
        return "|".join(
            " ".join([f"{workers}*"] * (workers != 1) + [">" * (task in marked) + self.ids[task] for task in station])
            for station, workers in zip(solution.stations, solution.workers, strict=True)
        )


def _reference_bound(line: Instance, objective: Objective) -> Time:
    if not line.features <= RESTRICTIONS:
        return _work_bound(line, objective)
    if line.cycle_time is not None:
        return thesis_bound(line)
    return line.ticks.to_time(thesis_cycle_ticks(line))


def _work_bound(line: Instance, objective: Objective) -> Time:
    """What the task times alone need, were they shared evenly. It holds for every kind of line."""
    in_station = 2 if line.layout == "two-sided" else line.max_parallel
    if line.ticks.cycle_time is None:
        workers = min(filter(None, [line.n_workers, (line.n_stations or 0) * in_station]))
        return line.ticks.to_time(divide(line.work_ticks, workers))
    capacity = line.ticks.cycle_time * (1 if objective is Objective.WORKERS else in_station)
    allowance = 0 if line.rounding is None else line.n_tasks + 1  # each time may have been rounded by a tick
    return max(1, -(-(line.work_ticks - allowance) // (capacity + bool(allowance) * in_station)))


def _number(value: object) -> Time | None:
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) else None


def _message(cause: BaseException | str) -> str:
    text = str(cause) if isinstance(cause, str | SalbsdError) else f"{type(cause).__name__}: {cause}"
    return printable(text[:LONGEST_MESSAGE].removesuffix(": "))
