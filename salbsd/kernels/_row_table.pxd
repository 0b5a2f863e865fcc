# A hash table of rows of words. _row_table.pyx explains it.

from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport Word


cdef struct Slot:
    uint32_t short_hash  # spares most comparisons of keys
    uint32_t row         # one more than the row's index; 0 in a free slot


cdef class RowTable:
    cdef vector[Word*] pages  # each holds 2^page_bits rows
    cdef int page_bits
    cdef vector[Slot] slots
    cdef size_t count, row_words, key_words

    cdef void clear(self) noexcept nogil
    cdef Word* find(self, const Word* key, uint64_t key_hash) noexcept nogil
    cdef Word* insert(self, const Word* key, uint64_t key_hash, bint* is_new) except NULL nogil
    cdef size_t bytes(self) noexcept nogil
