# What a walk remembers at each task. _memories.pyx explains it.

from libcpp.vector cimport vector

from salbsd.kernels._bits cimport Word, add
from salbsd.kernels._line cimport Line

# A walk's two sets, which lie one after the other. A memory has the same shape.
cdef enum:
    BARRED = 0
    AHEAD = 1


cdef class Memories:
    cdef Line line
    cdef vector[Word] sets  # [end][task][BARRED or AHEAD]

    cdef bint learn(self, const vector[int]& walk) noexcept nogil


cdef inline Word* memory_of(Memories memories, int end, int task) noexcept nogil:
    """The two sets that a walk from this end can still have at this task."""
    return &memories.sets[(end * memories.line.n + task) * 2 * memories.line.words]


cdef inline void remember(Memories memories, int end, int at_task, int which_set, int task) noexcept nogil:
    """Let walks from this end keep `task` in that set when they pass `at_task`."""
    add(memory_of(memories, end, at_task) + which_set * memories.line.words, task)
