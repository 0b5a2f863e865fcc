// Decode only the stretch in which a trial of HybridDEPSO differs from its parent.
//
// The decoder forgets everything when it opens a station. So it can begin at the parent's last station before the
// stretch, and it can end as soon as it opens a station after the stretch where the parent opened one. The result is
// what decoding the whole trial would give.
//
// For that, a *row* holds a sequence in its first half, and each position's station, from 1, in its second. The decoder
// looks one task ahead, so at least one zero follows the sequence.
#pragma once
#include <algorithm>
#include <limits>

#include "kernels/_bits.h"
#include "kernels/_sequences.h"

namespace hybrid {

using core::Span;
using core::Tasks;
using Index = std::ptrdiff_t;

// What the decoder knows of its line. `LineView` in kernels/_packed.pxd explains the fields.
struct StretchLine {
    std::int64_t cycle_time;
    Span<std::int64_t> task_times;
    const void* setups;
    Index setup_bytes;
    Index row_length;
};

// The decoder as Cython sees it, whatever the type of the setups.
struct StretchDecoder {
    virtual ~StretchDecoder() = default;
    // `row` is a copy of `parent` whose sequence was changed from `start` up to `stop`. Bring its stations up to date,
    // and return their number. Once that is sure to be above `most`, it may return any number above `most` instead.
    virtual Index count(Tasks row, Tasks parent, Index start, Index stop, Index most) = 0;
};

// The station-load rule needs two times for each task, which `PackedTimes` works out and `TimeTable` looks up:
// - its *step* from the task before it, which is the time from when that begins to when it begins itself;
// - its *limit* in a station with some first task. It fits if it begins before the limit, counted from the station's
//   start, because then there is time for the task and for the backward setup.
template <class Time>
struct Cell {
    Time step;
    Time limit;
};

// Works the times out from the packed line.
template <class Setup>
struct PackedTimes {
    using Time = std::uint64_t;

    // One task's step from each other task, and its limit with each other task as the first.
    struct Cells {
        const PackedTimes& times;
        Index task;

        Cell<Time> operator[](Index other) const {
            const StretchLine& line = times.line;
            const std::int64_t step = line.task_times[other] + times.setups_from(other)[task];
            const std::int64_t needed = line.task_times[task] + times.setups_from(task)[line.task_times.size + other];
            return {Time(step), Time(std::max<std::int64_t>(0, line.cycle_time + 1 - needed))};
        }
    };

    StretchLine line;

    const Setup* setups_from(Index task) const {
        return static_cast<const Setup*>(line.setups) + task * line.row_length;
    }

    Cells of(Index task) const { return {*this, task}; }
};

// The steps and the limits of a small line in a narrow type, side by side, so that one cache line has both.
template <class Narrow>
struct TimeTable {
    using Time = Narrow;
    using Cells = Span<Cell<Time>>;
    static constexpr Index MOST_TASKS = 1000;
    // No limit is above this, so a longer step can be cut to it. A limit and a step together then fit the type.
    static constexpr Time LONGEST = std::numeric_limits<Time>::max() / 2;

    Span<Cell<Time>*> rows;

    static bool suits(const StretchLine& line) {
        return line.task_times.size <= MOST_TASKS && line.cycle_time < LONGEST;
    }

    Cells of(Index task) const { return {rows[task], rows.size}; }
};

// The station-load rule, `assign` of _core.pxd, with a shorter chain from one task to the next. There, each step must
// wait for the one before to know the station's first task, and only then can it read the backward setup. Here it reads
// both limits that the next task may have, and only then decides whether the present one opens a station.
template <class Times>
struct Decoder {
    using Time = typename Times::Time;

    Index n_stations;
    Index task;       // the one that is assigned next
    Index first = 0;  // of the open station
    Time begins = 0;  // when `task` would begin in the open station
    Time limit = 0;   // so the first task opens a station

    // Assign `task`, and go on to `next`.
    SALBSD_INLINED void assign(const Times& times, Index next) {
        const typename Times::Cells cells = times.of(next);
        Time next_limit = cells[first].limit;
#if SALBSD_GNU && defined(__x86_64__) && defined(__LP64__)
        // No CPU can guess whether a task fits, and compilers turn an `if` here into a branch.
        asm("cmp %[limit], %[begins]; cmovae %[zero], %[begins]; cmovae %[task], %[first];"
            "cmovae %[if_opened], %[next_limit]; sbb $-1, %[n_stations]"
            :
            [begins] "+&r"(begins), [first] "+&r"(first), [next_limit] "+&r"(next_limit), [n_stations] "+&r"(n_stations)
            : [limit] "r"(limit), [zero] "r"(Time(0)), [task] "r"(task), [if_opened] "rm"(cells[task].limit)
            : "cc");
#else
        const bool opens = begins >= limit;
        begins = salbsd::pick<Time>(opens, 0, begins);
        first = salbsd::pick(opens, task, first);
        next_limit = salbsd::pick(opens, cells[task].limit, next_limit);
        n_stations += opens;
#endif
        begins += cells[task].step;
        limit = next_limit;
        task = next;
    }
};

inline Tasks stations_of(Tasks row) { return row.part(row.size / 2, row.size / 2); }

// The first position of the station that has this one.
inline Index station_start(Tasks station, Index position) {
#if SALBSD_SSE2
    // Most stations have few tasks, and one comparison with the 16 positions before finds their start without a loop.
    if (position >= 16) {
        const __m128i own = _mm_set1_epi16(static_cast<short>(station[position]));
        const __m128i low = _mm_cmpeq_epi16(core::load(station, position - 16), own);
        const __m128i high = _mm_cmpeq_epi16(core::load(station, position - 8), own);
        const int n_outside = salbsd::lowest_bit(_mm_movemask_epi8(_mm_packs_epi16(low, high)) | 1 << 16);
        position += n_outside - 16;
    }
#endif
    while (position > 0 && station[position - 1] == station[position]) position--;
    return position;
}

// `StretchDecoder::count`. `times` is a copy, so that its fields can stay in registers.
template <class Times>
Index count_stations(const Times times, Index n_tasks, Tasks row, Tasks parent, Index start, Index stop, Index most) {
    constexpr Index LONG_STRETCH = 12;
    constexpr Index AT_A_TIME = 4;  // tasks in a round of the quicker loop
    const Tasks station = stations_of(row);
    const Tasks old_station = stations_of(parent);
    // The station before the stretch may now take more tasks.
    Index position = start > 0 ? station_start(old_station, start - 1) : 0;
    Index old_n_stations = position > 0 ? old_station[position - 1] : 0;
    Decoder<Times> decoder = {old_n_stations, row[position]};

    // The end of each loop costs a wrong guess of the CPU's, so this quicker one is only worth that on a long stretch.
    if (stop - start >= LONG_STRETCH) {
        for (; position + AT_A_TIME <= stop; position += AT_A_TIME) {
            for (Index at = 0; at < AT_A_TIME; at++) {
                decoder.assign(times, row[position + at + 1]);
                station[position + at] = std::uint16_t(decoder.n_stations);
            }
        }
        if (decoder.n_stations > most) return decoder.n_stations;
        old_n_stations = old_station[position - 1];
    }
    for (; position < n_tasks; position++) {
        const Index n_before = decoder.n_stations;
        decoder.assign(times, row[position + 1]);
        const Index opens = decoder.n_stations - n_before;
        const Index parent_opens = old_station[position] - old_n_stations;
        old_n_stations = old_station[position];
        if (opens & parent_opens & (position >= stop)) break;  // one branch, where && would take three
        station[position] = std::uint16_t(decoder.n_stations);
    }
    if (position == n_tasks) return decoder.n_stations;

    // The remaining stations are the parent's, and only their numbers may have shifted.
    const Index shift = decoder.n_stations - old_n_stations;
    const Index n_stations = old_station[n_tasks - 1] + shift;
    if ((shift != 0) & (n_stations <= most)) {
        for (; position < n_tasks; position++) station[position] += std::uint16_t(shift);
    }
    return n_stations;
}

// The decoder for any line, on its packed setups.
template <class Setup>
class PackedDecoder final : public StretchDecoder {
public:
    explicit PackedDecoder(PackedTimes<Setup> packed) : times(packed) {}

    Index count(Tasks row, Tasks parent, Index start, Index stop, Index most) override {
        return count_stations(times, times.line.task_times.size, row, parent, start, stop, most);
    }

private:
    const PackedTimes<Setup> times;
};

// The decoder for a line that suits a `TimeTable`, which it makes and owns.
template <class Time>
class TableDecoder final : public StretchDecoder {
public:
    template <class Setup>
    explicit TableDecoder(PackedTimes<Setup> packed) {
        const Index n_tasks = packed.line.task_times.size;
        cells.resize(n_tasks * n_tasks);
        for (Index task = 0; task < n_tasks; task++) {
            rows.push_back(&cells[task * n_tasks]);
            for (Index other = 0; other < n_tasks; other++) {
                const Cell<std::uint64_t> exact = packed.of(task)[other];
                const std::uint64_t step = std::min<std::uint64_t>(exact.step, TimeTable<Time>::LONGEST);
                rows[task][other] = {Time(step), Time(exact.limit)};
            }
        }
    }

    Index count(Tasks row, Tasks parent, Index start, Index stop, Index most) override {
        return count_stations(TimeTable<Time>{core::span(rows)}, Index(rows.size()), row, parent, start, stop, most);
    }

private:
    std::vector<Cell<Time>> cells;
    std::vector<Cell<Time>*> rows;
};

template <class Setup>
StretchDecoder* new_stretch_decoder_for(const StretchLine& line) {
    const PackedTimes<Setup> times = {line};
    if (TimeTable<std::uint16_t>::suits(line)) return new TableDecoder<std::uint16_t>(times);
    if (TimeTable<std::uint32_t>::suits(line)) return new TableDecoder<std::uint32_t>(times);
    return new PackedDecoder<Setup>(times);
}

// The quickest decoder that the line allows. The caller deletes it.
inline StretchDecoder* new_stretch_decoder(const StretchLine& line) {
    if (line.setup_bytes == 1) return new_stretch_decoder_for<std::uint8_t>(line);
    if (line.setup_bytes == 2) return new_stretch_decoder_for<std::uint16_t>(line);
    if (line.setup_bytes == 4) return new_stretch_decoder_for<std::uint32_t>(line);
    return new_stretch_decoder_for<std::int64_t>(line);
}

}  // namespace hybrid
