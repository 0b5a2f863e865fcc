// Sets of tasks, as arrays of 64-bit words: task t is bit t % 64 of word t / 64. `words` is always a set's length.
// Nothing here needs a particular CPU or compiler.
#pragma once
#include <cstdint>

#include "kernels/_compiler.h"

#if defined(_MSC_VER) && defined(_WIN64)
#include <intrin.h>
#endif

namespace salbsd {

using Word = uint64_t;

// The index of the lowest bit that is set. The word must not be zero.
inline int lowest_bit(Word word) {
#if SALBSD_GNU
    return __builtin_ctzll(word);
#elif defined(_MSC_VER) && defined(_WIN64)
    unsigned long index;
    _BitScanForward64(&index, word);
    return int(index);
#else
    int index = 0;
    for (int half = 32; half > 0; half /= 2) {
        bool lower_half_is_empty = (word << (64 - half)) == 0;
        if (lower_half_is_empty) {
            word >>= half;
            index += half;
        }
    }
    return index;
#endif
}

// Start to load an address into the cache, because it will be read soon. It changes no result.
inline void prefetch([[maybe_unused]] const void* address) {
#if SALBSD_GNU
    __builtin_prefetch(address);
#endif
}

// `a` if the condition holds and else `b`, without a branch. It is for conditions that no CPU could predict.
template <class T>
inline T pick(bool condition, T a, T b) {
    T all_ones_if_true = T(0) - T(condition);
    return T(b ^ ((a ^ b) & all_ones_if_true));
}

// The bit that stands for a task within its word.
inline Word single_bit(int index) { return Word(1) << (index & 63); }

inline bool has(const Word* tasks, int task) { return tasks[task >> 6] & single_bit(task); }
inline void add(Word* tasks, int task) { tasks[task >> 6] |= single_bit(task); }
inline void remove(Word* tasks, int task) { tasks[task >> 6] &= ~single_bit(task); }

inline void copy(Word* target, const Word* source, int words) {
    for (int w = 0; w < words; w++) target[w] = source[w];
}

// Whether two sets are equal.
inline bool same(const Word* a, const Word* b, int words) {
    for (int w = 0; w < words; w++) {
        if (a[w] != b[w]) return false;
    }
    return true;
}

// Whether `part` is a subset of `whole`.
inline bool within(const Word* part, const Word* whole, int words) {
    for (int w = 0; w < words; w++) {
        if (part[w] & ~whole[w]) return false;
    }
    return true;
}

// Call `visit` with each task of a set, in ascending order. `word_at(w)` gives the set's word w, so the set can be
// worked out from others without being stored.
template <class Words, class Visit>
inline void each_in(int words, Words word_at, Visit visit) {
    for (int w = 0; w < words; w++) {
        for (Word word = word_at(w); word; word &= word - 1) visit(64 * w + lowest_bit(word));
    }
}

// Call `visit` with each task of a stored set, in ascending order.
template <class Visit>
inline void each(const Word* tasks, int words, Visit visit) {
    each_in(words, [&](int w) { return tasks[w]; }, visit);
}

// List the tasks in ascending order in `out`, and return how many there are.
inline int members(const Word* tasks, int words, int* out) {
    int count = 0;
    each(tasks, words, [&](int task) { out[count++] = task; });
    return count;
}

// Mix the bits of a number, so that it can serve as a hash or a random draw. It is the finaliser of Steele, Lea and
// Flood's SplitMix64, and gives different numbers different results.
inline uint64_t scramble(uint64_t value) {
    value += 0x9E3779B97F4A7C15ull;
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9ull;
    value = (value ^ (value >> 27)) * 0x94D049BB133111EBull;
    return value ^ (value >> 31);
}

}  // namespace salbsd
