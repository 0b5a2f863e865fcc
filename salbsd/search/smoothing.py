"""Even loads and little setup time, without another station."""

from collections.abc import Sequence

from salbsd._clock import Clock
from salbsd._line import Line
from salbsd.model.instance import Instance
from salbsd.search._smooth import Smoother

EFFORT_PER_TASK = 30_000
ROUNDS = ((0.1, 0.0), (0.3, 0.5), (0.6, 1.0))


def smooth(
    instance: Instance, line: Line, stations: Sequence[Sequence[int]], cycle: int, clock: Clock, seed: int
) -> list[list[int]]:
    """Even out a valid balance."""
    effort = EFFORT_PER_TASK * line.n * min(1, line.n / 50)
    smoother = Smoother(line, cycle, instance.together, instance.apart, instance.allowed_stations, clock, seed % 2**64)
    return smoother.run(stations, [(int(share * effort), heat) for share, heat in ROUNDS])
