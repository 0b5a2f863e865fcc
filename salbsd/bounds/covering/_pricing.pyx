"""Heavy loads for the covering programme, from a narrow beam for each first task."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from salbsd.bounds.covering._loads cimport empty_load, grow_load, load_words, next_tasks
from salbsd.kernels._bits cimport Word, lowest_bit, scramble
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._line cimport FRONT, Direction, Line, Matrix, at
from salbsd.kernels._shortlist cimport Entry, Shortlist, append, make_room


cdef struct PartialLoad:
    uint64_t hash  # of its set of tasks
    int64_t used   # its task times and forward setups
    float weight
    int task       # its last
    int previous   # the index of the partial load without that task, or -1


# A task that fits after a partial load.
cdef struct Candidate:
    int64_t load  # of the station, if it ends with this task
    int task


@cython.final
cdef class HeuristicPricing:
    """Finds heavy loads quickly. It may miss the heaviest, so it proves nothing.

    From each first task it grows loads a task at a time. At each length it keeps the `width` loads that fit the cycle
    time and weigh most beyond their share of it.
    """

    cdef Line line
    cdef vector[uint64_t] task_keys, last_keys  # for hashing: a load has this task, and ends with it

    # The present question.
    cdef int64_t cycle
    cdef float per_tick  # the share of the cycle time
    cdef vector[float] weights

    # The search from one first task.
    cdef vector[PartialLoad] partials  # of all lengths, the shortest first
    cdef vector[Word] sets, next_sets  # of the longest ones, and of those after them; see _loads.pxd
    cdef vector[Candidate] candidates
    cdef Shortlist shortlist
    cdef float heaviest
    cdef int best_previous, best_task  # the heaviest load is that partial load plus that task

    def __init__(self, Line line):
        line.close()
        self.line = line
        self.candidates.resize(line.n)
        self.shortlist = Shortlist()
        self.task_keys = [scramble(task) for task in range(line.n)]
        self.last_keys.resize(line.n)  # without setups, the last task does not matter
        if line.has_setups:
            self.last_keys = [scramble(line.n + task) for task in range(line.n)]

    def heavy_loads(self, int64_t cycle, const double[::1] weights, int width, Clock clock):
        """For each first task, the weight and the tasks of a heavy load, as far as the clock allows.

        The weights should be scaled so that the heaviest load weighs about 1.
        """
        cdef int first
        self.cycle = cycle
        self.per_tick = 1.0 / cycle
        self.weights.assign(&weights[0], &weights[0] + self.line.n)
        self.shortlist.reset(width, self.line.n)
        self.sets.resize(load_words(self.line) * width)
        self.next_sets.resize(self.sets.size())
        loads = []
        for first in range(self.line.n):
            with nogil:
                self.search(first, clock)
            if clock.over():
                break
            loads.append((self.heaviest, self.heaviest_load()))
        return loads

    cdef list heaviest_load(self):
        """The tasks of the last search's heaviest load, in their order."""
        cdef int index = self.best_previous
        tasks = [self.best_task]
        while index >= 0:
            tasks.append(self.partials[index].task)
            index = self.partials[index].previous
        return tasks[::-1]

    cdef int search(self, int first, Clock clock) except -1 nogil:
        """Run the beam from one first task, until no load can grow."""
        cdef size_t size = load_words(self.line)
        cdef size_t begin = 0  # the longest partial loads are those from `begin` up to `end`
        cdef size_t end = 1
        cdef size_t index
        self.partials.assign(
            1, PartialLoad(self.task_keys[first], self.line.time[first], self.weights[first], first, -1)
        )
        self.heaviest = self.weights[first]
        self.best_previous = -1
        self.best_task = first
        empty_load(self.line, self.next_sets.data())
        grow_load(self.line, self.next_sets.data(), self.sets.data(), first)
        while begin < end and not clock.over():
            self.shortlist.clear()
            for index in range(begin, end):
                self.expand(index, next_tasks(self.line, &self.sets[(index - begin) * size]), first)
            self.shortlist.trim()
            self.take_shortlisted(begin)
            begin = end
            end = self.partials.size()
        return 0

    cdef inline int find_candidates(self, PartialLoad partial, const Word* available, int first) noexcept nogil:
        """List and count the available tasks with which a partial load fits the cycle time."""
        cdef const Direction* direction = &self.line.directions[FRONT]
        cdef Candidate* candidates = self.candidates.data()
        cdef Matrix forward = direction.forward
        cdef Matrix backward = direction.backward
        cdef const int64_t* time = self.line.time
        cdef int64_t cycle = self.cycle
        cdef int64_t load
        cdef int count = 0
        cdef int w, task
        cdef Word word
        for w in range(self.line.words):
            word = available[w]
            while word:
                task = 64 * w + lowest_bit(word)
                word &= word - 1
                load = partial.used + at(&forward, partial.task, task) + time[task] + at(&backward, first, task)
                # No CPU can predict whether it fits. The next one overwrites it, unless it is counted.
                candidates[count] = Candidate(load, task)
                count += load <= cycle
        return count

    cdef inline void expand(self, int index, const Word* available, int first) noexcept nogil:
        """Offer the shortlist a partial load plus each available task that fits, and note the heaviest."""
        cdef PartialLoad partial = self.partials[index]
        cdef float weight, score
        cdef int c, task
        cdef uint64_t key
        make_room(self.shortlist)
        for c in range(self.find_candidates(partial, available, first)):
            task = self.candidates[c].task
            weight = partial.weight + self.weights[task]
            if weight > self.heaviest:
                self.heaviest = weight
                self.best_previous = index
                self.best_task = task
            score = weight - self.per_tick * self.candidates[c].load
            if score > self.shortlist.floor:
                key = partial.hash ^ self.task_keys[task] ^ self.last_keys[task]
                append(self.shortlist, Entry(key, score, index, task))

    cdef int take_shortlisted(self, size_t begin) except -1 nogil:
        """Make the shortlisted loads, whose sources are the partial loads from `begin` on."""
        cdef const Direction* direction = &self.line.directions[FRONT]
        cdef size_t size = load_words(self.line)
        cdef size_t index
        cdef Entry entry
        cdef PartialLoad partial
        for index in range(self.shortlist.count):
            entry = self.shortlist.entries[index]
            partial = self.partials[entry.source]
            partial.hash ^= self.task_keys[entry.task]
            partial.used += at(&direction.forward, partial.task, entry.task) + self.line.time[entry.task]
            partial.weight += self.weights[entry.task]
            partial.task = entry.task
            partial.previous = entry.source
            self.partials.push_back(partial)
            grow_load(self.line, &self.sets[(entry.source - begin) * size], &self.next_sets[index * size], entry.task)
        self.sets.swap(self.next_sets)
        return 0
