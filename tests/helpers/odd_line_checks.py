"""Small lines of every kind with odd numbers, asked every kind of question, against the brute force."""

import math
import random
from fractions import Fraction
from itertools import product

from real_line_checks import RealBruteForce, assert_optimal, real_line

import salbsd


def odd_line(seed, n=4):
    """Times that are fractions, huge, mostly 0 or all 0; odd mixes and peaks; and up to 12 parallel workers."""
    rng, line = random.Random(f"odd {seed}"), real_line(seed, n).with_goal(None, None)
    factor, kept = rng.choice([1, 1, 0.1, 1 / 3, 1 / 7, 10**9]), rng.choice([1, 1, 1, 0.5, 0])
    rows = [[time * factor * (rng.random() < kept) for time in row] for row in line.ticks.model_times.tolist()]
    changes = {"task_times": dict(zip(line.models, rows, strict=True)) if line.models else rows[0]}
    if line.has_setups:
        changes |= {name: getattr(line, name) * factor for name in ("forward_setups", "backward_setups")}
    if line.models:
        demands = [rng.choice([1, 7]), *rng.choices([0, 1, 0.5, 13], k=len(rows) - 1)]
        changes |= {"mix": dict(zip(line.models, demands, strict=True)), "peak": rng.choice([None, 1, 1.1, 4 / 3, 3])}
    if line.max_parallel > 1:
        changes["max_parallel"] = rng.choice([2, 5, 7] if factor > 1 else [2, 5, 12])
    line = line.replace(**changes)
    least = math.ceil(line.min_cycle_time / factor)
    return line.with_goal((least + rng.choice([0.5, 1, rng.randint(1, 24) / line.max_parallel])) * factor, None)


def _staffed(brute, n_stations, n_workers):
    """The cycle time in ticks of each balance within the limits, with each way to share its workers out."""
    line = brute.line
    most = min(2 if line.sides else line.max_parallel, n_workers)
    for balance in (each for count in range(1, n_stations + 1) for each in brute.balances(count)):
        for crews in product(range(1, most + 1), repeat=len(balance)):
            if sum(crews) <= n_workers:
                yield max(
                    brute.need(*station, crew) if line.sides else brute.need(*station, 1) / Fraction(crew)
                    for station, crew in zip(balance, crews, strict=True)
                )


def both_limits(seed, time_limit=None):
    """The shortest cycle time for so many stations and workers, and whether it and a shorter one have a balance."""
    rng, line = random.Random(seed), odd_line(seed)
    limits = {"n_stations": rng.randint(1, 3), "n_workers": rng.randint(1, 4 + 2 * (line.max_parallel > 1))}
    ticks = min(_staffed(RealBruteForce(line), *limits.values()), default=math.inf)
    best = None if ticks == math.inf else line.ticks.to_time(ticks)
    assert_optimal(salbsd.solve(line, time_limit, random_state=seed, **limits), best)
    for factor in (0.999, 1.001) if best else ():
        cycle = float(f"{best * factor:.5g}")
        found = salbsd.solve(line, time_limit, random_state=seed, cycle_time=cycle, **limits)
        assert found.solution is not None if factor > 1 else found.status == "infeasible", (found, best)


def fewest_and_bound(seed, time_limit=None):
    line = odd_line(seed)
    usages = RealBruteForce(line).usages(line.n_tasks + bool(line.allowed_stations))
    result = salbsd.solve(line, time_limit, random_state=seed)
    if not usages and result.solution is not None and result.solution.n_stations > line.n_tasks + 1:
        return  # too long for the brute force
    assert_optimal(result, min(usages.values() if line.max_parallel > 1 else usages, default=None))
    assert not usages or salbsd.lower_bound(line, time_limit) == min(usages)
