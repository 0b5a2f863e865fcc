# The states of the beam search. Each is a header that its sets of tasks follow in memory.

from libc.stdint cimport int64_t, uint64_t


cdef struct Partial:  # an open station; its sets are done, ready and, on a restricted line, owed
    uint64_t hash
    int64_t used, work
    float weight
    int first, last, step, origin, count


cdef struct Closed:  # the state between two stations; its sets are done, ready at the front, and ready at the back
    uint64_t hash
    int64_t work
    double weight
    int count, record


cdef struct Candidate:  # a task that may come next in an open station
    int64_t used
    float penalty
    int task
    bint closes
