# Upper bounds on what either end of a load can earn. _walks.pyx explains them.

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from salbsd.bounds.covering._memories cimport Memories
from salbsd.bounds.covering._profits cimport Profits
from salbsd.kernels._bits cimport Word
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._line cimport Line

cdef enum:
    BUCKETS = 128   # the cycle time is cut into at most so many equal parts
    ANY_FIRST = -1  # in place of a first task

cdef enum Outcome:
    NONE_PROFITS, SOME_PROFIT, GAVE_UP


# A walk from one end of a load up to `task`, that task included.
cdef struct Label:
    int64_t time, profit
    int task
    int previous  # the index of the settled label without that task, or -1


# What the test of dominance needs of a settled label.
cdef struct Settled:
    int64_t time, profit
    uint64_t signature  # its inherited tasks, with all words of both sets laid over each other
    int label


# Where in a bucket's queue a label waits.
cdef struct QueuePlace:
    int attempt  # the place is void in any other
    int index


cdef class Walks:
    cdef Line line
    cdef Profits profits
    cdef Memories memories
    cdef int n, words
    cdef int64_t cycle
    cdef int bucket_bits     # a time's bucket is the time without its lowest so many bits
    cdef size_t most_labels  # that the memory allows
    cdef int64_t effort      # a count of the work so far

    # The results.
    cdef vector[int64_t] tables[2]     # [end][task][bucket]; see `best_rest`
    cdef vector[int64_t] any_first_table  # the front table that holds for every first task
    cdef vector[Word] live             # the tasks that may be in a profitable load
    cdef vector[int64_t] time_before   # for each task, the least time that such a load takes before it
    cdef vector[int] profitable        # the labels of the last search that are whole, profitable walks

    # One attempt at a search.
    cdef int n_attempts
    cdef bint must_repeat
    cdef int bucket                     # the one that is being worked off
    cdef vector[Label] queue[BUCKETS]   # the labels that wait, by their time
    cdef vector[Label] labels           # those that have been settled
    cdef vector[Word] sets              # [settled label][BARRED or AHEAD]
    cdef vector[vector[Settled]] settled  # for each task
    # Labels that inherit nothing, for quick tests of dominance.
    cdef vector[Label] best_settled       # for each task
    cdef vector[QueuePlace] best_queued   # [task][bucket]

    cdef int bound_any_first(self, Clock clock) except -1 nogil
    cdef void focus(self, int first) noexcept nogil
    cdef int search(self, int end, int first, Clock clock) except -1 nogil
    cdef int trace(self, int end, int label, vector[int]& walk) except -1 nogil


cdef inline int64_t best_rest(Walks walks, const int64_t* table, int task, int64_t used) noexcept nogil:
    """The most profit that a profitable load makes beyond `task`, towards the end that `table` belongs to.

    `used` is the time of its other part, that task included, and is within the cycle time.
    """
    return table[task * BUCKETS + ((walks.cycle - used) >> walks.bucket_bits)]
