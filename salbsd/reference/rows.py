"""The kernels for one sequence or for a list of them, as `salbsd.operators` offers them.

A list of sequences gives a list of results, row by row. Beside such lists, a single sequence stands for every row.
"""

from typing import Any

from salbsd.model import Instance
from salbsd.reference import kernels

Rows = Any  # a sequence, or a list or a 2-D array of them


def repair(instance: Instance, sequence: Rows) -> Rows:
    """Swap each position with the first from there on whose task has all its predecessors placed."""
    if not _has_rows(sequence):
        return kernels.repair(instance, sequence)
    return [kernels.repair(instance, row) for row in sequence]


def swap_mutation(base: Rows, second: Rows, third: Rows) -> Rows:
    """In a copy of `base`, swap the 1st mark with the 2nd, the 3rd with the 4th, and so on. An odd last one stays."""
    if not _has_rows(base, second, third):
        return kernels.swap_mutation(base, second, third)
    return [kernels.swap_mutation(*parents) for parents in _side_by_side(base, second, third)]


def single_swap(base: Rows, second: Rows, third: Rows, mark: Any) -> Rows:
    """In a copy of `base`, swap one mark with the next. `mark` may be a list, with a number for each row."""
    if not _has_rows(base, second, third):
        return kernels.single_swap(base, second, third, mark)
    rows = _side_by_side(base, second, third)
    marks = mark if _is_list(mark) else [mark] * len(rows)
    return [
        kernels.single_swap(own_base, own_second, own_third, own_mark)
        for (own_base, own_second, own_third), own_mark in zip(rows, marks, strict=True)
    ]


def crossover(mutant: Rows, target: Rows, crossover_rate: float = 0.5, *, draws: Rows) -> Rows:
    """Mix two sequences, taking the mutant's task at each position whose draw is at most the rate."""
    if not _has_rows(mutant, target):
        return kernels.crossover(mutant, target, crossover_rate, draws=draws)
    rows = _side_by_side(mutant, target, draws)
    return [kernels.crossover(first, second, crossover_rate, draws=own_draws) for first, second, own_draws in rows]


def evaluate(instance: Instance, sequence: Rows, *, return_smoothness: bool = False) -> Any:
    """Give what the estimators minimise for `decode`'s balance, and with `return_smoothness` its smoothness index."""
    if not _has_rows(sequence):
        value, smoothness = kernels.evaluate(instance, sequence)
        return (value, smoothness) if return_smoothness else value
    pairs = [kernels.evaluate(instance, row) for row in sequence]
    values = [value for value, _ in pairs]
    indices = [smoothness for _, smoothness in pairs]
    return (values, indices) if return_smoothness else values


def _is_list(value: Any) -> bool:
    return hasattr(value, "__len__")


def _has_rows(*arguments: Rows) -> bool:
    """Whether any argument is a list of sequences. An empty list is one, since a sequence has at least one task."""
    return any(len(argument) == 0 or _is_list(argument[0]) for argument in arguments)


def _side_by_side(*arguments: Rows) -> list[tuple[Any, ...]]:
    """For each row, that row of each argument."""
    n_rows = next(len(argument) for argument in arguments if _has_rows(argument))
    stacks = [argument if _has_rows(argument) else [argument] * n_rows for argument in arguments]
    return list(zip(*stacks, strict=True))
