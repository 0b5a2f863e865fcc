"""The decoder for type 2: the shortest cycle time over all ways to cut a sequence into the given stations.

The thesis' greedy decoder cannot be bisected. If setups break the triangle inequality, a station may be too full and
yet fit with one more task, so a longer cycle can cost the greedy decoder more stations. Whether *some* cut fits is
monotone in the cycle time, and that is what this module decides.
"""

cimport cython
from libc.stdint cimport INT64_MAX, uint8_t, uint32_t
from libc.string cimport memset

from salbsd.kernels._packed cimport LineView, backward_setup, forward_setup, setup_t

cdef enum:
    NO_FIT = -1  # in place of a cycle time


@cython.final
cdef class Cutter:
    """The decoder for a line with a number of stations, with the scratch space of one thread."""

    def __cinit__(self, PackedLine packed not None):
        self.packed = packed
        self.begins.resize(packed.line.n_tasks)
        self.ends.resize(packed.line.n_tasks)
        self.failed_with.resize(packed.line.n_tasks + 1)
        self.cuts.resize(packed.line.n_stations + 1)
        self.best_cuts.resize(packed.line.n_stations + 1)
        self.earliest.resize(packed.line.n_stations + 1)

    cdef int64_t shortest_cycle(self, Tasks sequence, int64_t longest) noexcept nogil:
        """The sequence's shortest cycle time, or longest + 1 if it is above that."""
        cdef LineView* line = &self.packed.line
        if line.setup_bytes == 1:
            return _shortest_cycle(self, line, <const uint8_t*> line.setups, sequence, longest)
        if line.setup_bytes == 2:
            return _shortest_cycle(self, line, <const uint16_t*> line.setups, sequence, longest)
        if line.setup_bytes == 4:
            return _shortest_cycle(self, line, <const uint32_t*> line.setups, sequence, longest)
        return _shortest_cycle(self, line, <const int64_t*> line.setups, sequence, longest)

    def station_starts(self, uint16_t[::1] sequence):
        """The positions at which the stations open. Each takes as many tasks as the shortest cycle time allows."""
        cdef Tasks tasks
        tasks.data = &sequence[0]
        tasks.size = sequence.shape[0]
        self.shortest_cycle(tasks, INT64_MAX - 1)
        cuts = list(self.best_cuts)
        return cuts[:cuts.index(tasks.size)]


cdef int64_t _shortest_cycle(
    Cutter cutter, LineView* line, const setup_t* setups, Tasks sequence, int64_t longest
) noexcept nogil:
    """Bisect between `shortest`, below which no cuts fit, and `best`, which some cuts reach."""
    cdef int64_t mean_work = (line.total_work + line.n_stations - 1) // line.n_stations
    cdef int64_t shortest = max(line.cycle_time, mean_work)
    cdef int64_t best, found, attempt
    if longest < shortest:
        return longest + 1
    _time_positions(cutter, line, setups, sequence)
    best = _cut(cutter, line, setups, sequence, longest)
    if best == NO_FIT:
        return longest + 1
    attempt = best - 1  # most sequences that are good enough are only just so
    while shortest < best:
        found = _cut(cutter, line, setups, sequence, attempt)
        if found == NO_FIT:
            shortest = attempt + 1
        else:
            best = found
        attempt = shortest + (best - shortest) // 2
    return best


cdef inline void _time_positions(Cutter cutter, LineView* line, const setup_t* setups, Tasks sequence) noexcept nogil:
    """Fill in `begins` and `ends`, from which the load of any stretch of the sequence takes one subtraction."""
    cdef Py_ssize_t position
    cdef int64_t time = 0
    for position in range(line.n_tasks):
        if position > 0:
            time += forward_setup(line, setups, sequence[position - 1], sequence[position])
        cutter.begins[position] = time
        time += line.task_times[sequence[position]]
        cutter.ends[position] = time


cdef inline int64_t _load(
    Cutter cutter, LineView* line, const setup_t* setups, Tasks sequence, Py_ssize_t start, Py_ssize_t stop
) noexcept nogil:
    """The load of a station with the positions from `start` up to `stop`."""
    cdef int64_t back = backward_setup(line, setups, sequence[stop - 1], sequence[start])
    return cutter.ends[stop - 1] - cutter.begins[start] + back


cdef inline bint _find_earliest(Cutter cutter, LineView* line, int64_t cycle_time) noexcept nogil:
    """Fill in `earliest`, and return whether the first station can start at the first position.

    It fills the stations from the end as if backward setups were free. A load then only grows with more tasks, so
    filling greedily takes the most, and no station can start earlier with the real loads, which are no shorter.
    """
    cdef Py_ssize_t station
    cdef Py_ssize_t start = line.n_tasks
    cdef int64_t opens
    cutter.earliest[line.n_stations] = start
    for station in range(line.n_stations - 1, -1, -1):
        if start > 0:
            opens = cutter.ends[start - 1] - cycle_time
            while start > 0 and cutter.begins[start - 1] >= opens:
                start -= 1
        cutter.earliest[station] = start
    return start == 0


cdef inline Py_ssize_t _latest_stop(Cutter cutter, LineView* line, Py_ssize_t start, int64_t cycle_time) noexcept nogil:
    """Where a station that begins at `start` would stop if its backward setup were free. It cannot stop later."""
    cdef Py_ssize_t stop = start + 1
    while stop < line.n_tasks and cutter.ends[stop] - cutter.begins[start] <= cycle_time:
        stop += 1
    return stop


cdef inline bint _rest_has_failed(Cutter cutter, LineView* line, Py_ssize_t start, Py_ssize_t n_left) noexcept nogil:
    """Whether the positions from `start` on have failed to fit `n_left` stations or more. Fewer cannot do better."""
    return start < line.n_tasks and cutter.failed_with[start] >= n_left


cdef int64_t _cut(
    Cutter cutter, LineView* line, const setup_t* setups, Tasks sequence, int64_t cycle_time
) noexcept nogil:
    """Search depth first, longest station first, for cuts that fit. Return their cycle time, or else NO_FIT."""
    cdef Py_ssize_t station = 0
    cdef Py_ssize_t start = 0
    cdef Py_ssize_t stop, earliest_stop
    if not _find_earliest(cutter, line, cycle_time):
        return NO_FIT
    memset(cutter.failed_with.data(), 0, (line.n_tasks + 1) * sizeof(uint16_t))
    stop = _latest_stop(cutter, line, start, cycle_time)
    while start < line.n_tasks:
        earliest_stop = max(start + 1, cutter.earliest[station + 1])
        while stop >= earliest_stop and (
            _load(cutter, line, setups, sequence, start, stop) > cycle_time
            or _rest_has_failed(cutter, line, stop, line.n_stations - station - 1)
        ):
            stop -= 1
        if stop >= earliest_stop:  # the station fits: go on to the next
            station += 1
            start = stop
            cutter.cuts[station] = start
            stop = _latest_stop(cutter, line, start, cycle_time)
        elif station > 0:  # no stop is left to try: shorten the station before
            cutter.failed_with[start] = line.n_stations - station
            station -= 1
            stop = start - 1
            start = cutter.cuts[station]
        else:
            return NO_FIT
    return _keep_cuts(cutter, line, setups, sequence, station)


cdef inline int64_t _keep_cuts(
    Cutter cutter, LineView* line, const setup_t* setups, Tasks sequence, Py_ssize_t n_stations
) noexcept nogil:
    """Make the present cuts the best ones, and return the cycle time that they need."""
    cdef Py_ssize_t station
    cdef int64_t needed = line.cycle_time
    for station in range(n_stations):
        needed = max(needed, _load(cutter, line, setups, sequence, cutter.cuts[station], cutter.cuts[station + 1]))
    cutter.cuts.swap(cutter.best_cuts)
    return needed
