# The best few of a stream of entries, for beam searches. _shortlist.pyx explains it.

from libc.stdint cimport uint64_t
from libcpp.vector cimport vector


# A way to go on from a state of a beam.
cdef struct Entry:
    uint64_t key         # a hash of the state that it leads to
    float score          # higher is better
    unsigned int source  # where it comes from
    int task             # what it adds


cdef class Shortlist:
    cdef vector[Entry] entries
    cdef size_t count  # of the entries in use
    cdef size_t width  # how many are kept
    cdef float floor   # an entry that scores no more than this cannot make the list
    # Scratch space for `trim`.
    cdef vector[Entry] ranked
    cdef vector[int] bin_ends, slots

    cdef int reset(self, size_t width, size_t burst) except -1 nogil
    cdef void clear(self) noexcept nogil
    cdef void trim(self) noexcept nogil
    cdef int sort_into_bins(self) noexcept nogil
    cdef size_t keep(self, const Entry* entry, size_t n_kept, size_t mask) noexcept nogil


cdef inline void make_room(Shortlist shortlist) noexcept nogil:
    """Trim the list if it has grown to about three times its width. Call this before each burst of entries."""
    if shortlist.count > 3 * shortlist.width + 16:
        shortlist.trim()


cdef inline void append(Shortlist shortlist, Entry entry) noexcept nogil:
    """Add an entry, for which `make_room` has made room."""
    shortlist.entries[shortlist.count] = entry
    shortlist.count += 1
