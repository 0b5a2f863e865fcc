// Decide whether a line fits a number of stations, breadth first: a station at a time, at either end of what is left.
#pragma once
#include <deque>

#include "exact/_sweep.h"

namespace salbsd {

// What the stations that are left can hold. `FeasibilityProblem` in feasibility.py explains the fields.
struct Capacity {
    int n_stations;
    int64_t room;
    const int64_t* weights;  // a row for each weighting
    std::vector<int64_t> capacities;
    const int *earliest, *latest;
    const Word* forbidden;  // a set for each station; the last one serves all later stations too
    int n_forbidden;
};

class Programme {
public:
    std::vector<int64_t> most_work{0};  // in so many stations at this end

    Programme(const LineData& line, const Rules& rules, const Capacity& capacity, int policy)
        : line(line), rules(rules), capacity(capacity), policy(policy), sweep(line, this->rules), left(line.n) {
        for (int task = 0; task < line.n; task++) total_work += line.time[task];
        levels.emplace_back().push({0, 0, NONE, 0}, sweep.due.data(), line.words);
        begin_station();
    }

    int stations_filled() const { return int(ends.size()) - 1; }
    size_t width() const { return sweep.width(); }

    size_t bytes() const { return closed_bytes + levels.back().bytes() + sweep.bytes(); }

    // `work[k]` bounds what any balance does in its k stations at the other end.
    void bound_far_end(const std::vector<int64_t>& work) { far_work = work, set_least_work(); }

    // Up to `effort` small pieces of work.
    Verdict run(int effort) {
        auto admit = [this](const Word* done, const ClosedStates::State& state) { return admits(done, state); };
        while (effort--) {
            if (sweep.advance(admit)) continue;
            const ClosedStates& reached = levels.back();
            if (reached.size() && int(reached.states[reached.size() - 1].count) == line.n) return FOUND;
            if (!reached.size() || !later_stations()) return IMPOSSIBLE;
            most_work.push_back(std::exchange(level_work, 0));
            begin_station();
        }
        return sweep.is_full() ? OUT_OF_MEMORY : UNDECIDED;
    }

    // The balance, after the verdict FOUND. Stations that were filled from the back keep their numbers.
    std::vector<std::vector<int>> stations() {
        std::vector<std::vector<int>> front, back;
        uint32_t index = uint32_t(levels.back().size() - 1);
        for (uint32_t other = index; other-- && int(levels.back().states[other].count) == line.n;)
            if (levels.back().states[other].longest < levels.back().states[index].longest) index = other;
        for (size_t level = levels.size() - 1; level; index = levels[level--].states[index].parent)
            (ends[level - 1] == FRONT ? front : back).push_back(trace(level, index));
        std::reverse(front.begin(), front.end());
        if (rules.may_be_empty && !back.empty()) front.resize(capacity.n_stations - back.size());
        front.insert(front.end(), back.begin(), back.end());
        return front;
    }

private:
    const LineData line;
    const Rules rules;
    const Capacity capacity;
    const int policy;
    Sweep sweep;
    std::deque<ClosedStates> levels;  // for each number of stations
    std::vector<int> ends, left;
    std::vector<int64_t> far_work{0};
    int n_front = 0, n_back = 0;  // the stations at each end, the current one included
    int64_t total_work = 0, level_work = 0;
    size_t closed_bytes = 0;

    int later_stations() const { return capacity.n_stations - n_front - n_back; }

    void begin_station() {
        int end = policy == NARROWER ? narrower_end() : policy;
        int station = end == FRONT ? n_front++ : capacity.n_stations - ++n_back;
        ends.push_back(end);
        int row = std::clamp(station, 0, capacity.n_forbidden - 1);
        copy(sweep.forbidden.data(), capacity.forbidden + size_t(row) * line.words, line.words);
        std::fill(sweep.due.begin(), sweep.due.end(), 0);
        for (int task = 0; task < line.n; task++) {
            int earliest = capacity.earliest[task], latest = capacity.latest[task];
            if (station < earliest || station > latest) add(sweep.forbidden.data(), task);
            if (std::max(earliest, n_front) > std::min(latest, capacity.n_stations - 1 - n_back))
                add(sweep.due.data(), task);
        }
        set_least_work();
        const ClosedStates& from = levels.back();
        closed_bytes += from.bytes();
        sweep.begin(end, from, levels.emplace_back());
    }

    // What the later stations cannot hold must be done by the end of this one.
    void set_least_work() {
        int later = later_stations();
        sweep.least_work = 0;
        for (int known = std::min(later, int(far_work.size()) - 1); known >= 0; known--)
            if (later - known <= total_work / capacity.room)
                sweep.least_work =
                    std::max(sweep.least_work, total_work - (later - known) * capacity.room - far_work[known]);
    }

    int narrower_end() const {
        const ClosedStates& reached = levels.back();
        int balance = 0;
        for (size_t index = 0; index < reached.size(); index += reached.size() / 16 + 1)
            for (int task = 0; task < line.n; task++)
                for (int end : {FRONT, BACK})
                    balance += (end == FRONT ? 1 : -1) *
                               line.directions[end].is_ready(&reached.sets[index * line.words], task);
        return balance > 0 ? BACK : FRONT;
    }

    // Whether the tasks that are left fit the later stations, by every weighting.
    bool admits(const Word* done, const ClosedStates::State& state) {
        if (state.work < sweep.least_work) return false;
        int n_left = 0;
        for (int task = 0; task < line.n; task++) left[n_left] = task, n_left += !has(done, task);
        for (size_t row = 0; row < capacity.capacities.size(); row++) {
            int64_t weight = 0;
            for (int index = 0; index < n_left; index++) weight += capacity.weights[row * line.n + left[index]];
            if (weight && (weight - 1) / capacity.capacities[row] >= later_stations()) return false;
        }
        level_work = std::max(level_work, state.work);
        return true;
    }

    // The quickest order of a station's tasks. The sweep keeps no orders, so it goes over these tasks once more.
    std::vector<int> trace(size_t level, uint32_t index) {
        const ClosedStates::State& state = levels[level].states[index];
        const Word* done = &levels[level].sets[size_t(index) * line.words];
        ClosedStates from, to;
        from.push(levels[level - 1].states[state.parent], &levels[level - 1].sets[size_t(state.parent) * line.words],
                  line.words);
        std::vector<int> tasks;
        if (from.states[0].count == state.count) return tasks;
        for (int w = 0; w < line.words; w++) sweep.due[w] = done[w], sweep.forbidden[w] = ~done[w];
        sweep.tracing = true, sweep.least_work = state.work;
        sweep.begin(ends[level - 1], from, to);
        while (sweep.advance([](auto&&...) { return true; })) {
        }
        for (uint32_t step = to.states[0].parent; step != NONE; step = sweep.steps[step].previous)
            tasks.push_back(sweep.steps[step].task);
        if (ends[level - 1] == FRONT) std::reverse(tasks.begin(), tasks.end());
        return tasks;
    }
};

}  // namespace salbsd
