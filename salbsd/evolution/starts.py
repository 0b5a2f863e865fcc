"""Warm starts: the sequences with which each run's population begins, and the balance that a fit must not lose."""

import copy
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from salbsd._rows import checked
from salbsd.estimator import fit_to_answer, is_estimator
from salbsd.model import InputError, Instance, Objective, Solution
from salbsd.model.errors import shown
from salbsd.model.hooks import hook
from salbsd.model.parameters import check_time_limit
from salbsd.model.times import Time

NAME = "initial_solution"
INIT_SHARE = 0.5  # of a fit's time limit, for the method that finds its start


class Start(NamedTuple):
    """A checked `initial_solution`."""

    sequences: NDArray[np.uint16] | None = None  # a row for each member that is given; they are not repaired yet
    balance: Solution | None = None  # the given balance, if it is a valid one of the line


def check_start(given: Solution | ArrayLike | None, line: Instance, population_size: int) -> Start:
    """Check a balance, a sequence or a 2-D array of them. A balance may break any rule but must have each task once."""
    if given is None:
        return Start()
    if isinstance(given, Solution):
        return _from_balance(given, line)
    sequences = np.atleast_2d(checked(NAME, given, line.n_tasks))
    if len(sequences) > population_size:
        raise InputError(f"{NAME} has {len(sequences):,} sequences, but population_size is {population_size:,}")
    return Start(sequences)


def _from_balance(given: Solution, line: Instance) -> Start:
    if given.instance.n_tasks != line.n_tasks:
        raise InputError(f"{NAME} is for a line of {given.instance.n_tasks} tasks, not {line.n_tasks}")
    for violation in given.violations:
        if violation.kind in ("missing", "repeated"):
            raise InputError(f"{NAME} must have each task once. {violation}")
    sequences = np.array([given.path], np.uint16)
    if (given.exit_leg and line.layout != "u") or (given.right_side and line.layout != "two-sided"):
        return Start(sequences)
    in_use = [k for k, tasks in enumerate(given.stations) if tasks]
    keeps_workers = line.cycle_time is None and line.max_parallel > 1  # else the line says how many each station needs
    balance = given.replace(
        instance=line,
        stations=[given.stations[k] for k in in_use],
        workers=[given.workers[k] for k in in_use] if keeps_workers else None,
        station_names=(),
    )
    return Start(sequences, None if balance.violations else balance)


def fitted_init(init: Any, line: Instance, seed: int, time_limit: float) -> Any:
    """Fit a copy of the estimator `init`, or the method of that name, and return it. Its balance is to be the start.

    It gets the seed unless it has one, and no more than its share of the time limit.
    """
    if isinstance(init, str):
        try:
            estimator = hook("make_estimator")(init)
        except InputError as error:
            raise InputError(f"init is wrong: {error}") from None
    elif is_estimator(init) and callable(getattr(init, "fit", None)):
        estimator = copy.deepcopy(init)
    else:
        raise InputError(
            f"init must be an estimator or a method's name, such as 'priority', not {shown(init)}; "
            f"fit takes a balance or sequences as {NAME}"
        )
    parameters = estimator.get_params()
    if "random_state" in parameters and parameters["random_state"] is None:
        estimator.random_state = seed
    if "time_limit" in parameters and math.isfinite(time_limit):
        estimator.time_limit = min(check_time_limit(parameters["time_limit"]), INIT_SHARE * time_limit)
    fit_to_answer(estimator, line)
    return estimator


def is_better(balance: Solution, other: Solution, objective: Objective) -> bool:
    """Whether a valid balance beats another, which may break the line's limits."""

    def standing(solution: Solution) -> tuple[Time, int]:
        value = objective.value_of(solution)
        return value, 0 if objective is Objective.CYCLE_TIME else solution.n_workers - solution.n_stations

    return bool(other.violations) or standing(balance) < standing(other)
