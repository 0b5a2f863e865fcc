# What each task earns and each setup costs, in exact pricing. _profits.pyx explains it.

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport Word
from salbsd.kernels._line cimport Line


cdef class Profits:
    cdef Line line
    cdef int64_t cycle, capacity
    cdef int dropped_bits      # of a time, before it is priced
    cdef int64_t priced_cycle  # the cycle time without those bits, rounded up
    cdef vector[int64_t] weights
    cdef vector[int64_t] gains  # each task's weight less the price of its time
    cdef vector[int64_t] costs  # [end][task][next task]: the price of the forward setup
    cdef vector[Word] arcs      # [end][task]: the set of the tasks that may come straight after it

    cdef void add_arc_if_possible(self, int task, int after) noexcept
    cdef void set_weights(self, const int64_t* weights) noexcept nogil


cdef inline int64_t price_of(Profits profits, int64_t time) noexcept nogil:
    """The price of a time within the cycle: its share of the capacity, rounded down."""
    return (time >> profits.dropped_bits) * profits.capacity // profits.priced_cycle


cdef inline const Word* arcs_from(Profits profits, int end, int task) noexcept nogil:
    """The set of the tasks that may come straight after this one, going away from `end`."""
    return &profits.arcs[(end * profits.line.n + task) * profits.line.words]


cdef inline const int64_t* costs_from(Profits profits, int end, int task) noexcept nogil:
    """For each of those tasks, the price of the forward setup."""
    return &profits.costs[(end * profits.line.n + task) * profits.line.n]
