// What a balance of any kind of line must keep to, and how much of that a part of a balance has used.
#pragma once
#include <algorithm>
#include <numeric>

#include "kernels/_features.h"

namespace salbsd {

// The tasks that each station may not have, because of their allowed stations.
struct ForbiddenTasks {
    const Word* sets = nullptr;  // a set for each station; the last one serves all later stations too
    int n_sets = 0;

    const Word* at(int station, int words) const { return sets + size_t(std::min(station, n_sets - 1)) * words; }

    // Whether any task is tied to stations, so that a station's number matters.
    bool ties_tasks() const { return n_sets > 1; }

    // Whether a later station is one that some task is tied to. Only then is a station worth leaving empty.
    bool ties_tasks_after(int station) const { return station + 1 < n_sets; }
};

// The stations and the workers of a part of a balance.
struct Spent {
    int stations = 0, workers = 0;

    int doubled() const { return workers - stations; }  // the workers beyond one to a station
    Spent with_station(int its_workers) const { return {stations + 1, workers + its_workers}; }
};

// The limits that the general beam and the general dynamic programme search within, and the line's restrictions.
struct SearchLimits {
    int64_t cycle;  // in units
    int n_stations, n_workers;
    int n_doubled;              // the most workers beyond one to a station
    int64_t moves;              // in rebalancing, the most that the moves may cost
    std::vector<Tasks> blocks;  // the sets of tasks that must share a station
    const int* latest;          // each task's last possible station
    ForbiddenTasks forbidden;

    // The most workers that the stations after these can have; less than 0 if these break a limit.
    int64_t workers_left(const LineFeatures& features, Spent spent) const {
        int64_t stations = n_stations - spent.stations;
        int64_t doubled = n_doubled - spent.doubled();
        if (stations < 0 || doubled < 0) return -1;
        return std::min({int64_t(n_workers - spent.workers), stations * features.most_workers(), stations + doubled});
    }

    // Whether there are too few workers to staff every station fully, so that it matters how many a station takes.
    bool are_workers_scarce(const LineFeatures& features) const {
        return std::min(n_workers, n_stations + n_doubled) < int64_t(n_stations) * features.most_workers();
    }

    // Whether some of a block's tasks are done, and others are not.
    bool splits_block(const Word* done) const {
        for (const Tasks& block : blocks)
            for (int task : block)
                if (has(done, task) != has(done, block[0])) return true;
        return false;
    }
};

// How much of a line's work must be done at some point, if the rest is to fit the workers that are left.
class WorkSchedule {
public:
    // `room` is the most task time for each worker, and at least 1.
    WorkSchedule(const LineData& line, int64_t room)
        : total(std::accumulate(line.time, line.time + line.n, int64_t(0))), room(room), full_workers(total / room) {}

    int64_t least_done(int64_t workers_left) const {
        if (workers_left > full_workers) return 0;  // the product might overflow
        return total - workers_left * room;
    }

private:
    int64_t total, room;
    int64_t full_workers;  // how many the whole work fills
};

}  // namespace salbsd
