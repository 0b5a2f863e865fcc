# Which station a search fills next, and what the tasks' windows say about it.

from salbsd.kernels._bits cimport Word, add, copy
from salbsd.kernels._line cimport FRONT

cdef enum:
    NARROWER = 2  # in place of an end: whichever has fewer ready tasks


# How far a search has come that fills stations at both ends of the line.
cdef struct Position:
    int n_stations       # the most that the line may have
    int n_front, n_back  # the stations at each end, the open one included
    int current          # the number of the open station, from 0 at the front


cdef inline void move_on(Position* position, int end) noexcept nogil:
    """Open the next station at this end."""
    if end == FRONT:
        position.current = position.n_front
        position.n_front += 1
    else:
        position.n_back += 1
        position.current = position.n_stations - position.n_back


cdef inline int later_stations(const Position* position) noexcept nogil:
    """The stations that are left after the open one."""
    return position.n_stations - position.n_front - position.n_back


cdef inline void apply_windows(
    const Position* position,
    const int[::1] earliest,
    const int[::1] latest,
    const Word[:, ::1] forbidden_by_station,
    Word* forbidden,
    Word* due,
) noexcept nogil:
    """Find the tasks that are `forbidden` in the open station, and those that are `due` as no later one may hold them.

    Each task must be between its `earliest` and its `latest` station. The last row of `forbidden_by_station` serves all
    later stations too.
    """
    cdef int words = forbidden_by_station.shape[1]
    cdef int row = max(0, min(position.current, forbidden_by_station.shape[0] - 1))
    cdef int first_later = position.n_front
    cdef int last_later = position.n_stations - 1 - position.n_back
    cdef int task, w
    copy(forbidden, &forbidden_by_station[row, 0], words)
    for w in range(words):
        due[w] = 0
    for task in range(earliest.shape[0]):
        if not earliest[task] <= position.current <= latest[task]:
            add(forbidden, task)
        if max(earliest[task], first_later) > min(latest[task], last_later):
            add(due, task)
