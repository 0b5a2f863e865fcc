"""Upper bounds on what either end of a load can earn, from walks: loads with a short memory (ng-routes).

A search over real loads must tell apart every set of tasks, and there are too many. A *walk* is a sequence of tasks
that fits the cycle time, and obeys only what it remembers. It carries two sets:

- the *barred* tasks, which it has visited or which precede one that it has. It may not go to those;
- the tasks *ahead*, which follow one that it has visited and are not visited yet. It may not go to a follower of those,
  since a load holds every task that lies between two of its own.

At each task it forgets whatever is not in that task's memory (see _memories.pyx). Forgetting only allows more, so every
load is a walk, and the best profit of the walks bounds that of the loads (see _profits.pyx for profit). With small
memories most walks to a task carry the same sets, so that a few of them dominate the rest.

A search from one end gives a table of the most profit between that end and each task. A search from the other end then
drops each walk that this table cannot lift to a profit, and so makes a tighter table in its turn. No part of a
profitable load is ever dropped, unless another walk is kept that does as well. So the tables hold for profitable loads,
which are all that matter.
"""

cimport cython
from libcpp.algorithm cimport sort

from salbsd.bounds.covering._memories cimport BARRED, memory_of, remember
from salbsd.bounds.covering._profits cimport arcs_from, costs_from, price_of
from salbsd.kernels._bits cimport add, has, lowest_bit, remove, within
from salbsd.kernels._line cimport BACK, FRONT, Direction, at

cdef int64_t NEVER = -(<int64_t>1 << 60)  # a profit that rules a walk out
cdef int64_t UNBOUNDED = <int64_t>1 << 59  # and one that rules out none
cdef int SHORT_LOOP_BITS = 5  # a loop is short if it takes at most 1/32 of the cycle


@cython.final
cdef class Walks:
    """Searches the walks from either end of a load, and keeps a table of their profits for each end.

    A walk from the front starts at the load's first task. One from the back starts at any last task, with the backward
    setup to the first, and ends when it reaches the first. The search is a labelling algorithm: it takes the walks in
    order of their time, *settles* each one that no settled walk dominates, and extends it by every task that it allows.
    `memory` is in bytes.
    """

    def __init__(self, Profits profits, size_t memory):
        self.profits = profits
        self.line = profits.line
        self.memories = Memories(self.line)
        self.n = self.line.n
        self.words = self.line.words
        self.cycle = profits.cycle
        while (self.cycle >> self.bucket_bits) >= BUCKETS:
            self.bucket_bits += 1
        cdef size_t bytes_a_label = sizeof(Label) + sizeof(Settled) + 2 * self.words * sizeof(Word)
        self.most_labels = memory // (2 * bytes_a_label)  # an array takes twice its size while it moves
        self.any_first_table.assign(self.n * BUCKETS, UNBOUNDED)
        self.tables[FRONT] = self.any_first_table
        self.tables[BACK] = self.any_first_table
        self.live.resize(self.words)
        self.time_before.resize(self.n)
        self.settled.resize(self.n)
        self.best_queued.resize(self.n * BUCKETS)

    cdef int bound_any_first(self, Clock clock) except -1 nogil:
        """Bound the fronts of all loads at once, whatever their first task. It holds while no weight rises."""
        cdef int task
        self.tables[BACK].assign(self.n * BUCKETS, UNBOUNDED)
        self.time_before.assign(self.n, 0)
        for task in range(self.n):
            add(self.live.data(), task)
        if self.search(FRONT, ANY_FIRST, clock) != GAVE_UP:
            self.any_first_table = self.tables[FRONT]
        return 0

    cdef void focus(self, int first) noexcept nogil:
        """Turn to the loads that begin with `first`. The next search must be from the back.

        Such a load has no predecessor of `first`. With any other task, it has all that lie between the two.
        """
        cdef const Word* predecessors = _predecessors(self, FRONT, first)
        cdef int task
        self.tables[FRONT] = self.any_first_table
        self.live.assign(self.words, 0)
        for task in range(self.n):
            self.time_before[task] = 0
            if task != first:
                self.time_before[task] = self.line.time[first] + _work_between(self, first, task)
            if self.time_before[task] + self.line.time[task] <= self.cycle and not has(predecessors, task):
                add(self.live.data(), task)

    cdef int search(self, int end, int first, Clock clock) except -1 nogil:
        """Go over the walks from one end that the other end's table does not rule out, and make this end's table.

        It returns an `Outcome`. NONE_PROFITS proves that no load that begins with `first` is too heavy.
        """
        cdef int outcome
        self.must_repeat = True
        while self.must_repeat:
            self.must_repeat = False
            outcome = _attempt(self, end, first, clock)
            if outcome == GAVE_UP:
                return outcome
        _tabulate(self, end)
        return outcome

    cdef int trace(self, int end, int label, vector[int]& walk) except -1 nogil:
        """Put a settled label's tasks in `walk`, in the order of the line."""
        walk.clear()
        while label >= 0:
            if end == FRONT:
                walk.insert(walk.begin(), self.labels[label].task)
            else:
                walk.push_back(self.labels[label].task)
            label = self.labels[label].previous
        return 0


cdef inline const Word* _followers(Walks walks, int end, int task) noexcept nogil:
    """The tasks that must come after this one, directly or not, on a walk from this end."""
    return walks.line.directions[end].followers + task * walks.words


cdef inline const Word* _predecessors(Walks walks, int end, int task) noexcept nogil:
    """The tasks that must come before it."""
    return walks.line.directions[1 - end].followers + task * walks.words


cdef inline Word* _sets_of(Walks walks, int label) noexcept nogil:
    """A settled label's barred tasks, and then its tasks ahead."""
    return &walks.sets[label * 2 * walks.words]


cdef inline int64_t _work_between(Walks walks, int first, int last) noexcept nogil:
    """The times of the tasks that follow `first` and precede `last`."""
    cdef const Word* followers = _followers(walks, FRONT, first)
    cdef const Word* predecessors = _predecessors(walks, FRONT, last)
    cdef int64_t work = 0
    cdef Word between
    cdef int w
    for w in range(walks.words):
        between = followers[w] & predecessors[w]
        while between:
            work += walks.line.time[64 * w + lowest_bit(between)]
            between &= between - 1
    return work


# One attempt at a search.


cdef bint _is_richer(const Label& a, const Label& b) noexcept nogil:
    return a.profit > b.profit


cdef int _attempt(Walks walks, int end, int first, Clock clock) except -1 nogil:
    """Work off the queue a bucket at a time. In each, the most profitable labels go first, as they dominate most."""
    cdef int bucket
    cdef size_t n_taken
    cdef Label label
    _forget_labels(walks)
    _queue_starts(walks, end, first)
    for bucket in range(BUCKETS):
        walks.bucket = bucket
        sort(walks.queue[bucket].begin(), walks.queue[bucket].end(), &_is_richer)
        n_taken = 0
        while n_taken < walks.queue[bucket].size():  # short steps may add to it meanwhile
            if n_taken % 256 == 0 and (_is_out_of_memory(walks) or clock.over()):
                return GAVE_UP
            label = walks.queue[bucket][n_taken]
            n_taken += 1
            if _settle(walks, end, label):
                _go_on(walks, end, first, walks.labels.size() - 1)
        walks.effort += n_taken
    return NONE_PROFITS if walks.profitable.empty() else SOME_PROFIT


cdef int _forget_labels(Walks walks) except -1 nogil:
    cdef int bucket, task
    walks.n_attempts += 1
    walks.bucket = -1
    walks.labels.clear()
    walks.sets.clear()
    walks.profitable.clear()
    walks.best_settled.assign(walks.n, Label(time=0, profit=NEVER, task=0, previous=0))
    for bucket in range(BUCKETS):
        walks.queue[bucket].clear()
    for task in range(walks.n):
        walks.settled[task].clear()
    return 0


cdef bint _is_out_of_memory(Walks walks) noexcept nogil:
    cdef size_t n_labels = walks.labels.size()
    cdef int bucket
    for bucket in range(BUCKETS):
        n_labels += walks.queue[bucket].size() // 2  # one that only waits takes less than half as much
    return n_labels > walks.most_labels


cdef int _queue_starts(Walks walks, int end, int first) except -1 nogil:
    """Queue the walks of one task that may lead to a profit."""
    cdef const int64_t* rest = walks.tables[1 - end].data()
    cdef int64_t backward_setup = 0
    cdef int64_t time, profit
    cdef int task
    for task in range(walks.n):
        if not has(walks.live.data(), task):
            continue
        if end == BACK:
            backward_setup = at(&walks.line.directions[FRONT].backward, first, task)
        elif first != ANY_FIRST and first != task:
            continue
        time = walks.line.time[task] + backward_setup
        if time > walks.cycle:
            continue
        profit = walks.profits.gains[task] - price_of(walks.profits, backward_setup)
        if profit + best_rest(walks, rest, task, time) > 0:
            _offer(walks, end, Label(time, profit, task, -1))
    return 0


cdef inline int _go_on(Walks walks, int end, int first, int index) except -1 nogil:
    """Note a settled label if it is a whole walk with a profit, and extend it if it can go on."""
    cdef Label label = walks.labels[index]
    cdef int64_t backward_setup
    if end == BACK and label.task == first:
        if label.profit > 0:
            walks.profitable.push_back(index)
        return 0
    if end == FRONT and first != ANY_FIRST:
        backward_setup = at(&walks.line.directions[FRONT].backward, first, label.task)
        if label.time + backward_setup <= walks.cycle and label.profit > price_of(walks.profits, backward_setup):
            walks.profitable.push_back(index)
    return _extend(walks, end, index)


cdef int _extend(Walks walks, int end, int index) except -1 nogil:
    """Offer a settled label plus each task that it has not barred, that fits, and that may lead to a profit."""
    cdef Label label = walks.labels[index]
    cdef const Direction* direction = &walks.line.directions[end]
    cdef const int64_t* rest = walks.tables[1 - end].data()
    cdef const Word* arcs = arcs_from(walks.profits, end, label.task)
    cdef const Word* barred = _sets_of(walks, index)
    cdef const int64_t* costs = costs_from(walks.profits, end, label.task)
    cdef const int64_t* gains = walks.profits.gains.data()
    cdef int64_t time, time_to_come, profit
    cdef int w, task
    cdef Word word
    walks.effort += 8
    for w in range(walks.words):
        word = arcs[w] & walks.live[w] & ~barred[w]
        while word:
            task = 64 * w + lowest_bit(word)
            word &= word - 1
            time = label.time + at(&direction.forward, label.task, task) + walks.line.time[task]
            time_to_come = walks.time_before[task] if end == BACK else 0
            if time + time_to_come > walks.cycle:
                continue
            profit = label.profit + gains[task] - costs[task]
            if profit + best_rest(walks, rest, task, time) > 0:
                _offer(walks, end, Label(time, profit, task, index))
    return 0


# Dominance. One walk dominates another at the same task if it has taken no more time, has made no less profit, and its
# two sets are subsets of the other's. It can then go on in every way that the other can, and do at least as well.
#
# Part of a walk's sets comes from its last task alone, and is the same for all walks there. The rest it *inherits* from
# its earlier tasks. A walk that inherits nothing has the smallest sets, so it dominates by time and profit alone.


cdef inline bint _is_as_good(const Label* label, const Label* other) noexcept nogil:
    """Whether a label has made no less profit than another, in no more time."""
    return label.profit >= other.profit and label.time <= other.time


cdef inline int _offer(Walks walks, int end, Label label) except -1 nogil:
    """Queue a label, unless it skips a task or one that inherits nothing dominates it."""
    cdef int bucket = label.time >> walks.bucket_bits
    cdef QueuePlace* place = &walks.best_queued[label.task * BUCKETS + bucket]
    cdef Label* rival = NULL  # the queued label at that place
    cdef Word inherited = 0
    if _is_as_good(&walks.best_settled[label.task], &label):
        return 0
    if place.attempt == walks.n_attempts and bucket > walks.bucket:  # the present bucket has been sorted
        rival = &walks.queue[bucket][place.index]
        if _is_as_good(rival, &label):
            return 0
    if label.previous >= 0 and not _may_step(walks, end, label, &inherited):
        return 0
    if not inherited:
        if rival != NULL and _is_as_good(&label, rival):
            rival[0] = label
            return 0
        if rival == NULL or label.profit >= rival.profit:
            place[0] = QueuePlace(walks.n_attempts, walks.queue[bucket].size())
    walks.queue[bucket].push_back(label)
    return 0


cdef inline bint _may_step(Walks walks, int end, Label label, Word* inherited) noexcept nogil:
    """Whether none of the walk's tasks ahead must come before the label's. If it may inherit any, set `inherited`."""
    cdef int words = walks.words
    cdef const Word* predecessors = _predecessors(walks, end, label.task)
    cdef const Word* followers = _followers(walks, end, label.task)
    cdef const Word* memory = memory_of(walks.memories, end, label.task)
    cdef const Word* barred = _sets_of(walks, label.previous)
    cdef const Word* ahead = barred + words
    cdef int w
    for w in range(words):
        if ahead[w] & predecessors[w]:
            return False
        inherited[0] |= barred[w] & memory[w] & ~predecessors[w]
        inherited[0] |= ahead[w] & memory[words + w] & ~followers[w]
    return True


cdef bint _settle(Walks walks, int end, Label label) except -1 nogil:
    """Keep a label as the last of `labels`, unless a settled one dominates it. Return whether it is kept."""
    cdef int index = walks.labels.size()
    cdef Word signature
    if _is_as_good(&walks.best_settled[label.task], &label):
        return False
    if walks.sets.size() < <size_t>(index + 1) * 2 * walks.words:
        walks.sets.resize((index + 64) * 2 * walks.words)
    signature = _write_sets(walks, end, label, _sets_of(walks, index))
    if _is_dominated(walks, label, _sets_of(walks, index), signature) or _mend_short_loop(walks, label):
        return False
    walks.labels.push_back(label)
    walks.settled[label.task].push_back(Settled(label.time, label.profit, signature, index))
    if not signature and label.profit > walks.best_settled[label.task].profit:
        walks.best_settled[label.task] = label
    return True


cdef inline Word _write_sets(Walks walks, int end, Label label, Word* sets) noexcept nogil:
    """Work out a label's two sets, as far as its task's memory holds them. Return the signature of what it inherits."""
    cdef int words = walks.words
    cdef const Word* predecessors = _predecessors(walks, end, label.task)
    cdef const Word* followers = _followers(walks, end, label.task)
    cdef const Word* memory = memory_of(walks.memories, end, label.task)
    cdef const Word* source
    cdef Word* barred = sets
    cdef Word* ahead = sets + words
    cdef Word signature = 0
    cdef int w
    # What it inherits.
    if label.previous < 0:
        for w in range(2 * words):
            sets[w] = 0
    else:
        source = _sets_of(walks, label.previous)
        for w in range(words):
            barred[w] = source[w] & memory[w] & ~predecessors[w]
            ahead[w] = source[words + w] & memory[words + w] & ~followers[w]
        remove(barred, label.task)
        remove(ahead, label.task)
    # What its own task adds.
    for w in range(words):
        signature |= barred[w] | ahead[w]
        barred[w] |= predecessors[w] & memory[w]
        ahead[w] |= followers[w] & memory[words + w]
    if has(memory, label.task):
        add(barred, label.task)
    return signature


cdef inline bint _is_dominated(Walks walks, Label label, const Word* sets, Word signature) noexcept nogil:
    """Whether a settled label dominates this one. The signatures rule out most sets without a look at them."""
    cdef const Settled* oldest = walks.settled[label.task].data()
    cdef const Settled* other = oldest + walks.settled[label.task].size()
    walks.effort += walks.settled[label.task].size() // 16
    while other != oldest:  # the latest ones tend to have the most profit
        other -= 1
        # One branch for all three tests, since none of them can be predicted alone.
        if (other.profit >= label.profit) & (other.time <= label.time) & ((other.signature & ~signature) == 0):
            if within(_sets_of(walks, other.label), sets, 2 * walks.words):
                return True
    return False


cdef bint _mend_short_loop(Walks walks, Label label) noexcept nogil:
    """Return whether the label has come back to its task after a short time. If so, bar that loop from now on.

    A short loop with a profit would repeat many times, or for ever. The label is no load, so it can be dropped. But it
    may have dominated others that are, so the attempt has to be made again.
    """
    cdef int start = label.previous
    cdef int index = label.previous
    cdef int end
    while start >= 0 and walks.labels[start].task != label.task:
        if label.time - walks.labels[start].time > (walks.cycle >> SHORT_LOOP_BITS):
            return False
        start = walks.labels[start].previous
    if start < 0:
        return False
    while index >= start:
        for end in range(2):
            remember(walks.memories, end, walks.labels[index].task, BARRED, label.task)
        index = walks.labels[index].previous
    walks.must_repeat = True
    return True


cdef void _tabulate(Walks walks, int end) noexcept nogil:
    """Make an end's table from the settled labels. A task that no walk has reached is in no profitable load.

    An entry is the most profit before the task, over the walks whose time before it lies in that bucket or a lower one.
    Rounding times down to buckets only lets more walks count, so the entry is an upper bound.
    """
    cdef int task, bucket
    cdef int64_t* row
    cdef Settled label
    for task in range(walks.n):
        if walks.settled[task].empty():
            remove(walks.live.data(), task)
            continue
        row = &walks.tables[end][task * BUCKETS]
        for bucket in range(BUCKETS):
            row[bucket] = NEVER
        for label in walks.settled[task]:
            bucket = (label.time - walks.line.time[task]) >> walks.bucket_bits
            row[bucket] = max(row[bucket], label.profit - walks.profits.gains[task])
        for bucket in range(1, BUCKETS):
            row[bucket] = max(row[bucket], row[bucket - 1])
