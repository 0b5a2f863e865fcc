"""The thesis' four kernels: repair, swap mutation, crossover and the decoder.

They trust their arguments; `salbsd.operators` checks them. `salbsd.reference` says the same in plain Python, and is the
place to read first. The `cdef` methods take sequences that are `padded`, and the `def` methods take plain arrays.
"""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memcpy, memset

from salbsd.kernels._bits cimport lowest_bit
from salbsd.kernels._packed cimport FIXED_SUCCESSORS, STAND_INS, PackedLine

cdef enum:
    WINDOW = 64        # positions whose readiness one word holds
    WORTH_MOVING = 16  # a window is moved on only by this many positions or more


@cython.final
cdef class Kernels:
    """The kernels for sequences of one length, with the scratch space of one thread.

    `use_vectors=False` takes the plain loops that CPUs without SSE2 run.
    """

    def __cinit__(self, Py_ssize_t n_tasks, bint use_vectors=True):
        cdef Py_ssize_t length = padded(n_tasks)
        cdef Py_ssize_t position
        cdef Tasks storage
        self.n_tasks = n_tasks
        self.use_vectors = use_vectors and SALBSD_SSE2
        self.storage.resize(6 * length)
        storage.view(self.storage)
        self.marks = storage.part(0, length)
        self.gaps = storage.part(length, length)
        self.places = storage.part(2 * length, length)
        self.zeros = storage.part(3 * length, length)
        self.firsts = storage.part(4 * length, length)
        self.own_places = storage.part(5 * length, length)
        for position in range(n_tasks):
            self.own_places[position] = position + 1
        self.waiting.resize(n_tasks + STAND_INS)
        self.position_bits.resize(n_tasks + STAND_INS)

    cdef Py_ssize_t mark(self, Tasks a, Tasks b) noexcept nogil:
        """List in `marks` the positions at which two sequences differ, and count them."""
        return _list_different(self, a, b, self.marks)

    cdef void swap_all(self, Tasks sequence, Py_ssize_t n_marks) noexcept nogil:
        """Swap the 1st marked position with the 2nd, the 3rd with the 4th, and so on."""
        cdef Py_ssize_t pair
        for pair in range(n_marks >> 1):
            swap(sequence, self.marks[2 * pair], self.marks[2 * pair + 1])

    cdef void cross(self, Tasks mutant, Tasks target, Span[uint64_t] from_mutant) noexcept nogil:
        """Turn the mutant into the trial. `from_mutant` has a bit for each position.

        Mixing two sequences repeats some tasks and loses as many. Each repeat leaves a gap, and the missing tasks fill
        the gaps in ascending order. Afterwards, `places` has each task's position in the trial, counted from 1.
        """
        cdef Tasks places = self.places
        cdef Tasks gaps = self.gaps
        cdef Py_ssize_t position, task, gap, n_gaps
        _blend(self, mutant, target, from_mutant)
        find_first_places(mutant, self.n_tasks, places, self.firsts)
        n_gaps = _list_different(self, self.firsts, self.own_places, gaps)
        _list_equal(self, places, self.zeros, self.marks)  # the missing tasks
        for gap in range(n_gaps):
            task = self.marks[gap]
            position = gaps[gap]
            mutant[position] = task
            places[task] = position + 1

    cdef Py_ssize_t repair_and_count(self, LineView* line, Tasks sequence, Py_ssize_t most) noexcept nogil:
        """Repair a sequence and count its stations.

        Once they are sure to be more than `most`, it returns most + 1 and leaves the sequence in no useful state.
        """
        if line.setup_bytes == 1:
            return _repair_and_count(self, line[0], <const uint8_t*> line.setups, sequence, most)
        if line.setup_bytes == 2:
            return _repair_and_count(self, line[0], <const uint16_t*> line.setups, sequence, most)
        if line.setup_bytes == 4:
            return _repair_and_count(self, line[0], <const uint32_t*> line.setups, sequence, most)
        return _repair_and_count(self, line[0], <const int64_t*> line.setups, sequence, most)

    def repair(self, PackedLine packed, uint16_t[::1] sequence):
        """Repair a sequence in place."""
        self.repair_and_count(&packed.line, _array_span(sequence), self.n_tasks)

    def mutate(self, uint16_t[::1] base, second, third, Py_ssize_t only=-1):
        """Swap in place all pairs of marks, or `only` that mark with the next. Return the number of marks."""
        cdef vector[uint16_t] padded_second = _padded_copy(second)
        cdef vector[uint16_t] padded_third = _padded_copy(third)
        cdef Py_ssize_t n_marks = self.mark(_vector_span(padded_second), _vector_span(padded_third))
        if only < 0:
            self.swap_all(_array_span(base), n_marks)
        elif only < n_marks - 1:
            swap(_array_span(base), self.marks[only], self.marks[only + 1])
        return n_marks

    def crossover(self, uint16_t[::1] mutant, target, vector[uint64_t] from_mutant):
        """Turn the mutant into the trial, in place. `from_mutant` has a bit for each position, in words of 64."""
        cdef vector[uint16_t] trial = _padded_copy(mutant)
        cdef vector[uint16_t] padded_target = _padded_copy(target)
        cdef Span[uint64_t] bits
        bits.view(from_mutant)
        self.cross(_vector_span(trial), _vector_span(padded_target), bits)
        memcpy(&mutant[0], trial.data(), self.n_tasks * sizeof(uint16_t))


# The steps of the mutation and the crossover. The data decide nothing by a branch, because no CPU could predict them.


cdef inline Py_ssize_t _list_different(Kernels kernels, Tasks a, Tasks b, Tasks found) noexcept nogil:
    """List the positions at which `a` and `b` differ, and count them."""
    cdef Py_ssize_t position
    cdef Py_ssize_t count = 0
    if kernels.use_vectors:
        return vector_mark(a, b, False, kernels.n_tasks, found)
    for position in range(kernels.n_tasks):
        found[count] = position  # the next one overwrites it, unless it is counted
        count += a[position] != b[position]
    return count


cdef inline void _list_equal(Kernels kernels, Tasks a, Tasks b, Tasks found) noexcept nogil:
    """List the positions at which `a` and `b` agree. Positions of the padding may follow them."""
    cdef Py_ssize_t position
    cdef Py_ssize_t count = 0
    if kernels.use_vectors:
        vector_mark(a, b, True, kernels.n_tasks, found)
        return
    for position in range(kernels.n_tasks):
        found[count] = position
        count += a[position] == b[position]


cdef inline void _blend(Kernels kernels, Tasks mutant, Tasks target, Span[uint64_t] from_mutant) noexcept nogil:
    """Give the mutant the target's task at each position whose bit is not set."""
    cdef Py_ssize_t position
    cdef uint64_t keep
    if kernels.use_vectors:
        vector_blend(mutant, target, from_mutant, kernels.n_tasks, mutant)
        return
    for position in range(kernels.n_tasks):
        keep = -((from_mutant[position >> 6] >> (position & 63)) & 1)  # all ones or all zeros
        mutant[position] = (mutant[position] & keep) | (target[position] & ~keep)


# The decoder. `assign` in _core.pxd is its step.


def station_starts(PackedLine packed, uint16_t[::1] sequence):
    """Decode a sequence at the line's cycle time, and return the positions at which the stations open."""
    cdef LineView* line = &packed.line
    if line.setup_bytes == 1:
        return _station_starts(line, <const uint8_t*> line.setups, _array_span(sequence))
    if line.setup_bytes == 2:
        return _station_starts(line, <const uint16_t*> line.setups, _array_span(sequence))
    if line.setup_bytes == 4:
        return _station_starts(line, <const uint32_t*> line.setups, _array_span(sequence))
    return _station_starts(line, <const int64_t*> line.setups, _array_span(sequence))


cdef list _station_starts(LineView* line, const setup_t* setups, Tasks sequence):
    cdef Decoder decoder = new_decoder()
    cdef Py_ssize_t position
    cdef list starts = []
    for position in range(line.n_tasks):
        if assign(line, setups, &decoder, sequence[position]):
            starts.append(position)
    return starts


# The repair. At each position it needs the first task from there on that is ready. It looks at a window of 64
# positions, and keeps the ready ones as the bits of a word, so that finding the first takes no search.
cdef struct Window:
    Py_ssize_t start       # the position of the lowest bit
    uint64_t ready         # a bit for each position of the window whose task is ready and not placed
    Span[int16_t] waiting  # each task's predecessors that are not placed, less one: negative once it is ready
    Span[uint64_t] bit_of  # each task's bit in `ready`; 0 beyond the window


cdef Py_ssize_t _repair_and_count(
    Kernels kernels, LineView line, const setup_t* setups, Tasks sequence, Py_ssize_t most
) noexcept nogil:
    """Repair and decode in one pass. `line` is a copy, so that its fields can stay in registers."""
    cdef Py_ssize_t position, task
    cdef Decoder decoder = new_decoder()
    cdef int64_t may_lose = most * line.cycle_time - line.total_work
    cdef int64_t work = 0
    cdef int64_t lost
    cdef Window window
    _reset_window(&window, kernels, &line)
    for position in range(line.n_tasks):
        if not window.ready and position >= window.start + WORTH_MOVING:
            _move_window(&window, sequence, position, line.n_tasks)
        task = _place_first_ready(&window, sequence, position)
        _release_successors(&window, &line, task)
        assign(&line, setups, &decoder, task)
        work += line.task_times[task]
        # Time that goes on setups, or stays idle in a closed station, never comes back. Once more is lost than `most`
        # stations have beyond the line's work, the rest cannot fit them.
        lost = decoder.n_stations * line.cycle_time - decoder.room - work
        if lost > may_lose:
            return most + 1
    return decoder.n_stations


cdef inline void _reset_window(Window* window, Kernels kernels, LineView* line) noexcept nogil:
    """Begin with no task placed, and the window just before the first position."""
    window.start = -WINDOW
    window.ready = 0
    window.waiting.view(kernels.waiting)
    window.bit_of.view(kernels.position_bits)
    memcpy(window.waiting.data, line.waiting.data, line.waiting.size * sizeof(int16_t))
    memset(window.bit_of.data, 0, line.n_tasks * sizeof(uint64_t))


cdef inline uint64_t _all_ones_if_ready(int64_t waiting) noexcept nogil:
    return <uint64_t> (waiting >> 63)


cdef inline void _move_window(Window* window, Tasks sequence, Py_ssize_t start, Py_ssize_t n_tasks) noexcept nogil:
    """Let the window begin at `start`. It still covers each task that it had and that is not placed."""
    cdef Tasks tasks = sequence.part(start, min(<Py_ssize_t> WINDOW, n_tasks - start))
    cdef Py_ssize_t index, task
    cdef uint64_t bit = 1
    window.start = start
    for index in range(tasks.size):
        task = tasks[index]
        window.bit_of[task] = bit
        window.ready |= bit & _all_ones_if_ready(window.waiting[task])
        bit <<= 1


cdef inline Py_ssize_t _place_first_ready(Window* window, Tasks sequence, Py_ssize_t position) noexcept nogil:
    """Swap the first ready task with the one at `position`, and return it."""
    cdef uint64_t bit = window.ready & -window.ready  # the lowest that is set
    cdef Py_ssize_t found, task, displaced
    if bit:
        found = window.start + lowest_bit(window.ready)
    else:
        found = window.start + WINDOW
        while window.waiting[sequence[found]] >= 0:
            found += 1
    task = sequence[found]
    displaced = sequence[position]
    sequence[found] = displaced
    sequence[position] = task
    # The displaced task takes over the bit. It is not ready, or it would have been found first.
    window.bit_of[displaced] = bit
    window.ready ^= bit
    return task


cdef inline void _release_successors(Window* window, LineView* line, Py_ssize_t task) noexcept nogil:
    """Tell each successor of a task that it has been placed."""
    cdef Py_ssize_t index
    for index in range(FIXED_SUCCESSORS):
        _release(window, line.first_successors[task].tasks[index])
    if line.further_start[task]:
        index = line.further_start[task]
        while line.further_successors[index] != line.n_tasks:
            _release(window, line.further_successors[index])
            index += 1


cdef inline void _release(Window* window, Py_ssize_t task) noexcept nogil:
    """Count one more of the task's predecessors as placed, and set its bit if that was the last."""
    cdef int64_t waiting = window.waiting[task] - 1
    window.waiting[task] = <int16_t> waiting
    window.ready |= window.bit_of[task] & _all_ones_if_ready(waiting)


# From Python's arrays to the kernels' spans.


cdef vector[uint16_t] _padded_copy(const uint16_t[::1] sequence) except *:
    cdef vector[uint16_t] copy
    copy.resize(padded(sequence.shape[0]))
    memcpy(copy.data(), &sequence[0], sequence.shape[0] * sizeof(uint16_t))
    return copy


cdef inline Tasks _vector_span(vector[uint16_t]& sequence) noexcept:
    cdef Tasks tasks
    tasks.view(sequence)
    return tasks


cdef Tasks _array_span(uint16_t[::1] sequence) except *:
    cdef Tasks tasks
    tasks.data = &sequence[0]
    tasks.size = sequence.shape[0]
    return tasks
