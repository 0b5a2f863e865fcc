"""What every layout answers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction

from salbsd.model.instance import Instance
from salbsd.model.layouts.rules import Assignment, Place, Placement, Places, Rule, Violation
from salbsd.model.layouts.timeline import Round, Segments, Side, end_of
from salbsd.model.needs import greatest_need
from salbsd.model.times import Exact, divide

FEW_MODELS = 4  # with more, loads are added up in arrays, which is quicker than timing each model's segments


class Layout(ABC):
    """The shape of a line: how it times a station, and which `rules` its balances keep."""

    rules: tuple[Rule, ...]

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @abstractmethod
    def time_station(self, assignment: Assignment, station: int) -> list[Round]:
        """Work out what each worker of a station does when, in ticks. Parallel workers share a round."""

    def places(self, assignment: Assignment) -> Places:
        """Find where the workpiece meets each task."""
        path = [(task, station) for station, tasks in enumerate(assignment.stations) for task in tasks]
        return {task: Place(station, rank) for rank, (task, station) in enumerate(path)}

    def staff(self, assignment: Assignment) -> tuple[int, ...]:
        """Count the fewest workers for each station, within the line's limit."""
        cycle, most = self.instance.ticks.cycle_time, self.instance.max_parallel
        if cycle is None or most == 1:
            return (1,) * len(assignment.stations)
        needed = [math.ceil(Fraction(only_round.need, cycle)) for (only_round,) in assignment.rounds]
        return tuple(min(max(workers, 1), most) for workers in needed)

    def in_parallel(self, workers: int) -> int:
        """Count how many of a station's workers share one round."""
        return workers or 1

    def violations(self, assignment: Assignment, loads: Sequence[Exact]) -> tuple[Violation, ...]:
        """List each broken rule. The stations' `loads` are in ticks."""
        placement = Placement(self.instance, assignment.stations, self.places(assignment), loads, assignment)
        return tuple(violation for rule in self.rules for violation in rule(placement))

    def _round(
        self,
        tasks: tuple[int, ...],
        by_model: Sequence[Segments],
        side: Side | None = None,
        loads: Sequence[int] | None = None,
    ) -> Round:
        """Make a worker's round. If the models' `loads` are given, their segments are not read."""
        if loads is None:
            loads = [end_of(segments) for segments in by_model]
        has_further_needs = self.instance.has_further_needs
        if len(loads) == 1 and not has_further_needs:  # a peak is at least 1, so it cannot bind
            return Round(tasks, side, by_model, loads[0], loads[0], loads)
        shares, peak = self.instance.shares, self.instance.peak_ratio
        mean = divide(sum(share * load for share, load in zip(shares, loads, strict=True)), sum(shares))
        if has_further_needs:
            need = greatest_need(self.instance, tasks, loads).ticks
        else:
            need = max(mean, divide(max(loads), peak)) if peak else mean
        return Round(tasks, side, by_model, mean, need, loads)
