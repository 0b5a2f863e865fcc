"""Straight lines with models, tools and parallel workers, and the fewest moves, modelled for CP-SAT on one thread.

A literal says that a task is in a station. Each task is offered only the stations that the work before and after it
leaves. The search starts from a known balance, and its clock once the model is built.
"""

from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

import salbsd
from salbsd import Instance, Solution


class Assignment:
    """The rules of a balance of at most `n_stations`. With setups, every model must have every task."""

    def __init__(self, line: Instance, n_stations: int) -> None:
        self.line, self.model, self.stations = line, cp_model.CpModel(), range(n_stations)
        ticks, model, most = line.ticks, self.model, line.max_parallel
        self.mean, self.cycle = np.array(line.shares) @ ticks.model_times, int(ticks.cycle_time or 0) * sum(line.shares)
        precedes = line.graph.precedes()
        heads, tails = (
            np.maximum(self.mean + self.mean @ m - 1, 0) // (self.cycle * most) for m in (precedes, precedes.T)
        )
        self.at = [
            {k: model.new_bool_var("") for k in range(head, n_stations - tail)}
            for head, tail in zip(heads.tolist(), tails.tolist(), strict=True)
        ]
        self.place = [model.new_int_var(0, n_stations - 1, "") for _ in self.at]
        self.workers = [model.new_int_var(0, most, "") for _ in self.stations]
        for literals, place in zip(self.at, self.place, strict=True):
            model.add_exactly_one(literals.values())
            model.add(place == sum(k * literal for k, literal in literals.items()))
        for before, after in line.precedences:
            model.add(self.place[before] <= self.place[after])
        self.rank, self.steps, self.returns = [], {}, {}
        setups = self._setups(precedes) if line.has_setups else [0] * n_stations
        for k in self.stations:
            self._limit(k, setups[k])

    def _limit(self, k: int, setups: Any) -> None:
        line, model, here = self.line, self.model, {i: at[k] for i, at in enumerate(self.at) if k in at}

        def total(times: Any) -> Any:
            return cp_model.LinearExpr.weighted_sum(list(here.values()), [int(times[i]) for i in here])

        model.add(total(self.mean) + sum(line.shares) * setups <= self.cycle * self.workers[k])
        peak = Fraction(line.peak_ratio or 0) * int(line.ticks.cycle_time or 0)
        for times in line.ticks.model_times if peak else ():
            model.add((total(times) + setups) * peak.denominator <= peak.numerator * self.workers[k])
        if line.max_tools:
            uses = {tool: model.new_bool_var("") for tool in set(line.tools) - {None}}
            for i, literal in here.items():
                if line.tools[i] is not None:
                    model.add_implication(literal, uses[line.tools[i]])
            model.add(sum(uses.values()) <= line.max_tools)

    def _setups(self, precedes: Any) -> list[Any]:
        """Each task has one next task in its station: by a forward setup, or back to the first by a backward one."""
        line, model, n, ticks = self.line, self.model, self.line.n_tasks, self.line.ticks
        assert ticks.model_times.all() and ticks.forward_setups is not None and ticks.backward_setups is not None
        between = (precedes * self.mean) @ precedes.astype(int)
        near = self.mean[:, None] + np.maximum(between, between.T) + self.mean <= self.cycle * line.max_parallel
        near |= np.eye(n, dtype=bool)
        self.rank = [model.new_int_var(0, n, "") for _ in range(n)]
        self.steps = {(i, j): model.new_bool_var("") for i, j in np.argwhere(near & line.graph.may_follow()).tolist()}
        self.returns = {(i, j): model.new_bool_var("") for i, j in np.argwhere(near & ~precedes).tolist()}
        leaving: list[list[Any]] = [[] for _ in range(n)]
        entering: list[list[Any]] = [[] for _ in range(n)]
        for arcs, matrix in ((self.steps, ticks.forward_setups), (self.returns, ticks.backward_setups)):
            for (i, j), literal in arcs.items():
                leaving[i].append((literal, int(matrix[i, j])))
                entering[j].append(literal)
                model.add(self.place[i] == self.place[j]).only_enforce_if(literal)
        for (i, j), literal in self.steps.items():
            model.add(self.rank[i] < self.rank[j]).only_enforce_if(literal)
        for i, j in line.precedences:
            model.add(self.rank[i] < self.rank[j])
        paid: list[list[Any]] = [[] for _ in self.stations]
        lasts, longest = [], int(max(ticks.forward_setups.max(), ticks.backward_setups.max()))
        for i in range(n):
            model.add_exactly_one(literal for literal, _ in leaving[i])
            model.add_exactly_one(entering[i])
            setup, is_last = model.new_int_var(0, longest, ""), model.new_bool_var("")
            model.add(setup == sum(literal * time for literal, time in leaving[i]))
            model.add(is_last == sum(self.returns[i, j] for j in range(n) if (i, j) in self.returns))
            lasts.append(model.new_optional_fixed_size_interval_var(self.place[i], 1, is_last, ""))
            for k, literal in self.at[i].items():
                paid[k].append(model.new_int_var(0, longest, ""))
                model.add(paid[k][-1] == setup).only_enforce_if(literal)
                model.add(paid[k][-1] == 0).only_enforce_if(~literal)
        model.add_no_overlap(lasts)
        return [sum(parts) for parts in paid]

    def _complete_hint(self) -> None:
        """CP-SAT takes a hint as its first solution only if every variable has a value."""
        solver, model = cp_model.CpSolver(), self.model
        solver.parameters.fix_variables_to_their_hinted_value, solver.parameters.num_workers = True, 1
        solver.parameters.stop_after_first_solution = True
        if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            model.clear_hints()
            for index, value in enumerate(solver.response_proto.solution):
                model.add_hint(model.get_int_var_from_proto_index(index), value)

    def solve(self, start: Solution, seconds: float) -> tuple[Solution | None, int]:
        """The best balance, and the bound on the objective."""
        hints = [(literal, start.station_of[i] == k) for i, at in enumerate(self.at) for k, literal in at.items()]
        hints += zip(self.workers, start.workers, strict=False)
        steps = {step for tasks in start.stations for step in pairwise(tasks)}
        returns = {(tasks[-1], tasks[0]) for tasks in start.stations if tasks}
        hints += [
            (literal, arc in own)
            for arcs, own in ((self.steps, steps), (self.returns, returns))
            for arc, literal in arcs.items()
        ]
        for variable, value in hints:
            self.model.add_hint(variable, int(value))
        self._complete_hint()
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
        solver.parameters.linearization_level = 2
        if solver.solve(self.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None, 0
        order = sorted(self.line.graph.order, key=lambda i: solver.value(self.rank[i]) if self.rank else 0)
        stations = [[i for i in order if solver.value(self.place[i]) == k] for k in self.stations]
        workers = [solver.value(count) if tasks else 0 for count, tasks in zip(self.workers, stations, strict=True)]
        return Solution(self.line, stations, workers), round(solver.best_objective_bound)


def fewest_workers(line: Instance, seconds: float) -> tuple[Solution, int]:
    """It starts from the balance of salbsd's narrowest beam, which is a greedy rule."""
    start = salbsd.BeamSearch(None, max_width=1, random_state=0, smooth=False).fit(line).solution_
    rules = Assignment(line, start.n_stations if line.max_parallel == 1 else start.n_workers)
    for count, later in pairwise(rules.workers):
        rules.model.add(later <= line.max_parallel * count)
    rules.model.minimize(sum(rules.workers))
    found, bound = rules.solve(start, seconds)
    return start if found is None or found.n_workers > start.n_workers else found, bound


def fewest_moves(line: Instance, today: Solution, seconds: float) -> tuple[Solution | None, int]:
    rules = Assignment(line, len(today.stations))
    rules.model.minimize(sum(1 - at.get(today.station_of[i], 0) for i, at in enumerate(rules.at)))
    return rules.solve(today, seconds)
