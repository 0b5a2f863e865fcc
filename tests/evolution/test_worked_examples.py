"""The thesis' worked examples, with its numbering from 1, on the compiled kernels and on the reference."""

import pytest

import salbsd
from salbsd import Instance, Solution, operators, reference
from salbsd.bounds.thesis import thesis_bound
from salbsd.datasets import mertens


@pytest.fixture(params=[operators, reference], ids=["compiled", "reference"])
def kernels(request):
    return request.param


def tasks(digits):
    return [int(digit) - 1 for digit in digits]


@pytest.mark.parametrize(("before", "after"), [("7631452", "1472563"), ("3265471", "1256473"), ("1274365", "1247356")])
def test_repair(kernels, before, after):
    assert list(kernels.repair(mertens(), tasks(before))) == tasks(after)


@pytest.mark.parametrize(
    ("base", "second", "third", "mutant"),
    [
        ("12345678", "13425687", "12435786", "14325876"),
        ("1256473", "1427536", "1247356", "1526743"),
        ("1247356", "1234567", "1243576", "1274365"),  # positions 3, 4, 6 and 7 are marked
    ],
)
def test_swap_mutation(kernels, base, second, third, mutant):
    assert list(kernels.swap_mutation(tasks(base), tasks(second), tasks(third))) == tasks(mutant)


def test_an_odd_last_mark_stays(kernels):
    assert list(kernels.swap_mutation(tasks("1234"), tasks("1234"), tasks("2314"))) == tasks("2134")


def test_single_swap(kernels):
    base, other = tasks("12345678"), tasks("14325876")  # positions 2, 4, 6 and 8 are marked, and 6 is drawn
    assert list(kernels.single_swap(base, base, other, 2)) == tasks("12345876")


@pytest.mark.parametrize(
    ("mutant", "target", "draws", "trial"),
    [
        ("14325876", "12345768", [0.3, 0.7, 0.1, 0.8, 0.9, 0.4, 0.45, 0.2], "12345876"),
        ("1526743", "1472563", [0.6, 0.7, 0.1, 0.8, 0.3, 0.4, 0.6], "1425763"),
        ("21", "12", [0.5, 0.5], "21"),  # a draw that equals the rate takes the mutant's task
    ],
)
def test_crossover(kernels, mutant, target, draws, trial):
    assert list(kernels.crossover(tasks(mutant), tasks(target), 0.5, draws=draws)) == tasks(trial)


@pytest.mark.parametrize(
    ("stations", "loads"), [("147 25 63", (12, 13, 13)), ("142 57 63", (14, 13, 13)), ("124 73 56", (14, 12, 14))]
)
def test_decoder(kernels, stations, loads):
    solution = kernels.decode(mertens(), tasks(stations.replace(" ", "")))
    assert [list(station) for station in solution.stations] == [tasks(station) for station in stations.split()]
    assert solution.loads == loads
    assert not solution.violations


def test_the_order_within_a_station_changes_its_load(kernels):
    line = Instance([15, 12, 10], [], 45, [[0, 3, 1], [2, 0, 3], [4, 4, 0]])
    assert (Solution(line, [[0, 1, 2]]).loads, Solution(line, [[1, 0, 2]]).loads) == ((47,), (44,))
    assert (kernels.decode(line, [0, 1, 2]).n_stations, kernels.decode(line, [1, 0, 2]).n_stations) == (2, 1)


def test_the_station_of_table_27_is_overloaded():
    assert Solution(mertens(), [tasks("1247"), tasks("35"), tasks("6")]).loads[0] == 19


def test_both_algorithms_find_mertens_optimum(estimator):
    model = estimator(random_state=0).fit(mertens())
    assert (model.n_stations_, model.lower_bound_) == (3, thesis_bound(mertens()))


def test_mertens_is_the_public_file(sbf):
    assert salbsd.read(sbf / "SBF1-1.00" / "mertens_c=18.alb") == mertens()
