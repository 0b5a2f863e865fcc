"""One pass of the checker's search: every walk that might be too heavy, read in one direction.

A walk is a load with a poor memory. It carries two sets: the tasks that are *barred* (done, or predecessors of a done
task), and those that are *owed* (followers of a done task, not done yet). A task may come next unless it is barred or
has a predecessor that is owed. On reaching a task the walk forgets all that is not in that task's `memory`. Forgetting
only allows more, so every load is a walk.

The pass is a labelling algorithm. A *label* is a walk, and is kept in the *cell* of its last task and of the *bucket*
that its time falls in. Labels are extended bucket by bucket, unless another label dominates them, or the table of the
previous pass shows that they cannot become too heavy.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

import numpy as np


cdef enum:
    NONE = -1  # no label, or no weight
    MAX_BYTES = 1 << 29  # for the labels; a growing vector may take twice that
    WORK_BETWEEN_POLLS = 1 << 20


cdef struct Label:
    int64_t time  # at which its last task ends, perhaps rounded down
    int64_t weight
    int task  # its last
    int length  # in tasks
    int parent  # the label that it extends
    int next_in_cell
    bint dominated


cdef struct Arc:  # a step to a next task
    int64_t promise  # see `Pass.list_arcs`
    int64_t setup
    int task


cdef bint more_promising(const Arc& a, const Arc& b) noexcept nogil:
    return a.promise > b.promise


@cython.final
cdef class Pass:
    """The walks in one direction that might weigh more than the claim allows. The stub describes the arguments."""

    # The claim, the direction and the group of walks, which `claim.py` describes.
    cdef const int64_t[::1] times, weights, start, end
    cdef const int64_t[:, :] setups
    cdef const uint8_t[:, :] adjacent
    cdef const uint64_t[:, ::1] before, after, memory
    cdef int64_t cycle, capacity, grain
    cdef int n_tasks, n_words, shift

    # The previous pass's table, and a straight line above it: rest[bucket, task] <= surplus[task] + bucket * price.
    cdef const int64_t[:, ::1] rest
    cdef const int64_t[::1] surplus
    cdef int64_t price

    cdef vector[Label] labels
    cdef vector[uint64_t] sets  # for each label: its barred tasks, then its owed tasks
    cdef vector[uint64_t] new_sets  # the same for the label that is being made
    cdef int[:, ::1] cells  # [bucket, task]: the first label of the cell
    cdef vector[vector[int]] queue  # for each bucket, its labels in the order of their making
    cdef vector[vector[Arc]] arcs  # from each task, the most promising first; listed at the first use
    cdef int64_t[:, ::1] heaviest  # [bucket, task]: the heaviest label that ends in the task, in that bucket or before
    cdef int64_t work  # since the last poll
    cdef readonly object table  # `heaviest`, as an array

    def __init__(self, claim, direction, group, rest, grain):
        self.times = claim.times
        self.weights = claim.weights
        self.shift = claim.shift
        self.cycle = claim.cycle
        self.capacity = claim.capacity
        self.setups = direction.setups
        self.before = direction.before
        self.after = direction.after
        self.memory = direction.memory
        self.start, self.end, self.adjacent = group
        self.grain = grain
        self.n_tasks = self.before.shape[0]
        self.n_words = self.before.shape[1]

        n_buckets = len(rest)
        self.rest = rest
        self.price = self.capacity // n_buckets
        above_price = rest - self.price * np.arange(n_buckets)[:, None]
        self.surplus = np.where(rest == NONE, -self.capacity - 1, above_price).max(axis=0)

        self.table = np.full(rest.shape, NONE, np.int64)
        self.heaviest = self.table
        self.cells = np.full(rest.shape, NONE, np.intc)
        self.new_sets.resize(2 * self.n_words)
        self.queue.resize(n_buckets)
        self.arcs.resize(self.n_tasks)

    def run(self, poll, size_t n_walks):
        """Return the heaviest of the walks that are too heavy, or else one endless walk."""
        cdef vector[pair[int64_t, int]] too_heavy  # minus the weight, and the label
        cdef Label label
        cdef int task, bucket, index
        cdef size_t position
        for task in range(self.n_tasks):
            self.extend(NONE, self.start[task], 0, task)
        for bucket in range(self.heaviest.shape[0]):
            if bucket > 0:
                for task in range(self.n_tasks):
                    self.heaviest[bucket, task] = self.heaviest[bucket - 1, task]
            position = 0
            while position < self.queue[bucket].size():  # short steps add to this same bucket
                index = self.queue[bucket][position]
                label = self.labels[index]
                position += 1
                self.check_limits(poll)
                if label.dominated or self.dominated_from_earlier_bucket(index, bucket):
                    continue
                if label.length > self.n_tasks:  # it goes round tasks that take next to no time
                    self.table = None
                    return [self.walk(index)]
                self.heaviest[bucket, label.task] = max(self.heaviest[bucket, label.task], label.weight)
                if label.weight > self.capacity and label.time + self.end[label.task] <= self.cycle:
                    too_heavy.push_back(pair[int64_t, int](-label.weight, index))
                self.expand(index)
        sort(too_heavy.begin(), too_heavy.end())
        return [self.walk(too_heavy[position].second) for position in range(min(n_walks, too_heavy.size()))]

    cdef int check_limits(self, poll) except -1:
        """Let the caller end the pass now and then, and raise MemoryError once the labels are too many."""
        if self.work > WORK_BETWEEN_POLLS:
            self.work = 0
            poll()
        if self.labels.size() * sizeof(Label) + self.sets.size() * sizeof(uint64_t) > MAX_BYTES:
            raise MemoryError
        return 0

    cdef list walk(self, int index):
        """Return a label's tasks, in the order of this direction."""
        tasks = []
        while index != NONE:
            tasks.append(self.labels[index].task)
            index = self.labels[index].parent
        return tasks[::-1]

    cdef int expand(self, int index) except -1:
        """Extend a label by each task that could make it too heavy.

        That takes a rest of more than `capacity - weight`, and so an arc that promises more than `needed`. The arcs are
        sorted by promise, so the first one that fails ends the loop.
        """
        cdef Label label = self.labels[index]
        cdef vector[Arc]* arcs = &self.arcs[label.task]
        cdef int64_t buckets_left = (self.cycle - label.time) >> self.shift
        cdef int64_t needed = self.capacity - label.weight - self.price * buckets_left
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
        """List the steps from a task, the most promising first.

        With b buckets of time left, no rest that begins with an arc weighs more than its promise + b * price, because
        the setup takes at least its whole buckets from the b.
        """
        cdef int64_t setup
        cdef int task
        for task in range(self.n_tasks):
            setup = self.setups[source, task]
            if self.adjacent[source, task] and setup <= self.cycle:
                arcs.push_back(Arc(self.surplus[task] - self.price * (setup >> self.shift), setup, task))
        sort(arcs.begin(), arcs.end(), &more_promising)
        return 0

    cdef inline int extend(self, int parent, int64_t time, int64_t weight, int task) except -1:
        """Make the label that starts `task` at `time`, unless no way to go on from there is heavy enough."""
        cdef int64_t finish = time + self.times[task]
        cdef int64_t rest, rounded
        cdef int length = 1
        if finish > self.cycle:
            return 0
        rest = self.rest[(self.cycle - time) >> self.shift, task]
        if rest == NONE or weight + rest <= self.capacity:
            return 0
        if not self.try_step(parent, task):
            return 0
        # Rounding down only allows more, and makes labels alike. It must not make a step free.
        rounded = finish & -self.grain
        if rounded > time:
            finish = rounded
        if parent != NONE:
            length += self.labels[parent].length
        return self.insert(Label(finish, weight + self.weights[task], task, length, parent, NONE, False))

    cdef bint try_step(self, int parent, int task) noexcept:
        """Return whether `task` may follow the label. If so, `new_sets` holds the sets after it."""
        cdef int n_words = self.n_words
        cdef uint64_t barred = 0, owed = 0
        cdef uint64_t own  # the task's bit, in the word that has it
        cdef int word
        for word in range(n_words):
            own = (<uint64_t>1 << (task & 63)) if word == task >> 6 else 0
            if parent != NONE:
                barred = self.sets_of(parent)[word]
                owed = self.sets_of(parent)[n_words + word]
            if (barred & own) or (owed & self.before[task, word]):
                return False
            self.new_sets[word] = (barred | own | self.before[task, word]) & self.memory[task, word]
            self.new_sets[n_words + word] = ((owed & ~own) | self.after[task, word]) & self.memory[task, n_words + word]
        return True

    cdef int insert(self, Label label) except -1:
        """Keep a new label unless one in its cell dominates it, and drop those that it dominates."""
        cdef int bucket = label.time >> self.shift
        cdef int* link = &self.cells[bucket, label.task]
        cdef Label* other
        while link[0] != NONE:
            other = &self.labels[link[0]]
            if self.dominates(other, self.sets_of(link[0]), &label, self.new_sets.data()):
                return 0
            if self.dominates(&label, self.new_sets.data(), other, self.sets_of(link[0])):
                other.dominated = True
                link[0] = other.next_in_cell
            else:
                link = &other.next_in_cell
        link[0] = self.labels.size()
        self.queue[bucket].push_back(self.labels.size())
        self.labels.push_back(label)
        self.sets.insert(self.sets.end(), self.new_sets.begin(), self.new_sets.end())
        return 0

    cdef bint dominated_from_earlier_bucket(self, int index, int bucket) noexcept:
        """Mark a label that one in an earlier cell of its task dominates, and return whether one does.

        It looks back only as far as `heaviest` says that a label there is heavy enough.
        """
        cdef Label* label = &self.labels[index]
        cdef Label* other
        cdef int other_index
        while bucket > 0 and self.heaviest[bucket - 1, label.task] >= label.weight:
            bucket -= 1
            other_index = self.cells[bucket, label.task]
            while other_index != NONE:
                other = &self.labels[other_index]
                if not other.dominated and self.dominates(other, self.sets_of(other_index), label, self.sets_of(index)):
                    label.dominated = True
                    return True
                other_index = other.next_in_cell
        return False

    cdef inline bint dominates(self, Label* a, uint64_t* sets_a, Label* b, uint64_t* sets_b) noexcept:
        """Return whether label a makes label b, of the same last task, needless.

        If a is no later and no lighter, and bars and owes nothing that b does not, then whatever may follow b may
        follow a, and gives a walk that is at least as heavy.
        """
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
