"""The estimators under scikit-learn's own functions, and inside one another."""

import runpy
from pathlib import Path

import pytest

import salbsd
from salbsd import GDGA, InputError, study
from salbsd.datasets import make_line
from salbsd.estimator import Estimator
from salbsd.solver.methods import METHODS, make_estimator


class Wrapper(Estimator):
    def __init__(self, inner=None, tag=0):
        self.inner = inner
        self.tag = tag

    def fit(self, instance):
        self.solution_ = self.inner.fit(instance).solution_
        return self


@pytest.mark.parametrize("method", METHODS)
def test_check_is_fitted(method):
    sklearn = pytest.importorskip("sklearn")
    from sklearn.exceptions import NotFittedError
    from sklearn.utils.validation import check_is_fitted

    model = make_estimator(method, {"max_iter": 2, "n_passes": 2})
    check_is_fitted(model.fit(salbsd.Instance([1], [], cycle_time=1), callback=lambda _: True))
    with pytest.raises(NotFittedError):
        check_is_fitted(sklearn.clone(model))


def test_nested_parameters():
    model = Wrapper(Wrapper(GDGA())).set_params(inner__inner__max_iter=3, tag=1)
    assert (model.get_params()["inner__inner__max_iter"], model.tag) == (3, 1)
    assert list(model.get_params(deep=False)) == ["inner", "tag"]
    assert model.set_params(inner__max_iter=4, inner=salbsd.HybridDEPSO()).inner.max_iter == 4
    with pytest.raises(InputError, match="HybridDEPSO has no parameter 'speed'"):
        model.set_params(inner__speed=1, tag=2)
    with pytest.raises(InputError, match="tag is 1, which has no parameter 'x'"):
        model.set_params(tag__x=1)


def test_the_seeds_reach_an_estimator_inside_another():
    inner = GDGA(max_iter=1, n_init=1)
    results = study.run(make_line(30, random_state=0), [inner, Wrapper(Wrapper(inner))], seeds=2)
    balances = [row.balance for row in results]
    assert balances[:2] == balances[2:] and balances[0] != balances[1]
    assert results.notes == () and inner.random_state is None


def test_the_script_that_mypy_checks_runs(no_clock, capsys):
    runpy.run_path(str(Path(__file__).with_name("typed_script.py")))
    assert "Wilcoxon" in capsys.readouterr().out
