"""The fewest stations, modelled for two general solvers: didppy (CABS) and OR-Tools CP-SAT, on one thread each.

Both take a line with whole-number times. Their clocks start once the model is built, which is in their favour.
"""

import time
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from salbsd import Instance


class Answer(NamedTuple):
    stations: list[list[int]] | None
    lower_bound: int
    history: list[tuple[float, int]]  # (seconds, stations) at each improvement


class Line:
    """What both models need, with the bounds that a careful modeller would add."""

    def __init__(self, instance: Instance) -> None:
        ticks, n = instance.ticks, instance.n_tasks
        self.n, self.graph, self.times, self.cycle = n, instance.graph, ticks.task_times, int(ticks.cycle_time or 0)
        self.forward, self.backward = (
            np.zeros((n, n), int) if matrix is None else matrix
            for matrix in (ticks.forward_setups, ticks.backward_setups)
        )
        self.precedes, self.may_follow = self.graph.precedes(), self.graph.may_follow()
        cheapest_forward = np.where(self.may_follow, self.forward, self.cycle).min(axis=0)
        cheapest_backward = np.where(self.precedes, self.cycle, self.backward).min(axis=0)
        self.first_setup = cheapest_backward  # the least that a station pays to return to this first task
        self.sizes = self.times + np.minimum(cheapest_forward, cheapest_backward)

    def removing_never_lengthens(self) -> bool:
        """Whether a load gets no longer when a task is taken out: the triangle inequality, in its three forms."""
        forward, backward, follows, free = self.forward, self.backward, self.may_follow, ~self.precedes
        for j, duration in enumerate(self.times):
            other = np.arange(self.n) != j
            inside = np.outer(follows[:, j], follows[j]) & free.T & ~np.eye(self.n, dtype=bool)
            last = np.outer(follows[:, j], free[j] & other) & free
            first = np.outer(free[:, j] & other, follows[j]) & free
            if (
                (inside & (forward > forward[:, [j]] + duration + forward[j])).any()
                or (last & (backward > forward[:, [j]] + duration + backward[j])).any()
                or (first & (backward > backward[:, [j]] + duration + forward[j])).any()
            ):
                return False
        return True

    def greedy(self) -> list[list[int]]:
        """A balance by ranked positional weight."""
        rank = self.times + self.precedes @ self.times
        left, stations, used = sorted(range(self.n), key=lambda task: -rank[task]), [], 0
        while left:
            waiting = set(left)
            ready = [task for task in left if waiting.isdisjoint(self.graph.predecessors[task])]
            for task in ready if stations else ():
                finish = used + self.forward[stations[-1][-1], task] + self.times[task]
                if finish + self.backward[task, stations[-1][0]] <= self.cycle:
                    break
            else:
                task, finish = ready[0], self.times[ready[0]]
                stations.append([])
            stations[-1].append(task)
            left.remove(task)
            used = finish
        return stations


def solve_cabs(instance: Instance, seconds: float) -> Answer:
    """A dynamic programme over (tasks left, first task, last task, time left), with three bin-packing bounds."""
    import didppy as dp

    line, model = Line(instance), dp.Model()
    n, cycle, times = line.n, line.cycle, line.times.tolist()
    task = model.add_object_type(number=n + 1)  # n stands for "no station is open"
    left = model.add_set_var(task, target=list(range(n)))
    first, last = model.add_element_var(task, target=n), model.add_element_var(task, target=n)
    room = model.add_int_resource_var(target=0, less_is_better=False)
    forward, backward = (model.add_int_table(np.pad(m, (0, 1)).tolist()) for m in (line.forward, line.backward))
    model.add_base_case([left.is_empty(), first == n])

    # With the triangle inequality, only loads that can be closed at each step and cannot be extended are needed.
    regular, nothing_fits, cost = line.removing_never_lengthens(), [], dp.IntExpr.state_cost()
    for j in range(n):
        ready = left.contains(j) & left.isdisjoint(model.create_set_const(task, list(line.graph.predecessors[j])))
        done, need = [(left, left.remove(j)), (last, j)], forward[last, j] + times[j]
        fits = need + backward[j, first] <= room if regular else need <= room
        opening = [*done, (first, j), (room, cycle - times[j])]
        model.add_transition(dp.Transition(f"open {j}", cost + 1, [first == n, ready], opening))
        model.add_transition(dp.Transition(f"add {j}", cost, [first != n, ready, fits], [*done, (room, room - need)]))
        nothing_fits.append(~(ready & fits))
    closing = [first != n, backward[last, first] <= room, *(nothing_fits if regular else ())]
    model.add_transition(dp.Transition("close", cost, closing, [(first, n), (last, n), (room, 0)]))

    def total(values: np.ndarray) -> dp.IntExpr:
        return model.add_int_table([*values.tolist(), 0])[left]

    sizes, usable = line.sizes, room - model.add_int_table([*line.first_setup.tolist(), 0])[first]
    halves = 2 * (2 * sizes > cycle) + (2 * sizes == cycle)
    sixths = np.select(
        [3 * sizes > 2 * cycle, 3 * sizes == 2 * cycle, 3 * sizes > cycle, 3 * sizes == cycle], [6, 4, 3, 2]
    )
    model.add_dual_bound(dp.max(0, (total(sizes) - usable + cycle - 1) // cycle))
    model.add_dual_bound((total(halves) + 1) // 2 - (2 * room >= cycle).if_then_else(1, 0))
    model.add_dual_bound((total(sixths) + 5) // 6 - (3 * room >= cycle).if_then_else(1, 0))

    started, solver = time.perf_counter(), dp.CABS(model, time_limit=seconds, quiet=True)
    stations, history, finished = None, [], False
    while not finished:
        solution, finished = solver.search_next()
        if solution.cost is not None and (stations is None or solution.cost < len(stations)):
            history.append((time.perf_counter() - started, solution.cost))
            stations = []
            for kind, _, j in (transition.name.partition(" ") for transition in solution.transitions):
                if kind == "open":
                    stations.append([])
                if j:
                    stations[-1].append(int(j))
    return Answer(stations, solution.cost if solution.is_optimal else solution.best_bound or 0, history)


def solve_cp_sat(instance: Instance, seconds: float) -> Answer:
    """Stations as routes: a literal for each forward and each backward setup. It starts from a greedy balance."""
    from ortools.sat.python import cp_model

    line, model = Line(instance), cp_model.CpModel()
    tasks, started = range(line.n), time.perf_counter()
    greedy = line.greedy()
    history = [(time.perf_counter() - started, len(greedy))]
    # Start times must order the tasks strictly, so tasks of no time get a sliver that never adds up to a unit.
    scale, sliver = (1, 0) if line.times.all() else (line.n + 1, 1)
    times, cycle = (line.times * scale + sliver).tolist(), line.cycle * scale + sliver * line.n
    forward, backward = (line.forward * scale).tolist(), (line.backward * scale).tolist()
    heads, tails = (
        np.maximum(1, -(-(line.sizes + line.sizes @ m) // line.cycle)) for m in (line.precedes, line.precedes.T)
    )

    def variable(low: int, high: int, hint: int) -> cp_model.IntVar:
        made = model.new_int_var(int(low), int(high), "")
        model.add_hint(made, int(hint))
        return made

    place, offset = {i: k for k, load in enumerate(greedy) for i in load}, dict.fromkeys(tasks, 0)
    steps, returns = [step for load in greedy for step in pairwise(load)], {(load[-1], load[0]) for load in greedy}
    for i, j in steps:
        offset[j] = offset[i] + times[i] + forward[i][j]
    count = variable(max(1, -(-line.sizes.sum() // line.cycle)), len(greedy), len(greedy))
    station = [variable(heads[i] - 1, len(greedy) - tails[i], place[i]) for i in tasks]
    start = [variable(0, cycle - times[i], offset[i]) for i in tasks]
    is_first = [variable(0, 1, any(i == j for _, j in returns)) for i in tasks]
    is_last = [variable(0, 1, any(i == j for j, _ in returns)) for i in tasks]

    between = (line.precedes * line.times) @ line.precedes.astype(int)
    shortest = line.times[:, None] + np.maximum(between, between.T) + line.times
    may_meet = (shortest <= line.cycle) & (heads[:, None] + tails <= len(greedy) + 1)
    may_meet = (may_meet & may_meet.T) | np.eye(line.n, dtype=bool)
    step = {(i, j): variable(0, 1, (i, j) in steps) for i, j in np.argwhere(may_meet & line.may_follow).tolist()}
    back = {(i, j): variable(0, 1, (i, j) in returns) for i, j in np.argwhere(may_meet & ~line.precedes).tolist()}
    depot = [(line.n, i, is_first[i]) for i in tasks] + [(i, line.n, is_last[i]) for i in tasks]
    routes = depot + [(i, j, literal) for (i, j), literal in step.items()]
    model.add_multiple_circuit([((i + 1) % (line.n + 1), (j + 1) % (line.n + 1), literal) for i, j, literal in routes])
    for (i, j), literal in step.items():
        model.add(station[i] == station[j]).only_enforce_if(literal)
        model.add(start[j] == start[i] + times[i] + forward[i][j]).only_enforce_if(literal)
    for (i, j), literal in back.items():
        model.add(station[i] == station[j]).only_enforce_if(literal)
        model.add(start[i] + times[i] + backward[i][j] <= cycle).only_enforce_if(literal)
    for i in tasks:
        model.add(start[i] == 0).only_enforce_if(is_first[i])
        model.add(sum(back[i, j] for j in tasks if (i, j) in back) == is_last[i])
        model.add(sum(back[j, i] for j in tasks if (j, i) in back) == is_first[i])
        model.add(station[i] + int(tails[i]) <= count)
    model.add_no_overlap(model.new_optional_fixed_size_interval_var(station[i], 1, is_first[i], "") for i in tasks)
    for i, j in instance.precedences:
        model.add(station[i] <= station[j])
        model.add(station[i] * cycle + start[i] + times[i] <= station[j] * cycle + start[j])
    setups = [forward[i][j] * x for (i, j), x in step.items()] + [backward[i][j] * x for (i, j), x in back.items()]
    model.add(sum(times) + cp_model.LinearExpr.sum(setups) <= cycle * count)
    model.add(sum(is_first) == count)
    model.minimize(count)

    class Recorder(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            history.append((self.wall_time, self.value(count)))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    status = solver.solve(model, Recorder())
    if status == cp_model.UNKNOWN:
        return Answer(greedy, count.proto.domain[0], history)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT says {solver.status_name(status)} of a line that has a balance")
    order = sorted(tasks, key=lambda i: solver.value(start[i]))
    stations = [[i for i in order if solver.value(station[i]) == k] for k in range(solver.value(count))]
    return Answer(stations, round(solver.best_objective_bound), history)
