# Repair and decode many sequences side by side. _batch.h explains the method.

from libc.stdint cimport int32_t, uint16_t
from libcpp.vector cimport vector

from salbsd.kernels._packed cimport Span, Tasks


cdef extern from "evolution/_batch.h" namespace "batch" nogil:
    enum: BATCH
    const bint HAS_VECTORS

    cdef cppclass BatchLine:
        int32_t cycle_time
        vector[vector[int]] predecessors
        vector[int] earliest
        Span[uint16_t] steps

    cdef cppclass Batch:
        int32_t n_stations[BATCH]
        void put(int lane, Tasks sequence, Tasks places)
        void get(int lane, Tasks sequence)
        void repair_and_count()

    Batch* new_batch(const BatchLine& line) except +


cdef class BatchOwner:
    cdef Batch* batch
    cdef object steps
