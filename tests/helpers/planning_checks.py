"""Solving around pins, improving and mending on seeded small lines of every kind, against a brute force."""

import math
import random

from real_line_checks import RealBruteForce, real_line

import salbsd
from salbsd import Rebalancing


class PinnedCase:
    """Four tasks, scattered over up to three stations today. A pin may well stand where its task is not allowed."""

    def __init__(self, seed):
        rng = random.Random(f"pins {seed}")
        self.seed, self.line = seed, real_line(seed, n=4)
        self.brute = RealBruteForce(self.line)
        self.home = {task: rng.randrange(3) for task in range(4)}
        self.pinned = rng.sample(range(4), rng.choice([0, 1, 1, 2]))
        self.before = Rebalancing.check(self.line, self.home).before

    def valid_balances(self, n_places):
        """(the stations in use, the workers, the moves) of each balance that keeps the cycle time and the pins."""
        for used, moves in self.assignments(n_places):
            workers = sum(self.brute.workers(station, self.line.ticks.cycle_time) for station in used)
            if workers < math.inf:
                yield len(used), workers, moves

    def assignments(self, n_places):
        for length in range(1, n_places + 1):
            for balance in self.brute.balances(length):
                at = {task: k for k, legs in enumerate(balance) for leg in legs for task in leg}
                if all(at[task] == self.home[task] for task in self.pinned):
                    yield [legs for legs in balance if any(legs)], sum(at[task] != self.home[task] for task in at)

    def ask(self, function, **more):
        """The result, whose balance is judged afresh on the line as it was given."""
        result = function(self.line, today=self.home, time_limit=None, random_state=0, pinned=self.pinned, **more)
        if result.solution is not None:
            assert all(result.solution.station_of[task] == self.home[task] for task in self.pinned)
            assert "n_stations" in more or not result.solution.replace(instance=self.line).violations
        return result


def fewest_around_pins(seed):
    case = PinnedCase(seed)
    rivals = list(case.valid_balances(6))
    by_workers = case.line.max_parallel > 1
    least = min((workers if by_workers else stations for stations, workers, _ in rivals), default=None)
    improved, mended = case.ask(salbsd.improve), case.ask(salbsd.mend)
    results = [improved, case.ask(salbsd.solve)] if case.pinned else [improved]
    if least is None:
        assert {each.status for each in (*results, mended)} == {"infeasible"}
        return
    assert {(each.status, each.value) for each in results} == {("optimal", least)}

    assert (mended.status, improved.moves_bound) == ("optimal", len(improved.moves))
    for result in (improved, mended):
        found = result.solution
        as_small = [
            moves
            for stations, workers, moves in case.valid_balances(len(found.stations))
            if stations <= found.n_stations and workers <= found.n_workers
        ]
        assert len(result.moves) == min(as_small)


def shortest_around_pins(seed):
    case = PinnedCase(seed)
    most = 2 if case.line.sides else 1
    needs = [
        max(case.brute.need(*station, most) for station in used) for used, _ in case.assignments(5) if len(used) <= 2
    ]
    least = min(needs, default=math.inf)
    results = [case.ask(salbsd.improve, n_stations=2)]
    if case.pinned:
        results.append(case.ask(salbsd.solve, n_stations=2))
    for result in results:
        if least == math.inf:
            assert result.status == "infeasible"
        else:
            assert result.status == "optimal" and result.solution.n_stations <= 2
            assert math.isclose(result.value, least / case.line.ticks.scale / case.line.max_parallel)
