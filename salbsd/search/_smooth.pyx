"""Even out a balance's loads by annealing. `smoothing.py` states what counts as better.

A trial is a chain: a task goes to another station, which may pass one of its own on, or back. A task takes along
whatever must stay with it or would block its way. Now and then a review re-orders the stations that have changed, and
judges the balance. Only reviewed balances are kept, so a wasteful order never passes for an even load.
"""

cimport cython
from libc.math cimport exp, fabs, log, sqrt
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport binary_search, rotate
from libcpp.vector cimport vector

from salbsd._bits cimport scramble
from salbsd._clock cimport Clock
from salbsd._line cimport FRONT, Line, Lists, Side, at, load_of

cdef enum:
    MOST_LINKS = 6  # in a chain
    MOST_MOVED = 32  # tasks in a trial
    SHORT_STATION = 16  # up to this many tasks, runs of tasks are re-ordered as well as single ones
    POLL = 4000  # effort between two looks at the clock

cdef struct Moved:
    int task, source

cdef struct Score:
    double index, cost

cdef double P[12]
def tune(values):
    for i, v in enumerate(values):
        P[i] = v
tune([1, 0.5, 0.3, 4, 1, 0.1, 2, 4, 0, 1])


@cython.final
cdef class Smoother:
    """The arguments are trusted. `allowed` maps a task to its stations, in ascending order."""

    cdef Line line
    cdef Clock clock
    cdef const Side* side
    cdef int64_t cycle, effort, next_poll, total_work
    cdef uint64_t random
    cdef bint stopped
    cdef int n_stations, n_empty
    cdef vector[vector[int]] stations, best, drafts, groups, together, apart, allowed
    cdef vector[int] tied, station_of, position, first_after, last_before, touched
    cdef vector[char] untidy
    cdef vector[int64_t] load, estimate, draft_load, after_mark, before_mark
    cdef vector[Moved] moved
    cdef double mean, top, softness, peak_price, setup_price, spread
    cdef Score given, tidied, record

    def __init__(self, Line line, int64_t cycle, together, apart, allowed, Clock clock, uint64_t seed):
        cdef int task
        self.line, self.side, self.cycle, self.clock = line, &line.sides[FRONT], cycle, clock
        self.random = scramble(seed)
        self.together.resize(line.n)
        self.apart.resize(line.n)
        self.allowed.resize(line.n)
        for group in together:
            for task in group:
                self.together[task].push_back(self.groups.size())
            self.groups.push_back(group)
        for group in apart:
            for task in group:
                self.apart[task].push_back(self.groups.size())
            self.groups.push_back(group)
        for task, places in allowed.items():
            self.allowed[task] = places
            self.tied.push_back(task)
        for task in range(line.n):
            self.total_work += line.time[task]
        self.station_of.resize(line.n)
        self.position.resize(line.n)
        self.first_after.resize(line.n)
        self.last_before.resize(line.n)
        self.after_mark.assign(line.n, -1)
        self.before_mark.assign(line.n, -1)
        self.drafts.resize(MOST_LINKS + 1)
        self.draft_load.resize(MOST_LINKS + 1)

    def run(self, stations, rounds):
        """Anneal from the best balance so far, once for each (effort, heat) of `rounds`."""
        cdef int64_t effort
        cdef double heat
        self.best = stations
        self.restore()
        self.drop_empty()
        self.given = self.measure()
        self.untidy.assign(self.n_stations, True)
        with nogil:
            self.tidy_all()
        self.tidied = self.record = self.measure()
        self.best = self.stations
        for effort, heat in rounds:
            with nogil:
                self.anneal(effort, heat)
        return self.best

    cdef inline int draw(self, int count) noexcept nogil:
        self.random = self.random * 6364136223846793005ULL + 1442695040888963407ULL
        return ((self.random >> 32) * count) >> 32

    cdef inline bint out_of_time(self) noexcept nogil:
        if self.effort >= self.next_poll:
            self.next_poll, self.stopped = self.effort + POLL, self.clock.over()
        return self.stopped

    cdef int restore(self) except -1 nogil:
        self.stations = self.best
        self.untidy.assign(self.stations.size(), False)
        self.load.clear()
        for k in range(self.stations.size()):
            self.load.push_back(load_of(self.line, self.stations[k].data(), self.stations[k].size()))
        return self.renumber()

    cdef int renumber(self) except -1 nogil:
        cdef int k, task
        self.n_stations, self.n_empty, self.estimate = self.stations.size(), 0, self.load
        for k in range(self.n_stations):
            self.n_empty += self.stations[k].empty()
            for task in self.stations[k]:
                self.station_of[task] = k
        self.effort += self.line.n + self.n_stations
        return 0

    cdef inline bint admits(self, int station, int task) noexcept nogil:
        cdef vector[int]* places = &self.allowed[task]
        return places.empty() or binary_search(places.begin(), places.end(), station)

    cdef int last_pinned(self) noexcept nogil:
        """The last station with a task that may not be one station earlier. Only those after it can be dropped."""
        cdef int task, last = -1
        for task in self.tied:
            if self.station_of[task] > last and not self.admits(self.station_of[task] - 1, task):
                last = self.station_of[task]
        self.effort += self.tied.size()
        return last

    cdef int drop_empty(self) except -1 nogil:
        """Drop the empty stations that no restriction needs, and return how many."""
        cdef int k, pinned, before = self.n_stations
        while self.n_empty:
            pinned, k = self.last_pinned(), self.n_stations - 1
            while k > pinned and not self.stations[k].empty():
                k -= 1
            if k <= pinned:
                break
            self.stations.erase(self.stations.begin() + k)
            self.load.erase(self.load.begin() + k)
            self.untidy.erase(self.untidy.begin() + k)
            self.renumber()
        return before - self.n_stations

    # The order within a station

    cdef inline int64_t link(self, const int* tasks, int count, int p, int q) noexcept nogil:
        """The forward setup between two positions; nothing if one is off the end."""
        return at(&self.side.forward, tasks[p], tasks[q]) if p >= 0 and q < count else 0

    cdef inline int64_t new_ends(self, const int* tasks, int count, int first, int last) noexcept nogil:
        """How the backward setup changes if these positions become the first and the last."""
        return at(&self.side.closing, tasks[first], tasks[last]) - at(&self.side.closing, tasks[0], tasks[count - 1])

    cdef void locate(self, int station) noexcept nogil:
        """For each position, where its first successor and its last predecessor stand."""
        cdef int p, arc, other, count = self.stations[station].size()
        cdef const int* tasks = self.stations[station].data()
        cdef const Lists* successors = &self.side.successors
        for p in range(count):
            self.position[tasks[p]], self.first_after[p], self.last_before[p] = p, count, -1
        for p in range(count):
            for arc in range(successors.start[tasks[p]], successors.start[tasks[p] + 1]):
                other = successors.tasks[arc]
                if self.station_of[other] == station:
                    self.first_after[p] = min(self.first_after[p], self.position[other])
                    self.last_before[self.position[other]] = p
            self.effort += 1 + successors.start[tasks[p] + 1] - successors.start[tasks[p]]

    cdef int64_t reorder(self, int station, int i) noexcept nogil:
        """Make a change of order that starts at position i and saves time, if there is one. Return the saving."""
        cdef int* tasks = self.stations[station].data()
        cdef int j, k, count = self.stations[station].size(), reach = count, run = 4 if count <= SHORT_STATION else 1
        cdef int64_t change, opened
        for j in range(i + 1, count):
            reach = min(reach, self.first_after[j - 1]) if j - i <= run else count
            opened = self.link(tasks, count, i - 1, j) - self.link(tasks, count, i - 1, i)
            for k in range(j + 1, 1 + (reach if j - i <= run else min(count, j + run))):  # exchange [i, j) and [j, k)
                if i <= self.last_before[k - 1] and j - i > run:
                    break
                change = (
                    opened + self.link(tasks, count, k - 1, i) + self.link(tasks, count, j - 1, k)
                    - self.link(tasks, count, j - 1, j) - self.link(tasks, count, k - 1, k)
                    + self.new_ends(tasks, count, 0 if i else j, count - 1 if k < count else j - 1)
                )
                self.effort += 3
                if change < 0:
                    rotate(tasks + i, tasks + j, tasks + k)
                    return -change
            self.effort += 1
            if i + 1 < j < self.first_after[i] and self.last_before[j] < i:  # swap the tasks at i and j
                change = (
                    opened + self.link(tasks, count, j, i + 1) - self.link(tasks, count, i, i + 1)
                    + self.link(tasks, count, j - 1, i) - self.link(tasks, count, j - 1, j)
                    + self.link(tasks, count, i, j + 1) - self.link(tasks, count, j, j + 1)
                    + self.new_ends(tasks, count, 0 if i else j, count - 1 if j + 1 < count else i)
                )
                self.effort += 3
                if change < 0:
                    tasks[i], tasks[j] = tasks[j], tasks[i]
                    return -change
        return 0

    cdef void tidy_all(self) noexcept nogil:
        """Re-order each station that has changed, until no change of order shortens it."""
        cdef int station, i, count, in_vain
        cdef int64_t saving
        for station in range(self.n_stations if self.line.has_setups else 0):
            count, i, in_vain = self.stations[station].size(), 0, 0
            if not self.untidy[station]:
                continue
            self.locate(station)
            while in_vain < count and not self.out_of_time():
                saving = self.reorder(station, i)
                if saving:
                    self.estimate[station] = self.load[station] = self.load[station] - saving
                    self.locate(station)
                    in_vain = 0
                else:
                    i, in_vain = (i + 1) % count, in_vain + 1
            self.untidy[station] = False

    # Judging

    cdef Score measure(self) noexcept nogil:
        """Score the balance, and fit the energy to the cost near it."""
        cdef int64_t load, top = 0, total = 0
        cdef double squares = 0, crowd = 0, gap
        for load in self.load:
            top, total = max(top, load), total + load
        for load in self.load:
            squares += <double>(top - load) * (top - load)
        self.top, self.mean = top, <double>total / self.n_stations
        self.spread = max(sqrt(squares / self.n_stations), 0.25)
        gap = max(self.top - self.mean, 0.25)
        self.softness = P[1] * gap
        for load in self.load:
            crowd += exp((load - self.top) / self.softness)
        self.peak_price = P[9] * 2 * self.n_stations * gap * self.softness / crowd
        self.setup_price = 2 * (P[4] * self.spread - P[9] * gap)
        self.effort += 4 * self.n_stations + 20
        return Score(sqrt(squares), sqrt(squares) + P[0] * (total - self.total_work) / sqrt(self.n_stations))

    cdef inline double energy(self, int64_t load) noexcept nogil:
        cdef double off = load - self.mean
        return off * (off + self.setup_price) + self.peak_price * exp((load - self.top) / self.softness)

    cdef inline bint beats_record(self, Score score) noexcept nogil:
        if score.index > self.tidied.index or score.cost > self.tidied.cost:
            return False
        if (score.index > self.given.index) != (self.record.index > self.given.index):
            return score.index <= self.given.index
        return score.cost < self.record.cost

    cdef int review(self) except -1 nogil:
        cdef Score score
        self.tidy_all()
        score = self.measure()
        if self.stations.size() < self.best.size():
            self.given = self.tidied = score
        elif self.stopped or not self.beats_record(score):
            return 0
        self.record, self.best = score, self.stations
        self.effort += 3 * self.n_stations
        return 0

    cdef int anneal(self, int64_t effort, double heat) except -1 nogil:
        cdef int64_t begun, end = self.effort + effort, next_review = 0
        cdef bint changed = False
        cdef double scale, cooling
        if self.out_of_time() or self.n_stations == 1 or self.record.cost == 0:
            return 0
        self.restore()
        self.measure()
        scale = self.spread
        while self.effort < end and self.n_stations > 1 and self.record.cost > 0 and not self.out_of_time():
            cooling = <double>(end - self.effort) / effort
            if self.attempt(heat * cooling * scale * self.spread):
                changed = True
            if changed and self.effort >= next_review:
                begun = self.effort
                self.review()
                changed, next_review = False, self.effort + <int64_t>(P[3] * (self.effort - begun))
        return self.review()

    # Trials

    cdef inline int bound(self, const Lists* neighbours, int task, int sign) noexcept nogil:
        """The nearest station of a task's successors (sign 1), or of its predecessors (-1); else the line's end."""
        cdef int arc, nearest = self.n_stations - 1 if sign > 0 else 0
        for arc in range(neighbours.start[task], neighbours.start[task + 1]):
            nearest = min(nearest, sign * self.station_of[neighbours.tasks[arc]])
        self.effort += 2 + neighbours.start[task + 1] - neighbours.start[task]
        return sign * nearest

    cdef inline bint reaches(self, int task, int station) noexcept nogil:
        if station > self.station_of[task]:
            return station <= self.bound(&self.side.successors, task, 1)
        return station >= self.bound(&self.side.predecessors, task, -1)

    cdef int destination(self, int task) noexcept nogil:
        """A station that precedence lets the task reach, the lighter of two; or at times a neighbour; or -1."""
        cdef int here = self.station_of[task], low = self.bound(&self.side.predecessors, task, -1)
        cdef int a, b, high = self.bound(&self.side.successors, task, 1)
        if self.draw(8) == 0:
            low, high = max(0, here - 1), min(self.n_stations - 1, here + 1)
        if low == high:
            return -1
        a, b = low + self.draw(high - low), low + self.draw(high - low)
        a, b = a + (a >= here), b + (b >= here)
        return a if self.load[a] <= self.load[b] else b

    cdef inline bint assign(self, int task, int target) except -1 nogil:
        cdef int source = self.station_of[task]
        if self.moved.size() == MOST_MOVED or not self.admits(target, task):
            return False
        self.moved.push_back(Moved(task, source))
        self.station_of[task] = target
        self.estimate[source] -= self.line.time[task]
        self.estimate[target] += self.line.time[task]
        return True

    cdef bint send(self, int task, int target) except -1 nogil:
        """Assign a task to `target`, with its partners and those of its station that are in its way."""
        cdef int arc, group, other, source = self.station_of[task], sign = 1 if target > source else -1
        cdef const Lists* ahead = &self.side.successors if sign > 0 else &self.side.predecessors
        cdef size_t index = self.moved.size()
        self.touch(target)
        if not self.assign(task, target):
            return False
        while index < self.moved.size():
            task = self.moved[index].task
            index += 1
            self.effort += 4 + ahead.start[task + 1] - ahead.start[task]
            for arc in range(ahead.start[task], ahead.start[task + 1]):
                other = ahead.tasks[arc]
                if sign * self.station_of[other] < sign * target:
                    if self.station_of[other] != source or not self.assign(other, target):
                        return False
            for group in self.together[task]:
                self.effort += self.groups[group].size()
                for other in self.groups[group]:
                    if self.station_of[other] != target and not self.assign(other, target):
                        return False
        return True

    cdef inline int touch(self, int station) except -1 nogil:
        cdef int other
        for other in self.touched:
            if other == station:
                return 0
        self.touched.push_back(station)
        return 0

    cdef int pick(self, int station, int target) noexcept nogil:
        """Of a few tasks of an overfull station, the one to pass on: to `target`, or anywhere if that is -1."""
        cdef int task, count = self.stations[station].size(), chosen = -1, p = self.draw(count)
        cdef double miss, least = 1e300
        cdef double excess = self.estimate[station] - self.mean
        if target >= 0:
            excess = (self.estimate[station] - self.estimate[target]) / 2.0
        for _ in range(min(count, 1 + self.draw(<int>P[7]))):
            task, p = self.stations[station][p], p + 1 if p + 1 < count else 0
            miss = fabs(self.line.time[task] - excess)
            if miss < least and self.station_of[task] == station and (target < 0 or self.reaches(task, target)):
                least, chosen = miss, task
            self.effort += 2
        return chosen

    cdef bint propose(self) except -1 nogil:
        """Reassign the tasks of a random chain. The stations' lists stay as they are."""
        cdef int task = self.draw(self.line.n), origin = self.station_of[task], here = self.destination(task)
        cdef int target
        self.effort += 10
        self.touch(origin)
        if here < 0 or not self.send(task, here):
            return False
        for _ in range(MOST_LINKS - 1):
            if self.estimate[here] <= self.top + P[8] * self.spread and self.draw(4):
                break
            self.effort += 6
            target = origin if here != origin and self.draw(<int>P[6] + 1) else -1
            task = self.pick(here, target)
            if task >= 0 and target < 0:
                target = self.destination(task)
            if task < 0 or target < 0:
                break
            if not self.send(task, target):
                return False
            if self.estimate[target] > self.estimate[here]:
                here = target
            if target == origin and self.draw(4):
                break
        return True

    cdef bint insert(self, vector[int]* draft, int task) except -1 nogil:
        """Put a task at its cheapest place after its predecessors and before its successors."""
        cdef const Side* side = self.side
        cdef const int* tasks = draft.data()
        cdef int arc, p, count = draft.size(), low = 0, high = count, place = -1
        cdef int64_t extra, least = 0, mark = self.effort
        for arc in range(side.predecessors.start[task], side.predecessors.start[task + 1]):
            self.before_mark[side.predecessors.tasks[arc]] = mark
        for arc in range(side.successors.start[task], side.successors.start[task + 1]):
            self.after_mark[side.successors.tasks[arc]] = mark
        for p in range(count):
            if self.before_mark[tasks[p]] == mark:
                low = p + 1
            if self.after_mark[tasks[p]] == mark:
                high = min(high, p)
        self.effort += 10 + 2 * count + side.successors.start[task + 1] - side.successors.start[task]
        self.effort += side.predecessors.start[task + 1] - side.predecessors.start[task]
        if low > high:
            return False
        if count == 0 or not self.line.has_setups:
            place = high if self.draw(2) else low
        else:
            for p in range(low, high + 1):
                if p == 0:
                    extra = at(&side.forward, task, tasks[0]) + at(&side.closing, task, tasks[count - 1])
                elif p == count:
                    extra = at(&side.forward, tasks[p - 1], task) + at(&side.closing, tasks[0], task)
                else:
                    extra = at(&side.forward, tasks[p - 1], task) + at(&side.forward, task, tasks[p])
                    extra += at(&side.closing, tasks[0], tasks[count - 1]) - at(&side.forward, tasks[p - 1], tasks[p])
                if place < 0 or extra < least:
                    place, least = p, extra
        draft.insert(draft.begin() + place, task)
        return True

    cdef bint sequence(self, int slot) except -1 nogil:
        """Draft the new list of a touched station. Return whether it keeps every rule."""
        cdef int task, group, other, station = self.touched[slot]
        cdef vector[int]* draft = &self.drafts[slot]
        cdef size_t index
        draft.clear()
        for task in self.stations[station]:
            if self.station_of[task] == station:
                draft.push_back(task)
        for index in range(self.moved.size(), 0, -1):
            task = self.moved[index - 1].task
            if self.station_of[task] != station or self.holds(draft, task):
                continue
            for group in self.apart[task]:
                self.effort += self.groups[group].size()
                for other in self.groups[group]:
                    if other != task and self.station_of[other] == station:
                        return False
            if not self.insert(draft, task):
                return False
        self.effort += 10 + 2 * draft.size()
        self.draft_load[slot] = load_of(self.line, draft.data(), draft.size())
        return self.draft_load[slot] <= self.cycle

    cdef inline bint holds(self, vector[int]* tasks, int task) noexcept nogil:
        cdef int other
        for other in tasks[0]:
            if other == task:
                return True
        return False

    cdef bint acceptable(self, double temperature) except -1 nogil:
        cdef int slot, station
        cdef double change = 0
        for station in self.touched:
            if not self.line.has_setups and self.estimate[station] > self.cycle:
                return False
        for slot in range(self.touched.size() - 1, -1, -1):
            if not self.sequence(slot):
                return False
        for slot in range(self.touched.size()):
            station = self.touched[slot]
            if self.drafts[slot].empty() and not self.stations[station].empty():
                return station > self.last_pinned()  # worth any unevenness if the station can go, and nothing if not
            change += self.energy(self.draft_load[slot]) - self.energy(self.load[station])
        self.effort += 10 * self.touched.size()
        return change <= 0 or change < -temperature * log((1 + self.draw(1 << 24)) / 16777216.0)

    cdef bint attempt(self, double temperature) except -1 nogil:
        """Make one trial, and keep it or take it back."""
        cdef int slot, station
        cdef bint kept = self.propose() and self.acceptable(temperature)
        for slot in range(self.touched.size()):
            station = self.touched[slot]
            if kept:
                self.n_empty += <int>self.drafts[slot].empty() - <int>self.stations[station].empty()
                self.stations[station].swap(self.drafts[slot])
                self.load[station], self.untidy[station] = self.draft_load[slot], True
            self.estimate[station] = self.load[station]
        while not kept and not self.moved.empty():
            self.station_of[self.moved.back().task] = self.moved.back().source
            self.moved.pop_back()
        self.moved.clear()
        self.touched.clear()
        if kept and self.drop_empty():
            self.review()
        return kept
