"""The dynamic programme for any kind of line. _general.h has the method."""

cimport cython
from libc.stdint cimport int64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport Word
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._limits cimport SearchLimits, fill_limits
from salbsd.kernels._line cimport Line, LineData, data_of
from salbsd.kernels._stop cimport Stop, WorkMeter, stop_at

from salbsd.exact._programme import Verdict


cdef extern from "exact/_general.h" namespace "salbsd" nogil:
    cdef cppclass GeneralQuestion:
        int64_t room, patience, most_deviation
        const int64_t* weights
        const int64_t* charges
        vector[int64_t] for_a_worker, for_a_station
        const int* earliest
        bint is_monotone, swaps, has_gaps, has_free_ends
        const Word* harder
        int n_positions, end, margin_row
        const int* home
        const int64_t* move_costs
        const int64_t* relief
        const int64_t* scarcity
        double idle_price
        int quota

    cdef cppclass Compiled "salbsd::GeneralProgramme":
        int64_t least_moves
        Compiled(LineData, SearchLimits, GeneralQuestion, size_t width) except +
        size_t frontier()
        size_t progress()
        int run(Stop, size_t memory) except +
        vector[vector[int]] stations() except +

    cdef struct Answer "salbsd::Sequencer::Answer":
        int least

    cdef cppclass CompiledSequencer "salbsd::Sequencer":
        CompiledSequencer(LineData, int64_t cycle, int64_t patience, const int64_t* charges, WorkMeter&) except +
        Answer find(vector[int]) except +


cdef const int64_t* address_of(const int64_t[::1] values) except NULL:
    """The address of an array that the caller keeps alive."""
    return &values[0]


cdef int fill_question(GeneralQuestion* target, question) except -1:
    """Point `target` at a `GeneralFeasibility`, which the caller keeps alive."""
    cdef const int[::1] earliest = question.earliest
    cdef const int[::1] home
    cdef const Word[:, ::1] harder
    target.room = question.room
    target.patience = question.patience
    target.n_positions = question.n_positions
    target.weights = address_of(question.weights.reshape(-1))
    target.charges = address_of(question.charges)
    target.for_a_worker = question.for_a_worker
    target.for_a_station = question.for_a_station
    target.earliest = &earliest[0]
    target.is_monotone = question.is_monotone
    target.swaps = question.swaps
    target.has_gaps = question.has_gaps
    target.has_free_ends = question.has_free_ends
    target.end = question.end
    target.margin_row = question.margin_row
    if question.harder is not None:
        harder = question.harder
        target.harder = &harder[0, 0]
    if question.relief is not None:
        home = question.problem.today.home
        target.home = &home[0]
        target.move_costs = address_of(question.problem.today.costs)
        target.relief = address_of(question.relief)
    return 0


@cython.final
cdef class GeneralProgramme:
    """The search for an answer to a `GeneralFeasibility`. It can be paused.

    Each further argument narrows it to a heuristic, whose verdict IMPOSSIBLE proves nothing.

    Parameters
    ----------
    width
        The most states that it keeps for each station; 0 for all.
    deviation
        In rebalancing, the most that one station's own moves may cost.
    dive
        A `Dive`, by which it tries only each state's cheapest loads.
    """

    cdef unique_ptr[Compiled] programme
    cdef object held  # what the compiled search points into

    def __init__(self, question, size_t width=0, deviation=None, dive=None):
        cdef Line line = question.problem.line
        cdef SearchLimits limits
        cdef GeneralQuestion compiled_question
        line.close()
        self.held = question, dive
        fill_limits(&limits, question.limits, question.problem, question.latest)
        fill_question(&compiled_question, question)
        if deviation is not None:
            compiled_question.most_deviation = deviation
        if dive is not None:
            compiled_question.scarcity = address_of(dive.scarcity)
            compiled_question.idle_price = dive.idle_price
            compiled_question.quota = dive.quota
        self.programme.reset(new Compiled(data_of(line), limits, compiled_question, width))

    @property
    def width(self):
        """The number of states of the current station and the next."""
        return self.programme.get().frontier()

    @property
    def progress(self):
        """The number of states that it has finished with."""
        return self.programme.get().progress()

    @property
    def least_moves(self):
        """The least cost of any balance's moves, after the verdict FOUND of a search that was not narrowed."""
        return self.programme.get().least_moves

    def run(self, Clock clock not None, size_t memory):
        """Go on until there is a verdict, the clock runs out, or it holds more than `memory` bytes."""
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

    cdef WorkMeter meter
    cdef unique_ptr[CompiledSequencer] sequencer
    cdef object held  # what the compiled sequencer points into

    def __init__(self, problem, int64_t cycle, int64_t patience):
        cdef LineData line = data_of(<Line?>problem.line)
        charges = problem.charges
        self.held = problem, charges
        self.sequencer.reset(new CompiledSequencer(line, cycle, patience, address_of(charges), self.meter))

    def least_workers(self, vector[int] tasks, Clock clock):
        """Return a lower bound on the workers for these tasks, which are in an order that keeps the precedences."""
        cdef int least
        self.meter.watch(stop_at(clock))
        with nogil:
            least = self.sequencer.get().find(tasks).least
        return least
