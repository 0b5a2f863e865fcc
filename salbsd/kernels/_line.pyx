"""The line as the searches see it: ticks, arcs and groups, from either end. It holds no cycle time."""

import numpy as np

from salbsd.kernels._bits cimport add, remove, single_bit

cdef int64_t NO_SETUP = 0
cdef int COPY_UP_TO = 1000  # tasks; smaller matrices are laid out by row for both ends, larger ones are never copied


cdef class Line:
    """Owns the arrays of one line that the kernels read. The arguments are trusted.

    Parameters
    ----------
    task_times, arcs, order
        The times, the precedences as pairs of tasks, and a topological order.
    forward, backward
        The setups, indexed (from, to). Either both are given or neither.
    linked, incompatible
        Matrices of words with a set for each task, as _line.h describes them. `linked` has one for each end.
    """

    def __init__(self, task_times, arcs, order, forward=None, backward=None, linked=None, incompatible=None):
        self.arrays = []
        self.n = len(task_times)
        self.words = (self.n + 63) // 64
        self.has_setups = forward is not None
        self.time = <const int64_t*>self.hold(task_times, np.int64)
        self.order = <const int*>self.hold(order, np.intc)
        self.incompatible = <const Word*>self.hold(incompatible, np.uint64)
        before, after = np.asarray(arcs, dtype=np.intc).reshape(-1, 2).T
        self.directions[FRONT].successors = self.directions[BACK].predecessors = self.lists(before, after)
        self.directions[BACK].successors = self.directions[FRONT].predecessors = self.lists(after, before)
        self.directions[FRONT].forward = self.matrix(forward)
        self.directions[BACK].forward = self.matrix(forward.T if self.has_setups else None)
        self.directions[FRONT].backward = self.matrix(backward.T if self.has_setups else None)
        self.directions[BACK].backward = self.matrix(backward)
        for end in range(2):
            self.directions[end].linked = <const Word*>self.hold(None if linked is None else linked[end], np.uint64)

    cdef const void* hold(self, array, dtype) except? NULL:
        """The address of a contiguous copy or view that lives as long as the line."""
        if array is None:
            return NULL
        self.arrays.append(np.ascontiguousarray(array, dtype=dtype))
        return <const void*><size_t>self.arrays[len(self.arrays) - 1].ctypes.data

    cdef Matrix matrix(self, array) except *:
        """A view of a matrix of setups that lives as long as the line; all zeros for None."""
        if array is None:
            return Matrix(&NO_SETUP, 0, 0)
        if self.n <= COPY_UP_TO:
            array = np.ascontiguousarray(array)
        self.arrays.append(array)
        return matrix_of(array)

    cdef Lists lists(self, tails, heads) except *:
        """For each task, the heads of the arcs whose tail it is."""
        order = np.argsort(tails, kind="stable")
        start = np.searchsorted(tails[order], np.arange(self.n + 1))
        return Lists(<const int*>self.hold(start, np.intc), <const int*>self.hold(heads[order], np.intc))

    cpdef void close(self) except *:
        """Work out each task's transitive followers, from both ends, and who may be adjacent. It takes 3 n^2 bits."""
        cdef int size = self.n * self.words
        cdef int end
        if not self.closure.empty():
            return
        self.closure.resize(3 * size)
        for end in range(2):
            self.find_followers(end, &self.closure[end * size])
            self.directions[end].followers = &self.closure[end * size]
        self.find_adjacent(&self.closure[2 * size])
        self.adjacent = &self.closure[2 * size]

    cdef void find_followers(self, int end, Word* followers) noexcept:
        """Fill in all that must come after each task. It begins at the far end, so a successor's set is complete."""
        cdef Lists successors = self.directions[end].successors
        cdef int position, task, arc, after, w
        for position in range(self.n):
            task = self.order[position if end == BACK else self.n - 1 - position]
            for arc in range(successors.start[task], successors.start[task + 1]):
                after = successors.tasks[arc]
                add(followers + task * self.words, after)
                for w in range(self.words):
                    followers[task * self.words + w] |= followers[after * self.words + w]

    cdef void find_adjacent(self, Word* adjacent) noexcept:
        """Fill in what may come straight after each task: not what leads to it, nor what follows a successor of it."""
        cdef Lists successors = self.directions[FRONT].successors
        cdef Word last_task = single_bit(self.n - 1)
        cdef Word* own
        cdef int task, arc, after, w
        for task in range(self.n):
            own = adjacent + task * self.words
            for w in range(self.words):
                own[w] = ~self.directions[BACK].followers[task * self.words + w]
            own[self.words - 1] &= (last_task - 1) | last_task  # the bits beyond it stand for no task
            remove(own, task)
            for arc in range(successors.start[task], successors.start[task + 1]):
                after = successors.tasks[arc]
                for w in range(self.words):
                    own[w] &= ~self.directions[FRONT].followers[after * self.words + w]

    def load(self, vector[int] station):
        """Return the load of a straight station of one model that does these tasks in this order."""
        return load_of(self, station.data(), station.size())

    def cut(self, int64_t cycle):
        """Cut the topological order into stations: a first balance in linear time. It ignores restrictions."""
        cdef const Direction* direction = &self.directions[FRONT]
        cdef int position, task, first = self.order[0]
        cdef int64_t used = self.time[first]
        stations = [[first]]
        for position in range(1, self.n):
            task = self.order[position]
            used += at(&direction.forward, self.order[position - 1], task) + self.time[task]
            if used + at(&direction.backward, first, task) > cycle:
                first, used = task, self.time[task]
                stations.append([])
            stations[len(stations) - 1].append(task)
        return stations
