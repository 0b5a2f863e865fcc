# The states of the plain beam search. Each is a struct that its sets of tasks follow in memory, so that a state is one
# block, and a pool of them is one array of words.

from libc.stdint cimport int64_t, uint64_t

from salbsd.kernels._back_pointers cimport NO_TASK
from salbsd.kernels._bits cimport Word, add, remove
from salbsd.kernels._line cimport Direction, Line, at


# A part of a balance that ends between two stations. Its sets are the tasks done, those that are ready at the front,
# and those that are ready at the back.
cdef struct Closed:
    uint64_t hash  # of the tasks done
    int64_t work   # their times
    double weight  # and their weights
    int n_done
    int record     # its last station, among the back pointers


# A part of a balance that ends within the open station. Its sets are the tasks done, those that are ready and, on a
# line with restrictions, those that are required.
cdef struct Partial:
    uint64_t hash    # of the tasks done
    int64_t used     # the open station's task times and forward setups
    int64_t work     # the times of the tasks done
    float weight     # their weights, less those of the first closed state, so that a float is exact enough
    int first, last  # the open station's tasks, or NO_TASK
    int step         # its last step, among the back pointers
    int origin       # the index of the closed state from which the station opened
    int n_done


# A task that may come next in the open station.
cdef struct Candidate:
    int64_t used    # with this task
    float penalty   # for the time of the tasks that are then still required
    int task
    bint may_close  # whether none are


cdef inline Word* done_before(const Closed* state) noexcept nogil:
    """The tasks of the closed stations."""
    return <Word*>(state + 1)


cdef inline Word* ready_at(const Closed* state, int end, int words) noexcept nogil:
    """The tasks with which a station at this end may begin."""
    return done_before(state) + (1 + end) * words


cdef inline Word* done_of(const Partial* state) noexcept nogil:
    """The tasks of the closed stations and of the open one."""
    return <Word*>(state + 1)


cdef inline Word* ready_of(const Partial* state, int words) noexcept nogil:
    """The tasks that the precedences allow next."""
    return done_of(state) + words


cdef inline Word* required_of(const Partial* state, int words) noexcept nogil:
    """The tasks that the station must still take, to finish its groups and to keep the windows."""
    return done_of(state) + 2 * words


cdef inline void start_line(Line line, Closed* state) noexcept nogil:
    """Write the state before the first station."""
    cdef int task, end, w
    state[0] = Closed(hash=0, work=0, weight=0, n_done=0, record=0)
    for w in range(3 * line.words):
        done_before(state)[w] = 0
    for end in range(2):
        for task in range(line.n):
            if line.directions[end].is_ready(done_before(state), task):
                add(ready_at(state, end, line.words), task)


cdef inline void add_task(Line line, const Direction* direction, Partial* state, int task) noexcept nogil:
    """Put a ready task at the end of the open station."""
    if state.first == NO_TASK:
        state.first = task
    else:
        state.used += at(&direction.forward, state.last, task)
    state.last = task
    state.used += line.time[task]
    state.work += line.time[task]
    state.n_done += 1
    direction.perform(done_of(state), ready_of(state, line.words), task)


cdef inline void update_required(Line line, const Direction* direction, Partial* state, int task) noexcept nogil:
    """After `add_task`: the task is no longer required, but the rest of its group is, with all that must come first."""
    cdef int words = line.words
    cdef Word* required = required_of(state, words)
    cdef int w
    remove(required, task)
    if direction.linked != NULL:
        for w in range(words):
            required[w] |= direction.linked[task * words + w] & ~done_of(state)[w]
