"""What a solver found out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal, NamedTuple

from salbsd.model.certificate import Certificate
from salbsd.model.features import Features, features_of
from salbsd.model.hooks import hook
from salbsd.model.reason import Reason
from salbsd.model.rebalancing import Move, Rebalancing
from salbsd.model.solution import Solution
from salbsd.model.times import Time
from salbsd.model.units import seconds_in


class Status(StrEnum):
    """What a search has settled."""

    OPTIMAL = "optimal"  # a balance, and a proof that none is better
    FEASIBLE = "feasible"  # a balance
    INFEASIBLE = "infeasible"  # a proof that there is no balance
    UNKNOWN = "unknown"  # neither a balance nor such a proof


class Objective(StrEnum):
    """What a search minimises."""

    STATIONS = "stations"  # type 1: the fewest stations
    CYCLE_TIME = "cycle_time"  # type 2: the shortest cycle time
    FEASIBILITY = "feasibility"  # type F: any balance; the value and the bound count stations
    WORKERS = "workers"  # the fewest workers, where a station may have several in parallel
    MOVES = "moves"  # rebalancing: the fewest moves from today's balance, or their least cost

    @property
    def label(self) -> str:
        """What a line of progress calls the values, such as "stations"."""
        if self is Objective.FEASIBILITY:
            return "stations"
        return "cycle time" if self is Objective.CYCLE_TIME else self.value

    def value_of(self, solution: Solution, rebalancing: Rebalancing | None = None) -> Time:
        """Measure in a balance what this objective and its bound count."""
        if self is Objective.MOVES and rebalancing is not None:
            return rebalancing.cost(solution)
        if self is Objective.CYCLE_TIME:
            return solution.cycle_time
        return solution.n_workers if self is Objective.WORKERS else solution.n_stations


class Progress(NamedTuple):
    """A moment of a search. `best` and `lower_bound` count what the objective says."""

    elapsed: float
    best: Time | None
    lower_bound: Time
    iteration: int = 0


Callback = Callable[[Progress], bool | None]


@dataclass(frozen=True)
class Result:
    """The answer of a search, such as `salbsd.solve` or `salbsd.rebalance`.

    Attributes
    ----------
    solution
        The best balance, or None if the status is infeasible or unknown.
    lower_bound
        No balance has fewer stations; or fewer workers, a shorter cycle time or cheaper moves, as `objective` says.
        If no balance exists it says nothing, and is mostly 0, unless it shows that the line needs more stations.
    elapsed
        Seconds.
    reason
        Why the bound holds, or why there is no balance. It is a `Reason`, which also has its tasks and stations.
    history
        A `Progress` for each time that the best balance or the bound moved.
    interrupted
        Whether Ctrl-C ended the search.
    certificate
        The proof of the bound, where it rests on weights.
    straight
        On a U-line, the `value` of the best straight balance that the search found for the same objective.
    workers_bound
        On a two-sided line, no balance with at most this one's stations has fewer workers.
    rebalancing
        Today's balance and what was asked of it, from a search that keeps today's stations.
    moves_bound
        From `salbsd.improve`: no balance on these stations that is as good has a lower `move_cost`.
    """

    solution: Solution | None
    status: Status
    lower_bound: Time
    elapsed: float
    reason: str = ""
    objective: Objective = Objective.STATIONS
    history: tuple[Progress, ...] = field(default=(), repr=False)
    interrupted: bool = field(default=False, repr=False)
    certificate: Certificate | None = field(default=None, repr=False)
    straight: Time | None = field(default=None, repr=False)
    workers_bound: int | None = field(default=None, repr=False)
    rebalancing: Rebalancing | None = field(default=None, repr=False)
    moves_bound: Time | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.reason, Reason):
            object.__setattr__(self, "reason", Reason(self.reason))

    @property
    def features(self) -> Features:
        """What the balance's line uses beyond tasks, precedences and setups."""
        return features_of(self.solution, self.certificate)

    @property
    def value(self) -> Time | None:
        """The solution's stations; or its workers, its cycle time or its moves' cost, where that is the objective."""
        return None if self.solution is None else self.objective.value_of(self.solution, self.rebalancing)

    @property
    def moves(self) -> tuple[Move, ...]:
        """After rebalancing, (task, from, to) for each task that moves. Both stations are indices in `solution`."""
        return () if self.solution is None or self.rebalancing is None else self.rebalancing.moves(self.solution)

    @property
    def places(self) -> tuple[int, ...]:
        """After rebalancing, the index of each of today's stations now. Only an inserted station shifts them."""
        return () if self.solution is None or self.rebalancing is None else self.rebalancing.places_in(self.solution)

    @property
    def move_cost(self) -> Time:
        """What the moves cost; without `move_costs`, their number."""
        return 0 if self.solution is None or self.rebalancing is None else self.rebalancing.cost(self.solution)

    @property
    def gap(self) -> float | None:
        """(value - lower_bound) / value: 0 at a proven optimum, None without a balance."""
        value = self.value
        return None if value is None else (value - self.lower_bound) / (value or 1)

    def to_frame(self, rows: Literal["tasks", "stations", "moves", "history"] = "tasks") -> Any:
        """Give a pandas table of the balance's tasks or stations, of its moves, or of the search's progress."""
        return hook("result_frame")(self, rows)

    def _repr_html_(self) -> str:
        return hook("notebook_html")(self)


class Bound(int):
    """A lower bound on the stations: an int that also has a `reason`, and perhaps a `certificate`."""

    reason: str = ""
    certificate: Certificate | None = None


@dataclass(frozen=True)
class Sweep(Sequence[Result]):
    """The shortest cycle time for each number of stations, workers or moves: a sequence of results, in that order.

    Of `n_stations`, `n_workers` and `max_moves`, those that were not swept are empty.
    """

    n_stations: tuple[int, ...]
    results: tuple[Result, ...]
    n_workers: tuple[int, ...] = ()
    max_moves: tuple[int, ...] = ()

    @property
    def counts(self) -> tuple[int, ...]:
        """The numbers that were swept."""
        return self.max_moves or self.n_workers or self.n_stations

    @property
    def noun(self) -> str:
        """What they count: "station", "worker" or "move"."""
        if self.max_moves:
            return "move"
        return "worker" if self.n_workers else "station"

    def _workers(self, offered: int, solution: Solution) -> int:
        """Count the workers that a point pays for. A station that is offered and not used counts as one."""
        if self.max_moves:
            return solution.n_workers
        return offered if self.n_workers else solution.n_workers + offered - solution.n_stations

    def __getitem__(self, index: Any) -> Any:
        return self.results[index]

    def __len__(self) -> int:
        return len(self.results)

    @property
    def features(self) -> Features:
        """What the line uses beyond tasks, precedences and setups."""
        return features_of(*self.results)

    @property
    def cycle_times(self) -> tuple[Time | None, ...]:
        """Each point's cycle time, or None where it has no balance."""
        return tuple(result.value for result in self)

    @property
    def efficiencies(self) -> tuple[float | None, ...]:
        """Work over workers x cycle time. It counts all that were offered, even if a balance needs fewer."""
        efficiencies: list[float | None] = []
        for offered, result in zip(self.counts, self, strict=True):
            found = result.solution
            if found is None:
                efficiencies.append(None)
            else:
                efficiencies.append(found.efficiency * found.n_workers / self._workers(offered, found))
        return tuple(efficiencies)

    @property
    def outputs_per_hour(self) -> tuple[float | None, ...]:
        """Workpieces an hour. Times count as seconds unless the instance's `time_unit` is another known one."""
        return tuple(_output_per_hour(result.solution) for result in self)

    @property
    def most_efficient(self) -> Result | None:
        """The result with the least workers x cycle time, and of those the one that was offered the fewest."""
        costs = [
            (self._workers(offered, result.solution) * result.solution.cycle_ticks, offered, index)
            for index, (offered, result) in enumerate(zip(self.counts, self, strict=True))
            if result.solution is not None
        ]
        return self.results[min(costs)[2]] if costs else None

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the sweep."""
        return any(result.interrupted for result in self)

    def to_frame(self) -> Any:
        """Give a pandas table with a row for each point."""
        return hook("sweep_frame")(self)

    def _repr_html_(self) -> str:
        return hook("notebook_html")(self)


def _output_per_hour(solution: Solution | None) -> float | None:
    if solution is None or not solution.cycle_time:
        return None
    units_an_hour = float(3600 / (seconds_in(solution.instance.time_unit) or 1))
    return units_an_hour / solution.cycle_time
