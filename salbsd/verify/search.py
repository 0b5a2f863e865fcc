"""The search for a load that is too heavy.

It searches walks, which are loads that may forget what they have done (see `_walks.pyx`), from the front and from the
back in turn. Each pass leaves a table of the most that one end of a load can weigh, which prunes the next pass. If no
walk is too heavy, no load is. If a walk is too heavy but is no load, the next pass remembers enough, or counts time
finely enough, to rule it out.
"""

from collections.abc import Callable, Sequence

import numpy as np

from salbsd.model.times import Integers
from salbsd.verify._walks import Pass
from salbsd.verify.claim import Claim, Ends, Side

WALKS_A_PASS = 16
SHARED_PASSES = 3  # over all first tasks at once; odd, so that the last one runs from the back


def find_heavy_load(claim: Claim, poll: Callable[[], None]) -> list[int] | None:
    """A load that refutes the claim, or None if there is none. `poll` may raise to end the search."""
    rest = np.full(((claim.cycle >> claim.shift) + 1, len(claim.times)), claim.capacity + 1, np.int64)
    if not claim.instance.has_setups:
        return _search(claim, claim.all_loads(), rest, poll)[0]
    load, table = _search(claim, claim.all_loads(), rest, poll, mirrored=True, most_passes=SHARED_PASSES)
    if table is None:
        return load
    # All that earlier first tasks have taught makes a pass slow until its table is sharp, so each starts without it.
    forgetful = [side.snapshot() for side in claim.sides]
    for ends in claim.loads_by_first_task():
        if load := _search(claim, ends, table, poll, warm_up=forgetful)[0]:
            return load
    return None


def _search(
    claim: Claim,
    ends: Ends,
    rest: Integers,
    poll: Callable[[], None],
    mirrored: bool = False,
    most_passes: int | None = None,
    warm_up: Sequence[Side] = (),
) -> tuple[list[int] | None, Integers | None]:
    """A load that is too heavy, if one is found; and the last pass's table, if the passes ran out first.

    The first pass in each direction uses the memories of `warm_up`.
    """
    grain, passes, unused = 1 << claim.shift, 0, dict(enumerate(warm_up))
    while passes != most_passes:
        poll()
        side = unused.pop(mirrored, claim.sides[mirrored])
        search = Pass(claim, side, ends.mirrored() if mirrored else ends, rest, grain)
        walks = [walk[::-1] if mirrored else walk for walk in search.run(poll, WALKS_A_PASS)]
        if not walks:
            return None, None
        for walk in walks:
            if claim.is_refuted_by(load := list(dict.fromkeys(walk))):
                return load, None
        faulty = [claim.sides[0].learn(walk) | claim.sides[1].learn(walk[::-1]) for walk in walks]
        if not faulty[0]:
            grain = max(1, grain // 4)
        if search.table is not None:
            rest, mirrored, passes = search.table, not mirrored, passes + 1
    return None, rest
