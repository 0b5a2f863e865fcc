"""Today's balance, what may change in it, and the moves that lead from it to another."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise, takewhile
from numbers import Real
from typing import Any, NamedTuple

from salbsd.model.arranging import arranged
from salbsd.model.errors import InputError
from salbsd.model.instance import Instance
from salbsd.model.parameters import check_flag, check_integer
from salbsd.model.solution import Solution, Station
from salbsd.model.station_names import continued, with_inserted
from salbsd.model.tasks import MAX_STATIONS, as_items, check_task, check_task_lists
from salbsd.model.times import Time

COST_PARTS = 10**6  # a cost is a fraction with at most this denominator


class Move(NamedTuple):
    """A task that goes from one station to another. Both are indices in the new balance's list of stations."""

    task: int
    source: int
    target: int


@dataclass(frozen=True)
class Rebalancing:
    """Today's balance, and what may change in it. Given as `today`, it brings its balance, its pins and its costs.

    Attributes
    ----------
    before
        Today's balance on the line as it now is. It may break any rule, and it lacks the new tasks.
    new_tasks
        Those that have no station today.
    gone_tasks
        The names of today's tasks that the line no longer has.
    pinned
        The tasks that must stay in their stations.
    move_costs
        What it costs to move each task; None if each move counts as one.
    max_moves
        The most moves, where the shortest cycle time was sought.
    insert_stations
        Whether new stations may open before and between today's. Today's keep their names, and are known by them.
    """

    before: Solution
    new_tasks: tuple[int, ...] = ()
    gone_tasks: tuple[str, ...] = ()
    pinned: tuple[int, ...] = ()
    move_costs: tuple[Time, ...] | None = None
    max_moves: int | None = None
    insert_stations: bool = False

    @classmethod
    def check(
        cls,
        line: Instance,
        today: "TodaysBalance",
        pinned: Any = (),
        move_costs: Any = None,
        insert_stations: Any = False,
    ) -> "Rebalancing":
        """Check the arguments of `salbsd.rebalance`, and put today's balance on the line."""
        inserts = check_flag("insert_stations", insert_stations)
        if isinstance(today, Rebalancing):
            return replace(today._carried_over(line, pinned, move_costs), insert_stations=inserts)
        if isinstance(today, Solution):
            before, gone = _matched_by_name(line, today)
        else:
            before, gone = arranged(line, _check_stations(line, today)), ()

        for task, count in Counter(before.sequence).items():
            if count > 1:
                name = line.task_names[task]
                raise InputError(f"today: task {name} is listed twice, so its station is not known", [task])
        if not before.sequence:
            raise InputError("today's balance has none of the line's tasks")
        new = tuple(task for task in range(line.n_tasks) if task not in before.station_of)
        pins = {check_task(task, line.task_ids, "pinned") for task in _listed_pins(pinned)}
        loose = sorted(pins.intersection(new))
        if loose:
            raise InputError(f"task {line.task_names[loose[0]]} is pinned, but it has no station today", loose)
        return cls(before, new, gone, tuple(sorted(pins)), _check_costs(line, move_costs), insert_stations=inserts)

    def _carried_over(self, line: Instance, pinned: Any, move_costs: Any) -> "Rebalancing":
        """Put the balance, the pins and the costs on a line that may have changed, with more pins or other costs."""
        new_numbers = _new_numbers(self.before.instance, line)
        pins = [*_listed_pins(pinned), *(new_numbers[task] for task in self.pinned if task in new_numbers)]
        if move_costs is None and self.move_costs is not None:
            move_costs = {new: self.move_costs[old] for old, new in new_numbers.items()}
        asked = self.check(line, self.before, pins, move_costs)
        names = set(line.task_names)
        still_gone = [name for name in self.gone_tasks if name not in names]
        return replace(asked, gone_tasks=(*still_gone, *asked.gone_tasks))

    def on(self, line: Instance) -> "Rebalancing":
        """Copy it onto a line that differs only in its cycle time or its limits."""
        return replace(self, before=self.before.replace(instance=line))

    @property
    def station_names(self) -> tuple[str, ...]:
        """What the plant calls its stations: today's names, or the line's where those go on from them."""
        own, of_line = self.before.station_names, self.before.instance.station_names
        return of_line if of_line[: len(own)] == own else own

    def named(self, solution: Solution) -> Solution:
        """Give a balance's stations the plant's names."""
        return solution.with_station_names(self.station_names) if self.station_names else solution

    @property
    def n_known_stations(self) -> int:
        """The number of today's stations, and of the later ones up to the last that a restriction names."""
        named = [stations[-1] + 1 for stations in self.before.instance.allowed_stations.values()]
        return max([len(self.before.stations), *named])

    def places_in(self, solution: Solution | None) -> tuple[int, ...]:
        """Find the index of each of today's stations in a balance."""
        return self._known_places(solution)[: len(self.before.stations)]

    def _known_places(self, solution: Solution | None) -> tuple[int, ...]:
        """Find the known stations in a balance by their names. Those that it lacks lie beyond its end."""
        n_known = self.n_known_stations
        if solution is None or not self.insert_stations:
            return tuple(range(n_known))
        n_listed = len(solution.stations)
        place_of = {solution.station_name(place): place for place in range(n_listed)}
        names = continued(self.station_names or ["1"], max(n_known, len(self.station_names)))[:n_known]
        places = [place_of[name] for name in takewhile(place_of.__contains__, names)]
        if len(places) < len(self.before.stations) or places != sorted(places):  # its stations are not named as today's
            return tuple(range(n_known))
        return (*places, *range(n_listed, n_listed + n_known - len(places)))

    def inserted(self, stations: Sequence[Station], places: Sequence[int]) -> Solution:
        """Put together a balance in which the known stations are at `places`, and the others are new.

        Its line's restrictions follow their stations. Closed stations at the end are dropped, unless they are today's.
        """
        names = with_inserted(self.station_names, places, len(stations))
        length = len(stations)
        while length > places[len(self.before.stations) - 1] + 1 and not stations[length - 1].tasks:
            length -= 1
        line = self._line_with(places)
        if line.station_names or line.allowed_stations:
            later_names = [name for name in line.station_names[len(places) :] if name not in names]
            line = line.with_station_names([*names, *later_names])
        named = [station._replace(name=name) for station, name in zip(stations[:length], names, strict=False)]
        return Solution.from_stations(line, named)

    def _line_with(self, places: Sequence[int]) -> Instance:
        """Renumber the line's allowed stations. A new station is allowed if the known ones on both sides of it are."""
        line = self.before.instance
        allowed = {}
        for task, stations in line.allowed_stations.items():
            own = [places[station] for station in stations]
            for station, following in pairwise(stations):
                if following == station + 1:
                    own += range(places[station] + 1, places[following])
            allowed[task] = own
        return line.with_allowed_stations(allowed)

    def before_beside(self, solution: Solution | None) -> Solution:
        """Return today's balance with a closed station wherever a balance has inserted one, so that indices agree."""
        places = self.places_in(solution)
        if solution is None or places[-1] < len(places):
            return self.before
        stations = [Station(workers=0)] * (places[-1] + 1)
        for station, place in enumerate(places):
            stations[place] = self.before.station(station)
        named = [station._replace(name=solution.station_name(place)) for place, station in enumerate(stations)]
        return Solution.from_stations(solution.instance, named)

    @property
    def exact_costs(self) -> list[Fraction]:
        """What it costs to move each task, as fractions that add up exactly."""
        costs = self.move_costs or (1,) * self.before.instance.n_tasks
        return [Fraction(cost).limit_denominator(COST_PARTS) for cost in costs]

    def moves(self, solution: Solution) -> tuple[Move, ...]:
        """List the moves that lead to a balance, in the order of today's."""
        places = self.places_in(solution)
        moves = []
        for task, station in self.before.station_of.items():
            source = places[station]
            target = solution.station_of.get(task, source)
            if target != source:
                moves.append(Move(task, source, target))
        return tuple(moves)

    def cost(self, solution: Solution) -> Time:
        """Add up what the moves to a balance cost."""
        costs = self.exact_costs
        return as_number(sum((costs[move.task] for move in self.moves(solution)), Fraction()))

    def faults_of(self, solution: Solution) -> list[str]:
        """Say why a balance is no answer, beyond its own violations: another line, a moved pin or too many moves."""
        line = self._line_with(self._known_places(solution))
        if solution.instance != line:
            return ["The balance is of another line."]
        moves, pinned = self.moves(solution), set(self.pinned)
        faults = [f"Task {line.task_names[move.task]} is pinned, but moves." for move in moves if move.task in pinned]
        if self.max_moves is not None and len(moves) > self.max_moves:
            faults.append(f"The balance takes {len(moves)} moves, but may take {self.max_moves}.")
        return faults


TodaysBalance = Solution | Rebalancing | Mapping[Any, int] | Iterable[Iterable[int | str]]


def as_number(cost: Fraction) -> Time:
    """Turn an exact cost into an int if it is whole, and else into a float."""
    return cost.numerator if cost.denominator == 1 else float(cost)


def _listed_pins(pinned: Any) -> Iterable[Any]:
    return as_items(() if pinned is None else pinned, "pinned")


def _check_costs(line: Instance, given: Any) -> tuple[Time, ...] | None:
    """Check a list of move costs, or {task: cost} with 1 for the others."""
    if given is None:
        return None
    if isinstance(given, Mapping):
        by_task = {check_task(task, line.task_ids, "move_costs"): cost for task, cost in given.items()}
        given = [by_task.get(task, 1) for task in range(line.n_tasks)]
    costs = list(as_items(given, "move_costs"))
    if len(costs) != line.n_tasks:
        raise InputError(f"move_costs has {len(costs)} costs for {line.n_tasks} tasks")
    for task, cost in enumerate(costs):
        if isinstance(cost, bool) or not isinstance(cost, Real) or cost < 0 or not math.isfinite(cost):
            raise InputError(
                f"the cost of moving task {line.task_names[task]} must be a number of 0 or more, not {cost!r}; "
                "pin a task that may not move",
                [task],
            )
    return tuple(int(cost) if cost == int(cost) else float(cost) for cost in costs)


def _new_numbers(earlier: Instance, line: Instance) -> dict[int, int]:
    """Map each task of an earlier line that this one still has, by its name, to its number here."""
    numbers = {name: task for task, name in enumerate(line.task_names)}
    return {old: numbers[name] for old, name in enumerate(earlier.task_names) if name in numbers}


def _matched_by_name(line: Instance, today: Solution) -> tuple[Solution, tuple[str, ...]]:
    """Put a balance of an earlier line on this one. Return it, and the names of the tasks that are gone."""
    new_numbers = _new_numbers(today.instance, line)

    def renumbered(tasks: Iterable[int]) -> list[int]:
        return [new_numbers[task] for task in tasks if task in new_numbers]

    stations = [renumbered(tasks) for tasks in today.stations]
    gone = tuple(today.instance.task_names[task] for task in today.sequence if task not in new_numbers)
    if today.instance.layout != line.layout:
        return arranged(line, stations).with_station_names(today.station_names), gone
    exit_leg, right_side = renumbered(today.exit_leg), renumbered(today.right_side)
    return today.replace(instance=line, stations=stations, exit_leg=exit_leg, right_side=right_side), gone


def _check_stations(line: Instance, today: Any) -> Sequence[Sequence[int]]:
    """Check a list of stations or {task: station}, and return each station's tasks."""
    if not isinstance(today, Mapping):
        if not isinstance(today, Iterable) or isinstance(today, str | bytes):
            raise InputError(f"today must be a Solution, a list of stations or {{task: station}}, not {today!r}")
        return check_task_lists(today, line.task_ids, "today")
    stations: list[list[int]] = []
    for key, value in today.items():
        task = check_task(key, line.task_ids, "today")
        if value is None:
            continue
        station = check_integer(f"today's station of task {line.task_names[task]}", value, 0, MAX_STATIONS - 1)
        while len(stations) <= station:
            stations.append([])
        stations[station].append(task)
    return _in_order(line, stations)


def _in_order(line: Instance, stations: Sequence[list[int]]) -> list[list[int]]:
    """Put each station in order that breaks a precedence, since a dict need not say in which order a station works."""
    rank = {task: position for position, task in enumerate(line.graph.order)}
    ordered = []
    for tasks in stations:
        position = {task: index for index, task in enumerate(tasks)}
        arcs = ((before, task) for task in tasks for before in line.graph.predecessors[task] if before in position)
        is_disordered = any(position[before] > position[after] for before, after in arcs)
        ordered.append(sorted(tasks, key=rank.__getitem__) if is_disordered else tasks)
    return ordered
