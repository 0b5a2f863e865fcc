# A line in the compact form that the thesis' kernels read. `PackedLine` owns the arrays, and `LineView` points at them.

from libc.stdint cimport int16_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector


cdef extern from "kernels/_span.h" namespace "core" nogil:
    cdef cppclass Span[T]:
        T* data
        Py_ssize_t size
        T& operator[](Py_ssize_t)
        Span[T] part(Py_ssize_t start, Py_ssize_t count)
        void view(vector[T]& values)

    void check_index(Py_ssize_t index, Py_ssize_t size)

ctypedef Span[uint16_t] Tasks  # a list of tasks, or of positions in a sequence

# Setups are held in the narrowest type that fits, so that more of them stay in the cache. A kernel that takes a
# `setup_t` is compiled once for each type.
ctypedef fused setup_t:
    uint8_t
    uint16_t
    uint32_t
    int64_t


# Each task has room for a fixed number of successors, so that visiting them takes no branch. A task with fewer fills
# the room with stand-ins, which are task numbers from n_tasks on.
cdef enum:
    FIXED_SUCCESSORS = 3
    STAND_INS = 3

cdef struct FirstSuccessors:
    uint16_t padding  # makes it 8 bytes, so that one instruction finds a task's entry
    uint16_t tasks[FIXED_SUCCESSORS]

cdef struct LineView:
    Py_ssize_t n_tasks
    int64_t cycle_time               # where the stations are given: the shortest that it may be
    Py_ssize_t n_stations            # 0 where the cycle time is given
    int64_t total_work
    Span[int64_t] task_times
    const void* setups               # a row for each task: its forward setups, then its backward ones
    Py_ssize_t setup_bytes           # says which `setup_t` they are
    Py_ssize_t row_length            # 0 on a line without setups, whose tasks share one row of zeros
    Span[int16_t] waiting            # each task's number of predecessors, less one
    Span[FirstSuccessors] first_successors
    Span[uint32_t] further_start     # where a task's further successors start in `further_successors`; 0 for none
    Tasks further_successors         # lists that each end with n_tasks


cdef class PackedLine:
    cdef LineView line
    cdef readonly int64_t unit
    cdef object setups, predecessors
    cdef vector[int64_t] task_times
    cdef vector[int16_t] waiting
    cdef vector[FirstSuccessors] first_successors
    cdef vector[uint32_t] further_start
    cdef vector[uint16_t] further_successors

    cdef int pack_goal(self, instance) except -1
    cdef int pack_times(self, instance) except -1
    cdef int pack_graph(self, graph) except -1
    cdef uint32_t add_further_successors(self, tuple tasks) except? 0


cdef inline int64_t forward_setup(
    const LineView* line, const setup_t* setups, Py_ssize_t before, Py_ssize_t after
) noexcept nogil:
    """The setup between two tasks that follow each other in a station. `setups` is `line.setups` with its type."""
    check_index(before, line.n_tasks)
    check_index(after, line.n_tasks)
    return (setups + before * line.row_length)[after]


cdef inline int64_t backward_setup(
    const LineView* line, const setup_t* setups, Py_ssize_t last, Py_ssize_t first
) noexcept nogil:
    """The setup from a station's last task to its first, on the next workpiece."""
    check_index(last, line.n_tasks)
    check_index(first, line.n_tasks)
    return (setups + last * line.row_length + line.n_tasks)[first]
