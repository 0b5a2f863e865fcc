# Hands `Limits` of problem/terms.py and a line's restrictions to the general kernels. _limits.h explains the fields.

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport Word


cdef extern from "kernels/_limits.h" namespace "salbsd" nogil:
    cdef cppclass ForbiddenTasks:
        const Word* sets
        int n_sets

    cdef cppclass SearchLimits:
        int64_t cycle, moves
        int n_stations, n_workers, n_doubled
        vector[vector[int]] blocks
        const int* latest
        ForbiddenTasks forbidden


cdef inline int fill_forbidden(ForbiddenTasks* target, problem) except -1:
    """Point `target` at the problem's forbidden tasks. The caller keeps `problem` alive."""
    cdef const Word[:, ::1] sets = problem.forbidden
    target.sets = &sets[0, 0]
    target.n_sets = sets.shape[0]
    return 0


cdef inline int fill_limits(SearchLimits* target, limits, problem, const int[::1] latest) except -1:
    """Copy the limits and the restrictions into `target`. The caller keeps `problem` and `latest` alive."""
    target.cycle, target.n_stations, target.n_workers, target.n_doubled, target.moves = limits
    target.blocks = problem.blocks
    target.latest = &latest[0]
    return fill_forbidden(&target.forbidden, problem)
