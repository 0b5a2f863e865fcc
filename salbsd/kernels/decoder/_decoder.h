// The decoder for any line that is not plain. `salbsd.reference.cuts` is its plain-Python twin.
#pragma once
#include <algorithm>
#include <vector>

#include "kernels/decoder/_line_cuts.h"
#include "kernels/decoder/_u_cuts.h"

namespace salbsd::decoding {

// Cuts sequences into the stations that serve a goal best, with the scratch space of one thread.
//
// A sequence's *fitness* is the rank of its balance if the line has a cycle time. Otherwise it is the shortest cycle
// time, in units, at which the cuts keep the limits. Tools or sides may let them do so at none, and then the fitness is
// NO_CYCLE plus the stations and workers too many.
class Decoder {
public:
    Decoder(const LineData& line, const Goal& goal)
        : n(line.n),
          features(*line.features),
          goal(goal),
          legs(line),
          line_cuts(line, goal, legs),
          u_cuts(legs, line.n, goal.drops_lagging || features.layout != U_LINE) {}

    Decoder(const Decoder&) = delete;  // its parts refer to each other

    // A sequence's fitness, or some higher number than `most` if it is above that.
    int64_t fitness(Sequence sequence, int64_t most) {
        legs.read(sequence);
        line_cuts.read();
        return goal.seeks_cycle ? shortest_cycle(most) : best_rank(goal.cycle, std::min(most, ANY_RANK));
    }

    // Cut a sequence into stations, and return its fitness.
    int64_t decode(Sequence sequence, std::vector<CutStation>& stations) {
        int64_t found = fitness(sequence, NEVER);
        stations = cut(goal.seeks_cycle ? std::min(found, goal.longest_need) : goal.cycle);
        return found;
    }

private:
    int n;
    LineFeatures features;
    Goal goal;
    Legs legs;
    LineCuts line_cuts;
    UCuts u_cuts;

    // The best rank at a cycle time, or some higher number than `most` if it is above that.
    int64_t best_rank(int64_t cycle, int64_t most) {
        if (features.layout != U_LINE) return line_cuts.best_rank(cycle, most);
        const int allowed = int(std::min<int64_t>(n, most / (DIGIT + 1)));  // each station has one worker
        // An exact search prunes far more once it need only beat the greedy stations.
        int n_stations = goal.is_exact ? u_cuts.count_greedily(cycle, allowed) : allowed + 1;
        n_stations = u_cuts.count(cycle, n_stations - 1, false);
        return n_stations > allowed ? most + 1 : goal.rank({n_stations, n_stations});
    }

    bool keeps_limits(int64_t cycle) {
        if (features.layout != U_LINE) {
            int64_t allowed = goal.highest_rank_allowed();
            return line_cuts.best_rank(cycle, allowed) <= allowed;
        }
        const int allowed = std::min(n, goal.n_stations);
        if (goal.is_exact && u_cuts.count_greedily(cycle, allowed) <= allowed) return true;
        return u_cuts.count(cycle, allowed, false) <= allowed;
    }

    // Try cycle times in doubling strides from the work over the workers, and then bisect. They count in `unit`s.
    int64_t shortest_cycle(int64_t most) {
        const int64_t unit = goal.unit;
        const int64_t longest = goal.longest_need / unit;
        const int64_t highest_wanted = std::min(most / unit, longest);
        // What an exact decoder cannot do at one cycle time, it cannot do at a shorter one. Most trials end here.
        if (goal.is_exact && most < NO_CYCLE) {
            if (most < 0 || !keeps_limits(highest_wanted * unit)) return most + 1;
            if (highest_wanted == 0 || !keeps_limits((highest_wanted - 1) * unit)) return highest_wanted * unit;
        }

        const bool beats_most = goal.is_exact && most < NO_CYCLE;
        const int64_t workers = std::min<int64_t>(goal.n_workers, int64_t(goal.n_stations) * features.most_workers());
        int64_t low = legs.work({0, n}) / unit / workers;
        int64_t stride = low / 16 + 1;
        int64_t high = beats_most ? highest_wanted - 1 : std::min(low + stride, longest);
        while (!beats_most && !keeps_limits(high * unit)) {
            if (high == longest) return NO_CYCLE + overrun();
            low = high + 1;
            if (low > highest_wanted) return most + 1;
            stride *= 2;
            high = std::min(low + stride, longest);
        }
        while (low < high) {
            if (low > highest_wanted) return most + 1;
            int64_t middle = low + (high - low) / 2;
            if (keeps_limits(middle * unit)) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return high * unit;
    }

    // The stations and the workers beyond the limits, if time is no object.
    int overrun() {
        Spent spent;
        for (const CutStation& station : cut(goal.longest_need)) spent = spent.with_station(station.workers);
        return std::max(0, spent.stations - goal.n_stations) + std::max(0, spent.workers - goal.n_workers);
    }

    // The best stations at a cycle time at which there are any.
    std::vector<CutStation> cut(int64_t cycle) {
        std::vector<CutStation> stations;
        if (features.layout == U_LINE) {
            u_cuts.count(cycle, int(best_rank(cycle, ANY_RANK) / DIGIT), true);
            stations = u_cuts.stations();
        } else {
            line_cuts.best_rank(cycle, ANY_RANK);
            stations = line_cuts.stations();
        }
        for (CutStation& station : stations) {
            if (features.is_two_sided() && station.workers == 2) continue;
            Need need = legs.need(station.entrance, station.exit);
            station.need = need.cycle;
            station.load = need.mean_load;
        }
        return stations;
    }
};

}  // namespace salbsd::decoding
