"""A bad argument is an InputError that says what is wrong. None reaches a kernel."""

import math

import numpy as np
import pytest

from salbsd import GDGA, InputError, Instance, operators, reference
from salbsd.datasets import make_line, mertens

GOOD = list(range(7))
JUNK = ["x", b"x", -2, math.nan, -math.inf, 1j, [], [1], {}, object(), np.ones(2), -(10**30)]
BAD_SEQUENCES = [
    *JUNK,
    None,
    7,
    GOOD[:-1],
    [*GOOD, 7],
    [0] * 7,
    [*GOOD[:-1], -1],
    [*GOOD[:-1], 2**16 + 6],
    [*GOOD[:-1], 10**30],
    [*GOOD[:-1], None],
    [*GOOD[:-1], [6]],
    [float(task) for task in GOOD],
    [[GOOD]],
    set(GOOD),
    range(10**12),
    range(10**30),
    np.broadcast_to(0, (7, 10**11)),
]
CALLS = {
    "repair": lambda bad: operators.repair(mertens(), bad),
    "decode": lambda bad: operators.decode(mertens(), bad),
    "evaluate": lambda bad: operators.evaluate(mertens(), bad),
    "decode type 2": lambda bad: operators.decode(mertens().with_goal(None, 2), bad),
    "base": lambda bad: operators.swap_mutation(bad, GOOD, GOOD),
    "second": lambda bad: operators.swap_mutation(GOOD, bad, GOOD),
    "third": lambda bad: operators.single_swap(GOOD, GOOD, bad, 0),
    "mutant": lambda bad: operators.crossover(bad, GOOD),
    "target": lambda bad: operators.crossover(GOOD, bad),
}


@pytest.mark.parametrize("call", CALLS)
def test_sequences(call):
    for bad in BAD_SEQUENCES:
        with pytest.raises(InputError, match="must"):
            CALLS[call](bad)


def test_other_arguments_of_the_operators():
    for bad in JUNK:
        for name in ("crossover_rate", "random_state", "draws"):
            with pytest.raises(InputError, match=name):
                operators.crossover(GOOD, GOOD, **{name: bad})
        for kernel in (operators.repair, operators.decode):
            with pytest.raises(InputError, match="Instance"):
                kernel(bad, GOOD)
    for mark in [*JUNK, 5, 2**70]:
        with pytest.raises(InputError, match="mark"):
            operators.single_swap(GOOD, GOOD, GOOD[::-1], mark)


def test_every_parameter_is_checked_by_fit(estimator):
    for name in estimator().get_params():
        for bad in JUNK:
            model = estimator(**{name: bad})
            with pytest.raises(InputError, match=name):
                model.fit(mertens())


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("population_size", 3),
        ("population_size", 10**12),
        ("max_iter", 2**63),
        ("n_init", 0),
        ("n_jobs", 0),
        ("n_stations", 0),
        ("n_stations", 10**30),
        ("time_limit", 0),
        ("crossover_rate", 1.01),
    ],
)
def test_limits(name, value):
    with pytest.raises(InputError, match=name):
        GDGA(**{name: value}).fit(mertens())


def test_a_population_that_does_not_fit_in_memory(estimator):
    with pytest.raises(InputError, match="too much memory"):
        estimator(population_size=10**6).fit(Instance([1] * 1000, [], 5))


def test_the_arguments_of_fit(estimator):
    with pytest.raises(InputError, match="Instance"):
        estimator().fit("line.alb")
    with pytest.raises(InputError, match="no cycle time"):
        estimator().fit(Instance([1], []))
    with pytest.raises(InputError, match="callback"):
        estimator().fit(mertens(), callback=3)


@pytest.mark.parametrize("n_stations", [None, 2])
def test_the_largest_times_do_not_overflow(estimator, n_stations):
    times = [10**13 - 1, 10**13] * 5000
    model = estimator(population_size=4, max_iter=1, n_init=1, early_stop=False, n_stations=n_stations, random_state=0)
    assert model.fit(Instance(times, [], 10**13)).n_stations_ == (n_stations or 10_000)


def test_decoders_and_twins_refuse_restrictions():
    line = mertens().replace(apart=[[0, 1]])
    for call in (lambda line: operators.decode(line, GOOD), reference.gdga, reference.hybrid_depso):
        with pytest.raises(InputError, match="apart"):
            call(line)


@pytest.mark.parametrize("name", sorted({"n_tasks", *make_line.__kwdefaults__} - {"cycle_time"}))
def test_the_generators_arguments(name):
    for bad in JUNK:
        with pytest.raises(InputError, match=name):
            make_line(**{name: bad})
