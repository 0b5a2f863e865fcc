"""The search for a load that is too heavy.

It searches walks, which are loads that may forget what they have done (see `_walks.pyx`), from the front and from the
back in turn. Each pass leaves a table of the most that one end of a load can weigh, which prunes the next pass. If no
walk is too heavy, no load is. If a walk is too heavy but is no load, the next pass remembers enough, or counts time
finely enough, to rule it out.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from salbsd.model.times import Integers
from salbsd.verify._walks import Pass
from salbsd.verify.claim import Claim, Direction, WalkGroup

FRONT, BACK = 0, 1  # the places in `Claim.directions`
WALKS_A_PASS = 16
SHARED_PASSES = 3  # over all first tasks at once; odd, so that the last one runs from the back


class _Outcome(NamedTuple):
    """How the search of one group of walks ended. With neither member, no load of the group is too heavy."""

    load: list[int] | None = None  # one that is too heavy
    table: Integers | None = None  # the last pass's, if the passes ran out before there was an answer


def find_heavy_load(claim: Claim, poll: Callable[[], None]) -> list[int] | None:
    """Return a load that refutes the claim, or None if there is none. `poll` may raise to end the search."""
    n_buckets = (claim.cycle >> claim.shift) + 1
    prunes_nothing = np.full((n_buckets, len(claim.times)), claim.capacity + 1, np.int64)
    if not claim.instance.has_setups:
        return _search(claim, claim.all_loads(), prunes_nothing, poll).load

    # The backward setup depends on the first task. A few passes that ignore this leave a table that serves for all.
    shared = _search(claim, claim.all_loads(), prunes_nothing, poll, start=BACK, most_passes=SHARED_PASSES)
    if shared.table is None:
        return shared.load
    # All that earlier first tasks have taught makes a pass slow until its table is sharp, so each starts without it.
    small_memories = [direction.snapshot() for direction in claim.directions]
    for group in claim.loads_by_first_task():
        load = _search(claim, group, shared.table, poll, warm_up=small_memories).load
        if load:
            return load
    return None


def _search(
    claim: Claim,
    group: WalkGroup,
    table: Integers,
    poll: Callable[[], None],
    start: int = FRONT,
    most_passes: int | None = None,
    warm_up: Sequence[Direction] = (),
) -> _Outcome:
    """Search one group of walks, in passes from either end in turn.

    `table` prunes the first pass, which runs from `start`. The first pass from each end uses the memory of `warm_up`.
    """
    grain = 1 << claim.shift
    unused_warm_ups = dict(enumerate(warm_up))
    end, n_passes = start, 0
    while n_passes != most_passes:
        poll()
        direction = unused_warm_ups.pop(end, claim.directions[end])
        search = Pass(claim, direction, group if end == FRONT else group.mirrored(), table, grain)
        walks = search.run(poll, WALKS_A_PASS)
        if not walks:
            return _Outcome()
        if end == BACK:
            walks = [walk[::-1] for walk in walks]
        for walk in walks:
            without_repeats = list(dict.fromkeys(walk))
            if claim.is_refuted_by(without_repeats):
                return _Outcome(load=without_repeats)

        broke_the_order = [_learn(claim, walk) for walk in walks]
        if not broke_the_order[0]:  # then the heaviest walk fits only because its times were rounded down
            grain = max(1, grain // 4)
        if search.table is not None:  # a pass that was cut short is made again
            table = search.table
            end = BACK if end == FRONT else FRONT
            n_passes += 1
    return _Outcome(table=table)


def _learn(claim: Claim, walk: list[int]) -> bool:
    """Rule a walk out in both directions, if it breaks the order of a load. Return whether it does."""
    from_the_front = claim.directions[FRONT].learn(walk)
    from_the_back = claim.directions[BACK].learn(walk[::-1])
    return from_the_front or from_the_back
