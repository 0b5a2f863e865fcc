// What the stretches of one sequence need as stations, each in a few steps whatever its length.
#pragma once
#include <algorithm>
#include <vector>

#include "kernels/_need.h"
#include "kernels/_span.h"

namespace salbsd::decoding {

using Sequence = core::Tasks;

// The positions of a sequence from `start` up to `stop`.
struct Leg {
    int start = 0, stop = 0;
};

// Whether one worker's tasks fit. Further tasks may make a worker fit whose only fault is a setup that closes the
// round, because they replace that setup. Nothing mends any other fault.
enum class Fit { YES, NOT_YET, NEVER };

// A sequence with its running sums. A worker who never waits has one leg of it, or two on a U, and each model's load is
// a difference of two sums for each leg, plus the backward setups that close the round.
class Legs {
public:
    explicit Legs(const LineData& line)
        : line(line),
          features(*line.features),
          backward(line.directions[BACK].backward),
          is_additive(!line.has_setups && features.peak == 0 && features.n_tools == 0),
          work_before(line.n + 1),
          mean_starts(line.n + 1),
          mean_ends(line.n + 1),
          marks(is_additive ? 0 : size_t(line.n + 1) * features.n_models),
          sums(features) {}

    // Turn to another sequence, which must not change until the next call.
    void read(Sequence tasks) {
        if (features.n_tools > 0) sums = TaskSums(features);
        counted[0] = Leg();
        counted[1] = Leg();
        sequence = tasks;
        for (int position = 0; position < line.n; position++)
            work_before[position + 1] = work_before[position] + line.time[tasks[position]];
        if (is_additive) {
            mean_starts = work_before;
            mean_ends = work_before;
            return;
        }
        std::fill(mean_starts.begin(), mean_starts.end(), 0);
        std::fill(mean_ends.begin(), mean_ends.end(), 0);
        for (int model = 0; model < features.n_models; model++) mark(model);
    }

    // Whether a worker needs just the mean times of the tasks.
    bool adds_up() const { return is_additive; }

    int task_at(int position) const { return sequence[position]; }

    // The mean time of a leg's tasks, in units. No worker with these tasks needs less.
    int64_t work(Leg leg) const { return work_before[leg.stop] - work_before[leg.start]; }

    // The same with most of the forward setups between them. A model that has none of the tasks only lowers it.
    int64_t least_need(Leg leg) const { return std::max<int64_t>(0, mean_ends[leg.stop] - mean_starts[leg.start]); }

    // Judge a worker who has these legs, and so much time.
    SALBSD_INLINED Fit fit(Leg entrance, Leg exit, int64_t room) {
        if (least_need(entrance) + least_need(exit) > room) return Fit::NEVER;
        if (is_additive) return Fit::YES;
        if (features.n_models == 1 && features.n_tools == 0) {  // then `least_need` was all but the closing setups
            return features.shares[0] * load<true>(0, entrance, exit) <= room ? Fit::YES : Fit::NOT_YET;
        }
        return fit_in_full(entrance, exit, room);
    }

    // What a worker with these legs needs.
    SALBSD_INLINED Need need(Leg entrance, Leg exit) {
        if (is_additive) {
            int64_t total = work(entrance) + work(exit);
            return {total, total, 0};
        }
        count_tools(entrance, exit);
        return need_of(features, [&](int model) { return load<true>(model, entrance, exit); }, sums);
    }

private:
    // One model's view of the sequence from the gap before a position, with all its tasks done in one long row.
    struct Mark {
        int64_t next_start = 0, last_end = 0;  // when its next task starts, and when its last one ended
        int next_position = 0;                 // of its next task, or the number of tasks if it has none
        int next_task = 0, last_task = 0;
    };

    LineData line;
    LineFeatures features;
    Matrix backward;  // (from, to)
    bool is_additive;
    Sequence sequence{};
    std::vector<int64_t> work_before;
    std::vector<int64_t> mean_starts, mean_ends;  // at each position: the means of the models' marks, in units
    std::vector<Mark> marks;                      // [position][model]
    TaskSums sums;                                // of the tasks of `counted`
    Leg counted[2];

    Mark& mark_at(int position, int model) { return marks[size_t(position) * features.n_models + model]; }

    void mark(int model) {
        const Matrix& forward = line.directions[FRONT].forward;
        const int64_t share = features.shares[model];
        int64_t clock = 0;
        int last = -1;
        int unmarked = 0;  // the first position that does not know its next task
        for (int position = 0; position < line.n; position++) {
            int task = sequence[position];
            if (!features.lacks(task, model)) {
                if (last >= 0) clock += forward(last, task);
                for (; unmarked <= position; unmarked++) {
                    Mark& before = mark_at(unmarked, model);
                    before.next_start = clock;
                    mean_starts[unmarked] += share * clock;
                    before.next_position = position;
                    before.next_task = task;
                }
                clock += features.time(task, model);
                last = task;
            }
            mark_at(position + 1, model).last_end = clock;
            mark_at(position + 1, model).last_task = last;
            mean_ends[position + 1] += share * clock;
        }
        for (; unmarked <= line.n; unmarked++) {
            mark_at(unmarked, model).next_position = line.n;
            mean_starts[unmarked] += share * clock;
        }
    }

    Fit fit_in_full(Leg entrance, Leg exit, int64_t room) {
        count_tools(entrance, exit);
        if (line.has_setups) {
            Need closed = need(entrance, exit);
            if (closed.excess > 0) return Fit::NEVER;
            if (closed.cycle <= room) return Fit::YES;
        }
        Need open = need_of(features, [&](int model) { return load<false>(model, entrance, exit); }, sums);
        if (open.cycle > room || open.excess > 0) return Fit::NEVER;
        return line.has_setups ? Fit::NOT_YET : Fit::YES;
    }

    // A model's load in ticks, with or without the backward setups that close its round.
    template <bool closed>
    SALBSD_INLINED int64_t load(int model, Leg entrance, Leg exit) {
        const Mark* start = &mark_at(entrance.start, model);
        const Mark* stop = &mark_at(entrance.stop, model);
        const Mark* exit_start = &mark_at(exit.start, model);
        const Mark* exit_stop = &mark_at(exit.stop, model);
        bool has_entrance = start->next_position < entrance.stop;
        bool has_exit = exit_start->next_position < exit.stop;
        if (has_entrance && has_exit) {
            int64_t open = stop->last_end - start->next_start + exit_stop->last_end - exit_start->next_start;
            if (!closed) return open;
            int64_t crossing = backward(stop->last_task, exit_start->next_task);
            return open + crossing + backward(exit_stop->last_task, start->next_task);
        }
        if (has_exit) {
            start = exit_start;
            stop = exit_stop;
        } else if (!has_entrance) {
            return 0;
        }
        int64_t open = stop->last_end - start->next_start;
        return closed ? open + backward(stop->last_task, start->next_task) : open;
    }

    // Make `sums` those of these legs. The legs that are judged in turn are much alike, so few tasks change.
    SALBSD_INLINED void count_tools(Leg entrance, Leg exit) {
        if (features.n_tools == 0) return;
        move(counted[0], entrance);
        move(counted[1], exit);
    }

    void move(Leg& leg, Leg wanted) {
        if (wanted.start >= leg.stop || wanted.stop <= leg.start) {
            while (leg.start < leg.stop) sums.remove(features, sequence[leg.start++]);
            leg = {wanted.start, wanted.start};
        }
        while (leg.start > wanted.start) sums.add(features, sequence[--leg.start]);
        while (leg.stop < wanted.stop) sums.add(features, sequence[leg.stop++]);
        while (leg.start < wanted.start) sums.remove(features, sequence[leg.start++]);
        while (leg.stop > wanted.stop) sums.remove(features, sequence[--leg.stop]);
    }
};

// A station of a decoded sequence.
struct CutStation {
    Leg entrance, exit;  // only a U has an exit leg
    int workers = 1;
    std::vector<int> right_side;  // on a two-sided line, the right worker's tasks
    int64_t need = 0, load = 0;   // in units: of the slower side, and not divided among parallel workers
};

}  // namespace salbsd::decoding
