"""The decoder for lines that are not plain, and the thesis' algorithms on them and from a warm start."""

import numpy as np

import salbsd
from salbsd import operators
from salbsd.datasets import make_line

N_TASKS = 100
FIXED_WORK = {"max_iter": 5, "n_init": 1, "early_stop": False, "random_state": 0}
KINDS = ("u", "u without setups", "two-sided", "parallel", "models", "tools")


def line_of(kind: str) -> salbsd.Instance:
    """Make an invented line of one of the `KINDS`."""
    rng = np.random.default_rng(0)
    line = make_line(N_TASKS, setup_ratio=0 if kind == "u without setups" else 0.5, random_state=0)
    if kind == "two-sided":
        return line.replace(layout="two-sided", sides=rng.choice(list("LRE"), N_TASKS).tolist())
    if kind == "parallel":
        return line.replace(max_parallel=3)
    if kind == "models":
        times = {model: np.where(rng.random(N_TASKS) < 0.8, line.task_times, 0) for model in "ABC"}
        return line.replace(task_times=times)
    if kind == "tools":
        return line.replace(tools=rng.integers(1, 5, N_TASKS).tolist(), max_tools=3)
    return line.replace(layout="u")


class OtherLines:
    """Each kind of line, for a cycle time and for a number of workers."""

    params = (KINDS, ("cycle time", "workers"))
    param_names = ("kind", "given")

    def setup(self, kind: str, given: str) -> None:
        self.line = line_of(kind)
        if given == "workers":
            self.line = self.line.with_goal(None, None, N_TASKS // 4)
        shuffled = np.random.default_rng(0).permuted(np.tile(np.arange(N_TASKS), (50, 1)), axis=1)
        self.population = operators.repair(self.line, shuffled)
        operators.evaluate(self.line, self.population[0])  # prepares the line

    def time_decode(self, kind: str, given: str) -> None:
        operators.decode(self.line, self.population[0])

    def time_evaluate_population(self, kind: str, given: str) -> None:
        operators.evaluate(self.line, self.population)

    def time_gdga(self, kind: str, given: str) -> None:
        salbsd.GDGA(**FIXED_WORK).fit(self.line)

    def time_hybrid_depso(self, kind: str, given: str) -> None:
        salbsd.HybridDEPSO(**FIXED_WORK).fit(self.line)


class WarmStart:
    """A fit that goes on from another's population, or from its balance."""

    def setup(self) -> None:
        self.line = make_line(N_TASKS, random_state=0)
        self.earlier = salbsd.HybridDEPSO(**FIXED_WORK).fit(self.line)

    def time_from_population(self) -> None:
        salbsd.HybridDEPSO(**FIXED_WORK).fit(self.line, initial_solution=self.earlier.population_)

    def time_from_balance(self) -> None:
        salbsd.HybridDEPSO(**FIXED_WORK).fit(self.line, initial_solution=self.earlier.solution_)
