# Hands a `Clock` to the C++ kernels. _stop.h says when they read it.

from salbsd.kernels._clock cimport Clock


cdef extern from "kernels/_stop.h" namespace "salbsd" nogil:
    cdef struct Stop:
        int (*is_over)(void*) noexcept nogil
        void* clock

    cdef cppclass WorkMeter:
        void watch(Stop)


cdef inline int is_over(void* clock) noexcept nogil:
    return (<Clock>clock).over()


cdef inline Stop stop_at(Clock clock) noexcept:
    """Stop when this clock runs out, or never if it is None. The caller keeps the clock alive."""
    cdef Stop stop
    stop.is_over = NULL
    stop.clock = <void*>clock
    if clock is not None:
        stop.is_over = is_over
    return stop
