"""Judge a certificate, and say what it proves."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from numbers import Integral, Real
from time import perf_counter
from typing import Any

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
    """
    started, seconds = perf_counter(), check_time_limit(time_limit)
    if isinstance(certificate, str | os.PathLike):
        from salbsd.io import read_certificate

        certificate = read_certificate(certificate)
    cycle, weights, capacity = _numbers(certificate)
    SUPPORT.check(certificate.features)
    instance, stations = certificate.solution.instance, certificate.solution.stations

    def answer(verdict: Verdict, message: str, **details: Any) -> Verification:
        return Verification(verdict, message, perf_counter() - started, **details)

    def poll() -> None:
        if perf_counter() - started > seconds:
            raise TimeoutError

    loads = [load_time(instance, station) for station in stations]
    if violations := layout_of(instance).violations(certificate.solution, loads):
        return answer(Verdict.REFUTED, f"The balance is not valid. {violations[0]}", violations=violations)
    try:
        claim = Claim(instance, cycle, weights, capacity)
        load: Sequence[int] | None = next(filter(claim.is_refuted_by, stations), None)
        if not load and not is_evident(claim, poll):
            if capacity > MOST_SEARCHED:
                return answer(Verdict.UNDECIDED, "The balance is valid, but the weights are too large to search.")
            load = find_heavy_load(claim, poll)
    except (TimeoutError, MemoryError) as error:
        limit = f"its {seconds:g} s" if isinstance(error, TimeoutError) else "memory"
        return answer(Verdict.UNDECIDED, f"The balance is valid, but the search for a heavier load ran out of {limit}.")
    if load:
        message = (
            f"The load {', '.join(instance.task_names[task] for task in load)} takes "
            f"{amount(instance, load_time(instance, load))}, so it fits the cycle time of {amount(instance, cycle)}, "
            f"but it weighs {sum(weights[task] for task in load)}, more than the {capacity} that is claimed."
        )
        return answer(Verdict.REFUTED, message, load=tuple(load))
    bound = -(-sum(weights) // capacity)
    optimal, conclusion = _conclude(instance, loads, cycle, bound)
    message = (
        f"The balance is valid. The tasks weigh {sum(weights)} and no load weighs more than {capacity}, so a cycle "
        f"time of {amount(instance, cycle)} needs at least {counted(bound, 'station')}. {conclusion}"
    )
    return answer(Verdict.CONFIRMED, message, lower_bound=bound, optimal=optimal)


def _numbers(certificate: Certificate) -> tuple[int, list[int], int]:
    """The cycle time in whole ticks, the weights and the capacity."""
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
    return _cycle_ticks(instance, certificate.cycle_time), [int(weight) for weight in weights], int(capacity)


def _cycle_ticks(instance: Instance, cycle_time: Time) -> int:
    most = 2 * instance.n_tasks * MAX_TICKS  # no load takes longer
    if isinstance(cycle_time, bool) or not isinstance(cycle_time, Real) or not 0 <= cycle_time < math.inf:
        raise InputError(f"a certificate's cycle time must be a number of 0 or more, not {cycle_time!r}")
    return min(most, instance.ticks.from_time(min(cycle_time, most)))


def _conclude(instance: Instance, loads: list[int], cycle: int, bound: int) -> tuple[bool, str]:
    """Whether the balance is optimal, given that `cycle` needs `bound` stations; and a sentence on it."""
    ticks = instance.ticks
    if ticks.cycle_time is not None:
        if cycle < ticks.cycle_time:
            return False, f"That says nothing about the line's own cycle time of {amount(instance, ticks.cycle_time)}."
        optimal = bound == len(loads)
        return optimal, f"The balance has {len(loads)}{', so it is optimal' if optimal else ''}."
    # Each station has one worker, so a limit on the workers is one on the stations.
    stations = min(filter(None, [instance.n_stations, instance.n_workers]), default=len(loads))
    if bound <= stations:
        return False, f"That does not rule it out for the line's {counted(stations, 'station')}."
    optimal = max(loads) - time_unit(instance) <= cycle
    return optimal, (
        f"So the line's {counted(stations, 'station')} cannot reach it. The balance reaches "
        f"{amount(instance, max(loads))}{', the next that is possible, so it is optimal' if optimal else ''}."
    )
