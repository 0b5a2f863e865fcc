"""Where a run of the local search opens its new stations. The annealing itself never opens or closes one."""

from collections.abc import Sequence
from random import Random

import numpy as np
from numpy.typing import NDArray

from salbsd.problem.general import GeneralProblem

REACH = (0.2, 0.8)  # the range of the share of an overload that is still felt one station further on
BACKGROUND = 0.02  # the overload that every station is taken to have, so that every gap has a chance


def overloads(problem: GeneralProblem, cycle: int) -> NDArray[np.float64]:
    """Estimate the work that must leave each of the plant's stations at a cycle time, in mean task times.

    A new task counts for the last station that has one of its predecessors, or else the first with a successor. Tasks
    move whole, so the smallest overload counts as one.
    """
    today, graph = problem.today, problem.instance.graph
    assert today is not None and today.sites is not None
    before = today.asked.before
    loads = np.zeros(today.sites.n_stations)
    loads[: len(before.stations)] = [float(need * problem.scale) for need in before.need_ticks]
    home = dict(before.station_of)
    for task in graph.order:
        if task not in home:
            earlier = [home[other] for other in graph.predecessors[task]]
            later = [home[other] for other in graph.successors[task] if other in home]
            home[task] = max(earlier, default=min(later, default=0))
            loads[home[task]] += problem.times[task]
    excess = (loads - cycle) / max(1, problem.work / problem.n_tasks)
    return np.where(excess > 0, np.maximum(excess, 1), 0)


def choose_gaps(
    overloads: NDArray[np.float64], room: float, taken: Sequence[int], count: int, spread: float, rng: Random
) -> list[int]:
    """Draw `count` gaps for new stations, each near the overloads that the earlier ones and those `taken` leave.

    A new station takes on up to `room` of those in its reach. `spread` is that of the logarithm of a gap's merit, and
    lets runs try different gaps.
    """
    left = overloads.copy()
    station_sites = 2 * np.arange(len(left)) + 1
    reach = rng.uniform(*REACH)
    felt = reach ** (np.abs(np.arange(-len(left), len(left)) + 0.5) - 0.5)  # by the distance from a gap to a station
    noise = np.random.default_rng(rng.getrandbits(64))

    def relieve(gap: int) -> None:
        distances = np.abs(station_sites - gap) // 2
        nearest_first = np.argsort(distances, kind="stable")
        in_reach = (left * reach**distances)[nearest_first]
        left[nearest_first] -= np.clip(room - (in_reach.cumsum() - in_reach), 0, in_reach)

    for gap in taken:
        relieve(gap)
    chosen = []
    for _ in range(count):
        merits = np.convolve(left + BACKGROUND, felt, "valid")
        gap = 2 * int((merits * noise.lognormal(0, spread, len(merits))).argmax())
        chosen.append(gap)
        relieve(gap)
    return chosen
