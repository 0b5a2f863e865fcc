"""The kernels: as `salbsd.operators` offers them, for one sequence and for a population, and without any wrapper."""

import numpy as np

from salbsd import operators
from salbsd._core import Kernels as CompiledKernels
from salbsd.kernels._packed import PackedLine

from . import Sized

N_ROWS = 50
BLOCK = 16  # the compiled kernels take rows that are padded to a multiple of this


def shuffled_rows(rng: np.random.Generator, n_tasks: int) -> np.ndarray:
    return rng.permuted(np.tile(np.arange(n_tasks), (N_ROWS, 1)), axis=1)


class _Calls(Sized):
    """The public calls, the checks of their arguments included. A subclass says what `shuffle` makes."""

    def setup(self, n_tasks: int) -> None:
        super().setup(n_tasks)
        self.rng = np.random.default_rng(0)
        self.shuffled = self.shuffle(n_tasks)
        self.parents = [operators.repair(self.line, self.shuffle(n_tasks)) for _ in range(3)]

    def shuffle(self, n_tasks: int) -> np.ndarray:
        raise NotImplementedError

    def time_repair(self, n_tasks: int) -> None:
        operators.repair(self.line, self.shuffled)

    def time_swap_mutation(self, n_tasks: int) -> None:
        operators.swap_mutation(*self.parents)

    def time_single_swap(self, n_tasks: int) -> None:
        operators.single_swap(*self.parents, 0)

    def time_crossover(self, n_tasks: int) -> None:
        operators.crossover(self.parents[0], self.parents[1], 0.5, self.rng)

    def time_evaluate(self, n_tasks: int) -> None:
        operators.evaluate(self.line, self.parents[0])

    def time_evaluate_with_smoothness(self, n_tasks: int) -> None:
        operators.evaluate(self.line, self.parents[0], return_smoothness=True)


class Kernels(_Calls):
    """One sequence a call."""

    def shuffle(self, n_tasks: int) -> np.ndarray:
        return self.rng.permutation(n_tasks)

    def time_decode(self, n_tasks: int) -> None:
        operators.decode(self.line, self.parents[0])


class Populations(_Calls):
    """Fifty sequences a call."""

    def shuffle(self, n_tasks: int) -> np.ndarray:
        return shuffled_rows(self.rng, n_tasks)


class BareKernels(Sized):
    """Fifty sequences in a compiled loop, with no check and no conversion. Those that work in place get a copy."""

    def setup(self, n_tasks: int) -> None:
        super().setup(n_tasks)
        rng = np.random.default_rng(0)

        def padded(rows: np.ndarray) -> np.ndarray:
            return np.pad(rows.astype(np.uint16), [(0, 0), (0, -n_tasks % BLOCK)])

        self.kernels = CompiledKernels(n_tasks)
        self.packed = PackedLine(self.line)
        self.shuffled = padded(shuffled_rows(rng, n_tasks))
        self.parents = [padded(operators.repair(self.line, shuffled_rows(rng, n_tasks))) for _ in range(3)]
        self.from_mutant = rng.integers(2**64, size=(N_ROWS, n_tasks // 64 + 1), dtype=np.uint64)
        self.n_stations = np.empty(N_ROWS, np.int64)

    def time_repair(self, n_tasks: int) -> None:
        self.kernels.repair_each(self.packed, self.shuffled.copy())

    def time_swap_mutation(self, n_tasks: int) -> None:
        self.kernels.mutate_each(self.parents[0].copy(), self.parents[1], self.parents[2])

    def time_crossover(self, n_tasks: int) -> None:
        self.kernels.cross_each(self.parents[0].copy(), self.parents[1], self.from_mutant)

    def time_decoder(self, n_tasks: int) -> None:
        self.kernels.count_each(self.packed, self.parents[0], self.n_stations)


class Type2Decoder(Sized):
    """The cuts with the shortest cycle time, on a line with a number of stations."""

    def setup(self, n_tasks: int) -> None:
        super().setup(n_tasks)
        self.line = self.line.with_goal(None, n_tasks // 5)
        self.sequence = operators.repair(self.line, range(n_tasks))
        self.population = operators.repair(self.line, shuffled_rows(np.random.default_rng(0), n_tasks))

    def time_decode(self, n_tasks: int) -> None:
        operators.decode(self.line, self.sequence)

    def time_evaluate_a_population(self, n_tasks: int) -> None:
        operators.evaluate(self.line, self.population)
