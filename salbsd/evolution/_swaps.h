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
#include <cstring>

#include "kernels/_bits.h"
#include "kernels/_span.h"

namespace hybrid {

using core::Span;
using core::Tasks;
using Index = std::ptrdiff_t;

// An interval of up to this many positions is repaired by a look-up. That reads so many tasks whatever its length, so
// a sequence must be followed by SHORT - 1 zeros.
constexpr int SHORT = 5;

// The precedences, as a set of direct predecessors for each task. Bits are small enough to stay in the nearest cache.
struct Arcs {
    Span<salbsd::Word> words;  // [word of the set][task]
    std::size_t n_tasks;

    // Append to `bits`, as their lowest, whether there is an arc between two tasks.
    SALBSD_INLINED std::uint32_t append(std::uint32_t bits, std::size_t before, std::size_t after) const {
        const salbsd::Word word = words.part(before / 64 * n_tasks, n_tasks)[after];
#if SALBSD_GNU && defined(__x86_64__)
        // Two instructions, where compilers take four.
        asm("bt %2, %1; adc %0, %0" : "+r"(bits) : "r"(word), "r"(salbsd::Word(before)) : "cc");
        return bits;
#else
        return 2 * bits + std::uint32_t((word >> (before % 64)) & 1);
#endif
    }
};

// Repairs short intervals by a look-up. It works each repair out the first time that it meets those arcs.
class ShortRepairs {
public:
    // Swap and repair the parent's positions from `start` to `start + last`, and write them to `row`.
    SALBSD_INLINED void swap(Arcs arcs, Tasks row, Tasks parent, Index start, Index last) {
        const Tasks tasks = parent.part(start, SHORT);
        std::uint32_t all_arcs = 0;
        SALBSD_UNROLLED for (int after = SHORT - 1; after > 0; after--) {
            SALBSD_UNROLLED for (int before = after - 1; before >= 0; before--) {
                all_arcs = arcs.append(all_arcs, tasks[before], tasks[after]);
            }
        }
        const std::uint32_t end_bit = std::uint32_t(1) << first_bit(int(last) + 1);
        const std::uint32_t key = end_bit | (all_arcs & (end_bit - 1));
        Repair& repair = core::span(repairs)[key];
        if (SALBSD_SELDOM(!repair.is_known)) repair = work_out(key, int(last));
        SALBSD_UNROLLED for (Index place = 0; place < SHORT; place++) {
            // Places after the interval write its last task again. Every interval has two places.
            const Index within = place < 2 ? place : salbsd::pick(place < last, place, last);
            row[start + within] = tasks[repair.order[place]];
        }
    }

private:
    // The tasks are numbered by their places in the parent's interval.
    struct alignas(8) Repair {
        std::uint8_t order[SHORT] = {};  // places after the interval repeat its last task
        bool is_known = false;
    };

    // A repair's key has a bit for each pair of tasks, set if they have an arc, in the order (0, 1), (0, 2), (1, 2),
    // (0, 3) and so on. One more bit marks the end, and so tells the length.
    static constexpr int first_bit(int after) { return (after * (after - 1)) >> 1; }

    std::vector<Repair> repairs = std::vector<Repair>(2 << first_bit(SHORT));

    static Repair work_out(std::uint32_t key, int last) {
        Repair repair;
        std::uint8_t* const order = repair.order;
        std::uint32_t predecessors[SHORT];
        for (int task = 0; task < SHORT; task++) {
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
        for (int place = 0; place < SHORT; place++) order[place] = order[std::min(place, last)];
        repair.is_known = true;
        return repair;
    }
};

// Repairs intervals of any length, a position at a time.
class LongRepairs {
public:
    explicit LongRepairs(const std::vector<std::vector<int>>& predecessors)
        : all_needs(predecessors.size()), further(predecessors.size()), task_bits(predecessors.size() + 1) {
        for (std::size_t task = 0; task < predecessors.size(); task++) {
            const std::vector<int>& before = predecessors[task];
            for (std::size_t index = 0; index < FIXED; index++) {
                all_needs[task].first[index] =
                    std::uint16_t(index < before.size() ? before[index] : predecessors.size());
            }
            all_needs[task].has_further = before.size() > FIXED;
            if (all_needs[task].has_further) further[task].assign(before.begin() + FIXED, before.end());
        }
    }

    // Swap and repair the parent's positions from `start` to `start + last`, and write them to `row`.
    void swap(Tasks row, Tasks parent, Index start, Index last) {
        if (last < WORD_BITS) {
            swap_within_a_word(row.part(start, last + 1), parent.part(start, last + 1));
        } else {
            swap_any(row.part(start, last + 1), parent.part(start, last + 1));
        }
    }

private:
    static constexpr Index WORD_BITS = 64;
    static constexpr std::size_t FIXED = 3;

    // A task's first few predecessors have fixed places, so that looking at them takes no branch.
    struct Needs {
        std::uint16_t first[FIXED];  // spare places hold the number of tasks, whose bits are never set
        bool has_further;
    };

    std::vector<Needs> all_needs;
    std::vector<std::vector<std::uint16_t>> further;  // each task's other predecessors
    std::vector<salbsd::Word> task_bits;              // not zero for the tasks of the interval that are not placed

    // The bits of a task's predecessors, joined.
    SALBSD_INLINED salbsd::Word bits_before(Index task) {
        const Span<salbsd::Word> bit_of = core::span(task_bits);
        const Needs& needs = core::span(all_needs)[task];
        salbsd::Word bits = bit_of[needs.first[0]] | bit_of[needs.first[1]] | bit_of[needs.first[2]];
        if (SALBSD_SELDOM(needs.has_further)) {
            for (std::uint16_t before : further[task]) bits |= bit_of[before];
        }
        return bits;
    }

    // Each task gets the bit of its old place. Whether one is ready then takes a single test, so that the CPU learns
    // of a wrong guess sooner.
    void swap_within_a_word(Tasks tasks, Tasks old_tasks) {
        const Span<salbsd::Word> bit_of = core::span(task_bits);
        salbsd::Word waits_for[WORD_BITS];  // of the task at each place
        std::uint8_t old_place[WORD_BITS];
        for (Index place = 0; place < tasks.size; place++) {
            waits_for[place] = bits_before(old_tasks[place]);
            bit_of[old_tasks[place]] = salbsd::Word(1) << place;
            old_place[place] = std::uint8_t(place);
        }
        std::swap(waits_for[0], waits_for[tasks.size - 1]);
        std::swap(old_place[0], old_place[tasks.size - 1]);
        salbsd::Word pending = ~salbsd::Word(0);
        for (Index place = 0; place < tasks.size; place++) {
            std::uint8_t ready = old_place[place];
            if (waits_for[place] & pending) {
                Index found = place + 1;
                while (waits_for[found] & pending) found++;
                std::swap(ready, old_place[found]);
                waits_for[found] = waits_for[place];
            }
            pending ^= salbsd::Word(1) << ready;
            const std::uint16_t task = old_tasks[ready];
            tasks[place] = task;
            bit_of[task] = 0;
        }
    }

    void swap_any(Tasks tasks, Tasks old_tasks) {
        const Span<salbsd::Word> bit_of = core::span(task_bits);
        for (Index place = 0; place < tasks.size; place++) {
            tasks[place] = old_tasks[place];
            bit_of[old_tasks[place]] = 1;
        }
        std::swap(tasks[0], tasks[tasks.size - 1]);
        for (Index place = 0; place < tasks.size; place++) {
            Index found = place;
            while (bits_before(tasks[found]) != 0) found++;
            std::swap(tasks[place], tasks[found]);
            bit_of[tasks[place]] = 0;
        }
    }
};

// Swaps and repairs the intervals of one line's sequences, with the scratch space of one thread.
class Swaps {
public:
    explicit Swaps(const std::vector<std::vector<int>>& predecessors)
        : n_tasks(predecessors.size()),
          arc_words((n_tasks + 63) / 64 * n_tasks),
          left_over(n_tasks / 2 + 1),
          long_repairs(predecessors) {
        for (std::size_t task = 0; task < n_tasks; task++) {
            for (int before : predecessors[task]) arc_words[before / 64 * n_tasks + task] |= salbsd::single_bit(before);
        }
    }

    // Swap the tasks at two positions, and repair.
    void swap_one(Tasks row, Tasks parent, Index start, Index last) {
        if (last - start < SHORT) {
            short_repairs.swap(arcs(), row, parent, start, last - start);
        } else {
            long_repairs.swap(row, parent, start, last - start);
        }
    }

    // Swap the 1st mark with the 2nd, the 3rd with the 4th, and so on, and repair. Their number is even.
    //
    // Each of the first two rounds does the intervals that are short enough for it, and lists the others for the next.
    // So that it need not branch on the length, it does the beginning of those too, which a later round overwrites.
    void swap_all(Tasks row, Tasks parent, Tasks marks) {
        const Span<Interval> longer = swap_neighbours(row, parent, marks);
        const Span<Interval> long_ones = swap_short(row, parent, longer);
        for (Index index = 0; index < long_ones.size; index++) {
            const Interval interval = long_ones[index];
            long_repairs.swap(row, parent, interval.start, interval.last - interval.start);
        }
    }

private:
    // Two marks, as they lie in their list.
    struct Interval {
        std::uint16_t start;
        std::uint16_t last;
    };

    const std::size_t n_tasks;
    std::vector<salbsd::Word> arc_words;
    std::vector<Interval> left_over;  // the intervals that wait for a later round
    ShortRepairs short_repairs;
    LongRepairs long_repairs;

    Arcs arcs() { return {core::span(arc_words), n_tasks}; }

    // Neighbours stay swapped unless the first is a predecessor of the second.
    Span<Interval> swap_neighbours(Tasks row, Tasks parent, Tasks marks) {
        const Arcs line_arcs = arcs();
        const Span<Interval> longer = core::span(left_over);
        Index n_longer = 0;
        for (Index mark = 0; mark < marks.size; mark += 2) {
            const Index start = marks[mark];
            const Tasks both = parent.part(start, 2);
            const Index goes_back = line_arcs.append(0, both[0], both[1]);
            row[start] = both[1 - goes_back];
            row[start + 1] = both[goes_back];
            // The next interval overwrites this one, unless it is counted.
            std::memcpy(&longer[n_longer], marks.part(mark, 2).data, sizeof(Interval));
            n_longer += std::size_t(start + 1) < std::size_t(marks[mark + 1]);
        }
        return longer.part(0, n_longer);
    }

    Span<Interval> swap_short(Tasks row, Tasks parent, Span<Interval> intervals) {
        const Arcs line_arcs = arcs();
        Index n_long = 0;
        for (Index index = 0; index < intervals.size; index++) {
            const Interval interval = intervals[index];
            const Index last = interval.last - interval.start;
            short_repairs.swap(line_arcs, row, parent, interval.start,
                               salbsd::pick<Index>(last < SHORT, last, SHORT - 1));
            intervals[n_long] = interval;
            n_long += last >= SHORT;
        }
        return intervals.part(0, n_long);
    }
};

}  // namespace hybrid
