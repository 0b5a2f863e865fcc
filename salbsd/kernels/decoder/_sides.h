// Which stretches of a sequence a left and a right worker can do together, and who then does which task.
#pragma once
#include <algorithm>
#include <vector>

#include "kernels/decoder/_legs.h"

namespace salbsd::decoding {

// A depth-first search over the sides of the tasks from one position on. Each task tries first the side whose worker
// then needs less, and the left if that is all the same. A *dead end* is a choice of sides to which the next task
// cannot be added, or that has no next task. The search gives up after `most_dead_ends`, so it is exhaustive for a
// station with up to log2 of that many tasks that may go on either side.
class SideSearch {
public:
    SideSearch(const LineData& line, const Legs& legs, int most_dead_ends)
        : line(line),
          features(*line.features),
          legs(legs),
          most_dead_ends(most_dead_ends),
          is_bare(legs.adds_up() && features.n_models == 1 && !features.skips),
          sums{TaskSums(features), TaskSums(features)} {
        if (!features.is_two_sided()) return;
        nodes.resize(line.n + 1);
        tracks.resize(size_t(2 * line.n + 1) * features.n_models);
        ends.resize(size_t(2 * line.n) * features.n_models);
        position_of.resize(line.n);
        is_found.resize(line.n + 1);
    }

    // Turn to the sequence that `legs` has read.
    void read() {
        for (int position = 0; position < int(position_of.size()); position++)
            position_of[legs.task_at(position)] = position;
    }

    // Search from `start`, and return a stop beyond which no station fits. `fits` then tells of each stop up to it.
    int search(int start, int64_t cycle) {
        return is_bare ? run<true>(start, cycle, nullptr) : run<false>(start, cycle, nullptr);
    }

    bool fits(int stop) const { return is_found[stop] != 0; }

    // Fill in the sides, the need and the load of a station that `search` found.
    void describe(CutStation& station, int64_t cycle) { run<false>(station.entrance.start, cycle, &station); }

private:
    // One model's round on one side.
    struct Track {
        int64_t clock = 0;  // the end of its last task, in ticks
        int first = -1, last = -1;
    };

    // A worker's tasks so far.
    struct Worker {
        int row = 0;  // of `tracks`; row 0 has no tasks
        int64_t need = 0, load = 0;
    };

    // The station before one position's task, and the sides that this task has left to try.
    struct Node {
        Worker workers[2];
        Worker with_task[2];  // each worker if given the task
        int side = 0;         // the one that is being tried
        bool has_second_try = false;
    };

    LineData line;
    LineFeatures features;
    const Legs& legs;
    int most_dead_ends;
    bool is_bare;  // whether a worker needs just the time until the last task ends, of the only model
    TaskSums sums[2];
    std::vector<Node> nodes;    // [position]
    std::vector<Track> tracks;  // [1 + 2 x position + side][model], once that side has taken that position's task
    std::vector<int64_t> ends;  // [2 x position + side][model]: when the task's successors may start
    std::vector<int> position_of;
    std::vector<char> is_found;

    template <bool bare>
    int run(int start, int64_t cycle, CutStation* wanted) {
        int limit = start;  // two workers hold no more work than two cycles
        while (limit < line.n && legs.work({start, limit + 1}) <= 2 * cycle) is_found[++limit] = 0;
        int n_unfound = limit - start;
        int n_dead_ends = 0;
        int position = start;
        nodes[start] = Node();
        while (n_unfound > 0) {
            if (position == limit || !choose_side<bare>(start, position, cycle)) {
                if (++n_dead_ends == most_dead_ends || !back_up(start, position)) break;
            }
            const Node& node = take_task(position++);
            if (is_found[position] || std::max(node.workers[0].need, node.workers[1].need) > cycle) continue;
            is_found[position] = 1;
            n_unfound--;
            if (wanted != nullptr && position == wanted->entrance.stop) {
                write(*wanted);
                break;
            }
        }
        while (features.n_tools > 0 && position > start) release_task(--position);
        return limit;
    }

    // Time a position's task on the sides that it may take. Return whether any of them has room for it.
    template <bool bare>
    SALBSD_INLINED bool choose_side(int start, int position, int64_t cycle) {
        Node& node = nodes[position];
        const int task = legs.task_at(position);
        const int n_models = bare ? 1 : features.n_models;
        int64_t* ready = &ends[size_t(2 * position) * n_models];  // for the left, and then for the right
        for (int model = 0; model < n_models; model++) ready[model] = 0;
        for (int before : line.directions[FRONT].predecessors[task]) {
            int earlier = position_of[before];
            if (earlier < start || earlier > position) continue;
            const int64_t* theirs = &ends[size_t(2 * earlier + nodes[earlier].side) * n_models];
            for (int model = 0; model < n_models; model++) ready[model] = std::max(ready[model], theirs[model]);
        }
        for (int model = 0; model < n_models; model++) ready[n_models + model] = ready[model];

        bool left = features.allows_side(task, 0) && time_task<bare>(position, task, 0, cycle);
        bool right = features.allows_side(task, 1) && time_task<bare>(position, task, 1, cycle);
        node.has_second_try = left && right;
        bool prefers_right = node.has_second_try ? node.with_task[1].need < node.with_task[0].need : right;
        node.side = prefers_right ? 1 : 0;
        return left || right;
    }

    // Work out a worker's round with one task more. Return whether it fits without the setup that closes it.
    template <bool bare>
    SALBSD_INLINED bool time_task(int position, int task, int side, int64_t cycle) {
        Node& node = nodes[position];
        if (bare) {  // that model has a share of 1, so a tick is a unit
            int64_t& end = ends[2 * position + side];
            end = std::max(end, node.workers[side].need) + line.time[task];
            node.with_task[side] = {0, end, end};
            return end <= cycle;
        }

        const int n_models = features.n_models;
        const int row = 1 + 2 * position + side;
        const Track* before = &tracks[size_t(node.workers[side].row) * n_models];
        Track* after = &tracks[size_t(row) * n_models];
        int64_t* own_ends = &ends[size_t(2 * position + side) * n_models];
        for (int model = 0; model < n_models; model++) {
            Track track = before[model];
            if (!features.lacks(task, model)) {  // else its successors wait for what it would have waited for
                if (line.has_setups) {
                    if (track.last >= 0) track.clock += line.directions[FRONT].forward(track.last, task);
                    if (track.first < 0) track.first = task;
                    track.last = task;
                }
                track.clock = std::max(track.clock, own_ends[model]) + features.time(task, model);
                own_ends[model] = track.clock;
            }
            after[model] = track;
        }

        if (features.n_tools > 0) sums[side].add(features, task);
        const Need open = need_of(features, [after](int model) { return after[model].clock; }, sums[side]);
        Need closed = open;
        if (line.has_setups) closed = need_of(features, [&](int model) { return load(after[model]); }, sums[side]);
        if (features.n_tools > 0) sums[side].remove(features, task);
        node.with_task[side] = {row, closed.cycle, closed.mean_load};
        return open.cycle <= cycle && open.excess == 0;
    }

    int64_t load(const Track& track) const {
        if (track.last < 0) return 0;
        return track.clock + line.directions[BACK].backward(track.last, track.first);
    }

    // Give a position's task to the side that is being tried, and return the next node.
    SALBSD_INLINED const Node& take_task(int position) {
        const Node& node = nodes[position];
        Node& next = nodes[position + 1];
        next.workers[node.side] = node.with_task[node.side];
        next.workers[1 - node.side] = node.workers[1 - node.side];
        if (features.n_tools > 0) sums[node.side].add(features, legs.task_at(position));
        return next;
    }

    void release_task(int position) { sums[nodes[position].side].remove(features, legs.task_at(position)); }

    // Go back to the last task that has a side left to try, and turn to that side. Return false if there is none.
    bool back_up(int start, int& position) {
        while (position > start) {
            Node& node = nodes[--position];
            if (features.n_tools > 0) release_task(position);
            if (!node.has_second_try) continue;
            node.has_second_try = false;
            node.side = 1 - node.side;
            return true;
        }
        return false;
    }

    void write(CutStation& station) const {
        for (int position = station.entrance.start; position < station.entrance.stop; position++)
            if (nodes[position].side == 1) station.right_side.push_back(legs.task_at(position));
        const Worker* workers = nodes[station.entrance.stop].workers;
        station.need = std::max(workers[0].need, workers[1].need);
        station.load = std::max(workers[0].load, workers[1].load);
    }
};

}  // namespace salbsd::decoding
