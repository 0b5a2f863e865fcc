# The decoder for a line with a number of stations. _cuts.pyx explains it.

from libc.stdint cimport int64_t, uint16_t
from libcpp.vector cimport vector

from salbsd.kernels._packed cimport PackedLine, Tasks


cdef class Cutter:
    cdef PackedLine packed
    cdef vector[int64_t] begins, ends  # when each position would begin and end if one station did them all
    cdef vector[Py_ssize_t] cuts       # station k has the positions from cuts[k] up to cuts[k + 1]
    cdef vector[Py_ssize_t] best_cuts  # the last cuts that fitted
    cdef vector[Py_ssize_t] earliest   # for each station, the first position at which it can start
    cdef vector[uint16_t] failed_with  # for each position, the most stations that are known not to hold the rest

    cdef int64_t shortest_cycle(self, Tasks sequence, int64_t longest) noexcept nogil
