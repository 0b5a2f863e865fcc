// Assignments that depend on a condition, and yet take no branch.
//
// The decoder asks of each task whether it opens a station. No CPU can guess that, and compilers turn an `if` there
// into a branch. So on x86-64 the conditional moves are written out, and elsewhere they are made of masks.
#pragma once
#include <cstddef>
#include <cstdint>

#include "kernels/_compiler.h"

namespace core {

// If `test` is negative, set `a` to `new_a` and `b` to `new_b`.
inline void replace_if_negative(std::int64_t test, std::int64_t& a, std::int64_t new_a, std::ptrdiff_t& b,
                                std::ptrdiff_t new_b) {
#if SALBSD_GNU && defined(__x86_64__) && defined(__LP64__)
    asm("test %2, %2; cmovs %3, %0; cmovs %4, %1" : "+&r"(a), "+&r"(b) : "r"(test), "r"(new_a), "r"(new_b) : "cc");
#else
    const std::int64_t all_ones_if_negative = test >> 63;
    a ^= (a ^ new_a) & all_ones_if_negative;
    b ^= (b ^ new_b) & all_ones_if_negative;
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

}  // namespace core
