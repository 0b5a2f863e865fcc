"""The methods of a study: how they are given, copied for each run, and written down."""

import copy
import inspect
import json
import pickle
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, Self

import numpy as np

from salbsd._released import LATER_PARAMETERS
from salbsd.estimator import is_estimator, parse_setting
from salbsd.model import InputError, Instance
from salbsd.report.text import printable
from salbsd.solver.methods import ESTIMATORS, make_estimator

SET_BY_THE_STUDY = ("random_state", "verbose")
SEEDED = "the study's"  # how a row records the `random_state` of an estimator inside another


@dataclass(frozen=True, eq=False)
class Method:
    """An estimator's class and parameters, under a name. `estimator` and `parameters` are as the rows have them."""

    name: str
    cls: type
    params: dict[str, Any]
    estimator: str
    parameters: str

    @classmethod
    def of(cls, given: Any, name: str | None = None) -> Self:
        """Describe an estimator, or a text such as "gdga". The name is by default that of the method or the class."""
        estimator = as_estimator(given)
        estimator_class = type(estimator)
        params = params_of(estimator)
        described = params
        if "random_state" not in params and _inner_seeded(params):
            described = _with_seed(params, SEEDED)
        recorded = {key: _plain(value) for key, value in described.items() if key not in SET_BY_THE_STUDY}
        short_name = _short_name(estimator_class)
        if short_name:
            recorded = {key: value for key, value in recorded.items() if (key, value) not in LATER_PARAMETERS.items()}
        module = "salbsd" if short_name else estimator_class.__module__
        return cls(
            name=printable(name or short_name or estimator_class.__name__),
            cls=estimator_class,
            params=params,
            estimator=f"{module}.{estimator_class.__qualname__}",
            parameters=json.dumps(recorded, sort_keys=True),
        )

    @property
    def goal(self) -> tuple[Any, Any, Any]:
        """The stations, the cycle time and the workers that the method sets in place of the line's."""
        own = self.params if _is_own(self.cls) else {}
        return self.params.get("n_stations"), own.get("cycle_time"), own.get("n_workers")

    @property
    def takes_seed(self) -> bool:
        """Whether the estimator, or one inside it, has a `random_state`."""
        return "random_state" in self.params or bool(_inner_seeded(self.params))

    def make(self, seed: int) -> Any:
        """Return a new, silent estimator for one run."""
        params = _with_seed(self.params, seed)
        if "verbose" in params:
            params["verbose"] = False
        return self.cls(**params)

    def check(self) -> None:
        """Try salbsd's own estimators on a line of one task, so that a bad parameter stops the study at once."""
        if _is_own(self.cls):
            try:
                trial = self.make(0).fit(Instance([1], [], cycle_time=1), callback=lambda _: True)
            except InputError as error:
                raise InputError(f"{self.name}: {error}") from None
            if trial.interrupted_:
                raise KeyboardInterrupt


def _inner_seeded(params: Mapping[str, Any]) -> list[Any]:
    """Return the outermost estimators with a `random_state` among some parameters, in their lists and dicts too."""
    found = []
    for value in params.values():
        if is_estimator(value):
            inner = params_of(value)
            found += [value] if "random_state" in inner else _inner_seeded(inner)
        elif isinstance(value, Mapping):
            found += _inner_seeded(value)
        elif isinstance(value, list | tuple):
            found += _inner_seeded({str(index): item for index, item in enumerate(value)})
    return found


def _with_seed(params: dict[str, Any], seed: object) -> dict[str, Any]:
    """Copy an estimator's parameters, with the seed as its `random_state`, or else as that of those inside it."""
    params = copy.deepcopy(params)
    if "random_state" in params:
        params["random_state"] = seed
    else:
        for inner in _inner_seeded(params):
            inner.random_state = seed
    return params


def find_methods(given: Any) -> list[Method]:
    """List the methods of one estimator or text, a list of them, or {name: one}. One that comes twice runs once."""
    if isinstance(given, Mapping):
        methods = [Method.of(each, str(name)) for name, each in given.items()]
    elif isinstance(given, Iterable) and not isinstance(given, str):
        methods = [Method.of(each) for each in given]
    else:
        methods = [Method.of(given)]
    if not methods:
        raise InputError("there are no methods to run")
    return list({(method.name, method.estimator, method.parameters): method for method in methods}.values())


def as_estimator(method: Any, shared: Mapping[str, Any] | None = None) -> Any:
    """Return an estimator as it is, or make one from a text such as "gdga" or "gdga:population_size=20".

    `shared` holds further parameters, of which such an estimator takes those that it has and the text does not set.
    """
    if isinstance(method, str):
        name, _, settings = method.partition(":")
        params = dict(parse_setting(setting) for setting in settings.split(",") if setting.strip())
        if "random_state" in {*params, *(shared or {})}:
            raise InputError("a study sets random_state itself: choose its seeds instead (--seed, --seeds)")
        return make_estimator(name, shared, **params)
    if isinstance(method, type):
        raise InputError(f"give an estimator, not its class: {method.__name__}()")
    if not all(callable(getattr(method, name, None)) for name in ("fit", "get_params")):
        raise InputError(f"a method is a name such as 'gdga', or an estimator with fit and get_params, not {method!r}")
    return method


def configure(methods: Iterable[str], shared: Mapping[str, Any]) -> list[Any]:
    """Make the estimators for some texts, each with those of the shared parameters that it has."""
    estimators = [as_estimator(method, shared) for method in methods]
    known = {name: None for estimator in estimators for name in estimator.get_params()}
    if unknown := shared.keys() - known.keys():
        raise InputError(f"none of the methods has a parameter {min(unknown)!r}; they have {', '.join(known)}")
    return estimators


def params_of(estimator: Any) -> dict[str, Any]:
    """Return an estimator's own parameters, without those of the estimators inside it."""
    if "deep" in inspect.signature(estimator.get_params).parameters:
        return dict(estimator.get_params(deep=False))
    return dict(estimator.get_params())


def _short_name(estimator_class: type) -> str | None:
    """Return the name by which the command line knows one of salbsd's estimators, such as "gdga"."""
    for name, path in ESTIMATORS.items():
        if resolve_name(path) is estimator_class:
            return name
    return None


def _is_own(estimator_class: type) -> bool:
    return estimator_class.__module__.startswith("salbsd.")


def _plain(value: Any) -> Any:
    """Return a parameter as JSON can hold it. A repr may be cut short or hold an address, so others get a digest."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple) and len(value) <= 100:
        return [_plain(item) for item in value]
    if is_estimator(value):
        return {type(value).__qualname__: {key: _plain(item) for key, item in params_of(value).items()}}
    return _digest(value)


def _digest(value: Any) -> str:
    """Return an object's name and a hash of its content, which are the same in every process."""
    import joblib

    try:
        digest = joblib.hash(value)
    except (pickle.PicklingError, AttributeError, TypeError):  # a lambda, or a local function
        try:
            digest = joblib.hash(pickle.dumps(joblib.wrap_non_picklable_objects(value)))
        except (pickle.PicklingError, AttributeError, TypeError):
            raise InputError(f"the parameter value {value!r} cannot be pickled, so a study cannot record it") from None
    return f"{getattr(value, '__name__', type(value).__name__)}#{digest}"
