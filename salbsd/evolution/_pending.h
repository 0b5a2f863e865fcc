// Two ways for the repair in _stretch.h to know which tasks are *pending*, that is, not placed yet.
//
// Both have the same members. `Needs` is what is prepared for each task, `add` and `remove` change the set, and
// `blocks` says whether one of a task's predecessors is pending.
#pragma once
#include <algorithm>
#include <array>

#include "kernels/_sequences.h"

namespace stretch {

using core::Span;
using Index = std::ptrdiff_t;

// The pending tasks as a flag for each, which works on any CPU and for any number of tasks. The flags belong to the
// caller. They are all zero between two repairs, and there is one more than there are tasks, which is never set.
class PendingFlags {
    static constexpr int FIXED = 3;

public:
    // A task's predecessors. The first few have fixed places, so that looking at them takes no branch.
    struct Needs {
        std::array<std::uint16_t, FIXED> first;  // spare places hold n_tasks, whose flag is never set
        std::uint16_t n_more;
        std::vector<std::uint16_t> more;

        Needs(int /*task*/, const std::vector<int>& predecessors, int n_tasks) {
            const std::size_t n_first = std::min<std::size_t>(FIXED, predecessors.size());
            first.fill(std::uint16_t(n_tasks));
            std::copy_n(predecessors.begin(), n_first, first.begin());
            more.assign(predecessors.begin() + n_first, predecessors.end());
            n_more = std::uint16_t(more.size());
        }
    };

    explicit PendingFlags(Span<std::uint8_t> zeros) : flags(zeros) {}
    void add_all() { std::fill_n(flags.data, flags.size - 1, 1); }
    void remove_all() { std::fill_n(flags.data, flags.size - 1, 0); }
    void add(const Needs&, Index task) { flags[task] = 1; }
    void remove(const Needs&, Index task) { flags[task] = 0; }

    SALBSD_INLINED bool blocks(const Needs& needs) const {
        unsigned blocked = flags[needs.first[0]] | flags[needs.first[1]] | flags[needs.first[2]];
        if ((blocked | needs.n_more) == 0) return false;  // the usual case, in one test
        for (std::uint16_t task : needs.more) blocked |= flags[task];
        return blocked;
    }

private:
    Span<std::uint8_t> flags;
};

#if SALBSD_AVX2
#define SALBSD_WITH_AVX2 __attribute__((target("avx2")))

// The pending tasks as the bits of `PARTS` AVX2 registers, of 256 tasks each. One instruction then looks at all of a
// task's predecessors, and the set never goes to memory.
template <int PARTS>
class PendingBits {
public:
    // A task's predecessors and the task itself, as sets of the same shape.
    struct alignas(32) Needs {
        std::uint8_t predecessors[32 * PARTS] = {};
        std::uint8_t itself[32 * PARTS] = {};

        Needs(int task, const std::vector<int>& tasks_before, int /*n_tasks*/) {
            for (int before : tasks_before) predecessors[before / 8] |= 1 << (before % 8);
            itself[task / 8] = 1 << (task % 8);
        }
    };

    SALBSD_WITH_AVX2 explicit PendingBits(Span<std::uint8_t>) : bits{} {}
    SALBSD_WITH_AVX2 void add_all() {
        for (__m256i& part : bits) part = _mm256_set1_epi8(-1);
    }
    void remove_all() {}  // nothing outlives the repair

    // A task is added only when it is absent and removed only when it is present, so both flip its bit.
    SALBSD_WITH_AVX2 void add(const Needs& needs, Index) { flip(needs); }
    SALBSD_WITH_AVX2 void remove(const Needs& needs, Index) { flip(needs); }

    SALBSD_WITH_AVX2 bool blocks(const Needs& needs) const {
        if (PARTS == 1) return !_mm256_testz_si256(bits[0], load(needs.predecessors, 0));
        __m256i blocking = {};
        for (int part = 0; part < PARTS; part++) blocking |= bits[part] & load(needs.predecessors, part);
        return !_mm256_testz_si256(blocking, blocking);
    }

private:
    __m256i bits[PARTS];

    SALBSD_WITH_AVX2 void flip(const Needs& needs) {
        for (int part = 0; part < PARTS; part++) bits[part] ^= load(needs.itself, part);
    }

    SALBSD_WITH_AVX2 static __m256i load(const std::uint8_t* bytes, int part) {
        return _mm256_load_si256(reinterpret_cast<const __m256i*>(bytes) + part);
    }
};
#endif

}  // namespace stretch
