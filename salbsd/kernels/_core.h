// What the thesis' kernels cannot say in Cython: checked pointers, conditional moves, unrolled loops and vectors.
#pragma once
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "kernels/_compiler.h"

#if SALBSD_SSE2
#include <emmintrin.h>
#endif
#if SALBSD_AVX2
#include <immintrin.h>
#endif

namespace core {

#if SALBSD_AVX2
inline bool has_avx2() { return __builtin_cpu_supports("avx2"); }
#endif

// Stops the process in the build with bounds checks, and costs nothing in the others.
inline void check_index([[maybe_unused]] std::ptrdiff_t index, [[maybe_unused]] std::ptrdiff_t size) {
#ifdef _GLIBCXX_ASSERTIONS
    if (index < 0 || index >= size) {
        std::fprintf(stderr, "salbsd: index %td is outside an array of %td\n", index, size);
        std::abort();
    }
#endif
}

// A part of someone else's array.
template <class T>
struct Span {
    T* data;
    std::ptrdiff_t size;

    T& operator[](std::ptrdiff_t index) const { return check_index(index, size), data[index]; }

    Span part(std::ptrdiff_t start, std::ptrdiff_t count) const {
        check_index(start, size + 1), check_index(start + count, size + 1);
        return {data + start, count};
    }

    void view(std::vector<T>& values) { data = values.data(), size = static_cast<std::ptrdiff_t>(values.size()); }
};

template <class T>
Span<T> span(std::vector<T>& values) {
    return {values.data(), static_cast<std::ptrdiff_t>(values.size())};
}

// If `test` is negative, replace two values. No CPU can guess the outcome, so it must not become a branch.
inline void replace_if_negative(std::int64_t test, std::int64_t& a, std::int64_t new_a, std::ptrdiff_t& b,
                                std::ptrdiff_t new_b) {
#if SALBSD_GNU && defined(__x86_64__) && defined(__LP64__)
    asm("test %2, %2; cmovs %3, %0; cmovs %4, %1" : "+&r"(a), "+&r"(b) : "r"(test), "r"(new_a), "r"(new_b) : "cc");
#else
    a ^= (a ^ new_a) & (test >> 63);
    b ^= (b ^ new_b) & (test >> 63);
#endif
}

// The same for three values.
inline void replace_if_negative(std::int64_t test, std::int64_t& a, std::int64_t new_a, std::ptrdiff_t& b,
                                std::ptrdiff_t new_b, std::int64_t& c, std::int64_t new_c) {
#if SALBSD_GNU && defined(__x86_64__) && defined(__LP64__)
    asm("test %3, %3; cmovs %4, %0; cmovs %5, %1; cmovs %6, %2"
        : "+&r"(a), "+&r"(b), "+&r"(c)
        : "r"(test), "rm"(new_a), "r"(new_b), "r"(new_c)
        : "cc");
#else
    replace_if_negative(test, a, new_a, b, new_b);
    c ^= (c ^ new_c) & (test >> 63);
#endif
}

using Tasks = Span<std::uint16_t>;
constexpr int LANES = 16;  // the loops below read and write whole blocks of this many tasks

// Note where each task first comes, counted from 1, or 0: by task in `places`, and by position in `firsts`.
// Going backwards finds that without reading what was just written.
inline void find_first_places(Tasks sequence, std::ptrdiff_t n_tasks, Tasks places, Tasks firsts) {
    for (std::ptrdiff_t task = 0; task < n_tasks; task++) places[task] = 0;
    SALBSD_UNROLLED for (std::ptrdiff_t at = n_tasks; at > 0; at--) places[sequence[at - 1]] = std::uint16_t(at);
    SALBSD_UNROLLED for (std::ptrdiff_t at = 0; at < n_tasks; at++) firsts[at] = places[sequence[at]];
}

#if SALBSD_SSE2

// For each set of 8 lanes, given as a byte: its lanes in a list, and how many they are.
struct LaneLists {
    alignas(16) std::uint16_t lanes[256][8] = {};
    std::uint8_t count[256] = {};

    constexpr LaneLists() {
        for (int set = 0; set < 256; set++)
            for (std::uint16_t lane = 0; lane < 8; lane++)
                if (set >> lane & 1) lanes[set][count[set]++] = lane;
    }
};
inline constexpr LaneLists LISTS;

inline __m128i load(const std::uint16_t* at) { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(at)); }
inline __m128i load(Tasks tasks, std::ptrdiff_t at) { return load(tasks.part(at, 8).data); }
inline void store(Tasks tasks, std::ptrdiff_t at, __m128i values) {
    _mm_storeu_si128(reinterpret_cast<__m128i*>(tasks.part(at, 8).data), values);
}

inline std::ptrdiff_t vector_mark(Tasks a, Tasks b, bool equal, std::ptrdiff_t n_tasks, Tasks marks) {
    std::ptrdiff_t n_marks = 0;
    __m128i start = _mm_setzero_si128();
    for (std::ptrdiff_t at = 0; at < n_tasks; at += LANES) {
        __m128i low = _mm_cmpeq_epi16(load(a, at), load(b, at));
        __m128i high = _mm_cmpeq_epi16(load(a, at + 8), load(b, at + 8));
        unsigned marked = _mm_movemask_epi8(_mm_packs_epi16(low, high)) ^ (equal ? 0 : 0xffff);
        for (unsigned set : {marked & 255, marked >> 8}) {
            store(marks, n_marks, _mm_add_epi16(start, load(LISTS.lanes[set])));
            n_marks += LISTS.count[set];
            start = _mm_add_epi16(start, _mm_set1_epi16(8));
        }
    }
    return n_marks;
}

inline void vector_blend(Tasks ones, Tasks zeros, Span<std::uint64_t> bits, std::ptrdiff_t n_tasks, Tasks out) {
    const __m128i low = _mm_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128), high = _mm_slli_epi16(low, 8);
    for (std::ptrdiff_t at = 0; at < n_tasks; at += LANES) {
        __m128i choice = _mm_set1_epi16(static_cast<short>(bits[at >> 6] >> (at & 63)));
        auto blend = [&](std::ptrdiff_t from, __m128i lanes) {
            __m128i one = _mm_cmpeq_epi16(_mm_and_si128(choice, lanes), lanes);
            __m128i chosen = _mm_and_si128(one, load(ones, from));
            store(out, from, _mm_or_si128(chosen, _mm_andnot_si128(one, load(zeros, from))));
        };
        blend(at, low), blend(at + 8, high);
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

#else  // never called: the kernels take their plain loops

inline std::ptrdiff_t vector_mark(Tasks, Tasks, bool, std::ptrdiff_t, Tasks) { std::abort(); }
inline void vector_blend(Tasks, Tasks, Span<std::uint64_t>, std::ptrdiff_t, Tasks) { std::abort(); }

#endif

}  // namespace core
