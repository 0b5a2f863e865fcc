"""The best few of a stream of moves, without repeats, in time linear in their number."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset
from libcpp.algorithm cimport sort

cdef int MOST_BINS = 4096


cdef inline bint better(const Move& a, const Move& b) noexcept nogil:
    return a.score > b.score or (a.score == b.score and a.key < b.key)


@cython.final
cdef class Shortlist:
    """The caller appends to `moves` what scores above `floor`, and calls `trim` at the end."""

    cdef int reset(self, size_t width, size_t burst) except -1 nogil:
        """Keep `width` moves, of which at most `burst` arrive between two calls of `make_room`."""
        cdef size_t slots = 16
        while slots < 3 * width:
            slots *= 2
        self.width = width
        self.moves.resize(3 * width + burst + 20)
        self.ranked.resize(self.moves.size())
        self.slots.resize(slots)
        self.bins.resize(MOST_BINS + 2)
        self.clear()
        return 0

    cdef void clear(self) noexcept nogil:
        self.count = 0
        self.floor = -INFINITY

    cdef int rank(self) noexcept nogil:
        """Sort into `ranked` by bins of score, best first. `bins` then holds their ends; return their number."""
        cdef const Move* moves = self.moves.data()
        cdef Move* ranked = self.ranked.data()
        cdef int* bins = self.bins.data()
        cdef int b, n_bins = min(<int>(self.count // 2) + 1, MOST_BINS)
        cdef float top = moves[0].score, bottom = top, scale
        cdef size_t m
        for m in range(self.count):
            top = max(top, moves[m].score)
            bottom = min(bottom, moves[m].score)
        scale = (n_bins - 1) / (top - bottom + <float>1e-12)
        memset(bins, 0, (n_bins + 1) * sizeof(int))
        for m in range(self.count):
            bins[<int>((top - moves[m].score) * scale) + 1] += 1
        for b in range(n_bins):
            bins[b + 1] += bins[b]
        for m in range(self.count):
            b = <int>((top - moves[m].score) * scale)
            ranked[bins[b]] = moves[m]
            bins[b] += 1
        return n_bins

    cdef size_t keep(self, const Move* move, size_t kept, size_t mask) noexcept nogil:
        """Add a move to the `kept` so far, or let it replace a worse one with its key. Return the new number."""
        cdef int* slots = self.slots.data()
        cdef Move* moves = self.moves.data()
        cdef size_t slot = move.key & mask
        while slots[slot] >= 0:
            if moves[slots[slot]].key == move.key:
                if move.score > moves[slots[slot]].score:
                    moves[slots[slot]] = move[0]
                return kept
            slot = (slot + 1) & mask
        slots[slot] = kept
        moves[kept] = move[0]
        return kept + 1

    cdef void trim(self) noexcept nogil:
        """Keep the `width` best moves with distinct keys, roughly best first, and raise the floor."""
        cdef Move* ranked = self.ranked.data()
        cdef size_t m, end, begin = 0, kept = 0, slots = 16
        cdef int b
        if self.count == 0:
            return
        while slots < 3 * min(self.count, self.width):
            slots *= 2
        memset(self.slots.data(), 0xFF, slots * sizeof(int))
        for b in range(self.rank()):
            end = self.bins[b]
            if kept + end - begin >= self.width:  # only the order within the last bin decides who stays
                sort(ranked + begin, ranked + end, &better)
            for m in range(begin, end):
                kept = self.keep(ranked + m, kept, slots - 1)
                if kept == self.width:
                    self.count, self.floor = kept, ranked[m].score
                    return
            begin = end
        self.count = kept
