"""The trials of HybridDEPSO. `hybrid_run` in `salbsd.reference` is the plain twin.

A trial is a valid sequence with some swaps. So `_swaps.h` repairs only between the two ends of each swap, and
`_stretch.h` decodes only from the first swap to the last. For that, a member's row holds its sequence and then each
position's station.
"""

cimport cython
from libc.stdint cimport int64_t, uint16_t
from libc.string cimport memcmp
from libcpp.vector cimport vector

from salbsd._core cimport padded
from salbsd.kernels._packed cimport Span, Tasks
from salbsd.evolution._run cimport Parents, Run, best_cuts, copy, draw_parents, row_of, worst_accepted
from salbsd.evolution._run cimport random_below, random_word


cdef extern from "kernels/_bits.h" namespace "salbsd" nogil:
    T pick[T](bint condition, T a, T b)

cdef extern from "evolution/_swaps.h" namespace "hybrid" nogil:
    const int SHORT

    cdef cppclass Swaps:
        Swaps(const vector[vector[int]]& predecessors) except +
        void swap_one(Tasks row, Tasks parent, Py_ssize_t start, Py_ssize_t last)
        void swap_all(Tasks row, Tasks parent, Tasks marks)

cdef extern from "evolution/_stretch.h" namespace "hybrid" nogil:
    cdef cppclass StretchLine:
        int64_t cycle_time
        Span[int64_t] task_times
        const void* setups
        Py_ssize_t setup_bytes, row_length

    cdef cppclass StretchDecoder:
        Py_ssize_t count(Tasks row, Tasks parent, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t most)

    StretchDecoder* new_stretch_decoder(const StretchLine& line) except +


@cython.final
cdef class HybridRun(Run):
    """A run of HybridDEPSO, whose members are the particles' personal bests."""

    cdef Tasks global_best  # the spare row, whose number is `population_size`
    cdef Swaps* swaps
    cdef StretchDecoder* stretch

    def __cinit__(self, packed, **_):
        cdef StretchLine line
        line.cycle_time = self.line.cycle_time
        line.task_times = self.line.task_times
        line.setups = self.line.setups
        line.setup_bytes = self.line.setup_bytes
        line.row_length = self.line.row_length
        self.stretch = new_stretch_decoder(line)
        self.swaps = new Swaps(self.packed.predecessors)
        self.allocate(2 * padded(self.line.n_tasks + SHORT - 1))
        self.global_best = row_of(self, self.population_size)

    def __dealloc__(self):
        del self.swaps
        del self.stretch

    cdef int64_t create(self, Py_ssize_t member) noexcept nogil:
        """Make a random member and note each position's station. After the last member, choose the global best."""
        cdef int64_t fitness = Run.create(self, member)
        if self.counts_greedily:
            self.stretch.count(row_of(self, member), row_of(self, member), 0, self.line.n_tasks, self.line.n_tasks)
        if member == self.population_size - 1:
            self.choose_global_best(min(fitness, self.best_fitness))
        return fitness

    cdef void choose_global_best(self, int64_t best_fitness) noexcept nogil:
        """Take one of the members with the best fitness, at random."""
        cdef Py_ssize_t member, n_to_skip
        cdef Py_ssize_t n_ties = 0
        for member in range(self.population_size):
            if self.fitness[member] == best_fitness:
                n_ties += 1
        n_to_skip = random_below(&self.random, n_ties)
        for member in range(self.population_size):
            if self.fitness[member] != best_fitness:
                continue
            if n_to_skip == 0:
                copy(row_of(self, member), self.global_best)
                return
            n_to_skip -= 1

    cdef int64_t challenge(self, Py_ssize_t member) noexcept nogil:
        """Let a trial replace the member and the global best if it is good enough. Return the member's fitness then."""
        cdef int64_t most = worst_accepted(self, self.fitness[member])
        cdef int64_t fitness = self.make_trial(member, most)
        # The global best is no worse than any member, so a trial that fails here cannot replace it either.
        if fitness <= most:
            copy(self.trial, row_of(self, member))
            self.fitness[member] = fitness
            if fitness <= worst_accepted(self, self.best_fitness):
                copy(self.trial.part(0, self.row_length >> 1), self.global_best)
        return self.fitness[member]

    cdef inline int64_t make_trial(self, Py_ssize_t member, int64_t most) noexcept nogil:
        """Make `trial`, and return its fitness. That need be exact only if it is `most` or less."""
        cdef Parents parents = draw_parents(self, member)
        # Half of the trials are the swarm's: they swap where the global best differs from the member itself.
        cdef bint by_swarm = random_word(&self.random) >> 63
        cdef Py_ssize_t second = pick[Py_ssize_t](by_swarm, self.population_size, parents.second)
        cdef Py_ssize_t third = pick[Py_ssize_t](by_swarm, member, parents.third)
        # An exploring trial makes all its swaps, and any other makes one. Exploring fades over the generations.
        cdef bint explore = random_below(&self.random, self.max_iter) >= max(self.iteration, self.least_iteration)
        cdef Py_ssize_t n_marks = self.kernels.mark(row_of(self, second), row_of(self, third))
        cdef Tasks marks = self.kernels.marks
        cdef Tasks base = row_of(self, parents.base)
        cdef Py_ssize_t first_mark, last_mark

        copy(base, self.trial)
        if n_marks < 2:
            return self.fitness[parents.base]
        if explore:
            first_mark = 0
            last_mark = (n_marks & ~1) - 1  # an odd last mark has no partner
            self.swaps.swap_all(self.trial, base, marks.part(0, last_mark + 1))
        else:
            first_mark = random_below(&self.random, n_marks - 1)
            last_mark = first_mark + 1
            self.swaps.swap_one(self.trial, base, marks[first_mark], marks[last_mark])
        if not self.counts_greedily:
            # The repair often undoes a single swap, and finding the best cuts costs far more than seeing that.
            if memcmp(self.trial.data, base.data, self.line.n_tasks * sizeof(uint16_t)) == 0:
                return self.fitness[parents.base]
            return best_cuts(self, self.trial, most)
        return self.stretch.count(self.trial, base, marks[first_mark], marks[last_mark] + 1, most)
