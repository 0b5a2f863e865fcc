"""Heads and tails: how many stations each task needs between itself and an end of the line."""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport has, members
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._line cimport BACK, Line


def raise_tails(Line line, int end, const int64_t[::1] weights, int64_t capacity, int[::1] tails, Clock clock):
    """Raise `tails` in place by one weighting, and return the bound on the stations that they then give.

    A task's tail is a lower bound on the stations from its own to the last, both included. If `end` is BACK they are
    counted to the first station instead, which gives the heads. No weight may be negative, and no load may weigh more
    than `capacity`. Tails that the clock cuts off stay as they were, and so still hold.
    """
    cdef vector[int64_t] weight_by_tail
    cdef vector[int] tasks = vector[int](line.n)
    cdef int position, task, count, bound
    line.close()
    with nogil:
        for position in range(line.n):  # in an order that takes a task's followers first
            if position % 16 == 0 and clock.over():
                break
            task = line.order[position if end == BACK else line.n - 1 - position]
            count = members(line.directions[end].followers + task * line.words, line.words, tasks.data())
            tails[task] = tail_by_followers(line, task, tasks.data(), count, &tails[0])
            tasks[count] = task  # the task and its followers all lie in its own station or later ones
            tails[task] = stations_needed(weight_by_tail, tasks.data(), count + 1, &weights[0], capacity, &tails[0])
        bound = stations_needed(weight_by_tail, line.order, line.n, &weights[0], capacity, &tails[0])
    return bound


cdef int tail_by_followers(Line line, int task, const int* followers, int count, const int* tails) noexcept nogil:
    """A task's tail is no less than a follower's, and one more if the two must be kept apart."""
    cdef int tail = tails[task]
    cdef int index, follower
    for index in range(count):
        follower = followers[index]
        if line.incompatible != NULL and has(line.incompatible + task * line.words, follower):
            tail = max(tail, tails[follower] + 1)
        else:
            tail = max(tail, tails[follower])
    return tail


cdef int stations_needed(
    vector[int64_t]& weight_by_tail,
    const int* tasks,
    int count,
    const int64_t* weights,
    int64_t capacity,
    const int* tails,
) except -1 nogil:
    """A lower bound on the stations from the earliest that holds one of these tasks to the last of the line.

    The tasks whose tails are r or more lie in the r-th last station or before it. Their weight says how many stations
    they take, and r - 1 more follow those. `weight_by_tail` is scratch space.
    """
    cdef int index, tail
    cdef int longest_tail = 1
    cdef int64_t weight = 0
    for index in range(count):
        longest_tail = max(longest_tail, tails[tasks[index]])
    weight_by_tail.assign(longest_tail + 1, 0)
    for index in range(count):
        weight_by_tail[tails[tasks[index]]] += weights[tasks[index]]

    cdef int needed = longest_tail
    cdef int64_t taken
    for tail in range(longest_tail, 0, -1):
        if weight_by_tail[tail] != 0:
            weight += weight_by_tail[tail]
            taken = (weight - 1) // capacity + 1
            needed = max(needed, <int>(taken + tail - 1))
    return needed
