"""The compiled steps of the routing bound. relaxation.py states the programme, and each header explains its step."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport Word, has, lowest_bit
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._line cimport BACK, FRONT, Line, LineData, data_of


cdef extern from "bounds/routing/_linear_programme.h" namespace "salbsd::routing" nogil:
    const int64_t IMPOSSIBLE_SETUP "salbsd::routing::NO_SETUP"

    cdef cppclass LinearProgramme:
        LinearProgramme(LineData, const int64_t* setups, int64_t scale) except +
        void add_arc(int kind, int before, int after) except +

cdef extern from "bounds/routing/_scaling.h" namespace "salbsd::routing" nogil:
    void scale_rows(LinearProgramme&, int n_stations, double temperature, int sweeps) except +

cdef extern from "bounds/routing/_separation.h" namespace "salbsd::routing" nogil:
    void separate(LinearProgramme&, int first, int last) except +

cdef extern from "bounds/routing/_pricing.h" namespace "salbsd::routing" nogil:
    cdef cppclass SetupWeights:
        vector[int64_t] of_tasks
        int64_t per_station

    SetupWeights price(LinearProgramme&, double threshold, int most_a_task) except +

# The work between two looks at the clock.
cdef int SWEEPS = 10
cdef int OWNERS = 100

NO_SETUP = IMPOSSIBLE_SETUP


@cython.final
cdef class RoutingSolver:
    """The routing programme of one line, with the three steps that solve it.

    `setups` is [forward or backward, from, to], with `NO_SETUP` where two tasks cannot be neighbours. `arcs` lists, by
    those three indices, the setups with which the programme starts. Weights come in ticks times `scale`.
    """

    cdef unique_ptr[LinearProgramme] programme
    cdef Line line
    cdef const int64_t[:, :, ::1] setups

    def __init__(self, Line line, const int64_t[:, :, ::1] setups, int64_t scale, arcs):
        line.close()
        self.line = line
        self.setups = setups
        self.programme.reset(new LinearProgramme(data_of(line), &setups[0, 0, 0], scale))
        for kind, before, after in arcs:
            self.programme.get().add_arc(kind, before, after)

    def solve(self, int n_stations, double temperature, int sweeps, Clock clock):
        """Improve the duals by so many sweeps over the rows, as far as the clock allows."""
        with nogil:
            while sweeps > 0 and not clock.over():
                scale_rows(self.programme.get()[0], n_stations, temperature, min(sweeps, SWEEPS))
                sweeps -= SWEEPS

    def separate(self, Clock clock):
        """Add the cuts that the last solution breaks, as far as the clock allows."""
        cdef int first = 0
        with nogil:
            while first < self.line.n and not clock.over():
                separate(self.programme.get()[0], first, min(first + OWNERS, self.line.n))
                first += OWNERS

    def price(self, double threshold, int most_a_task):
        """Return a weight for each task and one for a station. A load's setups are at least their sum.

        It also adds to the programme some setups whose reduced cost is below `threshold`: up to `most_a_task` out of
        each task, and one into each.
        """
        cdef SetupWeights weights
        with nogil:
            weights = price(self.programme.get()[0], threshold, most_a_task)
        return np.array(weights.of_tasks, np.int64), weights.per_station


def drop_overfull_stations(Line line, int64_t[:, ::1] backward, int64_t cycle):
    """Set to `NO_SETUP` each backward setup, as [last, first], whose station cannot fit the cycle time.

    That station holds its first and its last task, and every task that the precedences put between the two.
    """
    cdef int first, last
    cdef int64_t room
    line.close()
    with nogil:
        for first in range(line.n):
            for last in range(line.n):
                room = cycle - line.time[first] - line.time[last] - backward[last, first]
                if first != last and not _tasks_between_fit(line, first, last, room):
                    backward[last, first] = IMPOSSIBLE_SETUP


cdef inline bint _tasks_between_fit(Line line, int first, int last, int64_t room) noexcept nogil:
    """Whether the tasks that follow `first` and precede `last` take no more than `room`, which may be negative."""
    cdef const Word* followers = line.directions[FRONT].followers + first * line.words
    cdef const Word* predecessors = line.directions[BACK].followers + last * line.words
    cdef Word between
    cdef int w
    if has(followers, last):
        for w in range(line.words):
            between = followers[w] & predecessors[w]
            while between and room >= 0:
                room -= line.time[64 * w + lowest_bit(between)]
                between &= between - 1
    return room >= 0
