"""Warm starts, the population that a fit leaves, and the hybrid that follows the clock."""

import pickle
from itertools import count

import numpy as np
import pytest
from decoded_lines import decoded_lines
from hypothesis import given, settings
from hypothesis import strategies as st
from line_strategies import lines, seeds

import salbsd
from salbsd import GDGA, HybridDEPSO, InputError, Instance, PriorityRule, Solution, operators, reference, study
from salbsd.datasets import make_line, mertens
from salbsd.evolution import multi_start

LINE = make_line(40, random_state=0)
SHORT = {"population_size": 6, "max_iter": 2, "n_init": 2, "random_state": 0}
TWINS = {GDGA: reference.gdga, HybridDEPSO: reference.hybrid_depso}


@pytest.mark.parametrize("method", TWINS)
@settings(max_examples=15)
@given(lines(st.integers(1, 12)) | decoded_lines(st.integers(1, 5), goals=["cycle"]), seeds, st.integers(1, 4))
def test_a_warm_fit_equals_its_twin(method, line, seed, n_rows):
    rows = [np.random.default_rng(seed + row).permutation(line.n_tasks) for row in range(n_rows)]
    parameters = {"population_size": 4, "max_iter": 2, "n_init": 2, "random_state": seed}
    model = method(**parameters).fit(line, initial_solution=rows)
    assert (model.solution_, model.n_evaluations_) == TWINS[method](line, initial_solution=rows, **parameters)


@pytest.mark.parametrize("layout", ["straight", "u", "two-sided"])
@pytest.mark.parametrize("n_stations", [None, 5])
def test_the_answer_is_no_worse_than_the_balance_given(estimator, layout, n_stations):
    line = LINE.replace(layout=layout)
    good = HybridDEPSO(population_size=8, max_iter=15, n_init=1, n_stations=n_stations, random_state=1).fit(line)
    model = estimator(**SHORT, n_stations=n_stations).fit(line, initial_solution=good.solution_)
    assert model.result_.value <= good.result_.value
    assert model.history_[-1].best == model.result_.value


def test_a_balance_that_the_greedy_decoder_cuts_badly_is_kept(estimator):
    backward = np.array([[0, 0, 0], [9, 0, 0], [0, 0, 0]])  # 0 and 1 fit a station only together with 2
    line = Instance([2, 2, 2], [(0, 1), (1, 2)], 6, np.zeros((3, 3), int), backward)
    assert estimator(**SHORT).fit(line).n_stations_ == 2
    model = estimator(**SHORT).fit(line, initial_solution=Solution(line, [[0, 1, 2]]))
    assert (model.n_stations_, model.result_.status) == (1, "optimal")


def test_given_rows_are_repaired_and_come_first(estimator):
    rows = np.array([np.random.default_rng(seed).permutation(40) for seed in range(3)])
    model = estimator(**SHORT | {"max_iter": 0}).fit(LINE, initial_solution=rows)
    assert np.array_equal(model.population_[:3], operators.repair(LINE, rows))
    overloaded = Solution(LINE, [model.sequence_])
    assert tuple(model.fit(LINE, initial_solution=overloaded).population_[0]) == overloaded.path
    assert np.array_equal(model.fit(LINE, initial_solution=rows[1]).population_[0], operators.repair(LINE, rows[1]))


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ([0, 1, 2], "initial_solution must have 7 tasks"),
        ([range(7), [0] * 7], "row 1 of initial_solution"),
        ([range(7)] * 7, "has 7 sequences, but population_size is 6"),
        (Solution(mertens(), [[0, 1]]), "must have each task once"),
        (Solution(LINE, [range(40)]), "for a line of 40 tasks, not 7"),
        ("best", "initial_solution must be"),
    ],
)
def test_a_wrong_start_is_refused(estimator, start, words):
    with pytest.raises(InputError, match=words):
        estimator(**SHORT).fit(mertens(), initial_solution=start)


@pytest.mark.parametrize("line", [LINE, LINE.with_goal(None, 7), LINE.replace(max_parallel=2), Instance([1], [], 1)])
def test_the_population_is_that_of_the_run_that_won(estimator, line):
    model = estimator(**SHORT)
    assert not hasattr(model, "population_") and not hasattr(model, "values_")
    model.fit(line)
    assert model.population_.shape == (6, line.n_tasks)
    assert np.array_equal(operators.repair(line, model.population_), model.population_)
    assert model.values_.tolist() == [operators.evaluate(line, row) for row in model.population_]
    assert model.values_.min() == model.result_.value
    on_threads = pickle.loads(pickle.dumps(estimator(**SHORT, n_jobs=2).fit(line)))
    assert np.array_equal(on_threads.population_, model.population_)
    assert model.fit(mertens()).population_.shape == (6, 7) and model.values_.min() == model.n_stations_


def test_another_method_starts_each_line_of_a_study(estimator):
    line = make_line(120, random_state=0)
    rule = PriorityRule()
    methods = {"cold": estimator(**SHORT | {"random_state": None}), "rule": rule}
    methods["warm"] = estimator(**SHORT | {"random_state": None}, init=rule)
    methods["named"] = "gdga:init=priority,max_iter=0,population_size=4"
    cold, by_rule, warm, named = (row.stations for row in study.run(line, methods))
    assert max(warm, named) <= by_rule < cold
    assert not hasattr(rule, "solution_")
    with pytest.raises(InputError, match="init must be an estimator"):
        estimator(init=[0, 1]).fit(line)


def test_the_command_line_starts_from_a_balance(tmp_path, monkeypatch):
    from click.testing import CliRunner

    from salbsd.cli.solve import command

    monkeypatch.chdir(tmp_path)
    line = make_line(120, random_state=0)
    good = PriorityRule().fit(line).solution_
    salbsd.write(line, "line.json")
    salbsd.write(good, "start.json")
    arguments = "line.json -m gdga --set max_iter=0 --seed 0 -o out.json"
    for start, is_as_good in (("", False), (" --start start.json", True)):
        assert CliRunner().invoke(command, (arguments + start).split()).exit_code == 0
        assert (salbsd.io.load("out.json").balance.n_stations <= good.n_stations) == is_as_good


def test_runs_that_follow_the_clock_share_it_and_reach_their_last_iteration(monkeypatch):
    ticks = count()
    monkeypatch.setattr(multi_start.time, "perf_counter", lambda: next(ticks) / 1000)
    monkeypatch.setattr(multi_start, "SLICE_SECONDS", 0)  # a trial for each look at that clock
    runs = []

    class Watched(HybridDEPSO):
        def _run_type(self, *arguments, **keywords):
            runs.append(HybridDEPSO._run_type(*arguments, **keywords))
            return runs[-1]

    common = {"max_iter": 10**6, "n_init": 3, "time_limit": 1, "early_stop": False, "random_state": 0}
    Watched(**common).fit(LINE)
    assert [run.least_iteration for run in runs] == [0]
    runs.clear()
    Watched(follow_clock=True, **common).fit(LINE)
    assert len(runs) == 3 and all(run.least_iteration > 0.95 * 10**6 for run in runs)
    with pytest.raises(InputError, match="follow_clock needs a time_limit"):
        HybridDEPSO(follow_clock=True).fit(LINE)
