# The decoder for any line that is not plain. _decoder.h explains it.

from libc.stdint cimport int64_t

from salbsd.kernels._packed cimport Tasks


cdef class SequenceJudge:
    cdef int64_t fitness(self, Tasks sequence, int64_t most) noexcept nogil
