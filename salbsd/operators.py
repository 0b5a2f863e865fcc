"""The thesis' four kernels, compiled, for building your own algorithms.

A sequence is a permutation of the tasks 0 to n - 1, as a list or an array. No function changes its arguments.
"""

from contextlib import suppress
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from salbsd._core import Kernels, station_starts
from salbsd.estimator import pose
from salbsd.kernels._cuts import Cutter
from salbsd.kernels._packed import PackedLine
from salbsd.model import MAX_TASKS, InputError, Instance, Solution
from salbsd.model.features import Support
from salbsd.model.instance import check_instance
from salbsd.model.parameters import RandomState, check_integer, check_probability, check_seed
from salbsd.model.times import Ticks

__all__ = ["crossover", "decode", "repair", "single_swap", "swap_mutation"]

ALL_MARKS = -1  # in place of the one mark to swap

# Packing a line takes far longer than a kernel does, so it is kept for as long as the line lives.
_PACKED: WeakKeyDictionary[Ticks, PackedLine] = WeakKeyDictionary()


def repair(instance: Instance, sequence: ArrayLike) -> NDArray[np.intp]:
    """Make a sequence respect the precedences: swap each position with the first from there on whose task is ready.

    Parameters
    ----------
    instance
        The line, of which only the precedences count.
    sequence
        A permutation of its tasks.

    Returns
    -------
    ndarray
        The repaired sequence. One that respects the precedences comes back unchanged.
    """
    tasks = _check_sequence("sequence", sequence, check_instance(instance).n_tasks)
    Kernels(len(tasks)).repair(_packed(instance), tasks)
    return tasks.astype(np.intp)


def swap_mutation(base: ArrayLike, second: ArrayLike, third: ArrayLike) -> NDArray[np.intp]:
    """Swap the tasks of one sequence, in pairs, at the positions where two others differ.

    Parameters
    ----------
    base
        The sequence whose tasks are swapped.
    second, third
        The positions at which these differ are the *marks*.

    Returns
    -------
    ndarray
        `base` with the 1st mark swapped with the 2nd, the 3rd with the 4th, and so on. An odd last mark stays.
    """
    mutant, _ = _mutate(base, second, third, ALL_MARKS)
    return mutant


def single_swap(base: ArrayLike, second: ArrayLike, third: ArrayLike, mark: int) -> NDArray[np.intp]:
    """Swap two tasks of one sequence, at neighbouring ones of the positions where two others differ.

    Parameters
    ----------
    base
        The sequence whose tasks are swapped.
    second, third
        The positions at which these differ are the *marks*.
    mark
        The number of the mark, from 0, that is swapped with the next one.

    Returns
    -------
    ndarray
        `base` with that swap. If `second` and `third` are equal, nothing is swapped.
    """
    mark = check_integer("mark", mark, 0)
    mutant, n_marks = _mutate(base, second, third, mark)
    if n_marks:
        check_integer("mark", mark, 0, n_marks - 2)
    return mutant


def crossover(
    mutant: ArrayLike,
    target: ArrayLike,
    crossover_rate: float = 0.5,
    random_state: RandomState = None,
    *,
    draws: ArrayLike | None = None,
) -> NDArray[np.intp]:
    """Take each position from one of two sequences, and put the missing tasks, ascending, in place of repeated ones.

    Parameters
    ----------
    mutant, target
        The sequences.
    crossover_rate
        A position comes from the mutant if its draw is at most this.
    random_state
        The source of the draws: a seed, a numpy generator or None.
    draws
        A number from 0 to 1 for each position, in place of random ones.

    Returns
    -------
    ndarray
        The trial. It is a permutation, but may break the precedences.
    """
    trial = _check_sequence("mutant", mutant)
    other = _check_sequence("target", target, len(trial))
    rate = check_probability("crossover_rate", crossover_rate)
    if draws is None:
        is_generator = isinstance(random_state, np.random.Generator)
        draws = np.random.default_rng(random_state if is_generator else check_seed(random_state)).random(len(trial))
    from_mutant = _check_draws(draws, len(trial)) <= rate
    Kernels(len(trial)).crossover(trial, other, _as_words(from_mutant))
    return trial.astype(np.intp)


@Support("the decoder")
def decode(instance: Instance, sequence: ArrayLike) -> Solution:
    """Cut a sequence into stations.

    With a cycle time, each task joins the open station if it fits, and else opens the next one. With only a number of
    stations (see `Instance.with_goal`), the cuts are those with the shortest cycle time.

    A sequence that breaks the precedences gives a solution with `violations`: `repair` it first.

    Parameters
    ----------
    instance
        A straight line of one model, without restrictions.
    sequence
        A permutation of its tasks.

    Returns
    -------
    Solution
        The balance, whose stations have the tasks in this order.
    """
    line, _ = pose(instance)
    return decode_packed(line, _packed(line), sequence)


def decode_packed(instance: Instance, packed: PackedLine, sequence: ArrayLike) -> Solution:
    """Cut a sequence into stations as `decode` does, for a caller that has the packed line at hand."""
    tasks = _check_sequence("sequence", sequence, instance.n_tasks)
    starts = Cutter(packed).station_starts(tasks) if instance.cycle_time is None else station_starts(packed, tasks)
    order = tasks.tolist()
    return Solution(instance, [order[start:stop] for start, stop in pairwise([*starts, len(order)])])


def _packed(instance: Instance) -> PackedLine:
    """The line as the kernels read it, made the first time that it is needed."""
    packed = _PACKED.get(instance.ticks)
    if packed is None:
        packed = PackedLine(instance)
        _PACKED[instance.ticks] = packed
    return packed


def _mutate(base: ArrayLike, second: ArrayLike, third: ArrayLike, only: int) -> tuple[NDArray[np.intp], int]:
    """The mutant and the number of marks. `only` is the mark to swap with the next, or ALL_MARKS."""
    mutant = _check_sequence("base", base)
    second_tasks = _check_sequence("second", second, len(mutant))
    third_tasks = _check_sequence("third", third, len(mutant))
    n_marks = Kernels(len(mutant)).mutate(mutant, second_tasks, third_tasks, only)
    return mutant.astype(np.intp), n_marks


def _check_draws(draws: ArrayLike, n_tasks: int) -> NDArray[np.number]:
    numbers = _as_array(draws)
    has_form = numbers.shape == (n_tasks,) and numbers.dtype.kind in "iuf"
    if not has_form or not ((numbers >= 0) & (numbers <= 1)).all():
        raise InputError(f"draws must be {n_tasks} numbers from 0 to 1, one for each position")
    return numbers


def _as_words(flags: NDArray[np.bool_]) -> list[int]:
    """Flags as the bits of 64-bit words, lowest bit first."""
    packed = np.packbits(flags, bitorder="little").tobytes()
    return [int.from_bytes(packed[at : at + 8], "little") for at in range(0, len(packed), 8)]


def _as_array(values: ArrayLike) -> NDArray[np.number]:
    """A copy that no other thread can change once it is checked. What is no array comes back without a dimension."""
    with suppress(ValueError, TypeError, OverflowError, MemoryError):
        if len(values) <= MAX_TASKS:  # type: ignore[arg-type]
            array = np.asarray(values)
            if array.ndim == 1:
                return array.copy()
    return np.array(0)


def _check_sequence(name: str, sequence: ArrayLike, n_tasks: int | None = None) -> NDArray[np.uint16]:
    """Check that a sequence is a permutation, and return it as a new array of the kernels' type."""
    tasks = _as_array(sequence)
    if tasks.ndim != 1 or not len(tasks) or tasks.dtype.kind not in "iu":
        raise InputError(f"{name} must be a list of 1 to {MAX_TASKS:,} task numbers")
    if n_tasks is not None and len(tasks) != n_tasks:
        raise InputError(f"{name} must have {n_tasks} tasks, not {len(tasks)}")
    expected = np.arange(len(tasks))
    if (np.sort(tasks) != expected).any():
        missing = np.setdiff1d(expected, tasks)[0]
        raise InputError(f"{name} must have each number from 0 to {len(tasks) - 1} once, but it lacks {missing}")
    return tasks.astype(np.uint16)
