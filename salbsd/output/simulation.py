"""`salbsd.simulate`: run pieces through a balance, and measure what comes off the line."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from salbsd.model import InputError, Solution
from salbsd.model.features import RESTRICTIONS, Feature, Support
from salbsd.model.parameters import RandomState, check_flag, check_integer, check_seed
from salbsd.model.tasks import as_items
from salbsd.output._kernels import RunningLine
from salbsd.output.flow import (
    Flow,
    Pace,
    check_balance,
    check_buffers,
    check_window,
    evenly_spread,
    flow_stations,
    model_number,
)
from salbsd.search.progress import Counter

MAX_PIECES = 10**9
MAX_TASK_TIMES = 10**11  # pieces x tasks, which take about half an hour
TASK_TIMES_A_STEP = 10**6  # between two looks for Ctrl-C
N_BATCHES = 20
T_QUANTILE = 2.093024  # Student's, for 95% and one degree of freedom less than the batches
FEWEST_MARKS = 10 * N_BATCHES
LONGEST_WARM_UP = 20_000  # pieces, beyond those that fill the line


@dataclass(frozen=True)
class Simulation:
    """What a simulated line made. Times are in the line's unit.

    Attributes
    ----------
    cycle_time, interval
        The mean time between finished pieces, and its 95% interval.
    working, blocked, starved
        For each station, the shares of its time in which it has a piece in work, cannot pass a finished one on, and has
        none. Waiting for a machine or for the other side counts as work. A closed station has 0 for all three.
    overload, overloads
        On a paced line, the work that was left undone: in all, and at each station.
    n_pieces
        The pieces that were measured. They are fewer than were asked for if the run was `interrupted`.
    """

    cycle_time: float
    interval: tuple[float, float]
    working: tuple[float, ...]
    blocked: tuple[float, ...]
    starved: tuple[float, ...]
    overload: float
    overloads: tuple[float, ...]
    n_pieces: int
    paced: bool
    interrupted: bool = False

    def __repr__(self) -> str:
        if self.paced:
            return f"Simulation({self.n_pieces:,} pieces, paced, overload={self.overload:.6g})"
        low, high = self.interval
        return f"Simulation({self.n_pieces:,} pieces, cycle_time={self.cycle_time:.6g}, from {low:.6g} to {high:.6g})"


class Running(Protocol):
    """A line in motion: the compiled one, or its plain twin."""

    def make(self, n_pieces: int) -> float:
        """Run until so many more pieces have left the line, and return the time."""

    def tallies(self) -> list[tuple[float, float, float]]:
        """Return each station's time spent working and blocked, and its overload, so far."""


class _Mark(NamedTuple):
    """The pieces that had been measured by some time."""

    n_pieces: int
    time: float


@Support(
    "the simulation",
    {
        *RESTRICTIONS,
        Feature.MODELS,
        Feature.PARALLEL,
        Feature.TOOLS,
        Feature.TWO_SIDED,
        Feature.MACHINE_TIMES,
        Feature.VARIATION,
        Feature.CAPACITIES,
    },
)
def simulate(
    solution: Solution,
    n_pieces: int = 100_000,
    buffers: int | Iterable[int] = 0,
    random_state: RandomState = None,
    *,
    paced: bool = False,
    window: float | None = None,
    models: Iterable[str] | None = None,
    verbose: bool = False,
) -> Simulation:
    """Run pieces through a balance, with task times drawn from the gamma distribution, and measure the line's output.

    The stations may be overloaded. Ctrl-C ends the run, and keeps what it has measured.

    Parameters
    ----------
    solution
        The balance. Its line's `variances` say how the times vary.
    n_pieces
        The pieces to measure: up to 10^9, and up to 10^11 over the number of tasks. An unpaced line makes more first,
        as a warm-up.
    buffers
        On an unpaced line, the places between two stations: one number, or one for each two open neighbours.
    random_state
        A seed or a numpy generator.
    paced
        Whether a piece arrives once a cycle, and leaves after its `window` whether it is done or not. Otherwise a
        station passes its piece on when it is done and the next has room.
    window
        On a paced line, the cycles for which a piece stays at a station. By default the line's peak, or else 1.
    models
        The models in the order in which they come, over and over. By default they are evenly spread by the mix.
    verbose
        Whether to show the progress on standard error.
    """
    flow = flow_of(solution, buffers, random_state, paced, window, models)
    return measure(solution, flow, n_pieces, RunningLine, verbose)


def flow_of(
    solution: Solution,
    buffers: int | Iterable[int],
    random_state: RandomState,
    paced: bool = False,
    window: float | None = None,
    models: Iterable[str] | None = None,
) -> Flow:
    """Check the arguments of `simulate` that describe the line."""
    line = check_balance(solution).instance
    places = check_buffers(buffers, solution.n_stations)
    pace = None
    if check_flag("paced", paced):
        if any(places):
            raise InputError("a paced line has no buffers: its pieces move on with the conveyor. Give it a window")
        pace = Pace(float(solution.cycle_ticks), float(solution.cycle_ticks * check_window(window, line)))
    elif window is not None:
        raise InputError("only a paced line has a window. Make the line paced, or give it buffers")
    if models is None:
        order = evenly_spread(line.shares)
    else:
        order = [model_number(line, name, "models") for name in as_items(models, "models")]
    if not order:
        raise InputError("models is empty. List the models in the order in which they come, or leave it out")
    return Flow(flow_stations(solution, check_seed(random_state)), len(line.shares), order, places, pace)


def measure(
    solution: Solution, flow: Flow, n_pieces: int, start: Callable[[Flow], Running], verbose: bool = False
) -> Simulation:
    """Start a line, warm it up, and measure so many pieces."""
    n_tasks = solution.instance.n_tasks + solution.n_stations
    most = min(MAX_PIECES, MAX_TASK_TIMES // solution.instance.n_tasks)
    n_pieces = check_integer("n_pieces", n_pieces, 1, most)
    longest_step = max(1, TASK_TIMES_A_STEP // n_tasks)
    line = start(flow)
    begun = 0.0
    warm_up = _warm_up(flow, n_pieces)
    for made in range(0, warm_up, longest_step):
        begun = line.make(min(longest_step, warm_up - made))
    before = np.array(line.tallies())

    # The marks are thinned out as they grow, so that the memory does not grow with the pieces.
    marks, pieces_a_mark = [_Mark(0, begun)], max(1, min(longest_step, n_pieces // FEWEST_MARKS))
    last, after = marks[0], before
    with Counter(verbose, "pieces", n_pieces) as counter:
        while last.n_pieces < n_pieces:
            step = min(longest_step, pieces_a_mark, n_pieces - last.n_pieces)
            last, after = _Mark(last.n_pieces + step, line.make(step)), np.array(line.tallies())
            if last.n_pieces - marks[-1].n_pieces >= pieces_a_mark:
                marks.append(last)
            if len(marks) > 2 * FEWEST_MARKS:
                marks, pieces_a_mark = marks[::2], 2 * pieces_a_mark
            counter.show(last.n_pieces)
    if last.n_pieces == 0:
        raise KeyboardInterrupt  # there is nothing to keep
    if marks[-1] != last:
        marks.append(last)
    return _summed_up(solution, flow, marks, after - before, counter.interrupted)


def _warm_up(flow: Flow, n_pieces: int) -> int:
    """Choose how many pieces an unpaced line makes before it is measured: enough to fill it several times, and more."""
    if flow.pace is not None:
        return 0
    n_workers = sum(station.n_workers for station in flow.stations)
    return 10 * n_workers + min(10 * sum(flow.buffers), n_pieces) + min(n_pieces // 10, LONGEST_WARM_UP)


def _summed_up(
    solution: Solution, flow: Flow, marks: Sequence[_Mark], tallies: np.ndarray, interrupted: bool
) -> Simulation:
    scale, n_pieces = solution.instance.ticks.scale, marks[-1].n_pieces
    elapsed = marks[-1].time - marks[0].time
    if flow.pace is None:
        cycle, margin = elapsed / n_pieces, _margin_of_error(marks)
    else:
        cycle, margin = flow.pace.cycle, 0.0
    working, blocked, starved, overloads = np.zeros((4, len(solution.stations)))
    for station, described, (at_work, held_up, undone) in zip(
        solution.open_stations, flow.stations, tallies, strict=True
    ):
        available = max(elapsed * described.n_workers, at_work) or 1.0  # a paced line's last piece may run over
        working[station], blocked[station] = at_work / available, held_up / available
        starved[station] = max(0.0, round(1 - working[station] - blocked[station], 12))
        overloads[station] = undone
    return Simulation(
        cycle_time=cycle / scale,
        interval=(max(0.0, cycle - margin) / scale, (cycle + margin) / scale),
        working=tuple(working.tolist()),
        blocked=tuple(blocked.tolist()),
        starved=tuple(starved.tolist()),
        overload=float(overloads.sum()) / scale,
        overloads=tuple((overloads / scale).tolist()),
        n_pieces=n_pieces,
        paced=flow.pace is not None,
        interrupted=interrupted,
    )


def _margin_of_error(marks: Sequence[_Mark]) -> float:
    """Find half the width of the 95% interval by batch means.

    The times between pieces depend on each other, but the means of a few long batches hardly do.
    """
    n_batches = min(N_BATCHES, len(marks) - 1)
    if n_batches < 2:
        return math.inf
    ends = [marks[batch * (len(marks) - 1) // n_batches] for batch in range(n_batches + 1)]
    mean = (marks[-1].time - marks[0].time) / marks[-1].n_pieces
    residuals = [end.time - start.time - mean * (end.n_pieces - start.n_pieces) for start, end in pairwise(ends)]
    error = math.sqrt(sum(residual**2 for residual in residuals) * n_batches / (n_batches - 1)) / marks[-1].n_pieces
    if n_batches == N_BATCHES:
        return T_QUANTILE * error
    from scipy.special import stdtrit

    return float(stdtrit(n_batches - 1, 0.975)) * error
