"""The routing bound: a linear programme over setups, whose duals are weights for the tasks.

A station is a round trip. It goes from task to task by forward setups, and from its last task back to its first by a
backward setup. The programme chooses setups, in fractions, with the least total time, such that

- each task is left once and entered once;
- there are as many backward setups as stations; and
- from each task, a path of forward setups leads to its station's end without meeting a task that must precede it. And
  for each of the task's successors, such a path reaches the station's end or that successor before it meets any task
  that must follow the successor. The same holds backwards. These rows are the *cuts*. They are Balas, Fischetti and
  Pulleyblank's for the sequential ordering problem, with the paths stopped at the ends of stations.

A *load* is here the tasks of one station of a valid balance on a straight line, in their order. Each row but the count
of stations speaks of one task's station alone, so its dual adds to that task's weight. The setups of any load are then
at least its tasks' weights, plus the dual of that count. With the task times added, that makes a weighting like those
of `salbsd.bounds.counting`: no load that fits weighs more than the cycle time less that dual, and so the weight of all
tasks says how many stations the line needs. Nothing here assumes that the setups keep the triangle inequality.

The programme is never solved exactly, and need not be. _pricing.h shows why any duals give a true bound, and
_separation.h why the cuts are valid.
"""

from dataclasses import dataclass

import numpy as np

from salbsd.bounds.counting import SharedWeights, Source
from salbsd.bounds.routing._relaxation import NO_SETUP, RoutingSolver, drop_overfull_stations
from salbsd.kernels._clock import Clock
from salbsd.model.features import RESTRICTIONS, Support
from salbsd.model.times import Integers
from salbsd.problem.prepared import Problem

FORWARD, BACKWARD = 0, 1
SCALED_CYCLE = 2**36  # weights are scaled until a cycle is about this long, so that rounding them loses little
LEAST_SHARE_OF_MEAN = 0.2  # a typical setup is at least this share of the mean one


@dataclass(frozen=True)
class Cooling:
    """How the solver's temperature falls, and what it does in each round. _scaling.h explains the temperature.

    The numbers were tuned on `datasets.make_shop_line` with 60 to 400 tasks.
    """

    first_arcs: int = 4  # the setups of each kind, into and out of each task, with which the programme starts
    first_temperature: float = 0.15  # in typical setups
    last_temperature: float = 0.003
    factor: float = 0.65  # on the temperature, after each round
    sweeps: int = 30  # over the rows, in each round
    reach: float = 2.0  # a setup joins the programme if its reduced cost is less than this times the temperature
    most_joining: int = 3  # out of each task, in each round


COOLING = Cooling()


@Support("the routing bound", RESTRICTIONS)
class RoutingRelaxation:
    """Finds the routing bound's weights for a line with setups, a round at a time.

    The weights of each round hold at all cycle times up to `cycle`, and tend to be stronger than those before.
    """

    def __init__(self, problem: Problem, cycle: int, cooling: Cooling = COOLING) -> None:
        self.problem = problem
        self.cycle = cycle
        self.cooling = cooling
        self.scale = max(1, SCALED_CYCLE // cycle)
        setups = _possible_setups(problem, cycle)
        self.typical_setup = _typical_setup(setups, 2 * cooling.first_arcs)
        self.temperature = cooling.first_temperature
        self.solver = RoutingSolver(problem.line, setups, self.scale, _cheapest(setups, cooling.first_arcs))

    @property
    def is_done(self) -> bool:
        """Whether it has made its last round."""
        return self.temperature < self.cooling.last_temperature

    def improve(self, n_stations: int, clock: Clock) -> SharedWeights:
        """Make one round of solving, adding cuts and pricing, and return its weights.

        They are aimed at ruling out `n_stations`, but hold for any number. They hold even if the clock runs out.
        """
        cooling = self.cooling
        n_stations = min(n_stations, self.problem.n_tasks)
        temperature = self.temperature * self.typical_setup
        self.solver.solve(n_stations, temperature, cooling.sweeps // 3, clock)
        self.solver.separate(clock)
        self.solver.solve(n_stations, temperature, cooling.sweeps, clock)
        setup_weights, station_weight = self.solver.price(cooling.reach * temperature, cooling.most_joining)
        self.temperature *= cooling.factor

        weights = self.problem.times * self.scale + setup_weights
        capacity = self.cycle * self.scale - station_weight
        return SharedWeights(weights, capacity, Source.ROUTING, self.cycle, self.scale)


def _possible_setups(problem: Problem, cycle: int) -> Integers:
    """The setups as [forward or backward, from, to], with `NO_SETUP` for those that no valid load can have.

    Leaving a setup out can only raise the bound, so each test here must be sure.
    """
    ticks, graph, times = problem.instance.ticks, problem.instance.graph, problem.times
    assert ticks.forward_setups is not None and ticks.backward_setups is not None
    setups = np.stack([ticks.forward_setups, ticks.backward_setups])

    # A forward setup skips no task that must come between, and a station's last task never precedes its first.
    possible = np.stack([graph.may_follow(), ~graph.precedes()])

    # The two tasks and the setup fit the cycle time. A task alone in its station has a backward setup to itself.
    both_times = times[:, None] + times
    np.fill_diagonal(both_times, times)
    possible &= both_times + setups <= cycle

    for group in problem.instance.apart:
        possible[np.ix_([FORWARD, BACKWARD], group, group)] &= np.eye(len(group), dtype=bool)

    setups = np.where(possible, setups, NO_SETUP)
    drop_overfull_stations(problem.line, setups[BACKWARD], cycle)
    return setups


def _typical_setup(setups: Integers, rank: int) -> float:
    """The size of the setups that a good balance pays: about the mean of the cheapest out of each task, up to `rank`.

    It is the unit of the temperature, so it stays above 0 even where most cheap setups are 0.
    """
    rank = min(rank, setups.shape[1] - 1)
    cheapest = np.partition(setups.min(axis=0), rank, axis=1)[:, : rank + 1]
    mean_of_cheapest = float(cheapest[cheapest < NO_SETUP].sum()) / cheapest.size
    possible = setups[setups < NO_SETUP]
    least = LEAST_SHARE_OF_MEAN * float(possible.sum(dtype=float)) / max(1, possible.size)
    return max(mean_of_cheapest, least, 1e-9)


def _cheapest(setups: Integers, count: int) -> list[list[int]]:
    """The indices of the `count` cheapest setups of each kind out of each task, and of those into it."""
    chosen = np.zeros(setups.shape, bool)
    count = min(count, setups.shape[1])
    for axis in (1, 2):
        cheapest = np.argpartition(setups, count - 1, axis).take(range(count), axis)
        np.put_along_axis(chosen, cheapest, True, axis)
    return np.argwhere(chosen).tolist()
