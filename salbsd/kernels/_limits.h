// What a balance of any kind of line must keep to, and how much of that a part of a balance has used.
#pragma once
#include "kernels/_station.h"

namespace salbsd {

// `Limits` in problem/terms.py explains the first five.
struct Limits {
    int64_t cycle;
    int n_stations, n_workers, n_doubled;
    int64_t moves;
    std::vector<Tasks> blocks;
    const int* latest;      // each task's last possible station
    const Word* forbidden;  // a set for each station; the last one serves all later stations too
    int n_forbidden;

    const Word* forbidden_at(int station, int words) const {
        return forbidden + size_t(std::min(station, n_forbidden - 1)) * words;
    }

    bool splits_block(const Word* done) const {
        for (const Tasks& block : blocks)
            for (int task : block)
                if (has(done, task) != has(done, block[0])) return true;
        return false;
    }
};

struct Spent {
    int stations = 0, workers = 0;
};

inline int most_workers(const Kind& kind) { return kind.layout == TWO_SIDED ? 2 : kind.max_parallel; }

// The workers that the stations after these can still have; less than 0 if these break a limit.
inline int64_t workers_left(const Kind& kind, const Limits& limits, Spent spent) {
    int64_t stations = limits.n_stations - spent.stations,
            doubled = limits.n_doubled - (spent.workers - spent.stations);
    if (stations < 0 || doubled < 0) return -1;
    return std::min({int64_t(limits.n_workers - spent.workers), stations * most_workers(kind), stations + doubled});
}

// The least that must be done, if the rest is to fit so many workers.
inline int64_t least_work(int64_t total, int64_t workers, int64_t room) {
    return room && workers > total / room ? 0 : total - workers * room;
}

// A kernel asks this now and then whether to stop.
struct Stop {
    int (*is_over)(void*);
    void* clock;

    bool operator()() const { return is_over(clock); }
};

}  // namespace salbsd
