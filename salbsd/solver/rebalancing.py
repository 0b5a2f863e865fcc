"""`rebalance`: the fewest moves from today's balance, or the shortest cycle time within some moves."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from salbsd.model import Instance, Progress, Result, Solution
from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.model.parameters import RandomState, check_callback
from salbsd.model.reason import Reason
from salbsd.model.rebalancing import TodaysBalance
from salbsd.model.result import Callback
from salbsd.model.times import Time
from salbsd.search.progress import Follower
from salbsd.solver.advice import advice
from salbsd.solver.questions import Question
from salbsd.solver.settings import Settings

PATIENCE = 0.8  # of the time limit; a search that has no balance by then leaves the rest for advice


@Support("rebalance", GENERAL_SEARCH)
def rebalance(
    instance: Instance,
    today: TodaysBalance,
    time_limit: float | None = 10,
    n_jobs: int | None = None,
    random_state: RandomState = None,
    *,
    n_stations: int | None = None,
    n_workers: int | None = None,
    cycle_time: Time | None = None,
    max_moves: int | None = None,
    pinned: Iterable[int] = (),
    move_costs: Sequence[Time] | Mapping[int, Time] | None = None,
    insert_stations: bool = False,
    callback: Callback | None = None,
    memory_limit: int = 1024,
    verbose: bool = False,
) -> Result:
    """Change today's balance as little as possible, so that it keeps the cycle time and every other rule.

    Stations keep their numbers, and a move is a task in a station of another number. Placing a new task is no move.
    Any station may close. Today's order within a station is kept where that costs nothing.

    Parameters
    ----------
    instance
        The line as it now is.
    today
        {task: station}, a list of stations, or a `Solution`, whose tasks are matched by name. It may break any rule.
        Legs and sides that it does not give are chosen so that it is valid, with the fewest workers, if it can be.
        What `salbsd.io.read_today` returns also brings a file's station names, pins and move costs.
    n_stations, n_workers
        The most that may be in use. By default the line's own limits hold, and without those today's numbers.
        Further stations open at the end of the line.
    cycle_time
        In place of the line's.
    max_moves
        Seek the shortest cycle time within so many moves, and then the fewest moves that reach it.
    pinned
        Tasks that must stay in their stations.
    move_costs
        What it costs to move each task, as a list or as {task: cost} with 1 for the others. The least cost is then
        sought. `max_moves` still counts moves, and the costs choose among equally few.
    insert_stations
        Whether further stations may also open before and between today's. A task that stays in its station has then
        not moved, wherever that station now is: see `Result.places`. A task with allowed stations may go to a new one
        only between two neighbours that it is allowed, and the answer's line has those renumbered.
    time_limit, n_jobs, random_state, callback, memory_limit, verbose
        As for `solve`.

    Returns
    -------
    Result
        With `moves`, `move_cost`, `places` and `rebalancing`. If it has no balance, its `reason` says what would help.
    """
    started = time.perf_counter()
    settings = Settings.check(time_limit, n_jobs, random_state, False, memory_limit, verbose)
    check_callback(callback)
    question = Question.check(
        instance, today, pinned, move_costs, max_moves, n_stations, n_workers, cycle_time, insert_stations
    )
    return answer(question, settings, started, callback=callback)


class _Watch(Follower):
    """Stands before the user's callback, and also stops a search that has no balance after so many seconds."""

    def __init__(self, callback: Callback | None, seconds: float) -> None:
        super().__init__()
        self.callback = callback
        self.seconds = seconds
        self.stopped_by_user = False
        if isinstance(callback, Follower):
            callback.incumbent = lambda: self.incumbent()  # the search sets this one's later

    def __call__(self, progress: Progress) -> bool:
        if self.callback is not None and self.callback(progress):
            self.stopped_by_user = True
        return self.stopped_by_user or (progress.best is None and progress.elapsed > self.seconds)


def answer(
    question: Question,
    settings: Settings,
    started: float,
    start: Solution | None = None,
    callback: Callback | None = None,
    any_will_do: bool = False,
) -> Result:
    """Search, and add advice if there is no balance. `start` is a balance that keeps the limits."""
    watch = _Watch(callback, PATIENCE * settings.seconds)
    result = question.search(settings, started, watch, start, any_will_do)
    if result.solution is None and not (watch.stopped_by_user or result.interrupted):
        try:
            for sentence in advice(question, result.status, settings, started):
                result = replace(result, reason=Reason.joined(result.reason, sentence))
        except KeyboardInterrupt:
            result = replace(result, interrupted=True)
    return replace(result, elapsed=time.perf_counter() - started)
