"""The methods that can be chosen by name, on the command line and in studies."""

import inspect
from typing import Any

import salbsd
from salbsd.estimator import Estimator
from salbsd.model import InputError, Instance, Result, SalbsdError, Solution
from salbsd.model.phrases import listing

AUTO = "auto"  # salbsd.solve, which is a function and not an estimator
ESTIMATORS = {"beam": "BeamSearch", "gdga": "GDGA", "hybrid": "HybridDEPSO", "priority": "PriorityRule"}
METHODS = (AUTO, *ESTIMATORS)
NO_PARAMETERS = ("instance", "initial_solution", "callback")


def make_estimator(method: str, **params: Any) -> Estimator:
    """The estimator of that name, with those parameters."""
    if method not in ESTIMATORS:
        raise InputError(f"there is no estimator {method!r}; choose {listing(list(ESTIMATORS), 'or')}")
    return getattr(salbsd, ESTIMATORS[method])().set_params(**params)


class Search:
    """A method with its parameters. An unknown one is refused at once; `defaults` that the method lacks are not."""

    def __init__(self, method: str, params: dict[str, Any], defaults: dict[str, Any] | None = None) -> None:
        self.method, self.takes_a_start = method, method in (AUTO, "beam")
        if method == AUTO:
            known = [name for name in inspect.signature(salbsd.solve).parameters if name not in NO_PARAMETERS]
        else:
            known = list(make_estimator(method).get_params())
        if unknown := params.keys() - set(known):
            raise InputError(f"the method {method} has no parameter {min(unknown)!r}; it has {', '.join(known)}")
        self.params = {name: value for name, value in (defaults or {}).items() if name in known} | params

    def run(self, instance: Instance, initial_solution: Solution | None = None) -> Result:
        start: dict[str, Any] = {} if initial_solution is None else {"initial_solution": initial_solution}
        if self.method == AUTO:
            return salbsd.solve(instance, **self.params, **start)
        estimator: Any = make_estimator(self.method, **self.params)
        try:
            estimator.fit(instance, **start)
        except SalbsdError:
            if not hasattr(estimator, "result_"):  # with one, it searched and found no balance, which is an answer
                raise
        return estimator.result_
