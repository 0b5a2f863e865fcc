"""What makes a task hard to place late: the work that waits for it, and the setups that it needs."""

import numpy as np

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport members
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._line cimport FRONT, Line, at

cdef enum:
    NEIGHBOURS = 12


def work_beyond(Line line, Clock clock):
    """[end, task]: the time of all the task's followers, as seen from that end. What the clock cuts off stays 0."""
    beyond = np.zeros((2, line.n), np.int64)
    cdef int64_t[:, ::1] work = beyond
    cdef vector[int] tasks = vector[int](line.n)
    cdef int end, task, index, count
    line.close()
    with nogil:
        for task in range(line.n):
            if task & 15 == 0 and clock.over():
                break
            for end in range(2):
                count = members(line.directions[end].followers + task * line.words, line.words, tasks.data())
                for index in range(count):
                    work[end, task] += line.time[tasks[index]]
    return beyond


def near_setups(Line line, Clock clock):
    """For each task, the mean of its cheapest few forward setups, in or out. What the clock cuts off stays 0."""
    means = np.zeros(line.n)
    cdef double[::1] mean = means
    cdef vector[int64_t] cheapest = vector[int64_t](line.n * NEIGHBOURS)
    cdef vector[int] counts = vector[int](line.n), nexts = vector[int](line.n)
    cdef int task, index
    cdef int64_t setup
    line.close()
    with nogil:
        for task in range(line.n):
            if task & 15 == 0 and clock.over():
                break
            for index in range(members(line.adjacent + task * line.words, line.words, nexts.data())):
                setup = at(&line.directions[FRONT].forward, task, nexts[index])
                keep(&cheapest[task * NEIGHBOURS], &counts[task], setup)
                keep(&cheapest[nexts[index] * NEIGHBOURS], &counts[nexts[index]], setup)
        for task in range(line.n):
            for index in range(counts[task]):
                mean[task] += <double>cheapest[task * NEIGHBOURS + index] / counts[task]
    return means


cdef inline void keep(int64_t* ascending, int* count, int64_t value) noexcept nogil:
    cdef int place = min(count[0], NEIGHBOURS - 1)
    if count[0] == NEIGHBOURS and value >= ascending[place]:
        return
    count[0] = place + 1
    while place and ascending[place - 1] > value:
        ascending[place] = ascending[place - 1]
        place -= 1
    ascending[place] = value
