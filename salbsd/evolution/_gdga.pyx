"""A trial of GDGA: mutate, cross, repair, decode."""

cimport cython
from libc.stdint cimport UINT64_MAX, int64_t, uint64_t
from libcpp.vector cimport vector

from salbsd._core cimport lowest_bit, padded
from salbsd._packed cimport Span, Tasks
from salbsd.evolution._run cimport Others, Run, copy, random_word, row_of, three_others

cdef enum:
    RATE_DIGITS = 16  # binary digits of the crossover rate


@cython.final
cdef class GDGARun(Run):
    """A `Run` that also takes a `crossover_rate`."""

    cdef uint64_t rate
    cdef vector[uint64_t] from_mutant

    def __cinit__(self, packed, *, crossover_rate, **_):
        self.rate = round(crossover_rate * (1 << RATE_DIGITS))
        self.from_mutant.resize((self.line.n_tasks + 63) // 64)
        self.allocate(padded(self.line.n_tasks))

    cdef int64_t challenge(self, Py_ssize_t member) noexcept nogil:
        cdef Others others = three_others(self, member)
        cdef Tasks target = row_of(self, member)
        cdef int64_t fitness, most = self.fitness[member] - 1 + self.accept_ties
        cdef Span[uint64_t] from_mutant
        cdef Py_ssize_t word
        from_mutant.view(self.from_mutant)
        for word in range(from_mutant.size):
            from_mutant[word] = _random_bits(&self.random, self.rate)

        copy(row_of(self, others.x), self.trial)
        self.kernels.swap_all(self.trial, self.kernels.mark(row_of(self, others.y), row_of(self, others.z)))
        self.kernels.cross(self.trial, target, from_mutant)
        if self.line.n_stations:
            self.kernels.repair_and_count(self.line, self.trial, self.line.n_tasks)
            fitness = self.cutter.shortest_cycle(self.trial, most)
        else:
            fitness = self.kernels.repair_and_count(self.line, self.trial, most)
        if fitness <= most:
            copy(self.trial, target)
            self.fitness[member] = fitness
        return self.fitness[member]


cdef inline uint64_t _random_bits(uint64_t* state, uint64_t rate) noexcept nogil:
    """64 bits that are each set with probability rate / 2^16, from one random word for each digit of the rate.

    From the last digit up, `or` turns a probability p into (1 + p) / 2, and `and` turns it into p / 2.
    """
    cdef uint64_t bits = 0
    cdef Py_ssize_t digit
    if rate >> RATE_DIGITS:
        return UINT64_MAX
    for digit in range(lowest_bit(rate | 1 << RATE_DIGITS), RATE_DIGITS):
        bits = bits | random_word(state) if rate >> digit & 1 else bits & random_word(state)
    return bits
