"""The methods that can be chosen by name, on the command line and in studies."""

from collections.abc import Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, Self

from salbsd.estimator import Estimator
from salbsd.model import InputError, Instance, Solution
from salbsd.model.features import DECLARED
from salbsd.model.parameters import RandomState
from salbsd.model.phrases import listing
from salbsd.model.result import Callback
from salbsd.model.times import Time
from salbsd.solver.api import solve


@dataclass(eq=False, repr=False)
class Auto(Estimator):
    """`salbsd.solve` as an estimator, with its parameters. `solution_` is None if it finds no balance."""

    support = DECLARED["solve"]

    time_limit: float | None = 10
    n_jobs: int | None = None
    random_state: RandomState = None
    n_stations: int | None = None
    smooth: bool = True
    memory_limit: int = 1024
    cycle_time: Time | None = None
    verbose: bool = False
    certify: bool = False
    n_workers: int | None = None

    def fit(
        self,
        instance: Instance,
        *,
        callback: Callback | None = None,
        initial_solution: Solution | None = None,
        today: Any = None,
        pinned: Any = (),
    ) -> Self:
        """Solve the line, and return the estimator. The arguments are those of `salbsd.solve`."""
        self._begin(instance)
        given = {"callback": callback, "initial_solution": initial_solution, "today": today, "pinned": pinned}
        return self._keep(solve(instance, **given, **self.get_params()))


AUTO = "auto"
ESTIMATORS = {  # each is imported when it is chosen
    AUTO: "salbsd.solver.methods:Auto",
    "beam": "salbsd:BeamSearch",
    "local": "salbsd:LocalSearch",
    "gdga": "salbsd:GDGA",
    "hybrid": "salbsd:HybridDEPSO",
    "priority": "salbsd:PriorityRule",
}
METHODS = tuple(ESTIMATORS)
TAKE_A_START = (AUTO, "beam", "local", "gdga", "hybrid")  # their `fit` has an `initial_solution`
RANDOM_UNLESS_ASKED = ("gdga", "hybrid")  # a file's own balance must not change what a seed gives in an experiment


def make_estimator(method: str, defaults: Mapping[str, Any] | None = None, /, **params: Any) -> Any:
    """Make the estimator of that name. It refuses `params` that it lacks, and passes over such `defaults`."""
    if method not in ESTIMATORS:
        raise InputError(f"there is no method {method!r}; choose {listing(METHODS, 'or')}")
    estimator_class = resolve_name(ESTIMATORS[method])
    known = estimator_class().get_params()
    unknown = params.keys() - known.keys()
    if unknown:
        raise InputError(f"the method {method} has no parameter {min(unknown)!r}; it has {', '.join(known)}")
    usable_defaults = {name: value for name, value in (defaults or {}).items() if name in known}
    return estimator_class(**usable_defaults | params)
