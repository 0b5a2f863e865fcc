"""Checks of the parameters that the solvers share. Each returns the value as a plain Python type."""

import math
import os
from numbers import Integral, Real
from typing import TYPE_CHECKING, ForwardRef, Union

import numpy as np

from salbsd.model.errors import InputError
from salbsd.model.messages import Message

if TYPE_CHECKING:
    RandomState = int | np.random.Generator | np.random.RandomState | None
else:  # numpy.random loads on first use, and a search without a seed never uses it
    RandomState = Union[int, ForwardRef("np.random.Generator | np.random.RandomState", module=__name__), None]  # noqa: UP007
MAX_THREADS = 256


def check_integer(name: str, value: object, minimum: int = 1, maximum: int = 2**31 - 1) -> int:
    """Return a whole number from `minimum` to `maximum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not minimum <= int(value) <= maximum:
        raise InputError(Message(name, f" must be a whole number from {minimum} to {maximum:,}, not {value!r}"))
    return int(value)


def check_probability(name: str, value: object) -> float:
    """Return a number from 0 to 1."""
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value <= 1:
        raise InputError(f"{name} must be a number from 0 to 1, not {value!r}")
    return float(value)


def check_flag(name: str, value: object) -> bool:
    """Return True or False."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def check_callback(value: object) -> None:
    """Refuse what is neither a function nor None."""
    if value is not None and not callable(value):
        raise InputError(f"callback must be a function or None, not {value!r}")


def check_time_limit(value: object) -> float:
    """Return a time limit in seconds. It is infinite for None."""
    if value is None:
        return math.inf
    if isinstance(value, bool) or not isinstance(value, Real) or value <= 0 or value != value:
        raise InputError(f"time_limit must be a positive number of seconds or None, not {value!r}")
    return float(value) if value < 1e9 else math.inf


def check_n_jobs(value: object) -> int:
    """Return the number of threads: one for None, and every usable core for -1."""
    if value is None:
        return 1
    if isinstance(value, bool) or not isinstance(value, Integral) or not (value == -1 or int(value) >= 1):
        raise InputError(f"n_jobs must be a positive whole number, -1 for all cores, or None, not {value!r}")
    if value == -1:
        value = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(int(value), MAX_THREADS)


def check_seed(random_state: object) -> int:
    """A 64-bit seed: fixed for an integer, drawn from a generator, fresh for None."""
    if random_state is None:
        return int.from_bytes(os.urandom(8), "little")
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return int.from_bytes(random_state.bytes(8), "little")
    if isinstance(random_state, bool) or not isinstance(random_state, Integral) or random_state < 0:
        raise InputError(
            f"random_state must be a whole number of 0 or more, a numpy generator or None, not {random_state!r}"
        )
    return int(np.random.SeedSequence(int(random_state)).generate_state(1, np.uint64)[0])
