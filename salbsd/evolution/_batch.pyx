"""Which lines suit the batches of `_batch.h`, and the tables that a batch needs."""

cimport cython
from libc.stdint cimport UINT8_MAX, UINT16_MAX

from salbsd.kernels._packed cimport LineView, PackedLine

from graphlib import TopologicalSorter

import numpy as np

MOST_TASKS = 2000  # each run has a table of 4 n^2 bytes
# Where lanes of two bytes were measured to stop paying: as a number of tasks, and as a share of the line.
MOST_UNORDERED = 150
MOST_UNORDERED_SHARE = 1 / 8


def suits_batches(PackedLine packed not None):
    """Whether a batch can hold the line, and is likely to be quicker than one sequence at a time.

    A batch visits each task that may be ready at each position. So its cost grows with the tasks that are *unordered*
    with a task: those that may come either before or after it.
    """
    cdef LineView* line = &packed.line
    if not HAS_VECTORS or line.n_tasks > MOST_TASKS:
        return False
    # A batch decodes in two bytes. With a number of stations, only its repair is used.
    if line.cycle_time >= UINT16_MAX and not line.n_stations:
        return False
    if line.n_tasks <= UINT8_MAX:
        return True
    mean_unordered = line.n_tasks - 2 * np.mean(_earliest_positions(packed.predecessors))
    return bool(mean_unordered <= max(MOST_UNORDERED, MOST_UNORDERED_SHARE * line.n_tasks))


@cython.final
cdef class BatchOwner:
    """Makes the `batch` for a line that `suits_batches`, and keeps it and its table of steps alive."""

    def __cinit__(self, PackedLine packed not None):
        cdef BatchLine line
        self.steps = _steps(packed)
        cdef uint16_t[::1] steps = self.steps.reshape(-1)
        line.steps.data = &steps[0]
        line.steps.size = steps.shape[0]
        line.cycle_time = min(packed.line.cycle_time, UINT16_MAX)
        line.predecessors = packed.predecessors
        line.earliest = _earliest_positions(packed.predecessors)
        self.batch = new_batch(line)

    def __dealloc__(self):
        del self.batch


cdef object _steps(PackedLine packed):
    """Each setup plus the time of the task before it, as [forward or backward, from, to].

    A sum that two bytes cannot hold becomes their largest value. That is above the cycle time too.
    """
    n_tasks = packed.line.n_tasks
    steps = np.empty((2, n_tasks, n_tasks), np.uint16)
    times = np.minimum(packed.task_times, UINT16_MAX).astype(np.uint16)[:, None]
    setups = packed.setups.reshape(-1, 2, n_tasks).swapaxes(0, 1)
    np.minimum(setups, UINT16_MAX - times, out=steps, casting="unsafe")
    steps += times
    return steps


cdef list _earliest_positions(predecessors):
    """For each task, the number of tasks that precede it, directly or not."""
    all_before = [0] * len(predecessors)  # sets of tasks, as the bits of an int
    for task in TopologicalSorter(dict(enumerate(predecessors))).static_order():
        for before in predecessors[task]:
            all_before[task] |= all_before[before] | (1 << before)
    return [tasks.bit_count() for tasks in all_before]
