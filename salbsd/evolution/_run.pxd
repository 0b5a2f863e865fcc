# One run of GDGA or HybridDEPSO, and the random draws that both make. `salbsd.reference.randomness` draws the same.

from libc.stdint cimport int64_t, uint16_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from salbsd._core cimport Kernels
from salbsd.kernels._cuts cimport Cutter
from salbsd.kernels._packed cimport LineView, PackedLine, Tasks
from salbsd.kernels.decoder._decoder cimport SequenceJudge


cdef class Run:
    cdef PackedLine packed
    cdef LineView* line
    cdef Kernels kernels
    cdef Cutter cutter  # None unless the line is plain and has a number of stations
    cdef SequenceJudge judge  # None on a plain line
    cdef bint counts_greedily  # whether it has neither, so that the thesis' decoder gives the fitness
    cdef const uint16_t[:, ::1] starts  # the sequences of the first members
    cdef Py_ssize_t n_starts
    cdef uint64_t random  # the state of the generator

    cdef Py_ssize_t population_size
    cdef int64_t max_iter
    cdef int64_t target  # a fitness that ends the run
    cdef bint accept_ties

    cdef vector[uint16_t] storage
    cdef Py_ssize_t row_length
    cdef Tasks rows  # in `storage`; see `allocate`
    cdef Tasks trial, best
    cdef vector[int64_t] fitness  # of each member: stations, a cycle time in the packed line's unit, or the judge's
    cdef int64_t best_fitness
    cdef int64_t iteration  # 0 while the first population is made
    cdef public int64_t least_iteration  # how far the clock says that the run has come
    cdef readonly int64_t n_evaluations

    cdef int allocate(self, Py_ssize_t row_length) except -1
    cdef void draw_member(self, Py_ssize_t member) noexcept nogil
    cdef int64_t create(self, Py_ssize_t member) noexcept nogil
    cdef int64_t challenge(self, Py_ssize_t member) noexcept nogil


cdef inline Tasks row_of(Run run, Py_ssize_t member) noexcept nogil:
    """A member's row, which begins with its sequence."""
    return run.rows.part(member * run.row_length, run.row_length)


cdef inline void copy(Tasks source, Tasks destination) noexcept nogil:
    memcpy(destination.part(0, source.size).data, source.data, source.size * sizeof(uint16_t))


cdef inline int64_t best_cuts(Run run, Tasks sequence, int64_t most) noexcept nogil:
    """A repaired sequence's fitness unless the run `counts_greedily`. It need be exact only if it is `most` or less."""
    if run.judge is not None:
        return run.judge.fitness(sequence, most)
    return run.cutter.shortest_cycle(sequence, most)


cdef inline int64_t worst_accepted(Run run, int64_t fitness) noexcept nogil:
    """The highest fitness with which a trial replaces a sequence of this `fitness`."""
    return fitness if run.accept_ties else fitness - 1


cdef inline uint64_t random_word(uint64_t* state) noexcept nogil:
    """64 random bits, from Steele, Lea and Flood's SplitMix64."""
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t word = state[0]
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9ULL
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBULL
    return word ^ (word >> 31)


cdef inline Py_ssize_t random_below(uint64_t* state, Py_ssize_t count) noexcept nogil:
    """A whole number from 0 up to but not including `count`."""
    return ((random_word(state) >> 32) * <uint64_t> count) >> 32


# The members from which a mutant is made: `base` is swapped where `second` and `third` differ.
cdef struct Parents:
    Py_ssize_t base, second, third


cdef inline Parents draw_parents(Run run, Py_ssize_t member) noexcept nogil:
    """Three random members that differ from each other and from `member`."""
    cdef Py_ssize_t base = member, second = member, third = member
    while base == member:
        base = random_below(&run.random, run.population_size)
    while second == member or second == base:
        second = random_below(&run.random, run.population_size)
    while third == member or third == base or third == second:
        third = random_below(&run.random, run.population_size)
    return Parents(base, second, third)
