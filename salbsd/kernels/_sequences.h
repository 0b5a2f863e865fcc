// The loops over whole sequences that Cython cannot express: unrolled ones, and those on SSE2's vectors of 8 tasks.
// _core.pyx builds the swap mutation and the crossover from them.
#pragma once
#include "kernels/_compiler.h"
#include "kernels/_span.h"

#if SALBSD_SSE2
#include <emmintrin.h>
#endif
#if SALBSD_AVX2
#include <immintrin.h>
#endif

namespace core {

// The vector loops read and write whole blocks of this many tasks, so each array is padded to a multiple of it.
constexpr int BLOCK = 16;

#if SALBSD_AVX2
inline bool has_avx2() { return __builtin_cpu_supports("avx2"); }
#endif

// Find where each task first comes in a sequence that may repeat some tasks and lack others. A *place* is a position
// counted from 1, so that 0 can stand for a missing task. `places` gets each task's first place, and `firsts` gets the
// first place of the task at each position. Going backwards leaves the first place without reading what was written.
inline void find_first_places(Tasks sequence, std::ptrdiff_t n_tasks, Tasks places, Tasks firsts) {
    for (std::ptrdiff_t task = 0; task < n_tasks; task++) places[task] = 0;
    SALBSD_UNROLLED for (std::ptrdiff_t at = n_tasks; at > 0; at--) places[sequence[at - 1]] = std::uint16_t(at);
    SALBSD_UNROLLED for (std::ptrdiff_t at = 0; at < n_tasks; at++) firsts[at] = places[sequence[at]];
}

#if SALBSD_SSE2

// A table that turns the outcome of comparing 8 tasks at once into a list of positions. For each byte it has the
// indices of the bits that are set, and how many they are.
struct BitLists {
    alignas(16) std::uint16_t indices[256][8] = {};
    std::uint8_t count[256] = {};

    constexpr BitLists() {
        for (int byte = 0; byte < 256; byte++) {
            for (std::uint16_t bit = 0; bit < 8; bit++) {
                if ((byte >> bit) & 1) indices[byte][count[byte]++] = bit;
            }
        }
    }
};
inline constexpr BitLists BIT_LISTS;

// Read or write 8 tasks.
inline __m128i load(const std::uint16_t* at) { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(at)); }
inline __m128i load(Tasks tasks, std::ptrdiff_t at) { return load(tasks.part(at, 8).data); }
inline void store(Tasks tasks, std::ptrdiff_t at, __m128i values) {
    _mm_storeu_si128(reinterpret_cast<__m128i*>(tasks.part(at, 8).data), values);
}

// List in `marks` the positions at which `a` and `b` differ, or with `equal` those at which they agree, and return how
// many they are. The padding is compared too.
inline std::ptrdiff_t vector_mark(Tasks a, Tasks b, bool equal, std::ptrdiff_t n_tasks, Tasks marks) {
    const unsigned flip = equal ? 0 : 0xffff;
    std::ptrdiff_t n_marks = 0;
    __m128i start = _mm_setzero_si128();  // 8 copies of the position at which the current 8 tasks begin
    for (std::ptrdiff_t at = 0; at < n_tasks; at += BLOCK) {
        __m128i low = _mm_cmpeq_epi16(load(a, at), load(b, at));
        __m128i high = _mm_cmpeq_epi16(load(a, at + 8), load(b, at + 8));
        unsigned marked = _mm_movemask_epi8(_mm_packs_epi16(low, high)) ^ flip;  // a bit for each position
        for (unsigned byte : {marked & 255, marked >> 8}) {
            // It writes 8 values however few are marks. The next write begins after the marks, and covers the rest.
            store(marks, n_marks, _mm_add_epi16(start, load(BIT_LISTS.indices[byte])));
            n_marks += BIT_LISTS.count[byte];
            start = _mm_add_epi16(start, _mm_set1_epi16(8));
        }
    }
    return n_marks;
}

// Fill each position of `out` from `ones` if its bit in `bits` is set, and otherwise from `zeros`.
inline void vector_blend(Tasks ones, Tasks zeros, Span<std::uint64_t> bits, std::ptrdiff_t n_tasks, Tasks out) {
    const __m128i low_bits = _mm_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128);
    const __m128i high_bits = _mm_slli_epi16(low_bits, 8);
    for (std::ptrdiff_t at = 0; at < n_tasks; at += BLOCK) {
        // Each of 8 positions gets a copy of the block's 16 bits, and tests its own.
        __m128i block_bits = _mm_set1_epi16(static_cast<short>(bits[at >> 6] >> (at & 63)));
        auto blend = [&](std::ptrdiff_t from, __m128i own_bits) {
            __m128i is_set = _mm_cmpeq_epi16(_mm_and_si128(block_bits, own_bits), own_bits);
            __m128i from_ones = _mm_and_si128(is_set, load(ones, from));
            __m128i from_zeros = _mm_andnot_si128(is_set, load(zeros, from));
            store(out, from, _mm_or_si128(from_ones, from_zeros));
        };
        blend(at, low_bits);
        blend(at + 8, high_bits);
    }
}

// Turn an 8 by 8 block about its diagonal. Each round of interleaving moves one bit of the index from row to column.
SALBSD_INLINED void transpose(__m128i (&rows)[8]) {
    for (int round = 0; round < 3; round++) {
        __m128i mixed[8];
        for (int row = 0; row < 4; row++) {
            mixed[2 * row] = _mm_unpacklo_epi16(rows[row], rows[row + 4]);
            mixed[2 * row + 1] = _mm_unpackhi_epi16(rows[row], rows[row + 4]);
        }
        for (int row = 0; row < 8; row++) rows[row] = mixed[row];
    }
}

#else  // These are never called: without SSE2, the kernels take their plain loops.

inline std::ptrdiff_t vector_mark(Tasks, Tasks, bool, std::ptrdiff_t, Tasks) { std::abort(); }
inline void vector_blend(Tasks, Tasks, Span<std::uint64_t>, std::ptrdiff_t, Tasks) { std::abort(); }

#endif

}  // namespace core
