from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport Word
from salbsd.kernels._clock cimport Clock


cdef extern from "kernels/_limits.h" namespace "salbsd" nogil:
    cdef cppclass Limits:
        int64_t cycle, moves
        int n_stations, n_workers, n_doubled, n_forbidden
        vector[vector[int]] blocks
        const int* latest
        const Word* forbidden

    cdef struct Stop:
        int (*is_over)(void*) noexcept nogil
        void* clock


cdef inline int is_over(void* clock) noexcept nogil:
    return (<Clock>clock).over()


cdef inline Stop stop_at(Clock clock) noexcept:
    cdef Stop stop
    stop.is_over, stop.clock = is_over, <void*>clock
    return stop


cdef inline int fill_limits(Limits* own, limits, problem, const int[::1] latest) except -1:
    """The caller keeps `problem` and `latest` alive."""
    cdef const Word[:, ::1] forbidden = problem.forbidden
    own.cycle, own.n_stations, own.n_workers, own.n_doubled, own.moves = limits
    own.blocks, own.latest = problem.blocks, &latest[0]
    own.forbidden, own.n_forbidden = &forbidden[0, 0], forbidden.shape[0]
    return 0
