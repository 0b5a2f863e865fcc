"""What would help, where rebalancing finds no balance. Each piece of advice is tried before it is given."""

import time
from collections.abc import Iterator
from dataclasses import replace

from salbsd.model import Result, Status
from salbsd.model.phrases import counted, tasks_named
from salbsd.problem.terms import NO_LIMIT
from salbsd.solver.questions import Question
from salbsd.solver.settings import Settings

MOST_SECONDS = 1.0  # for one trial, where there is a time limit
FURTHER = (1, 2, 3, 5, 10, 20, 50, 100, 1000)  # stations or workers


def advice(question: Question, status: Status, settings: Settings, started: float) -> Iterator[str]:
    """Sentences, for as long as the time limit lasts. It passes Ctrl-C on."""
    trials = _Trials(settings, started)
    if question.asked.max_moves is not None:
        found = trials.run(question.changed(max_moves=None, move_costs=None), any_will_do=False)
        if found.solution is not None:
            yield f"With {counted(len(found.moves), 'move')} there is a balance that keeps the line's rules."
            return
    if question.asked.pinned:
        yield from _on_pins(question, status, trials)
    yield from _on_limits(question, trials)


class _Trials:
    def __init__(self, settings: Settings, started: float) -> None:
        self.settings, self.deadline = replace(settings, verbose=False), started + settings.seconds

    @property
    def left(self) -> float:
        return self.deadline - time.perf_counter()

    def run(self, question: Question, share: float = 0.4, any_will_do: bool = True) -> Result:
        seconds = self.left if self.left == float("inf") else min(MOST_SECONDS, share * self.left)
        if self.left < 0.01:
            return Result(None, Status.UNKNOWN, 0, 0.0)
        result = question.search(replace(self.settings, seconds=seconds), time.perf_counter(), any_will_do=any_will_do)
        if result.interrupted:
            raise KeyboardInterrupt
        return result


def _on_pins(question: Question, status: Status, trials: _Trials) -> Iterator[str]:
    free = trials.run(question.changed(pinned=()))
    if free.solution is None:
        return
    line = question.line
    if status is Status.INFEASIBLE:
        pins = _conflict(question, trials)
        named = tasks_named(line, pins)
        yield (
            f"The pin of task {named} cannot be kept."
            if len(pins) == 1
            else f"The pins of tasks {named} conflict: at least one of these tasks must move."
        )
    else:
        moved = [move.task for move in free.moves if move.task in question.asked.pinned]
        yield f"There is a balance if {'task' if len(moved) == 1 else 'tasks'} {tasks_named(line, moved)} may move."


def _conflict(question: Question, trials: _Trials) -> list[int]:
    """Drop ever smaller runs of pins, as long as the rest is proven to have no balance."""
    pins, size = list(question.asked.pinned), len(question.asked.pinned)
    while size > 1:
        size, index = (size + 1) // 2, 0
        while index < len(pins):
            rest = pins[:index] + pins[index + size :]
            if rest and trials.run(question.changed(pinned=tuple(rest)), 0.1).status is Status.INFEASIBLE:
                pins = rest
            else:
                index += size
    return pins


def _on_limits(question: Question, trials: _Trials) -> Iterator[str]:
    line = question.line
    shares_stations = line.max_parallel > 1 or line.layout == "two-sided"
    per_station = 2 if line.layout == "two-sided" else line.max_parallel
    for more in FURTHER:
        workers = min(NO_LIMIT, question.n_workers + more)
        wider = [question.limited(question.n_stations + more, min(NO_LIMIT, question.n_workers + more * per_station))]
        if shares_stations and question.n_workers < per_station * question.n_stations:
            wider.insert(0, question.limited(question.n_stations, workers))
        for each in wider:
            if (found := trials.run(each).solution) is not None:
                crew = f" and {counted(found.n_workers, 'worker')}" * shares_stations
                counts = (
                    (found.n_stations - question.n_stations, "station"),
                    (found.n_workers - question.n_workers, "worker"),
                )
                extra = next(
                    (f"{'One' if n == 1 else n} more {noun}{'s' * (n > 1)}" for n, noun in counts if n > 0), ""
                )
                if extra:
                    yield f"{extra} would do: there is a balance with {counted(found.n_stations, 'station')}{crew}."
                return
        if more > line.n_tasks:
            return
