"""`solve`, `sweep` and `lower_bound`."""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

from salbsd.estimator import pose
from salbsd.model import Bound, InputError, Instance, Objective, Result, Solution, Status, Sweep
from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.model.instance import check_instance
from salbsd.model.parameters import RandomState, check_integer
from salbsd.model.rebalancing import TodaysBalance
from salbsd.model.result import Callback
from salbsd.model.times import Time
from salbsd.problem.general import prepare
from salbsd.solver import driver, portfolio
from salbsd.solver.goals import GOALS, FewestStations, ShortestCycle
from salbsd.solver.questions import Question
from salbsd.solver.rebalancing import answer
from salbsd.solver.settings import Settings

MOST_POINTS = 10_000


@Support("solve", GENERAL_SEARCH)
def solve(
    instance: Instance,
    time_limit: float | None = 10,
    n_jobs: int | None = None,
    random_state: RandomState = None,
    *,
    n_stations: int | None = None,
    cycle_time: Time | None = None,
    initial_solution: Solution | None = None,
    callback: Callback | None = None,
    smooth: bool = True,
    memory_limit: int = 1024,
    verbose: bool = False,
    certify: bool = False,
    n_workers: int | None = None,
) -> Result:
    """Find the best balance, and prove that it is the best.

    With a cycle time it seeks the fewest stations, or with `max_parallel` the fewest workers. With a number of stations
    or workers it seeks the shortest cycle time, and with both any balance. It ends with the proof, at the time limit,
    or on Ctrl-C, and returns the best that it has.

    Parameters
    ----------
    instance
        The line.
    time_limit
        Seconds, preparation included. None searches until there is a proof.
    n_jobs
        Threads: None for one, -1 for all cores.
    random_state
        Seeds the search. The clock steers it too; `BeamSearch` with `max_width` repeats exactly.
    n_stations, n_workers, cycle_time
        The goal. Any one sets the instance's own goal aside.
    initial_solution
        A valid balance to start from. The result is never worse.
    callback
        Called on the calling thread with a `Progress`, at each change and about ten times a second. It stops the
        search by returning True.
    smooth
        Whether to even out the loads of the best balance, in at most a tenth of the time limit.
    memory_limit
        MiB for the searches' states, on top of the instance itself.
    verbose
        Whether to show the best balance, the bound and the time on standard error.
    certify
        Whether to go on, after a proof that leaves no certificate, and prove the bound again by weights. Without
        this, `result.certificate` is there only if weights happened to prove the bound first.

    Returns
    -------
    Result
    """
    started = time.perf_counter()
    settings = Settings.check(time_limit, n_jobs, random_state, smooth, memory_limit, verbose, certify)
    if (
        (n_stations, n_workers) != (None, None)
        and cycle_time is not None
        and not check_instance(instance).fits_alone(cycle_time)
    ):
        line = pose(instance, n_stations, None, n_workers)[0]
        return _in_company(line, cycle_time, settings, started, initial_solution, callback)
    return _run(*pose(instance, n_stations, cycle_time, n_workers), settings, started, initial_solution, callback)


@Support("sweep", GENERAL_SEARCH)
def sweep(
    instance: Instance,
    n_stations: Iterable[int] | int | None = None,
    time_limit: float | None = 10,
    n_jobs: int | None = None,
    random_state: RandomState = None,
    *,
    smooth: bool = True,
    memory_limit: int = 1024,
    verbose: bool = False,
    n_workers: Iterable[int] | int | None = None,
    today: TodaysBalance | None = None,
    max_moves: Iterable[int] | None = None,
    pinned: Iterable[int] = (),
    move_costs: Sequence[Time] | Mapping[int, Time] | None = None,
) -> Sweep:
    """The shortest cycle time for each number of stations, of workers, or of moves from `today`, in ascending order.

    `time_limit` is for each of them, and the other parameters are those of `solve` and `rebalance`. With `max_moves`,
    `n_stations` and `n_workers` are single limits. Each search starts from the balance before it, so the cycle time
    never rises. Ctrl-C returns the points so far.
    """
    check_instance(instance)
    settings = Settings.check(time_limit, n_jobs, random_state, smooth, memory_limit, verbose)
    if (today is None) != (max_moves is None) or (today is None and (move_costs is not None or list(pinned))):
        raise InputError("a sweep over moves needs both today and max_moves, and only it takes pinned and move_costs")
    if today is not None:
        counts = _check_counts("max_moves", max_moves, 0)
        question = Question.check(instance, today, pinned, move_costs, 0, n_stations, n_workers)
        quick = replace(settings, smooth=False)
        results = _in_turn(counts, lambda count, *start: answer(question.changed(max_moves=count), quick, *start))
        return Sweep((), results, max_moves=counts[: len(results)])
    if n_stations is not None and n_workers is not None:
        raise InputError("a sweep is over either n_stations or n_workers, not both")
    name, given = ("n_stations", n_stations) if n_workers is None else ("n_workers", n_workers)
    counts = _check_counts(name, given)
    results = _in_turn(counts, lambda count, *start: _run(*pose(instance, **{name: count}), settings, *start))
    counts = counts[: len(results)]
    return Sweep(counts, results) if n_workers is None else Sweep((), results, counts)


def _in_turn(counts: Iterable[int], search: Callable[[int, float, Solution | None], Result]) -> tuple[Result, ...]:
    """`search` takes a count, the time at which it starts, and the last balance."""
    results, previous = list[Result](), None
    try:
        for count in counts:
            results.append(search(count, time.perf_counter(), previous))
            previous = results[-1].solution or previous
            if results[-1].interrupted:
                break
    except KeyboardInterrupt:  # between two searches
        if not results:
            raise
        results[-1] = replace(results[-1], interrupted=True)
    return tuple(results)


@Support("lower_bound", GENERAL_SEARCH)
def lower_bound(
    instance: Instance, time_limit: float | None = 10, n_jobs: int | None = None, *, memory_limit: int = 1024
) -> Bound:
    """A proven lower bound on the stations that the instance's cycle time needs.

    The bound is an int with a `reason`, and a `certificate` where it rests on weights. The parameters are those of
    `solve`. It gives most of the time to proving, and ends early when it finds a balance that meets the bound.
    """
    started = time.perf_counter()
    if check_instance(instance).cycle_time is None:
        raise InputError(
            "a bound on the stations needs a cycle time; for one on the cycle time, "
            "see solve(instance, n_stations=...).lower_bound"
        )
    settings = Settings.check(time_limit, n_jobs, 0, False, memory_limit, False, certify=True)
    line = instance.with_goal(instance.cycle_time, None)
    result = driver.run(
        partial(portfolio.find_and_prove, finding=0.25), FewestStations.of(prepare(line)), settings, started
    )
    if result.status is Status.INFEASIBLE:
        raise InputError(f"the line has no balance. {result.reason}")
    bound = Bound(result.lower_bound)
    bound.reason, bound.certificate = result.reason, result.certificate
    return bound


def _in_company(
    line: Instance,
    cycle_time: Time,
    settings: Settings,
    started: float,
    initial_solution: Solution | None,
    callback: Callback | None,
) -> Result:
    """Answer type F where a task does not fit alone. No line can have that cycle time, so the balance's has none."""
    goal = ShortestCycle.of(prepare(line))
    exact = Fraction(str(cycle_time)) * line.ticks.scale * goal.problem.scale
    cycle = round(exact) if goal.shown(round(exact)) == cycle_time else math.floor(exact)
    goal = replace(goal, fixed=goal.fixed._replace(cycle=min(cycle, goal.worst())), any_will_do=True)
    if initial_solution is not None and driver.adopt(initial_solution, line).cycle_time > cycle_time:
        raise InputError(f"initial_solution is not a valid balance. It needs a cycle time above {cycle_time}.")
    found = driver.run(portfolio.find_and_prove, goal, settings, started, initial_solution, callback)
    status, bound, reason = found.status, 1, found.reason
    if found.solution is not None:
        status = Status.OPTIMAL if found.solution.n_stations == 1 else Status.FEASIBLE
        reason = "Every line has a station."
    elif status is Status.INFEASIBLE:
        bound = goal.fixed.n_stations + 1
    return Result(found.solution, status, bound, found.elapsed, reason, Objective.FEASIBILITY, (), found.interrupted)


def _run(instance: Instance, objective: Objective, *arguments: Any) -> Result:
    return driver.run(portfolio.find_and_prove, GOALS[objective](prepare(instance)), *arguments)


def _check_counts(name: str, given: object, least: int = 1) -> tuple[int, ...]:
    if not isinstance(given, Iterable) or isinstance(given, str | bytes):
        raise InputError(f"{name} must be several numbers, such as range(5, 12), not {given!r}")
    counts = [check_integer(name, count, least, MOST_POINTS) for count in islice(given, MOST_POINTS + 1)]
    if not 1 <= len(counts) <= MOST_POINTS:
        raise InputError(f"{name} must hold from 1 to {MOST_POINTS:,} numbers")
    return tuple(sorted(set(counts)))
