"""The interface that all estimators share. It follows scikit-learn's without depending on it."""

import inspect
from contextlib import suppress
from typing import Any, ClassVar, Self

from salbsd.model import InputError, Instance, Objective, Progress, Result, SalbsdError, Solution, Status
from salbsd.model.features import Support
from salbsd.model.instance import check_instance
from salbsd.model.messages import Message, Option
from salbsd.model.reason import Reason
from salbsd.model.times import Time
from salbsd.model.tolerance import doubtful_station

FITTED = ("result_", "solution_", "n_stations_", "cycle_time_", "sequence_", "lower_bound_", "history_", "interrupted_")
SOLVE_CAN = "salbsd.solve (--method auto) can"
WORDS = {"true": True, "false": False, "none": None}


class Estimator:
    """The base of the estimators. The constructor only stores its parameters; `fit` checks them.

    A fit first forgets the one before. Once it has searched, `result_` is its answer, with or without a balance.

    Attributes
    ----------
    solution_ : Solution
        The best balance, or None if there is none. Then the next three are None too.
    n_stations_, cycle_time_, sequence_
        Its stations, its cycle time, and its stations' tasks joined.
    lower_bound_
        A bound on the stations; on the workers or the cycle time where that is the objective.
    history_ : tuple of Progress
        How the best balance improved.
    interrupted_ : bool
        Whether Ctrl-C ended the search.
    result_ : Result
        All of this in the form that `salbsd.solve` returns and the reports take.
    """

    support: ClassVar[Support]

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        """The constructor's parameters with their defaults, in its order."""
        return {name: parameter.default for name, parameter in inspect.signature(cls).parameters.items()}

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the constructor's parameters; with `deep`, also those of estimators among them, as `outer__inner`."""
        params = {name: getattr(self, name) for name in self._defaults()}
        if deep:
            for name, value in list(params.items()):
                if is_estimator(value):
                    params.update({f"{name}__{key}": inner for key, inner in value.get_params().items()})
        return params

    def set_params(self, **params: Any) -> Self:
        """Change some parameters, and return the estimator. `outer__inner` names one of the estimator `outer`."""
        current = self.get_params(deep=False)
        own: dict[str, Any] = {}
        nested: dict[str, dict[str, Any]] = {}
        for key, value in params.items():
            name, separator, inner_name = key.partition("__")
            if name not in current:
                raise InputError(f"{type(self).__name__} has no parameter {name!r}; it has {', '.join(current)}")
            if separator:
                nested.setdefault(name, {})[inner_name] = value
            else:
                own[name] = value
        for name, inner_params in nested.items():
            inner = own.get(name, current[name])
            if not hasattr(inner, "set_params"):
                raise InputError(f"{name} is {inner!r}, which has no parameter {min(inner_params)!r}")
            inner.set_params(**inner_params)
        self.__dict__.update(own)
        return self

    def __sklearn_tags__(self) -> Any:
        """Describe the estimator to scikit-learn, whose `check_is_fitted` asks. Nothing else calls this."""
        from sklearn.utils import InputTags, Tags, TargetTags

        return Tags(
            estimator_type=None, target_tags=TargetTags(required=False), input_tags=InputTags(two_d_array=False)
        )

    def __repr__(self) -> str:
        changed = []
        for name, default in self._defaults().items():
            shown = repr(getattr(self, name))
            if shown != repr(default):
                changed.append(f"{name}={shown}")
        return f"{type(self).__name__}({', '.join(changed)})"

    def _begin(self, instance: Instance) -> None:
        """Start a fit: forget the last one, and refuse a line with features that the estimator does not support."""
        for name in (*FITTED, "n_evaluations_"):
            vars(self).pop(name, None)
        self.support.check(check_instance(instance).features)

    def _keep(self, result: Result) -> Self:
        """Set the fitted attributes."""
        self.result_ = result
        self.solution_ = result.solution
        self.n_stations_: int | None = getattr(result.solution, "n_stations", None)
        self.cycle_time_: Time | None = getattr(result.solution, "cycle_time", None)
        self.sequence_: tuple[int, ...] | None = getattr(result.solution, "sequence", None)
        self.lower_bound_: Time = result.lower_bound
        self.history_: tuple[Progress, ...] = result.history
        self.interrupted_: bool = result.interrupted
        return self


def is_estimator(value: object) -> bool:
    """Tell whether a value is an object with parameters, as an estimator is. Its class is not."""
    return not isinstance(value, type) and callable(getattr(value, "get_params", None))


def fit_to_answer(estimator: Any, instance: Instance, **arguments: Any) -> None:
    """Fit, and take a search that ends without a balance as an answer, even from an estimator that raises then."""
    try:
        estimator.fit(instance, **arguments)
    except SalbsdError:
        has_answered = hasattr(estimator, "result_") and hasattr(estimator, "solution_")
        if not has_answered or estimator.solution_ is not None:
            raise


def split_setting(text: str, form: str) -> tuple[str, str]:
    """Split NAME=VALUE into the name, as Python spells it, and the value. `form` starts the error for other text."""
    name, _, value = text.partition("=")
    name = name.strip("- ")
    if not name or not value.strip():
        raise InputError(f"{form}, not {text!r}")
    return name.replace("-", "_"), value


def parse_setting(text: str) -> tuple[str, Any]:
    """Read the parameter and its value from a text such as "population_size=20"."""
    name, value = split_setting(text, "a parameter is given as NAME=VALUE, such as population_size=20")
    return name, parse_value(value)


def parse_value(text: str) -> Any:
    """Read a parameter's value: a number, true, false, none, or else the text itself."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return WORDS.get(text.strip().lower(), text.strip())


def pose(
    instance: object, n_stations: int | None = None, cycle_time: Time | None = None, n_workers: int | None = None
) -> tuple[Instance, Objective]:
    """Give a line the goal that the arguments set, and return it with the objective that follows from that goal.

    Any one argument sets the instance's own goal aside. Where each station has one worker, a limit on the workers
    becomes the limit on the stations too.
    """
    line = check_instance(instance)
    if n_stations is not None or cycle_time is not None or n_workers is not None:
        line = line.with_goal(cycle_time, n_stations, n_workers)
    has_one_worker_a_station = line.max_parallel == 1 and line.layout != "two-sided"
    if line.n_workers is not None and has_one_worker_a_station:
        most_stations = min(line.n_workers, line.n_stations or line.n_workers)
        line = line.with_goal(line.cycle_time, most_stations, line.n_workers)
    limited = line.n_stations is not None or line.n_workers is not None
    if line.cycle_time is None and not limited:
        raise InputError(
            Message(
                "the line has no cycle time: give one (",
                Option("cycle_time"),
                "), or a number of stations (",
                Option("n_stations"),
                ")",
            )
        )
    if limited:
        return line, Objective.CYCLE_TIME if line.cycle_time is None else Objective.FEASIBILITY
    return line, Objective.WORKERS if line.max_parallel > 1 else Objective.STATIONS


def conclude(
    solution: Solution,
    objective: Objective,
    lower_bound: Time,
    elapsed: float,
    **details: Any,
) -> Result:
    """Check a search's best balance, and make its result. `details` are further fields of `Result`.

    This is the final check of every answer. The balance must keep the rules of its line, and with `rebalancing` the
    pins and the limit on the moves.
    """
    asked = details.get("rebalancing")
    value = objective.value_of(solution, asked)
    faults: list[str] = list(solution.violations)
    if asked is not None:
        faults += asked.faults_of(solution)
    if lower_bound > value:
        faults.append(f"The bound {lower_bound} is above {value}.")
    if faults:
        raise RuntimeError(f"A fault in salbsd made a wrong answer, which is withheld. {faults[0]}")

    status = Status.OPTIMAL if value == lower_bound else Status.FEASIBLE
    note = Reason()
    station = doubtful_station(solution)
    if station is not None:
        status = Status.FEASIBLE
        name = (solution if asked is None or asked.insert_stations else asked.before).station_name(station)
        doubt = f"Some times had to be rounded, and without that station {name} may just overrun the cycle time."
        note = Reason(doubt, stations=[station])
    elif solution.instance.rounding is not None and objective is Objective.CYCLE_TIME:
        note = Reason("Some times had to be rounded, and the cycle time and its bound are those of the rounded times.")
    reason = details.pop("reason", "")
    if note not in reason:  # the reason of an earlier search on this line may have it already
        reason = Reason.joined(reason, note)
    return Result(solution, status, lower_bound, elapsed, reason, objective, **details)
