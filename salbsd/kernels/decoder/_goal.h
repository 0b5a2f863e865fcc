// What the decoder minimises, as one whole number. `Goal` in problem/decoding.py explains the fields.
#pragma once
#include <algorithm>

#include "kernels/_limits.h"

namespace salbsd::decoding {

constexpr int64_t DIGIT = int64_t(1) << 20;  // above any number of stations or workers
constexpr int64_t OVERRUN = DIGIT * DIGIT;   // the rank of one worker too many
constexpr int64_t ANY_RANK = OVERRUN * DIGIT;
constexpr int64_t NO_CYCLE = int64_t(1) << 61;  // above any cycle time

struct Goal {
    int64_t cycle, unit, longest_need;
    int n_stations, n_workers, most_dead_ends;
    bool seeks_cycle, workers_first, weighs_both, drops_lagging, is_exact;

    // A balance's place in the order of preference at one cycle time, as three digits: the workers beyond the limit,
    // and then the stations and the workers, or with `workers_first` the workers and those of them that are doubled.
    int64_t rank(Spent spent) const {
        int64_t overrun = std::max(0, spent.workers - n_workers) * OVERRUN;
        if (workers_first) return overrun + spent.workers * DIGIT + spent.doubled();
        return overrun + spent.stations * DIGIT + spent.workers;
    }

    // The highest rank of a balance that keeps the limits on the stations and the workers.
    int64_t highest_rank_allowed() const { return workers_first ? OVERRUN - 1 : (n_stations + 1) * DIGIT - 1; }

    // Whether stations that have spent `a` are as good a beginning as those that have spent `b`.
    bool covers(Spent a, Spent b) const {
        if (weighs_both) return a.stations <= b.stations && a.workers <= b.workers;
        if (workers_first) return a.workers != b.workers ? a.workers < b.workers : a.stations >= b.stations;
        return a.stations != b.stations ? a.stations < b.stations : a.workers <= b.workers;
    }
};

}  // namespace salbsd::decoding
