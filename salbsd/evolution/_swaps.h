// Make the swaps of a trial of HybridDEPSO in a copy of its parent, a valid sequence, and repair it.
//
// A swap exchanges the two ends of an *interval* of positions, and the intervals of one trial do not overlap. Repairing
// each interval by itself gives what repairing the whole trial would. An interval keeps its set of tasks, and in the
// parent all their other predecessors come before it. So one of its tasks is always ready, the repair never looks
// beyond it, and only the arcs within it count.
//
// Most intervals are short, and their repair is looked up from their arcs. That takes no branch, whereas the plain
// repair branches on whether a task is ready, which no CPU can predict.
#pragma once
#include <algorithm>
#include <array>
#include <cstring>

#include "kernels/_bits.h"
#include "kernels/_span.h"

namespace hybrid {

using core::Span;
using core::Tasks;
using Index = std::ptrdiff_t;

// An interval of up to this many positions is repaired by a look-up. That reads so many tasks whatever its length, so
// a sequence must be followed by SHORT - 1 zeros.
constexpr int SHORT = 8;

// The precedences, as a set of direct predecessors for each task. Bits are small enough to stay in the nearest cache.
struct Arcs {
    Span<salbsd::Word> words;  // [word of the set][task]
    std::size_t n_tasks;

    // Append to `bits`, as their lowest, whether there is an arc between two tasks.
    SALBSD_INLINED std::uint32_t append(std::uint32_t bits, std::size_t before, std::size_t after) const {
        const salbsd::Word word = words.part(before / 64 * n_tasks, n_tasks)[after];
#if SALBSD_GNU && defined(__x86_64__)
        asm("bt %2, %1; adc %0, %0" : "+r"(bits) : "r"(word), "r"(salbsd::Word(before)) : "cc");  // compilers take four
        return bits;
#else
        return 2 * bits + std::uint32_t((word >> (before % 64)) & 1);
#endif
    }
};

// Remembers the repairs of intervals with SHORTEST to LONGEST positions, by the arcs among their tasks.
template <int SHORTEST, int LONGEST>
class KnownRepairs {
public:
    // Swap and repair the parent's positions from `start` to `start + last`, and write them to `row`.
    SALBSD_INLINED void swap(Arcs arcs, Tasks row, Tasks parent, Index start, Index last) {
        const Tasks tasks = parent.part(start, LONGEST);
        std::uint32_t all_arcs = 0;
        SALBSD_UNROLLED for (int after = LONGEST - 1; after > 0; after--) {
            SALBSD_UNROLLED for (int before = after - 1; before >= 0; before--) {
                all_arcs = arcs.append(all_arcs, tasks[before], tasks[after]);
            }
        }
        const std::uint32_t end_bit = std::uint32_t(1) << first_bit(int(last) + 1);
        const std::uint32_t key = end_bit | (all_arcs & (end_bit - 1));
        Repair& repair = repairs[slot_of(key)];
        if (SALBSD_SELDOM(repair.key != key)) repair = work_out(key, int(last));
        SALBSD_UNROLLED for (Index place = 0; place < LONGEST; place++) {
            // Places after the interval write its last task again.
            const Index within = place < SHORTEST ? place : salbsd::pick(place < last, place, last);
            row[start + within] = tasks[repair.order[place]];
        }
    }

private:
    // The tasks are numbered by their places in the parent's interval. The key has a bit for each pair of them, set if
    // they have an arc, in the order (0, 1), (0, 2), (1, 2), (0, 3) and so on. One more bit marks the end.
    struct Repair {
        std::uint32_t key = 0;
        std::uint8_t order[LONGEST] = {};  // places after the interval repeat its last task
    };

    static constexpr int first_bit(int after) { return (after * (after - 1)) >> 1; }
    static constexpr int KEY_BITS = first_bit(LONGEST) + 1;
    static constexpr int SLOT_BITS = std::min(KEY_BITS, 13);

    std::vector<Repair> repairs = std::vector<Repair>(1 << SLOT_BITS);

    static std::uint32_t slot_of(std::uint32_t key) {
        return KEY_BITS == SLOT_BITS ? key : (key * 0x9E3779B1u) >> (32 - SLOT_BITS);
    }

    static Repair work_out(std::uint32_t key, int last) {
        Repair repair;
        std::uint8_t* const order = repair.order;
        std::uint32_t predecessors[LONGEST];
        repair.key = key;
        for (int task = 0; task < LONGEST; task++) {
            order[task] = std::uint8_t(task);
            predecessors[task] = (key >> first_bit(task)) & ((1u << task) - 1);
        }
        std::swap(order[0], order[last]);
        std::uint32_t pending = ~0u;
        for (int place = 0; place < last; place++) {
            int found = place;
            while (predecessors[order[found]] & pending) found++;
            std::swap(order[place], order[found]);
            pending ^= 1u << order[place];
        }
        for (int place = 0; place < LONGEST; place++) order[place] = order[std::min(place, last)];
        return repair;
    }
};

// Swaps and repairs the intervals of one line's sequences, with the scratch space of one thread.
class Swaps {
public:
    explicit Swaps(const std::vector<std::vector<int>>& predecessors)
        : arc_words((predecessors.size() + 63) / 64 * predecessors.size()),
          pending_flags(predecessors.size() + 1),
          left_over(predecessors.size() + 2) {
        const int n_tasks = int(predecessors.size());
        for (int task = 0; task < n_tasks; task++) {
            all_needs.emplace_back(predecessors[task], n_tasks);
            for (int before : predecessors[task]) arc_words[before / 64 * n_tasks + task] |= salbsd::single_bit(before);
        }
    }

    // Swap the tasks at two positions, and repair.
    void swap_one(Tasks row, Tasks parent, Index start, Index last) {
        if (last - start < TINY) {
            tiny_repairs.swap(arcs(), row, parent, start, last - start);
        } else {
            swap_longer(row, parent, start, last);
        }
    }

    // Swap the 1st mark with the 2nd, the 3rd with the 4th, and so on, and repair. Their number is even.
    //
    // Each of the first two rounds does the intervals that are short enough for it, and lists the others for the next.
    // So that it need not branch on the length, it does the beginning of those too, which a later round overwrites.
    void swap_all(Tasks row, Tasks parent, Tasks marks) {
        const Arcs line_arcs = arcs();
        const Span<Interval> longer = core::span(left_over);
        Index n_longer = 0;
        for (Index mark = 0; mark < marks.size; mark += 2) {
            const Index start = marks[mark];
            // Neighbours stay swapped unless the first is a predecessor of the second.
            const Index stays = line_arcs.append(0, parent[start], parent[start + 1]);
            const Tasks both = parent.part(start, 2);
            row[start] = both[1 - stays];
            row[start + 1] = both[stays];
            // The next interval overwrites this one, unless it is counted.
            std::memcpy(&longer[n_longer], marks.part(mark, 2).data, sizeof(Interval));
            n_longer += std::size_t(start + 1) < std::size_t(marks[mark + 1]);
        }
        Index n_long = 0;
        for (Index index = 0; index < n_longer; index++) {
            const Interval interval = longer[index];
            const Index last_place = interval.last - interval.start;
            tiny_repairs.swap(line_arcs, row, parent, interval.start,
                              salbsd::pick<Index>(last_place < TINY, last_place, TINY - 1));
            longer[n_long] = interval;
            n_long += last_place >= TINY;
        }
        for (Index index = 0; index < n_long; index++)
            swap_longer(row, parent, longer[index].start, longer[index].last);
    }

private:
    static constexpr int TINY = 4;

    struct Interval {
        std::uint16_t start;
        std::uint16_t last;
    };

    // A task's predecessors. The first few have fixed places, so that looking at them takes no branch.
    struct Needs {
        static constexpr std::size_t FIXED = 3;
        std::array<std::uint16_t, FIXED> first;  // spare places hold n_tasks, which is never pending
        std::uint16_t n_more;
        std::vector<std::uint16_t> more;

        Needs(const std::vector<int>& predecessors, int n_tasks) {
            const std::size_t n_first = std::min(FIXED, predecessors.size());
            first.fill(std::uint16_t(n_tasks));
            std::copy_n(predecessors.begin(), n_first, first.begin());
            more.assign(predecessors.begin() + n_first, predecessors.end());
            n_more = std::uint16_t(more.size());
        }

        SALBSD_INLINED bool include_any(Span<std::uint8_t> pending) const {
            unsigned any = pending[first[0]] | pending[first[1]] | pending[first[2]];
            if (SALBSD_SELDOM(n_more != 0)) {
                for (std::uint16_t task : more) any |= pending[task];
            }
            return any != 0;
        }
    };

    std::vector<salbsd::Word> arc_words;
    std::vector<Needs> all_needs;
    std::vector<std::uint8_t> pending_flags;  // of the tasks that are not placed yet; all zero between two repairs
    std::vector<Interval> left_over;          // the intervals that wait for a later round
    KnownRepairs<2, TINY> tiny_repairs;
    KnownRepairs<TINY + 1, SHORT> short_repairs;

    Arcs arcs() { return {core::span(arc_words), all_needs.size()}; }

    void swap_longer(Tasks row, Tasks parent, Index start, Index last) {
        if (last - start < SHORT) {
            short_repairs.swap(arcs(), row, parent, start, last - start);
        } else {
            swap_long(row.part(start, last + 1 - start), parent.part(start, last + 1 - start));
        }
    }

    // Swap the ends of an interval of any length, and repair it in the plain way.
    void swap_long(Tasks tasks, Tasks old_tasks) {
        const Span<Needs> needs = core::span(all_needs);
        const Span<std::uint8_t> pending = core::span(pending_flags);
        std::memcpy(tasks.data, old_tasks.data, TINY * sizeof(std::uint16_t));
        tasks[0] = old_tasks[tasks.size - 1];
        tasks[tasks.size - 1] = old_tasks[0];
        for (Index place = 0; place < tasks.size; place++) pending[old_tasks[place]] = 1;
        for (Index place = 0; place < tasks.size; place++) {
            Index found = place;
            while (needs[tasks[found]].include_any(pending)) found++;
            const std::uint16_t ready = tasks[found];
            tasks[found] = tasks[place];
            tasks[place] = ready;
            pending[ready] = 0;
        }
    }
};

}  // namespace hybrid
