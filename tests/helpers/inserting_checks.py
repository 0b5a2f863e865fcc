"""The brute force for rebalancing with inserted stations, on the small questions of rebalancing_checks.py."""

import math
import random
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, product

from real_line_checks import RealBruteForce, assert_optimal
from rebalancing_checks import Case

import salbsd


class InsertingCase(Case):
    """A station stands at today's number k, or at k - 0.5 if it is new and comes just before that one."""

    def __init__(self, seed):
        super().__init__(seed)
        rng, line = random.Random(f"inserting {seed}"), self.line
        if rng.random() < 0.3:
            tied = {task: rng.sample(range(4), rng.randint(1, 3)) for task in rng.sample(range(line.n_tasks), 2)}
            self.line = line = line.replace(allowed_stations=tied)
        if "n_workers" in self.limits:
            self.n_stations = self.n_workers
        self.brute = RealBruteForce(line.replace(allowed_stations={}))
        self.n_known = 1 + max([*self.home.values(), *map(max, line.allowed_stations.values())])

    def may_stand(self, task, spot):
        if task in self.pinned and spot != self.home[task]:
            return False
        allowed = self.line.allowed_stations.get(task)
        return allowed is None or (math.floor(spot) in allowed and math.ceil(spot) in allowed)

    def balances(self, fits=lambda stations: True):
        """(the stations in use, the moves, their cost)"""
        spots = [half / 2 for half in range(-1, 2 * self.n_known)]
        for count in range(1, self.n_stations + 1):
            choices = [
                chosen
                for chosen in combinations_with_replacement(spots, count)
                if all(first != second or first % 1 for first, second in pairwise(chosen))
            ]
            for balance in self.brute.balances(count):
                if not all(map(any, balance)) or not fits(balance):
                    continue
                at = {task: k for k, legs in enumerate(balance) for leg in legs for task in leg}
                tied = {*self.pinned, *self.line.allowed_stations}
                all_moved = {
                    tuple(task for task in self.home if chosen[at[task]] != self.home[task])
                    for chosen in choices
                    if all(self.may_stand(task, chosen[at[task]]) for task in tied)
                }
                for moved in all_moved:
                    yield balance, len(moved), sum(self.costs[task] if self.costs else 1 for task in moved)

    def fewest_moves(self):
        cycle = self.line.ticks.cycle_time

        def fits(stations):
            workers = sum(self.brute.workers(station, cycle) for station in stations)
            return workers < math.inf and workers <= self.n_workers

        return min((cost for _, _, cost in self.balances(fits)), default=None)

    def rebalance(self, time_limit, **more):
        more |= {"pinned": self.pinned, "move_costs": self.costs, "insert_stations": True} | self.limits
        result = salbsd.rebalance(self.line, self.today, time_limit, random_state=self.seed, **more)
        if result.solution is not None:
            assert result.solution.n_stations <= self.n_stations and result.solution.n_workers <= self.n_workers
            self.check_moves(result)
        return result

    def check_moves(self, result):
        found, places = result.solution, result.places
        assert len(places) == max(self.home.values()) + 1 and list(places) == sorted(set(places))
        assert places[-1] < len(found.stations)
        moves = {(task, places[k], found.station_of[task]) for task, k in self.home.items()}
        assert set(result.moves) == {move for move in moves if move[1] != move[2]}
        for task, place in found.station_of.items():
            if place <= places[-1]:
                n_earlier = sum(other < place for other in places)
                assert self.may_stand(task, n_earlier if place in places else n_earlier - 0.5)
        assert all(tasks for place, tasks in enumerate(found.stations[: places[-1]]) if place not in places)


def fewest_moves(seed, time_limit=None):
    case = InsertingCase(seed)
    assert_optimal(case.rebalance(time_limit), case.fewest_moves())


def within_moves(seed, time_limit=None):
    case, max_moves = InsertingCase(seed), seed // 13 % 4
    line, need, best = case.line, case.brute.need, None
    for used, moves, cost in case.balances():
        if moves > max_moves:
            continue
        for crews in product(range(1, 3 if line.sides else line.max_parallel + 1), repeat=len(used)):
            needs = [
                need(*legs, crew) if line.sides else need(*legs, 1) / Fraction(crew)
                for legs, crew in zip(used, crews, strict=True)
            ]
            if sum(crews) <= case.n_workers and max(needs) < math.inf:
                best = min(best or (math.inf,), (max(needs), moves, cost))
    result = case.rebalance(time_limit, max_moves=max_moves)
    assert_optimal(result, best and line.ticks.to_time(best[0]))
    assert best is None or (len(result.moves), result.move_cost) == best[1:], (result, result.moves, best)
