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
          offers(n + 1),
          is_reached(drops_lagging ? 0 : size_t(n + 1) * (n + 1)) {}

    // The fewest stations, or most + 1 if that is more than `most`. With `keeps_all`, `stations` can be asked next.
    int count(int64_t cycle, int most, bool keeps_all) { return search(cycle, most, keeps_all, false); }

    // The same if each layer keeps only the cuts that have about the most work done. It is quick, and often as good.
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

    // A cut from which a station may begin, where times just add up: its front, and the work done after a full station.
    struct Offer {
        int front;
        int64_t most_done;
    };

    static constexpr int GREEDY_MARGIN = 16;  // a greedy layer keeps the cuts within a 16th of a cycle of the fullest

    Legs& legs;
    int n;
    bool drops_lagging;
    int64_t cycle = 0;
    std::vector<Cut> cuts;     // layer after layer, each with the furthest front first
    std::vector<Cut> best_at;  // for each front, the cut of the next layer with the furthest back
    std::vector<Offer> offers;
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
            if (legs.adds_up() && !keeps_all) {
                add_leading_cuts_by_work(layer, most_left);
            } else if (drops_lagging || is_greedy) {
                add_leading_cuts(layer, most_left);
            } else {
                add_all_cuts(layer, most_left);
            }
            if (int(cuts.size()) == next_layer) break;
            for (complete = next_layer; complete < int(cuts.size()); complete++)
                if (cuts[complete].front + cuts[complete].back == n) return n_stations;
            if (is_greedy) keep_fullest(next_layer);
            if (keeps_all) {
                layer = next_layer;
            } else {
                cuts.erase(cuts.begin(), cuts.begin() + next_layer);
            }
        }
        return most + 1;
    }

    // The furthest front that the time of one station allows after a cut.
    int furthest_front(const Cut& cut) const {
        int front = cut.front;
        while (front < n - cut.back && legs.least_need({cut.front, front + 1}) <= cycle) front++;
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

    // The same where times just add up, in one sweep over the fronts and without the parents.
    //
    // Of the cuts from which a station reaches some front, the one with the most work done gets furthest at the back.
    // Those cuts are a window that slides with the front. `offers` holds its members that no later one is as good as,
    // so the oldest is the best.
    void add_leading_cuts_by_work(int layer, int64_t most_left) {
        const int next_layer = int(cuts.size());
        const int lowest = cuts[next_layer - 1].front;
        const int64_t total = legs.work({0, n});
        int parent = layer;
        int oldest = 0, n_offers = 0;
        int back = cuts[layer].back - 1;  // the furthest so far
        for (int front = furthest_front(cuts[layer]); front >= lowest; front--) {
            for (; parent < next_layer && legs.work({cuts[parent].front, front}) <= cycle; parent++) {
                const Offer offer{cuts[parent].front, total - work_left(cuts[parent]) + cycle};
                while (n_offers > oldest && offers[n_offers - 1].most_done <= offer.most_done) n_offers--;
                offers[n_offers++] = offer;
            }
            while (oldest < n_offers && offers[oldest].front > front) oldest++;
            if (oldest == n_offers) {  // no station reaches this front, so go on at the next cut's furthest
                if (parent < next_layer) front = furthest_front(cuts[parent]) + 1;
                continue;
            }
            const int64_t least_left = total - offers[oldest].most_done;
            if (front + back >= n || legs.work({front, n - back - 1}) < least_left) continue;
            back++;
            while (front + back < n && legs.work({front, n - back - 1}) >= least_left) back++;
            if (legs.work({front, n - back}) <= most_left) cuts.push_back({front, back, -1});
        }
    }

    // Keep of the last layer only the cuts that have about the most work done.
    void keep_fullest(int layer) {
        int64_t least_left = NEVER;
        for (size_t index = layer; index < cuts.size(); index++)
            least_left = std::min(least_left, work_left(cuts[index]));
        auto lags = [&](const Cut& cut) { return work_left(cut) > least_left + cycle / GREEDY_MARGIN; };
        cuts.erase(std::remove_if(cuts.begin() + layer, cuts.end(), lags), cuts.end());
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
