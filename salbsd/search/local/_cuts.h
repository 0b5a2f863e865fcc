// The best way to cut a fixed sequence of tasks into stations.
#pragma once
#include "kernels/_need.h"

namespace salbsd {

// Finds the cuts with the least cycle time for at most so many workers, on a straight line. It ignores restrictions.
//
// One more task can shorten a station, by giving it a quicker backward setup, so filling each station as far as it goes
// is not best. This tabulates the need of every stretch that might fit, and gives up on longer stretches only once
// `least_need`, which never falls, is too much. A dynamic programme over that table gives the fewest workers for one
// cycle time, and a bisection the least cycle time.
class SequenceCutter {
public:
    // No cycle time above `longest` is of interest.
    template <class Loads>
    SequenceCutter(const Loads& loads, const Tasks& sequence, int n_workers, int64_t longest)
        : sequence(sequence),
          n_workers(n_workers),
          max_parallel(loads.max_parallel()),
          longest(longest),
          needs(sequence.size()),
          workers_from(sequence.size() + 1),
          next_cut(sequence.size()) {
        typename Loads::Station station;
        for (size_t start = 0; start < sequence.size(); start++) {
            loads.assign(station, {});
            for (size_t last = start; last < sequence.size(); last++) {
                if (loads.least_need(station) / max_parallel > longest) break;
                loads.insert(station, int(last - start), {&sequence[last], &sequence[last] + 1});
                needs[start].push_back(loads.need(station));
            }
        }
    }

    // The stations; none if they cannot keep `longest`.
    std::vector<Tasks> best_stations() {
        if (!cut_for(longest)) return {};
        int64_t low = 0;
        int64_t high = longest;
        while (low < high) {
            int64_t middle = low + (high - low) / 2;
            if (cut_for(middle)) high = middle;
            else low = middle + 1;
        }
        cut_for(high);
        std::vector<Tasks> stations;
        for (size_t start = 0; start < sequence.size(); start = next_cut[start])
            stations.emplace_back(sequence.begin() + start, sequence.begin() + next_cut[start]);
        return stations;
    }

private:
    const Tasks& sequence;
    const int n_workers, max_parallel;
    const int64_t longest;
    std::vector<std::vector<int64_t>> needs;  // [start][length - 1]
    std::vector<int> workers_from;            // the fewest for the sequence from each task on
    std::vector<int> next_cut;                // where the station that begins with each task then ends

    // Find the cuts with the fewest workers for a cycle time, and return whether those are few enough.
    bool cut_for(int64_t cycle) {
        for (size_t start = sequence.size(); start--;) {
            workers_from[start] = n_workers + 1;
            for (size_t length = 1; length <= needs[start].size(); length++) {
                int64_t workers = workers_for(needs[start][length - 1], cycle);
                if (workers > max_parallel) continue;
                int total = workers_from[start + length] + int(workers);
                // A tie goes to the longer station, unless that has parallel workers.
                if (total < workers_from[start] || (total == workers_from[start] && workers == 1)) {
                    workers_from[start] = total;
                    next_cut[start] = int(start + length);
                }
            }
        }
        return workers_from[0] <= n_workers;
    }
};

}  // namespace salbsd
