"""The dynamic programme for any kind of line. _general.h has the method."""

cimport cython
from libc.stdint cimport int64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from salbsd.kernels._clock cimport Clock
from salbsd.kernels._limits cimport Limits, Stop, fill_limits, stop_at
from salbsd.kernels._line cimport Line, LineData, data_of

from salbsd.exact._programme import Verdict


cdef extern from "exact/_general.h" namespace "salbsd" nogil:
    cdef cppclass Question:
        int64_t room, patience, most_deviation
        const int64_t* weights
        const int64_t* charges
        vector[int64_t] for_a_worker, for_a_station
        const int* earliest
        bint is_monotone, swaps
        int n_positions
        const int* home
        const int64_t* move_costs
        const int64_t* relief
        const int64_t* scarcity
        double idle_price
        int quota

    cdef cppclass Compiled "salbsd::GeneralProgramme":
        int64_t least_moves
        Compiled(LineData, Limits, Question, size_t width) except +
        size_t frontier()
        size_t progress()
        int run(Stop, size_t memory) except +
        vector[vector[int]] stations() except +

    cdef struct Answer "salbsd::Sequencer::Answer":
        int least

    cdef cppclass CompiledSequencer "salbsd::Sequencer":
        Stop stop
        CompiledSequencer(LineData, int64_t cycle, int64_t patience, const int64_t* charges) except +
        Answer find(vector[int]) except +


cdef const int64_t* first(const int64_t[::1] values) except NULL:
    return &values[0]


@cython.final
cdef class GeneralProgramme:
    """A search that can be paused. `question` is a `GeneralFeasibility`.

    It is a heuristic too: it then keeps `width` states for each station. In rebalancing it tries no station whose own
    changes cost more than `deviation`, and in a `Dive` only the cheapest loads.
    """

    cdef unique_ptr[Compiled] programme
    cdef object held

    def __init__(self, question, size_t width=0, deviation=None, dive=None):
        cdef const int[::1] earliest = question.earliest, home
        cdef Line line = question.problem.line
        cdef Limits limits
        cdef Question own
        line.close()
        self.held = question, dive
        fill_limits(&limits, question.limits, question.problem, question.latest)
        own.room, own.patience, own.n_positions = question.room, question.patience, question.n_positions
        own.weights, own.charges = first(question.weights.reshape(-1)), first(question.charges)
        own.for_a_worker, own.for_a_station = question.for_a_worker, question.for_a_station
        own.earliest, own.is_monotone, own.swaps = &earliest[0], question.is_monotone, question.swaps
        if question.relief is not None:
            home = question.problem.today.home
            own.home, own.move_costs, own.relief = &home[0], first(question.problem.today.costs), first(question.relief)
        if deviation is not None:
            own.most_deviation = deviation
        if dive is not None:
            own.scarcity, own.idle_price, own.quota = first(dive.scarcity), dive.idle_price, dive.quota
        self.programme.reset(new Compiled(data_of(line), limits, own, width))

    @property
    def width(self):
        """The states of the current station and the next."""
        return self.programme.get().frontier()

    @property
    def progress(self):
        """The states that it has finished with."""
        return self.programme.get().progress()

    @property
    def least_moves(self):
        """After the verdict FOUND, unless it was narrowed: no balance has fewer."""
        return self.programme.get().least_moves

    def run(self, Clock clock, size_t memory):
        """Go on until there is a verdict or the clock runs out."""
        cdef Stop stop = stop_at(clock)
        cdef int verdict
        with nogil:
            verdict = self.programme.get().run(stop, memory)
        return Verdict(verdict)

    def stations(self):
        """The balance, after the verdict FOUND; no stations if an order for one of them is still unknown."""
        return self.programme.get().stations()


@cython.final
cdef class Sequencer:
    """Tries the orders of one station's tasks, for at most `patience` steps."""

    cdef unique_ptr[CompiledSequencer] sequencer
    cdef object held

    def __init__(self, problem, int64_t cycle, int64_t patience):
        self.held = problem, problem.charges
        self.sequencer.reset(new CompiledSequencer(data_of(<Line?>problem.line), cycle, patience, first(self.held[1])))

    def least_workers(self, vector[int] tasks, Clock clock):
        """No fewer can do these tasks, which are listed in an order that keeps the precedences."""
        cdef int least
        self.sequencer.get().stop = stop_at(clock)
        with nogil:
            least = self.sequencer.get().find(tasks).least
        return least
