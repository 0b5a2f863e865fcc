"""The best few of a stream of entries, without repeats, in time linear in their number."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset
from libcpp.algorithm cimport sort

cdef int MOST_BINS = 4096


cdef inline bint is_better(const Entry& a, const Entry& b) noexcept nogil:
    return a.score > b.score or (a.score == b.score and a.key < b.key)


cdef inline size_t slots_for(size_t n_entries) noexcept nogil:
    """The size of a hash table for so many: a power of two that leaves it mostly empty."""
    cdef size_t n_slots = 16
    while n_slots < 3 * n_entries:
        n_slots *= 2
    return n_slots


@cython.final
cdef class Shortlist:
    """Keeps the `width` entries with the highest scores, and of those with one key only the best.

    A heap would cost a logarithm for each entry. Here the caller just appends what scores above `floor`, and calls
    `trim` at the end. The list is also trimmed whenever it is full, which raises the floor. Only keys are compared, so
    two different states may be taken for one. That can lose a balance but never proves anything.
    """

    cdef int reset(self, size_t width, size_t burst) except -1 nogil:
        """Prepare to keep `width` entries, of which at most `burst` arrive between two calls of `make_room`."""
        self.width = width
        self.entries.resize(3 * width + burst + 20)
        self.ranked.resize(self.entries.size())
        self.slots.resize(slots_for(width))
        self.bin_ends.resize(MOST_BINS + 2)
        self.clear()
        return 0

    cdef void clear(self) noexcept nogil:
        """Forget the entries and the floor."""
        self.count = 0
        self.floor = -INFINITY

    cdef void trim(self) noexcept nogil:
        """Keep the `width` best entries with distinct keys, roughly best first, and raise the floor."""
        cdef Entry* ranked = self.ranked.data()
        cdef size_t index, end
        cdef size_t begin = 0
        cdef size_t n_kept = 0
        cdef size_t n_slots = slots_for(min(self.count, self.width))
        cdef int b
        if self.count == 0:
            return
        memset(self.slots.data(), 0xFF, n_slots * sizeof(int))  # -1, which is a free slot
        for b in range(self.sort_into_bins()):
            end = self.bin_ends[b]
            if n_kept + end - begin >= self.width:  # only the order within the last bin decides who stays
                sort(ranked + begin, ranked + end, &is_better)
            for index in range(begin, end):
                n_kept = self.keep(ranked + index, n_kept, n_slots - 1)
                if n_kept == self.width:
                    self.count = n_kept
                    self.floor = ranked[index].score
                    return
            begin = end
        self.count = n_kept

    cdef int sort_into_bins(self) noexcept nogil:
        """Copy the entries to `ranked` by a counting sort on equal bins of score, best first. Return how many bins."""
        cdef const Entry* entries = self.entries.data()
        cdef Entry* ranked = self.ranked.data()
        cdef int* places = self.bin_ends.data()  # where each bin's next entry goes, and so at last where it ends
        cdef int n_bins = min(<int>(self.count // 2) + 1, MOST_BINS)
        cdef float top = entries[0].score
        cdef float bottom = top
        cdef float scale
        cdef size_t index
        cdef int b
        for index in range(self.count):
            top = max(top, entries[index].score)
            bottom = min(bottom, entries[index].score)
        scale = (n_bins - 1) / (top - bottom + <float>1e-12)

        memset(places, 0, (n_bins + 1) * sizeof(int))
        for index in range(self.count):
            b = <int>((top - entries[index].score) * scale)
            places[b + 1] += 1
        for b in range(n_bins):
            places[b + 1] += places[b]
        for index in range(self.count):
            b = <int>((top - entries[index].score) * scale)
            ranked[places[b]] = entries[index]
            places[b] += 1
        return n_bins

    cdef size_t keep(self, const Entry* entry, size_t n_kept, size_t mask) noexcept nogil:
        """Add an entry to those kept so far, or let it replace a worse one with its key. Return the new number."""
        cdef int* slots = self.slots.data()  # a hash table of indices into `entries`
        cdef Entry* entries = self.entries.data()
        cdef size_t slot = entry.key & mask
        cdef Entry* other
        while slots[slot] >= 0:
            other = &entries[slots[slot]]
            if other.key == entry.key:
                if entry.score > other.score:
                    other[0] = entry[0]
                return n_kept
            slot = (slot + 1) & mask
        slots[slot] = n_kept
        entries[n_kept] = entry[0]
        return n_kept + 1
