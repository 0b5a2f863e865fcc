// The best cuts of a sequence into the stations of a straight or a two-sided line.
#pragma once
#include <algorithm>
#include <vector>

#include "kernels/decoder/_goal.h"
#include "kernels/decoder/_sides.h"

namespace salbsd::decoding {

// A shortest path over the positions, whose steps are stations. Each position has a *label* for each way of reaching it
// that no other covers, which is just one unless the goal weighs both stations and workers.
//
// With `drops_lagging`, a label that one at a later position covers is not followed. That loses nothing if leaving out
// a task never lengthens a station: whatever completes the lagging label then completes the other.
class LineCuts {
public:
    LineCuts(const LineData& line, const Goal& goal, Legs& legs)
        : n(line.n),
          features(*line.features),
          goal(goal),
          legs(legs),
          sides(line, legs, goal.most_dead_ends),
          first_label(n + 1) {}

    // Turn to the sequence that `legs` has read.
    void read() { sides.read(); }

    // The best rank at a cycle time, or most + 1 if that is above `most`.
    int64_t best_rank(int64_t cycle_time, int64_t most) {
        cycle = cycle_time;
        std::fill(first_label.begin(), first_label.end(), NONE);
        labels.assign(1, Label{Spent(), 0, NONE, NONE});
        first_label[0] = 0;
        furthest = 0;
        for (int start = 0; start <= furthest && start < n; start++) {
            followed.clear();
            for (int label = first_label[start]; label != NONE; label = labels[label].next) {
                Spent spent = labels[label].spent;
                if (goal.drops_lagging && lags(start, spent)) continue;
                if (least_rank(start, spent) <= most) followed.push_back(label);
            }
            if (followed.empty()) continue;
            if (features.is_two_sided()) {
                add_two_sided_stations(start);
            } else {
                add_stations(start, n, features.max_parallel);
            }
        }

        int64_t best = most + 1;
        for (int label = first_label[n]; label != NONE; label = labels[label].next) {
            if (goal.rank(labels[label].spent) >= best) continue;
            best = goal.rank(labels[label].spent);
            complete = label;
        }
        return best;
    }

    // The stations that the last `best_rank` found. Those with two sides have their need and their load already.
    std::vector<CutStation> stations() {
        std::vector<CutStation> found;
        for (int index = complete; index > 0; index = labels[index].parent) {
            const Label& after = labels[index];
            const Label& before = labels[after.parent];
            CutStation& station = found.emplace_back();
            station.entrance = {before.position, after.position};
            station.workers = after.spent.workers - before.spent.workers;
            if (!features.is_two_sided()) continue;
            if (station.workers == 2) {
                sides.describe(station, cycle);
            } else if (end_of_side(before.position, 0) < after.position) {
                for (int position = before.position; position < after.position; position++)
                    station.right_side.push_back(legs.task_at(position));
            }
        }
        std::reverse(found.begin(), found.end());
        return found;
    }

private:
    static constexpr int NONE = -1;

    struct Label {
        Spent spent;
        int position;
        int parent;  // the label before the last station
        int next;    // at the same position
    };

    int n;
    LineFeatures features;
    Goal goal;
    Legs& legs;
    SideSearch sides;
    int64_t cycle = 0;
    std::vector<Label> labels;
    std::vector<int> first_label;  // at each position
    std::vector<int> followed;     // the labels from which stations are being added
    int furthest = 0;              // the last position with a label
    int complete = 0;              // the best label at the end

    bool is_covered(int position, Spent spent) const {
        for (int label = first_label[position]; label != NONE; label = labels[label].next)
            if (goal.covers(labels[label].spent, spent)) return true;
        return false;
    }

    bool lags(int position, Spent spent) const {
        for (int later = furthest; later > position; later--)
            if (is_covered(later, spent)) return true;
        return false;
    }

    // A rank that no completion of a label beats, since no worker holds more work than a cycle.
    int64_t least_rank(int position, Spent spent) const {
        int workers = int(std::min(workers_for(legs.work({position, n}), cycle), DIGIT / 2));
        int stations = goal.workers_first ? workers : (workers - 1) / features.most_workers() + 1;
        return goal.rank({spent.stations + stations, spent.workers + workers});
    }

    // Whether a station up to `stop` with so many workers would give that position a new label.
    bool would_improve(int stop, int workers) const {
        for (int label : followed)
            if (!is_covered(stop, labels[label].spent.with_station(workers))) return true;
        return false;
    }

    // Add the stations from `start` up to `last_stop` whose workers never wait, each with the fewest that it needs.
    void add_stations(int start, int last_stop, int most_workers) {
        int least_workers = 1;  // that the tasks so far need, whatever follows them
        for (int stop = start + 1; stop <= last_stop; stop++) {
            if (!would_improve(stop, least_workers)) continue;
            for (int workers = least_workers; workers <= most_workers; workers++) {
                Fit fit = legs.fit({start, stop}, Leg(), workers * cycle);
                if (fit == Fit::NEVER) least_workers = workers + 1;
                if (fit != Fit::YES) continue;
                reach(stop, workers);
                break;
            }
            if (least_workers > most_workers) return;
        }
    }

    // A stop that no station from `start` passes if it has only this side: by the sides of the tasks, or by their work.
    int end_of_side(int start, int side) const {
        int stop = start;
        while (stop < n && features.allows_side(legs.task_at(stop), side) && legs.work({start, stop}) <= cycle) stop++;
        return stop;
    }

    // A worker who has a station alone never waits, so only the stations of two workers take a search.
    void add_two_sided_stations(int start) {
        add_stations(start, std::max(end_of_side(start, 0), end_of_side(start, 1)), 1);
        int limit = sides.search(start, cycle);
        for (int stop = start + 1; stop <= limit; stop++)
            if (sides.fits(stop)) reach(stop, 2);
    }

    // Label a position with one more station after each followed label. Of equal labels the first stays.
    void reach(int stop, int workers) {
        for (int parent : followed) {
            Spent spent = labels[parent].spent.with_station(workers);
            if (is_covered(stop, spent)) continue;
            for (int* link = &first_label[stop]; *link != NONE;) {
                if (goal.covers(spent, labels[*link].spent)) {
                    *link = labels[*link].next;
                } else {
                    link = &labels[*link].next;
                }
            }
            labels.push_back({spent, stop, parent, first_label[stop]});
            first_label[stop] = int(labels.size()) - 1;
            furthest = std::max(furthest, stop);
        }
    }
};

}  // namespace salbsd::decoding
