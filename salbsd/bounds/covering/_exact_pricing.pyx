"""The exact search for loads that are too heavy, one first task at a time, in integers.

The covering bound is proven once `check` has found nothing for any first task. A load here is any sequence that fits
the cycle time and could stand somewhere in the line; see _loads.pxd. Restrictions only take loads away, so they are
ignored. Without setups, only one order of each load is tried.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from salbsd.bounds.covering._loads cimport empty_load, grow_load, load_words, next_tasks
from salbsd.bounds.covering._profits cimport Profits, arcs_from, costs_from
from salbsd.bounds.covering._walks cimport GAVE_UP, NONE_PROFITS, Walks, best_rest
from salbsd.kernels._bits cimport Word, copy, lowest_bit, scramble
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._line cimport BACK, FRONT, Direction, Line, at
from salbsd.kernels._row_table cimport RowTable

cdef size_t WALKS_EXAMINED = 8  # the most profitable ones, after each search of the walks
cdef int EFFORT_A_NODE = 16  # the enumeration may visit one node for so much effort of the walks
cdef int FEWEST_NODES = 64
cdef int NODES_AFTER_A_FIND = 1000  # in which it looks for still heavier loads
cdef int64_t UNLIMITED = <int64_t>1 << 60


@cython.final
cdef class ExactPricing:
    """Proves that no load weighs more than `capacity`, which is below 2**30, or finds some that do.

    A load that is too heavy makes a profit (_profits.pyx), and every load is a walk (_walks.pyx). So it first searches
    the walks, which is quick and often finds none with a profit. Otherwise it enumerates the real loads depth first,
    and leaves out each branch that the walks' table cannot lift to a profit. If that takes too many nodes, it makes the
    walks more like loads, and tries again with their tighter table. `memory` is in bytes.
    """

    cdef Line line
    cdef Profits profits
    cdef Walks walks

    # The present check.
    cdef int first
    cdef Clock clock
    cdef vector[vector[int]] too_heavy  # the loads found, each heavier than the one before
    cdef int64_t heaviest  # the weight of the last of those, or the capacity

    # The enumeration.
    cdef vector[int] path  # the partial load
    cdef vector[Word] sets  # for each of its lengths; see _loads.pxd
    cdef int64_t nodes_left
    cdef RowTable seen  # from a set of tasks and a last task, to the least time in which they were reached
    cdef size_t seen_bytes  # the most that it may take
    cdef vector[Word] key

    def __init__(self, Line line, int64_t cycle, const int64_t[::1] weights, int64_t capacity, size_t memory):
        self.line = line
        self.profits = Profits(line, cycle, capacity)
        self.profits.set_weights(&weights[0])
        self.walks = Walks(self.profits, memory // 2)
        self.sets.resize(load_words(line) * (line.n + 1))
        self.seen = RowTable(line.words + 1, 1)
        self.seen_bytes = memory // 2
        self.key.resize(line.words + 1)

    def prepare(self, Clock clock):
        """Do the work that all first tasks share. The checks are right without it, but slower."""
        with nogil:
            self.walks.bound_any_first(clock)

    def lighten(self, const int64_t[::1] weights):
        """Go on with weights that are no larger. What has been checked still holds."""
        self.profits.set_weights(&weights[0])

    def check(self, int first, Clock clock):
        """Some loads that begin with `first` and are too heavy: an empty list if there are none, None if undecided."""
        cdef bint is_decided
        self.first = first
        self.clock = clock
        self.heaviest = self.profits.capacity
        self.too_heavy.clear()
        with nogil:
            is_decided = self.decide()
        if not is_decided and self.too_heavy.empty():
            return None
        return self.too_heavy

    cdef bint decide(self) except -1 nogil:
        """Search the walks from both ends in turn, and enumerate the loads after each search from the back.

        Return False if it had to stop early.
        """
        cdef int64_t effort_before = self.walks.effort
        cdef int end = BACK
        cdef int outcome
        cdef bint has_learnt
        self.walks.focus(self.first)
        while True:
            outcome = self.walks.search(end, self.first, self.clock)
            if outcome == NONE_PROFITS:
                return True
            if outcome == GAVE_UP:
                return False
            has_learnt = self.examine_walks(end)
            if not self.too_heavy.empty():
                return True
            if end == BACK:
                # While the walks can still improve, the enumeration gets about as much effort as they have had.
                self.nodes_left = UNLIMITED
                if has_learnt:
                    self.nodes_left = (self.walks.effort - effort_before) // EFFORT_A_NODE + FEWEST_NODES
                if self.enumerate_loads():
                    return True
                if not has_learnt or not self.too_heavy.empty():
                    return False
            end = 1 - end

    cdef bint examine_walks(self, int end) except -1 nogil:
        """Look at the most profitable walks. Keep those that are loads and too heavy, and learn from the others.

        Return whether one of them was no load, so that the memories have grown.
        """
        cdef vector[int] walk
        cdef bint has_learnt = False
        cdef int64_t weight
        cdef int task
        for _ in range(min(WALKS_EXAMINED, self.walks.profitable.size())):
            self.walks.trace(end, self.take_most_profitable(), walk)
            if not self.walks.memories.learn(walk):
                has_learnt = True
                continue
            weight = 0
            for task in walk:
                weight += self.profits.weights[task]
            if weight > self.heaviest:
                self.heaviest = weight
                self.too_heavy.push_back(walk)
        return has_learnt

    cdef int take_most_profitable(self) except -1 nogil:
        """Remove the best of the profitable walks from their list, and return its label."""
        cdef vector[int]* listed = &self.walks.profitable
        cdef int best = 0
        cdef int index, label
        for index in range(<int>listed.size()):
            if self.walks.labels[listed[0][index]].profit > self.walks.labels[listed[0][best]].profit:
                best = index
        label = listed[0][best]
        listed.erase(listed.begin() + best)
        return label

    cdef bint enumerate_loads(self) except -1 nogil:
        """Try every load that may make a profit. Return False if it had to stop early."""
        cdef int first = self.first
        cdef Word* empty = &self.sets[load_words(self.line) * self.line.n]
        self.seen.clear()
        self.path.assign(1, first)
        empty_load(self.line, empty)
        grow_load(self.line, empty, self.sets.data(), first)
        return self.descend(self.line.time[first], self.profits.weights[first], self.profits.gains[first], 0)

    cdef bint descend(self, int64_t used, int64_t weight, int64_t profit, uint64_t path_hash) except -1 nogil:
        """Try `path`, and every way to go on from it. Return False if it had to stop early.

        The arguments describe `path`, without its backward setup. A path that cannot be closed still goes on, because
        another task may shorten it.
        """
        cdef int last = self.path.back()
        cdef Word* load = &self.sets[load_words(self.line) * (self.path.size() - 1)]
        cdef const Direction* direction = &self.line.directions[FRONT]
        cdef const Word* available = next_tasks(self.line, load)
        cdef const Word* arcs = arcs_from(self.profits, FRONT, last)
        cdef const int64_t* costs = costs_from(self.profits, FRONT, last)
        cdef const int64_t* rest = self.walks.tables[BACK].data()
        cdef int64_t next_used, next_profit
        cdef int w, task
        cdef Word word
        self.keep_if_too_heavy(used, weight)
        if self.must_stop():
            return False
        if self.was_here_sooner(load, used, path_hash):
            return True
        for w in range(self.line.words):
            word = available[w] & arcs[w] & self.walks.live[w]
            while word:
                task = 64 * w + lowest_bit(word)
                word &= word - 1
                next_used = used + at(&direction.forward, last, task) + self.line.time[task]
                next_profit = profit + self.profits.gains[task] - costs[task]
                if next_used > self.profits.cycle or next_profit + best_rest(self.walks, rest, task, next_used) <= 0:
                    continue
                grow_load(self.line, load, load + load_words(self.line), task)
                self.path.push_back(task)
                if not self.descend(
                    next_used, weight + self.profits.weights[task], next_profit, path_hash ^ scramble(task)
                ):
                    return False
                self.path.pop_back()
        return True

    cdef inline int keep_if_too_heavy(self, int64_t used, int64_t weight) except -1 nogil:
        """Keep `path` if it is the heaviest so far, and fits the cycle time with its backward setup."""
        if weight <= self.heaviest:
            return 0
        if used + at(&self.line.directions[FRONT].backward, self.first, self.path.back()) <= self.profits.cycle:
            self.heaviest = weight
            self.too_heavy.push_back(self.path)
            self.nodes_left = min(self.nodes_left, NODES_AFTER_A_FIND)
        return 0

    cdef inline bint must_stop(self) noexcept nogil:
        """Count a node, and return whether the nodes or the time have run out."""
        self.nodes_left -= 1
        return self.nodes_left < 0 or (self.nodes_left % 256 == 0 and self.clock.over())

    cdef inline bint was_here_sooner(self, const Word* tasks, int64_t used, uint64_t path_hash) except -1 nogil:
        """Whether the same tasks, with the same last one, have been tried in no more time.

        Any load that goes on from `path` then also fits after that order, and weighs the same.
        """
        cdef int words = self.line.words
        cdef int last = self.path.back()
        cdef bint is_new
        cdef Word* row
        if self.path.size() <= 2 or not self.line.has_setups:  # these tasks are tried in only one order
            return False
        if self.seen.bytes() > self.seen_bytes:
            self.seen.clear()
        copy(self.key.data(), tasks, words)
        self.key[words] = last
        row = self.seen.insert(self.key.data(), scramble(path_hash + last), &is_new)
        if not is_new and <int64_t>row[words + 1] <= used:
            return True
        row[words + 1] = used
        return False
