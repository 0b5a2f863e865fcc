"""The decoder and both algorithms on lines that are not plain: against the reference, and against brute force."""

import math
from itertools import permutations

import numpy as np
import pytest
from decoded_lines import GOALS, KINDS, decoded_line, decoded_lines
from hypothesis import given, settings
from hypothesis import strategies as st
from line_strategies import seeds
from planted_real_lines import planted_real
from real_line_checks import RealBruteForce

from salbsd import GDGA, HybridDEPSO, InputError, Instance, Solution, UnsupportedError, operators, reference
from salbsd.estimator import pose
from salbsd.evolution._gdga import GDGARun
from salbsd.evolution._hybrid import HybridRun
from salbsd.evolution.measures import measure_of
from salbsd.model.features import RESTRICTIONS
from salbsd.reference.algorithms import evaluate, gdga_run, hybrid_run
from salbsd.reference.randomness import Random

TWINS = {GDGA: reference.gdga, HybridDEPSO: reference.hybrid_depso}
LIMITS = {"n_stations", "n_workers"}
every_kind = pytest.mark.parametrize("kind", KINDS, ids=" ".join)


def assert_decoders_agree(line, sequence):
    balance = operators.decode(line, sequence)
    assert balance == reference.decode(line, sequence)
    assert balance.path == tuple(sequence)
    value, smoothness = reference.evaluate(line, sequence, return_smoothness=True)
    assert operators.evaluate(line, sequence) == value
    assert operators.evaluate(line, sequence, return_smoothness=True) == (value, pytest.approx(smoothness))
    return balance


@settings(max_examples=120)
@given(decoded_lines(st.integers(1, 8)), seeds, st.booleans())
def test_the_decoder_equals_its_twin(line, seed, repaired):
    sequence = np.random.default_rng(seed).permutation(line.n_tasks)
    balance = assert_decoders_agree(line, operators.repair(line, sequence) if repaired else sequence)
    assert {violation.kind for violation in balance.violations} <= (LIMITS if repaired else LIMITS | {"precedence"})


@every_kind
def test_the_decoder_equals_its_twin_where_it_does_not_try_everything(kind):
    n_tasks = 18 if "two-sided" in kind else 34
    for seed in (0, 1):
        line = decoded_line(seed, kind, n_tasks)
        line = line.with_goal(line.cycle_time * (2 if "two-sided" in kind else 1), None)
        sequence = operators.repair(line, np.random.default_rng(seed).permutation(n_tasks))
        assert not assert_decoders_agree(line, sequence).violations


@pytest.mark.parametrize("goal", GOALS)
@every_kind
def test_long_lines_decode_to_valid_balances(kind, goal):
    line = decoded_line(len(goal) + KINDS.index(kind), kind, 70, goal)
    rows = operators.repair(line, [np.random.default_rng(seed).permutation(70) for seed in range(2)])
    _, objective = pose(line)
    for row, value in zip(rows, operators.evaluate(line, rows), strict=True):
        balance = operators.decode(line, row)
        assert {violation.kind for violation in balance.violations} <= LIMITS
        assert value == (math.inf if balance.violations and not line.cycle_time else objective.value_of(balance))


def all_sequences(line):
    return np.unique(operators.repair(line, list(permutations(range(line.n_tasks)))), axis=0)


@pytest.mark.parametrize("seed", range(2))
@every_kind
def test_some_sequence_has_the_fewest_stations_or_workers(kind, seed):
    line = decoded_line(f"{kind} {seed}", kind, 5)
    usages = RealBruteForce(line).usages(line.n_tasks).items()
    found = [(b.n_stations, b.n_workers) for b in (operators.decode(line, row) for row in all_sequences(line))]

    def standing(usage):
        n_stations, n_workers = usage
        return (n_workers, n_workers - n_stations) if line.max_parallel > 1 else usage

    best = min(map(standing, usages))
    assert min(map(standing, found)) == best
    model = HybridDEPSO(population_size=len(found) + 3, max_iter=0, n_init=1)
    model.fit(line, initial_solution=all_sequences(line))
    assert model.lower_bound_ <= model.result_.value == best[0]
    assert standing((model.n_stations_, model.solution_.n_workers)) == best


@pytest.mark.parametrize("seed", range(2))
@every_kind
def test_some_sequence_has_the_shortest_cycle(kind, seed):
    line = decoded_line(f"{kind} {seed}", kind, 5).with_goal(None, None, 2 + seed)
    optimum = RealBruteForce(line).shortest_cycle(2 + seed)
    assert operators.evaluate(line, all_sequences(line)).min() == (math.inf if optimum is None else optimum)
    model = GDGA(max_iter=3, n_init=1, random_state=0).fit(line)
    if optimum is None:
        assert model.result_.solution is None
    else:
        assert model.lower_bound_ <= optimum and model.result_.status != "infeasible"


@pytest.mark.parametrize("seed", range(26))
def test_no_bound_is_above_a_planted_balance(seed):
    known = planted_real(seed)
    line = known.instance.replace(together=(), apart=(), allowed_stations=None)
    known = known.replace(instance=line)
    if 0 in map(len, known.stations):
        return  # its empty station was there for a restriction
    for posed in (line, line.with_goal(None, None, known.n_workers), line.with_goal(None, known.n_stations)):
        posed, objective = pose(posed)
        assert not posed.features & RESTRICTIONS
        assert measure_of(posed, objective).bound <= objective.value_of(known)
    if line.layout == "straight":
        assert operators.evaluate(line, known.path) <= known.n_workers


@pytest.mark.parametrize("method", ["gdga", "hybrid"])
@settings(max_examples=20)
@given(decoded_lines(st.integers(2, 6)), seeds, st.booleans(), st.integers(0, 2))
def test_populations(method, line, seed, accept_ties, least_iteration):
    line, objective = pose(line)
    measure = measure_of(line, objective)
    common = {"seed": seed, "index": 0, "target": -1, "population_size": 4, "judge": measure.judge()}
    parameters = {"max_iter": 2, "accept_ties": accept_ties}
    random = Random(Random(seed).word())
    population = [evaluate(line, random.permutation(line.n_tasks)) for _ in range(4)]
    if method == "gdga":
        run = GDGARun(measure.packed, crossover_rate=0.5, **common, **parameters)
        trials = gdga_run(line, random, population, crossover_rate=0.5, **parameters)
    else:
        run = HybridRun(measure.packed, **common, **parameters)
        run.least_iteration = least_iteration
        trials = hybrid_run(line, random, population, least_iteration=least_iteration, **parameters)
    best = min([*population, *trials], key=lambda candidate: candidate.fitness)
    while not run.finished:
        run.advance(5)
    assert run.population == [member.sequence for member in population]
    assert (run.best_value, run.best_sequence) == best


@pytest.mark.parametrize("estimator", TWINS)
@settings(max_examples=15)
@given(decoded_lines(st.integers(1, 6)), seeds, st.booleans(), st.sampled_from([1, 2]))
def test_fits(estimator, line, seed, early_stop, n_jobs):
    parameters = {"population_size": 4, "max_iter": 1, "n_init": 2, "early_stop": early_stop, "random_state": seed}
    model = estimator(n_jobs=n_jobs, **parameters).fit(line)
    twin = TWINS[estimator](line, **parameters)
    assert (model.solution_.replace(instance=twin.solution.instance), model.n_evaluations_) == twin
    assert (model.result_.solution is None) == bool(twin.solution.violations)


def test_parallel_workers_get_the_cuts_that_need_the_fewest():
    line = Instance([6, 6, 6], [(0, 1), (1, 2)], 10, max_parallel=2)
    balance = operators.decode(line, [0, 1, 2])
    assert (balance.stations, balance.workers) == (((0, 1, 2),), (2,))
    assert operators.evaluate(line, [[0, 1, 2]]).tolist() == [2]


def test_a_u_takes_tasks_from_both_ends():
    line = Instance([6, 5, 5, 4], [(0, 1), (1, 2), (2, 3)], 10, layout="u")
    balance = operators.decode(line, [0, 1, 2, 3])
    assert balance == Solution(line, [[0, 3], [1, 2]], exit_leg=[3])
    assert (balance.sequence, balance.path) == ((0, 3, 1, 2), (0, 1, 2, 3))


def test_too_many_tools_for_the_stations(estimator):
    line = Instance([1, 1, 1], [(0, 1), (1, 2)], tools=["drill", "press", "drill"], max_tools=1)
    assert operators.evaluate(line.with_goal(None, 2), [0, 1, 2]) == math.inf
    model = estimator(n_stations=2, max_iter=2).fit(line)
    assert (model.result_.status, model.n_stations_) == ("unknown", 3)
    assert "has 3 stations, and the line has only 2" in model.result_.reason
    assert estimator(n_stations=1).fit(line).result_.status == "infeasible"


def test_one_worker_cannot_serve_both_sides(estimator):
    line = Instance([1, 1], [], n_workers=1, layout="two-sided", sides="LR")
    assert estimator().fit(line).result_.status == "infeasible"


def test_wrong_rows_and_restrictions_are_named(estimator):
    line = Instance([1, 2, 3], [], 5, layout="u")
    with pytest.raises(InputError, match="row 1 of sequence"):
        operators.evaluate(line, [[0, 1, 2], [0, 1, 1]])
    with pytest.raises(InputError, match="single list"):
        operators.decode(line, [[0, 1, 2]])
    assert operators.evaluate(line, np.empty((0, 3), int)).shape == (0,)
    with pytest.raises(UnsupportedError, match="cannot honour the line's apart restrictions"):
        estimator().fit(line.replace(apart=[(0, 1)]))
