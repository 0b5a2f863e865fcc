// Between a caller's arrays and the kernels' sequences: copy and check a permutation, and turn draws into bits.
#pragma once
#include <cstring>

#include "kernels/_compiler.h"
#include "kernels/_span.h"

#if SALBSD_SSE2
#include <emmintrin.h>
#endif

namespace core {

// Copies sequences of one length into the kernels' type, and checks that they are permutations.
//
// It is the copy that is checked. So a thread that writes to the caller's array meanwhile can spoil the answer, but
// cannot make a kernel read outside its tables.
class PermutationReader {
public:
    void prepare(std::ptrdiff_t length) {
        n_tasks = std::uint16_t(length);
        mask = 0;
        while (mask < n_tasks - 1) mask = 2 * mask + 1;
        seen.resize(mask + 1);
    }

    // Copy `values` into `tasks`, and return whether they hold each number from 0 to n_tasks - 1 once.
    bool read(const std::ptrdiff_t* values, Tasks tasks) {
        const std::ptrdiff_t n = n_tasks;
        if (narrow(values, tasks) & ~mask) return false;
        const Span<std::uint8_t> flags = span(seen);
        std::memset(flags.data, 0, n);
        SALBSD_UNROLLED for (std::ptrdiff_t at = 0; at < n; at++) flags[tasks[at]] = 1;
        return std::memchr(flags.data, 0, n) == nullptr;  // n numbers that cover n tasks repeat none
    }

private:
    std::uint16_t n_tasks = 0;
    std::ptrdiff_t mask = 0;         // the bits that a task's number may have
    std::vector<std::uint8_t> seen;  // a flag for each number that has only those bits

    // Copy the masked values, and return the bits that any of the values has.
    std::ptrdiff_t narrow(const std::ptrdiff_t* values, Tasks tasks) const {
        const std::ptrdiff_t n = n_tasks;
        std::ptrdiff_t any_bits = 0;
        std::ptrdiff_t at = 0;
#if SALBSD_SSE2
        if constexpr (sizeof(std::ptrdiff_t) == 8) {
            const __m128i masks = _mm_set1_epi16(static_cast<short>(mask));
            __m128i any = _mm_setzero_si128();
            for (; at + 8 <= n; at += 8) {
                const __m128i* pairs = reinterpret_cast<const __m128i*>(values + at);
                const __m128i a = _mm_loadu_si128(pairs);
                const __m128i b = _mm_loadu_si128(pairs + 1);
                const __m128i c = _mm_loadu_si128(pairs + 2);
                const __m128i d = _mm_loadu_si128(pairs + 3);
                any = _mm_or_si128(any, _mm_or_si128(_mm_or_si128(a, b), _mm_or_si128(c, d)));
                // A task's upper half is zero, so packing 32 bits into 16 halves its width, and does so twice.
                const __m128i packed = _mm_packs_epi32(_mm_packs_epi32(a, b), _mm_packs_epi32(c, d));
                _mm_storeu_si128(reinterpret_cast<__m128i*>(tasks.part(at, 8).data), _mm_and_si128(packed, masks));
            }
            std::ptrdiff_t halves[16 / sizeof(std::ptrdiff_t)];
            std::memcpy(halves, &any, sizeof(any));
            any_bits = halves[0] | halves[1];
        }
#endif
        for (; at < n; at++) {
            any_bits |= values[at];
            tasks[at] = std::uint16_t(values[at] & mask);
        }
        return any_bits;
    }
};

// Copy a sequence into a caller's array.
inline void widen(Tasks tasks, std::ptrdiff_t n_tasks, std::ptrdiff_t* values) {
    for (std::ptrdiff_t at = 0; at < n_tasks; at++) values[at] = tasks[at];
}

// Set a bit for each draw that is at most `rate`, and return whether all draws are from 0 to 1. NaN is not.
inline bool flag_draws(const double* draws, std::ptrdiff_t n_draws, double rate, Span<std::uint64_t> bits) {
    bool all_in_range = true;
    for (std::ptrdiff_t start = 0; start < n_draws; start += 64) {
        const double* const part = draws + start;
        const std::ptrdiff_t count = n_draws - start < 64 ? n_draws - start : 64;
        std::uint64_t word = 0;
        std::ptrdiff_t at = 0;
#if SALBSD_SSE2
        const __m128d rates = _mm_set1_pd(rate);
        const __m128d zeros = _mm_setzero_pd();
        const __m128d ones = _mm_set1_pd(1);
        __m128d outside = zeros;
        for (; at + 4 <= count; at += 4) {
            const __m128d low = _mm_loadu_pd(part + at);
            const __m128d high = _mm_loadu_pd(part + at + 2);
            outside = _mm_or_pd(outside, _mm_or_pd(_mm_cmpnge_pd(low, zeros), _mm_cmpnge_pd(high, zeros)));
            outside = _mm_or_pd(outside, _mm_cmpgt_pd(_mm_max_pd(low, high), ones));
            const __m128 low_flags = _mm_castpd_ps(_mm_cmple_pd(low, rates));
            const __m128 high_flags = _mm_castpd_ps(_mm_cmple_pd(high, rates));
            const __m128 flags = _mm_shuffle_ps(low_flags, high_flags, _MM_SHUFFLE(2, 0, 2, 0));  // half of each
            word |= std::uint64_t(_mm_movemask_ps(flags)) << at;
        }
        if (_mm_movemask_pd(outside) != 0) all_in_range = false;
#endif
        for (; at < count; at++) {
            if (!(part[at] >= 0 && part[at] <= 1)) all_in_range = false;
            word |= std::uint64_t(part[at] <= rate) << at;
        }
        bits[start / 64] = word;
    }
    return all_in_range;
}

}  // namespace core
