"""The dynamic programme for a straight line of one model. _programme.h and _sweep.h have the method."""

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport Word
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._line cimport Line, LineData, Matrix, data_of, matrix_of


cdef extern from "exact/_programme.h" namespace "salbsd" nogil:
    cpdef enum Verdict:
        UNDECIDED, FOUND, IMPOSSIBLE, OUT_OF_MEMORY

    cdef cppclass StationRules:
        int64_t cycle
        bint may_be_empty
        bint jacksons_rule_holds
        Matrix ways_back[2]
        Matrix first_gaps[2]
        const uint8_t* removable
        vector[int] partners

    cdef cppclass StationBounds:
        int n_stations
        int64_t room
        const int64_t* weights
        vector[int64_t] capacities
        const int* earliest
        const int* latest
        const Word* forbidden
        int n_forbidden

    cdef cppclass Programme:
        vector[int64_t] most_work
        Programme(LineData, StationRules, StationBounds, int end_policy) except +
        int stations_filled()
        size_t width()
        size_t bytes()
        void bound_far_end(vector[int64_t]) except +
        Verdict run(int effort) except +
        vector[vector[int]] stations() except +

cdef int EFFORT = 64  # pieces of work between two looks at the clock


cdef int fill_rules(StationRules* rules, problem) except -1:
    """Point `rules` at the arrays of a `FeasibilityProblem`, which the caller keeps alive."""
    cdef const uint8_t[::1] removable = problem.removable
    rules.cycle = problem.cycle
    rules.may_be_empty = problem.has_allowed_stations
    rules.jacksons_rule_holds = problem.swaps
    for end in range(2):
        rules.ways_back[end] = matrix_of(problem.ways_back[end])
        rules.first_gaps[end] = matrix_of(problem.first_gaps[end])
    rules.removable = &removable[0]
    for block in problem.blocks:
        for other in block[1:]:
            rules.partners.push_back(block[0])
            rules.partners.push_back(other)
    return 0


cdef int fill_bounds(StationBounds* bounds, problem) except -1:
    """Point `bounds` at the arrays of a `FeasibilityProblem`, which the caller keeps alive."""
    cdef const int64_t[:, ::1] weights = problem.weights
    cdef const int[::1] earliest = problem.windows.earliest
    cdef const int[::1] latest = problem.windows.latest
    cdef const Word[:, ::1] forbidden = problem.windows.forbidden
    bounds.n_stations = problem.n_stations
    bounds.room = problem.room
    bounds.weights = &weights[0, 0]
    bounds.capacities = problem.capacities
    bounds.earliest = &earliest[0]
    bounds.latest = &latest[0]
    bounds.forbidden = &forbidden[0, 0]
    bounds.n_forbidden = forbidden.shape[0]
    return 0


@cython.final
cdef class DynamicProgramme:
    """Finds a balance that answers a `FeasibilityProblem`, or proves that there is none.

    `end` says where the stations are filled. The search can be paused, and one thread uses it at a time.
    """

    cdef unique_ptr[Programme] programme
    cdef object kept_alive  # the owners of the arrays that the programme points at

    def __init__(self, Line line, problem, int end):
        cdef StationRules rules
        cdef StationBounds bounds
        line.close()
        self.kept_alive = (line, problem)
        fill_rules(&rules, problem)
        fill_bounds(&bounds, problem)
        self.programme.reset(new Programme(data_of(line), rules, bounds, end))

    @property
    def stations_filled(self):
        """The stations for which it has found every set of tasks."""
        return self.programme.get().stations_filled()

    @property
    def width(self):
        """About how many sets of tasks its recent layers hold."""
        return self.programme.get().width()

    @property
    def bytes(self):
        """The memory that it holds."""
        return self.programme.get().bytes()

    @property
    def most_work(self):
        """For each k, a bound on the task time that any balance does in its k stations at this end.

        It holds at any shorter cycle time too, but not for a programme that fills stations at both ends.
        """
        return self.programme.get().most_work

    def bound_far_end(self, vector[int64_t] most_work):
        """Prune with the `most_work` of a programme from the other end."""
        self.programme.get().bound_far_end(most_work)

    def run(self, Clock clock, size_t memory):
        """Go on until there is a verdict, the clock runs out, or it holds more than `memory` bytes."""
        cdef Verdict verdict
        with nogil:
            while True:
                verdict = self.programme.get().run(EFFORT)
                if verdict == UNDECIDED and self.programme.get().bytes() > memory:
                    verdict = OUT_OF_MEMORY
                if verdict != UNDECIDED or clock.over():
                    break
        return Verdict(verdict)

    def stations(self):
        """The balance, after the verdict FOUND."""
        cdef vector[vector[int]] stations
        with nogil:
            stations = self.programme.get().stations()
        return stations
