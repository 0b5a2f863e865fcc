"""Upper bounds on what either end of a load can earn, from walks: loads with a short memory (ng-routes).

Time is priced so that a whole cycle costs at most the capacity. A load's profit is its weight less the price of its
time, so a load that is too heavy makes a profit. A walk carries the tasks that are barred (done, or before a done one)
and those that are owed (after a done one), but at each task it forgets those outside that task's memory. Forgetting
only allows more, so every load is a walk. The memories grow wherever a profitable walk turns out to be no load.
"""

cimport cython
from libcpp.algorithm cimport sort

from salbsd.kernels._bits cimport add, has, lowest_bit, remove, single_bit, within
from salbsd.kernels._line cimport BACK, FRONT, Direction, at

cdef int64_t NEVER = -(<int64_t>1 << 60), ANYTHING = <int64_t>1 << 59
cdef int SHORT_LOOP_BITS = 5  # a loop is short if it takes at most 1/32 of the cycle


cdef bint richer(const Label& a, const Label& b) noexcept nogil:
    return a.profit > b.profit


@cython.final
cdef class Walks:
    """`tables[end][task, time bucket]` bounds the profit between `task` and that end of a profitable load."""

    def __init__(self, Line line, int64_t cycle, int64_t capacity, size_t memory):
        cdef int n = line.n, i, j, task, other
        cdef int64_t setup
        cdef bint fits
        line.close()
        self.line, self.n, self.words, self.cycle, self.price = line, n, line.words, cycle, capacity
        while cycle >> self.shift >= BUCKETS:
            self.shift += 1
        self.span = cycle if self.shift < 24 else (cycle >> self.shift - 24) + 1
        self.most_labels = memory // (2 * (sizeof(Label) + sizeof(Settled) + 16 * line.words))
        self.costs.resize(2 * n * n)
        self.arcs.resize(2 * n * self.words)
        self.memory.resize(4 * n * self.words)
        self.weights.resize(n)
        self.gains.resize(n)
        self.earliest.resize(n)
        self.settled.resize(n)
        self.places.resize(n * BUCKETS)
        self.live.resize(self.words)
        self.shared.assign(n * BUCKETS, ANYTHING)
        self.tables[FRONT] = self.tables[BACK] = self.shared
        for i in range(n):
            for j in range(0 if line.has_setups else i + 1, n):  # without setups, one order of each load is enough
                task, other = line.order[i], line.order[j]
                setup = at(&line.directions[FRONT].forward, task, other)
                fits = line.time[task] + setup + line.time[other] <= cycle
                if fits and has(line.adjacent + task * self.words, other):
                    add(&self.arcs[task * self.words], other)
                    add(&self.arcs[(n + other) * self.words], task)
                    self.costs[task * n + other] = self.costs[(n + other) * n + task] = self.cost(setup)

    cdef int64_t cost(self, int64_t time) noexcept nogil:
        """The price of a time within the cycle, rounded down."""
        return (time >> max(0, self.shift - 24)) * self.price // self.span

    cdef void weigh(self, const int64_t* weights) noexcept nogil:
        """After the first time, weights may only fall: the shared table rests on them."""
        cdef int task
        for task in range(self.n):
            self.weights[task] = weights[task]
            self.gains[task] = weights[task] - self.cost(self.line.time[task])

    cdef int share(self, Clock clock) except -1 nogil:
        """Bound the fronts of all loads at once, whatever their first task."""
        cdef int task
        self.tables[BACK].assign(self.n * BUCKETS, ANYTHING)
        self.earliest.assign(self.n, 0)
        for task in range(self.n):
            add(self.live.data(), task)
        if self.search(FRONT, ANY_FIRST, clock) != GAVE_UP:
            self.shared = self.tables[FRONT]
        return 0

    cdef void focus(self, int first) noexcept nogil:
        """Turn to the loads that begin with `first`: find the tasks that they can hold, and how soon."""
        cdef const Word* followers = self.line.directions[FRONT].followers + first * self.words
        cdef const Word* leaders = self.line.directions[BACK].followers
        cdef int task, w
        cdef Word word
        self.tables[FRONT] = self.shared
        self.live.assign(self.words, 0)
        for task in range(self.n):
            self.earliest[task] = 0 if task == first else self.line.time[first]
            for w in range(self.words):
                word = followers[w] & leaders[task * self.words + w]
                while word:
                    self.earliest[task] += self.line.time[64 * w + lowest_bit(word)]
                    word &= word - 1
            if self.earliest[task] + self.line.time[task] <= self.cycle and not has(leaders + first * self.words, task):
                add(self.live.data(), task)

    cdef int search(self, int end, int first, Clock clock) except -1 nogil:
        """Go over the walks from one end that the other end's table does not rule out, and make this end's table."""
        cdef int outcome
        self.learnt = True
        while self.learnt:
            self.learnt = False
            outcome = self.attempt(end, first, clock)
            if outcome == GAVE_UP:
                return outcome
        self.tabulate(end)
        return outcome

    cdef int attempt(self, int end, int first, Clock clock) except -1 nogil:
        cdef const int64_t* rest = self.tables[1 - end].data()
        cdef const Direction* front = &self.line.directions[FRONT]
        cdef int64_t closing
        cdef int task, bucket
        cdef size_t index, waiting
        cdef Label label
        self.attempts, self.bucket = self.attempts + 1, -1
        self.labels.clear()
        self.sets.clear()
        self.profitable.clear()
        self.floors.assign(self.n, Label(0, NEVER, 0, 0))
        for bucket in range(BUCKETS):
            self.queue[bucket].clear()
        for task in range(self.n):
            self.settled[task].clear()
            closing = at(&front.backward, first, task) if end == BACK else 0
            label = Label(self.line.time[task] + closing, self.gains[task], task, -1)
            if has(self.live.data(), task) and (end == BACK or first == task or first == ANY_FIRST):
                if label.time <= self.cycle:
                    label.profit -= self.cost(closing)
                    if label.profit + best_rest(self, rest, task, label.time) > 0:
                        self.offer(end, label)
        for bucket in range(BUCKETS):
            self.bucket = bucket
            sort(self.queue[bucket].begin(), self.queue[bucket].end(), &richer)
            index = 0
            while index < self.queue[bucket].size():
                label = self.queue[bucket][index]
                index += 1
                if index & 255 == 1:
                    waiting = self.labels.size()
                    for task in range(BUCKETS):
                        waiting += self.queue[task].size() // 2
                    if waiting > self.most_labels or clock.over():
                        return GAVE_UP
                if not self.settle(end, label):
                    continue
                if end == BACK and label.task == first:
                    if label.profit > 0:
                        self.profitable.push_back(self.labels.size() - 1)
                    continue
                if end == FRONT and first != ANY_FIRST:
                    closing = at(&front.backward, first, label.task)
                    if label.time + closing <= self.cycle and label.profit > self.cost(closing):
                        self.profitable.push_back(self.labels.size() - 1)
                self.extend(end, self.labels.size() - 1, rest)
            self.effort += index
        return NONE_PROFITS if self.profitable.empty() else SOME_PROFIT

    cdef inline int offer(self, int end, Label label) except -1 nogil:
        """Queue a walk, unless it is beaten by the best one of its task and bucket that inherits no ties."""
        cdef int w, bucket = label.time >> self.shift, words = self.words
        cdef Place* place = &self.places[label.task * BUCKETS + bucket]
        cdef Label* holder = NULL
        cdef Word ties = 0
        if label.profit <= self.floors[label.task].profit and label.time >= self.floors[label.task].time:
            return 0
        if place.attempt == self.attempts and bucket > self.bucket:
            holder = &self.queue[bucket][place.index]
            if holder.profit >= label.profit and holder.time <= label.time:
                return 0
        cdef const Word* leaders = self.line.directions[1 - end].followers + label.task * words
        cdef const Word* followers = self.line.directions[end].followers + label.task * words
        cdef const Word* memory = &self.memory[(end * self.n + label.task) * 2 * words]
        cdef const Word* source
        if label.previous >= 0:
            source = &self.sets[label.previous * 2 * words]
            for w in range(words):
                if source[words + w] & leaders[w]:
                    return 0
                ties |= source[w] & memory[w] & ~leaders[w]
                ties |= source[words + w] & memory[words + w] & ~followers[w]
        if not ties and (holder == NULL or label.profit >= holder.profit):
            if holder != NULL and label.time <= holder.time:
                holder[0] = label
                return 0
            place[0] = Place(self.attempts, self.queue[bucket].size())
        self.queue[bucket].push_back(label)
        return 0

    cdef bint settle(self, int end, Label label) except -1 nogil:
        """Keep a walk unless another one is at its task as soon, with as much profit, and no more that binds it."""
        cdef int w, words = self.words, index = self.labels.size(), task = label.task
        cdef const Word* followers = self.line.directions[end].followers + task * words
        cdef const Word* leaders = self.line.directions[1 - end].followers + task * words
        cdef const Word* memory = &self.memory[(end * self.n + task) * 2 * words]
        cdef const Settled* other
        cdef Word signature = 0  # of what it inherits
        if label.profit <= self.floors[task].profit and label.time >= self.floors[task].time:
            return False
        if self.sets.size() < <size_t>(index + 1) * 2 * words:
            self.sets.resize((index + 64) * 2 * words)
        cdef Word* sets = &self.sets[index * 2 * words]
        cdef const Word* source = &self.sets[max(0, label.previous) * 2 * words]
        for w in range(words):
            sets[w] = sets[words + w] = 0
            if label.previous >= 0:
                sets[w] = source[w] & memory[w] & ~leaders[w]
                sets[words + w] = source[words + w] & memory[words + w] & ~followers[w]
        remove(sets + words, task)
        remove(sets, task)
        for w in range(words):
            signature |= sets[w] | sets[words + w]
            sets[w] |= leaders[w] & memory[w]
            sets[words + w] |= followers[w] & memory[words + w]
        sets[task >> 6] |= memory[task >> 6] & single_bit(task)
        other = self.settled[task].data() + self.settled[task].size()
        self.effort += self.settled[task].size() >> 4
        while other != self.settled[task].data():
            other -= 1
            if (other.profit >= label.profit) & (other.time <= label.time) & (other.signature & ~signature == 0):
                if within(&self.sets[other.label * 2 * words], sets, 2 * words):
                    return False
        if self.ends_short_loop(label):
            return False
        self.labels.push_back(label)
        self.settled[task].push_back(Settled(label.time, label.profit, signature, index))
        if not signature and label.profit > self.floors[task].profit:
            self.floors[task] = label
        return True

    cdef bint ends_short_loop(self, Label label) noexcept nogil:
        """A short profitable loop would repeat many times, or for ever. Remember it, and make the attempt again."""
        cdef int end, start = label.previous, index = label.previous
        while start >= 0 and self.labels[start].task != label.task:
            if label.time - self.labels[start].time > self.cycle >> SHORT_LOOP_BITS:
                return False
            start = self.labels[start].previous
        if start < 0:
            return False
        while index >= start:
            for end in range(2):
                add(&self.memory[(end * self.n + self.labels[index].task) * 2 * self.words], label.task)
            index = self.labels[index].previous
        self.learnt = True
        return True

    cdef int extend(self, int end, int index, const int64_t* rest) except -1 nogil:
        cdef Label label = self.labels[index]
        cdef const Direction* direction = &self.line.directions[end]
        cdef const Word* arcs = &self.arcs[(end * self.n + label.task) * self.words]
        cdef const int64_t* costs = &self.costs[(end * self.n + label.task) * self.n]
        cdef int64_t time, profit, from_back = -(end == BACK)
        cdef int w, task
        cdef Word word
        self.effort += 8
        for w in range(self.words):
            word = arcs[w] & self.live[w] & ~self.sets[index * 2 * self.words + w]
            while word:
                task = 64 * w + lowest_bit(word)
                word &= word - 1
                time = label.time + at(&direction.forward, label.task, task) + self.line.time[task]
                if time + (self.earliest[task] & from_back) <= self.cycle:
                    profit = label.profit + self.gains[task] - costs[task]
                    if profit + best_rest(self, rest, task, time) > 0:
                        self.offer(end, Label(time, profit, task, index))
        return 0

    cdef void tabulate(self, int end) noexcept nogil:
        """A task that no walk has reached is in no profitable load."""
        cdef int task, bucket
        cdef int64_t* row
        cdef Settled entry
        for task in range(self.n):
            if self.settled[task].empty():
                remove(self.live.data(), task)
                continue
            row = &self.tables[end][task * BUCKETS]
            for bucket in range(BUCKETS):
                row[bucket] = NEVER
            for entry in self.settled[task]:
                bucket = (entry.time - self.line.time[task]) >> self.shift
                row[bucket] = max(row[bucket], entry.profit - self.gains[task])
            for bucket in range(1, BUCKETS):
                row[bucket] = max(row[bucket], row[bucket - 1])

    cdef int trace(self, int end, int label) except -1 nogil:
        """Put a label's tasks in `walk`, in the order of the line."""
        self.walk.clear()
        while label >= 0:
            self.walk.insert(self.walk.begin() if end == FRONT else self.walk.end(), self.labels[label].task)
            label = self.labels[label].previous
        return 0

    cdef bint learn(self) noexcept nogil:
        """Grow the memories so that `walk` cannot recur, unless it is a load. Return whether it is one."""
        cdef int count = self.walk.size()
        self.learn_from(BACK, self.walk.data() + count - 1, -1, count)
        return self.learn_from(FRONT, self.walk.data(), 1, count)

    cdef bint learn_from(self, int end, const int* walk, Py_ssize_t stride, int count) noexcept nogil:
        cdef const Word* followers = self.line.directions[end].followers
        cdef const Word* leaders = self.line.directions[1 - end].followers
        cdef int gap, p, q, r, w, early, late, culprit, words = self.words
        cdef bint is_owed
        cdef Word word
        for gap in range(1, count):  # the shortest fault needs the least memory
            for p in range(count - gap):
                q = p + gap
                early, late, culprit, is_owed = walk[p * stride], walk[q * stride], -1, False
                if early == late or has(leaders + early * words, late):
                    culprit = late
                elif has(followers + early * words, late):
                    for w in range(words):
                        word = followers[early * words + w] & leaders[late * words + w]
                        for r in range(p + 1, q):
                            if walk[r * stride] >> 6 == w:
                                word &= ~single_bit(walk[r * stride])
                        if word:
                            culprit, is_owed = 64 * w + lowest_bit(word), True
                if culprit >= 0:
                    for r in range(p, q):
                        add(&self.memory[((end * self.n + walk[r * stride]) * 2 + is_owed) * words], culprit)
                    return False
        return True
