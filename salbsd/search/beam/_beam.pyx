"""One pass of the beam search. It fills stations one by one, each at the front or at the back of what is left.

A task's weight estimates the share of a station that it will cost. Closed stations rank by the weight done. All
partial loads with as many tasks share one pool, and rank by the weight done less the price of the time spent.
"""

cimport cython
from libc.math cimport exp
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport Word, copy, has, lowest_bit, members, remove, scramble
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._line cimport (
    BACK, FRONT, Line, Direction, at, has_groups, has_incompatible, shortest_successor,
)
from salbsd.kernels._position cimport NARROWER, Position, apply_windows, later_stations, move_on
from salbsd.kernels._back_pointers cimport NO_TASK, BackPointers, take_step
from salbsd.search.beam._states cimport (
    Candidate, Closed, Partial, advance, done_before, done_of, ready_at, ready_of, required_of, start_line,
)
from salbsd.kernels._shortlist cimport Move, Shortlist, make_room

cdef enum:
    GOING, FINISHED, FAILED, OUT_OF_MEMORY

cdef int PARTIAL = sizeof(Partial) // 8, CLOSED = sizeof(Closed) // 8
cdef double CLOSED_SHARE = 0.3  # of the width; more closed states would only crowd each other out of the pool


@cython.final
cdef class Beam:
    """The working memory of passes over one line. One thread uses it at a time."""

    cdef Line line
    cdef Clock clock
    cdef Shortlist extensions, closings
    cdef const Direction* direction
    cdef int words, partial_size, closed_size, n_partial, n_closed, end, last_step, last_task
    cdef Position position
    cdef BackPointers pointers
    cdef int64_t cycle, room, total_work, least_work
    cdef size_t memory
    cdef float price, closing_share, noise, caution
    cdef double urgency, horizon
    cdef bint restricted, has_allowed_stations
    cdef vector[Word] partial, next_partial, closed, next_closed, forbidden, due
    cdef vector[uint64_t] done_key, first_key, last_key
    cdef vector[double] both_weights
    cdef const double* weights
    cdef vector[float] gain
    cdef vector[int64_t] shortest_successor
    cdef vector[Candidate] candidates
    cdef vector[int] scratch, urgent
    cdef const int[::1] earliest, latest
    cdef const Word[:, ::1] forbidden_by_station

    def __init__(self, Line line, size_t memory):
        self.line, self.memory, self.words = line, memory, line.words
        self.extensions, self.closings, self.pointers = Shortlist(), Shortlist(), BackPointers()
        self.closed_size = CLOSED + 3 * self.words
        self.candidates.resize(line.n + 1)
        self.scratch.resize(line.n)
        self.gain.resize(line.n)
        self.forbidden.resize(self.words)
        self.due.resize(self.words)
        self.shortest_successor = [shortest_successor(line, end, task) for end in range(2) for task in range(line.n)]
        for task in range(line.n):
            self.total_work += line.time[task]

    def bytes_per_width(self):
        """A low estimate of what a pass needs for each unit of its width."""
        return 8 * (2 * (PARTIAL + 3 * self.words) + self.closed_size) + 12 * sizeof(Move) + 2 * self.line.n + 200

    def run(self, parameters, Clock clock):
        """A balance within `parameters.limits`, or None. It raises MemoryError at its budget."""
        cdef int end = parameters.end, outcome = GOING
        self.prepare(parameters, clock)
        with nogil:
            while outcome == GOING and self.n_closed and later_stations(&self.position):
                self.choose_end(end)
                outcome = self.fill()
        if outcome == OUT_OF_MEMORY:
            raise MemoryError
        if outcome != FINISHED:
            return None
        cdef int step = take_step(self.pointers, self.last_step, self.last_task)
        return self.pointers.stations(step, self.has_allowed_stations * parameters.limits.n_stations)

    cdef void prepare(self, parameters, Clock clock) except *:
        cdef uint64_t seed = scramble(parameters.seed)
        cdef size_t width = parameters.width
        cdef bint by_last_task = parameters.by_last_task
        cdef const double[:, ::1] weights = parameters.weights
        cdef int task
        self.clock, self.cycle, self.room = clock, parameters.limits.cycle, parameters.room
        self.position = Position(parameters.limits.n_stations, 0, 0, 0)
        self.closing_share, self.noise = parameters.closing_share, parameters.noise / 65536
        self.urgency, self.horizon, self.caution = parameters.urgency, parameters.horizon, parameters.caution
        self.both_weights.assign(&weights[0, 0], &weights[0, 0] + 2 * self.line.n)
        self.has_allowed_stations = parameters.windows is not None
        if self.has_allowed_stations:
            self.earliest, self.latest, self.forbidden_by_station = parameters.windows
        self.restricted = self.has_allowed_stations or has_groups(self.line)
        self.partial_size = PARTIAL + (2 + self.restricted) * self.words
        self.extensions.reset(width, self.line.n)
        self.closings.reset(max(1, <size_t>(width * CLOSED_SHARE + 0.9)), self.line.n)
        self.partial.resize(width * self.partial_size)
        self.next_partial.resize(self.partial.size())
        self.next_closed.resize(self.closings.width * self.closed_size)
        self.closed.resize(self.next_closed.size())
        self.done_key.resize(self.line.n)
        self.first_key.assign(self.line.n, 0)  # without setups, the order within a station does not matter
        self.last_key.assign(self.line.n, 0)
        for task in range(self.line.n):
            self.done_key[task] = scramble(seed + 3 * task)
            if self.line.has_setups:
                self.first_key[task] = scramble(seed + 3 * task + 1)
                self.last_key[task] = scramble(seed + 3 * task + 2) * by_last_task
        self.pointers.restart()
        start_line(self.line, self.closed_at(0))
        self.n_closed = 1

    cdef inline Closed* closed_at(self, size_t index) noexcept nogil:
        return <Closed*>&self.closed[index * self.closed_size]

    cdef inline Partial* partial_at(self, size_t index) noexcept nogil:
        return <Partial*>&self.partial[index * self.partial_size]

    cdef int choose_end(self, int end) except -1 nogil:
        cdef Closed* best = self.closed_at(0)
        cdef int n_front, words = self.words
        cdef int* scratch = self.scratch.data()
        if end == NARROWER:
            n_front = members(ready_at(best, FRONT, words), words, scratch)
            end = BACK if members(ready_at(best, BACK, words), words, scratch) < n_front else FRONT
        self.end, self.direction = end, &self.line.directions[end]
        self.weights = &self.both_weights[end * self.line.n]
        self.pointers.ends.push_back(end)
        move_on(&self.position, end)
        self.set_price(members(ready_at(best, end, words), words, scratch))
        return 0

    cdef void set_price(self, int n_ready) noexcept nogil:
        """Price time by what the ready tasks weigh for theirs."""
        cdef double weight = 0, time = 0
        cdef int index
        for index in range(n_ready):
            weight += self.weights[self.scratch[index]]
            time += self.line.time[self.scratch[index]]
        self.price = weight * self.cycle / time if time else 1

    cdef int fill(self) except -1 nogil:
        """Replace the closed states by those with one more station."""
        cdef int index, later = later_stations(&self.position)
        cdef Partial* state
        # What the later stations cannot hold must be done by now.
        self.least_work = 0 if later > self.total_work // self.room else self.total_work - later * self.room
        self.set_gains()
        self.closings.clear()
        self.open_stations()
        while self.n_partial:
            self.extensions.clear()
            for index in range(self.n_partial):
                if index & 63 == 0 and self.clock.over():
                    return FAILED
                state = self.partial_at(index)
                if self.expand(state, index):
                    return FINISHED
            self.extensions.trim()
            if self.memory_used() > self.memory:
                return OUT_OF_MEMORY
            self.extend()
        self.closings.trim()
        self.close_stations()
        return GOING

    cdef size_t memory_used(self) noexcept nogil:
        """Bytes. The arrays that grow count double, for the moment when they move."""
        return (
            16 * (self.partial.capacity() + self.closed.capacity())
            + 3 * sizeof(Move) * (self.extensions.moves.capacity() + self.closings.moves.capacity())
            + self.pointers.bytes()
        )

    cdef int set_gains(self) except -1 nogil:
        """Each task's worth in this station: its weight, and more as its last chance comes near."""
        cdef int task, slack, station = self.position.current
        self.urgent.clear()
        for task in range(self.line.n):
            self.gain[task] = self.weights[task]
        if not self.has_allowed_stations:
            self.forbidden.assign(self.words, 0)
            self.due.assign(self.words, 0)
            return 0
        apply_windows(
            &self.position, self.earliest, self.latest, self.forbidden_by_station, &self.forbidden[0], &self.due[0]
        )
        for task in range(self.line.n):
            slack = self.latest[task] - station if self.end == FRONT else station - self.earliest[task]
            if 0 <= slack < 4 * self.horizon:
                self.gain[task] += self.urgency * self.weights[task] * exp(-slack / self.horizon)
                self.urgent.push_back(task)
        return 0

    cdef int open_stations(self) except -1 nogil:
        cdef int index, task, w
        cdef Closed* source
        cdef Partial* state
        cdef Word* done
        cdef bint owes
        self.pointers.steps.clear()
        self.n_partial = self.n_closed
        for index in range(self.n_closed):
            source, state = self.closed_at(index), self.partial_at(index)
            state[0] = Partial(
                source.hash, 0, source.work, source.weight - self.closed_at(0).weight,
                NO_TASK, NO_TASK, index, index, source.count,
            )
            take_step(self.pointers, source.record, NO_TASK)
            done = done_of(state)
            copy(done, done_before(source), self.words)
            copy(ready_of(state, self.words), ready_at(source, self.end, self.words), self.words)
            if not self.restricted:
                continue
            owes = False
            for w in range(self.words):
                required_of(state, self.words)[w] = self.due[w] & ~done[w]
                owes |= self.due[w] & ~done[w] != 0
            for task in self.urgent:
                if not has(done, task):
                    state.weight -= self.gain[task] - self.weights[task]
            if self.has_allowed_stations and not owes and state.work >= self.least_work:  # the station may stay empty
                make_room(self.closings)
                self.closings.moves[self.closings.count] = Move(state.hash, state.weight - 1e-3, index, NO_TASK)
                self.closings.count += 1
        return 0

    cdef inline int gather(self, const Partial* state, int64_t* shortest) noexcept nogil:
        """List the ready tasks that fit, and find the shortest of them. No branch here depends on the data."""
        cdef const Word* ready = ready_of(state, self.words)
        cdef const int64_t* time = self.line.time
        cdef const int64_t* setups = self.direction.forward.values + max(state.last, 0) * self.direction.forward.row
        cdef Py_ssize_t stride = self.direction.forward.column
        cdef Candidate* out = self.candidates.data()
        cdef int64_t used, base = state.used, cycle = self.cycle, least = cycle, pays = -(state.last != NO_TASK)
        cdef int w, task
        cdef Word word
        for w in range(self.words):
            word = ready[w]
            while word:
                task = 64 * w + lowest_bit(word)
                word &= word - 1
                used = base + time[task] + (setups[task * stride] & pays)
                out.used, out.task = used, task
                out += used <= cycle
                least = min(least, time[task])
        shortest[0] = least
        return out - self.candidates.data()

    cdef int sift(self, const Partial* state, int count) noexcept nogil:
        """Keep the candidates that the restrictions allow, and that leave time for the tasks that the station owes."""
        cdef const Word* done = done_of(state)
        cdef const Word* required = required_of(state, self.words)
        cdef const Word* before = done_before(self.closed_at(state.origin))
        cdef Candidate candidate
        cdef int c, w, kept = 0, n_required = members(required, self.words, self.scratch.data()), n_more
        cdef int64_t debt = 0, more
        cdef Word word
        cdef bint allowed
        for c in range(n_required):
            debt += self.line.time[self.scratch[c]]
        for c in range(count):
            candidate = self.candidates[c]
            if has(self.forbidden.data(), candidate.task) or has_incompatible(self.line, candidate.task, done, before):
                continue
            n_more = -has(required, candidate.task)
            more, allowed = n_more * self.line.time[candidate.task], True
            if self.direction.linked != NULL:
                for w in range(self.words):
                    word = self.direction.linked[candidate.task * self.words + w] & ~done[w] & ~required[w]
                    allowed &= not word & self.forbidden[w]
                    while word:
                        more += self.line.time[64 * w + lowest_bit(word)]
                        n_more += 1
                        word &= word - 1
            if allowed and candidate.used + debt + more <= self.cycle:
                candidate.closes = n_required + n_more == 0
                candidate.penalty = self.caution * (debt + more) / self.cycle
                self.candidates[kept] = candidate
                kept += 1
        return kept

    cdef inline bint expand(self, const Partial* state, int index) noexcept nogil:
        """Offer each next task as a way to go on and as a way to close. Return whether one finishes the line."""
        cdef int64_t shortest, closing, load, cycle = self.cycle, missing = self.least_work - state.work
        cdef int c, task, first, count = self.gather(state, &shortest)
        cdef const Candidate* candidates = self.candidates.data()
        cdef const int64_t* time = self.line.time
        cdef const int64_t* successor = &self.shortest_successor[self.end * self.line.n]
        cdef float weight, spent, score, per_tick = 1.0 / cycle
        cdef bint closes, restricted = self.restricted
        cdef int64_t counts_closing = -(self.closing_share >= 1)
        cdef uint64_t key
        if restricted:
            count = self.sift(state, count)
        make_room(self.extensions)
        make_room(self.closings)
        cdef Move* extension = self.extensions.moves.data() + self.extensions.count
        cdef Move* close = self.closings.moves.data() + self.closings.count
        cdef float extension_floor = self.extensions.floor, closing_floor = self.closings.floor
        for c in range(count):
            task = candidates[c].task
            first = task if state.first == NO_TASK else state.first
            closing = at(&self.direction.backward, first, task)
            load = candidates[c].used + closing
            closes = load <= cycle
            key = state.hash ^ self.done_key[task]
            weight = state.weight + self.gain[task] + self.noise * <int>(key >> 48)
            spent = (candidates[c].used + self.closing_share * closing) * per_tick
            score = weight - self.price * spent
            extension[0] = Move(key ^ self.first_key[first] ^ self.last_key[task], score, index, task)
            if restricted:
                closes &= candidates[c].closes
                extension.score -= candidates[c].penalty
            extension += (
                (extension.score > extension_floor)
                & (spent + min(shortest, successor[task]) * per_tick <= <float>1.000001)
                & (time[task] + cycle - candidates[c].used - (closing & counts_closing) >= missing)
            )
            close[0] = Move(key, weight, state.step, task)
            close += closes & (weight > closing_floor) & (time[task] >= missing)
            if state.count + 1 == self.line.n and closes:
                self.last_step, self.last_task = state.step, task
                return True
        self.extensions.count = extension - self.extensions.moves.data()
        self.closings.count = close - self.closings.moves.data()
        return False

    cdef int extend(self) except -1 nogil:
        """Make the shortlisted extensions the new pool."""
        cdef const Move* move
        cdef Partial* state
        cdef size_t m
        cdef int task
        for m in range(self.extensions.count):
            move = &self.extensions.moves[m]
            task = move.task
            state = <Partial*>&self.next_partial[m * self.partial_size]
            state[0] = self.partial_at(move.source)[0]
            copy(done_of(state), done_of(self.partial_at(move.source)), self.partial_size - PARTIAL)
            advance(self.line, self.direction, state, task, self.restricted)
            state.step = take_step(self.pointers, state.step, task)
            state.weight += self.gain[task]
            state.hash ^= self.done_key[task]
        self.partial.swap(self.next_partial)
        self.n_partial = self.extensions.count
        return 0

    cdef int close_stations(self) except -1 nogil:
        """Make the shortlisted closings the new closed states."""
        cdef Closed* source
        cdef Closed* state
        cdef Word* done
        cdef size_t m, begin, p
        cdef int task, step
        for m in range(self.closings.count):
            begin, step, task = self.pointers.archive.size(), self.closings.moves[m].source, self.closings.moves[m].task
            if task != NO_TASK:
                step = take_step(self.pointers, step, task)
            source = self.closed_at(self.pointers.record(step))
            state = <Closed*>&self.next_closed[m * self.closed_size]
            state[0] = source[0]
            state.hash, state.record = self.closings.moves[m].key, self.pointers.records.size() - 1
            done = done_before(state)
            copy(done, done_before(source), 3 * self.words)
            for p in range(self.pointers.archive.size(), begin, -1):
                task = self.pointers.archive[p - 1]
                self.direction.perform(done, ready_at(state, self.end, self.words), task)
                remove(ready_at(state, 1 - self.end, self.words), task)
                state.weight += self.weights[task]
                state.work += self.line.time[task]
                state.count += 1
        self.closed.swap(self.next_closed)
        self.n_closed = self.closings.count
        return 0
