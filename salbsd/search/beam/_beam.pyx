"""One pass of the beam search on a plain line: is there a balance with so many stations at this cycle time?

The pass fills the stations one by one, each at the front or at the back of what is left. It keeps two kinds of state
(see _states.pxd), and of each only the best few:

- *Closed* states end between two stations, and all have as many stations. They rank by the weight of the tasks done. A
  task's weight estimates the share of a station that it will cost, and the caller chooses it.
- *Partial* states end within the open station. They grow from the closed states a task at a time, and all with as many
  tasks in that station share one pool. They rank by the weight done, less a price for the time that the station has
  used. Each one that fits with its backward setup is also offered as a closed state with one station more.

A pass that fails proves nothing, so its rules for dropping states need only be good guesses. What it returns is valid,
because a station closes only if its whole load fits and it has every task that the restrictions require.
"""

cimport cython
from libc.math cimport exp
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from salbsd.kernels._back_pointers cimport NO_TASK, BackPointers, take_step
from salbsd.kernels._bits cimport Word, copy, has, lowest_bit, members, remove, scramble
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._line cimport BACK, FRONT, Direction, Line, at, has_groups, has_incompatible, shortest_successor
from salbsd.kernels._position cimport NARROWER, Position, apply_windows, later_stations, move_on
from salbsd.kernels._shortlist cimport Entry, Shortlist, append, make_room
from salbsd.search.beam._states cimport (
    Candidate,
    Closed,
    Partial,
    add_task,
    done_before,
    done_of,
    ready_at,
    ready_of,
    required_of,
    start_line,
    update_required,
)

cdef enum:  # how filling a station ended
    GOING, FINISHED, OUT_OF_TIME, OUT_OF_MEMORY

cdef enum:
    ALL_BITS = -1  # a mask that keeps a value, where 0 drops it

cdef int PARTIAL_WORDS = sizeof(Partial) // sizeof(Word)
cdef int CLOSED_WORDS = sizeof(Closed) // sizeof(Word)
cdef double CLOSED_SHARE = 0.3  # of the width; more closed states would only crowd each other out of the pool
cdef double EMPTY_STATION_PENALTY = 1e-3  # so that a station stays empty only if nothing is gained by filling it
cdef double URGENT_HORIZONS = 4  # a task that is further than this from its last chance gets nothing extra


@cython.final
cdef class Beam:
    """Makes passes of the beam search over one line, within `memory` bytes. One thread uses it at a time."""

    cdef Line line
    cdef int words
    cdef size_t memory
    cdef int64_t total_work
    cdef vector[int64_t] shortest_successor  # [end][task]: the least time among its direct successors

    # The pass. `BeamParameters` in parameters.py explains most of these.
    cdef Clock clock
    cdef int64_t cycle, room
    cdef vector[double] weights_by_end
    cdef float closing_share, noise, caution
    cdef double urgency, horizon
    cdef bint has_allowed_stations
    cdef bint restricted  # by allowed stations or by groups
    cdef const int[::1] earliest, latest
    cdef const Word[:, ::1] forbidden_by_station
    cdef vector[uint64_t] done_key, first_key, last_key  # for hashing: a task is done, is first, or is last
    cdef BackPointers pointers
    cdef int final_step, final_task  # what finished the line

    # The open station.
    cdef Position position
    cdef int end
    cdef const Direction* direction
    cdef const double* weights  # at this end
    cdef vector[float] gain  # each task's weight, with the extra for urgency
    cdef vector[int] urgent  # the tasks that have such an extra
    cdef float price  # of a whole cycle's time, in weight
    cdef int64_t least_work  # the task time that must be done by the station's end
    cdef vector[Word] forbidden, due  # the tasks that it may not take, and those that must be done by its end

    # The states. Each pool has a twin, in which the next pool is made.
    cdef vector[Word] closed, next_closed, partial, next_partial
    cdef int n_closed, n_partial
    cdef int closed_size, partial_size  # in words
    cdef Shortlist extensions  # an entry's source is the index of a partial state
    cdef Shortlist closings  # an entry's source is a step among the back pointers

    cdef vector[Candidate] candidates
    cdef vector[int] scratch

    def __init__(self, Line line, size_t memory):
        cdef int end, task
        self.line = line
        self.words = line.words
        self.memory = memory
        for task in range(line.n):
            self.total_work += line.time[task]
        for end in range(2):
            for task in range(line.n):
                self.shortest_successor.push_back(shortest_successor(line, end, task))
        self.pointers = BackPointers()
        self.gain.resize(line.n)
        self.forbidden.resize(self.words)
        self.due.resize(self.words)
        self.closed_size = CLOSED_WORDS + 3 * self.words
        self.extensions = Shortlist()
        self.closings = Shortlist()
        self.candidates.resize(line.n + 1)
        self.scratch.resize(line.n)

    def bytes_per_width(self):
        """A low estimate of the memory that a pass needs for each unit of its width."""
        pools = sizeof(Word) * (2 * (PARTIAL_WORDS + 3 * self.words) + self.closed_size)
        shortlists = 12 * sizeof(Entry)
        back_pointers = 2 * self.line.n + 200
        return pools + shortlists + back_pointers

    def run(self, parameters, Clock clock):
        """Make one pass, and return a balance within the limits or None. It raises MemoryError at its budget."""
        cdef int end_policy = parameters.end
        cdef int outcome = GOING
        self.clock = clock
        self.read_parameters(parameters)
        self.draw_keys(parameters.seed, parameters.by_last_task)
        self.reset_states(parameters.width)
        with nogil:
            while outcome == GOING and self.n_closed > 0 and later_stations(&self.position) > 0:
                self.begin_station(end_policy)
                outcome = self.fill_station()
        if outcome == OUT_OF_MEMORY:
            raise MemoryError
        if outcome != FINISHED:
            return None
        cdef int step = take_step(self.pointers, self.final_step, self.final_task)
        # Only allowed stations give a reason to keep empty ones.
        return self.pointers.stations(step, self.position.n_stations if self.has_allowed_stations else 0)

    # Setting up a pass.

    cdef int read_parameters(self, parameters) except -1:
        cdef const double[:, ::1] weights = parameters.weights
        self.cycle = parameters.limits.cycle
        self.room = parameters.room
        self.position = Position(n_stations=parameters.limits.n_stations, n_front=0, n_back=0, current=0)
        self.weights_by_end.assign(&weights[0, 0], &weights[0, 0] + 2 * self.line.n)
        self.closing_share = parameters.closing_share
        self.noise = parameters.noise / 65536  # it is multiplied by 16 bits of a hash
        self.urgency = parameters.urgency
        self.horizon = parameters.horizon
        self.caution = parameters.caution
        self.has_allowed_stations = parameters.windows is not None
        if self.has_allowed_stations:
            self.earliest, self.latest, self.forbidden_by_station = parameters.windows
        self.restricted = self.has_allowed_stations or has_groups(self.line)
        return 0

    cdef int draw_keys(self, uint64_t seed, bint by_last_task) except -1:
        """Draw the random numbers from which a state's key is made. Of the states with one key, only the best is kept.

        Without setups, the order within a station does not matter. With them, the first task always counts, and the
        last one only if asked: leaving it out makes room in the pool for more different sets of tasks.
        """
        cdef int task
        seed = scramble(seed)
        self.done_key.resize(self.line.n)
        self.first_key.assign(self.line.n, 0)
        self.last_key.assign(self.line.n, 0)
        for task in range(self.line.n):
            self.done_key[task] = scramble(seed + 3 * task)
            if self.line.has_setups:
                self.first_key[task] = scramble(seed + 3 * task + 1)
                if by_last_task:
                    self.last_key[task] = scramble(seed + 3 * task + 2)
        return 0

    cdef int reset_states(self, size_t width) except -1:
        """Size the pools for this width, and begin with the empty line as the only closed state."""
        cdef int n_sets = 3 if self.restricted else 2
        cdef size_t closed_width = max(<size_t>1, <size_t>(width * CLOSED_SHARE + 0.9))
        self.partial_size = PARTIAL_WORDS + n_sets * self.words
        self.extensions.reset(width, self.line.n)
        self.closings.reset(closed_width, self.line.n)
        self.partial.resize(width * self.partial_size)
        self.next_partial.resize(self.partial.size())
        self.closed.resize(closed_width * self.closed_size)
        self.next_closed.resize(self.closed.size())
        self.pointers.restart()
        start_line(self.line, self.closed_at(0))
        self.n_closed = 1
        return 0

    cdef inline Closed* closed_at(self, size_t index) noexcept nogil:
        return <Closed*>&self.closed[index * self.closed_size]

    cdef inline Partial* partial_at(self, size_t index) noexcept nogil:
        return <Partial*>&self.partial[index * self.partial_size]

    cdef size_t memory_used(self) noexcept nogil:
        """The bytes of the pools with their twins, the shortlists with their scratch space, and the back pointers."""
        return (
            2 * sizeof(Word) * (self.partial.capacity() + self.closed.capacity())
            + 3 * sizeof(Entry) * (self.extensions.entries.capacity() + self.closings.entries.capacity())
            + self.pointers.bytes()
        )

    # Setting up a station. The first closed state, which is about the best, speaks for all.

    cdef int begin_station(self, int end_policy) except -1 nogil:
        """Choose the end for the next station, and work out what holds for all its states."""
        self.end = self.narrower_end() if end_policy == NARROWER else end_policy
        self.direction = &self.line.directions[self.end]
        self.weights = &self.weights_by_end[self.end * self.line.n]
        self.pointers.ends.push_back(self.end)
        move_on(&self.position, self.end)
        self.set_price()
        self.set_least_work()
        self.set_windows()
        self.set_gains()
        return 0

    cdef int list_ready(self, int end) noexcept nogil:
        """List in `scratch` the first closed state's ready tasks at an end, and count them."""
        return members(ready_at(self.closed_at(0), end, self.words), self.words, self.scratch.data())

    cdef int narrower_end(self) noexcept nogil:
        """The end with fewer ready tasks. It has fewer loads, so the beam misses fewer of them."""
        return BACK if self.list_ready(BACK) < self.list_ready(FRONT) else FRONT

    cdef void set_price(self) noexcept nogil:
        """Price time at what the ready tasks weigh for theirs, so that an average task neither gains nor loses."""
        cdef double weight = 0
        cdef double time = 0
        cdef int index
        for index in range(self.list_ready(self.end)):
            weight += self.weights[self.scratch[index]]
            time += self.line.time[self.scratch[index]]
        self.price = weight * self.cycle / time if time > 0 else 1

    cdef void set_least_work(self) noexcept nogil:
        """What the later stations cannot hold must be done by the end of this one."""
        cdef int later = later_stations(&self.position)
        if later > self.total_work // self.room:  # they hold everything, and the product might overflow
            self.least_work = 0
        else:
            self.least_work = self.total_work - later * self.room

    cdef int set_windows(self) except -1 nogil:
        """Find the tasks that are `forbidden` in this station, and those that are `due`."""
        if self.has_allowed_stations:
            apply_windows(
                &self.position, self.earliest, self.latest, self.forbidden_by_station, &self.forbidden[0], &self.due[0]
            )
        else:
            self.forbidden.assign(self.words, 0)
            self.due.assign(self.words, 0)
        return 0

    cdef int set_gains(self) except -1 nogil:
        """Set each task's worth in this station: its weight, and more as the end of its window comes near."""
        cdef int task, stations_left
        self.urgent.clear()
        for task in range(self.line.n):
            self.gain[task] = self.weights[task]
        if not self.has_allowed_stations:
            return 0
        for task in range(self.line.n):
            if self.end == FRONT:
                stations_left = self.latest[task] - self.position.current
            else:
                stations_left = self.position.current - self.earliest[task]
            if 0 <= stations_left < URGENT_HORIZONS * self.horizon:
                self.gain[task] += self.urgency * self.weights[task] * exp(-stations_left / self.horizon)
                self.urgent.push_back(task)
        return 0

    # Filling a station.

    cdef int fill_station(self) except -1 nogil:
        """Replace the closed states by those with one more station, unless the pass ends first."""
        cdef int index
        self.closings.clear()
        self.open_stations()
        while self.n_partial > 0:
            self.extensions.clear()
            for index in range(self.n_partial):
                if index % 64 == 0 and self.clock.over():
                    return OUT_OF_TIME
                if self.expand(self.partial_at(index), index):
                    return FINISHED
            self.extensions.trim()
            if self.memory_used() > self.memory:
                return OUT_OF_MEMORY
            self.take_extensions()
        self.closings.trim()
        self.take_closings()
        return GOING

    cdef int open_stations(self) except -1 nogil:
        """Make the first pool: each closed state with an empty station. Its step has the same index as that state."""
        cdef int index
        cdef Closed* source
        cdef Partial* state
        self.pointers.steps.clear()
        self.n_partial = self.n_closed
        for index in range(self.n_closed):
            source = self.closed_at(index)
            state = self.partial_at(index)
            state[0] = Partial(
                hash=source.hash,
                used=0,
                work=source.work,
                weight=source.weight - self.closed_at(0).weight,
                first=NO_TASK,
                last=NO_TASK,
                step=take_step(self.pointers, source.record, NO_TASK),
                origin=index,
                n_done=source.n_done,
            )
            copy(done_of(state), done_before(source), self.words)
            copy(ready_of(state, self.words), ready_at(source, self.end, self.words), self.words)
            if self.restricted:
                self.open_with_restrictions(state)
        return 0

    cdef void open_with_restrictions(self, Partial* state) noexcept nogil:
        """Require the tasks that are due of a station that has just opened, and let it stay empty if it may."""
        cdef const Word* done = done_of(state)
        cdef Word* required = required_of(state, self.words)
        cdef Word any_required = 0
        cdef int task, w
        for w in range(self.words):
            required[w] = self.due[w] & ~done[w]
            any_required |= required[w]
        # An urgent task earns its extra when it is done here. A state that did it earlier must not rank lower for that.
        for task in self.urgent:
            if not has(done, task):
                state.weight -= self.gain[task] - self.weights[task]
        if self.has_allowed_stations and not any_required and state.work >= self.least_work:
            make_room(self.closings)
            append(self.closings, Entry(state.hash, state.weight - EMPTY_STATION_PENALTY, state.step, NO_TASK))

    # The inner loops. No CPU can predict whether a task fits or makes a shortlist. So they write each item to the end
    # of its list, and add the outcome of the test to that end: an item that fails is overwritten by the next.

    cdef inline int find_candidates(self, const Partial* state, int64_t* shortest_ready) noexcept nogil:
        """List and count the ready tasks that fit without their backward setup. Find the shortest ready task too."""
        cdef const Word* ready = ready_of(state, self.words)
        cdef const int64_t* time = self.line.time
        # A station's first task has no forward setup. It reads those from task 0, and masks them out.
        cdef const int64_t* setups = self.direction.forward.values + max(state.last, 0) * self.direction.forward.row
        cdef int64_t setup_mask = 0 if state.last == NO_TASK else ALL_BITS
        cdef Py_ssize_t stride = self.direction.forward.column
        cdef Candidate* out = self.candidates.data()
        cdef int64_t used_before = state.used
        cdef int64_t cycle = self.cycle
        cdef int64_t shortest = cycle
        cdef int64_t used
        cdef int w, task
        cdef Word word
        for w in range(self.words):
            word = ready[w]
            while word:
                task = 64 * w + lowest_bit(word)
                word &= word - 1
                used = used_before + time[task] + (setups[task * stride] & setup_mask)
                out.used = used
                out.task = task
                out += used <= cycle
                shortest = min(shortest, time[task])
        shortest_ready[0] = shortest
        return out - self.candidates.data()

    cdef int apply_restrictions(self, const Partial* state, int count) noexcept nogil:
        """Keep the candidates that the restrictions allow and that leave time for the required tasks. Count them."""
        cdef const Word* done = done_of(state)
        cdef const Word* required = required_of(state, self.words)
        cdef const Word* done_earlier = done_before(self.closed_at(state.origin))
        cdef int n_required = members(required, self.words, self.scratch.data())
        cdef int64_t required_work = 0
        cdef int n_kept = 0
        cdef int index, task
        cdef int n_left  # the tasks that are required after the candidate
        cdef int64_t work_left  # and their times
        cdef Candidate candidate
        for index in range(n_required):
            required_work += self.line.time[self.scratch[index]]
        for index in range(count):
            candidate = self.candidates[index]
            task = candidate.task
            if has(self.forbidden.data(), task) or has_incompatible(self.line, task, done, done_earlier):
                continue
            n_left = n_required
            work_left = required_work
            if has(required, task):
                n_left -= 1
                work_left -= self.line.time[task]
            if self.direction.linked != NULL and not self.count_linked(state, task, &n_left, &work_left):
                continue
            if candidate.used + work_left <= self.cycle:
                candidate.may_close = n_left == 0
                candidate.penalty = self.caution * work_left / self.cycle
                self.candidates[n_kept] = candidate
                n_kept += 1
        return n_kept

    cdef inline bint count_linked(self, const Partial* state, int task, int* count, int64_t* work) noexcept nogil:
        """Add up the tasks that this one would newly require of the station. Return False if one is forbidden there."""
        cdef const Word* linked = self.direction.linked + task * self.words
        cdef const Word* done = done_of(state)
        cdef const Word* required = required_of(state, self.words)
        cdef Word word
        cdef int w
        for w in range(self.words):
            word = linked[w] & ~done[w] & ~required[w]
            if word & self.forbidden[w]:
                return False
            while word:
                work[0] += self.line.time[64 * w + lowest_bit(word)]
                count[0] += 1
                word &= word - 1
        return True

    cdef inline bint expand(self, const Partial* state, int index) noexcept nogil:
        """Offer each next task as a way to go on and as a way to close. Return whether one finishes the line."""
        cdef int64_t shortest_ready
        cdef int count = self.find_candidates(state, &shortest_ready)
        if self.restricted:
            count = self.apply_restrictions(state, count)
        make_room(self.extensions)
        make_room(self.closings)
        return self.offer_candidates(state, index, count, shortest_ready)

    cdef inline bint offer_candidates(
        self, const Partial* state, int index, int count, int64_t shortest_ready
    ) noexcept nogil:
        """Score each candidate, and write it to the shortlists that it makes. Return whether one finishes the line.

        The backward setup counts against a partial state by `closing_share`. Below 1, a state may go on that cannot
        close as it is, in the hope that a later task has a shorter backward setup.
        """
        cdef const Candidate* candidates = self.candidates.data()
        cdef const int64_t* time = self.line.time
        cdef const int64_t* shortest_after = &self.shortest_successor[self.end * self.line.n]
        cdef int64_t cycle = self.cycle
        cdef float per_tick = 1.0 / cycle
        cdef int64_t missing_work = self.least_work - state.work
        cdef int64_t backward_mask = ALL_BITS if self.closing_share >= 1 else 0
        cdef bint restricted = self.restricted
        cdef Entry* extension = self.extensions.entries.data() + self.extensions.count
        cdef Entry* closing = self.closings.entries.data() + self.closings.count
        cdef float extension_floor = self.extensions.floor
        cdef float closing_floor = self.closings.floor
        cdef int c, task, first
        cdef int64_t used, backward
        cdef uint64_t key
        cdef float weight, spent, score
        cdef bint closes, has_time_for_more, can_do_enough

        for c in range(count):
            task = candidates[c].task
            used = candidates[c].used
            first = task if state.first == NO_TASK else state.first
            backward = at(&self.direction.backward, first, task)
            closes = used + backward <= cycle
            key = state.hash ^ self.done_key[task]
            weight = state.weight + self.gain[task] + self.noise * <int>(key >> 48)
            spent = (used + self.closing_share * backward) * per_tick  # as a share of the cycle
            score = weight - self.price * spent
            if restricted:
                closes &= candidates[c].may_close
                score -= candidates[c].penalty

            # It goes on only if another task may fit, and the idle time can still hold the work that is missing.
            has_time_for_more = spent + min(shortest_ready, shortest_after[task]) * per_tick <= <float>1.000001
            can_do_enough = time[task] + cycle - used - (backward & backward_mask) >= missing_work
            extension[0] = Entry(key ^ self.first_key[first] ^ self.last_key[task], score, index, task)
            extension += (score > extension_floor) & has_time_for_more & can_do_enough

            closing[0] = Entry(key, weight, state.step, task)
            closing += closes & (weight > closing_floor) & (time[task] >= missing_work)

            if state.n_done + 1 == self.line.n and closes:
                self.final_step = state.step
                self.final_task = task
                return True
        self.extensions.count = extension - self.extensions.entries.data()
        self.closings.count = closing - self.closings.entries.data()
        return False

    # From shortlists to states. Only the few entries that made a list pay for copying a state.

    cdef int take_extensions(self) except -1 nogil:
        """Make the shortlisted extensions the new pool of partial states."""
        cdef const Partial* source
        cdef Partial* state
        cdef size_t index
        cdef int task
        for index in range(self.extensions.count):
            source = self.partial_at(self.extensions.entries[index].source)
            task = self.extensions.entries[index].task
            state = <Partial*>&self.next_partial[index * self.partial_size]
            state[0] = source[0]
            copy(done_of(state), done_of(source), self.partial_size - PARTIAL_WORDS)  # all its sets
            add_task(self.line, self.direction, state, task)
            if self.restricted:
                update_required(self.line, self.direction, state, task)
            state.step = take_step(self.pointers, state.step, task)
            state.weight += self.gain[task]
            state.hash ^= self.done_key[task]
        self.partial.swap(self.next_partial)
        self.n_partial = self.extensions.count
        return 0

    cdef int take_closings(self) except -1 nogil:
        """Make the shortlisted closings the new closed states."""
        cdef size_t index
        for index in range(self.closings.count):
            self.close_station(self.closings.entries[index], <Closed*>&self.next_closed[index * self.closed_size])
        self.closed.swap(self.next_closed)
        self.n_closed = self.closings.count
        return 0

    cdef inline int close_station(self, Entry closing, Closed* state) except -1 nogil:
        """Write the state that a closing leads to. Its partial state is gone, so the back pointers give its tasks."""
        cdef size_t begin = self.pointers.archive.size()
        cdef int step = closing.source
        cdef const Closed* source
        cdef size_t place
        cdef int task
        if closing.task != NO_TASK:
            step = take_step(self.pointers, step, closing.task)
        source = self.closed_at(self.pointers.record(step))
        state[0] = source[0]
        state.hash = closing.key
        state.record = self.pointers.records.size() - 1
        copy(done_before(state), done_before(source), 3 * self.words)  # all its sets
        for place in range(self.pointers.archive.size(), begin, -1):
            task = self.pointers.archive[place - 1]
            self.direction.perform(done_before(state), ready_at(state, self.end, self.words), task)
            remove(ready_at(state, 1 - self.end, self.words), task)
            state.weight += self.weights[task]
            state.work += self.line.time[task]
            state.n_done += 1
        return 0
