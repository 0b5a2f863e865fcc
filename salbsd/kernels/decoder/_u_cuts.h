// The fewest stations of a U that take the tasks of a sequence from both of its ends.
#pragma once
#include <algorithm>
#include <vector>

#include "kernels/decoder/_legs.h"

namespace salbsd::decoding {

// A search by layers. A *cut* says how many tasks are done at the front and at the back, and layer k has the cuts that
// k stations reach. The first layer with a cut that leaves no task is the answer.
//
// With `drops_lagging`, a layer keeps only the cuts that no other is ahead of, or level with, at both ends. That loses
// nothing if leaving out a task never lengthens a station: whatever completes the lagging cut then completes the other.
// Otherwise it keeps every cut that no earlier layer has, which takes n^2 of them.
class UCuts {
public:
    UCuts(Legs& legs, int n_tasks, bool drops_lagging)
        : legs(legs),
          n(n_tasks),
          drops_lagging(drops_lagging),
          best_at(n + 1),
          is_reached(drops_lagging ? 0 : size_t(n + 1) * (n + 1)) {}

    // The fewest stations, or most + 1 if that is more than `most`. With `keeps_all`, `stations` can be asked next.
    int count(int64_t cycle, int most, bool keeps_all) { return search(cycle, most, keeps_all, false); }

    // The stations that it takes if each holds as much work as it can, or most + 1. It is quick, and often the fewest.
    int count_greedily(int64_t cycle, int most) { return search(cycle, most, false, true); }

    // The stations that the last `count` found.
    std::vector<CutStation> stations() const {
        std::vector<CutStation> found;
        for (int index = complete; index > 0; index = cuts[index].parent) {
            const Cut& after = cuts[index];
            const Cut& before = cuts[after.parent];
            found.emplace_back();
            found.back().entrance = {before.front, after.front};
            found.back().exit = {n - after.back, n - before.back};
        }
        std::reverse(found.begin(), found.end());
        return found;
    }

private:
    struct Cut {
        int front = 0;    // the tasks that are done at the front
        int back = -1;    // and at the back; -1 stands for no cut
        int parent = -1;  // the cut before the last station
    };

    Legs& legs;
    int n;
    bool drops_lagging;
    int64_t cycle = 0;
    std::vector<Cut> cuts;     // layer after layer, each with the furthest front first
    std::vector<Cut> best_at;  // for each front, the cut of the next layer with the furthest back
    std::vector<char> is_reached;
    int complete = 0;  // the cut that leaves no task

    int64_t work_left(const Cut& cut) const { return legs.work({cut.front, n - cut.back}); }

    int search(int64_t cycle_time, int most, bool keeps_all, bool is_greedy) {
        cycle = cycle_time;
        cuts.assign(1, Cut{0, 0, -1});
        if (!is_greedy) std::fill(is_reached.begin(), is_reached.end(), 0);
        const int64_t total = legs.work({0, n});
        const int64_t filled = cycle > 0 ? total / cycle : 0;  // the stations that the whole work fills
        int layer = 0;                                         // where the last layer begins in `cuts`
        for (int n_stations = 1; n_stations <= most; n_stations++) {
            // A cut that leaves more work than the other stations can hold leads nowhere.
            int64_t most_left = most - n_stations > filled ? total : (most - n_stations) * cycle;
            int next_layer = int(cuts.size());
            if (drops_lagging || is_greedy) {
                add_leading_cuts(layer, most_left);
            } else {
                add_all_cuts(layer, most_left);
            }
            if (int(cuts.size()) == next_layer) break;
            for (complete = next_layer; complete < int(cuts.size()); complete++)
                if (cuts[complete].front + cuts[complete].back == n) return n_stations;
            if (is_greedy) {
                auto has_less_left = [this](const Cut& a, const Cut& b) { return work_left(a) < work_left(b); };
                Cut fullest = *std::min_element(cuts.begin() + next_layer, cuts.end(), has_less_left);
                cuts.assign(1, fullest);
            } else if (keeps_all) {
                layer = next_layer;
            } else {
                cuts.erase(cuts.begin(), cuts.begin() + next_layer);
            }
        }
        return most + 1;
    }

    // The furthest front that the work of one station allows after a cut.
    int furthest_front(const Cut& cut) const {
        int front = cut.front;
        while (front < n - cut.back && legs.work({cut.front, front + 1}) <= cycle) front++;
        return front;
    }

    // Add the next layer, without the cuts that lag. Only a station that beats the cuts so far is judged at all.
    void add_leading_cuts(int layer, int64_t most_left) {
        const int next_layer = int(cuts.size());
        int highest = 0;
        for (int parent = layer; parent < next_layer; parent++) {
            const Cut from = cuts[parent];
            int front = furthest_front(from);
            highest = std::max(highest, front);
            int to_beat = from.back - 1;  // the furthest back of any cut with this front or a further one
            for (; front >= from.front; front--) {
                to_beat = std::max(to_beat, best_at[front].back);
                if (front == from.front) to_beat = std::max(to_beat, from.back);  // a station has a task
                for (int back = to_beat + 1; front + back <= n; back++) {
                    Fit fit = legs.fit({from.front, front}, {n - back, n - from.back}, cycle);
                    if (fit == Fit::NEVER) break;
                    if (fit == Fit::NOT_YET) continue;
                    best_at[front] = {front, back, parent};
                    to_beat = back;
                }
            }
        }

        const int lowest = cuts[next_layer - 1].front;
        int furthest_back = -1;
        for (int front = highest; front >= lowest; front--) {
            const Cut cut = best_at[front];
            best_at[front].back = -1;
            if (cut.back <= furthest_back) continue;
            furthest_back = cut.back;
            if (work_left(cut) <= most_left) cuts.push_back(cut);
        }
    }

    // Add the next layer, with every cut that is new.
    void add_all_cuts(int layer, int64_t most_left) {
        const int next_layer = int(cuts.size());
        for (int parent = layer; parent < next_layer; parent++) {
            const Cut from = cuts[parent];
            for (int front = furthest_front(from); front >= from.front; front--) {
                char* reached = &is_reached[size_t(front) * (n + 1)];
                for (int back = front == from.front ? from.back + 1 : from.back; front + back <= n; back++) {
                    if (reached[back]) continue;
                    Fit fit = legs.fit({from.front, front}, {n - back, n - from.back}, cycle);
                    if (fit == Fit::NEVER) break;
                    if (fit == Fit::NOT_YET) continue;
                    reached[back] = 1;
                    const Cut cut{front, back, parent};
                    if (work_left(cut) <= most_left) cuts.push_back(cut);
                }
            }
        }
        auto is_further = [](const Cut& a, const Cut& b) {
            return a.front != b.front ? a.front > b.front : a.back > b.back;
        };
        std::sort(cuts.begin() + next_layer, cuts.end(), is_further);
    }
};

}  // namespace salbsd::decoding
