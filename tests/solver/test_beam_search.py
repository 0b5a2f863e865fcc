"""The beam search alone, as an estimator."""

import pickle

import pytest
from soundness_checks import Case

from salbsd import BeamSearch, InputError, Instance, SalbsdError, Solution
from salbsd.datasets import make_line, mertens


def test_it_fits_like_an_estimator():
    clone = pytest.importorskip("sklearn.base").clone
    model = BeamSearch(time_limit=None, max_width=8, random_state=0)
    assert model.fit(mertens()) is model and model.n_stations_ == 3 >= model.lower_bound_
    assert model.sequence_ == model.solution_.sequence and model.history_[-1].best == 3
    assert clone(model).get_params() == model.get_params() and not hasattr(clone(model), "solution_")
    assert pickle.loads(pickle.dumps(model)).solution_ == model.solution_


@pytest.mark.parametrize("n_stations", [None, 12])
@pytest.mark.parametrize(
    "restrictions", [{}, {"apart": [(3, 4)], "together": [(20, 21)], "allowed_stations": {30: [5, 6]}}]
)
def test_a_seed_gives_one_balance_whatever_the_threads(n_stations, restrictions):
    line = make_line(60, setup_ratio=1, random_state=0).replace(**restrictions)
    one, two, three = (
        BeamSearch(None, max_width=6, n_jobs=n_jobs, random_state=1, n_stations=n_stations).fit(line).solution_
        for n_jobs in (1, 2, 3)
    )
    assert one == two == three and not one.violations


def test_on_small_lines_it_is_never_wrong_and_nearly_always_best():
    hits = []
    for case in map(Case, range(500, 530)):
        shortest = None if case.shortest is None else case.instance.ticks.to_time(case.shortest)
        for n_stations, optimum in ((None, case.fewest), (case.n_stations, shortest)):
            try:
                result = BeamSearch(None, 8, random_state=0, n_stations=n_stations).fit(case.instance).result_
            except SalbsdError as error:
                assert optimum is None or not isinstance(error, InputError), case.seed
                hits.append(optimum is None)
            else:
                assert result.lower_bound <= optimum <= result.value and not result.solution.violations, case.seed
                hits.append(result.value == optimum)
    assert sum(hits) > 0.85 * len(hits)


def test_a_callback_stops_it_with_the_initial_solution_in_hand():
    line = make_line(100, random_state=0)
    initial = Solution(line, [[task] for task in line.graph.order])
    model = BeamSearch(10**6).fit(line, callback=lambda _: True, initial_solution=initial)
    assert model.history_[0].best == 100 >= model.n_stations_ and not model.interrupted_


@pytest.mark.parametrize("params", [{"time_limit": None}, {"max_width": 0}, {"max_width": 1.5}, {"n_stations": 0}])
def test_bad_parameters_are_refused_by_fit(params):
    model = BeamSearch(**params)
    with pytest.raises(InputError, match=next(iter(params))):
        model.fit(mertens())


def test_a_conflict_is_an_input_error():
    with pytest.raises(InputError, match="must be kept apart"):
        BeamSearch().fit(Instance([1, 1], [], 5, together=[(0, 1)], apart=[(0, 1)]))
