"""What a run of either algorithm has: a population, its random numbers, and the loop over generations."""

from libc.stdint cimport INT64_MAX

import numpy as np

from salbsd._core cimport count_stations, swap

cdef enum:
    CACHE_LINE = 64  # bytes; the rows begin at a multiple of it


cdef class Run:
    """One run of a thesis algorithm, which goes on in slices. Its course does not depend on their lengths.

    It first creates each member of the population at random. In each later generation it challenges each member in
    turn with a trial, which a subclass makes. Values are stations, or cycle times in ticks. The run ends after
    `max_iter` generations, or once it has a value of `target` or less. `index` is its number among the runs of a fit.

    A line that is not plain comes with a `judge` of the run's own, whose fitness is then the value. The rows of
    `starts` take the place of the first random members.
    """

    def __cinit__(
        self,
        PackedLine packed not None,
        *,
        uint64_t seed,
        uint64_t index,
        int64_t target,
        Py_ssize_t population_size,
        int64_t max_iter,
        bint accept_ties,
        bint use_vectors=True,
        SequenceJudge judge=None,
        const uint16_t[:, ::1] starts=None,
        **_,
    ):
        self.packed = packed
        self.line = &packed.line
        self.kernels = Kernels(self.line.n_tasks, use_vectors)
        self.judge = judge
        self.cutter = Cutter(packed) if self.line.n_stations and judge is None else None
        self.counts_greedily = self.cutter is None and judge is None
        self.starts = starts
        self.n_starts = 0 if starts is None else starts.shape[0]
        seed += index * 0x9E3779B97F4A7C15ULL  # run k starts from word k of the seed's own stream
        self.random = random_word(&seed)
        self.target = target
        if self.cutter is not None and target > 0:
            self.target = target // packed.unit
        self.population_size = population_size
        self.max_iter = max_iter
        self.accept_ties = accept_ties
        self.fitness.resize(population_size)
        self.best_fitness = INT64_MAX

    cdef int allocate(self, Py_ssize_t row_length) except -1:
        """Make the rows: one for each member, then a spare one for a subclass, the trial, and the best sequence."""
        self.row_length = row_length
        cdef Py_ssize_t n_cells = (self.population_size + 3) * row_length
        cdef Tasks storage
        self.storage.resize(n_cells + CACHE_LINE // sizeof(uint16_t))
        storage.view(self.storage)
        cdef size_t bytes_to_boundary = -<size_t> storage.data % CACHE_LINE
        self.rows = storage.part(bytes_to_boundary // sizeof(uint16_t), n_cells)
        self.trial = row_of(self, self.population_size + 1)
        self.best = row_of(self, self.population_size + 2)
        return 0

    cdef void draw_member(self, Py_ssize_t member) noexcept nogil:
        """Give the member its row of `starts`, or else a random permutation, and repair that."""
        cdef Tasks sequence = row_of(self, member)
        cdef Py_ssize_t position
        if member < self.n_starts:
            memcpy(sequence.data, &self.starts[member, 0], self.line.n_tasks * sizeof(uint16_t))
        else:
            for position in range(self.line.n_tasks):
                sequence[position] = position
                swap(sequence, position, random_below(&self.random, position + 1))
        self.kernels.repair(self.line, sequence)

    cdef int64_t create(self, Py_ssize_t member) noexcept nogil:
        """Make a member of the first population, and return its fitness."""
        self.draw_member(member)
        if self.counts_greedily:
            self.fitness[member] = count_stations(self.line, row_of(self, member))
        else:
            self.fitness[member] = best_cuts(self, row_of(self, member), INT64_MAX - 1)
        return self.fitness[member]

    cdef int64_t challenge(self, Py_ssize_t member) noexcept nogil:
        """Make a trial that may replace the member, and return the member's fitness then. Subclasses define it."""
        return self.fitness[member]

    def advance(self, int64_t n_trials):
        """Go on for so many trials, without the GIL. Stop sooner, and return True, if the best value falls."""
        cdef int64_t stop = min(self.n_evaluations + n_trials, (self.max_iter + 1) * self.population_size)
        cdef Py_ssize_t member = self.n_evaluations % self.population_size
        cdef bint improved = False
        cdef int64_t fitness
        with nogil:
            while self.n_evaluations < stop and not improved:
                if self.iteration == 0:
                    fitness = self.create(member)
                else:
                    fitness = self.challenge(member)
                improved = fitness < self.best_fitness
                if improved:
                    self.best_fitness = fitness
                    copy(row_of(self, member), self.best)
                self.n_evaluations += 1
                member += 1
                if member == self.population_size:
                    member = 0
                    self.iteration += 1
        return improved

    @property
    def finished(self):
        """Whether the run has made all its generations or reached its target."""
        return self.iteration > self.max_iter or self.best_fitness <= self.target

    @property
    def best_value(self):
        """The fewest stations so far, the shortest cycle time in ticks, or the judge's least fitness."""
        if self.cutter is not None:
            return self.best_fitness * self.packed.unit
        return self.best_fitness

    @property
    def best_sequence(self):
        """The first sequence that reached the best value."""
        return _as_list(self.best, self.line.n_tasks)

    @property
    def population(self):
        """The sequences of the members that have been made."""
        cdef Py_ssize_t member
        cdef Py_ssize_t n_made = min(self.population_size, self.n_evaluations)
        return [_as_list(row_of(self, member), self.line.n_tasks) for member in range(n_made)]

    def members(self, bint complete):
        """Return the population as an array. With `complete`, first draw the members that the run did not get to."""
        cdef Py_ssize_t member
        cdef Py_ssize_t n_made = min(self.population_size, self.n_evaluations)
        if complete:
            with nogil:
                for member in range(n_made, self.population_size):
                    self.draw_member(member)
            n_made = self.population_size
        found = np.empty((n_made, self.line.n_tasks), np.uint16)
        cdef uint16_t[:, ::1] rows = found
        for member in range(n_made):
            memcpy(&rows[member, 0], row_of(self, member).data, self.line.n_tasks * sizeof(uint16_t))
        return found


cdef list _as_list(Tasks row, Py_ssize_t n_tasks):
    cdef Py_ssize_t position
    return [row[position] for position in range(n_tasks)]
