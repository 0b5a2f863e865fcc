"""The methods of a study: how they are given, copied for each run, and written down."""

import copy
import inspect
import json
import pickle
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

import salbsd
from salbsd.estimator import Estimator
from salbsd.methods import AUTO, ESTIMATORS, METHODS, make_estimator
from salbsd.model import InputError, Instance
from salbsd.model.parameters import RandomState
from salbsd.model.phrases import listing
from salbsd.model.result import Callback
from salbsd.report.text import printable

WORDS = {"true": True, "false": False, "none": None}
SET_BY_THE_STUDY = ("random_state", "verbose")


class Auto(Estimator):
    """`salbsd.solve` as an estimator, with its parameters. `solution_` is None if it finds no balance."""

    def __init__(
        self,
        time_limit: float | None = 10,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        n_stations: int | None = None,
        smooth: bool = True,
        memory_limit: float = 1024,
    ) -> None:
        self.time_limit = time_limit
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.n_stations = n_stations
        self.smooth = smooth
        self.memory_limit = memory_limit

    def fit(self, instance: Instance, *, callback: Callback | None = None) -> Self:
        result = salbsd.solve(instance, callback=callback, **self.get_params())
        if result.solution is not None:
            return self._keep(result)
        self.__dict__.update(result_=result, solution_=None, interrupted_=result.interrupted)
        return self


@dataclass(frozen=True, eq=False)
class Entrant:
    """An estimator's class and parameters, under a name. `estimator` and `parameters` are as the rows have them."""

    name: str
    cls: type
    params: dict[str, Any]
    estimator: str
    parameters: str

    @classmethod
    def of(cls, method: Any, name: str | None = None) -> "Entrant":
        estimator = as_estimator(method)
        kind, params = type(estimator), params_of(estimator)
        own = {class_name: short for short, class_name in ESTIMATORS.items()} | {Auto.__name__: AUTO}
        short = own.get(kind.__name__) if _is_own(kind) else None
        kept = {key: _plain(value) for key, value in params.items() if key not in SET_BY_THE_STUDY}
        return cls(
            printable(name or short or kind.__name__),
            kind,
            params,
            f"{'salbsd' if short else kind.__module__}.{kind.__qualname__}",
            json.dumps(kept, sort_keys=True),
        )

    def make(self, seed: int) -> Any:
        """A new estimator for one run."""
        forced = {key: value for key, value in (("random_state", seed), ("verbose", False)) if key in self.params}
        return self.cls(**copy.deepcopy(self.params) | forced)

    def check(self) -> None:
        """Try salbsd's own estimators on a line of one task, so that a bad parameter stops the study at once."""
        if _is_own(self.cls):
            try:
                trial = self.make(0).fit(Instance([1], [], cycle_time=1), callback=lambda _: True)
            except InputError as error:
                raise InputError(f"{self.name}: {error}") from None
            if trial.interrupted_:
                raise KeyboardInterrupt


def find_entrants(methods: Any) -> list[Entrant]:
    """From one method, a list of them, or {name: method}. A method that is given twice runs once."""
    if isinstance(methods, Mapping):
        entrants = [Entrant.of(method, str(name)) for name, method in methods.items()]
    elif isinstance(methods, Iterable) and not isinstance(methods, str):
        entrants = [Entrant.of(method) for method in methods]
    else:
        entrants = [Entrant.of(methods)]
    if not entrants:
        raise InputError("there are no methods to run")
    return list({(entrant.name, entrant.estimator, entrant.parameters): entrant for entrant in entrants}.values())


def as_estimator(method: Any, shared: Mapping[str, Any] | None = None) -> Any:
    """An estimator as it is, or one made from a text such as "gdga" or "gdga:population_size=20,accept_ties=true".

    `shared` holds further parameters, of which such an estimator takes those that it has and the text does not set.
    """
    if isinstance(method, str):
        name, _, settings = method.partition(":")
        if name not in METHODS:
            raise InputError(f"there is no method {name!r}; choose {listing(METHODS, 'or')}")
        estimator = Auto() if name == AUTO else make_estimator(name)
        params = {key: value for key, value in (shared or {}).items() if key in estimator.get_params()}
        params |= dict(parse_setting(setting) for setting in settings.split(",") if setting.strip())
        if "random_state" in params:
            raise InputError("a study sets random_state itself: choose its seeds instead (--seed, --seeds)")
        return estimator.set_params(**params)
    if isinstance(method, type):
        raise InputError(f"give an estimator, not its class: {method.__name__}()")
    if not all(callable(getattr(method, name, None)) for name in ("fit", "get_params")):
        raise InputError(f"a method is a name such as 'gdga', or an estimator with fit and get_params, not {method!r}")
    return method


def configure(methods: Iterable[str], shared: Mapping[str, Any]) -> list[Any]:
    """The estimators for some texts, each with those of the shared parameters that it has."""
    estimators = [as_estimator(method, shared) for method in methods]
    known = {name: None for estimator in estimators for name in estimator.get_params()}
    if unknown := shared.keys() - known.keys():
        raise InputError(f"none of the methods has a parameter {min(unknown)!r}; they have {', '.join(known)}")
    return estimators


def params_of(estimator: Any) -> dict[str, Any]:
    shallow = {"deep": False} if "deep" in inspect.signature(estimator.get_params).parameters else {}
    return dict(estimator.get_params(**shallow))


def parse_setting(text: str) -> tuple[str, Any]:
    """The parameter and value of a text such as "population_size=20"."""
    name, equals, value = text.partition("=")
    if not (name.strip() and equals and value.strip()):
        raise InputError(f"a parameter is given as NAME=VALUE, such as population_size=20, not {text!r}")
    return name.strip().replace("-", "_"), parse_value(value)


def parse_value(text: str) -> Any:
    """A number, true, false, none, or else the text itself."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return WORDS.get(text.strip().lower(), text.strip())


def _is_own(kind: type) -> bool:
    return kind.__module__.startswith("salbsd.")


def _plain(value: Any) -> Any:
    """A parameter as JSON can hold it. A repr may be cut short or hold an address, so other objects get a digest."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple) and len(value) <= 100:
        return [_plain(item) for item in value]
    if not isinstance(value, type) and callable(getattr(value, "get_params", None)):
        return {type(value).__qualname__: {key: _plain(item) for key, item in params_of(value).items()}}

    import joblib

    try:
        digest = joblib.hash(value)
    except (pickle.PicklingError, AttributeError, TypeError):  # a lambda, or a local function
        try:
            digest = joblib.hash(pickle.dumps(joblib.wrap_non_picklable_objects(value)))
        except (pickle.PicklingError, AttributeError, TypeError):
            raise InputError(f"the parameter value {value!r} cannot be pickled, so a study cannot record it") from None
    return f"{getattr(value, '__name__', type(value).__name__)}#{digest}"
