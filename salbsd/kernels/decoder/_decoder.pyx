"""The decoder for any line that is not plain. It trusts its arguments, and _decoder.h explains it."""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport INT64_MAX, int64_t, uint16_t
from libcpp.vector cimport vector

import numpy as np

from salbsd.kernels._line cimport Line, LineData, data_of


cdef extern from "kernels/decoder/_decoder.h" namespace "salbsd::decoding" nogil:
    cdef struct Leg:
        int start, stop

    cdef cppclass CutStation:
        Leg entrance, exit
        int workers
        vector[int] right_side
        int64_t need, load

    cdef struct Goal:
        int64_t cycle, unit, longest_need
        int n_stations, n_workers, most_dead_ends
        bint seeks_cycle, workers_first, weighs_both, drops_lagging, is_exact

    cdef cppclass Decoder:
        Decoder(const LineData& line, const Goal& goal) except +
        int64_t fitness(Tasks sequence, int64_t most)
        int64_t decode(Tasks sequence, vector[CutStation]& stations) except +


cdef class SequenceJudge:
    """What the compiled runs see of a decoder, so that they need not compile its headers."""

    cdef int64_t fitness(self, Tasks sequence, int64_t most) noexcept nogil:
        """A sequence's fitness, or some higher number than `most` if it is above that. Subclasses define it."""
        return INT64_MAX


@cython.final
cdef class GeneralDecoder(SequenceJudge):
    """The decoder for one line and one `Goal` of `salbsd.problem.decoding`, with the scratch space of one thread."""

    cdef Line line  # it owns the arrays that the decoder reads
    cdef Decoder* decoder
    cdef bint shares_loads  # whether a station's workers are parallel ones

    def __cinit__(self, Line line not None, goal, bint shares_loads):
        cdef Goal fields = goal._asdict()
        self.line = line
        self.shares_loads = shares_loads
        self.decoder = new Decoder(data_of(line), fields)

    def __dealloc__(self):
        del self.decoder

    cdef int64_t fitness(self, Tasks sequence, int64_t most) noexcept nogil:
        return self.decoder.fitness(sequence, most)

    def fitness_of_rows(self, uint16_t[:, ::1] sequences):
        """Return each row's fitness."""
        cdef Py_ssize_t row
        found = np.empty(sequences.shape[0], np.int64)
        cdef int64_t[::1] fitness = found
        with nogil:
            for row in range(sequences.shape[0]):
                fitness[row] = self.decoder.fitness(_row(sequences, row), INT64_MAX - 1)
        return found

    def measure_rows(self, uint16_t[:, ::1] sequences):
        """Return each row's fitness, the cycle time that its balance needs, and its smoothness index, in units."""
        cdef Py_ssize_t row
        cdef vector[CutStation] stations
        n_rows = sequences.shape[0]
        found = np.empty(n_rows, np.int64), np.empty(n_rows, np.int64), np.empty(n_rows)
        cdef int64_t[::1] fitness = found[0]
        cdef int64_t[::1] needs = found[1]
        cdef double[::1] smoothness = found[2]
        with nogil:
            for row in range(sequences.shape[0]):
                fitness[row] = self.decoder.decode(_row(sequences, row), stations)
                needs[row] = self.need_of(stations)
                smoothness[row] = self.smoothness_of(stations)
        return found

    def stations(self, uint16_t[::1] sequence):
        """Return for each station its entrance leg's tasks, its exit leg's, its right side's, and its workers."""
        cdef vector[CutStation] stations
        cdef CutStation* station
        cdef Tasks tasks
        cdef size_t index
        tasks.data = &sequence[0]
        tasks.size = sequence.shape[0]
        with nogil:
            self.decoder.decode(tasks, stations)
        listed = np.asarray(sequence).tolist()
        found = []
        for index in range(stations.size()):
            station = &stations[index]
            entrance = listed[station.entrance.start:station.entrance.stop]
            exit_leg = listed[station.exit.start:station.exit.stop]
            found.append((entrance, exit_leg, station.right_side, station.workers))
        return found

    cdef inline int in_parallel(self, CutStation& station) noexcept nogil:
        return station.workers if self.shares_loads else 1

    cdef int64_t need_of(self, vector[CutStation]& stations) noexcept nogil:
        """The shortest cycle time that all stations keep. Where it is sought, the units make each quotient whole."""
        cdef size_t index
        cdef int64_t need = 0
        for index in range(stations.size()):
            need = max(need, stations[index].need // self.in_parallel(stations[index]))
        return need

    cdef double smoothness_of(self, vector[CutStation]& stations) noexcept nogil:
        """The root of the summed squares of each station's distance from the largest load."""
        cdef size_t index
        cdef double distance
        cdef double largest = 0, squares = 0
        for index in range(stations.size()):
            largest = max(largest, <double> stations[index].load / self.in_parallel(stations[index]))
        for index in range(stations.size()):
            distance = largest - <double> stations[index].load / self.in_parallel(stations[index])
            squares += distance * distance
        return sqrt(squares)


cdef inline Tasks _row(uint16_t[:, ::1] sequences, Py_ssize_t row) noexcept nogil:
    cdef Tasks tasks
    tasks.data = &sequences[row, 0]
    tasks.size = sequences.shape[1]
    return tasks
