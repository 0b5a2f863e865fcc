"""`solve`, `sweep` and `lower_bound`."""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice

from salbsd.estimator import pose
from salbsd.model import Bound, InputError, Instance, Objective, Result, Solution, Status, Sweep
from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.model.instance import check_instance
from salbsd.model.parameters import RandomState, check_integer
from salbsd.model.rebalancing import TodaysBalance
from salbsd.model.result import Callback
from salbsd.model.tasks import as_items
from salbsd.model.times import Time
from salbsd.problem.general import prepare
from salbsd.solver import driver, portfolio
from salbsd.solver.goals import GOALS, AnyBalance, FewestStations, ShortestCycle
from salbsd.solver.questions import Question
from salbsd.solver.rebalancing import answer
from salbsd.solver.requests import Request
from salbsd.solver.settings import Settings

MOST_POINTS = 10_000  # of a sweep
FINDING_SHARE = 0.25  # of their usual time, for the jobs that only find balances while `lower_bound` proves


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
    today: TodaysBalance | None = None,
    pinned: Iterable[int] = (),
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
    today
        Today's balance, as for `rebalance`, in place of `initial_solution`. It may break any rule, and is the start
        if it breaks none.
    pinned
        Tasks that must stay in their stations of `today`. With pins, the stations keep their numbers, any of them may
        close and is then not counted, and the result has `moves`. The same holds if `today` is valid, and has closed
        a station before a task with allowed stations.

    Returns
    -------
    Result
    """
    started = time.perf_counter()
    settings = Settings.check(time_limit, n_jobs, random_state, smooth, memory_limit, verbose, certify)
    line = check_instance(instance)
    if today is not None:
        if initial_solution is not None:
            raise InputError("give either initial_solution or today, not both")
        request = Request.check("solve", pose(line, n_stations, cycle_time, n_workers)[0], today, pinned)
        return request.answer(settings, started, callback)
    if _has_pins(pinned):
        raise InputError("pinned needs today, the balance that says where those tasks are")

    is_limited = n_stations is not None or n_workers is not None
    if is_limited and cycle_time is not None and not line.fits_alone(cycle_time):
        line = pose(line, n_stations, None, n_workers)[0]
        return _fit_too_long_task(line, cycle_time, settings, started, initial_solution, callback)
    line, objective = pose(line, n_stations, cycle_time, n_workers)
    return _run(line, objective, settings, started, initial_solution, callback)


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
    insert_stations: bool = False,
) -> Sweep:
    """Find the shortest cycle time for each number of stations, of workers, or of moves from `today`.

    The numbers are taken in ascending order. Each search starts from the balance before it, so the cycle time never
    rises. Ctrl-C returns the points so far.

    Parameters
    ----------
    instance
        The line.
    n_stations, n_workers
        The numbers to try, of one of the two. With `max_moves`, each is a single limit.
    time_limit
        Seconds for each number.
    n_jobs, random_state, smooth, memory_limit, verbose
        As for `solve`.
    today, pinned, move_costs, insert_stations
        As for `rebalance`. They need `max_moves`.
    max_moves
        The numbers of moves from `today` to try.

    Returns
    -------
    Sweep
    """
    check_instance(instance)
    settings = Settings.check(time_limit, n_jobs, random_state, smooth, memory_limit, verbose)
    if today is not None and max_moves is not None:
        counts = _check_counts("max_moves", max_moves, 0)
        question = Question.check(instance, today, pinned, move_costs, 0, n_stations, n_workers, None, insert_stations)
        return _sweep_moves(question, counts, replace(settings, smooth=False))
    if today is not None or max_moves is not None or move_costs is not None or _has_pins(pinned):
        raise InputError("a sweep over moves needs both today and max_moves, and only it takes pinned and move_costs")
    if insert_stations:
        raise InputError("only a sweep over moves takes insert_stations, and it needs both today and max_moves")
    if n_stations is not None and n_workers is not None:
        raise InputError("a sweep is over either n_stations or n_workers, not both")

    name, given = ("n_stations", n_stations) if n_workers is None else ("n_workers", n_workers)
    counts = _check_counts(name, given)

    def search(count: int, start: Solution | None) -> Result:
        started = time.perf_counter()
        line, objective = pose(instance, **{name: count})
        return _run(line, objective, settings, started, start)

    results = _in_turn(counts, search)
    counts = counts[: len(results)]
    return Sweep(counts, results) if n_workers is None else Sweep((), results, n_workers=counts)


def _sweep_moves(question: Question, counts: tuple[int, ...], settings: Settings) -> Sweep:
    def search(count: int, start: Solution | None) -> Result:
        return answer(question.changed(max_moves=count), settings, time.perf_counter(), start)

    results = _in_turn(counts, search)
    return Sweep((), results, max_moves=counts[: len(results)])


def _in_turn(counts: Iterable[int], search: Callable[[int, Solution | None], Result]) -> tuple[Result, ...]:
    """Run a search for each count, from the last balance that was found, until Ctrl-C."""
    results: list[Result] = []
    previous = None
    try:
        for count in counts:
            result = search(count, previous)
            results.append(result)
            previous = result.solution or previous
            if result.interrupted:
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
    """Prove a lower bound on the stations that the instance's cycle time needs.

    It gives most of the time to proving, and ends early when it finds a balance that meets the bound.

    Parameters
    ----------
    instance, time_limit, n_jobs, memory_limit
        As for `solve`.

    Returns
    -------
    Bound
        An int with a `reason`, and a `certificate` where it rests on weights.
    """
    started = time.perf_counter()
    if check_instance(instance).cycle_time is None:
        raise InputError(
            "a bound on the stations needs a cycle time; for one on the cycle time, "
            "see solve(instance, n_stations=...).lower_bound"
        )
    settings = Settings.check(
        time_limit, n_jobs, random_state=0, smooth=False, memory_limit=memory_limit, verbose=False, certify=True
    )
    goal = FewestStations.of(prepare(instance.with_goal(instance.cycle_time, None)))
    result = driver.run(partial(portfolio.find_and_prove, finding=FINDING_SHARE), goal, settings, started)
    if result.status is Status.INFEASIBLE:
        raise InputError(f"the line has no balance. {result.reason}")
    bound = Bound(result.lower_bound)
    bound.reason = result.reason
    bound.certificate = result.certificate
    return bound


def _fit_too_long_task(
    line: Instance,
    cycle_time: Time,
    settings: Settings,
    started: float,
    initial_solution: Solution | None,
    callback: Callback | None,
) -> Result:
    """Seek any balance at a cycle time that some task does not fit alone.

    The task may still fit beside others, whose setups are shorter than its own backward one. No `Instance` can have
    that cycle time, so this is a search for a short enough cycle on the line without one.
    """
    goal = ShortestCycle.of(prepare(line))
    exact = Fraction(str(cycle_time)) * line.ticks.scale * goal.problem.scale
    cycle = round(exact) if goal.shown(round(exact)) == cycle_time else math.floor(exact)
    goal = replace(goal, fixed=goal.fixed._replace(cycle=min(cycle, goal.worst())), any_will_do=True)
    if initial_solution is not None and driver.adopt(initial_solution, line).cycle_time > cycle_time:
        raise InputError(f"initial_solution is not a valid balance. It needs a cycle time above {cycle_time}.")

    found = driver.run(portfolio.find_and_prove, goal, settings, started, initial_solution, callback)
    status, bound, reason = found.status, 1, found.reason
    if found.solution is not None:
        if found.solution.cycle_time > cycle_time:  # the final check does not know this cycle time
            raise RuntimeError("A fault in salbsd made a balance that overruns the cycle time, which is withheld.")
        status = Status.OPTIMAL if found.solution.n_stations == 1 else Status.FEASIBLE
        reason = "Every line has a station."
    elif status is Status.INFEASIBLE:
        any_balance = AnyBalance(goal.problem, goal.fixed)
        bound = int(any_balance.shown_bound(any_balance.worst() + 1))
    return Result(found.solution, status, bound, found.elapsed, reason, Objective.FEASIBILITY, (), found.interrupted)


def _run(
    line: Instance,
    objective: Objective,
    settings: Settings,
    started: float,
    start: Solution | None = None,
    callback: Callback | None = None,
) -> Result:
    """Run all the jobs for an objective on a line that has been posed for it."""
    return driver.run(portfolio.find_and_prove, GOALS[objective](prepare(line)), settings, started, start, callback)


def _has_pins(pinned: object) -> bool:
    return pinned is not None and bool(list(as_items(pinned, "pinned")))


def _check_counts(name: str, given: object, least: int = 1) -> tuple[int, ...]:
    """Check the numbers of a sweep, and return each once in ascending order."""
    if not isinstance(given, Iterable) or isinstance(given, str | bytes):
        raise InputError(f"{name} must be several numbers, such as range(5, 12), not {given!r}")
    counts = [check_integer(name, count, least, MOST_POINTS) for count in islice(given, MOST_POINTS + 1)]
    if not 1 <= len(counts) <= MOST_POINTS:
        raise InputError(f"{name} must hold from 1 to {MOST_POINTS:,} numbers")
    return tuple(sorted(set(counts)))
