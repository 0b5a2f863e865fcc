"""`improve`, `mend` and `mend_choices`: the questions about a running line that take more than one search."""

import time
from collections.abc import Iterable, Mapping, Sequence

from salbsd.model import InputError, Instance, Result
from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.model.instance import check_instance
from salbsd.model.parameters import RandomState
from salbsd.model.rebalancing import TodaysBalance
from salbsd.model.result import Callback
from salbsd.model.times import Time
from salbsd.solver.requests import Request
from salbsd.solver.settings import Settings


@Support("improve", GENERAL_SEARCH)
def improve(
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
    """Find the best balance as `solve` does, and then the fewest moves from today's to one that is as good.

    Stations keep their numbers. Any of them may close, and is then not counted.

    Parameters
    ----------
    instance, today, pinned, move_costs, insert_stations
        As for `rebalance`.
    n_stations, n_workers, cycle_time
        The goal, as for `solve`. Any one sets the instance's own goal aside.
    max_moves
        Seek the shortest cycle time within so many moves, as `rebalance` does.
    time_limit, n_jobs, random_state, memory_limit, verbose
        As for `solve`. The time limit is for both searches together.
    callback
        As for `solve`. Its `Progress` first counts what the goal does, and then the moves.

    Returns
    -------
    Result
        Its `status`, `value` and `lower_bound` are the goal's. It also has `moves`, `move_cost` and `moves_bound`.
    """
    started = time.perf_counter()
    settings = Settings.check(time_limit, n_jobs, random_state, False, memory_limit, verbose)
    line = check_instance(instance)
    if max_moves is not None and cycle_time is not None:
        raise InputError("max_moves seeks the shortest cycle time, so it cannot go with cycle_time")
    if (n_stations, n_workers, cycle_time) != (None, None, None):
        line = line.with_goal(cycle_time, n_stations, n_workers)
    request = Request.check("improve", line, today, pinned, move_costs, max_moves, insert_stations=insert_stations)
    return request.answer(settings, started, callback)


@Support("mend", GENERAL_SEARCH)
def mend(
    instance: Instance,
    today: TodaysBalance,
    time_limit: float | None = 10,
    n_jobs: int | None = None,
    random_state: RandomState = None,
    *,
    n_stations: int | None = None,
    n_workers: int | None = None,
    cycle_time: Time | None = None,
    pinned: Iterable[int] = (),
    move_costs: Sequence[Time] | Mapping[int, Time] | None = None,
    insert_stations: bool = False,
    callback: Callback | None = None,
    memory_limit: int = 1024,
    verbose: bool = False,
) -> Result:
    """Make today's balance valid with the fewest moves, and add the stations and workers that the work needs.

    It first tries today's numbers of stations and workers, as `rebalance` does. If it finds no balance with those, it
    seeks the fewest that do, and then the fewest moves with them. A limit in the line or in the arguments is never
    passed, so with one it answers as `rebalance` does.

    Parameters
    ----------
    instance, today, n_stations, n_workers, cycle_time, pinned, move_costs, insert_stations
        As for `rebalance`.
    time_limit, n_jobs, random_state, memory_limit, verbose
        As for `solve`. The time limit is for all searches together.
    callback
        As for `solve`. Its `Progress` counts the moves, but stations or workers while it seeks how many are needed.

    Returns
    -------
    Result
        As from `rebalance`. Its `reason` says whether the crew grows, and its bound holds for the crew that it has.
    """
    started = time.perf_counter()
    settings = Settings.check(time_limit, n_jobs, random_state, False, memory_limit, verbose)
    line = _to_mend(instance, cycle_time, n_stations, n_workers)
    request = Request.check("mend", line, today, pinned, move_costs, insert_stations=insert_stations)
    return request.answer(settings, started, callback)


@Support("mend_choices", GENERAL_SEARCH)
def mend_choices(
    instance: Instance,
    today: TodaysBalance,
    time_limit: float | None = 10,
    n_jobs: int | None = None,
    random_state: RandomState = None,
    *,
    n_stations: int | None = None,
    n_workers: int | None = None,
    cycle_time: Time | None = None,
    pinned: Iterable[int] = (),
    move_costs: Sequence[Time] | Mapping[int, Time] | None = None,
    insert_stations: bool = False,
    callback: Callback | None = None,
    memory_limit: int = 1024,
    verbose: bool = False,
) -> tuple[Result, ...]:
    """Trade stations against moves: mend today's balance with several crews, such as 14 stations or 15.

    It first answers as `mend` does, and then tries up to three more workers, each of whom may have a new station. A
    limit in the line or in the arguments is never passed: it then tries up to three fewer, down to today's number.

    Parameters
    ----------
    instance, today, n_stations, n_workers, cycle_time, pinned, move_costs, insert_stations
        As for `mend`.
    time_limit, n_jobs, random_state, callback, memory_limit, verbose
        As for `mend`. The time limit is for all choices together.

    Returns
    -------
    tuple of Result
        Each has more workers and a lower `move_cost` than the one before it, and a bound that holds for its own crew.
        If there is no balance, the only result says why.
    """
    started = time.perf_counter()
    settings = Settings.check(time_limit, n_jobs, random_state, False, memory_limit, verbose)
    line = _to_mend(instance, cycle_time, n_stations, n_workers)
    request = Request.check("mend", line, today, pinned, move_costs, insert_stations=insert_stations)
    return request.choices(settings, started, callback)


def _to_mend(instance: Instance, cycle_time: Time | None, n_stations: int | None, n_workers: int | None) -> Instance:
    """Give a line the cycle time and the limits that are given, in place of its own."""
    line = check_instance(instance)
    if n_stations is None and n_workers is None:
        n_stations, n_workers = line.n_stations, line.n_workers
    return line.with_goal(line.cycle_time if cycle_time is None else cycle_time, n_stations, n_workers)
