"""Smoothing keeps every rule, evens the loads, and never wastes time to look even."""

import math
from itertools import permutations

import numpy as np
import pytest
from small_lines import BruteForce, small_line

from salbsd import Instance, Solution
from salbsd.datasets import make_line
from salbsd.kernels._clock import Clock
from salbsd.problem.prepared import Problem
from salbsd.search.local.smoothing import smooth


def packed(instance):
    return Solution(instance, Problem(instance).line.cut(instance.ticks.cycle_time))


def smoothed(given, seed=0, clock=None):
    instance = given.instance
    stations = smooth(
        Problem(instance),
        list(map(list, given.stations)),
        [1] * given.n_stations,
        given.cycle_ticks,
        clock or Clock(math.inf),
        seed,
    )
    stations = Problem(instance).without_empty_stations(stations)
    return Solution(instance, stations)


@pytest.mark.parametrize("restricted", [False, True])
def test_small_balances_stay_valid_and_get_better(restricted):
    better = stations = wasteful = 0
    for seed in range(200):
        instance = small_line(seed, restricted, max_tasks=7)
        brute = BruteForce(instance)
        if brute.fewest_stations() is None:
            continue
        given = Solution(instance, brute.balance(seed, spare=seed % 2))
        result = smoothed(given, seed)
        assert not result.violations and result.n_stations <= given.n_stations, seed
        if result.n_stations == given.n_stations:
            better += result.smoothness_index < given.smoothness_index
            assert result.smoothness_index <= given.smoothness_index or sum(result.loads) < sum(given.loads), seed
        for tasks, load in zip(result.stations, result.load_ticks, strict=True):
            stations += 1
            wasteful += load > brute.loads[sum(1 << task for task in tasks)]
    assert better > 15 and stations > 300 and wasteful == 0


def test_it_fills_a_nearly_empty_last_station():
    given = Solution(Instance([5] * 9, [], 20), [[0, 1, 2, 3], [4, 5, 6, 7], [8]])
    assert smoothed(given).loads == (15, 15, 15)


def test_a_wasteful_order_does_not_pass_for_an_even_load():
    setups = np.zeros((3, 3), int)
    setups[1, 2] = 4
    instance = Instance([10, 3, 3], [(0, 1), (0, 2)], 10, setups, np.zeros((3, 3), int))
    for order in permutations([1, 2]):
        assert smoothed(Solution(instance, [[0], order])).stations == ((0,), (2, 1))


def test_tools_are_not_mixed_to_make_loads_even():
    tools = np.array([0, 0, 0, 0, 1, 1, 1, 1])
    instance = Instance([10, 10, 10, 10, 8, 8, 8, 8], [], 60, 5 * (tools[:, None] != tools))
    assert sum(smoothed(Solution(instance, [[0, 1, 2, 3], [4, 5, 6, 7]])).setup_times) == 0


@pytest.mark.parametrize("options", [{"setup_ratio": 0}, {}, {"triangle_inequality": False, "tasks_per_station": 25}])
def test_long_lines_with_restrictions(options):
    free = make_line(120, shuffle=True, random_state=1, **options)
    known = packed(free).stations
    instance = free.replace(
        together=[tasks[::2][:2] for tasks in known[::4]],
        apart=[(a[-1], b[0]) for a, b in zip(known[::3], known[1::3], strict=False)],
        allowed_stations={tasks[0]: [k, k + 2] for k, tasks in enumerate(known) if k % 5 == 1},
    )
    given = Solution(instance, known)
    result = smoothed(given)
    assert not given.violations and not result.violations
    assert result.smoothness_index < 0.7 * given.smoothness_index
    assert sum(result.setup_times) <= sum(given.setup_times)
    assert result == smoothed(given) != smoothed(given, seed=1)


def test_the_clock_stops_it_at_any_moment():
    given = packed(make_line(3000, setup_ratio=0, random_state=0))
    assert smoothed(given, clock=Clock(0)) == given
    clock = Clock(math.inf)
    clock.cancel()
    assert smoothed(given, clock=clock) == given
