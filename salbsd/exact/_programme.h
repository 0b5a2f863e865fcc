// The dynamic programme for a plain line: is there a balance with at most so many stations at this cycle time?
#pragma once
#include <deque>

#include "exact/_sweep.h"

namespace salbsd {

// What the stations can hold, and where each task can be. `FeasibilityProblem` in feasibility.py explains the fields.
struct StationBounds {
    int n_stations;
    int64_t room;                     // the most task time in one station
    const int64_t* weights;           // a row for each weighting
    std::vector<int64_t> capacities;  // for each weighting, the most that one load weighs
    const int* earliest;              // each task's window of stations
    const int* latest;
    const Word* forbidden;  // a set for each station; the last one serves all later stations too
    int n_forbidden;
};

// Decides the question breadth first, a station at a time.
//
// Once a station is closed, only the set of tasks done matters to the stations that are left. So *level* k lists the
// sets that k stations can do, and a `Sweep` makes each level from the one before. There is a balance if a level has
// the set of all tasks, and there is none if a level is empty or the stations run out. A load read backwards is the
// same load, so each station can be filled at the front or at the back of what is left; the whole level shares the
// choice.
//
// This class drops the sets that leave too much for the later stations, and `Sweep` those that others dominate. It
// works in small pieces, so that the caller can pause it.
class Programme {
public:
    // [k] is the most task time in a set of level k. If all stations are filled at one end, it bounds what any balance
    // does in its k stations at that end. The bounds drop no set of a balance, and a dominance rule only replaces a set
    // by one with no less work.
    std::vector<int64_t> most_work{0};

    // `end_policy` is FRONT, BACK or NARROWER.
    Programme(const LineData& line, const StationRules& rules, const StationBounds& bounds, int end_policy)
        : line(line), rules(rules), bounds(bounds), end_policy(end_policy), sweep(line, this->rules), left(line.n) {
        for (int task = 0; task < line.n; task++) total_work += line.time[task];
        std::vector<Word> nothing_done(line.words);
        levels.emplace_back(line.words).push({0, 0, NONE, 0}, nothing_done.data());
        begin_station();
    }

    int stations_filled() const { return int(ends.size()) - 1; }
    size_t width() const { return sweep.width(); }
    size_t bytes() const { return finished_bytes + levels.back().bytes() + sweep.bytes(); }

    // Prune with the `most_work` of a programme that fills the stations from the other end.
    void bound_far_end(const std::vector<int64_t>& work) {
        far_work = work;
        set_least_work();
    }

    // Do up to `effort` small pieces of work.
    Verdict run(int effort) {
        auto admit = [this](const Word* done, const ClosedState& state) { return admits(done, state); };
        for (; effort > 0; effort--) {
            if (sweep.advance(admit)) continue;
            const ClosedStates& reached = levels.back();
            if (reached.size() == 0) return IMPOSSIBLE;
            if (is_complete(reached[reached.size() - 1])) return FOUND;  // a level's largest set is its last
            if (later_stations() == 0) return IMPOSSIBLE;
            most_work.push_back(level_work);
            level_work = 0;
            begin_station();
        }
        return sweep.is_full() ? OUT_OF_MEMORY : UNDECIDED;
    }

    // The balance, after the verdict FOUND.
    std::vector<std::vector<int>> stations() {
        std::vector<std::vector<int>> front;
        std::vector<std::vector<int>> back;
        uint32_t index = best_complete_state();
        for (size_t level = levels.size() - 1; level > 0; level--) {
            if (ends[level - 1] == FRONT) {
                front.push_back(trace(level, index));
            } else {
                back.push_back(trace(level, index));
            }
            index = levels[level][index].parent;
        }
        std::reverse(front.begin(), front.end());
        // Where tasks have allowed stations, those filled from the back keep their numbers, after empty ones.
        if (rules.may_be_empty && !back.empty()) front.resize(bounds.n_stations - back.size());
        front.insert(front.end(), back.begin(), back.end());
        return front;
    }

private:
    static constexpr size_t SAMPLES = 16;  // about so many states choose the narrower end

    const LineData line;
    const StationRules rules;
    const StationBounds bounds;
    const int end_policy;
    int64_t total_work = 0;
    std::vector<int64_t> far_work{0};  // [k]: the most task time in the k stations at the other end

    Sweep sweep;
    std::deque<ClosedStates> levels;  // the sweep is filling the last one
    std::vector<int> ends;            // where each station so far was filled
    int n_front = 0;                  // the stations at each end, the open one included
    int n_back = 0;
    int64_t level_work = 0;     // the most task time in a set of the last level
    size_t finished_bytes = 0;  // of the other levels
    std::vector<int> left;      // scratch space for `admits`

    // The stations that are left after the open one.
    int later_stations() const { return bounds.n_stations - n_front - n_back; }

    bool is_complete(const ClosedState& state) const { return int(state.n_done) == line.n; }

    void begin_station() {
        int end = end_policy == NARROWER ? narrower_end() : end_policy;
        ends.push_back(end);
        if (end == FRONT) {
            n_front++;
            apply_windows(n_front - 1);
        } else {
            n_back++;
            apply_windows(bounds.n_stations - n_back);
        }
        set_least_work();
        const ClosedStates& from = levels.back();
        finished_bytes += from.bytes();
        sweep.begin(end, from, levels.emplace_back(line.words));
    }

    // Every balance keeps the windows. So a task is forbidden outside its window, and it is due if its window has none
    // of the later stations.
    void apply_windows(int station) {
        int row = std::clamp(station, 0, bounds.n_forbidden - 1);
        copy(sweep.forbidden.data(), bounds.forbidden + size_t(row) * line.words, line.words);
        std::fill(sweep.due.begin(), sweep.due.end(), 0);
        int first_later = n_front;
        int last_later = bounds.n_stations - 1 - n_back;
        for (int task = 0; task < line.n; task++) {
            int earliest = bounds.earliest[task];
            int latest = bounds.latest[task];
            if (station < earliest || station > latest) add(sweep.forbidden.data(), task);
            if (std::max(earliest, first_later) > std::min(latest, last_later)) add(sweep.due.data(), task);
        }
    }

    // What the later stations cannot hold must be done by the end of this one. For any `n_far`, the farthest so many
    // hold at most far_work[n_far], and each of the others at most `room`.
    void set_least_work() {
        int later = later_stations();
        sweep.least_work = 0;
        for (int n_far = std::min(later, int(far_work.size()) - 1); n_far >= 0; n_far--) {
            int n_others = later - n_far;
            if (n_others > total_work / bounds.room) continue;  // they hold everything, and the product might overflow
            sweep.least_work = std::max(sweep.least_work, total_work - n_others * bounds.room - far_work[n_far]);
        }
    }

    // The end with fewer ready tasks in a sample of the last level. It is likely to have fewer loads.
    int narrower_end() const {
        const ClosedStates& reached = levels.back();
        int n_ready[2] = {0, 0};
        for (size_t index = 0; index < reached.size(); index += reached.size() / SAMPLES + 1) {
            for (int task = 0; task < line.n; task++) {
                for (int end : {FRONT, BACK}) {
                    if (line.directions[end].is_ready(reached.done(index), task)) n_ready[end]++;
                }
            }
        }
        return n_ready[BACK] < n_ready[FRONT] ? BACK : FRONT;
    }

    // Whether the later stations may hold the tasks that are not done. No load weighs more than its weighting's
    // capacity, so the tasks may not weigh more than so many capacities. It notes the work of each state that it
    // admits.
    bool admits(const Word* done, const ClosedState& state) {
        if (state.work < sweep.least_work) return false;
        int n_left = 0;
        for (int task = 0; task < line.n; task++) {
            left[n_left] = task;  // the next one overwrites it, unless it is counted
            n_left += !has(done, task);
        }
        for (size_t row = 0; row < bounds.capacities.size(); row++) {
            int64_t weight = 0;
            for (int index = 0; index < n_left; index++) weight += bounds.weights[row * line.n + left[index]];
            // It divides, because the product of the stations and the capacity might overflow.
            if (weight != 0 && (weight - 1) / bounds.capacities[row] >= later_stations()) return false;
        }
        level_work = std::max(level_work, state.work);
        return true;
    }

    // Of the last level's states that have done all tasks, the one whose longest load is shortest.
    uint32_t best_complete_state() const {
        const ClosedStates& reached = levels.back();
        uint32_t best = uint32_t(reached.size() - 1);
        for (uint32_t after = best; after > 0 && is_complete(reached[after - 1]); after--) {
            if (reached[after - 1].longest_load < reached[best].longest_load) best = after - 1;
        }
        return best;
    }

    // The tasks of the station that led to a state, in their quickest order. The sweep keeps no orders, to save memory,
    // so it goes over that station once more, from the parent alone and with these tasks alone.
    std::vector<int> trace(size_t level, uint32_t index) {
        const ClosedState& state = levels[level][index];
        const ClosedState& parent = levels[level - 1][state.parent];
        if (parent.n_done == state.n_done) return {};
        const Word* done = levels[level].done(index);
        for (int w = 0; w < line.words; w++) {
            sweep.due[w] = done[w];
            sweep.forbidden[w] = ~done[w];
        }
        sweep.least_work = state.work;
        sweep.tracing = true;

        ClosedStates from(line.words);
        ClosedStates to(line.words);
        from.push(parent, levels[level - 1].done(state.parent));
        sweep.begin(ends[level - 1], from, to);
        auto admit_all = [](const Word*, const ClosedState&) { return true; };
        while (sweep.advance(admit_all)) continue;

        std::vector<int> tasks;
        for (uint32_t step = to[0].parent; step != NONE; step = sweep.steps[step].previous) {
            tasks.push_back(sweep.steps[step].task);
        }
        if (ends[level - 1] == FRONT) std::reverse(tasks.begin(), tasks.end());
        return tasks;
    }
};

}  // namespace salbsd
