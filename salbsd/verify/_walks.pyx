"""One pass of the checker's search: every walk that might be too heavy, read in one direction.

A walk is a load with a poor memory. It carries two sets: the tasks that are *barred* (done, or predecessors of a done
task), and those that are *owed* (followers of a done task, not done yet). A task may come next unless it is barred or
has a predecessor that is owed. On reaching a task the walk forgets all that is not in that task's `memory`. Forgetting
only allows more, so every load is a walk.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

import numpy as np


cdef enum:
    NONE = -1
    MAX_BYTES = 1 << 29  # for the labels; a growing vector may take twice that
    WORK_BETWEEN_POLLS = 1 << 20


cdef struct Label:  # a walk, by its last task
    int64_t time
    int64_t weight
    int task
    int length
    int parent
    int sibling  # the next label of the same task and bucket
    bint beaten


cdef struct Arc:
    int64_t promise  # see `list_arcs`
    int64_t setup
    int task


cdef bint more_promising(const Arc& a, const Arc& b) noexcept nogil:
    return a.promise > b.promise


@cython.final
cdef class Pass:
    """The walks in one direction. See the stub for the arguments."""

    cdef const int64_t[::1] times, weights, start, end, surplus
    cdef const int64_t[:, :] setups
    cdef const uint8_t[:, :] adjacent
    cdef const uint64_t[:, ::1] before, after, memory
    cdef const int64_t[:, ::1] rest
    cdef int64_t[:, ::1] heaviest
    cdef int[:, ::1] cells
    cdef int64_t cycle, capacity, price, grain, work
    cdef int n_tasks, n_words, shift
    cdef vector[Label] labels
    cdef vector[uint64_t] sets  # for each label: barred, then owed
    cdef vector[uint64_t] fresh  # the same for the label being made
    cdef vector[vector[int]] queue
    cdef vector[vector[Arc]] arcs
    cdef readonly object table

    def __init__(self, claim, side, ends, rest, grain):
        self.times, self.weights, self.shift = claim.times, claim.weights, claim.shift
        self.cycle, self.capacity = claim.cycle, claim.capacity
        self.setups, self.before, self.after, self.memory = side.setups, side.before, side.after, side.memory
        self.start, self.end, self.adjacent = ends
        self.rest, self.grain = rest, grain
        self.price = self.capacity // len(rest)
        priced = rest - self.price * np.arange(len(rest))[:, None]
        self.surplus = np.where(rest == NONE, -self.capacity - 1, priced).max(axis=0)
        self.n_tasks, self.n_words = self.before.shape[0], self.before.shape[1]
        self.heaviest = self.table = np.full(rest.shape, NONE, np.int64)
        self.cells = np.full(rest.shape, NONE, np.intc)
        self.fresh.resize(2 * self.n_words)
        self.queue.resize(len(rest))
        self.arcs.resize(self.n_tasks)

    def run(self, poll, size_t n_walks):
        cdef vector[pair[int64_t, int]] heavy
        cdef Label label
        cdef int task, bucket, index
        cdef size_t position
        for task in range(self.n_tasks):
            self.extend(NONE, self.start[task], 0, task)
        for bucket in range(self.heaviest.shape[0]):
            if bucket:
                for task in range(self.n_tasks):
                    self.heaviest[bucket, task] = self.heaviest[bucket - 1, task]
            position = 0
            while position < self.queue[bucket].size():  # short steps add to this same bucket
                index = self.queue[bucket][position]
                label = self.labels[index]
                position += 1
                self.check_limits(poll)
                if label.beaten or self.beaten_earlier(index, bucket):
                    continue
                if label.length > self.n_tasks:  # it goes round tasks that take next to no time
                    self.table = None
                    return [self.walk(index)]
                self.heaviest[bucket, label.task] = max(self.heaviest[bucket, label.task], label.weight)
                if label.weight > self.capacity and label.time + self.end[label.task] <= self.cycle:
                    heavy.push_back(pair[int64_t, int](-label.weight, index))
                self.expand(index)
        sort(heavy.begin(), heavy.end())
        return [self.walk(heavy[position].second) for position in range(min(n_walks, heavy.size()))]

    cdef int check_limits(self, poll) except -1:
        if self.work > WORK_BETWEEN_POLLS:
            self.work = 0
            poll()
        if self.labels.size() * sizeof(Label) + self.sets.size() * sizeof(uint64_t) > MAX_BYTES:
            raise MemoryError
        return 0

    cdef list walk(self, int index):
        tasks = []
        while index != NONE:
            tasks.append(self.labels[index].task)
            index = self.labels[index].parent
        return tasks[::-1]

    cdef int expand(self, int index) except -1:
        cdef Label label = self.labels[index]
        cdef vector[Arc]* arcs = &self.arcs[label.task]
        cdef int64_t needed = self.capacity - label.weight - self.price * ((self.cycle - label.time) >> self.shift)
        cdef Arc arc
        if arcs.empty():
            self.list_arcs(label.task, arcs)
        for arc in arcs[0]:
            if arc.promise <= needed:
                break
            self.extend(index, label.time + arc.setup, label.weight, arc.task)
        self.work += self.n_tasks
        return 0

    cdef int list_arcs(self, int source, vector[Arc]* arcs) except -1:
        """With b buckets of time left, no rest that begins with an arc weighs more than its promise + b * price."""
        cdef int64_t setup
        cdef int task
        for task in range(self.n_tasks):
            setup = self.setups[source, task]
            if self.adjacent[source, task] and setup <= self.cycle:
                arcs.push_back(Arc(self.surplus[task] - self.price * (setup >> self.shift), setup, task))
        sort(arcs.begin(), arcs.end(), &more_promising)
        return 0

    cdef inline int extend(self, int parent, int64_t time, int64_t weight, int task) except -1:
        """Start `task` at `time`, unless no way to go on from there is heavy enough."""
        cdef int64_t rest, finish = time + self.times[task]
        if finish > self.cycle:
            return 0
        rest = self.rest[(self.cycle - time) >> self.shift, task]
        if rest == NONE or weight + rest <= self.capacity or not self.step(parent, task):
            return 0
        # Rounding down only allows more, and makes labels alike. It must not make a step free.
        if finish & -self.grain > time:
            finish &= -self.grain
        length = 1 if parent == NONE else self.labels[parent].length + 1
        return self.insert(Label(finish, weight + self.weights[task], task, length, parent, NONE, False))

    cdef bint step(self, int parent, int task) noexcept:
        """Whether `task` may follow the label; if so `fresh` holds the sets after it."""
        cdef uint64_t barred = 0, owed = 0, own
        cdef int word, n_words = self.n_words
        for word in range(n_words):
            own = (<uint64_t>1 << (task & 63)) if word == task >> 6 else 0
            if parent != NONE:
                barred, owed = self.sets_of(parent)[word], self.sets_of(parent)[n_words + word]
            if barred & own or owed & self.before[task, word]:
                return False
            self.fresh[word] = (barred | own | self.before[task, word]) & self.memory[task, word]
            self.fresh[n_words + word] = (owed & ~own | self.after[task, word]) & self.memory[task, n_words + word]
        return True

    cdef int insert(self, Label label) except -1:
        """Keep a label unless one in its cell beats it, and drop those that it beats."""
        cdef int bucket = label.time >> self.shift
        cdef int* link = &self.cells[bucket, label.task]
        cdef Label* other
        while link[0] != NONE:
            other = &self.labels[link[0]]
            if self.beats(other, self.sets_of(link[0]), &label, self.fresh.data()):
                return 0
            if self.beats(&label, self.fresh.data(), other, self.sets_of(link[0])):
                other.beaten = True
                link[0] = other.sibling
            else:
                link = &other.sibling
        link[0] = self.labels.size()
        self.queue[bucket].push_back(self.labels.size())
        self.labels.push_back(label)
        self.sets.insert(self.sets.end(), self.fresh.begin(), self.fresh.end())
        return 0

    cdef bint beaten_earlier(self, int index, int bucket) noexcept:
        cdef Label* label = &self.labels[index]
        cdef int other
        while bucket and self.heaviest[bucket - 1, label.task] >= label.weight:
            bucket -= 1
            other = self.cells[bucket, label.task]
            while other != NONE:
                if not self.labels[other].beaten and self.beats(
                    &self.labels[other], self.sets_of(other), label, self.sets_of(index)
                ):
                    label.beaten = True
                    return True
                other = self.labels[other].sibling
        return False

    cdef inline bint beats(self, Label* a, uint64_t* sets_a, Label* b, uint64_t* sets_b) noexcept:
        """Whatever may follow b may follow a, which is no later and no lighter."""
        cdef int word
        self.work += 1
        if a.time > b.time or a.weight < b.weight:
            return False
        for word in range(2 * self.n_words):
            if sets_a[word] & ~sets_b[word]:
                return False
        return True

    cdef inline uint64_t* sets_of(self, int index) noexcept:
        return &self.sets[<size_t>index * 2 * self.n_words]
