"""The statistics behind the tables."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Estimate(NamedTuple):
    """A mean and its confidence interval. The limits are None if there are too few observations for one."""

    mean: float
    low: float | None
    high: float | None


def signed_rank_test(differences: Sequence[float]) -> tuple[float, float]:
    """Return Wilcoxon's two-sided p, and the sum of the signed ranks, whose sign says which way the data lean."""
    from scipy import stats

    values = np.round(differences, 9)  # so that floating-point noise breaks no tie
    values = values[values != 0]
    if not len(values):
        return 1.0, 0.0
    return float(stats.wilcoxon(values).pvalue), float(np.sign(values) @ stats.rankdata(np.abs(values)))


def holm(p_values: Sequence[float]) -> list[float]:
    """Apply Holm's step-down correction, which holds the chance of any false finding to the level."""
    corrected = [1.0] * len(p_values)
    largest_so_far = 0.0
    for rank, index in enumerate(np.argsort(p_values)):
        n_remaining = len(p_values) - rank
        largest_so_far = max(largest_so_far, min(1.0, n_remaining * p_values[index]))
        corrected[index] = largest_so_far
    return corrected


def estimate(values: ArrayLike, clusters: ArrayLike, confidence: float) -> Estimate:
    """Return the mean, with a t interval that takes only the clusters, not the values in one, to be independent.

    The standard error is the jackknife's over clusters. With one value a cluster, this is the ordinary t interval.
    """
    from scipy import stats

    values = np.asarray(values, float)
    members = np.unique(clusters, return_inverse=True)[1]
    sizes = np.bincount(members)
    sums = np.bincount(members, values)
    mean = float(values.mean())
    count = len(sizes)
    if count < 2:
        return Estimate(mean, None, None)
    without_each = (sums.sum() - sums) / (len(values) - sizes)  # the mean with one cluster left out
    error = math.sqrt((count - 1) / count * np.sum((without_each - mean) ** 2))
    margin = float(stats.t.ppf((1 + confidence) / 2, count - 1)) * error
    return Estimate(mean, mean - margin, mean + margin)
