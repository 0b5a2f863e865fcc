"""What GDGA and HybridDEPSO promise beyond their algorithms."""

import io
import pickle
import signal
import sys
import threading
import tracemalloc
from itertools import pairwise

import pytest

from salbsd import Instance, Status
from salbsd.datasets import make_line, mertens
from salbsd.model import UnsupportedError

LINE = make_line(60, random_state=0)
ENDLESS = {"max_iter": 2**31 - 1, "early_stop": False, "random_state": 0}


def test_the_defaults_are_the_thesis(estimator):
    parameters = estimator().get_params()
    assert [parameters[name] for name in ("population_size", "max_iter", "n_init")] == [50, 1000, 5]
    assert parameters.get("crossover_rate", 0.5) == 0.5
    assert parameters["accept_ties"] == (estimator.__name__ == "HybridDEPSO")


@pytest.mark.parametrize("n_stations", [None, 9])
def test_a_seed_gives_one_balance_whatever_the_threads_or_callback(estimator, n_stations):
    model = estimator(max_iter=30, random_state=4, n_stations=n_stations)
    expected = model.fit(LINE).solution_
    assert model.fit(LINE, callback=lambda progress: None).solution_ == expected
    for n_jobs in (2, 5, -1):
        assert model.set_params(n_jobs=n_jobs).fit(LINE).solution_ == expected
    assert model.set_params(random_state=5).fit(LINE).solution_ != expected


def test_history_falls_to_the_best_balance(estimator):
    model = estimator(max_iter=100, random_state=0).fit(LINE)
    assert len(model.history_) > 1
    for a, b in pairwise(model.history_):
        assert a.best > b.best and a.elapsed <= b.elapsed and a.iteration <= b.iteration
    assert model.history_[-1].best == model.n_stations_ == model.result_.solution.n_stations
    assert model.sequence_ == model.solution_.sequence


def test_early_stop(estimator):
    easy = Instance([1] * 6, [], 3)
    assert estimator().fit(easy).n_evaluations_ == 1
    assert estimator().fit(easy).result_.status == Status.OPTIMAL
    assert estimator(early_stop=False, max_iter=3).fit(easy).n_evaluations_ == 5 * 50 * 4


def test_the_callback_sees_every_generation(estimator):
    seen = []
    estimator(max_iter=20, n_init=2, early_stop=False, random_state=0).fit(LINE, callback=seen.append)
    assert {progress.iteration for progress in seen} >= set(range(1, 43))


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_the_callback_stops_the_search(estimator, n_jobs):
    threads = []

    def stop(progress):
        threads.append(threading.current_thread())
        return len(threads) == 3

    model = estimator(n_jobs=n_jobs, **ENDLESS).fit(LINE, callback=stop)
    assert threads == [threading.current_thread()] * 3
    assert not model.solution_.violations and not model.interrupted_


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_error_in_the_callback_ends_all_threads(estimator, n_jobs):
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        estimator(n_jobs=n_jobs, **ENDLESS).fit(LINE, callback=lambda progress: 1 / 0)
    assert set(threading.enumerate()) <= before  # those of earlier tests may have ended meanwhile


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("time_limit", [1e-9, 0.03])
def test_the_time_limit_ends_an_endless_search_with_a_balance(estimator, n_jobs, time_limit):
    model = estimator(time_limit=time_limit, n_init=10**9, n_jobs=n_jobs, **ENDLESS).fit(LINE)
    assert model.result_.elapsed >= time_limit
    assert not model.solution_.violations


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_keeps_the_best_balance(estimator, n_jobs):
    seen = []

    def press_ctrl_c(progress):
        seen.append(progress.best)
        if len(seen) == 3:
            signal.raise_signal(signal.SIGINT)

    model = estimator(n_jobs=n_jobs, **ENDLESS).fit(LINE, callback=press_ctrl_c)
    assert model.interrupted_ and model.result_.interrupted
    assert model.n_stations_ <= min(seen)


def test_clone(estimator):
    model = estimator(max_iter=5, random_state=1).fit(LINE)
    copy = pytest.importorskip("sklearn.base").clone(model)
    assert copy.get_params() == model.get_params() and not hasattr(copy, "solution_")
    assert repr(copy) == f"{estimator.__name__}(max_iter=5, random_state=1)"


def test_pickle(estimator):
    model = estimator(max_iter=5, random_state=1).fit(LINE)
    copy = pickle.loads(pickle.dumps(model))
    assert (copy.result_, copy.history_) == (model.result_, model.history_)
    assert copy.fit(LINE).solution_ == model.solution_


def test_type_2_with_decimal_times(estimator):
    line = Instance([0.1, 0.2, 0.3, 0.25, 0.05], [(0, 1)], cycle_time=5)
    model = estimator(n_stations=3, random_state=0).fit(line)
    assert (model.cycle_time_, model.lower_bound_, model.result_.status) == (0.3, 0.3, Status.OPTIMAL)
    assert model.history_[-1].best == 0.3
    assert estimator(random_state=0).fit(line.with_goal(None, 3)).solution_ == model.solution_


@pytest.mark.parametrize(("n_stations", "status"), [(1, Status.INFEASIBLE), (2, Status.UNKNOWN), (3, Status.FEASIBLE)])
def test_a_line_with_both_goals(estimator, n_stations, status):
    model = estimator(max_iter=5).fit(Instance([2, 2, 2], [], 3, n_stations=n_stations))
    assert (model.result_.status, model.n_stations_) == (status, 3)
    assert (model.result_.solution is None) == (n_stations < 3)


@pytest.mark.parametrize(
    ("name", "value"), [("together", [[0, 1]]), ("apart", [[0, 1]]), ("allowed_stations", {2: [1]})]
)
@pytest.mark.parametrize("n_stations", [None, 3])
def test_restrictions_are_refused_by_name(estimator, name, value, n_stations):
    with pytest.raises(UnsupportedError, match=f"{estimator.__name__} cannot honour.*{name}"):
        estimator(n_stations=n_stations).fit(mertens().replace(**{name: value}))


def test_progress_is_shown_only_when_asked(estimator, capsys):
    estimator(max_iter=5).fit(LINE)
    assert capsys.readouterr() == ("", "")
    model = estimator(max_iter=5, verbose=True).fit(LINE)
    out, err = capsys.readouterr()
    assert not out and err.endswith(f"stations: best {model.n_stations_}, bound {model.lower_bound_}\n")


def test_a_terminal_gets_one_line_that_is_erased(estimator, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    estimator(max_iter=5, verbose=True).fit(LINE)
    text = terminal.getvalue()
    assert "stations: best" in text and "\n" not in text and text.endswith("  \r")


def test_a_line_without_setups_needs_no_square_memory(estimator):
    line = make_line(8000, setup_ratio=0, random_state=0)
    tracemalloc.start()
    try:
        estimator(population_size=4, max_iter=1, n_init=1).fit(line)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < line.n_tasks**2 / 8
