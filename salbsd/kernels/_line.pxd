# The line as the searches see it; _line.h explains the structs.
# `load_of` is for a straight line of one model; _station.h times any other.

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport Word

cdef enum:
    FRONT = 0
    BACK = 1


cdef extern from "kernels/_line.h" namespace "salbsd" nogil:
    cdef struct Matrix:
        const int64_t* values
        Py_ssize_t row, column

    cdef struct Lists:
        const int* start
        const int* tasks

    cdef cppclass Direction:
        Matrix forward, backward
        Lists successors, predecessors
        const Word* followers
        const Word* linked
        bint is_ready(const Word* done, int task) const
        void perform(Word* done, Word* ready, int task) const

    cdef struct LineFeatures:
        pass

    cdef struct LineData:
        int n, words
        bint has_setups
        const int64_t* time
        const int* order
        const Direction* directions
        const Word* incompatible
        const LineFeatures* features


cdef class Line:
    cdef readonly int n
    cdef readonly bint has_setups
    cdef int words  # in a set of tasks
    cdef const int64_t* time
    cdef const int* order  # topological
    cdef Direction directions[2]
    cdef const Word* adjacent  # a set for each task: those that may come straight after it; NULL until close()
    cdef const Word* incompatible  # a set for each task: those that it is kept apart from; NULL without any
    cdef const LineFeatures* features  # NULL unless `set_features` of _stations.pyx has been called
    cdef vector[Word] closure  # the memory behind `adjacent` and the followers
    cdef list arrays  # all else that the pointers lead into

    cdef const void* hold(self, array, dtype) except? NULL
    cdef Matrix matrix(self, array) except *
    cdef Lists lists(self, tails, heads) except *
    cpdef void close(self) except *
    cdef void find_followers(self, int end, Word* followers) noexcept
    cdef void find_adjacent(self, Word* adjacent) noexcept


cdef inline int64_t at(const Matrix* matrix, int row, int column) noexcept nogil:
    """One setup time of a matrix."""
    return matrix.values[row * matrix.row + column * matrix.column]


cdef inline int64_t load_of(Line line, const int* tasks, int count) noexcept nogil:
    """The load of a station that does `tasks` in this order."""
    cdef const Direction* direction = &line.directions[FRONT]
    cdef int64_t load
    cdef int p
    if count == 0:
        return 0
    load = line.time[tasks[0]] + at(&direction.backward, tasks[0], tasks[count - 1])
    for p in range(1, count):
        load += at(&direction.forward, tasks[p - 1], tasks[p]) + line.time[tasks[p]]
    return load


cdef inline LineData data_of(Line line) noexcept:
    """A view of the line for the C++ kernels. The caller keeps the line alive."""
    return LineData(
        line.n,
        line.words,
        line.has_setups,
        line.time,
        line.order,
        &line.directions[0],
        line.incompatible,
        line.features,
    )


cdef inline Matrix matrix_of(array) except *:
    """A view of a numpy matrix of 64-bit integers, which the caller keeps alive."""
    return Matrix(<const int64_t*><size_t>array.ctypes.data, array.strides[0] // 8, array.strides[1] // 8)


cdef inline bint has_incompatible(Line line, int task, const Word* done, const Word* before) noexcept nogil:
    """Whether the open station, which holds `done` less `before`, has a task that `task` is kept apart from."""
    cdef int w
    if line.incompatible != NULL:
        for w in range(line.words):
            if line.incompatible[task * line.words + w] & done[w] & ~before[w]:
                return True
    return False


cdef inline int64_t shortest_successor(Line line, int end, int task) noexcept nogil:
    """The least time of a task's successors, seen from `end`; above any time if it has none."""
    cdef Lists successors = line.directions[end].successors
    cdef int64_t shortest = <int64_t>1 << 60
    cdef int arc
    for arc in range(successors.start[task], successors.start[task + 1]):
        shortest = min(shortest, line.time[successors.tasks[arc]])
    return shortest


cdef inline bint has_groups(Line line) noexcept nogil:
    """Whether any tasks must be kept together or apart."""
    return line.incompatible != NULL or line.directions[FRONT].linked != NULL
