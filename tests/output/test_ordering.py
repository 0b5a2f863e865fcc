import random
from collections import Counter
from fractions import Fraction
from itertools import pairwise, permutations

import pytest

from salbsd import InputError, Instance, Solution, Status
from salbsd.output import ordering, sequence_models, simulate
from salbsd.output._kernels import OrderSearch
from salbsd.output.flow import evenly_spread


def paced_line(seed, n_models, n_stations, most_workers=1):
    rng = random.Random(seed)
    workers = [rng.randint(1, most_workers) for _ in range(n_stations)]
    times = {f"M{m}": [rng.choice([0, *range(4, 16)]) * each for each in workers] for m in range(n_models)}
    line = Instance(times, [], max_parallel=most_workers)
    while not line.fits_alone(10):
        times = {model: [max(0, time - 1) for time in row] for model, row in times.items()}
        line = line.replace(task_times=times)
    return Solution(line.with_goal(10, None), [[k] for k in range(n_stations)], workers), times, workers


def overload_of(order, times, workers, window):
    total = 0
    for station, n_workers in enumerate(workers):
        for worker in range(n_workers):
            late = 0
            for model in order[worker::n_workers]:
                end = late + times[model][station]
                total += max(0, end - 10 * window * n_workers)
                late = max(0, min(end, 10 * window * n_workers) - 10 * n_workers)
    return total


def small_case(seed):
    rng = random.Random(seed)
    balance, times, workers = paced_line(seed, rng.randint(2, 4), rng.randint(1, 6), rng.choice([1, 1, 3]))
    pieces = rng.choices(list(times), k=rng.randint(1, 7))
    window = Fraction(rng.choice(["1", "1.1", "1.25", "1.5", "2.5"]))
    least = min(overload_of(order, times, workers, window) for order in set(permutations(pieces)))
    return balance, times, workers, pieces, window, least


@pytest.mark.parametrize("seed", range(60))
def test_the_order_is_the_brute_forces_and_proven(seed):
    balance, times, workers, pieces, window, least = small_case(seed)
    order = sequence_models(balance, Counter(pieces), float(window), None)
    assert sorted(order.models) == sorted(pieces)
    assert overload_of(order.models, times, workers, window) == least
    assert (order.overload, order.lower_bound, order.status) == (float(least), float(least), Status.OPTIMAL)
    run = simulate(balance, len(pieces), paced=True, window=float(window), models=order.models)
    assert run.overload == pytest.approx(order.overload) == sum(drift.overload for drift in order.drifts())


@pytest.mark.parametrize("seed", range(60, 120))
def test_no_programme_of_any_width_claims_too_much_from_a_poor_start(seed):
    balance, times, _, pieces, window, least = small_case(seed)
    counts = [pieces.count(model) for model in times]
    stations, units = ordering._in_units(ordering._paced_stations(balance, float(window)), counts)
    for width in 1, 2, 5, 1000:
        search = OrderSearch(stations, counts, sorted(evenly_spread(counts)), 0)
        search.begin_programme(width)
        while search.extend_programme():
            assert search.lower_bound <= least * units
        assert search.lower_bound <= least * units <= search.overload
    assert search.lower_bound == search.overload


@pytest.mark.parametrize("most_workers", [1, 3])
def test_the_annealing_keeps_a_true_account(monkeypatch, most_workers):
    monkeypatch.setattr(ordering, "LAST_MOVES", 300)
    monkeypatch.setattr(ordering, "MOST_IN_A_LAYER", 0)
    balance, times, workers = paced_line(1, 6, 12, most_workers)
    order = sequence_models(balance, dict.fromkeys(times, 10), 1.3, None)
    assert order.overload == overload_of(order.models, times, workers, Fraction("1.3"))
    assert order.lower_bound <= order.overload < order.even_overload
    assert Counter(order.models) == dict.fromkeys(times, 10)


def test_of_equal_orders_the_evenly_spread_is_chosen():
    line = Instance({"City": [5], "Cargo": [9]}, [], 10)
    order = sequence_models(Solution(line, [[0]]), {"City": 30, "Cargo": 10}, 1.2, None)
    cargo = [place for place, model in enumerate(order.models) if model == "Cargo"]
    assert [later - earlier for earlier, later in pairwise(cargo)] == [4] * 9


def test_spreading_undoes_a_clump_that_costs_nothing():
    search = OrderSearch([], [6, 6], [0] * 6 + [1] * 6, 0)
    while search.spread_evenly():
        pass
    assert all(search.best[place] != search.best[place + 1] for place in range(0, 12, 2))


@pytest.mark.parametrize(
    ("demand", "cause"),
    [
        ({"Van": 3}, "'Van', which the line lacks. It has City and Cargo"),
        ({"City": 1.5}, "pieces of model City must be a whole number"),
        ({"City": 0}, "from 1 to 10,000 pieces"),
        ({"City": 10**6}, "from 1 to 10,000 pieces"),
        (["City"], "must be a dict"),
    ],
)
def test_a_bad_demand(demand, cause):
    with pytest.raises(InputError, match=cause):
        sequence_models(Solution(Instance({"City": [5], "Cargo": [9]}, [], 10), [[0]]), demand)


def test_a_line_without_models_has_nothing_to_order():
    with pytest.raises(InputError, match="no models"):
        sequence_models(Solution(Instance([5], [], 10), [[0]]))
