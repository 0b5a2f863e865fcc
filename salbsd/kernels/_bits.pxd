# Sets of tasks, as arrays of 64-bit words. _bits.h defines and explains them.

from libc.stdint cimport uint64_t

ctypedef uint64_t Word


cdef extern from "kernels/_bits.h" namespace "salbsd" nogil:
    int lowest_bit(Word word)
    Word single_bit(int index)
    bint has(const Word* tasks, int task)
    void add(Word* tasks, int task)
    void remove(Word* tasks, int task)
    void copy(Word* target, const Word* source, int words)
    bint same(const Word* a, const Word* b, int words)
    bint within(const Word* part, const Word* whole, int words)
    int members(const Word* tasks, int words, int* out)
    uint64_t scramble(uint64_t value)
