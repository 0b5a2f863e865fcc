"""One pass of a priority rule: fill a station after another with the best task that is ready and fits."""

from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport nth_element
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport scramble

import numpy as np


cdef struct Candidate:
    int64_t priority
    int64_t setup
    int64_t time
    int task
    int place  # in the list of ready tasks


cdef inline bint ranks_before(const Candidate& a, const Candidate& b) noexcept nogil:
    if a.priority != b.priority:
        return a.priority > b.priority
    if a.setup != b.setup:
        return a.setup < b.setup
    if a.time != b.time:
        return a.time > b.time
    return a.task < b.task


cdef class Builder:
    """Makes passes over one line, and keeps the balance with the fewest stations.

    A task's priority is its weight, less the forward setup that leads to it if `charge_setups` is set.
    """

    cdef const int64_t[::1] task_times, weights
    cdef const int64_t[:, ::1] forward_setups, backward_setups
    cdef int64_t cycle_time
    cdef bint has_setups, charge_setups
    cdef uint64_t random_state
    cdef vector[vector[int]] successors
    cdef vector[int] n_predecessors, waiting, ready
    cdef vector[Candidate] candidates
    cdef vector[int] sequence, station_of, best_sequence, best_station_of
    cdef readonly int best
    cdef readonly int64_t n_passes

    def __init__(self, instance, weights, bint charge_setups, uint64_t seed):
        ticks, n_tasks = instance.ticks, instance.n_tasks
        self.task_times, self.cycle_time = ticks.task_times, ticks.cycle_time
        self.has_setups = instance.has_setups
        if self.has_setups:
            self.forward_setups, self.backward_setups = ticks.forward_setups, ticks.backward_setups
        self.weights = np.array(weights, np.int64).reshape(n_tasks)
        self.charge_setups, self.random_state = charge_setups, seed
        self.successors = instance.graph.successors
        self.n_predecessors = [len(tasks) for tasks in instance.graph.predecessors]
        self.waiting.resize(n_tasks)
        self.ready = self.sequence = self.station_of = self.best_sequence = self.best_station_of = self.waiting
        self.candidates.resize(n_tasks)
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
        """The number of stations of one pass, which is given up once it cannot beat the best."""
        cdef int n_tasks = self.waiting.size(), n_ready = 0, n_placed = 0, station = 0, first = -1, last = -1
        cdef int task, n_candidates
        cdef int64_t used = 0
        cdef Candidate* chosen
        for task in range(n_tasks):
            self.waiting[task] = self.n_predecessors[task]
            if not self.waiting[task]:
                self.ready[n_ready] = task
                n_ready += 1
        while n_placed < n_tasks and station + 1 < self.best:
            n_candidates = self.find_candidates(n_ready, first, last, used)
            if not n_candidates:  # never at an empty station, since every task fits one alone
                station, first, last, used = station + 1, -1, -1, 0
                continue
            chosen = self.choose(n_candidates, randomness)
            last = chosen.task
            if first < 0:
                first = last
            used += chosen.setup + chosen.time
            self.sequence[n_placed], self.station_of[last] = last, station
            n_placed += 1
            n_ready -= 1
            self.ready[chosen.place] = self.ready[n_ready]
            for task in self.successors[last]:
                self.waiting[task] -= 1
                if not self.waiting[task]:
                    self.ready[n_ready] = task
                    n_ready += 1
        return station + 1

    cdef inline int find_candidates(self, int n_ready, int first, int last, int64_t used) noexcept nogil:
        """The ready tasks with which the station could close, so that no triangle inequality is relied on."""
        cdef int place, task, count = 0
        cdef int64_t setup = 0, closing = 0
        for place in range(n_ready):
            task = self.ready[place]
            if self.has_setups and first >= 0:
                setup, closing = self.forward_setups[last, task], self.backward_setups[task, first]
            if used + setup + self.task_times[task] + closing <= self.cycle_time:
                self.candidates[count] = Candidate(
                    self.weights[task] - self.charge_setups * setup, setup, self.task_times[task], task, place
                )
                count += 1
        return count

    cdef inline Candidate* choose(self, int count, double randomness) noexcept nogil:
        """Go down the ranking, and pass over each candidate but the last with probability `randomness`."""
        cdef Candidate* candidates = self.candidates.data()
        cdef int rank = 0, best = 0, other
        while rank + 1 < count and randomness > 0 and self.draw() < randomness:
            rank += 1
        if rank:
            nth_element(candidates, candidates + rank, candidates + count, &ranks_before)
            return candidates + rank
        for other in range(1, count):
            if ranks_before(candidates[other], candidates[best]):
                best = other
        return candidates + best

    cdef inline double draw(self) noexcept nogil:
        """Uniform in [0, 1), by SplitMix64."""
        self.random_state += 0x9E3779B97F4A7C15ULL
        return <double>(scramble(self.random_state) >> 11) / 9007199254740992.0
