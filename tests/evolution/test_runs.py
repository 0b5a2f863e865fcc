"""Whole seeded runs equal the reference's."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from line_strategies import lines, seeds, type_2_lines

from salbsd import GDGA, HybridDEPSO, Instance, reference
from salbsd.datasets import make_line, mertens
from salbsd.evolution._batch import suits_batches
from salbsd.evolution._gdga import GDGARun
from salbsd.evolution._hybrid import HybridRun
from salbsd.kernels._packed import PackedLine
from salbsd.reference.algorithms import evaluate, gdga_run, hybrid_run
from salbsd.reference.randomness import Random

RUNS = {"gdga": (GDGARun, gdga_run), "hybrid": (HybridRun, hybrid_run)}
TWINS = {GDGA: reference.gdga, HybridDEPSO: reference.hybrid_depso}
rates = st.sampled_from([0.5, 0.5, 0, 1]) | st.floats(0, 1)


def assert_populations_agree(method, line, seed, size, slice_length, **parameters):
    """The last population depends on every trial, which the best balance does not."""
    run_type, reference_run = RUNS[method]
    random = Random(Random(seed).word())
    population = [evaluate(line, random.permutation(line.n_tasks)) for _ in range(size)]
    candidates = [*population, *reference_run(line, random, population, **parameters)]
    best = min(candidates, key=lambda candidate: candidate.fitness)
    for use_vectors in (True, False):
        common = {"seed": seed, "index": 0, "target": -1, "population_size": size, "use_vectors": use_vectors}
        run = run_type(PackedLine(line), **common, **parameters)
        while not run.finished:
            run.advance(slice_length)
        assert run.population == [member.sequence for member in population]
        assert (run.best_value, run.best_sequence, run.n_evaluations) == (*best, len(candidates))


@pytest.mark.parametrize("method", RUNS)
@pytest.mark.parametrize("any_line", [lines(), type_2_lines(12)], ids=["type 1", "type 2"])
@settings(max_examples=40)
@given(data=st.data(), seed=seeds, size=st.integers(4, 8), max_iter=st.integers(0, 8), accept_ties=st.booleans())
def test_populations(method, any_line, data, seed, size, max_iter, accept_ties):
    extra = {"crossover_rate": data.draw(rates)} if method == "gdga" else {}
    line, slice_length = data.draw(any_line), data.draw(st.sampled_from([1000, 5, 1]))
    assert_populations_agree(
        method, line, seed, size, slice_length, max_iter=max_iter, accept_ties=accept_ties, **extra
    )


@pytest.mark.parametrize("method", RUNS)
@pytest.mark.parametrize("accept_ties", [False, True])
def test_populations_of_a_long_run(method, accept_ties):
    line = make_line(70, triangle_inequality=False, shuffle=True, random_state=1)
    extra = {"crossover_rate": 0.5} if method == "gdga" else {}
    assert_populations_agree(method, line, 3, 20, 1000, max_iter=40, accept_ties=accept_ties, **extra)


@pytest.mark.parametrize(
    ("n_tasks", "options", "batched"),
    [
        (255, {"arcs_per_task": 4}, True),
        (256, {"arcs_per_task": 4, "setup_ratio": 0}, True),
        (301, {"arcs_per_task": 4}, True),
        (256, {"arcs_per_task": 1}, False),
        (30, {"max_task_time": 30_000, "setup_ratio": 2, "cycle_time": 65_534}, True),
        (30, {"max_task_time": 30_000, "setup_ratio": 2, "cycle_time": 65_535}, False),
    ],
)
def test_gdga_on_either_side_of_the_limits_of_batches(n_tasks, options, batched):
    line = make_line(n_tasks, triangle_inequality=False, shuffle=True, random_state=0, **options)
    assert suits_batches(PackedLine(line)) == (batched and suits_batches(PackedLine(mertens())))  # not with MSVC
    assert_populations_agree("gdga", line, 0, 70, 1000, max_iter=2, accept_ties=False, crossover_rate=0.5)


def test_gdga_has_the_same_course_in_lanes_on_a_long_line():
    packed = PackedLine(make_line(1100, arcs_per_task=6, shuffle=True, random_state=0))
    assert suits_batches(packed) == suits_batches(PackedLine(mertens()))
    common = {"seed": 0, "index": 0, "target": -1, "population_size": 200, "max_iter": 2, "accept_ties": False}
    runs = [GDGARun(packed, crossover_rate=0.5, use_vectors=use_vectors, **common) for use_vectors in (True, False)]
    for run in runs:
        while not run.finished:
            run.advance(1000)
    assert runs[0].population == runs[1].population


@pytest.mark.parametrize("n_tasks", [256, 257, 512, 513])
def test_the_hybrid_on_either_side_of_the_limits_of_registers(n_tasks):
    line = make_line(n_tasks, arcs_per_task=3, triangle_inequality=False, shuffle=True, random_state=0)
    assert_populations_agree("hybrid", line, 0, 6, 1000, max_iter=6, accept_ties=True)


@pytest.mark.parametrize("estimator", TWINS)
@settings(max_examples=30)
@given(lines(st.integers(1, 12)), seeds, st.booleans(), st.none() | st.integers(1, 5), st.sampled_from([1, 2]))
def test_fits(estimator, line, seed, early_stop, n_stations, n_jobs):
    parameters = {"population_size": 5, "max_iter": 5, "n_init": 3, "early_stop": early_stop, "n_stations": n_stations}
    model = estimator(random_state=seed, n_jobs=n_jobs, **parameters).fit(line)
    assert (model.solution_, model.n_evaluations_) == TWINS[estimator](line, random_state=seed, **parameters)


@pytest.mark.parametrize("n_chained", [6, 40, 70])
@pytest.mark.parametrize("cycle_time", [30, 32_766, 32_767, 2**31 - 2, 2**31 - 1])
def test_hybrid_swaps_across_a_long_chain(n_chained, cycle_time):
    """The sequences differ only before and after a chain, so swaps span it, and each way to repair one is used."""
    rng = np.random.default_rng(n_chained)
    n_tasks = n_chained + 8
    chain = list(pairwise(range(n_chained)))
    groups = range(n_chained, n_chained + 4), range(n_chained + 4, n_tasks)
    arcs = [*chain, *((task, 0) for task in groups[0]), *((n_chained - 1, task) for task in groups[1])]
    times = rng.integers(1, cycle_time // 2, n_tasks)
    forward = rng.integers(0, cycle_time, (n_tasks, n_tasks))
    line = Instance(times, arcs, cycle_time, forward, forward // 2)
    assert_populations_agree("hybrid", line, 1, 6, 1000, max_iter=15, accept_ties=True)
