"""What all estimators share: the guards on an answer, and what a fit leaves when it ends without a balance."""

import inspect

import pytest

import salbsd
from salbsd import InputError, Instance, Objective, SalbsdError, Solution, Status, UnsupportedError, study
from salbsd.datasets import make_line, mertens
from salbsd.estimator import conclude, fit_to_answer, parse_setting, split_setting
from salbsd.solver.methods import METHODS, TAKE_A_START, Auto, make_estimator

pytestmark = pytest.mark.usefixtures("no_clock")

LINE = Instance([4, 5, 6], [(0, 1)], 10)
TOO_FEW_STATIONS = mertens().with_goal(18, 1)


def quick(method, **params):
    return make_estimator(method, {"max_iter": 3, "max_width": 4, "random_state": 0}, **params)


@pytest.mark.parametrize(
    ("stations", "objective", "bound", "fault"),
    [
        ([[0, 1, 2]], Objective.STATIONS, 1, "cycle time"),
        ([[1, 0], [2]], Objective.STATIONS, 2, "before"),
        ([[0, 1], [2]], Objective.STATIONS, 3, "The bound 3 is above 2"),
        ([[0, 1], [2]], Objective.CYCLE_TIME, 10, "The bound 10 is above 9"),
    ],
)
def test_an_invalid_balance_or_a_false_bound_is_withheld(stations, objective, bound, fault):
    line = LINE.with_goal(None, 2) if objective is Objective.CYCLE_TIME else LINE
    with pytest.raises(RuntimeError, match=f"wrong answer, which is withheld.*{fault}"):
        conclude(Solution(line, stations), objective, bound, 0)


def test_only_a_balance_at_its_bound_is_optimal():
    statuses = [conclude(Solution(LINE, [[0, 1], [2]]), Objective.STATIONS, bound, 0).status for bound in (1, 2)]
    assert statuses == [Status.FEASIBLE, Status.OPTIMAL]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("fault", ["line", "parameter"])
def test_a_refit_that_is_refused_leaves_nothing_of_the_fit_before(method, fault):
    estimator = quick(method).fit(mertens())
    with pytest.raises(InputError):
        estimator.fit("no line") if fault == "line" else estimator.set_params(time_limit="soon").fit(mertens())
    assert vars(estimator).keys() == estimator.get_params().keys()


@pytest.mark.parametrize("method", ["auto", "beam", "gdga", "hybrid"])
def test_a_refit_without_a_balance_has_its_own_answer(method):
    estimator = quick(method).fit(LINE)
    fit_to_answer(estimator, TOO_FEW_STATIONS)
    assert (estimator.result_.status, estimator.result_.solution) == (Status.INFEASIBLE, None)
    if method in ("auto", "beam"):
        assert (estimator.solution_, estimator.n_stations_, estimator.cycle_time_, estimator.sequence_) == (None,) * 4
    else:  # the thesis' estimators keep the balance that has too many stations
        assert (estimator.solution_.instance.n_tasks, estimator.n_stations_) == (7, 3)
    assert study.run([TOO_FEW_STATIONS], quick(method))[0].status == "infeasible"


def test_only_the_beam_search_raises_without_a_balance():
    with pytest.raises(SalbsdError, match="found no balance"):
        quick("beam").fit(TOO_FEW_STATIONS)
    assert quick("auto").fit(TOO_FEW_STATIONS).solution_ is None


def test_a_refusal_is_no_answer():
    with pytest.raises(UnsupportedError, match="GDGA cannot honour the line's apart"):
        fit_to_answer(quick("gdga").fit(LINE), LINE.replace(apart=[(0, 1)]))


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_keeps_the_best_balance(method):
    def interrupt(progress):
        if progress.best is not None:
            raise KeyboardInterrupt

    estimator = quick(method).fit(make_line(30, random_state=0), callback=interrupt)
    assert estimator.interrupted_ and estimator.result_.interrupted and not estimator.solution_.violations


@pytest.mark.parametrize("method", METHODS)
def test_an_error_in_the_callback_is_raised(method):
    with pytest.raises(ZeroDivisionError):
        quick(method).fit(LINE, callback=lambda _: 1 / 0)


def test_auto_has_each_parameter_of_solve():
    fit, solve = (inspect.signature(function).parameters for function in (Auto.fit, salbsd.solve))
    assert Auto().get_params() == {name: each.default for name, each in solve.items() if name not in fit}
    for method in METHODS:
        assert ("initial_solution" in inspect.signature(make_estimator(method).fit).parameters) == (
            method in TAKE_A_START
        )


def test_a_study_judges_auto_at_its_own_cycle_time():
    (row,) = study.run([LINE], "auto:cycle_time=15")
    assert (row.status, row.stations, row.cycle_time, row.reference_bound) == ("optimal", 1, 15, 1)


def test_settings():
    texts = "max-iter=5", " --randomness = 0.5", "smooth=False", "time_limit=none", "rule=a=b"
    assert dict(map(parse_setting, texts)) == {
        "max_iter": 5,
        "randomness": 0.5,
        "smooth": False,
        "time_limit": None,
        "rule": "a=b",
    }
    assert split_setting("sheet= 007", "") == ("sheet", " 007")
    for text in ("sheet", "sheet=", "sheet= ", "=Today", "--=Today"):
        with pytest.raises(InputError, match="the form, not"):
            split_setting(text, "the form")
