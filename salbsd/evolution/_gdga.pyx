"""The trials of GDGA: mutate, cross, repair, decode. `gdga_run` in `salbsd.reference` is the plain twin.

The thesis makes one trial after another, and each sees the replacements before it. But the random numbers do not depend
on the population, and few trials replace their target. So the next 64 trials are made ahead of their turn, and repaired
and decoded side by side in a batch (see _batch.h). A trial is *outdated* if its target or one of its three parents has
been replaced since the batch began. It is then made again in its turn, from the same random numbers. So the run is
exactly the thesis'.
"""

cimport cython
from libc.stdint cimport UINT64_MAX, int64_t, uint64_t
from libcpp.vector cimport vector

from salbsd._core cimport padded
from salbsd.kernels._bits cimport lowest_bit
from salbsd.kernels._packed cimport Span
from salbsd.evolution._batch cimport BATCH, Batch, BatchOwner
from salbsd.evolution._run cimport Parents, Run, best_cuts, copy, draw_parents, random_word, row_of, worst_accepted

from salbsd.evolution._batch import suits_batches

cdef enum:
    RATE_DIGITS = 16  # binary digits of the crossover rate


@cython.final
cdef class GDGARun(Run):
    """A run of GDGA. It takes a `crossover_rate` beside the arguments of `Run`."""

    cdef uint64_t rate  # the crossover rate, times 2^16
    cdef BatchOwner batch_owner
    cdef Batch* batch  # NULL on a line that does not suit batches
    cdef int64_t batch_number
    cdef vector[int64_t] replaced_in  # for each member, the number of the batch that last replaced it

    # The present batch. Each of its trials has a lane.
    cdef Parents parents[BATCH]
    cdef vector[uint64_t] from_mutant  # for each lane, a bit for each position
    cdef bint made_ahead  # whether the trials have been made, or only their random numbers drawn
    cdef Py_ssize_t lane  # of the next trial
    cdef Py_ssize_t n_outdated

    def __cinit__(self, packed, *, crossover_rate, use_vectors=True, **_):
        self.rate = round(crossover_rate * (1 << RATE_DIGITS))
        if use_vectors and suits_batches(packed):
            self.batch_owner = BatchOwner(packed)
            self.batch = self.batch_owner.batch
        self.from_mutant.resize(BATCH * ((self.line.n_tasks + 63) // 64))
        self.replaced_in.resize(self.population_size)
        self.allocate(padded(self.line.n_tasks))

    cdef int64_t challenge(self, Py_ssize_t member) noexcept nogil:
        """Let the next trial replace the member if it is good enough, and return the member's fitness then."""
        cdef int64_t most = worst_accepted(self, self.fitness[member])
        cdef int64_t fitness
        if self.lane == 0:
            self.start_batch(member)
        cdef bint outdated = self.is_outdated(self.parents[self.lane], member)
        cdef bint from_batch = self.made_ahead and not outdated
        if self.counts_greedily:
            fitness = self.stations_of_trial(member, from_batch, most)
        else:
            fitness = self.best_cuts_of_trial(member, from_batch, most)
        if fitness <= most:
            copy(self.trial, row_of(self, member))
            self.fitness[member] = fitness
            self.replaced_in[member] = self.batch_number
        if outdated:
            self.n_outdated += 1
        self.lane = (self.lane + 1) % BATCH
        return self.fitness[member]

    cdef inline int64_t stations_of_trial(self, Py_ssize_t member, bint from_batch, int64_t most) noexcept nogil:
        """The next trial's stations. If they are `most` or fewer, the count is exact and `trial` has the sequence."""
        cdef int64_t n_stations
        if not from_batch:
            self.breed(self.lane, member)
            return self.kernels.repair_and_count(self.line, self.trial, most)
        n_stations = self.batch.n_stations[self.lane]
        if n_stations <= most:
            self.batch.get(self.lane, self.trial)
        return n_stations

    cdef inline int64_t best_cuts_of_trial(self, Py_ssize_t member, bint from_batch, int64_t most) noexcept nogil:
        """Put the next trial in `trial`, and return its fitness. That need be exact only if it is `most` or less."""
        if from_batch:
            self.batch.get(self.lane, self.trial)
        else:
            self.breed(self.lane, member)
            self.kernels.repair(self.line, self.trial)
        return best_cuts(self, self.trial, most)

    cdef void start_batch(self, Py_ssize_t member) noexcept nogil:
        """Draw for the next trials, from `member` on. Make them too, unless half of the last batch became outdated."""
        cdef Py_ssize_t lane, word
        cdef Span[uint64_t] bits
        self.made_ahead = self.batch != NULL and self.n_outdated < BATCH // 2
        self.n_outdated = 0
        self.batch_number += 1
        for lane in range(BATCH):
            self.parents[lane] = draw_parents(self, member)
            bits = self.crossover_bits(lane)
            for word in range(bits.size):
                bits[word] = _random_bits(&self.random, self.rate)
            if self.made_ahead:
                self.breed(lane, member)
                self.batch.put(lane, self.trial, self.kernels.places)
            member += 1
            if member == self.population_size:
                member = 0
        if self.made_ahead:
            self.batch.repair_and_count()

    cdef inline bint is_outdated(self, Parents parents, Py_ssize_t member) noexcept nogil:
        """Whether the present batch has replaced one of the four sequences from which a trial is made."""
        return (
            self.replaced_in[parents.base] == self.batch_number
            or self.replaced_in[parents.second] == self.batch_number
            or self.replaced_in[parents.third] == self.batch_number
            or self.replaced_in[member] == self.batch_number
        )

    cdef inline Span[uint64_t] crossover_bits(self, Py_ssize_t lane) noexcept nogil:
        """A lane's part of `from_mutant`."""
        cdef Span[uint64_t] all_lanes
        all_lanes.view(self.from_mutant)
        cdef Py_ssize_t n_words = all_lanes.size // BATCH
        return all_lanes.part(lane * n_words, n_words)

    cdef void breed(self, Py_ssize_t lane, Py_ssize_t member) noexcept nogil:
        """Make `trial` by mutation and crossover, with a lane's random numbers. It is not repaired yet."""
        cdef Parents parents = self.parents[lane]
        copy(row_of(self, parents.base), self.trial)
        cdef Py_ssize_t n_marks = self.kernels.mark(row_of(self, parents.second), row_of(self, parents.third))
        self.kernels.swap_all(self.trial, n_marks)
        self.kernels.cross(self.trial, row_of(self, member), self.crossover_bits(lane))


cdef inline uint64_t _random_bits(uint64_t* state, uint64_t rate) noexcept nogil:
    """64 bits that are each set with probability rate / 2^16, from one random word for each binary digit of the rate.

    From the last digit up, `or` with a fair bit turns a probability p into (1 + p) / 2, and `and` turns it into p / 2.
    Trailing zeros would leave the probability at 0, so they are skipped.
    """
    cdef uint64_t bits = 0
    cdef Py_ssize_t digit
    if rate >> RATE_DIGITS:  # a rate of 1
        return UINT64_MAX
    for digit in range(lowest_bit(rate | (1 << RATE_DIGITS)), RATE_DIGITS):
        if (rate >> digit) & 1:
            bits |= random_word(state)
        else:
            bits &= random_word(state)
    return bits
