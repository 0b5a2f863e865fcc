"""Seeded small lines of every kind, and a brute force that judges stations only by `Solution`'s own rules."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product

import numpy as np

import salbsd
from salbsd import Instance, Solution

KINDS = [
    kind.split()
    for kind in [
        "models",
        "parallel",
        "tools",
        "models parallel",
        "models tools",
        "parallel tools",
        "models parallel tools",
        "u",
        "u models",
        "u models tools",
        "two-sided",
        "two-sided models",
        "two-sided models tools",
    ]
]


def real_line(seed, n=5):
    """Its kind is `KINDS[seed % 13]`. The setups mostly break the triangle inequality, and a third has restrictions."""
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    order, top = rng.sample(range(n), n), rng.choice([1, 1, 3, 12])
    arcs = [pair for pair in combinations(order, 2) if rng.random() < 0.4]
    setups = np.reshape(rng.choices(range(top), k=2 * n * n), (2, n, n))
    times = {model: [rng.randint(1, 20) * (rng.random() > 0.2) for _ in order] for model in "ABC"[: rng.randint(2, 3)]}
    more = {}
    if "models" in kind:
        more |= {"mix": {model: rng.randint(1, 4) for model in times}, "peak": rng.choice([None, 1, 1.25])}
    if "tools" in kind:
        more |= {"tools": rng.choices(["drill", "press", "glue", None], k=n), "max_tools": rng.randint(1, 2)}
    if "parallel" in kind:
        more["max_parallel"] = rng.randint(2, 3)
    if kind[0] in ("u", "two-sided"):
        more |= {"layout": kind[0], "sides": rng.choices("LRE", k=n) if kind[0] == "two-sided" else None}
    if rng.random() < 0.33:
        rules = {"together": [rng.sample(order, 2)], "apart": [rng.sample(order, 2)]}
        rules["allowed_stations"] = {rng.choice(order): rng.sample(range(3), rng.randint(1, 2))}
        more |= dict(rng.sample(sorted(rules.items()), rng.randint(1, 2)))
    factor = 7 if seed // len(KINDS) % 4 == 3 else 1  # of all times but the cycle time
    times, setups = {model: np.multiply(own, factor) for model, own in times.items()}, setups * factor
    line = Instance(times if "models" in kind else times["A"], arcs, None, *setups, **more)
    return line.with_goal(math.ceil(line.min_cycle_time) + rng.randint(1, 20 * factor // line.max_parallel), None)


class RealBruteForce:
    """Every way to share the tasks out among stations and legs, with each station's best order and sides."""

    def __init__(self, line):
        self.line, self.free, self.n = line, line.with_goal(None, None), line.n_tasks
        self.need = cache(self._need)

    def allows(self, tasks):
        """Whether one worker may have these tasks, beyond the line's own rules. A subclass may say no."""
        return True

    def _need(self, entrance, exit_leg, n_sides):
        """The least cycle time in ticks for one worker on each of so many sides."""
        least, arcs = math.inf, self.line.precedences
        for first, second in product(permutations(entrance), permutations(exit_leg)):
            if any((b, a) in arcs for leg in (first, second) for a, b in combinations(leg, 2)):
                continue
            for sides in product((0, 1) if self.line.sides else (0,), repeat=len(first)):
                if len(set(sides)) <= n_sides:
                    right = [task for task, side in zip(first, sides, strict=True) if side]
                    if not (self.allows(right) and self.allows([task for task in first + second if task not in right])):
                        continue
                    alone = Solution(self.free, [first + second], None, second, right)
                    if alone.need_ticks[0] < least and not {fault.kind for fault in alone.violations} & {
                        "tools",
                        "side",
                        "capacity",
                    }:
                        least = alone.need_ticks[0]
        return least * Fraction(self.line.ticks.scale, self.free.ticks.scale)  # the cycle time may need finer ticks

    def balances(self, n_stations):
        """For each station, its entrance and exit tasks. The last one is not empty."""
        line = self.line
        for lanes in product(range(n_stations * (1 + (line.layout == "u"))), repeat=self.n):
            if any(lanes[a] > lanes[b] for a, b in line.precedences):
                continue
            at = [min(lane, 2 * n_stations - 1 - lane) for lane in lanes]
            if (
                n_stations - 1 in at
                and all(at[a] == at[b] for a, b in line.together)
                and all(at[a] != at[b] for a, b in line.apart)
                and all(at[task] in stations for task, stations in line.allowed_stations.items())
            ):
                legs = [tuple(t for t in range(self.n) if lanes[t] == lane) for lane in range(2 * n_stations)]
                yield [(legs[k], legs[-1 - k]) for k in range(n_stations)]

    def workers(self, station, cycle):
        """The fewest that keep the cycle time in ticks; infinite if none do."""
        if self.line.sides:
            return next((count for count in (1, 2) if self.need(*station, count) <= cycle), math.inf)
        need = self.need(*station, 1)
        return next((count for count in range(1, self.line.max_parallel + 1) if need <= count * cycle), math.inf)

    def usages(self, most_stations):
        """Each (stations, fewest workers) that keeps the line's cycle time."""
        cycle, found = self.line.ticks.cycle_time, {}
        for count in range(1, most_stations + 1):
            totals = (sum(self.workers(station, cycle) for station in balance) for balance in self.balances(count))
            if (least := min(totals, default=math.inf)) < math.inf:
                found[count] = least
                if self.line.max_parallel == 1:
                    break
        return found

    def shortest_cycle(self, n_workers):
        best, most = math.inf, 2 if self.line.sides else self.line.max_parallel
        for balance in (each for count in range(1, n_workers + 1) for each in self.balances(count)):
            for crews in product(range(1, most + 1), repeat=len(balance)):
                if sum(crews) <= n_workers:
                    needs = [
                        self.need(*station, crew) if self.line.sides else self.need(*station, 1) / Fraction(crew)
                        for station, crew in zip(balance, crews, strict=True)
                    ]
                    best = min(best, max(needs))
        return None if best == math.inf else self.line.ticks.to_time(best)


def assert_optimal(result, optimum):
    if optimum is None:
        assert result.status == "infeasible" and result.reason, result
    else:
        assert result.status == "optimal" and result.value == optimum and result.reason, (result, optimum)
        assert not result.solution.violations


def fewest(seed, time_limit=None):
    line = real_line(seed)
    usages = RealBruteForce(line).usages(
        line.n_tasks + 2 * bool(line.allowed_stations) - 2 * (line.layout == "u" and bool(line.allowed_stations))
    )
    result = salbsd.solve(line, time_limit, random_state=seed)
    if not usages and result.solution is not None and result.solution.n_stations > line.n_tasks:
        return  # a U that is too long for the brute force
    assert_optimal(result, min(usages.values() if line.max_parallel > 1 else usages, default=None))
    if usages and line.sides:
        assert result.solution.n_workers == result.workers_bound == usages[result.value], result
    if usages and line.max_parallel > 1:
        assert result.solution.n_stations == max(count for count in usages if usages[count] == result.value), result
    if usages and result.solution.n_workers > 1 and not line.sides:
        fewer = salbsd.solve(line, time_limit, cycle_time=line.cycle_time, n_workers=result.solution.n_workers - 1)
        assert_optimal(fewer, None)


def shortest(seed, time_limit=None):
    line, n_workers = real_line(seed), random.Random(seed).randint(2, 3)
    result = salbsd.solve(line, time_limit, random_state=seed, n_workers=n_workers)
    assert_optimal(result, RealBruteForce(line).shortest_cycle(n_workers))
