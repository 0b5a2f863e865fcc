"""The line as the searches see it: ticks, arcs and groups, from either end. It holds no cycle time."""

import numpy as np

from salbsd.kernels._bits cimport add, remove, single_bit

cdef int64_t NO_SETUP = 0
cdef int COPY_UP_TO = 1000  # tasks; smaller matrices are laid out by row for both ends, larger ones are never copied


cdef class Line:
    """The arguments are trusted. `linked` (one for each end) and `incompatible` are matrices of words, a row a task."""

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

    def set_kind(self, kind):
        """Make it a line with models, tools, parallel workers or another layout. Its times are then means, in units."""
        self.kind.n_models, self.kind.peak, self.kind.skips = len(kind.shares), kind.peak, kind.skips
        self.kind.times = <const int64_t*>self.hold(kind.times.T, np.int64)
        self.kind.shares = <const int64_t*>self.hold(kind.shares, np.int64)
        self.kind.tools = <const int*>self.hold(kind.tools, np.intc)
        self.kind.sides = <const uint8_t*>self.hold(kind.sides, np.uint8)
        self.kind.n_tools, self.kind.max_tools = kind.n_tools, kind.max_tools
        self.kind.max_parallel, self.kind.layout = kind.max_parallel, kind.layout

    cdef const void* hold(self, array, dtype) except? NULL:
        """The address of a contiguous copy or view that lives as long as the line."""
        if array is None:
            return NULL
        self.arrays.append(np.ascontiguousarray(array, dtype=dtype))
        return <const void*><size_t>self.arrays[len(self.arrays) - 1].ctypes.data

    cdef Matrix matrix(self, array) except *:
        if array is None:
            return Matrix(&NO_SETUP, 0, 0)
        if self.n <= COPY_UP_TO:
            array = np.ascontiguousarray(array)
        self.arrays.append(array)
        return matrix_of(array)

    cdef Lists lists(self, tails, heads) except *:
        order = np.argsort(tails, kind="stable")
        start = np.searchsorted(tails[order], np.arange(self.n + 1))
        return Lists(<const int*>self.hold(start, np.intc), <const int*>self.hold(heads[order], np.intc))

    cpdef void close(self) except *:
        """Work out each task's transitive followers, from both ends, and who may be adjacent. It takes 3 n^2 bits."""
        cdef int end, position, task, arc, after, w
        cdef Word* followers
        cdef Word* nexts
        cdef Lists successors
        if not self.closure.empty():
            return
        self.closure.resize(3 * self.n * self.words)
        for end in range(2):
            followers, successors = &self.closure[end * self.n * self.words], self.directions[end].successors
            for position in range(self.n):
                task = self.order[position if end == BACK else self.n - 1 - position]
                for arc in range(successors.start[task], successors.start[task + 1]):
                    after = successors.tasks[arc]
                    add(followers + task * self.words, after)
                    for w in range(self.words):
                        followers[task * self.words + w] |= followers[after * self.words + w]
            self.directions[end].followers = followers
        self.adjacent, successors = &self.closure[2 * self.n * self.words], self.directions[FRONT].successors
        for task in range(self.n):
            nexts = &self.closure[(2 * self.n + task) * self.words]
            for w in range(self.words):
                nexts[w] = ~self.directions[BACK].followers[task * self.words + w]
            nexts[self.words - 1] &= single_bit(self.n - 1) - 1 | single_bit(self.n - 1)
            remove(nexts, task)
            for arc in range(successors.start[task], successors.start[task + 1]):
                after = successors.tasks[arc]
                for w in range(self.words):
                    nexts[w] &= ~self.directions[FRONT].followers[after * self.words + w]

    def load(self, vector[int] station):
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
