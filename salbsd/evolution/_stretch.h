// Repair and decode only the stretch in which a trial of HybridDEPSO differs from its parent, a valid sequence.
//
// The result is what repairing and decoding the whole trial would give:
// - Before the stretch the trial is the parent, so the repair changes nothing there.
// - The stretch holds the same tasks as the parent's. So one of them is always ready, and no task after the stretch is
//   a predecessor of one in it. The repair therefore stays within the stretch, and leaves the rest as it is.
// - The decoder forgets everything when it opens a station. So it can begin at the parent's last station before the
//   stretch, and it can end as soon as it opens a station after the stretch where the parent opened one.
//
// For the last point, a *row* holds a sequence in its first half, and each position's station in its second.
#pragma once
#include "evolution/_pending.h"
#include "kernels/_conditional_moves.h"

namespace stretch {

using core::Tasks;

// What the repair and the decoder know of their line. `LineView` in kernels/_packed.pxd explains the fields.
struct StretchLine {
    std::int64_t cycle_time;
    Span<std::int64_t> task_times;
    const void* setups;
    Index setup_bytes;
    Index row_length;
    std::vector<std::vector<int>> predecessors;
};

// The repair as Cython sees it, whatever the type of the setups and the CPU.
struct StretchRepair {
    virtual ~StretchRepair() = default;
    // `row` is a copy of `parent` that was changed from `start` up to `stop`. Repair it, bring its stations up to date,
    // and return their number.
    virtual Index repair_and_count(Tasks row, Tasks parent, Index start, Index stop) = 0;
};

// What the decoder needs to know of one task.
template <class Setup>
struct TaskTimes {
    const Setup* forward;  // the setups from this task to each other
    const Setup* backward;
    std::int64_t own;
    std::int64_t room_alone;  // the cycle time less its own time
};

// The station-load rule, `assign` of _core.pxd, with a shorter chain from one task to the next. There, each step must
// wait for the one before to know the station's first task, and only then can it read the backward setup. Here it reads
// both setups that may be meant, and only then takes in whether the last task opened a station.
template <class Setup>
struct Decoder {
    Index n_stations;
    const TaskTimes<Setup>* last_times;
    Index first = 0;
    Index last = 0;
    std::int64_t room = -1;  // so that the next task opens a station
    std::int64_t spare = 0;  // negative if the last task opened a station, which `first` and `room` do not show yet

    // Take the next task, and return whether it opens a station.
    SALBSD_INLINED bool assign(const TaskTimes<Setup>& times, Index task) {
        std::int64_t backward = times.backward[first];
        core::replace_if_negative(spare, room, last_times->room_alone, first, last, backward, times.backward[last]);
        room -= last_times->forward[task] + times.own;
        spare = room - backward;
        n_stations -= spare >> 63;  // the shift gives -1 if `spare` is negative, and otherwise 0
        last_times = &times;
        last = task;
        return spare < 0;
    }
};

// The repair for one type of setups, and one of the two sets of pending tasks in _pending.h.
template <class Setup, class Pending>
class StretchRepairWith : public StretchRepair {
public:
    explicit StretchRepairWith(const StretchLine& line) : zeros(line.task_times.size + 1) {
        const int n_tasks = int(line.task_times.size);
        for (int task = 0; task < n_tasks; task++) {
            const Setup* row = static_cast<const Setup*>(line.setups) + task * line.row_length;
            const std::int64_t time = line.task_times[task];
            const TaskTimes<Setup> times = {row, row + n_tasks, time, line.cycle_time - time};
            all_tasks.push_back({times, {task, line.predecessors[task], n_tasks}});
        }
    }

    Index repair_and_count(Tasks row, Tasks parent, Index start, Index stop) override {
        return run(row, parent, start, stop);
    }

protected:
    SALBSD_INLINED Index run(Tasks row, Tasks parent, Index start, Index stop) {
        const Span<Task> tasks = core::span(all_tasks);
        Decoder<Setup> decoder = {0, &tasks[0].times};
        if (start > 0) decode_before(tasks, decoder, row, stations_of(parent), start);
        repair_and_decode(tasks, decoder, row, start, stop);
        return decode_after(tasks, decoder, row, stations_of(parent), stop);
    }

private:
    struct Task {
        TaskTimes<Setup> times;
        typename Pending::Needs needs;
    };

    std::vector<Task> all_tasks;
    std::vector<std::uint8_t> zeros;  // for `PendingFlags`

    SALBSD_INLINED static Tasks stations_of(Tasks row) { return row.part(row.size / 2, row.size / 2); }

    // Bring the decoder up to `start`, from the beginning of the station before it, which may now take more tasks.
    SALBSD_INLINED static void decode_before(Span<Task> tasks, Decoder<Setup>& decoder, Tasks row, Tasks old_station,
                                             Index start) {
        Index position = start - 1;
        while (position > 0 && old_station[position - 1] == old_station[position]) position--;
        decoder.n_stations = old_station[position] - 1;
        for (; position < start; position++) decoder.assign(tasks[row[position]].times, row[position]);
    }

    // Repair the stretch, and decode each task as it is placed.
    SALBSD_INLINED void repair_and_decode(Span<Task> tasks, Decoder<Setup>& decoder, Tasks row, Index start,
                                          Index stop) {
        // Whether the tasks after the stretch count as pending makes no difference, so it takes the shorter way.
        Pending pending(core::span(zeros));
        const bool from_all = start < stop - start;
        if (from_all) {
            pending.add_all();
            for (Index at = 0; at < start; at++) pending.remove(tasks[row[at]].needs, row[at]);
        } else {
            for (Index at = start; at < stop; at++) pending.add(tasks[row[at]].needs, row[at]);
        }

        // One pointer serves both halves of the row, which saves a register for the position.
        const Index to_station = row.size / 2;
        const Tasks stretch = row.part(start, stop - start);
        std::uint16_t* const end = stretch.data + stretch.size;
        for (std::uint16_t* at = stretch.data; at != end; at++) {
            Index task = *at;
            if (SALBSD_SELDOM(pending.blocks(tasks[task].needs))) task = swap_in_ready(tasks, pending, {at, end - at});
            pending.remove(tasks[task].needs, task);
            decoder.assign(tasks[task].times, task);
            at[to_station] = std::uint16_t(decoder.n_stations);
        }
        if (from_all) pending.remove_all();
    }

    // Swap the first task of `rest`, which is blocked, with the first one that is ready, and return that one.
    SALBSD_INLINED static Index swap_in_ready(Span<Task> tasks, const Pending& pending, Tasks rest) {
        Index found = 1;
        while (pending.blocks(tasks[rest[found]].needs)) found++;
        std::swap(rest[0], rest[found]);
        return rest[0];
    }

    // Decode from `stop` on, and return the number of stations. Once a station opens where one of the parent's does,
    // the rest are the parent's, and only their numbers may have shifted.
    SALBSD_INLINED static Index decode_after(Span<Task> tasks, Decoder<Setup>& decoder, Tasks row, Tasks old_station,
                                             Index stop) {
        const Tasks station = stations_of(row);
        for (Index position = stop; position < tasks.size; position++) {
            const bool opens = decoder.assign(tasks[row[position]].times, row[position]);
            const bool parent_opens = old_station[position] != old_station[position - 1];
            if (opens & parent_opens) {  // one branch, where && would take two
                const Index shift = decoder.n_stations - old_station[position];
                if (shift != 0) {
                    for (Index at = position; at < tasks.size; at++) station[at] += std::uint16_t(shift);
                }
                return old_station[tasks.size - 1] + shift;
            }
            station[position] = std::uint16_t(decoder.n_stations);
        }
        return decoder.n_stations;
    }
};

#if SALBSD_AVX2
// The same code compiled for AVX2, with the pending tasks in registers.
template <class Setup, int PARTS>
struct StretchRepairWithAvx2 final : StretchRepairWith<Setup, PendingBits<PARTS>> {
    using StretchRepairWith<Setup, PendingBits<PARTS>>::StretchRepairWith;

    SALBSD_WITH_AVX2 Index repair_and_count(Tasks row, Tasks parent, Index start, Index stop) override {
        return this->run(row, parent, start, stop);
    }
};
#endif

template <class Setup>
StretchRepair* new_stretch_repair_for(const StretchLine& line, [[maybe_unused]] bool use_vectors) {
#if SALBSD_AVX2
    if (use_vectors && core::has_avx2()) {
        if (line.task_times.size <= 256) return new StretchRepairWithAvx2<Setup, 1>(line);
        if (line.task_times.size <= 512) return new StretchRepairWithAvx2<Setup, 2>(line);
    }
#endif
    return new StretchRepairWith<Setup, PendingFlags>(line);
}

// The quickest repair that the line and the CPU allow. The caller deletes it.
inline StretchRepair* new_stretch_repair(const StretchLine& line, bool use_vectors) {
    if (line.setup_bytes == 1) return new_stretch_repair_for<std::uint8_t>(line, use_vectors);
    if (line.setup_bytes == 2) return new_stretch_repair_for<std::uint16_t>(line, use_vectors);
    if (line.setup_bytes == 4) return new_stretch_repair_for<std::uint32_t>(line, use_vectors);
    return new_stretch_repair_for<std::int64_t>(line, use_vectors);
}

}  // namespace stretch
