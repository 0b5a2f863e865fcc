"""The methods that can be chosen by name, on the command line and in studies."""

from typing import Any

import salbsd
from salbsd.estimator import Estimator
from salbsd.model import InputError
from salbsd.model.phrases import listing

AUTO = "auto"  # salbsd.solve, which is a function and not an estimator
ESTIMATORS = {"beam": "BeamSearch", "gdga": "GDGA", "hybrid": "HybridDEPSO", "priority": "PriorityRule"}
METHODS = (AUTO, *ESTIMATORS)


def make_estimator(method: str, **params: Any) -> Estimator:
    """The estimator of that name, with those parameters."""
    if method not in ESTIMATORS:
        raise InputError(f"there is no estimator {method!r}; choose {listing(list(ESTIMATORS), 'or')}")
    return getattr(salbsd, ESTIMATORS[method])().set_params(**params)
