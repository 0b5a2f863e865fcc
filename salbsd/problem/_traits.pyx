"""What makes a task hard to place late: the work that waits for it, and the setups that it needs."""

import numpy as np

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport members
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._line cimport FRONT, Line, at

cdef enum:
    NEIGHBOURS = 12  # the setups of a task that count as near


def work_beyond(Line line, Clock clock, const int64_t[::1] weights=None):
    """The time of all a task's followers as seen from an end, as [end, task]. What the clock cuts off stays 0.

    With `weights`, it adds those up in place of the times.
    """
    cdef const int64_t* times = line.time if weights is None else &weights[0]
    beyond = np.zeros((2, line.n), np.int64)
    cdef int64_t[:, ::1] work = beyond
    cdef vector[int] followers = vector[int](line.n)
    cdef int end, task, index, count
    line.close()
    with nogil:
        for task in range(line.n):
            if task % 16 == 0 and clock.over():
                break
            for end in range(2):
                count = members(line.directions[end].followers + task * line.words, line.words, followers.data())
                for index in range(count):
                    work[end, task] += times[followers[index]]
    return beyond


def near_setups(Line line, Clock clock):
    """For each task, the mean of its cheapest few forward setups, in or out, of those that the clock allows."""
    means = np.zeros(line.n)
    cdef double[::1] mean = means
    cdef vector[int64_t] cheapest = vector[int64_t](line.n * NEIGHBOURS)  # a row for each task
    cdef vector[int] counts = vector[int](line.n)  # of the setups in each row
    cdef vector[int] next_tasks = vector[int](line.n)
    cdef int task, after, index, n_next
    cdef int64_t setup
    line.close()
    with nogil:
        for task in range(line.n):
            if task % 16 == 0 and clock.over():
                break
            n_next = members(line.adjacent + task * line.words, line.words, next_tasks.data())
            for index in range(n_next):
                after = next_tasks[index]
                setup = at(&line.directions[FRONT].forward, task, after)
                keep_if_cheap(&cheapest[task * NEIGHBOURS], &counts[task], setup)
                keep_if_cheap(&cheapest[after * NEIGHBOURS], &counts[after], setup)
        for task in range(line.n):
            for index in range(counts[task]):
                mean[task] += <double>cheapest[task * NEIGHBOURS + index] / counts[task]
    return means


cdef inline void keep_if_cheap(int64_t* ascending, int* count, int64_t value) noexcept nogil:
    """Insert a value into a sorted list that keeps only the NEIGHBOURS smallest."""
    cdef int place = min(count[0], NEIGHBOURS - 1)
    if count[0] == NEIGHBOURS and value >= ascending[place]:
        return
    count[0] = place + 1
    while place > 0 and ascending[place - 1] > value:
        ascending[place] = ascending[place - 1]
        place -= 1
    ascending[place] = value
