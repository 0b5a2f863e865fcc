"""What the setup matrices imply, whatever the cycle time."""

import numpy as np

from libc.stdint cimport int16_t, int64_t

from salbsd.kernels._bits cimport has
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._line cimport BACK, FRONT, Line, at

cdef int64_t NEVER = 2 * 10**13  # above any setup


def cheapest_setups(Line line, int64_t unit, Clock clock):
    """Each task's cheapest forward setup, its cheapest backward one, and its charge; and a divisor of all loads.

    Only the setups that the precedences allow count. A task's *charge* is its cheapest way out, plus the least that a
    way into it costs beyond the cheapest way out of the task that it comes from. So each setup is at least the first
    part of one task's charge plus the second part of the next one's. A load leaves and enters each of its tasks once,
    and so its setups are at least its tasks' charges.

    `unit` must divide the task times. The divisor divides it and every setup. It returns None if the clock runs out.
    """
    least_forward = np.full(line.n, NEVER, np.int64)
    least_backward = np.full(line.n, NEVER, np.int64)
    least_extra = np.full(line.n, NEVER, np.int64)
    cdef int64_t[::1] forward = least_forward
    cdef int64_t[::1] backward = least_backward
    cdef int64_t[::1] extra = least_extra
    cdef int task
    line.close()
    with nogil:
        for task in range(line.n):
            if clock.over():
                with gil:
                    return None
            unit = find_ways_out(line, task, &forward[task], &backward[task], unit)
            lower_extras(line, task, min(forward[task], backward[task]), &extra[0])
    charges = np.minimum(least_forward, least_backward) + least_extra
    return least_forward, least_backward, charges, unit


cdef inline int64_t find_ways_out(
    Line line, int task, int64_t* least_forward, int64_t* least_backward, int64_t unit
) noexcept nogil:
    """Lower the two values to the cheapest setups out of a task. Return the divisor of `unit` and all those setups."""
    cdef int other
    cdef int64_t setup
    for other in range(line.n):
        if may_follow(line, task, other):
            setup = forward_setup(line, task, other)
            least_forward[0] = min(least_forward[0], setup)
            unit = common_divisor(unit, setup)
        if may_close(line, task, other):
            setup = backward_setup(line, task, other)
            least_backward[0] = min(least_backward[0], setup)
            unit = common_divisor(unit, setup)
    return unit


cdef inline void lower_extras(Line line, int task, int64_t cheapest_out, int64_t* extra) noexcept nogil:
    """Lower each other task's `extra` to what the way from this task costs beyond `cheapest_out`."""
    cdef int other
    for other in range(line.n):
        if may_follow(line, task, other):
            extra[other] = min(extra[other], forward_setup(line, task, other) - cheapest_out)
        if may_close(line, task, other):
            extra[other] = min(extra[other], backward_setup(line, task, other) - cheapest_out)


cdef inline bint may_follow(Line line, int task, int after) noexcept nogil:
    """Whether the precedences let `after` come straight after `task`."""
    return has(line.adjacent + task * line.words, after)


cdef inline bint may_close(Line line, int last, int first) noexcept nogil:
    """Whether a station may end with `last` and begin with `first`, which then must not be one of its followers."""
    return not has(line.directions[FRONT].followers + last * line.words, first)


cdef inline int64_t forward_setup(Line line, int task, int after) noexcept nogil:
    return at(&line.directions[FRONT].forward, task, after)


cdef inline int64_t backward_setup(Line line, int last, int first) noexcept nogil:
    return at(&line.directions[BACK].backward, last, first)  # seen from the back, the rows are the last tasks


cdef inline int64_t common_divisor(int64_t a, int64_t b) noexcept nogil:
    """Euclid's greatest common divisor. It is quick where `a` is 1 or divides `b`, as it nearly always does."""
    while a != 1 and b != 0:
        if a != 0 and b % a == 0:
            break
        a, b = b, a % b
    return a


def relax_paths(int16_t[:, ::1] out, int16_t[:, ::1] left, int16_t[:, ::1] right, int16_t never, Clock clock):
    """Lower `out` to the min-plus product of `left` and `right`, as far as the clock allows.

    That is the least left[i, k] + right[k, j] over all k, without the entries of `left` that are `never` or more. The
    outer loop is over k, so with one matrix in all three places it is Floyd and Warshall's method for shortest paths.
    """
    cdef int n = out.shape[0]
    cdef int i, k
    with nogil:
        for k in range(n):
            if clock.over():
                break
            for i in range(n):
                if left[i, k] < never:
                    relax_row(&out[i, 0], left[i, k], &right[k, 0], n)


cdef inline void relax_row(int16_t* row, int16_t cost, const int16_t* onward, int n) noexcept nogil:
    cdef int j
    cdef int16_t total  # in 16 bits, so that the compiler can take many at once
    for j in range(n):
        total = cost + onward[j]
        row[j] = min(row[j], total)
