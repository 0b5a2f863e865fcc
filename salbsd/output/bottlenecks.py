"""What an unpaced line will make in a shift, what holds it back, and where one more buffer place gains most."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from salbsd.model import Solution
from salbsd.model.parameters import RandomState, check_seed
from salbsd.output._kernels import RunningLine
from salbsd.output.flow import MAX_BUFFER, Flow
from salbsd.output.simulation import Simulation, flow_of, measure, simulate

MOST_PLACES_TRIED = 8
MOST_TRIAL_PIECES = 50_000
LEAST_GAIN = 0.001  # of the output; less is not worth a place, and may be chance


class BufferGain(NamedTuple):
    """One more place between two stations, and the share by which it raises the output."""

    before: int
    after: int
    gain: float


@dataclass(frozen=True)
class Outlook:
    """A simulation of an unpaced line, and what follows from it.

    Attributes
    ----------
    solution, run
        The balance and its simulation.
    bottleneck
        The station that is at work for the largest share of its time.
    best_buffer
        Where one more place gains most; or None if none gains a thousandth, or the run was interrupted.
    """

    solution: Solution = field(repr=False)
    run: Simulation
    bottleneck: int
    best_buffer: BufferGain | None

    def pieces_in(self, time: float) -> float:
        """Count the pieces that the running line makes in a time, which is in the line's unit."""
        return time / self.run.cycle_time


def outlook(
    solution: Solution,
    n_pieces: int = 100_000,
    buffers: int | Iterable[int] = 0,
    random_state: RandomState = None,
    *,
    models: Iterable[str] | None = None,
    verbose: bool = False,
) -> Outlook:
    """Simulate an unpaced line, find its bottleneck, and try one more buffer place where that looks most promising.

    The arguments are those of `salbsd.simulate`. Up to 8 places are tried, each with up to 50,000 pieces.
    """
    seed = check_seed(random_state)
    places = list(buffers) if isinstance(buffers, Iterable) else buffers
    order = list(models) if isinstance(models, Iterable) and not isinstance(models, str) else models
    run = simulate(solution, n_pieces, places, seed, models=order, verbose=verbose)
    bottleneck = max(solution.open_stations, key=run.working.__getitem__)
    best_buffer = None
    if not run.interrupted:
        flow = flow_of(solution, places, seed, models=order)
        best_buffer = _best_buffer(solution, flow, run, min(n_pieces, MOST_TRIAL_PIECES))
    return Outlook(solution, run, bottleneck, best_buffer)


def _best_buffer(solution: Solution, flow: Flow, run: Simulation, n_pieces: int) -> BufferGain | None:
    """Try a further place in the gaps that look most promising. All trials draw the same times, so they compare well.

    A place helps only where the station before it is sometimes blocked, and the one after it sometimes starved.
    """
    stations = solution.open_stations
    promises = {
        gap: run.blocked[stations[gap]] * run.starved[stations[gap + 1]]
        for gap, places in enumerate(flow.buffers)
        if places < MAX_BUFFER
    }
    gaps = sorted((gap for gap in promises if promises[gap] > 1e-9), key=promises.__getitem__, reverse=True)
    if not gaps:
        return None
    as_it_is = measure(solution, flow, n_pieces, RunningLine)
    gains = []
    for gap in gaps[:MOST_PLACES_TRIED]:
        buffers = list(flow.buffers)
        buffers[gap] += 1
        trial = measure(solution, flow._replace(buffers=buffers), n_pieces, RunningLine)
        if trial.interrupted or as_it_is.interrupted:
            return None
        gains.append(BufferGain(stations[gap], stations[gap + 1], as_it_is.cycle_time / trial.cycle_time - 1))
    best = max(gains, key=lambda found: found.gain)
    return best if best.gain >= LEAST_GAIN else None
