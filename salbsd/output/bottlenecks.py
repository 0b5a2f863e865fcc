"""What an unpaced line will make in a shift, what holds it back, and what would help most."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from salbsd.model import Solution
from salbsd.model.parameters import RandomState, check_seed
from salbsd.output._kernels import RunningLine
from salbsd.output.flow import MAX_BUFFER, Flow
from salbsd.output.simulation import Simulation, flow_of, measure, simulate

MOST_PLACES_TRIED = 8
MOST_TRIAL_PIECES = 50_000
RELIEF = 0.05  # the share of the bottleneck's task times that a trial takes away
LEAST_GAIN = 0.001  # of the output; less is not worth a place, and may be chance


class BufferGain(NamedTuple):
    """One more place between two stations, and the share by which it raises the output."""

    before: int
    after: int
    gain: float


class Relief(NamedTuple):
    """The share by which the output rises if the bottleneck is relieved.

    If a machine sets its need, `task` gets one more machine. Otherwise `task` is None, and its tasks take 5% less time.
    """

    gain: float
    task: int | None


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
    relief
        What relieving the bottleneck gains; or None in the same cases.
    """

    solution: Solution = field(repr=False)
    run: Simulation
    bottleneck: int
    best_buffer: BufferGain | None
    relief: Relief | None = None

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
    """Simulate an unpaced line, find its bottleneck, and try what one more buffer place or its relief would gain.

    The arguments are those of `salbsd.simulate`. Up to 8 places are tried, each with up to 50,000 pieces.
    """
    seed = check_seed(random_state)
    places = list(buffers) if isinstance(buffers, Iterable) else buffers
    order = list(models) if isinstance(models, Iterable) and not isinstance(models, str) else models
    run = simulate(solution, n_pieces, places, seed, models=order, verbose=verbose)
    bottleneck = max(solution.open_stations, key=run.working.__getitem__)
    if run.interrupted:
        return Outlook(solution, run, bottleneck, None)
    try:
        trials = _Trials(solution, flow_of(solution, places, seed, models=order), min(n_pieces, MOST_TRIAL_PIECES))
        return Outlook(solution, run, bottleneck, trials.best_buffer(run), trials.relief(bottleneck))
    except KeyboardInterrupt:
        return Outlook(solution, replace(run, interrupted=True), bottleneck, None)


class _Trials:
    """Short runs of a line with one thing changed. All draw the same random numbers, so they compare closely."""

    def __init__(self, solution: Solution, flow: Flow, n_pieces: int) -> None:
        self.solution, self.flow, self.n_pieces = solution, flow, n_pieces
        self.cycle_time = self._cycle_time(flow)

    def _cycle_time(self, flow: Flow) -> float:
        run = measure(self.solution, flow, self.n_pieces, RunningLine)
        if run.interrupted:
            raise KeyboardInterrupt
        return run.cycle_time

    def _gain(self, **changes: Any) -> float:
        return self.cycle_time / self._cycle_time(self.flow._replace(**changes)) - 1

    def best_buffer(self, run: Simulation) -> BufferGain | None:
        """Try a further place in the gaps that look most promising.

        A place helps most where the station before it is often blocked, and the one after it often starved.
        """
        stations = self.solution.open_stations
        promises = {
            gap: run.blocked[stations[gap]] * run.starved[stations[gap + 1]]
            for gap, places in enumerate(self.flow.buffers)
            if places < MAX_BUFFER
        }
        gaps = sorted((gap for gap in promises if promises[gap] > 1e-9), key=promises.__getitem__, reverse=True)
        gains = []
        for gap in gaps[:MOST_PLACES_TRIED]:
            buffers = list(self.flow.buffers)
            buffers[gap] += 1
            gains.append(BufferGain(stations[gap], stations[gap + 1], self._gain(buffers=buffers)))
        best = max(gains, key=lambda found: found.gain, default=None)
        return best if best is not None and best.gain >= LEAST_GAIN else None

    def relief(self, bottleneck: int) -> Relief | None:
        """Try the bottleneck with one more of the machine that sets its need, or else with shorter tasks."""
        place, task = self.solution.open_stations.index(bottleneck), self.solution.what_sets_need(bottleneck).task
        stations = list(self.flow.stations)
        tasks = list(stations[place].tasks)
        if task is None:
            tasks = [own._replace(means=[mean and mean * (1 - RELIEF) for mean in own.means]) for own in tasks]
        else:
            position = self.solution.stations[bottleneck].index(task)
            tasks[position] = tasks[position]._replace(n_machines=tasks[position].n_machines + 1)
        stations[place] = stations[place]._replace(tasks=tasks)
        gain = self._gain(stations=stations)
        return Relief(gain, task) if gain >= LEAST_GAIN else None
