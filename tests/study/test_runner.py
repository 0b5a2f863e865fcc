import csv
import json
import shutil
from itertools import product
from urllib.parse import unquote

import pytest
from study_helpers import Faulty, RandomSearch, untimed

import salbsd
from salbsd import InputError, study
from salbsd.bounds.thesis import thesis_bound
from salbsd.datasets import mertens

GDGA = "gdga:max_iter=5,n_init=1"
NAMES = ["high/n13", "high/n14", "high/n15", "low/n10", "low/n11", "low/n12"]


def test_a_row_for_each_instance_method_and_seed(folder, output):
    results = study.run(folder, [GDGA, "priority"], output, seeds=[3, 7])
    assert [row[:3] for row in results] == list(product(NAMES, ["gdga", "priority"], [3, 7]))
    assert study.load(output).rows == results.rows
    with output.open() as file:
        first = next(csv.DictReader(file))
    line = salbsd.read(folder / "high/n13.alb")
    model = salbsd.GDGA(max_iter=5, n_init=1, random_state=3).fit(line)
    assert (first["instance"], first["method"], first["seed"]) == ("high/n13", "gdga", "3")
    assert (int(first["stations"]), int(first["bound"])) == (model.n_stations_, thesis_bound(line))
    assert first["balance"] == "|".join(" ".join(str(t + 1) for t in tasks) for tasks in model.solution_.stations)
    assert float(first["seconds"]) > 0 and first["version"] == salbsd.__version__
    assert json.loads(first["parameters"])["max_iter"] == 5


def test_one_seed_by_default():
    assert [row[:3] for row in study.run(mertens(), "priority")] == [("mertens", "priority", 0)]


def test_each_row_is_saved_before_the_next_run(output):
    seen = []

    class Watching(RandomSearch):
        def fit(self, instance):
            seen.append(len(study.load(output)))
            return super().fit(instance)

    study.run(mertens(), Watching(), output, seeds=3)
    assert seen == [0, 1, 2]


def test_a_users_estimator_gets_the_seeds_and_is_left_unfitted(folder):
    mine = RandomSearch(max_evaluations=1)
    results = study.run(folder / "high/n15.alb", {"mine": mine}, seeds=4)
    line = salbsd.read(folder / "high/n15.alb")
    expected = [RandomSearch(1, seed).fit(line).solution_.n_stations for seed in range(4)]
    assert [row.stations for row in results] == expected
    assert len({row.balance for row in results}) == 4
    assert {(row.method, row.bound) for row in results} == {("mine", thesis_bound(line))}
    assert vars(mine) == {"max_evaluations": 1, "random_state": None}


def test_seeds_that_reach_nothing_are_pointed_out():
    class Unseeded(RandomSearch):
        def get_params(self):
            return {}

    for seeds in (2, [7]):
        with pytest.warns(UserWarning, match="do not reach Unseeded"):
            assert "do not reach Unseeded" in study.run(mertens(), Unseeded(), seeds=seeds).notes[0]
    with pytest.warns(UserWarning, match="replace the random_state of RandomSearch"):
        study.run(mertens(), RandomSearch(random_state=7))
    assert study.run(mertens(), Unseeded()).notes == ()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("raise", "ZeroDivisionError: two"),
        ("exit", "SystemExit: 3"),
        ("overload", "not valid"),
        ("lose a task", "not valid"),
        ("reverse", "not valid"),
        ("bound", "lower bound"),
        ("forget", "did not set solution_"),
    ],
)
def test_a_failed_run_is_recorded_and_the_study_goes_on(folder, output, fault, cause):
    results = study.run(folder / "low", Faulty(fault), output, seeds=3)
    (failure,) = results.failures
    assert (failure.instance, failure.seed, failure.stations) == ("low/n12", 1, None)
    assert cause in failure.error
    assert len(results) == 9 and study.load(output).rows == results.rows


def test_no_balance_is_no_failure(folder):
    assert study.run(folder / "low/n12.alb", Faulty("give up"), seeds=[1])[0].status == "unknown"
    (row,) = study.run(mertens().with_goal(18, 1), GDGA)
    assert (row.status, row.stations, row.error) == ("infeasible", None, "")


def test_an_unreadable_file_is_recorded_and_run_once_it_is_mended(folder, output):
    good = (folder / "low/n10.alb").read_text()
    (folder / "low/n10.alb").write_text(good[:60])
    results = study.run(folder, "priority", output)
    assert [row.instance for row in results.failures] == ["low/n10"] and len(results) == 6
    assert "n10.alb" in results.failures[0].error
    (folder / "low/n10.alb").write_text(good)
    results = study.run(folder, "priority", output)
    assert (results.failures, results.n_reused) == ((), 5)


@pytest.mark.parametrize("fault", ["interrupt", "cut short"])
def test_ctrl_c_keeps_the_finished_runs_only(folder, output, fault):
    results = study.run(folder / "low", Faulty(fault), output, seeds=3)
    assert (results.interrupted, len(results), results.n_missing) == (True, 7, 2)
    assert study.load(output).rows == results.rows


def test_processes_give_the_same_rows_and_outlive_a_crash(folder, output):
    class Local(RandomSearch):  # as in a script or a notebook, where workers cannot import it
        pass

    alone = untimed(study.run(folder, [GDGA, Local()], seeds=2))
    assert untimed(study.run(folder, [GDGA, Local()], seeds=2, n_jobs=2)) == alone
    results = study.run(folder / "low", Faulty("crash"), output, seeds=3, n_jobs=2)
    assert [(row.instance, row.seed) for row in results.failures] == [("low/n12", 1)]
    assert "died" in results.failures[0].error
    assert sorted(study.load(output)) == sorted(results) and len(results) == 9


def test_runs_that_are_queued_behind_a_crash_do_not_fail(folder):
    results = study.run(folder / "low/n12.alb", Faulty("crash"), seeds=20, n_jobs=2)
    assert (len(results), [row.seed for row in results.failures]) == (20, [1])


@pytest.mark.parametrize(
    "method", ["auto:time_limit=none", "beam:max_width=8,time_limit=none", GDGA, "hybrid:max_iter=5"]
)
def test_salbsds_methods_take_part_for_both_objectives(method):
    (row,) = study.run(mertens(), method)
    assert (row.error, row.objective, row.stations, row.method) == ("", "stations", 3, method.partition(":")[0])
    (row,) = study.run(mertens(), f"{method},n_stations=2")
    assert (row.error, row.objective, row.stations) == ("", "cycle_time", 2)
    assert row.reference_bound <= row.value == row.cycle_time and row.bound <= row.value


def test_reading_options_reach_the_files(folder):
    assert study.run(folder / "low/n10.alb", GDGA, cycle_time=400.5)[0].cycle_time == 400.5
    (row,) = study.run(folder / "low/n10.alb", GDGA, n_stations=2)
    assert (row.objective, row.stations) == ("cycle_time", 2)


def test_names_do_not_depend_on_how_the_files_are_given(folder):
    (folder / "README.md").write_text("Invented lines.")
    study.run(folder, "priority", folder / "earlier.csv")
    for given in (folder, [folder / "high", folder / "low"], sorted(folder.glob("*/*.alb"))):
        assert [row.instance for row in study.run(given, "priority")] == NAMES


def test_namesakes_are_told_apart(folder):
    shutil.copy(folder / "low/n11.alb", folder / "low/n10.txt")
    assert [row.instance for row in study.run(folder / "low", "priority")][:2] == ["low/n10.alb", "low/n10.txt"]
    assert len({row.instance for row in study.run([mertens(), mertens()], "priority")}) == 2


def test_odd_names_survive_the_file_and_are_no_formulas(output):
    line = salbsd.Instance([1, 1], [(0, 1)], 5, task_names=["=a b|c", 'ç,"%'])
    results = study.run({"=SUM(A1)": line}, {"'-x": "priority"}, output)
    assert study.load(output).rows == results.rows
    assert tuple(map(unquote, results[0].balance.split())) == line.task_names
    assert output.read_text().splitlines()[1].startswith("'=SUM(A1),")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"methods": "tabu"}, "no method 'tabu'"),
        ({"methods": []}, "no methods"),
        ({"methods": salbsd.GDGA}, "not its class"),
        ({"methods": [len]}, "fit and get_params"),
        ({"methods": "gdga:size=3"}, "no parameter 'size'"),
        ({"methods": "gdga:max_iter"}, "NAME=VALUE"),
        ({"methods": "gdga:population_size=2"}, "gdga: population_size"),
        ({"methods": "gdga:random_state=2"}, "seeds"),
        ({"instances": "no such folder"}, "no such folder or file"),
        ({"instances": []}, "no instances"),
        ({"seeds": 0}, "seeds"),
        ({"seeds": [-1]}, "a seed"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"cycle_tme": 3}, "cycle_tme"),
    ],
)
def test_bad_arguments_are_refused_before_a_file_is_made(output, changes, message):
    with pytest.raises(InputError, match=message):
        study.run(**{"instances": mertens(), "methods": "priority", "output": output} | changes)
    assert not output.exists()
