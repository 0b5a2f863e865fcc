"""What a walk remembers at each task, and how the memories grow. _walks.pyx explains walks."""

cimport cython

from salbsd.kernels._bits cimport has, lowest_bit, single_bit
from salbsd.kernels._line cimport BACK, FRONT

cdef enum:
    NO_TASK = -1


# A walk as it is read from one end of the line.
cdef struct Reading:
    int end
    const int* start
    Py_ssize_t stride
    int length


cdef inline int task_at(Reading walk, int position) noexcept nogil:
    return walk.start[position * walk.stride]


@cython.final
cdef class Memories:
    """For each end of the line and each task, the other tasks that a walk still keeps in mind there.

    They start empty, when walks are few and quick to search, and only grow. Whatever they hold, every load is a walk.
    What they hold only decides how many other walks there are.
    """

    def __init__(self, Line line):
        line.close()
        self.line = line
        self.sets.resize(2 * line.n * 2 * line.words)

    cdef bint learn(self, const vector[int]& walk) noexcept nogil:
        """Return whether a walk is a load. If not, grow the memories so that it cannot recur from either end."""
        cdef int length = walk.size()
        _mend_first_fault(self, Reading(BACK, &walk[length - 1], -1, length))
        return not _mend_first_fault(self, Reading(FRONT, &walk[0], 1, length))


cdef bint _mend_first_fault(Memories memories, Reading walk) noexcept nogil:
    """Find the shortest stretch of the walk that no load has, and remember why. Return whether there is one.

    The shortest needs the least memory.
    """
    cdef int gap, early
    for gap in range(1, walk.length):
        for early in range(walk.length - gap):
            if _mend_fault(memories, walk, early, early + gap):
                return True
    return False


cdef inline bint _mend_fault(Memories memories, Reading walk, int early, int late) noexcept nogil:
    """Return whether the task at position `early` rules out the one at `late`. If so, remember why."""
    cdef int words = memories.line.words
    cdef int early_task = task_at(walk, early)
    cdef int late_task = task_at(walk, late)
    cdef const Word* predecessors = memories.line.directions[1 - walk.end].followers + early_task * words
    cdef int culprit, which_set, position
    if late_task == early_task or has(predecessors, late_task):
        culprit = late_task
        which_set = BARRED
    else:
        culprit = _skipped_task(memories.line, walk, early, late)
        which_set = AHEAD
    if culprit == NO_TASK:
        return False
    for position in range(early, late):
        remember(memories, walk.end, task_at(walk, position), which_set, culprit)
    return True


cdef inline int _skipped_task(Line line, Reading walk, int early, int late) noexcept nogil:
    """A task that the precedences put between those at two positions, and that the walk lacks there; or NO_TASK."""
    cdef const Word* followers = line.directions[walk.end].followers + task_at(walk, early) * line.words
    cdef const Word* predecessors = line.directions[1 - walk.end].followers + task_at(walk, late) * line.words
    cdef int w, position
    cdef Word missing
    if not has(followers, task_at(walk, late)):
        return NO_TASK
    for w in range(line.words - 1, -1, -1):
        missing = followers[w] & predecessors[w]
        for position in range(early + 1, late):
            if task_at(walk, position) // 64 == w:
                missing &= ~single_bit(task_at(walk, position))
        if missing:
            return 64 * w + lowest_bit(missing)
    return NO_TASK
