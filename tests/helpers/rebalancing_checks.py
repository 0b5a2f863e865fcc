"""Seeded small questions of rebalancing, on every kind of line, and their brute force."""

import math
import random
from fractions import Fraction
from itertools import product

from real_line_checks import RealBruteForce, assert_optimal, real_line

import salbsd
from salbsd import Solution


class Case:
    """Today's balance is a best one, a best one with some tasks displaced, or a random one. Some tasks are new."""

    def __init__(self, seed):
        self.seed, rng = seed, random.Random(f"today {seed}")
        line = real_line(seed)
        if rng.random() < 0.3:
            line = line.replace(
                task_times=line.ticks.task_times,
                mix=None,
                peak=None,
                layout="straight",
                sides=None,
                max_tools=None,
                cycle_time=None,
            )
            line = line.with_goal(math.ceil(line.min_cycle_time) + rng.randint(1, 20), None)
        self.line, self.brute, n = line, RealBruteForce(line), line.n_tasks
        best = salbsd.solve(line, None, random_state=0, smooth=False).solution
        home = dict(best.station_of) if best and best.n_stations < 4 else {task: rng.randrange(3) for task in range(n)}
        for task in rng.sample(range(n), rng.choice([0, 1, 2, n])):
            home[task] = rng.randrange(3 if line.layout == "u" else 4)
        for task in rng.sample(range(n), rng.choice([0, 0, 1, 2])):
            del home[task]
        self.home, places = home, max(home.values()) + 1
        self.pinned = rng.sample(sorted(home), rng.choice([0, 0, 1, 2]))
        self.costs = rng.choices([0, 0.5, 1, 2, 7], k=n) if rng.random() < 0.3 else None
        most = 2 if line.sides else line.max_parallel
        stations = [[task for task in home if home[task] == k] for k in range(places)]
        self.today, used = home, len(set(home.values()))
        self.limits = rng.choice([{}, {"n_stations": rng.randint(2, 4)}, {"n_workers": rng.randint(2, 4)}])
        workers = used
        if most > 1:
            crews = [rng.randint(1, most) if tasks else 0 for tasks in stations]
            right = [task for task in home if line.sides and line.sides[task] == "R"]
            self.today, workers = Solution(line, stations, crews, right_side=right), sum(crews)
        self.n_workers = self.limits.get("n_workers", math.inf if self.limits else workers)
        self.n_stations = self.limits.get(
            "n_stations", used if not self.limits else self.n_workers if most == 1 else places
        )
        self.places = max(places, self.n_stations)

    def balances(self):
        """(the stations in use, the moves, their cost)"""
        for length in range(1, self.places + 1):
            for balance in self.brute.balances(length):
                at = {task: k for k, legs in enumerate(balance) for leg in legs for task in leg}
                moved = [task for task in self.home if at[task] != self.home[task]]
                used = [legs for legs in balance if any(legs)]
                if len(used) <= self.n_stations and not set(moved) & set(self.pinned):
                    yield used, len(moved), sum(self.costs[task] if self.costs else 1 for task in moved)

    def rebalance(self, time_limit, **more):
        more |= {"pinned": self.pinned, "move_costs": self.costs} | self.limits
        result = salbsd.rebalance(self.line, self.today, time_limit, random_state=self.seed, **more)
        if (found := result.solution) is not None:
            assert found.n_stations <= self.n_stations and found.n_workers <= self.n_workers
            assert len(found.stations) <= self.places
            moves = {(task, k, found.station_of[task]) for task, k in self.home.items() if found.station_of[task] != k}
            assert set(result.moves) == moves and not {move.task for move in result.moves} & set(self.pinned)
        return result


def fewest_moves(seed, time_limit=None):
    case = Case(seed)
    cycle = case.line.ticks.cycle_time

    def fits(used):
        workers = sum(case.brute.workers(station, cycle) for station in used)
        return workers < math.inf and workers <= case.n_workers

    least = min((cost for used, _, cost in case.balances() if fits(used)), default=None)
    assert_optimal(case.rebalance(time_limit), least)


def within_moves(seed, time_limit=None):
    case, max_moves = Case(seed), seed // 13 % 4
    line, need, best = case.line, case.brute.need, None
    for used, moves, cost in case.balances():
        for crews in (
            product(range(1, 3 if line.sides else line.max_parallel + 1), repeat=len(used))
            if moves <= max_moves
            else ()
        ):
            needs = [
                need(*legs, crew) if line.sides else need(*legs, 1) / Fraction(crew)
                for legs, crew in zip(used, crews, strict=True)
            ]
            if sum(crews) <= case.n_workers and max(needs) < math.inf:
                best = min(best or (math.inf,), (max(needs), moves, cost))
    result = case.rebalance(time_limit, max_moves=max_moves)
    assert_optimal(result, best and line.ticks.to_time(best[0]))
    assert best is None or (len(result.moves), result.move_cost) == best[1:], (result, result.moves, best)
