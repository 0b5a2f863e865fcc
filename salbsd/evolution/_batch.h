// The inner loop of _batch.pyx. It names its vectors, because compilers do not reliably find them in plain loops.
#pragma once
#include <cstdint>

#include "_core.h"

namespace batch {

constexpr int BATCH = 64;

// A byte for each lane.
struct alignas(64) Bytes {
    std::uint8_t of[BATCH];
};

// A task that may be ready in some lane: its ranks, and its predecessors'.
struct Candidate {
    Bytes *ranks, *first, *second;
    Bytes** others;  // a list that ends with a null, or null
};

#ifdef __GNUC__  // Clang too

constexpr bool HAS_VECTORS = true;
typedef std::uint8_t Vector16 __attribute__((vector_size(16)));
typedef std::uint8_t Vector32 __attribute__((vector_size(32)));

#define FOR_EACH_PART _Pragma("GCC unroll 4") for (int part = 0; part < PARTS; part++)

template <class Vector>
__attribute__((always_inline)) inline void first_ready_with(core::Span<Candidate> candidates, Bytes* found) {
    constexpr int PARTS = BATCH / sizeof(Vector);
    auto parts = [](const Bytes* bytes) { return reinterpret_cast<const Vector*>(bytes); };
    Vector highest[PARTS] = {}, blocked[PARTS];
    for (std::ptrdiff_t place = 0; place < candidates.size; place++) {
        const Candidate& task = candidates[place];
        FOR_EACH_PART blocked[part] = parts(task.first)[part] | parts(task.second)[part];
        if (__builtin_expect(task.others != nullptr, false))
            for (auto other = task.others; *other; other++) {
                FOR_EACH_PART blocked[part] |= parts(*other)[part];
            }
        FOR_EACH_PART {
            Vector rank = parts(task.ranks)[part] & (Vector)(blocked[part] == 0), before = highest[part];
            highest[part] = rank > before ? rank : before;
        }
    }
    FOR_EACH_PART reinterpret_cast<Vector*>(found)[part] = highest[part];
}

#ifdef __x86_64__
__attribute__((target("avx2"))) inline void first_ready_avx2(core::Span<Candidate> candidates, Bytes* found) {
    first_ready_with<Vector32>(candidates, found);
}
#endif

// In each lane, the highest rank of a task whose predecessors are all placed.
inline void find_first_ready(core::Span<Candidate> candidates, Bytes* found) {
#if defined(__x86_64__) && !defined(_GLIBCXX_ASSERTIONS)  // so that the build with bounds checks tests the other way
    if (__builtin_cpu_supports("avx2")) return first_ready_avx2(candidates, found);
#endif
    first_ready_with<Vector16>(candidates, found);
}

#else

constexpr bool HAS_VECTORS = false;
inline void find_first_ready(core::Span<Candidate>, Bytes*) { std::abort(); }  // no line suits batches

#endif

}  // namespace batch
