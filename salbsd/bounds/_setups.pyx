"""What the setup matrices imply, whatever the cycle time. Each function returns None if its clock runs out."""

import numpy as np

from libc.stdint cimport int16_t, int64_t
from libcpp.vector cimport vector

from salbsd._bits cimport has, members
from salbsd._clock cimport Clock
from salbsd._line cimport BACK, FRONT, Line, Side, at

cdef int64_t NEVER = 2 * 10**13  # above any setup
cdef int16_t FAR = 16383  # two of these still add up within 16 bits


cdef inline bint may_close(Line line, int first, int last) noexcept nogil:
    """Whether a station may begin with `first` and end with `last`."""
    return not has(line.sides[FRONT].followers + last * line.words, first)


cdef inline bint may_follow(Line line, int task, int after) noexcept nogil:
    return has(line.adjacent + task * line.words, after)


cdef inline int64_t common_divisor(int64_t a, int64_t b) noexcept nogil:
    while a != 1 and b:
        if a and b % a == 0:
            break
        a, b = b, a % b
    return a


def cheapest_setups(Line line, int64_t unit, Clock clock):
    """Each task's cheapest forward setup, its cheapest backward one, and its charge; and their common divisor.

    A task's charge is its cheapest way out plus what its cheapest way in costs beyond that way's own cheapest way out.
    A load enters and leaves each task once, so its setups are at least its tasks' charges. `unit` joins the divisor.
    """
    cdef const Side* front = &line.sides[FRONT]
    cdef const Side* back = &line.sides[BACK]
    cheapest = np.full((3, line.n), NEVER, np.int64)
    cdef int64_t[:, ::1] least = cheapest
    cdef int64_t value, out
    cdef int task, other
    line.close()
    with nogil:
        for task in range(line.n):
            if clock.over():
                with gil:
                    return None
            for other in range(line.n):
                if may_follow(line, task, other):
                    value = at(&front.forward, task, other)
                    least[0, task], unit = min(least[0, task], value), common_divisor(unit, value)
                if may_close(line, other, task):
                    value = at(&back.closing, task, other)
                    least[1, task], unit = min(least[1, task], value), common_divisor(unit, value)
            out = min(least[0, task], least[1, task])
            for other in range(line.n):
                if may_follow(line, task, other):
                    least[2, other] = min(least[2, other], at(&front.forward, task, other) - out)
                if may_close(line, other, task):
                    least[2, other] = min(least[2, other], at(&back.closing, task, other) - out)
    return cheapest[0], cheapest[1], cheapest[2] + cheapest[:2].min(axis=0), unit


cdef inline void relax(int16_t* row, int16_t cost, const int16_t* onward, int n) noexcept nogil:
    cdef int k
    cdef int16_t total
    for k in range(n):
        total = cost + onward[k]
        row[k] = min(row[k], total)


def ways_back(Line line, int64_t unit, int64_t longest, Clock clock):
    """[end, first, last]: the least setup time that a partial load still pays, by any tasks, to get back to `first`.

    It takes n^3 steps, on 16-bit numbers so that they vectorise. Setups are cut to `longest` and rounded down.
    """
    cdef int n = line.n, i, j
    cdef int64_t step = unit * (longest // unit // (FAR // 2) + 1)
    paths_array, closing_array = np.full((2, n, n), FAR, np.int16)
    cdef int16_t[:, ::1] paths = paths_array, closing = closing_array
    line.close()
    for i in range(n):
        for j in range(n):
            if may_follow(line, i, j):
                paths[i, j] = min(at(&line.sides[FRONT].forward, i, j), longest) // step
            if may_close(line, j, i):
                closing[i, j] = min(at(&line.sides[BACK].closing, i, j), longest) // step
        paths[i, i] = 0
    # Floyd and Warshall's shortest paths: a matrix relaxed through itself.
    if not multiply(paths, paths, paths, clock):
        return None
    ways = np.full((2, n, n), FAR, np.int16)
    if not multiply(ways[FRONT], paths, closing, clock) or not multiply(ways[BACK], closing, paths, clock):
        return None
    return np.stack([ways[FRONT].T, ways[BACK]]).astype(np.int64) * step


cdef bint multiply(int16_t[:, ::1] out, int16_t[:, ::1] left, int16_t[:, ::1] right, Clock clock) noexcept:
    """Lower `out` to the min-plus product."""
    cdef int i, k, n = out.shape[0]
    with nogil:
        for k in range(n):
            if clock.over():
                break
            for i in range(n):
                if left[i, k] < FAR:
                    relax(&out[i, 0], left[i, k], &right[k, 0], n)
    return not clock.over()


def removable_tasks(Line line, Clock clock):
    """For each task, whether taking it out of a load never lengthens that load. Dominance rules need this."""
    removable = np.ones(line.n, np.uint8)
    cdef unsigned char[::1] flags = removable
    cdef vector[int] nexts = vector[int](line.n)
    cdef int64_t longest = 0
    cdef int i, j
    if not line.has_setups:
        return removable
    line.close()
    with nogil:
        for i in range(line.n):
            if clock.over():
                break
            for j in range(line.n):
                longest = max(longest, at(&line.sides[FRONT].forward, i, j), at(&line.sides[BACK].closing, i, j))
        for j in range(line.n):
            if clock.over():
                break
            flags[j] = line.time[j] >= longest or is_removable(line, j, nexts.data(), clock)
    return None if clock.over() else removable


cdef bint is_removable(Line line, int j, int* nexts, Clock clock) noexcept nogil:
    cdef const Side* front = &line.sides[FRONT]
    cdef const Side* back = &line.sides[BACK]  # its closing matrix is by [last, first]
    cdef int i, k, index, n_nexts = members(line.adjacent + j * line.words, line.words, nexts)
    cdef int64_t spent
    for i in range(line.n):
        if i & 63 == 63 and clock.over():
            return False
        if may_follow(line, i, j):
            spent = at(&front.forward, i, j) + line.time[j]
            for index in range(n_nexts):  # ... i j k ...
                k = nexts[index]
                if k != i and at(&front.forward, i, k) > spent + at(&front.forward, j, k):
                    return False
            for k in range(line.n):  # k ... i j
                if at(&back.closing, i, k) > spent + at(&back.closing, j, k):
                    if k != j and may_close(line, k, j) and may_close(line, k, i):
                        return False
        if i != j and may_close(line, j, i):
            spent = at(&back.closing, i, j) + line.time[j]
            for index in range(n_nexts):  # j k ... i
                k = nexts[index]
                if at(&back.closing, i, k) > spent + at(&front.forward, j, k) and may_close(line, k, i):
                    return False
    return True
