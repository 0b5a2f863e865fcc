"""The priority rules of the textbooks, made aware of setups."""

import time
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from salbsd.bounds.thesis import thesis_bound
from salbsd.estimator import SOLVE_CAN, Estimator, conclude, pose
from salbsd.model import InputError, Instance, Objective, Progress, Solution, UnsupportedError
from salbsd.model.features import Support
from salbsd.model.parameters import (
    RandomState,
    check_flag,
    check_integer,
    check_probability,
    check_seed,
    check_time_limit,
)
from salbsd.model.phrases import listing
from salbsd.model.result import Callback
from salbsd.model.times import Integers
from salbsd.search.priority._priority import Builder
from salbsd.search.progress import Monitor

RULES = ("positional_weight", "longest_time", "most_followers", "least_setup")
STEPS_BETWEEN_POLLS = 200_000  # a pass takes at most tasks x tasks steps


@dataclass(eq=False, repr=False)
class PriorityRule(Estimator):
    """Fill one station after another with the best-ranked task that is ready and fits, setups included.

    It finds the fewest stations for a cycle time, on lines without restrictions.

    Parameters
    ----------
    rule
        What ranks a task. Below, its setup is the forward setup from the station's last task, or 0 at an empty one.

        - "positional_weight": its time and the times of all that must follow it, less its setup.
        - "longest_time": its time less its setup.
        - "most_followers": the number of tasks that must follow it.
        - "least_setup": the shorter its setup, the better.

        Ties go to the shorter setup, then to the longer time, then to the earlier task.
    n_passes
        How many balances to build. The first follows the rule strictly, and the others are randomised.
    randomness
        In a randomised pass, the probability that a task is passed over for the next in the ranking.
    early_stop
        Stop at the thesis' lower bound.
    time_limit
        Seconds. The first pass is always finished.
    random_state
        The seed of the randomised passes.
    verbose
        Show progress on standard error.

    Attributes
    ----------
    n_evaluations_ : int
        The passes made. The other attributes are those of `salbsd.estimator.Estimator`.
    """

    support = Support("PriorityRule", advice=SOLVE_CAN)

    rule: str = "positional_weight"
    n_passes: int = 1
    randomness: float = 0.3
    early_stop: bool = True
    time_limit: float | None = None
    random_state: RandomState = None
    verbose: bool = False

    def fit(self, instance: Instance, *, callback: Callback | None = None) -> Self:
        """Balance the line.

        Parameters
        ----------
        instance
            A line with a cycle time, and no limit on its stations.
        callback
            Gets a `Progress` now and then, and stops the search by returning True.

        Returns
        -------
        self
            With the balance in `solution_`, and the whole result in `result_`.
        """
        start = time.perf_counter()
        self._begin(instance)
        line = _posed(instance)
        if not isinstance(self.rule, str) or self.rule not in RULES:
            raise InputError(f"rule must be {listing(RULES, 'or')}, not {self.rule!r}")
        n_passes = check_integer("n_passes", self.n_passes)
        randomness = check_probability("randomness", self.randomness)
        early_stop = check_flag("early_stop", self.early_stop)
        time_limit = check_time_limit(self.time_limit)
        monitor = Monitor(self.verbose, "stations", callback)

        bound = thesis_bound(line)
        charges_setups = self.rule != "most_followers"  # whose weights are no times
        builder = Builder(line, _weights(line, self.rule), charges_setups, check_seed(self.random_state))
        batch = max(1, STEPS_BETWEEN_POLLS // line.n_tasks**2)
        history: list[Progress] = []
        builder.run(1, 0)  # the strict pass
        with monitor:
            while True:
                progress = Progress(time.perf_counter() - start, builder.best, bound, builder.n_passes)
                if not history or progress.best != history[-1].best:
                    history.append(progress)
                finished = builder.n_passes == n_passes or (early_stop and builder.best == bound)
                if monitor.report(progress) or finished or progress.elapsed >= time_limit:
                    break
                builder.run(min(batch, n_passes - builder.n_passes), randomness)

        self.n_evaluations_ = builder.n_passes
        solution, elapsed = Solution(line, builder.stations()), time.perf_counter() - start
        reason = f"The task times and the cheapest setups do not fit fewer stations than {bound}."
        details: dict[str, Any] = {"reason": reason, "history": tuple(history), "interrupted": monitor.interrupted}
        return self._keep(conclude(solution, Objective.STATIONS, bound, elapsed, **details))


def _posed(instance: Instance) -> Instance:
    """Return the line with its goal, or refuse it if that is not the fewest stations."""
    line, objective = pose(instance)
    if objective is not Objective.STATIONS:
        kind = "type 2" if objective is Objective.CYCLE_TIME else "type F"
        raise UnsupportedError(
            f"PriorityRule cannot honour a given number of stations (n_stations, {kind}); {SOLVE_CAN}"
        )
    return line


def _weights(line: Instance, rule: str) -> Integers:
    """Return the part of each task's priority that does not depend on the task before it."""
    times = line.ticks.task_times
    if rule == "longest_time":
        return times
    weights = np.zeros_like(times)
    if rule == "least_setup":
        return weights
    for task, followers in line.graph.follower_sets():
        if rule == "most_followers":
            weights[task] = followers.bit_count()
        else:
            packed = np.frombuffer(followers.to_bytes((line.n_tasks + 7) // 8, "little"), np.uint8)
            is_follower = np.unpackbits(packed, count=line.n_tasks, bitorder="little")
            weights[task] = times[task] + is_follower @ times
    return weights
