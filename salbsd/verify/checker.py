"""Judge a certificate, and say what it proves."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from numbers import Integral, Real
from time import perf_counter
from typing import NamedTuple

import numpy as np

from salbsd.model import Certificate, InputError, Instance, Solution, Violation
from salbsd.model.features import RESTRICTIONS, Feature, Support
from salbsd.model.layouts import layout_of
from salbsd.model.parameters import check_time_limit
from salbsd.model.phrases import amount, counted
from salbsd.model.times import MAX_TICKS, Time
from salbsd.verify.claim import Claim, load_time, time_unit
from salbsd.verify.search import find_heavy_load
from salbsd.verify.shortcuts import is_evident

# These only take loads away and change no load's time, so a claim may ignore them. The balance must keep them.
SUPPORT = Support("verify", {*RESTRICTIONS, Feature.TOOLS})
MAX_CAPACITY = 2**58  # above any cycle time in ticks
MOST_SEARCHED = 2**48  # of a capacity; two walks of 10,000 such weights still add up inside 64 bits


class Verdict(StrEnum):
    """The checker's answer."""

    CONFIRMED = "confirmed"  # the balance is valid, and no load is too heavy
    REFUTED = "refuted"  # the balance is not valid, or a load is too heavy
    UNDECIDED = "undecided"  # the balance is valid, but the search did not finish


@dataclass(frozen=True)
class Verification:
    """The answer of `verify`. It is true only if the certificate is confirmed.

    Attributes
    ----------
    verdict
        Confirmed, refuted or undecided.
    message
        What is proven, what is wrong, or why there is no answer.
    elapsed
        Seconds.
    lower_bound
        If confirmed, the stations that the certificate's cycle time needs.
    optimal
        Whether that proves the certificate's balance optimal.
    load
        The tasks, in order, of a load that is too heavy.
    violations
        The balance's faults.
    """

    verdict: Verdict
    message: str
    elapsed: float
    lower_bound: int | None = None
    optimal: bool = False
    load: tuple[int, ...] | None = None
    violations: tuple[Violation, ...] = ()

    def __bool__(self) -> bool:
        return self.verdict is Verdict.CONFIRMED

    def __str__(self) -> str:
        return f"{self.verdict.capitalize()}. {self.message}"


def verify(certificate: Certificate | str | os.PathLike[str], time_limit: float | None = 60) -> Verification:
    """Check a certificate's balance, and search for a load that is heavier than it allows.

    Parameters
    ----------
    certificate
        A result's `certificate`, or a file that holds one.
    time_limit
        Seconds, after which the answer is undecided; None for no limit.

    Returns
    -------
    Verification
        The verdict, and what is proven or what is wrong.
    """
    started = perf_counter()
    seconds = check_time_limit(time_limit)
    if isinstance(certificate, str | os.PathLike):
        from salbsd.io import read_certificate

        certificate = read_certificate(certificate)
    numbers = _checked_numbers(certificate)
    SUPPORT.check(certificate.features)

    def poll() -> None:
        if perf_counter() - started > seconds:
            raise TimeoutError

    solution = certificate.solution
    loads = [load_time(solution.instance, station) for station in solution.stations]
    violations = layout_of(solution.instance).violations(solution, loads)
    if violations:
        message = f"The balance is not valid. {violations[0]}"
        return Verification(Verdict.REFUTED, message, perf_counter() - started, violations=violations)
    try:
        answer = _judge_claim(solution, loads, numbers, poll)
    except TimeoutError:
        answer = _undecided(f"the search for a heavier load ran out of its {seconds:g} s")
    except MemoryError:
        answer = _undecided("the search for a heavier load ran out of memory")
    return replace(answer, elapsed=perf_counter() - started)


class _Numbers(NamedTuple):
    """A certificate's numbers, checked and as Python's integers."""

    cycle: int  # in ticks
    weights: list[int]
    capacity: int


def _judge_claim(solution: Solution, loads: list[int], numbers: _Numbers, poll: Callable[[], None]) -> Verification:
    """Check the claim that comes with a valid balance, the cheapest arguments first. The caller fills in `elapsed`."""
    instance = solution.instance
    claim = Claim(instance, numbers.cycle, numbers.weights, numbers.capacity)
    for station in solution.stations:
        if claim.is_refuted_by(station):
            return _refuted(instance, numbers, station)
    if not is_evident(claim, poll):
        if numbers.capacity > MOST_SEARCHED:
            return _undecided("the weights are too large to search")
        heavy_load = find_heavy_load(claim, poll)
        if heavy_load:
            return _refuted(instance, numbers, heavy_load)
    return _confirmed(instance, numbers, loads)


def _undecided(cause: str) -> Verification:
    return Verification(Verdict.UNDECIDED, f"The balance is valid, but {cause}.", 0)


def _refuted(instance: Instance, numbers: _Numbers, load: Sequence[int]) -> Verification:
    """Word the answer for a load that is too heavy."""
    names = ", ".join(instance.task_names[task] for task in load)
    weight = sum(numbers.weights[task] for task in load)
    message = (
        f"The load {names} takes {amount(instance, load_time(instance, load))}, "
        f"so it fits the cycle time of {amount(instance, numbers.cycle)}, "
        f"but it weighs {weight}, more than the {numbers.capacity} that is claimed."
    )
    return Verification(Verdict.REFUTED, message, 0, load=tuple(load))


def _confirmed(instance: Instance, numbers: _Numbers, loads: list[int]) -> Verification:
    """Word the answer for a claim that holds. `loads` are the balance's, in ticks."""
    total_weight = sum(numbers.weights)
    bound = math.ceil(Fraction(total_weight, numbers.capacity))
    if instance.ticks.cycle_time is None:
        optimal, conclusion = _conclude_on_cycle_time(instance, loads, numbers.cycle, bound)
    else:
        optimal, conclusion = _conclude_on_stations(instance, len(loads), numbers.cycle, bound)
    message = (
        f"The balance is valid. The tasks weigh {total_weight} and no load weighs more than {numbers.capacity}, "
        f"so a cycle time of {amount(instance, numbers.cycle)} needs at least {counted(bound, 'station')}. {conclusion}"
    )
    return Verification(Verdict.CONFIRMED, message, 0, lower_bound=bound, optimal=optimal)


def _checked_numbers(certificate: Certificate) -> _Numbers:
    """Return a certificate's numbers, or raise `InputError` if it is malformed."""
    if not isinstance(certificate, Certificate) or not isinstance(certificate.solution, Solution):
        hint = "; a result has one only if its bound rests on weights" if certificate is None else ""
        raise InputError(f"expected a Certificate with a balance, or a path, not {type(certificate).__name__}{hint}")
    instance, weights, capacity = certificate.solution.instance, certificate.weights, certificate.capacity
    if not isinstance(weights, tuple | list | np.ndarray) or len(weights) != instance.n_tasks:
        raise InputError(f"a certificate for this line needs {counted(instance.n_tasks, 'weight')}")
    if not all(isinstance(weight, Integral) and int(weight) >= 0 for weight in weights):
        raise InputError("a certificate's weights must be whole numbers of 0 or more")
    if not isinstance(capacity, Integral) or not 1 <= int(capacity) <= MAX_CAPACITY:
        raise InputError(f"a certificate's capacity must be a whole number from 1 to 2**58, not {capacity!r}")
    return _Numbers(_cycle_ticks(instance, certificate.cycle_time), [int(weight) for weight in weights], int(capacity))


def _cycle_ticks(instance: Instance, cycle_time: Time) -> int:
    """Return the claim's cycle time in whole ticks, cut to what the longest load could take."""
    most = 2 * instance.n_tasks * MAX_TICKS  # no load takes longer
    if isinstance(cycle_time, bool) or not isinstance(cycle_time, Real) or not 0 <= cycle_time < math.inf:
        raise InputError(f"a certificate's cycle time must be a number of 0 or more, not {cycle_time!r}")
    return min(most, instance.ticks.from_time(min(cycle_time, most)))


def _conclude_on_stations(instance: Instance, n_stations: int, cycle: int, bound: int) -> tuple[bool, str]:
    """Return whether the balance has the fewest stations, given that `cycle` needs `bound`, and a sentence on it."""
    own_cycle = instance.ticks.cycle_time
    assert own_cycle is not None
    if cycle < own_cycle:
        return False, f"That says nothing about the line's own cycle time of {amount(instance, own_cycle)}."
    if bound == n_stations:
        return True, f"The balance has {n_stations}, so it is optimal."
    return False, f"The balance has {n_stations}."


def _conclude_on_cycle_time(instance: Instance, loads: list[int], cycle: int, bound: int) -> tuple[bool, str]:
    """Return whether the balance has the shortest cycle time, given that `cycle` needs `bound`, and a sentence."""
    # Each station has one worker, so a limit on the workers is one on the stations.
    limits = [limit for limit in (instance.n_stations, instance.n_workers) if limit is not None]
    available = min(limits, default=len(loads))
    if bound <= available:
        return False, f"That does not rule it out for the line's {counted(available, 'station')}."
    sentence = (
        f"So the line's {counted(available, 'station')} cannot reach it. "
        f"The balance reaches {amount(instance, max(loads))}"
    )
    if max(loads) - time_unit(instance) <= cycle:
        return True, f"{sentence}, the next that is possible, so it is optimal."
    return False, f"{sentence}."
