"""GDGA and HybridDEPSO, from Ş. Aslan's doctoral thesis (2020). The defaults are the thesis' parameters."""

import math
from dataclasses import dataclass
from typing import Any

from salbsd.estimator import SOLVE_CAN
from salbsd.evolution._gdga import GDGARun
from salbsd.evolution._hybrid import HybridRun
from salbsd.evolution.base import Evolution
from salbsd.model import InputError
from salbsd.model.features import DECODED, Support
from salbsd.model.parameters import RandomState, check_flag, check_probability, check_time_limit


@dataclass(eq=False, repr=False)
class GDGA(Evolution):
    """Differential evolution on task sequences: swap mutation, crossover, repair and a decoder.

    It takes lines of every layout, with models, parallel workers and a limit on tools, but no restrictions.

    Parameters
    ----------
    population_size
        The members, 4 or more.
    crossover_rate
        The chance that a position of the trial comes from the mutant. It is rounded to a multiple of 1 / 65,536.
    max_iter
        The generations of a run.
    n_init
        Independent runs, of which the best counts.
    accept_ties
        Whether a trial also replaces a target that is just as good.
    early_stop
        Stop once a balance meets the lower bound.
    time_limit
        Seconds for the whole fit, or None.
    n_jobs
        Threads that share the runs: None for one, -1 for all cores.
    random_state
        A seed, a numpy generator or None. Without a time limit, a seed gives the same balance whatever `n_jobs`.
    verbose
        Show progress on standard error.
    n_stations
        Find the shortest cycle time for at most this many stations, and set the line's own cycle time aside.
    init
        An estimator, or a method's name such as "priority" or "beam". It is fitted first, in up to half of the time
        limit, and its balance is the `initial_solution`. So each line of a study gets a warm start of its own.

    Attributes
    ----------
    solution_, n_stations_, cycle_time_, sequence_, lower_bound_, history_, interrupted_, result_
        See `salbsd.estimator.Estimator`. The bound is Eq. 4.1 of the thesis on a plain line, and on any other the
        best of the counting bounds for its kind.
    population_ : ndarray
        The last population of the run that won, with a sequence in each row. `fit` can start from it.
    values_ : ndarray
        What `salbsd.operators.evaluate` gives for each of those rows.
    n_evaluations_ : int
        The candidates that the runs made, their first populations included.
    """

    support = Support("GDGA", DECODED, advice=SOLVE_CAN)
    _run_type = GDGARun

    population_size: int = 50
    crossover_rate: float = 0.5
    max_iter: int = 1000
    n_init: int = 5
    accept_ties: bool = False
    early_stop: bool = True
    time_limit: float | None = None
    n_jobs: int | None = None
    random_state: RandomState = None
    verbose: bool = False
    n_stations: int | None = None
    init: Any = None

    def _run_settings(self) -> dict[str, Any]:
        return super()._run_settings() | {"crossover_rate": check_probability("crossover_rate", self.crossover_rate)}


@dataclass(eq=False, repr=False)
class HybridDEPSO(Evolution):
    """The thesis' hybrid of differential evolution and a particle swarm, on task sequences.

    Parameters
    ----------
    population_size
        The particles, 4 or more.
    max_iter
        The generations of a run. Over them it turns from many swaps a trial to one.
    accept_ties
        Whether a trial also replaces a personal or global best that is just as good. The thesis' results need it.
    time_limit
        Seconds for the whole fit, or None. If they end a run before `max_iter`, it never turns to single swaps, and
        later runs never start, unless `follow_clock` is true.
    follow_clock
        Give each run its share of `time_limit`, and turn from many swaps to one over that share, or over `max_iter`
        if that ends sooner. The balance then depends on the machine's speed. It needs a time limit.
    n_init, early_stop, n_jobs, random_state, verbose, n_stations, init
        As for `salbsd.GDGA`, whose fitted attributes it has too.
    """

    support = Support("HybridDEPSO", DECODED, advice=SOLVE_CAN)
    _run_type = HybridRun

    population_size: int = 50
    max_iter: int = 1000
    n_init: int = 5
    accept_ties: bool = True
    early_stop: bool = True
    time_limit: float | None = None
    n_jobs: int | None = None
    random_state: RandomState = None
    verbose: bool = False
    n_stations: int | None = None
    init: Any = None
    follow_clock: bool = False

    def _follows_clock(self) -> bool:
        follows = check_flag("follow_clock", self.follow_clock)
        if follows and math.isinf(check_time_limit(self.time_limit)):
            raise InputError("follow_clock needs a time_limit")
        return follows
