"""The goals of rebalancing, which start from today's balance and count the moves that lead away from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from salbsd.bounds.general import Packing
from salbsd.bounds.moves import relief
from salbsd.kernels._clock import Clock
from salbsd.model import Objective, Rebalancing, Solution
from salbsd.model.phrases import counted
from salbsd.model.reason import Reason
from salbsd.model.rebalancing import as_number
from salbsd.model.times import Time
from salbsd.problem.general import GeneralProblem
from salbsd.problem.prepared import Problem
from salbsd.problem.sites import places_in
from salbsd.problem.terms import Limits, Stations
from salbsd.problem.today import PreparedToday
from salbsd.search.local.reordering import in_todays_order
from salbsd.solver import reasons
from salbsd.solver.goals import Goal, Proof, ShortestCycle, Usage


class RebalancingGoal(Goal):
    """What all goals of rebalancing share.

    The stations are a fixed list, and keep their places in it. Any of them may close, and then counts for nothing.
    `fixed.moves` limits the cost of the tasks that are not in their station of today.

    Where stations may be inserted, the list is not fixed. The bounds then see a line without pins and allowed stations,
    whose list is as long as the stations that may be in use. Each balance is one of that line once its closed stations
    are dropped, so the bounds hold.
    """

    tidies = True

    @property
    def today(self) -> PreparedToday:
        """Today's balance, as the searches see it."""
        assert self.problem.today is not None
        return self.problem.today

    @property
    def rebalancing(self) -> Rebalancing:
        """Today's balance and what was asked of it, as the user gave them."""
        return self.today.asked

    def _least_workers(self, tasks: Sequence[int]) -> int:
        """Close an empty station."""
        return super()._least_workers(tasks) if tasks else 0

    def _cost_of_moves(self, stations: Stations) -> int:
        return self.today.cost(stations)

    def conflict(self) -> Reason | None:
        """Also test the pins and the allowed stations that the line leaves to its sites."""
        conflict = super().conflict()
        if conflict is None and self.today.sites is not None and self.today.sites.allowed:
            tied = self._on_list_of([]).instance
            return self._conflict_on(tied.with_goal(tied.cycle_time, None), inserting=True)
        return conflict

    def _on_list_of(self, stations: Stations) -> Problem:
        """Return the line with the list of stations that an incumbent has, or without one the plant's own list."""
        problem, sites = self.problem, self.today.sites
        if sites is None:
            return problem
        assert isinstance(problem, GeneralProblem)
        return problem.on_list(problem.sites_of(stations) if stations else sites.list_with(()))

    def check_start(self, start: Solution) -> None:
        """Accept any valid balance, with or without closed stations."""

    def own_bound(self, limits: Limits, packings: Sequence[Packing]) -> tuple[int, Proof] | None:
        """Add up what must leave each station that is too full. No task leaves two stations, so none counts twice."""
        least_cost = int(relief(self.today, packings).sum())
        if not least_cost:
            return None
        return self._ruled_out_by_moves(limits, least_cost), Proof(reasons.BY_RELIEF)

    def _ruled_out_by_moves(self, limits: Limits, least_cost: int) -> int:
        """Return the largest value without a balance, given what the moves cost at these limits; or -1."""
        return limits.cycle if least_cost > limits.moves else -1

    def exhausted(self, limits: Limits) -> Proof:
        """Word the proof of an exact search, with its limit on the moves if that leaves any balance out."""
        asked = self.rebalancing
        most = limits.moves if asked.max_moves is None else asked.max_moves
        if limits.moves >= self.today.total_cost:
            condition = ""
        elif asked.max_moves is None and asked.move_costs is not None:
            condition = "with moves that cost less than the lower bound"
        elif most:
            condition = f"within {counted(most, 'move')}"
        else:
            condition = "without a move"
        return Proof(reasons.by_search(self.problem, limits, condition))

    def why_no_balance(self, proof: Proof) -> str:
        """Quote the proof, since the limits that it speaks of are the user's own."""
        return proof.reason

    @property
    def has_certificates(self) -> bool:
        """False, since a certificate knows nothing of moves."""
        return False

    def tie_breaker(self, best: Limits) -> Goal | None:
        """Break no ties."""
        return None

    @property
    def compares_with_straight(self) -> bool:
        """False, since today's layout stays."""
        return False

    def tidied(self, stations: Stations, usage: Usage, clock: Clock) -> Stations:
        """Give each station today's order, legs and sides back, as far as that costs nothing."""
        return in_todays_order(self._on_list_of(stations), stations, usage.workers, usage.limits.cycle, clock)

    def staff(self, stations: Stations, usage: Usage) -> list[int]:
        """Let today's parallel workers stay in the stations that are open, as far as the limits allow."""
        workers = list(usage.workers)
        spare = self.fixed.n_workers - sum(workers)
        places: Sequence[int] = range(len(stations))
        if self.today.sites is not None:
            assert isinstance(self.problem, GeneralProblem)
            places = places_in(self.problem.sites_of(stations))
        for station, count in zip(places, self.rebalancing.before.workers, strict=False):
            wanted = min(count, self.problem.instance.max_parallel)
            staying = min(wanted - workers[station], spare)
            if workers[station] and staying > 0:
                workers[station] += staying
                spare -= staying
        return workers


@dataclass
class FewestMoves(RebalancingGoal):
    """The cheapest moves that reach a cycle time. A value is a cost of moves, in whole numbers.

    Attributes
    ----------
    ties
        The factor by which the costs were scaled up, so that the remainder breaks ties.
    unit
        The user's cost of a value, once it has been divided by `ties` and rounded down.
    """

    objective = Objective.MOVES
    free = "moves"

    ties: int = 1
    unit: Fraction = Fraction(1)

    def shown(self, value: int) -> Time:
        """Turn a value into the user's cost."""
        return as_number(value // self.ties * self.unit)

    def first_bound(self) -> tuple[int, Proof]:
        """Bound the moves by 0."""
        return 0, Proof("No balance takes fewer moves than none.")

    def _ruled_out_by_moves(self, limits: Limits, least_cost: int) -> int:
        return least_cost - 1


class ShortestCycleWithinMoves(RebalancingGoal, ShortestCycle):
    """The shortest cycle time that some moves reach."""

    def tie_breaker(self, best: Limits) -> Goal | None:
        """Prefer few moves."""
        if self.any_will_do:
            return None
        return FewestMoves(self.problem, self.fixed._replace(cycle=best.cycle, moves=best.moves))
