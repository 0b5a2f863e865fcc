from collections.abc import Callable

from salbsd.model.times import Integers
from salbsd.verify.claim import Claim, Direction, WalkGroup

class Pass:
    """The walks in one direction that might weigh more than the claim allows.

    Parameters
    ----------
    claim, direction, group
        What to check, from which end, and on which walks.
    rest
        [time >> claim.shift, task]: the most that a load which is too heavy can weigh from that task on, in that
        time, the task included; -1 if there is no such load.
    grain
        A power of two to which the walks' times are rounded down.

    Attributes
    ----------
    table
        After `run`, the same as `rest` for a pass in the other direction; None if an endless walk cut this one short.
    """

    table: Integers | None
    def __init__(self, claim: Claim, direction: Direction, group: WalkGroup, rest: Integers, grain: int) -> None: ...
    def run(self, poll: Callable[[], None], n_walks: int) -> list[list[int]]:
        """Return the heaviest of the walks that are too heavy, or an endless one. `poll` may raise to end the pass."""
