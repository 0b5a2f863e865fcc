"""`salbsd.sequence_models`: the order of the pieces that leaves the least work undone on a paced line."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from salbsd.model import InputError, Progress, Solution, Status
from salbsd.model.errors import shown
from salbsd.model.features import RESTRICTIONS, Feature, Support
from salbsd.model.layouts.timeline import Side
from salbsd.model.parameters import RandomState, check_integer, check_seed, check_time_limit
from salbsd.model.times import Exact, Time, divide
from salbsd.output._kernels import OrderSearch
from salbsd.output.flow import check_balance, check_window, evenly_spread, model_number
from salbsd.search.progress import Monitor

MAX_PIECES = 10_000
MAX_PASSES = 5_000_000  # pieces x the stations that some model runs over
WORK_A_SLICE = 200_000  # moves x stations, between two looks at the clock
# A programme's layer may hold this many numbers, and all of its layers this many beginnings.
MOST_IN_A_LAYER, MOST_BEGINNINGS = 4_000_000, 20_000_000
# The annealing cools between these parts of the typical time by which a load runs over the cycle.
HOTTEST, COLDEST = 0.8, 0.03
# The parts of the time limit by which a first annealing, the programme and the long annealing end.
FIRST_ANNEALING, PROGRAMME, LAST_ANNEALING = 0.05, 0.2, 0.96
# The most moves of the two annealings, for each piece. They end a search without a time limit.
FIRST_MOVES, LAST_MOVES = 300, 100_000


class Drift(NamedTuple):
    """How one worker, or one station's parallel workers in turn, get through an order of pieces.

    Attributes
    ----------
    station, side
        Where they stand. The side is "L" or "R" on a two-sided line, and else None.
    cycle, window
        The time between two of one worker's pieces, and the time for which each stays.
    starts, ends
        For each piece, when the work on it starts and would end, from the piece's arrival. What lies beyond the window
        is left undone.
    """

    station: int
    side: Side | None
    cycle: Time
    window: Time
    starts: tuple[Time, ...]
    ends: tuple[Time, ...]
    overload: Time


@dataclass(frozen=True)
class ModelOrder:
    """An order of pieces for a paced line. Times are in the line's unit.

    Attributes
    ----------
    models
        Each piece's model, in the order in which to build them.
    overload, lower_bound
        The work that this order leaves undone at the mean times, and what no order gets below.
    status
        Optimal if those two are equal, and else feasible.
    even_overload
        What the evenly spread order would leave undone.
    solution, window
        The balance, and the cycles for which a piece stays at a station.
    """

    models: tuple[str, ...]
    overload: Time
    lower_bound: Time
    status: Status
    even_overload: Time
    solution: Solution = field(repr=False)
    window: float
    elapsed: float
    interrupted: bool = False

    def drifts(self) -> list[Drift]:
        """Follow each worker through the order, station by station and left before right."""
        line = self.solution.instance
        order = [line.models.index(model) for model in self.models]
        return [_drift(each, order, self.solution) for each in _paced_stations(self.solution, self.window)]

    def __repr__(self) -> str:
        return (
            f"ModelOrder({len(self.models)} pieces, {self.status}, overload={self.overload}, "
            f"lower_bound={self.lower_bound})"
        )


class _PacedStation(NamedTuple):
    """A station or a side of one, in ticks or in finer units. `cycle` and `window` are for each parallel worker."""

    loads: Sequence[int]
    cycle: Exact
    window: Exact
    n_workers: int
    station: int
    side: Side | None


@Support(
    "the order of the models",
    {
        *RESTRICTIONS,
        Feature.MODELS,
        Feature.PARALLEL,
        Feature.TOOLS,
        Feature.TWO_SIDED,
        Feature.VARIATION,
        Feature.CAPACITIES,
    },
    "a paced simulation of a given order can",
)
def sequence_models(
    solution: Solution,
    demand: Mapping[str, int] | None = None,
    window: float | None = None,
    time_limit: float | None = 10,
    *,
    random_state: RandomState = 0,
    verbose: bool = False,
) -> ModelOrder:
    """Find the order of some pieces that leaves the least work undone on a paced line, at the mean times.

    Of equally good orders it prefers the evenly spread. The stations may be overloaded. Ctrl-C ends the search, and
    keeps the best order so far.

    Parameters
    ----------
    solution
        A balance of a line with models.
    demand
        {model: pieces}, for up to 10,000 pieces in all. By default it is the line's mix in the least whole numbers.
    window
        The cycles for which a piece stays at a station. By default the line's peak, or else 1.
    time_limit
        Seconds; or None, to search until the order is proven or a fixed amount of work is done.
    random_state
        A seed or a numpy generator.
    verbose
        Whether to show the progress on standard error.
    """
    started = time.perf_counter()
    line = check_balance(solution).instance
    counts = _check_demand(demand, solution)
    cycles = float(check_window(window, line))
    stations, units = _in_units(_paced_stations(solution, cycles), counts)
    search = OrderSearch(stations, counts, evenly_spread(counts), check_seed(random_state))

    def as_time(in_units: int) -> Time:
        return line.ticks.to_time(divide(in_units, units))

    even_overload = search.overload
    with Monitor(verbose, "overload") as monitor:
        run = _Run(search, stations, counts, started, check_time_limit(time_limit))
        for _ in run.slices():
            elapsed = time.perf_counter() - started
            monitor.report(Progress(elapsed, as_time(search.overload), as_time(search.lower_bound)))
    return ModelOrder(
        models=tuple(line.models[model] for model in search.best),
        overload=as_time(search.overload),
        lower_bound=as_time(search.lower_bound),
        status=Status.OPTIMAL if search.overload == search.lower_bound else Status.FEASIBLE,
        even_overload=as_time(even_overload),
        solution=solution,
        window=cycles,
        elapsed=time.perf_counter() - started,
        interrupted=monitor.interrupted,
    )


def _check_demand(demand: object, solution: Solution) -> list[int]:
    """Return the pieces of each of the line's models."""
    line = solution.instance
    if demand is None:
        counts = list(line.shares)
    elif isinstance(demand, Mapping):
        counts = [0] * len(line.shares)
        for name, count in demand.items():
            whole = int(count) if isinstance(count, float) and count.is_integer() else count
            counts[model_number(line, name, "the demand")] += check_integer(f"the pieces of model {name}", whole, 0)
    else:
        raise InputError(f"the demand must be a dict of model: pieces, not {shown(demand)}")
    if not line.models:
        raise InputError("the line has no models to put in order. Give it a mix first")
    if not 1 <= sum(counts) <= MAX_PIECES:
        raise InputError(
            f"an order has from 1 to {MAX_PIECES:,} pieces, not {sum(counts):,}. "
            "Give the pieces of one shift, or of a shorter order that repeats"
        )
    return counts


def _paced_stations(solution: Solution, window: float) -> list[_PacedStation]:
    stations = []
    for station in solution.open_stations:
        n_workers = solution.in_parallel[station]
        cycle = solution.cycle_ticks * n_workers
        stays = cycle * check_window(window, solution.instance)
        for work in solution.rounds[station]:
            stations.append(_PacedStation(work.model_loads, cycle, stays, n_workers, station, work.side))
    return stations


def _in_units(stations: Sequence[_PacedStation], counts: Sequence[int]) -> tuple[list[_PacedStation], int]:
    """Keep the stations that some piece runs over, in units that make all times whole; and count a tick's units."""
    kept = [
        each for each in stations if any(n and load > each.cycle for n, load in zip(counts, each.loads, strict=True))
    ]
    units = math.lcm(*(Fraction(time).denominator for each in kept for time in (each.cycle, each.window)))
    scaled = [
        each._replace(
            loads=[load * units for load in each.loads], cycle=int(each.cycle * units), window=int(each.window * units)
        )
        for each in kept
    ]
    if sum(counts) * len(kept) > MAX_PASSES:
        raise InputError(f"this line takes an order of up to {MAX_PASSES // len(kept):,} pieces, not {sum(counts):,}")
    if sum(counts) * sum(max(each.loads) + each.window * each.n_workers for each in scaled) >= 2**62:
        raise InputError("the times and the window have too many digits to be compared exactly. Round the window")
    return scaled, units


def _drift(station: _PacedStation, order: Sequence[int], solution: Solution) -> Drift:
    lates: list[Exact] = [0] * station.n_workers
    starts, ends = [], []
    for place, model in enumerate(order):
        worker = place % station.n_workers
        starts.append(lates[worker])
        ends.append(lates[worker] + station.loads[model])
        lates[worker] = max(0, min(ends[-1], station.window) - station.cycle)
    to_time = solution.instance.ticks.to_time
    return Drift(
        station.station,
        station.side,
        to_time(station.cycle),
        to_time(station.window),
        tuple(map(to_time, starts)),
        tuple(map(to_time, ends)),
        to_time(sum(max(0, end - station.window) for end in ends)),
    )


@dataclass
class _Run:
    """One search, cut into slices so short that the caller can show progress and take Ctrl-C between them."""

    search: OrderSearch
    stations: Sequence[_PacedStation]
    counts: Sequence[int]
    started: float
    time_limit: float

    def slices(self) -> Iterator[None]:
        """Anneal briefly, try to prove that order, anneal for the rest of the time, and spread the models evenly."""
        yield from self._anneal(FIRST_MOVES, FIRST_ANNEALING)
        yield from self._prove()
        yield from self._anneal(LAST_MOVES, LAST_ANNEALING)
        while self.search.spread_evenly() and self._used() < 1:
            yield

    def _used(self) -> float:
        """The part of the time limit that has passed."""
        return (time.perf_counter() - self.started) / self.time_limit

    def _is_open(self) -> bool:
        return self.search.overload > self.search.lower_bound

    def _anneal(self, moves_a_piece: int, until: float) -> Iterator[None]:
        """Cool by the moves or by the clock, whichever runs out first."""
        if not self._is_open():
            return
        excesses = [load - each.cycle for each in self.stations for load in each.loads if load > each.cycle]
        typical = float(sum(excesses) / len(excesses))
        most_moves = moves_a_piece * sum(self.counts)
        step = max(1, min(WORK_A_SLICE // len(self.stations), most_moves // 100))
        begun = self._used()
        self.search.restart()
        for moves in range(0, most_moves, step):
            used = self._used()
            if used >= until or not self._is_open():
                return
            progress = max(moves / most_moves, (used - begun) / (until - begun))
            self.search.anneal(step, typical * HOTTEST * (COLDEST / HOTTEST) ** progress)
            yield

    def _prove(self) -> Iterator[None]:
        """Run ever wider programmes, for as long as they have time and room."""
        n_models = len(self.counts)
        numbers_a_beginning = n_models + sum(each.n_workers for each in self.stations) + 16
        widest = min(MOST_IN_A_LAYER // (n_models * numbers_a_beginning), MOST_BEGINNINGS // sum(self.counts))
        width = 16
        while width <= widest and self._is_open():
            self.search.begin_programme(width)
            while self.search.extend_programme():
                if self._used() > PROGRAMME:
                    return
                yield
            width *= 4
