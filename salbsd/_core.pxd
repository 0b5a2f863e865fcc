# The thesis' four kernels, for the compiled runs. _core.pyx explains them. The decoder's step is here, to be inlined.

from libc.stdint cimport int16_t, int64_t, uint8_t, uint16_t, uint64_t
from libcpp.vector cimport vector

from salbsd.kernels._packed cimport LineView, Span, Tasks, backward_setup, forward_setup, setup_t


cdef extern from "kernels/_compiler.h":
    const bint SALBSD_SSE2

cdef extern from "kernels/_conditional_moves.h" namespace "core" nogil:
    void replace_if_negative(int64_t test, int64_t& a, int64_t new_a, Py_ssize_t& b, Py_ssize_t new_b)

cdef extern from "kernels/_sequences.h" namespace "core" nogil:
    const int BLOCK
    void find_first_places(Tasks sequence, Py_ssize_t n_tasks, Tasks places, Tasks firsts)
    Py_ssize_t vector_mark(Tasks a, Tasks b, bint equal, Py_ssize_t n_tasks, Tasks marks)
    void vector_blend(Tasks ones, Tasks zeros, Span[uint64_t] bits, Py_ssize_t n_tasks, Tasks out)


cdef class Kernels:
    cdef Py_ssize_t n_tasks
    cdef bint use_vectors
    cdef vector[uint16_t] storage  # holds the six lists below
    cdef Tasks marks               # the positions that `mark` found
    # The crossover's lists. A *place* is a position counted from 1.
    cdef Tasks places              # each task's first place, or 0 if it is missing
    cdef Tasks firsts              # the first place of the task at each position
    cdef Tasks gaps                # the positions whose task has come before
    cdef Tasks own_places, zeros   # 1, 2, 3, ... and 0, 0, 0, ..., to compare with
    # The repair's lists; see `Window` in _core.pyx.
    cdef vector[int16_t] waiting
    cdef vector[uint64_t] position_bits

    cdef Py_ssize_t mark(self, Tasks a, Tasks b) noexcept nogil
    cdef void swap_all(self, Tasks sequence, Py_ssize_t n_marks) noexcept nogil
    cdef void cross(self, Tasks mutant, Tasks target, Span[uint64_t] from_mutant) noexcept nogil
    cdef void repair(self, LineView* line, Tasks sequence) noexcept nogil
    cdef Py_ssize_t repair_and_count(self, LineView* line, Tasks sequence, Py_ssize_t most) noexcept nogil


# What the loads of a balance come to, in the packed line's unit.
cdef struct Loads:
    int64_t largest
    double smoothness_index  # the root of the summed squares of each station's distance from the largest load

cdef Py_ssize_t count_stations(LineView* line, Tasks sequence) noexcept nogil
cdef Py_ssize_t find_cuts(LineView* line, Tasks sequence, Span[Py_ssize_t] cuts) noexcept nogil
cdef Loads measure_loads(LineView* line, Tasks sequence, Span[Py_ssize_t] cuts) noexcept nogil


cdef inline Py_ssize_t padded(Py_ssize_t n_tasks) noexcept nogil:
    """The length of a sequence's array, in whole blocks for the vector loops. After the tasks it holds zeros."""
    return (n_tasks + BLOCK - 1) // BLOCK * BLOCK


cdef inline void swap(Tasks sequence, Py_ssize_t a, Py_ssize_t b) noexcept nogil:
    """Exchange the tasks at two positions."""
    cdef uint16_t task = sequence[a]
    sequence[a] = sequence[b]
    sequence[b] = task


# The decoder, part of the way through a sequence.
cdef struct Decoder:
    Py_ssize_t n_stations   # the open one included
    Py_ssize_t first, last  # the open station's tasks
    int64_t room            # the cycle time less the open station's task times and forward setups


cdef inline Decoder new_decoder() noexcept nogil:
    """A decoder before the first task. It has no room, so that task opens a station."""
    return Decoder(n_stations=0, first=0, last=0, room=-1)


cdef inline bint assign(LineView* line, const setup_t* setups, Decoder* decoder, Py_ssize_t task) noexcept nogil:
    """Add a task to the open station if it fits, and otherwise open the next station. Return whether it opened one.

    This is the thesis' station-load rule: a task fits if there is time for its forward setup, for the task itself, and
    for the backward setup from it to the station's first task.
    """
    cdef int64_t room_alone = line.cycle_time - line.task_times[task]
    decoder.room -= forward_setup(line, setups, decoder.last, task) + line.task_times[task]
    cdef int64_t spare = decoder.room - backward_setup(line, setups, task, decoder.first)
    replace_if_negative(spare, decoder.room, room_alone, decoder.first, task)
    decoder.last = task
    decoder.n_stations -= spare >> 63  # the shift gives -1 if `spare` is negative, and otherwise 0
    return spare < 0
