"""What the general dynamic programme is asked, and all that it may prune with."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from salbsd.bounds.counting import Source
from salbsd.bounds.general import Packing, general_windows, last_allowed, packings
from salbsd.bounds.moves import relief
from salbsd.kernels._clock import Clock
from salbsd.model.features import OUTPUT_LIMITS, Feature
from salbsd.model.times import Integers
from salbsd.problem.general import GeneralProblem
from salbsd.problem.terms import End, Limits

MOST_WEIGHTINGS = 5
# These keep the cost of a load in a dive within 16 bits.
MEAN_SCARCITY = 100
SHORTEST = 0.01  # of the mean time; a shorter task counts as this long


@dataclass(frozen=True)
class GeneralFeasibility:
    """The question whether a line has a balance within some limits, with what is known that helps to answer it.

    Attributes
    ----------
    n_positions
        The length of the list of stations.
    patience
        The most steps that the search spends on the order of one set of tasks.
    room
        The most task time for each worker.
    weights, for_a_worker, for_a_station
        A row of the tasks' weights for each weighting, and the most weight that one worker and one station can hold.
    charges
        The least setup after each task.
    earliest, latest
        Each task's first and last possible station.
    is_monotone
        Whether taking a task out of a station never raises its need.
    swaps
        Whether Jackson's rule holds, by which a task takes the place of a shorter one.
    relief
        In rebalancing, the least that the moves out of each station cost.
    has_gaps
        Whether the positions are the sites of problem/sites.py, so that each even one takes any number of stations.
    harder
        Where Jackson's rule holds, but more than a task's time counts: for each task, the set of those that are no
        smaller in any sum. Of two that are equal in all, the first is the harder.
    has_free_ends
        Whether stations may be filled from the back too. That takes a straight line whose stations' numbers are free.
    end
        With free ends, the one from which the stations are filled.
    margin_row
        The row of `weights` that holds the tasks' `shares_among_equals`, if each station is one worker; or -1.
    """

    problem: GeneralProblem
    limits: Limits
    n_positions: int
    patience: int
    room: int
    weights: Integers
    for_a_worker: list[int]
    for_a_station: list[int]
    charges: Integers
    earliest: NDArray[np.int32]
    latest: NDArray[np.int32]
    is_monotone: bool
    swaps: bool
    relief: Integers | None
    has_gaps: bool = False
    harder: NDArray[np.uint64] | None = None
    has_free_ends: bool = False
    end: End = End.NARROWER
    margin_row: int = -1


@dataclass(frozen=True)
class Dive:
    """How a narrowed programme ranks the loads of a line that leaves almost no idle time.

    Short tasks are what fills a station exactly, so a load pays for each task by its `scarcity`, and for each unit of
    idle time. The cheapest `quota` loads after each state are tried.
    """

    scarcity: Integers
    idle_price: float
    quota: int

    @classmethod
    def of(cls, question: GeneralFeasibility, power: float, idle_tasks: float, quota: int) -> "Dive":
        """Price a line: scarcity falls with this `power` of a task's time, and all its slack costs `idle_tasks`."""
        problem, limits = question.problem, question.limits
        scarcity = np.maximum(problem.times / problem.times.mean(), SHORTEST) ** -power
        slack = max(0, limits.workers(1) * limits.cycle - problem.work)
        return cls(
            scarcity=(MEAN_SCARCITY * scarcity / scarcity.mean()).astype(np.int64),
            idle_price=MEAN_SCARCITY * idle_tasks / (slack + 1),
            quota=quota,
        )


def pose_general(
    problem: GeneralProblem, limits: Limits, patience: int, clock: Clock, known_relief: Integers | None = None
) -> GeneralFeasibility | None:
    """Pose the question, or return None if the tasks' windows already answer it with no."""
    n_positions = problem.n_places(limits)
    earliest, latest = general_windows(problem, limits, n_positions, clock)
    if (earliest > latest).any() or not n_positions:
        return None
    found = packings(problem, limits.cycle)

    def tightness(packing: Packing) -> float:
        most_workers = min(limits.n_workers, limits.n_stations * packing.to_a_station)
        return packing.weighting.stations / max(1, most_workers)

    tightest = sorted(found, key=tightness, reverse=True)[:MOST_WEIGHTINGS]
    margin_row = -1
    if problem.line_features.variation is not None and problem.most_workers == 1 and not problem.line.has_setups:
        among_equals = next(packing for packing in found if packing.weighting.source is Source.MARGINS)
        tightest = [packing for packing in tightest if packing is not among_equals] + [among_equals]
        if tightness(among_equals) >= tightness(tightest[0]):  # the first weighting prunes most
            tightest.insert(0, tightest.pop())
        margin_row = 0 if tightest[0] is among_equals else len(tightest) - 1
    least_moves = None
    if problem.today is not None:
        least_moves = relief(problem.today, found)
        if known_relief is not None:
            least_moves = np.maximum(least_moves, known_relief)
    question = GeneralFeasibility(
        problem=problem,
        limits=limits,
        n_positions=n_positions,
        patience=patience,
        room=problem.room(limits.cycle),
        weights=np.stack([packing.weighting.weights for packing in tightest]),
        for_a_worker=[packing.weighting.capacity for packing in tightest],
        for_a_station=[packing.weighting.capacity * packing.to_a_station for packing in tightest],
        charges=problem.charges,
        earliest=earliest,
        latest=latest,
        is_monotone=problem.is_monotone(clock),
        swaps=_can_swap_by_time(problem),
        relief=least_moves,
        harder=problem.harder_tasks,
        has_free_ends=has_free_ends(problem),
        margin_row=margin_row,
    )
    return question if problem.today is None or problem.today.sites is None else _on_sites(question)


def _on_sites(question: GeneralFeasibility) -> GeneralFeasibility:
    """Give a question a position for each site. The work before a task then says nothing of its position."""
    today = question.problem.today
    assert today is not None and today.sites is not None and question.relief is not None
    n_sites, n_today = len(today.sites), len(today.stations)
    problem = question.problem.on_list(range(n_sites))
    relief_by_site = np.zeros(n_sites, np.int64)
    relief_by_site[1 : 2 * n_today : 2] = question.relief[:n_today]
    return replace(
        question,
        problem=problem,
        n_positions=n_sites,
        earliest=np.zeros_like(question.earliest),
        latest=last_allowed(problem),
        relief=relief_by_site,
        has_gaps=True,
    )


def has_free_ends(problem: GeneralProblem) -> bool:
    """Whether the line may be filled from the back too, and is of a kind that has been measured to gain by it."""
    is_free = problem.instance.layout == "straight" and not problem.has_allowed_stations and problem.today is None
    return is_free and bool(problem.features & OUTPUT_LIMITS)


def _can_swap_by_time(problem: GeneralProblem) -> bool:
    """Whether a task's time is known to be all that matters about it, beside its precedences."""
    if problem.line.has_setups or problem.today is not None or problem.line_features.capacity_rows:
        return False
    return problem.features <= {Feature.U_LINE}
