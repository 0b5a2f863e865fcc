"""The kernels as `salbsd.operators` offers them, the checks of their arguments included."""

import numpy as np

from salbsd import operators

from . import Sized


class Kernels(Sized):
    def setup(self, n_tasks: int) -> None:
        super().setup(n_tasks)
        self.rng = np.random.default_rng(0)
        self.shuffled = self.rng.permutation(n_tasks)
        self.parents = [operators.repair(self.line, self.rng.permutation(n_tasks)) for _ in range(3)]

    def time_repair(self, n_tasks: int) -> None:
        operators.repair(self.line, self.shuffled)

    def time_swap_mutation(self, n_tasks: int) -> None:
        operators.swap_mutation(*self.parents)

    def time_crossover(self, n_tasks: int) -> None:
        operators.crossover(self.parents[0], self.parents[1], 0.5, self.rng)

    def time_decode(self, n_tasks: int) -> None:
        operators.decode(self.line, self.parents[0])


class Type2Decoder(Sized):
    def setup(self, n_tasks: int) -> None:
        super().setup(n_tasks)
        self.line = self.line.with_goal(None, n_tasks // 5)
        self.sequence = operators.repair(self.line, range(n_tasks))

    def time_decode(self, n_tasks: int) -> None:
        operators.decode(self.line, self.sequence)
