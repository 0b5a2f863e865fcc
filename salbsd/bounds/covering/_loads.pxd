# Which tasks may extend a load that stands anywhere in the line.
#
# The covering bound does not know which tasks the other stations do. It only knows two things that hold for the load of
# any station: no task comes before one of its predecessors, direct or not, and the load holds every task that the
# precedences put between two of its own. A partial load is described by three sets in a row: its tasks, their
# followers, and the tasks that may come next.

from salbsd.kernels._bits cimport Word, add, has, remove
from salbsd.kernels._line cimport BACK, FRONT, Line, Lists


cdef inline int load_words(Line line) noexcept nogil:
    """The length of a load's three sets."""
    return 3 * line.words


cdef inline Word* next_tasks(Line line, const Word* load) noexcept nogil:
    """The set of the tasks that may come next."""
    return <Word*>load + 2 * line.words


cdef inline void empty_load(Line line, Word* load) noexcept nogil:
    """Write the load without tasks, which any task may begin."""
    cdef int w, task
    for w in range(load_words(line)):
        load[w] = 0
    for task in range(line.n):
        add(next_tasks(line, load), task)


cdef inline void grow_load(Line line, const Word* source, Word* load, int task) noexcept nogil:
    """Write to `load` the load `source` with `task` at its end."""
    cdef int words = line.words
    cdef Lists successors = line.directions[FRONT].successors
    cdef const Word* followers = line.directions[FRONT].followers + task * words
    cdef const Word* predecessors = line.directions[BACK].followers + task * words
    cdef Word* may_come_next = next_tasks(line, load)
    cdef int w, arc
    # The task's predecessors can never come now, and its followers only once nothing between is missing.
    for w in range(words):
        load[w] = source[w]
        load[words + w] = source[words + w] | followers[w]
        may_come_next[w] = source[2 * words + w] & ~(followers[w] | predecessors[w])
    add(load, task)
    remove(may_come_next, task)
    for arc in range(successors.start[task], successors.start[task + 1]):
        if not _skips_a_task(line, load, successors.tasks[arc]):
            add(may_come_next, successors.tasks[arc])


cdef inline bint _skips_a_task(Line line, const Word* load, int task) noexcept nogil:
    """Whether one of the task's direct predecessors follows a task of the load, and is not in the load itself."""
    cdef Lists predecessors = line.directions[FRONT].predecessors
    cdef const Word* followers = load + line.words
    cdef int arc, before
    for arc in range(predecessors.start[task], predecessors.start[task + 1]):
        before = predecessors.tasks[arc]
        if has(followers, before) and not has(load, before):
            return True
    return False
