"""Even loads and little setup time, without another station."""

import math

from salbsd.kernels._clock import Clock
from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import Stations
from salbsd.search.local.parameters import Moves
from salbsd.search.local.shortening import neighbourhood

EFFORT_PER_TASK = 60_000
SMALL_LINE = 50  # tasks; a line with fewer needs less effort for each
ROUNDS = ((0.1, 0.02), (0.3, 3), (0.4, 12), (0.2, 1))  # (share of the effort, heat); cold first, for a short clock
COOLING = 0.02  # the temperature at the end of a round, over that at its start
LEAST_SPREAD = 0.25  # so that even loads still leave some heat for the setups
MOVES = Moves(most_runs=6, longest_run=4, longest_chain=4, by_place=0.9, blink=0.2)


@Support("smoothing", GENERAL_SEARCH)
def smooth(problem: Problem, stations: Stations, workers: list[int], cycle: int, clock: Clock, seed: int) -> Stations:
    """Even out a valid balance, with no load above `cycle` and every restriction kept.

    With K stations, the cost is the smoothness index + the total setup time / sqrt(K). Setups that pad every station
    alike gain less on the first term than they lose on the second.

    A station of up to 7 tasks gets its quickest order, and a longer one the quickest that local changes reach. So the
    index rises only where setup time is saved. The effort is fixed, so the same seed gives the same balance unless the
    clock runs out.
    """
    moves = neighbourhood(problem, ranked=False)
    effort = EFFORT_PER_TASK * problem.n_tasks * min(problem.n_tasks, SMALL_LINE) // SMALL_LINE
    for number, (share, heat) in enumerate(ROUNDS):
        if not clock.left:
            return stations
        hot = heat * _spread(problem, stations, workers)
        annealing = moves.even_out(MOVES, (seed + number) % 2**64, cycle)
        annealing.start(stations, workers)
        annealing.run(hot, COOLING * hot, int(share * effort), 0, clock)
        stations = annealing.best
    if problem.line.has_setups and problem.instance.layout == "straight":
        return [moves.quickest_order(tasks) if clock.left else tasks for tasks in stations]
    return stations


def _spread(problem: Problem, stations: Stations, workers: list[int]) -> float:
    """Return the root of the loads' mean squared distance from the largest. It is the unit of the heat."""
    loads = []
    for need, count in zip(problem.needs(stations), workers, strict=True):
        loads.append((need or 0) / min(count, problem.instance.max_parallel))
    top = max(loads)
    return max(LEAST_SPREAD, math.sqrt(sum((top - load) ** 2 for load in loads) / len(loads)))
