"""What the general kernels know of a line beyond its graph and its setups, as plain numbers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from salbsd.model import Instance
from salbsd.model.features import RESTRICTIONS, Feature
from salbsd.model.times import Integers
from salbsd.problem.output_limits import CapacityRow, Variation, capacity_rows_of, machine_needs_of, variation_of

LAYOUTS = ("straight", "u", "two-sided")  # in the order of `Layout` in kernels/_features.h
SIDE_BITS = {"L": 1, "R": 2, "E": 3}  # as `AllowedSides` there
# A station of a line with only these features can need just the sum of its times and setups. Models qualify only if
# there is one, which has every task.
PLAIN_LOADS = RESTRICTIONS | {Feature.MODELS}


class LineFeatures(NamedTuple):
    """All that decides a station's need and its limits. `need_of` in kernels/_need.h judges by them."""

    times: Integers  # [model, task], in ticks
    shares: list[int]  # the units that a tick of each model adds to the mean load
    peak: int  # the units of cycle time that a tick of any one model's load needs; 0 without a peak
    skips: bool  # whether a time of 0 means that the model lacks the task
    tools: NDArray[np.int32]  # each task's, or -1
    n_tools: int  # 0 without a limit on them
    max_tools: int
    max_parallel: int
    layout: int  # an index into `LAYOUTS`
    sides: list[int]  # for each task, one of `SIDE_BITS`
    capacity_rows: tuple[CapacityRow, ...] = ()
    has_plain_loads: bool = False  # whether a station is known to need just the sum of its times and setups, in ticks
    variation: Variation | None = None
    machine_needs: Integers | None = None  # for each task, in units


def line_features_of(instance: Instance, parts: int, capacity_rows: Sequence[CapacityRow] = ()) -> LineFeatures:
    """Describe a line in units that also divide a load evenly into so many `parts`, for parallel workers.

    The `capacity_rows` come after those of the line's own resources.
    """
    ticks, peak = instance.ticks, instance.peak_ratio
    shares = [share * parts * (peak.numerator if peak else 1) for share in instance.shares]
    skips = bool(instance.models) and not ticks.model_times.all()
    return LineFeatures(
        times=ticks.model_times,
        shares=shares,
        peak=sum(instance.shares) * parts * peak.denominator if peak else 0,
        skips=skips,
        tools=instance.tool_numbers,
        n_tools=int(instance.tool_numbers.max()) + 1 if instance.max_tools else 0,
        max_tools=instance.max_tools or 0,
        max_parallel=instance.max_parallel,
        layout=LAYOUTS.index(instance.layout),
        sides=[SIDE_BITS[side] for side in instance.sides or "E" * instance.n_tasks],
        capacity_rows=(*capacity_rows_of(instance), *capacity_rows),
        has_plain_loads=instance.features <= PLAIN_LOADS and shares == [1] and not skips and not capacity_rows,
        variation=variation_of(instance, sum(shares)),
        machine_needs=machine_needs_of(instance, sum(shares)),
    )
