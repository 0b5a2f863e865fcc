"""How a search that fills stations at either end reached each of its states."""

cimport cython

from salbsd.kernels._line cimport FRONT


@cython.final
cdef class BackPointers:
    """The tree of a search's choices, from which the balance is read once it is complete.

    A state then needs only one index, and no list of its tasks. Within the open station the tree has a `Step` for each
    task that was tried. Few of those lead to a closed station, so each one that does is copied into a `Record`, and the
    search throws the steps away when it opens the next station. Record 0 is the empty line.
    """

    def __init__(self):
        self.restart()

    cdef int restart(self) except -1 nogil:
        """Forget all stations."""
        self.ends.clear()
        self.archive.clear()
        self.records.assign(1, Record(end=0, previous=-1))
        return 0

    cdef int record(self, int step) except -1 nogil:
        """Close the station at `step`, as the last record. Return the step that opened it."""
        while self.steps[step].task != NO_TASK:
            self.archive.push_back(self.steps[step].task)
            step = self.steps[step].previous
        self.records.push_back(Record(end=self.archive.size(), previous=self.steps[step].previous))
        return step

    cdef size_t bytes(self) noexcept nogil:
        """Its memory, doubled for the moment when an array moves."""
        return 2 * (
            sizeof(Step) * self.steps.size()
            + sizeof(Record) * self.records.size()
            + sizeof(uint16_t) * self.archive.size()
        )

    cdef list stations(self, int step, int n_stations):
        """The balance that `step` finishes.

        Stations that were filled from the back keep their numbers on a line of `n_stations`, after empty ones if need
        be. With 0 for that, there are no empty ones.
        """
        cdef int level, record
        self.record(step)
        record = self.records.size() - 1
        front = []
        back = []
        for level in range(<int>self.ends.size() - 1, -1, -1):  # from the middle of the line outwards
            tasks = self.tasks_of(record)
            if self.ends[level] == FRONT:
                front.append(tasks[::-1])
            else:
                back.append(tasks)
            record = self.records[record].previous
        front.reverse()
        if back:
            while len(front) + len(back) < n_stations:
                front.append([])
        return front + back

    cdef list tasks_of(self, int record):
        """A closed station's tasks, in the reverse of the order in which they were added."""
        cdef size_t index
        return [self.archive[index] for index in range(self.records[record - 1].end, self.records[record].end)]
