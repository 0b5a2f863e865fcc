"""The simulation of a line in plain Python: the twin of `salbsd/output/_simulation.h`."""

import heapq
import math
from collections import deque
from collections.abc import Iterable
from itertools import cycle

from salbsd.model import Solution
from salbsd.model.parameters import RandomState
from salbsd.output.flow import Flow, FlowStation, Pace
from salbsd.output.simulation import Simulation, flow_of, measure
from salbsd.reference.randomness import STEP, Random

N_LAYERS, TAIL, LAYER_AREA = 128, 3.442619855899, 9.91256303526217e-3


def simulate(
    solution: Solution,
    n_pieces: int = 100_000,
    buffers: int | Iterable[int] = 0,
    random_state: RandomState = None,
    *,
    paced: bool = False,
    window: float | None = None,
    models: Iterable[str] | None = None,
) -> Simulation:
    """Run pieces through a balance as `salbsd.simulate` does, with the same random numbers."""
    flow = flow_of(solution, buffers, random_state, paced, window, models)
    return measure(solution, flow, n_pieces, _PacedLine if paced else _UnpacedLine)


def _bell(x: float) -> float:
    return math.exp(-0.5 * x * x)


def _ziggurat_edges() -> list[float]:
    edges = [LAYER_AREA / _bell(TAIL), TAIL]
    while len(edges) < N_LAYERS:
        edges.append(math.sqrt(-2 * math.log(LAYER_AREA / edges[-1] + _bell(edges[-1]))))
    return [*edges, 0]


class _Draws:
    """One station's stream of task times."""

    edges = _ziggurat_edges()

    def __init__(self, seed: int) -> None:
        self.random = Random(seed + STEP)

    def uniform(self) -> float:
        return ((self.random.word() >> 11) + 1) / 2**53

    def normal(self) -> float:
        """Draw by Marsaglia and Tsang's ziggurat."""
        while True:
            bits = self.random.word()
            layer = bits % N_LAYERS
            x = ((bits >> 11) / 2**52 - 1) * self.edges[layer]
            if abs(x) < self.edges[layer + 1]:
                return x
            if layer == 0:
                return math.copysign(self.from_tail(), x)
            low, high = _bell(self.edges[layer]), _bell(self.edges[layer + 1])
            if low + self.uniform() * (high - low) < _bell(x):
                return x

    def from_tail(self) -> float:
        while True:
            beyond = -math.log(self.uniform()) / TAIL
            if -2 * math.log(self.uniform()) > beyond * beyond:
                return TAIL + beyond

    def gamma(self, mean: float, variance: float) -> float:
        """Draw by Marsaglia and Tsang's method. A shape under 1 is drawn with 1 more, and then shrunk."""
        if mean == 0 or variance == 0:
            return mean
        shape, scale = mean * mean / variance, variance / mean
        centre = (shape + 1 if shape < 1 else shape) - 1 / 3
        while True:
            x = self.normal()
            root = 1 + x / math.sqrt(9 * centre)
            if root <= 0:
                continue
            cube = root**3
            if math.log(self.uniform()) < 0.5 * x * x + centre * (1 - cube + math.log(cube)):
                time = scale * centre * cube
                return time * self.uniform() ** (1 / shape) if shape < 1 else time


class _Station:
    """A station's work, its machines and its tallies."""

    def __init__(self, described: FlowStation) -> None:
        self.described = described
        self.draws = _Draws(described.seed)
        self.machines = [  # for each worker and task, when each machine is free, the first to be so first
            [deque([0.0] * task.n_machines) for task in described.tasks] for _ in range(described.n_workers)
        ]
        self.spent = {"working": 0.0, "blocked": 0.0}
        self.overload = 0.0

    def work_on(self, model: int, worker: int, starts: Iterable[float]) -> list[float]:
        """Do one piece, and return when each side is done."""
        clocks, ends = list(starts), list[float]()
        for task, machines in zip(self.described.tasks, self.machines[worker], strict=True):
            ready = max((ends[earlier] for earlier in task.awaited), default=0.0)
            mean = task.means[model]
            if mean is None:
                ends.append(ready)
                continue
            start = max(clocks[task.side] + task.setups_before[model], ready)
            time = self.draws.gamma(mean, task.variance)
            if task.machine_time:
                start = max(start, machines.popleft())
                machines.append(start + time + task.machine_time)
            clocks[task.side] = start + time
            ends.append(start + time)
        return [clock + self.described.closing_setups.get((model, side), 0) for side, clock in enumerate(clocks)]


class _UnpacedLine:
    """A line on which a station passes its piece on when it is done and the next has room."""

    def __init__(self, flow: Flow) -> None:
        self.stations = [_Station(described) for described in flow.stations]
        self.coming = cycle(flow.order)
        self.places = [0, *flow.buffers]
        self.waiting: list[deque[int]] = [deque() for _ in flow.stations]  # the models in the buffer before each
        self.free = [deque(range(described.n_workers)) for described in flow.stations]
        self.done: list[deque[tuple[int, int]]] = [deque() for _ in flow.stations]  # (worker, model)
        self.events: list[tuple[float, int, int, int]] = []  # (when, station, worker, model)
        self.clock = 0.0
        self.move_pieces()

    def make(self, n_pieces: int) -> float:
        while n_pieces:
            time, station, worker, model = heapq.heappop(self.events)
            self.let_time_pass(time)
            if station == len(self.stations) - 1:
                self.free[station].append(worker)
                n_pieces -= 1
            else:
                self.done[station].append((worker, model))
            self.move_pieces()
        return self.clock

    def tallies(self) -> list[tuple[float, float, float]]:
        return [(station.spent["working"], station.spent["blocked"], 0.0) for station in self.stations]

    def let_time_pass(self, until: float) -> None:
        for station, free, done in zip(self.stations, self.free, self.done, strict=True):
            station.spent["blocked"] += len(done) * (until - self.clock)
            station.spent["working"] += (station.described.n_workers - len(free) - len(done)) * (until - self.clock)
        self.clock = until

    def move_pieces(self) -> None:
        """Move every piece that can move, from the end of the line to its start."""
        for station in range(len(self.stations) - 1, 0, -1):
            free, waiting, offered = self.free[station], self.waiting[station], self.done[station - 1]
            while offered and len(waiting) < self.places[station] + len(free):
                worker, model = offered.popleft()
                self.free[station - 1].append(worker)
                waiting.append(model)
            while free and waiting:
                self.begin(station, waiting.popleft())
        while self.free[0]:
            self.begin(0, next(self.coming))

    def begin(self, station: int, model: int) -> None:
        worker = self.free[station].popleft()
        end = max(self.stations[station].work_on(model, worker, [self.clock, self.clock]))
        heapq.heappush(self.events, (end, station, worker, model))


class _PacedLine:
    """A line on which a piece arrives once a cycle, and leaves after its window whether it is done or not."""

    def __init__(self, flow: Flow) -> None:
        assert flow.pace is not None
        self.pace: Pace = flow.pace
        self.stations = [_Station(described) for described in flow.stations]
        self.coming = cycle(flow.order)
        self.free_at = [[[0.0, 0.0] for _ in range(described.n_workers)] for described in flow.stations]
        self.n_made = 0

    def make(self, n_pieces: int) -> float:
        for _ in range(n_pieces):
            model, arrival = next(self.coming), self.n_made * self.pace.cycle
            for station, free_at in zip(self.stations, self.free_at, strict=True):
                worker = self.n_made % len(free_at)
                departure = arrival + self.pace.window * len(free_at)
                starts = [max(arrival, time) for time in free_at[worker]]
                ends = station.work_on(model, worker, starts)
                free_at[worker] = [min(end, departure) for end in ends]
                station.spent["working"] += (sum(free_at[worker]) - sum(starts)) / station.described.n_sides
                station.overload += sum(max(0, end - departure) for end in ends)
            self.n_made += 1
        return self.n_made * self.pace.cycle

    def tallies(self) -> list[tuple[float, float, float]]:
        return [(station.spent["working"], 0.0, station.overload) for station in self.stations]
