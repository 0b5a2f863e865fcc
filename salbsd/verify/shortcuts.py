"""Quick arguments that a claim holds. Each may fail on a true claim, which is then left to the search."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from salbsd.model.times import Integers
from salbsd.verify.claim import Claim

NEVER = 2**61  # the cost of a step that no load takes; two of these still add up inside 64 bits
MOST_SWEEPS = 8  # of Bellman and Ford's method
MOST_CUBIC = 1000  # tasks, for Floyd and Warshall's method


def is_evident(claim: Claim, poll: Callable[[], None]) -> bool:
    """Return whether a quick argument proves the claim. `poll` may raise to end it."""
    if _knapsack_bound(claim) <= claim.capacity:
        return True
    if claim.closings is None:
        return False
    # A load is a round of forward steps and one closing step. Let each step cost its setup and its task's time, less
    # that task's weight, and the closing step `capacity - cycle` more. The round then costs (time - cycle) +
    # (capacity - weight), which is below zero if the load fits and is too heavy. So if no round is negative, the
    # claim holds.
    task_costs = (claim.times - claim.weights)[:, None]
    steps = np.where(claim.adjacent, claim.directions[0].setups + task_costs, NEVER)
    closing_costs = claim.closings + task_costs + (claim.capacity - claim.cycle)
    closings = np.where(claim.closings <= claim.cycle, closing_costs, NEVER)
    if _has_potentials(np.minimum(steps, closings), poll):
        return True
    return len(steps) <= MOST_CUBIC and _no_round_is_negative(steps, closings, poll)


def _knapsack_bound(claim: Claim) -> int:
    """Return the most weight that fits the cycle if setups and order are ignored, and the last task may be cut.

    Setups are never negative, so no load weighs more. The greedy choice is the best one, since a task may be cut.
    """
    tasks = zip(claim.times.tolist(), claim.weights.tolist(), strict=True)
    weighty = [(time, weight) for time, weight in tasks if weight]
    weighty.sort(key=lambda task: Fraction(*task))  # the least time for its weight comes first
    total, time_left = 0, claim.cycle
    for time, weight in weighty:
        if time > time_left:
            return total + weight * time_left // time
        total += weight
        time_left -= time
    return total


def _has_potentials(costs: Integers, poll: Callable[[], None]) -> bool:
    """Return whether Bellman and Ford's distances settle soon. Then no round is negative, however often it closes."""
    distances = np.zeros(len(costs), np.int64)
    for _ in range(MOST_SWEEPS):
        poll()
        reached = (distances[:, None] + costs).min(axis=0)
        if (reached >= distances).all():
            return True
        distances = np.minimum(distances, reached)
        if distances.min() < -NEVER:  # another sweep could overflow
            break
    return False


def _no_round_is_negative(steps: Integers, closings: Integers, poll: Callable[[], None]) -> bool:
    """Return whether each of Floyd and Warshall's cheapest paths costs 0 or more with the step that closes it."""
    paths = steps.copy()
    np.fill_diagonal(paths, 0)
    for task in range(len(paths)):
        poll()
        np.minimum(paths, paths[:, [task]] + paths[task], out=paths)
        if paths.diagonal().any() or paths.min() < -NEVER:  # a negative loop of steps, or an overflow ahead
            return False
    return bool((paths + closings.T >= 0).all())
