// A station of any kind of line, built up a task at a time: with models, tools, the legs of a U or two sides.
//
// A *code* is a task, plus the number of tasks if it is on the exit leg or on the right side. A station's *need* is the
// cycle time that one worker would take for it, in units so fine that means and peaks are whole numbers.
#pragma once
#include <algorithm>
#include <vector>

#include "kernels/_line.h"

namespace salbsd {

using Tasks = std::vector<int>;
constexpr int64_t NEVER = int64_t(1) << 62;

inline int task_of(const LineData& line, int code) { return code < line.n ? code : code - line.n; }

// The fewest parallel workers for a need. They may be more than the line allows.
inline int64_t workers_for(int64_t need, int64_t cycle) {
    return need <= cycle ? 1 : cycle ? (need - 1) / cycle + 1 : NEVER;
}

// The entrance leg grows forwards, and after it the exit leg grows backwards from its last task. So a straight station
// that is filled from the back of the line is an exit leg alone.
class OpenStation {
public:
    struct Figures {
        int64_t need = 0;            // if it closes now
        int64_t open = 0;            // without the setups that close it; no further task lowers this
        int64_t total = 0;           // the mean load, of both sides together
        int64_t clocks[2] = {0, 0};  // the mean of each side's time so far
        int64_t start = 0;           // the mean time at which the last task starts
        int sides = 0;               // a bit for each that is in use
        int n_tools[2] = {0, 0};

        int n_sides() const { return sides == 3 ? 2 : 1; }
    };

    Tasks codes;

    // From the `BACK`, a two-sided station is timed in reverse, which is the same only for one model without setups.
    explicit OpenStation(const LineData& line, int end = FRONT)
        : line(line),
          kind(*line.kind),
          waits_for(line.directions[end].predecessors),
          forward(line.directions[FRONT].forward),
          backward(line.directions[BACK].backward),
          n_models(kind.n_models),
          two_sided(kind.layout == TWO_SIDED),
          stride(n_models * (1 + two_sided)),
          figures(2),
          tracks(2 * stride),
          uses(2 * kind.n_tools),
          depth_of(two_sided ? line.n : 0, -1),
          ends(two_sided ? 2 * n_models : 0) {}

    const Figures& now() const { return figures[codes.size()]; }
    bool keeps_tools(const Figures& f) const { return std::max(f.n_tools[0], f.n_tools[1]) <= kind.max_tools; }

    // What the station would be with this task more. The answer lasts until the next call.
    const Figures& probe(int code) {
        size_t depth = codes.size();
        int part = code >= line.n, task = code - part * line.n, side = two_sided ? part : 0;
        Figures& next = figures[depth + 1] = figures[depth];
        const Track* before = &tracks[depth * stride];
        Track* after = &tracks[(depth + 1) * stride];
        std::copy(before, before + stride, after);
        const int64_t* times = kind.times + size_t(task) * n_models;
        next.sides |= 1 << side, next.start = 0;
        if (kind.n_tools && kind.tools[task] >= 0) next.n_tools[side] += !uses[side * kind.n_tools + kind.tools[task]];
        if (two_sided) wait_for_predecessors(task, &ends[depth * n_models]);
        for (int model = 0; model < n_models; model++) {
            Track& track = after[side * n_models + model];
            if (kind.skips && !times[model]) continue;
            int64_t start = track.clock + step(track, task, part && !two_sided);
            if (two_sided) {
                int64_t& end = ends[depth * n_models + model];
                start = std::max(start, end), end = start + times[model], next.start += kind.shares[model] * start;
            }
            track.clock = start + times[model], track.tip = task;
            track.closing = track.turned ? backward(track.anchor, task) : backward(task, track.anchor);
        }
        return add_up(after, next), next;
    }

    void push(int code) {
        probe(code), count(code, 1);
        if (two_sided) depth_of[task_of(line, code)] = int(codes.size());
        codes.push_back(code);
        if (size_t size = codes.size() + 2; figures.size() < size)
            figures.resize(size), tracks.resize(size * stride), ends.resize(two_sided ? size * n_models : 0);
    }

    void pop() {
        count(codes.back(), -1);
        if (two_sided) depth_of[task_of(line, codes.back())] = -1;
        codes.pop_back();
    }

    void clear() {
        while (!codes.empty()) pop();
    }

    // Build a station from the order in which a balance lists it.
    void assign(const Tasks& listed) {
        clear();
        for (int code : reordered(listed)) push(code);
    }

    // From the order of building to that of listing, or back.
    Tasks reordered(Tasks order) const {
        if (!two_sided)
            std::reverse(std::find_if(order.begin(), order.end(), [this](int code) { return code >= line.n; }),
                         order.end());
        return order;
    }

private:
    // One model's round on one side. The backward setup that closes it joins `tip` and `anchor`.
    struct Track {
        int64_t clock = 0, closing = 0;
        int anchor = -1, tip = -1;
        bool turned = false;  // whether it has reached the exit leg
    };

    LineData line;
    Kind kind;
    Lists waits_for;
    Matrix forward, backward;
    int n_models;
    bool two_sided;
    size_t stride;
    std::vector<Figures> figures;  // these and the next hold an entry for each number of tasks so far
    std::vector<Track> tracks;
    std::vector<int> uses, depth_of;
    std::vector<int64_t> ends;

    // The setup between a track's tip and the next task.
    int64_t step(Track& track, int task, bool on_exit_leg) const {
        bool turns = on_exit_leg && !track.turned;
        track.turned |= on_exit_leg;
        if (track.tip < 0) return track.anchor = task, 0;
        if (!turns) return on_exit_leg ? forward(task, track.tip) : forward(track.tip, task);
        int64_t setup = backward(task, track.anchor);
        return track.anchor = track.tip, setup;
    }

    void wait_for_predecessors(int task, int64_t* ready) const {
        std::fill_n(ready, n_models, 0);
        for (int before : waits_for[task])
            for (int model = 0; model < n_models && depth_of[before] >= 0; model++)
                ready[model] = std::max(ready[model], ends[size_t(depth_of[before]) * n_models + model]);
    }

    void add_up(const Track* track, Figures& next) const {
        next.need = next.open = next.total = 0;
        for (int side = 0; side <= int(two_sided); side++) {
            int64_t clock = 0, load = 0, latest = 0, longest = 0;
            for (int model = 0; model < n_models; model++, track++) {
                clock += kind.shares[model] * track->clock;
                load += kind.shares[model] * (track->clock + track->closing);
                latest = std::max(latest, track->clock), longest = std::max(longest, track->clock + track->closing);
            }
            next.need = std::max({next.need, load, kind.peak * longest});
            next.open = std::max({next.open, clock, kind.peak * latest});
            next.total += load, next.clocks[side] = clock;
        }
    }

    void count(int code, int change) {
        if (int task = task_of(line, code); kind.n_tools && kind.tools[task] >= 0)
            uses[(two_sided && code >= line.n) * kind.n_tools + kind.tools[task]] += change;
    }
};

}  // namespace salbsd
