# A time limit that any thread can cancel. _clock.pyx explains it.

from libcpp.atomic cimport atomic


cdef class Clock:
    cdef double deadline
    cdef atomic[int] cancelled

    cdef bint over(self) noexcept nogil
