"""What a line uses beyond tasks, precedences and setups, and the one gate that keeps it from code that would ignore it.

Some features add balances, so a proof that ignored one would be false. Each estimator, job, bound, checker and writer
therefore lists the features that it honours, and a new feature is refused everywhere until it has been listed.
"""

from collections.abc import Callable, Set
from enum import StrEnum
from functools import wraps
from typing import Any, TypeVar

from salbsd.model.errors import UnsupportedError

Guarded = TypeVar("Guarded", bound=Callable[..., Any])


class Feature(StrEnum):
    """Something that a line may use, and a method may lack.

    A member's value is what a refusal calls it. It names the argument of `Instance` that switches it on.
    """

    TOGETHER = "together"
    APART = "apart"
    ALLOWED_STATIONS = "allowed_stations"
    MODELS = "models (task_times for each model)"
    PARALLEL = "parallel workers (max_parallel)"
    TOOLS = "limit on tools (max_tools)"
    U_LINE = "U shape (layout u)"
    TWO_SIDED = "two sides (layout two-sided)"
    MACHINE_TIMES = "machine times (machine_times)"
    VARIATION = "times that vary (safety_factor)"
    CAPACITIES = "limits on resources (capacities)"


Features = frozenset[Feature]
RESTRICTIONS: Features = frozenset({Feature.TOGETHER, Feature.APART, Feature.ALLOWED_STATIONS})
# What combines with every layout.
ANY_LAYOUT: Features = RESTRICTIONS | {Feature.MODELS, Feature.TOOLS}
# What decides the output beyond the workers' mean times. Each of these only takes balances away.
OUTPUT_LIMITS: Features = frozenset({Feature.MACHINE_TIMES, Feature.VARIATION, Feature.CAPACITIES})
# What the general kernels honour. This list is only for the parts that leave all judging of a station to those kernels.
# A bound or a rule with reasoning of its own has a list of its own.
GENERAL_SEARCH: Features = RESTRICTIONS | {
    Feature.MODELS,
    Feature.PARALLEL,
    Feature.TOOLS,
    Feature.U_LINE,
    Feature.TWO_SIDED,
    *OUTPUT_LIMITS,
}
# What the decoder of the thesis' algorithms honours.
DECODED: Features = frozenset({Feature.MODELS, Feature.PARALLEL, Feature.TOOLS, Feature.U_LINE, Feature.TWO_SIDED})
DECLARED: dict[str, "Support"] = {}  # by name, for the test that tries every pair


def features_of(*values: object) -> Features:
    """Collect the features of all the lines that these values are or hold."""
    found: set[Feature] = set()
    for value in values:
        features = getattr(value, "features", None)
        if isinstance(features, frozenset):
            found |= features
    return frozenset(found)


class Support:
    """The features that one part of salbsd honours.

    As a decorator it guards a function, or a class's `fit` or else its constructor: the call is refused if an argument
    has other `features`.

    Parameters
    ----------
    name
        What a refusal calls the part.
    features
        Those that it was shown to honour. `Feature` as a whole is refused, since it would let in the next one unseen.
    advice
        What a refusal suggests instead.
    """

    def __init__(self, name: str, features: Set[Feature] = frozenset(), advice: str = "") -> None:
        if isinstance(features, type):
            raise TypeError(f"{name} must list its features by name")
        self.name = name
        self.features = frozenset(features)
        self.advice = advice
        DECLARED[name] = self

    def covers(self, features: Features) -> bool:
        """Whether all of these features are honoured."""
        return features <= self.features

    def check(self, features: Features) -> None:
        """Refuse by name what is not supported."""
        missing = [feature.value for feature in Feature if feature in features and feature not in self.features]
        if not missing:
            return
        named = missing[0] if len(missing) == 1 else f"{', '.join(missing[:-1])} and {missing[-1]}"
        message = f"{self.name} cannot honour the line's {named}"
        if RESTRICTIONS.issuperset(missing):
            message += " restrictions"
        if self.advice:
            message += f"; {self.advice}"
        raise UnsupportedError(message)

    def __call__(self, target: Guarded) -> Guarded:
        """Guard a function or a class, which then has this declaration as its `support`."""
        guarded: Any = target
        if isinstance(target, type):
            method = "fit" if hasattr(target, "fit") else "__init__"
            setattr(target, method, self._guard(getattr(target, method)))
        else:
            guarded = self._guard(target)
        guarded.support = self
        return guarded

    def _guard(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def guarded(*args: Any, **keywords: Any) -> Any:
            self.check(features_of(*args, *keywords.values()))
            return function(*args, **keywords)

        return guarded


def supported(guarded: Any, features: Features) -> bool:
    """Whether a guarded function or class takes a line with these features."""
    return guarded.support.covers(features)
