"""What would help, where rebalancing finds no balance. Each piece of advice is tried before it is given."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from salbsd.model import Result, Solution, Status
from salbsd.model.messages import Option
from salbsd.model.phrases import counted, tasks_named
from salbsd.model.reason import Reason
from salbsd.problem.terms import NO_LIMIT
from salbsd.solver.questions import Question, shares_stations
from salbsd.solver.settings import Settings

MOST_SECONDS = 1.0  # for one trial, where there is a time limit
LEAST_SECONDS = 0.01  # with less time left, no trial begins
TRIAL_SHARE = 0.4  # of the time left
PIN_TRIAL_SHARE = 0.1  # for each of the many trials that narrow down the pins
FURTHER = (1, 2, 3, 5, 10, 20, 50, 100, 1000)  # stations or workers


def advice(question: Question, status: Status, settings: Settings, started: float) -> Iterator[Reason]:
    """Yield sentences on more moves, fewer pins and more stations, while the time lasts. It passes Ctrl-C on."""
    trials = _Trials(settings, started)
    if question.asked.max_moves is not None:
        found = trials.run(question.changed(max_moves=None, move_costs=None), any_will_do=False)
        if found.solution is not None:
            count = len(found.moves)
            text = f"With {counted(count, 'move')} there is a balance that keeps the line's rules."
            yield Reason(text, options=[Option("max_moves", count)])
            return
    if question.asked.pinned:
        yield from _on_pins(question, status, trials)
    yield from _on_limits(question, trials)


class _Trials:
    """Short, silent searches within the time limit of the question."""

    def __init__(self, settings: Settings, started: float) -> None:
        self.settings = replace(settings, verbose=False)
        self.deadline = started + settings.seconds

    def run(self, question: Question, share: float = TRIAL_SHARE, any_will_do: bool = True) -> Result:
        """Search for a share of the time left. The status is unknown if there is none."""
        now = time.perf_counter()
        left = self.deadline - now
        if left < LEAST_SECONDS:
            return Result(None, Status.UNKNOWN, 0, 0.0)
        seconds = left if left == math.inf else min(MOST_SECONDS, share * left)
        result = question.search(replace(self.settings, seconds=seconds), now, any_will_do=any_will_do)
        if result.interrupted:
            raise KeyboardInterrupt
        return result


def _on_pins(question: Question, status: Status, trials: _Trials) -> Iterator[Reason]:
    """Name the pins that are in the way, if there is a balance without any."""
    unpinned = trials.run(question.changed(pinned=()))
    if unpinned.solution is None:
        return
    if status is Status.INFEASIBLE:
        pins = _conflicting_pins(question, trials)
        named = tasks_named(question.line, pins)
        if len(pins) == 1:
            yield Reason(f"The pin of task {named} cannot be kept.", pins)
        else:
            yield Reason(f"The pins of tasks {named} conflict: at least one of these tasks must move.", pins)
        return
    moved = [move.task for move in unpinned.moves if move.task in question.asked.pinned]
    if moved:
        noun = "task" if len(moved) == 1 else "tasks"
        yield Reason(f"There is a balance if {noun} {tasks_named(question.line, moved)} may move.", moved)


def _conflicting_pins(question: Question, trials: _Trials) -> list[int]:
    """Drop ever smaller runs of pins, as long as the rest is proven to have no balance."""
    pins = list(question.asked.pinned)
    run_length = len(pins)
    while run_length > 1:
        run_length = (run_length + 1) // 2
        index = 0
        while index < len(pins):
            rest = pins[:index] + pins[index + run_length :]
            if rest and trials.run(question.changed(pinned=tuple(rest)), PIN_TRIAL_SHARE).status is Status.INFEASIBLE:
                pins = rest
            else:
                index += run_length
    return pins


def _on_limits(question: Question, trials: _Trials) -> Iterator[Reason]:
    """Offer the first wider limits on the stations and the workers that have a balance."""
    for wider in _wider_questions(question):
        found = trials.run(wider).solution
        if found is not None:
            yield from _offer(question, found)
            return


def _wider_questions(question: Question) -> Iterator[Question]:
    """Yield the question with ever more workers in the same stations, and with ever more stations."""
    line = question.line
    to_a_station = 2 if line.layout == "two-sided" else line.max_parallel
    for more in FURTHER:
        if shares_stations(line) and question.n_workers < to_a_station * question.n_stations:
            yield question.limited(question.n_stations, min(NO_LIMIT, question.n_workers + more))
        yield question.limited(question.n_stations + more, min(NO_LIMIT, question.n_workers + more * to_a_station))
        if more > line.n_tasks:
            return


def _offer(question: Question, found: Solution) -> Iterator[Reason]:
    """Word what a balance needs beyond the question's limits, if it needs anything.

    Unless stations may be inserted, the limit on them is also what lengthens their list. So it must then reach a last
    station beyond today's.
    """
    n_stations = found.n_stations
    length = found.open_stations[-1] + 1
    if not question.asked.insert_stations and length > max(len(question.asked.before.stations), question.least_places):
        n_stations = length

    if n_stations > question.n_stations:
        extra = _more(n_stations - question.n_stations, "station")
    elif found.n_workers > question.n_workers:
        extra = _more(found.n_workers - question.n_workers, "worker")
    else:
        return
    size = counted(n_stations, "station")
    options = [Option("n_stations", n_stations)]
    if shares_stations(question.line):
        size += f" and {counted(found.n_workers, 'worker')}"
        options.append(Option("n_workers", found.n_workers))
    yield Reason(f"{extra} would do: there is a balance with {size}.", options=options)


def _more(count: int, noun: str) -> str:
    return f"One more {noun}" if count == 1 else f"{count} more {noun}s"
