"""What each task earns and each setup costs, in exact pricing."""

cimport cython

from salbsd.kernels._bits cimport add, has
from salbsd.kernels._line cimport BACK, FRONT, at

cdef int64_t LONG_CYCLE = 1 << 30  # from here on, times lose their lowest bits, so that pricing them cannot overflow


@cython.final
cdef class Profits:
    """A price for time, at which every load that is too heavy makes a profit.

    A whole cycle costs at most the capacity, and the price of each task time and setup is rounded down. So the time of
    any load that fits costs at most the capacity too. A load's *profit* is its weight less that price, and is above 0
    if it weighs more than the capacity. Exact pricing therefore need only look at profitable loads. Profit suits a
    search better than weight does, because wasted time counts against a partial load at once.
    """

    def __init__(self, Line line, int64_t cycle, int64_t capacity):
        cdef int i, j
        line.close()
        self.line = line
        self.cycle = cycle
        self.capacity = capacity
        self.priced_cycle = cycle
        if cycle >= LONG_CYCLE:
            while (cycle >> self.dropped_bits) >= 2 * LONG_CYCLE:
                self.dropped_bits += 1
            self.priced_cycle = (cycle >> self.dropped_bits) + 1
        self.weights.resize(line.n)
        self.gains.resize(line.n)
        self.costs.resize(2 * line.n * line.n)
        self.arcs.resize(2 * line.n * line.words)
        for i in range(line.n):
            # Without setups, all orders of a load take as much time, so the line's topological order is enough.
            for j in range(0 if line.has_setups else i + 1, line.n):
                self.add_arc_if_possible(line.order[i], line.order[j])

    cdef void add_arc_if_possible(self, int task, int after) noexcept:
        """Let one task come straight after another, if the precedences allow that and the two fit the cycle time."""
        cdef int n = self.line.n
        cdef int words = self.line.words
        cdef int64_t setup = at(&self.line.directions[FRONT].forward, task, after)
        if not has(self.line.adjacent + task * words, after):
            return
        if self.line.time[task] + setup + self.line.time[after] > self.cycle:
            return
        add(&self.arcs[(FRONT * n + task) * words], after)
        add(&self.arcs[(BACK * n + after) * words], task)
        cdef int64_t cost = price_of(self, setup)
        self.costs[(FRONT * n + task) * n + after] = cost
        self.costs[(BACK * n + after) * n + task] = cost

    cdef void set_weights(self, const int64_t* weights) noexcept nogil:
        """Take a weight for each task."""
        cdef int task
        for task in range(self.line.n):
            self.weights[task] = weights[task]
            self.gains[task] = weights[task] - price_of(self, self.line.time[task])
