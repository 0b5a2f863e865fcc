"""The thesis' four kernels, compiled, for building your own algorithms.

A sequence is a permutation of the tasks 0 to n - 1, as a list or an array. Each function but `decode` also takes a 2-D
array with a sequence in each row, and works through the rows without the GIL. A row's result is what the call for that
row alone gives. Beside 2-D arguments, a single sequence stands for every row.

No function changes its arguments. One that is wrong raises an `InputError`, which names the row.
"""

from itertools import pairwise
from typing import Any, Literal, overload
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from salbsd._rows import checked, cross_rows, cut_sequence, evaluate_rows, mutate_rows, repair_rows, swap_once_in_rows
from salbsd.estimator import pose
from salbsd.kernels._packed import PackedLine
from salbsd.model import InputError, Instance, Solution
from salbsd.model.features import DECODED, Support
from salbsd.model.instance import check_instance
from salbsd.model.parameters import RandomState, check_flag
from salbsd.model.times import Ticks
from salbsd.problem.decoding import DecodedLine
from salbsd.problem.general import GeneralProblem

__all__ = ["crossover", "decode", "evaluate", "repair", "single_swap", "swap_mutation"]

DECODER = Support("the decoder", DECODED)

# Packing a line takes far longer than a kernel does, so it is kept for as long as the line lives.
_PACKED: WeakKeyDictionary[Ticks, PackedLine] = WeakKeyDictionary()
_DECODED: WeakKeyDictionary[Ticks, DecodedLine] = WeakKeyDictionary()


def repair(instance: Instance, sequence: ArrayLike) -> NDArray[np.intp]:
    """Make a sequence respect the precedences: swap each position with the first from there on whose task is ready.

    Parameters
    ----------
    instance
        The line, of which only the precedences count.
    sequence
        A permutation of its tasks, or a 2-D array of them.

    Returns
    -------
    ndarray
        The repaired sequence, or a row for each. One that respects the precedences comes back unchanged.
    """
    return repair_rows(_packed(check_instance(instance)), sequence)


def swap_mutation(base: ArrayLike, second: ArrayLike, third: ArrayLike) -> NDArray[np.intp]:
    """Swap the tasks of one sequence, in pairs, at the positions where two others differ.

    Parameters
    ----------
    base
        The sequence whose tasks are swapped, or a 2-D array of them.
    second, third
        Sequences, or 2-D arrays of them. The positions at which they differ are the *marks*.

    Returns
    -------
    ndarray
        `base` with the 1st mark swapped with the 2nd, the 3rd with the 4th, and so on. An odd last mark stays.
    """
    return mutate_rows(base, second, third)


def single_swap(base: ArrayLike, second: ArrayLike, third: ArrayLike, mark: ArrayLike) -> NDArray[np.intp]:
    """Swap two tasks of one sequence, at neighbouring ones of the positions where two others differ.

    Parameters
    ----------
    base
        The sequence whose tasks are swapped, or a 2-D array of them.
    second, third
        Sequences, or 2-D arrays of them. The positions at which they differ are the *marks*.
    mark
        The number of the mark, from 0, that is swapped with the next one. For 2-D arrays, it may be a list with such a
        number for each row.

    Returns
    -------
    ndarray
        `base` with that swap. Where `second` and `third` are equal, nothing is swapped.
    """
    return swap_once_in_rows(base, second, third, mark)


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
        The sequences, or 2-D arrays of them.
    crossover_rate
        A position comes from the mutant if its draw is at most this.
    random_state
        The source of the draws: a seed, a numpy generator or None. A generator gives its `random(shape)`.
    draws
        A number from 0 to 1 for each position of each row, in place of random ones.

    Returns
    -------
    ndarray
        The trial, or a row for each. It is a permutation, but may break the precedences.
    """
    return cross_rows(mutant, target, crossover_rate, random_state, draws)


@overload
def evaluate(instance: Instance, sequence: ArrayLike, *, return_smoothness: Literal[False] = False) -> Any: ...
@overload
def evaluate(instance: Instance, sequence: ArrayLike, *, return_smoothness: Literal[True]) -> tuple[Any, Any]: ...
def evaluate(instance: Instance, sequence: ArrayLike, *, return_smoothness: bool = False) -> Any:
    """Give what the estimators minimise for the balance that `decode` makes, without building that balance.

    Like `decode`, it does not look at the precedences: `repair` a sequence first.

    Parameters
    ----------
    instance
        A line that `decode` takes.
    sequence
        A permutation of its tasks, or a 2-D array of them.
    return_smoothness
        Also give the balance's smoothness index, to break ties between sequences of one value.

    Returns
    -------
    value : number or ndarray
        The stations; the workers where they are the objective; or the cycle time on a line that has none. It is a
        number for one sequence, and an array for a 2-D array. The cycle time is infinite if the sequence's tools or
        sides take more stations or workers than the line has, however long the cycle.
    smoothness : float or ndarray
        The balance's `smoothness_index`, if `return_smoothness` is true.
    """
    line = check_instance(instance)
    with_smoothness = check_flag("return_smoothness", return_smoothness)
    if line.features:
        DECODER.check(line.features)
        values, smoothness = _evaluate_on_other_line(line, sequence, with_smoothness)
    else:
        values, smoothness = _evaluate_on_plain_line(line, sequence, with_smoothness)
    return (values, smoothness) if with_smoothness else values


def _evaluate_on_plain_line(line: Instance, sequence: ArrayLike, with_smoothness: bool) -> tuple[Any, Any]:
    """The values and, if they are wanted, the smoothness indices, in the user's unit."""
    ticks = line.ticks
    if ticks.cycle_time is None:
        line, _ = pose(line)
    values, smoothness = evaluate_rows(_packed(line), sequence, with_smoothness)
    if ticks.cycle_time is None and ticks.scale != 1:
        values = values / ticks.scale if isinstance(values, np.ndarray) else ticks.to_time(values)
    if with_smoothness:
        smoothness /= ticks.scale
    return values, smoothness


def _evaluate_on_other_line(instance: Instance, sequence: ArrayLike, with_smoothness: bool) -> tuple[Any, Any]:
    """The same for a line with features."""
    line, _ = pose(instance)
    sequences = checked("sequence", sequence, line.n_tasks)
    values, smoothness = _decoded(instance, line).evaluate(line, sequences.reshape(-1, line.n_tasks), with_smoothness)
    if sequences.ndim == 2:
        return values, smoothness
    return values.item(), None if smoothness is None else smoothness.item()


@DECODER
def decode(instance: Instance, sequence: ArrayLike) -> Solution:
    """Cut a sequence into stations.

    On a plain line with a cycle time, each task joins the open station if it fits, and else opens the next one. On
    other lines the cuts are those with the fewest stations, or with the fewest workers where a station may have
    several. A U's stations take tasks from both ends of the sequence, and on a two-sided line the sides are chosen
    too. With only a number of stations or workers (see `Instance.with_goal`), the cuts are those with the shortest
    cycle time.

    A sequence that breaks the precedences gives a solution with `violations`: `repair` it first. So does one that
    needs more stations or workers than the line has.

    Parameters
    ----------
    instance
        A line of any layout, perhaps with models, parallel workers or a limit on tools, but without restrictions.
    sequence
        A permutation of its tasks, in the order in which the workpiece meets them.

    Returns
    -------
    Solution
        The balance, whose `path` is this sequence.
    """
    line, _ = pose(instance)
    if not line.features:
        return decode_packed(line, _packed(line), sequence)
    tasks = checked("sequence", sequence, line.n_tasks)
    if tasks.ndim != 1:
        raise InputError("sequence must be a single list of task numbers; evaluate takes a 2-D array")
    return _decoded(instance, line).balance(line, tasks)


def decode_packed(instance: Instance, packed: PackedLine, sequence: ArrayLike) -> Solution:
    """Cut a sequence into stations of a plain line as `decode` does, for a caller that has the packed line."""
    order, cuts = cut_sequence(packed, sequence)
    return Solution(instance, [order[start:stop] for start, stop in pairwise(cuts)])


def _decoded(instance: Instance, posed: Instance) -> DecodedLine:
    """A line with features as its decoder reads it, made from the `posed` line the first time that it is needed."""
    decoded = _DECODED.get(instance.ticks)
    if decoded is None:
        decoded = DecodedLine(GeneralProblem(posed))
        _DECODED[instance.ticks] = decoded
    return decoded


def _packed(instance: Instance) -> PackedLine:
    """The line as the kernels read it, made the first time that it is needed."""
    packed = _PACKED.get(instance.ticks)
    if packed is None:
        packed = PackedLine(instance)
        _PACKED[instance.ticks] = packed
    return packed
