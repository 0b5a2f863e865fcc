# How a search reached each of its states. _back_pointers.pyx explains it.

from libc.stdint cimport uint16_t
from libcpp.vector cimport vector

cdef enum:
    NO_TASK = -1


# A task that was added to the open station, after the step `previous`. A step with NO_TASK opens the station instead,
# after the record `previous`.
cdef struct Step:
    int previous
    int task


# A closed station. Its tasks lie in the archive, last task first, from the `end` of the record listed before it.
cdef struct Record:
    size_t end
    int previous  # the record of the station that was filled before it


cdef class BackPointers:
    cdef vector[Step] steps  # of the open station
    cdef vector[Record] records
    cdef vector[uint16_t] archive
    cdef vector[int] ends  # for each station so far, the end of the line at which it was filled

    cdef int restart(self) except -1 nogil
    cdef int record(self, int step) except -1 nogil
    cdef size_t bytes(self) noexcept nogil
    cdef list stations(self, int step, int n_stations)
    cdef list tasks_of(self, int record)


cdef inline int take_step(BackPointers pointers, int previous, int task) except -1 nogil:
    """Add a step, and return its index."""
    pointers.steps.push_back(Step(previous, task))
    return pointers.steps.size() - 1
