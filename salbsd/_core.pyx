"""The thesis' four kernels: repair, swap mutation, crossover and the decoder.

They trust their arguments; `_rows.pyx` checks them. `salbsd.reference` says the same in plain Python, and is the place
to read first. The mutation and the crossover take sequences that are `padded`.
"""

cimport cython
from libc.math cimport sqrt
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

    cdef void repair(self, LineView* line, Tasks sequence) noexcept nogil:
        """Swap each position with the first from there on whose task has all its predecessors placed."""
        _repair(self, line[0], sequence)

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

    # The bare kernels, for benchmarks and tests. Each works in place on the rows of its first array.

    def repair_each(self, PackedLine packed not None, uint16_t[:, ::1] sequences):
        """Repair each row."""
        cdef Py_ssize_t row
        for row in range(sequences.shape[0]):
            self.repair(&packed.line, _row(sequences, row))

    def mutate_each(self, uint16_t[:, ::1] bases, uint16_t[:, ::1] seconds, uint16_t[:, ::1] thirds):
        """Swap all pairs of marks in each row."""
        cdef Py_ssize_t row
        for row in range(bases.shape[0]):
            self.swap_all(_row(bases, row), self.mark(_row(seconds, row), _row(thirds, row)))

    def cross_each(self, uint16_t[:, ::1] mutants, uint16_t[:, ::1] targets, uint64_t[:, ::1] from_mutant):
        """Turn each mutant into its trial. A row of `from_mutant` has a bit for each position."""
        cdef Py_ssize_t row
        cdef Span[uint64_t] bits
        bits.size = from_mutant.shape[1]
        for row in range(mutants.shape[0]):
            bits.data = &from_mutant[row, 0]
            self.cross(_row(mutants, row), _row(targets, row), bits)

    def count_each(self, PackedLine packed not None, uint16_t[:, ::1] sequences, int64_t[::1] n_stations):
        """Decode each row at the line's cycle time, and put its number of stations in `n_stations`."""
        cdef Py_ssize_t row
        for row in range(sequences.shape[0]):
            n_stations[row] = count_stations(&packed.line, _row(sequences, row))


cdef inline Tasks _row(uint16_t[:, ::1] sequences, Py_ssize_t row) noexcept:
    cdef Tasks tasks
    tasks.data = &sequences[row, 0]
    tasks.size = sequences.shape[1]
    return tasks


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


cdef Py_ssize_t count_stations(LineView* line, Tasks sequence) noexcept nogil:
    """The number of stations that a sequence needs at the line's cycle time."""
    if line.setup_bytes == 1:
        return _count_stations(line[0], <const uint8_t*> line.setups, sequence)
    if line.setup_bytes == 2:
        return _count_stations(line[0], <const uint16_t*> line.setups, sequence)
    if line.setup_bytes == 4:
        return _count_stations(line[0], <const uint32_t*> line.setups, sequence)
    return _count_stations(line[0], <const int64_t*> line.setups, sequence)


cdef Py_ssize_t _count_stations(LineView line, const setup_t* setups, Tasks sequence) noexcept nogil:
    cdef Decoder decoder = new_decoder()
    cdef Py_ssize_t position
    for position in range(line.n_tasks):
        assign(&line, setups, &decoder, sequence[position])
    return decoder.n_stations


cdef Py_ssize_t find_cuts(LineView* line, Tasks sequence, Span[Py_ssize_t] cuts) noexcept nogil:
    """Decode a sequence at the line's cycle time, and return its number of stations.

    Station k gets the positions from cuts[k] up to cuts[k + 1], so `cuts` needs room for one more than the tasks.
    """
    if line.setup_bytes == 1:
        return _find_cuts(line[0], <const uint8_t*> line.setups, sequence, cuts)
    if line.setup_bytes == 2:
        return _find_cuts(line[0], <const uint16_t*> line.setups, sequence, cuts)
    if line.setup_bytes == 4:
        return _find_cuts(line[0], <const uint32_t*> line.setups, sequence, cuts)
    return _find_cuts(line[0], <const int64_t*> line.setups, sequence, cuts)


cdef Py_ssize_t _find_cuts(LineView line, const setup_t* setups, Tasks sequence, Span[Py_ssize_t] cuts) noexcept nogil:
    cdef Decoder decoder = new_decoder()
    cdef Py_ssize_t position
    for position in range(line.n_tasks):
        cuts[decoder.n_stations] = position  # the next position overwrites it, unless this one opens a station
        assign(&line, setups, &decoder, sequence[position])
    cuts[decoder.n_stations] = line.n_tasks
    return decoder.n_stations


cdef Loads measure_loads(LineView* line, Tasks sequence, Span[Py_ssize_t] cuts) noexcept nogil:
    """Measure the stations into which `cuts` divides a sequence."""
    if line.setup_bytes == 1:
        return _measure_loads(line, <const uint8_t*> line.setups, sequence, cuts)
    if line.setup_bytes == 2:
        return _measure_loads(line, <const uint16_t*> line.setups, sequence, cuts)
    if line.setup_bytes == 4:
        return _measure_loads(line, <const uint32_t*> line.setups, sequence, cuts)
    return _measure_loads(line, <const int64_t*> line.setups, sequence, cuts)


cdef Loads _measure_loads(LineView* line, const setup_t* setups, Tasks sequence, Span[Py_ssize_t] cuts) noexcept nogil:
    """Sum the distances in one pass. When the largest load rises by r, each earlier distance d becomes d + r."""
    cdef Py_ssize_t station = 0
    cdef int64_t load
    cdef int64_t largest = 0
    cdef double rise, distance
    cdef double distances = 0, squares = 0
    while cuts[station] < line.n_tasks:
        load = _load(line, setups, sequence.part(cuts[station], cuts[station + 1] - cuts[station]))
        rise = max(load - largest, 0)
        largest = max(largest, load)
        distance = largest - load
        squares += rise * (2 * distances + station * rise) + distance * distance
        distances += station * rise + distance
        station += 1
    return Loads(largest, sqrt(squares))


cdef inline int64_t _load(LineView* line, const setup_t* setups, Tasks station) noexcept nogil:
    """A station's task times, its forward setups and its backward setup."""
    cdef Py_ssize_t index
    cdef int64_t load = line.task_times[station[0]]
    for index in range(1, station.size):
        load += forward_setup(line, setups, station[index - 1], station[index]) + line.task_times[station[index]]
    return load + backward_setup(line, setups, station[station.size - 1], station[0])


# The repair. At each position it needs the first task from there on that is ready. It looks at a window of 64
# positions, and keeps the ready ones as the bits of a word, so that finding the first takes no search.
cdef struct Window:
    Py_ssize_t start       # the position of the lowest bit
    uint64_t ready         # a bit for each position of the window whose task is ready and not placed
    Span[int16_t] waiting  # each task's predecessors that are not placed, less one: negative once it is ready
    Span[uint64_t] bit_of  # each task's bit in `ready`; 0 beyond the window


cdef void _repair(Kernels kernels, LineView line, Tasks sequence) noexcept nogil:
    """Repair a sequence. `line` is a copy, so that its fields can stay in registers."""
    cdef Py_ssize_t position
    cdef Window window
    _reset_window(&window, kernels, &line)
    for position in range(line.n_tasks):
        if not window.ready and position >= window.start + WORTH_MOVING:
            _move_window(&window, sequence, position, line.n_tasks)
        _release_successors(&window, &line, _place_first_ready(&window, sequence, position))


cdef Py_ssize_t _repair_and_count(
    Kernels kernels, LineView line, const setup_t* setups, Tasks sequence, Py_ssize_t most
) noexcept nogil:
    """Repair as `_repair` does, and decode in the same pass."""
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
