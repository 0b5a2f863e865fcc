// A station of any kind of line, built up a task at a time.
#pragma once
#include <algorithm>
#include <utility>
#include <vector>

#include "kernels/_need.h"

namespace salbsd {

// A station that grows and shrinks at its end, like a stack. It times each model's tasks, setups and waits, and leaves
// the verdict on them to `need_of`. It remembers its figures for every length, so `pop` has nothing to time.
//
// The *order of building* is not always the order in which a balance lists a station. On a U the entrance leg grows
// forwards, and after it the exit leg grows backwards from its last task, since that is how tasks become ready from the
// back of the line. So a straight station that is filled from the back is an exit leg alone.
class OpenStation {
public:
    // One side's part in the `Figures` of the same names.
    struct SideFigures {
        int64_t need = 0, open_need = 0, mean_load = 0, excess = 0;
    };

    // What the searches ask of a station. Times are in units.
    struct Figures {
        int64_t need = 0;            // the cycle time that it needs if it closes now
        int64_t open_need = 0;       // the same without the setups that close it; no further task lowers this
        int64_t excess = 0;          // as in `Need`, of both sides together
        int64_t mean_load = 0;       // of both sides together
        int64_t clocks[2] = {0, 0};  // the mean of each side's time so far, without the setup that closes it
        int64_t start = 0;           // on a two-sided line, the mean time at which the last task starts
        int sides = 0;               // a bit for each that is in use
        int n_tools = 0;             // of both sides together
        SideFigures by_side[2];

        bool keeps_limits() const { return excess == 0; }
        int n_sides() const { return sides == EITHER_SIDE ? 2 : 1; }
    };

    // From the `BACK`, a two-sided station is timed in reverse, which is the same only for one model without setups.
    explicit OpenStation(const LineData& line, int end = FRONT)
        : line(line),
          features(*line.features),
          waits_for(line.directions[end].predecessors),
          forward(line.directions[FRONT].forward),
          backward(line.directions[BACK].backward),
          n_models(features.n_models),
          two_sided(features.is_two_sided()),
          n_tracks(two_sided ? 2 * n_models : n_models),
          sums{TaskSums(features), TaskSums(features)},
          position_of(two_sided ? line.n : 0, -1) {
        make_room();
    }

    const Tasks& entries() const { return built; }  // in the order of building
    const Figures& now() const { return figures[built.size()]; }

    // The work that it has done since the last call, as a `WorkMeter` counts it.
    int64_t take_work() { return std::exchange(work, 0); }

    // What the station would be with this entry more. The answer lasts until the next call.
    SALBSD_INLINED const Figures& probe(int entry) {
        TaskSums& own = sums[side_of(entry)];
        own.add(features, task_of(line, entry));
        const Figures& next = time_next(entry);
        own.remove(features, task_of(line, entry));
        return next;
    }

    void push(int entry) {
        int task = task_of(line, entry);
        sums[side_of(entry)].add(features, task);
        time_next(entry);
        if (two_sided) position_of[task] = int(built.size());
        built.push_back(entry);
        if (figures.size() < built.size() + 2) make_room();
    }

    void pop() {
        int task = task_of(line, built.back());
        sums[side_of(built.back())].remove(features, task);
        if (two_sided) position_of[task] = -1;
        built.pop_back();
    }

    void clear() {
        while (!built.empty()) pop();
    }

    // Make it the first `count` of these entries, which are in the order of building. The beginning that it already
    // shares with them is not timed again. Return how many entries were.
    size_t rebuild(const Tasks& wanted, size_t count) {
        auto difference = std::mismatch(wanted.begin(), wanted.begin() + count, built.begin(), built.end());
        size_t shared = difference.first - wanted.begin();
        while (built.size() > shared) pop();
        for (size_t index = shared; index < count; index++) push(wanted[index]);
        work += int64_t(shared);
        return count - shared;
    }

    // Build a station from the order in which a balance lists it.
    void assign(const Tasks& listed) {
        clear();
        for (int entry : reordered(listed)) push(entry);
    }

    // Turn the order of building into that of listing, or back: reverse the exit leg.
    Tasks reordered(Tasks order) const {
        if (two_sided) return order;
        auto exit_leg = std::find_if(order.begin(), order.end(), [this](int entry) { return part_of(line, entry); });
        std::reverse(exit_leg, order.end());
        return order;
    }

private:
    // One model's round on one side, as a path that grows at its `tip`. A backward setup between the tip and the
    // `anchor` closes it. The anchor is the first task, and once the exit leg has begun, the entrance leg's last.
    struct Track {
        int64_t clock = 0;    // the time so far, in ticks
        int64_t closing = 0;  // the setup that closes it
        int anchor = -1, tip = -1;
        bool is_on_exit_leg = false;
    };

    LineData line;
    LineFeatures features;
    Lists waits_for;
    Matrix forward, backward;  // both are indexed (from, to)
    int n_models;
    bool two_sided;
    size_t n_tracks;
    Tasks built;
    TaskSums sums[2];              // for each side
    std::vector<Figures> figures;  // [length]
    std::vector<Track> tracks;     // [length][side][model]
    std::vector<int> position_of;  // on a two-sided line: each task's place in `built`, or -1
    std::vector<int64_t> ends;     // on a two-sided line: [position][model], when a task's successors may start
    int64_t work = 0;

    int side_of(int entry) const { return two_sided ? part_of(line, entry) : 0; }

    // Keep room for the figures of one entry more.
    void make_room() {
        size_t n_lengths = built.size() + 2;
        figures.resize(n_lengths);
        tracks.resize(n_lengths * n_tracks);
        if (two_sided) ends.resize(n_lengths * n_models);
    }

    // Work out the tracks and the figures with one entry more, whose task is in `sums` already.
    SALBSD_INLINED const Figures& time_next(int entry) {
        size_t length = built.size();
        int task = task_of(line, entry);
        int side = side_of(entry);
        bool on_exit_leg = !two_sided && part_of(line, entry) == 1;
        const Track* before = &tracks[length * n_tracks];
        Track* after = &tracks[(length + 1) * n_tracks];
        int64_t* own_ends = nullptr;
        if (two_sided) {
            size_t other_side = (1 - side) * n_models;
            for (int model = 0; model < n_models; model++) after[other_side + model] = before[other_side + model];
            own_ends = &ends[length * n_models];
            wait_for_predecessors(task, own_ends);
        }

        int64_t mean_start = 0;
        for (int model = 0; model < n_models; model++) {
            Track track = before[side * n_models + model];
            if (!features.lacks(task, model)) {  // else its successors wait for what it would have waited for
                int64_t time = features.time(task, model);
                int64_t start = track.clock + extend(track, task, on_exit_leg);
                if (two_sided) {
                    start = std::max(start, own_ends[model]);
                    own_ends[model] = start + time;
                    mean_start += features.shares[model] * start;
                }
                track.clock = start + time;
                track.closing = track.is_on_exit_leg ? backward(track.anchor, task) : backward(task, track.anchor);
            }
            after[side * n_models + model] = track;
        }
        work += int64_t(n_tracks) + features.n_rows;
        return sum_up(length, side, mean_start);
    }

    // Make a task the tip of a track, and return the setup that joins it to the path.
    int64_t extend(Track& track, int task, bool on_exit_leg) const {
        int old_tip = std::exchange(track.tip, task);
        bool begins_exit_leg = on_exit_leg && !track.is_on_exit_leg;
        if (on_exit_leg) track.is_on_exit_leg = true;
        if (old_tip < 0) {
            track.anchor = task;
            return 0;
        }
        if (begins_exit_leg) {  // it is the round's last task, so it leads back to the first
            int first = std::exchange(track.anchor, old_tip);
            return backward(task, first);
        }
        return on_exit_leg ? forward(task, old_tip) : forward(old_tip, task);
    }

    // For each model, when the last of a task's predecessors in this station ends.
    void wait_for_predecessors(int task, int64_t* ready) {
        std::fill_n(ready, n_models, 0);
        for (int before : waits_for[task]) {
            work++;
            if (position_of[before] < 0) continue;
            const int64_t* theirs = &ends[size_t(position_of[before]) * n_models];
            for (int model = 0; model < n_models; model++) ready[model] = std::max(ready[model], theirs[model]);
            work += n_models;
        }
    }

    // Work out the figures for one entry more than `length` from its tracks. Only the entry's own side has changed.
    SALBSD_INLINED const Figures& sum_up(size_t length, int side, int64_t mean_start) {
        const Track* own = &tracks[(length + 1) * n_tracks + side * n_models];
        auto open_load = [own](int model) { return own[model].clock; };
        auto closed_load = [own](int model) { return own[model].clock + own[model].closing; };
        const Need open = need_of(features, open_load, sums[side]);
        const Need closed = line.has_setups ? need_of(features, closed_load, sums[side]) : open;

        const Figures& previous = figures[length];
        Figures& next = figures[length + 1];
        const int other = 1 - side;
        next.by_side[side] = {closed.cycle, open.cycle, closed.mean_load, closed.excess};
        next.by_side[other] = previous.by_side[other];
        next.clocks[side] = open.mean_load;
        next.clocks[other] = previous.clocks[other];
        const SideFigures& unchanged = previous.by_side[other];
        next.need = std::max(closed.cycle, unchanged.need);  // the slower side sets the pace
        next.open_need = std::max(open.cycle, unchanged.open_need);
        next.mean_load = closed.mean_load + unchanged.mean_load;
        next.excess = closed.excess + unchanged.excess;
        next.start = mean_start;
        next.sides = previous.sides | 1 << side;
        next.n_tools = sums[0].n_tools() + sums[1].n_tools();
        return next;
    }
};

}  // namespace salbsd
