"""The simulation and the order of the models, beside exact values, SimPy and CP-SAT.

    python benchmarks/output.py speed      20 stations, beside the same line in SimPy
    python benchmarks/output.py order      300 pieces of 10 models on 30 stations, beside CP-SAT

Both need the bench extra. All lines are invented.
"""

import argparse
import random
import time
from collections import Counter

import salbsd
from salbsd.output import sequence_models, simulate

CYCLE, WINDOW = 100, 120


def in_simpy(stations: list[list[tuple[float, float]]], n_pieces: int) -> float:
    """Return the mean time between pieces of a line with one buffer place between stations."""
    import simpy

    environment, draw = simpy.Environment(), random.Random(0).gammavariate
    buffers = [simpy.Store(environment, 1) for _ in stations[1:]]
    done = environment.event()

    def station(place: int):
        made = 0
        while True:
            if place > 0:
                yield buffers[place - 1].get()
            yield environment.timeout(sum(draw(mean**2 / var, var / mean) for mean, var in stations[place]))
            made += 1
            if place < len(buffers):
                yield buffers[place].put(None)
            elif made == n_pieces:
                done.succeed()

    for place in range(len(stations)):
        environment.process(station(place))
    environment.run(done)
    return environment.now / n_pieces


def speed() -> None:
    for n_tasks in 1, 5:
        rng = random.Random(n_tasks)
        means = [[round(rng.uniform(50, 60) / n_tasks, 1) for _ in range(n_tasks)] for _ in range(20)]
        stations = [[(mean, round((0.25 * mean) ** 2, 2)) for mean in own] for own in means]
        times, variances = zip(*(task for own in stations for task in own), strict=True)
        line = salbsd.Instance(times, [], variances=variances)
        balance = salbsd.Solution(line, [range(k * n_tasks, (k + 1) * n_tasks) for k in range(20)])
        ours, theirs = [], []
        for _ in range(3):
            started = time.process_time()
            run = simulate(balance, 500_000, 1, 0)
            ours.append((time.process_time() - started) / 500_000)
            started = time.process_time()
            pace = in_simpy(stations, 10_000)
            theirs.append((time.process_time() - started) / 10_000)
        print(
            f"{n_tasks} tasks a station: {1 / min(ours):,.0f} pieces a second, SimPy {1 / min(theirs):,.0f}, "
            f"{min(theirs) / min(ours):.0f} times; paces {run.cycle_time:.2f} and {pace:.2f}"
        )


def in_cp_sat(loads: dict[str, list[int]], demand: Counter[str], seconds: float) -> float | None:
    """Return the least overload that CP-SAT finds with one thread, on the usual model with a start for each piece."""
    from ortools.sat.python import cp_model

    model, places = cp_model.CpModel(), range(demand.total())
    chosen = {(place, name): model.new_bool_var("") for place in places for name in loads}
    for place in places:
        model.add_exactly_one(chosen[place, name] for name in loads)
    for name in loads:
        model.add(sum(chosen[place, name] for place in places) == demand[name])
    undone = []
    for station in zip(*loads.values(), strict=True):
        late = 0
        for place in places:
            undone.append(model.new_int_var(0, max(station), ""))
            end = late + sum(load * chosen[place, name] for name, load in zip(loads, station, strict=True)) - undone[-1]
            late = model.new_int_var(0, WINDOW - CYCLE, "")
            model.add(late >= end - CYCLE)
    model.minimize(sum(undone))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    return solver.objective_value if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None


def order(seconds: float, peer_seconds: float) -> None:
    for seed in range(3):
        rng = random.Random(seed)
        loads = {f"M{model}": [rng.randint(70, 122) for _ in range(30)] for model in range(10)}
        demand = Counter(rng.choices(list(loads), [rng.randint(1, 6) for _ in loads], k=300))
        line = salbsd.Instance(loads | {"Unbuilt": [1] * 30}, [], CYCLE, mix=dict.fromkeys(loads, 0) | {"Unbuilt": 1})
        found = sequence_models(salbsd.Solution(line, [[k] for k in range(30)]), demand, WINDOW / CYCLE, seconds)
        peer = in_cp_sat(loads, demand, peer_seconds) if peer_seconds else None
        print(f"seed {seed}: {found.overload} (bound {found.lower_bound}, even {found.even_overload}), CP-SAT {peer}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["speed", "order"])
    parser.add_argument("--time", type=float, default=3, help="seconds for each order")
    parser.add_argument("--peer-time", type=float, default=30, help="seconds for CP-SAT, or 0")
    arguments = parser.parse_args()
    if arguments.what == "speed":
        speed()
    else:
        order(arguments.time, arguments.peer_time)
