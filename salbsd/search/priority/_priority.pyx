"""The passes of a priority rule: fill a station after another with the best task that is ready and fits."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport nth_element
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport scramble

import numpy as np

cdef enum:
    NO_TASK = -1


cdef struct OpenStation:
    int number
    int first, last  # its tasks, or NO_TASK
    int64_t used     # its task times and forward setups


cdef inline OpenStation empty_station(int number) noexcept nogil:
    return OpenStation(number=number, first=NO_TASK, last=NO_TASK, used=0)


# A ready task that fits the open station.
cdef struct Candidate:
    int64_t priority
    int64_t setup  # the forward setup that leads to it
    int64_t time
    int task
    int place  # in the list of ready tasks


cdef inline bint ranks_before(const Candidate& a, const Candidate& b) noexcept nogil:
    """Rank by priority. Ties go to the shorter setup, then to the longer time, then to the earlier task."""
    if a.priority != b.priority:
        return a.priority > b.priority
    if a.setup != b.setup:
        return a.setup < b.setup
    if a.time != b.time:
        return a.time > b.time
    return a.task < b.task


@cython.final
cdef class Builder:
    """Makes passes of a priority rule over one line, and keeps the balance with the fewest stations.

    A task's priority is its weight, less the forward setup that leads to it if `charge_setups` is set.
    """

    cdef const int64_t[::1] task_times, weights
    cdef const int64_t[:, ::1] forward_setups, backward_setups
    cdef int64_t cycle_time
    cdef bint has_setups, charge_setups
    cdef vector[vector[int]] successors
    cdef vector[int] n_predecessors
    cdef uint64_t random_state

    # The present pass.
    cdef vector[int] waiting  # for each task, its predecessors that are not placed
    cdef vector[int] ready  # the first `n_ready` are the tasks that wait for none, and are not placed
    cdef int n_ready
    cdef vector[Candidate] candidates
    cdef vector[int] sequence, station_of

    cdef vector[int] best_sequence, best_station_of
    cdef readonly int best  # the fewest stations so far
    cdef readonly int64_t n_passes

    def __init__(self, instance, weights, bint charge_setups, uint64_t seed):
        ticks = instance.ticks
        n_tasks = instance.n_tasks
        self.task_times = ticks.task_times
        self.cycle_time = ticks.cycle_time
        self.has_setups = instance.has_setups
        if self.has_setups:
            self.forward_setups = ticks.forward_setups
            self.backward_setups = ticks.backward_setups
        self.weights = np.array(weights, np.int64).reshape(n_tasks)
        self.charge_setups = charge_setups
        self.random_state = seed
        self.successors = instance.graph.successors
        self.n_predecessors = [len(tasks) for tasks in instance.graph.predecessors]
        self.waiting.resize(n_tasks)
        self.ready.resize(n_tasks)
        self.candidates.resize(n_tasks)
        self.sequence.resize(n_tasks)
        self.station_of.resize(n_tasks)
        self.best_sequence.resize(n_tasks)
        self.best_station_of.resize(n_tasks)
        self.best = n_tasks + 1

    def run(self, int64_t n_passes, double randomness):
        """Make that many passes, but return after one that improves on the best."""
        cdef int n_stations
        with nogil:
            while n_passes > 0:
                n_passes -= 1
                self.n_passes += 1
                n_stations = self.build(randomness)
                if n_stations < self.best:
                    self.best = n_stations
                    self.best_sequence.swap(self.sequence)
                    self.best_station_of.swap(self.station_of)
                    break

    def stations(self):
        """The best balance."""
        stations = [[] for _ in range(self.best)]
        for task in self.best_sequence:
            stations[self.best_station_of[task]].append(task)
        return stations

    cdef int build(self, double randomness) noexcept nogil:
        """Make one pass, and return its number of stations. It is given up once it cannot beat the best."""
        cdef int n_tasks = self.waiting.size()
        cdef int n_placed = 0
        cdef int n_candidates
        cdef OpenStation station = empty_station(0)
        cdef Candidate* chosen
        self.find_first_ready()
        while n_placed < n_tasks and station.number + 1 < self.best:
            n_candidates = self.find_candidates(station)
            if n_candidates == 0:  # never at an empty station, since every task fits one alone
                station = empty_station(station.number + 1)
                continue
            chosen = self.choose(n_candidates, randomness)
            if station.first == NO_TASK:
                station.first = chosen.task
            station.last = chosen.task
            station.used += chosen.setup + chosen.time
            self.sequence[n_placed] = chosen.task
            self.station_of[chosen.task] = station.number
            n_placed += 1
            self.update_ready(chosen.task, chosen.place)
        return station.number + 1

    cdef inline void find_first_ready(self) noexcept nogil:
        """Begin a pass with no task placed."""
        cdef int task
        self.n_ready = 0
        for task in range(<int>self.waiting.size()):
            self.waiting[task] = self.n_predecessors[task]
            self.add_if_ready(task)

    cdef inline void update_ready(self, int placed, int place) noexcept nogil:
        """Take a task from its place among the ready ones, and add the successors that waited only for it."""
        cdef int task
        self.n_ready -= 1
        self.ready[place] = self.ready[self.n_ready]
        for task in self.successors[placed]:
            self.waiting[task] -= 1
            self.add_if_ready(task)

    cdef inline void add_if_ready(self, int task) noexcept nogil:
        if self.waiting[task] == 0:
            self.ready[self.n_ready] = task
            self.n_ready += 1

    cdef inline int find_candidates(self, OpenStation station) noexcept nogil:
        """List and count the ready tasks with which the station could close.

        A station is then valid whenever it ends, even if the setups break the triangle inequality.
        """
        cdef int count = 0
        cdef int place, task
        cdef int64_t forward = 0
        cdef int64_t backward = 0
        cdef int64_t priority
        for place in range(self.n_ready):
            task = self.ready[place]
            if self.has_setups and station.first != NO_TASK:
                forward = self.forward_setups[station.last, task]
                backward = self.backward_setups[task, station.first]
            if station.used + forward + self.task_times[task] + backward <= self.cycle_time:
                priority = self.weights[task]
                if self.charge_setups:
                    priority -= forward
                self.candidates[count] = Candidate(priority, forward, self.task_times[task], task, place)
                count += 1
        return count

    cdef inline Candidate* choose(self, int count, double randomness) noexcept nogil:
        """Go down the ranking, and pass over each candidate but the last with probability `randomness`."""
        cdef Candidate* candidates = self.candidates.data()
        cdef int rank = 0
        cdef int best = 0
        cdef int other
        while rank + 1 < count and randomness > 0 and self.draw() < randomness:
            rank += 1
        if rank > 0:
            nth_element(candidates, candidates + rank, candidates + count, &ranks_before)
            return candidates + rank
        for other in range(1, count):
            if ranks_before(candidates[other], candidates[best]):
                best = other
        return candidates + best

    cdef inline double draw(self) noexcept nogil:
        """A random number in [0, 1), from Steele, Lea and Flood's SplitMix64."""
        self.random_state += 0x9E3779B97F4A7C15ULL
        return <double>(scramble(self.random_state) >> 11) / 9007199254740992.0
