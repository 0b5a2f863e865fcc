// The states of the general beam, and the steps that led to them.
#pragma once
#include "kernels/_limits.h"

namespace salbsd {

// The beginning of a balance: some closed stations, and the entries so far of one open station.
struct BeamState {
    uint64_t hash = 0;   // of the tasks done
    uint64_t shape = 0;  // a hash of what else tells open stations apart; see `GeneralBeam::shape_with`
    int64_t work = 0;    // the time of the tasks done
    double weight = 0;   // their worth, with the bonuses of the closed stations
    double bonus = 0;    // for the urgent tasks in the open station
    Spent spent;         // by the closed stations
    int step = -1;       // its last step in the `StepTree`
    int n_tasks = 0;
};

// States that compete with each other. Each has three sets of tasks: those done, and those ready at each end.
class StatePool {
public:
    std::vector<BeamState> states;

    explicit StatePool(int words) : words(words) {}

    static size_t bytes_a_state(int words) { return sizeof(BeamState) + N_SETS * sizeof(Word) * words; }

    const Word* done(size_t index) const { return &sets[index * N_SETS * words]; }
    const Word* ready(size_t index, int end) const { return done(index) + (1 + end) * words; }

    // Add the state in which nothing is done.
    void add_root(const LineData& line) {
        states.emplace_back();
        sets.resize(sets.size() + N_SETS * words);
        for (int end : {FRONT, BACK})
            for (int task = 0; task < line.n; task++)
                if (line.directions[end].predecessors[task].empty()) add(last_ready(end), task);
    }

    BeamState& add_copy(const StatePool& source, size_t index) {
        sets.insert(sets.end(), source.done(index), source.done(index) + N_SETS * words);
        return states.emplace_back(source.states[index]);
    }

    // In the sets of the state last added, do a task that is ready at one end. It may have been ready at both.
    void perform_in_last(const LineData& line, int end, int task) {
        line.directions[end].perform(last_done(), last_ready(end), task);
        remove(last_ready(1 - end), task);
    }

private:
    static constexpr int N_SETS = 3;

    int words;
    std::vector<Word> sets;

    Word* last_done() { return &sets[sets.size() - N_SETS * words]; }
    Word* last_ready(int end) { return last_done() + (1 + end) * words; }
};

// The steps of all states. Each points to the one before it, so states share their common past.
class StepTree {
public:
    static constexpr int NEW_STATION = -1;  // in place of an entry: the step that opens a station

    size_t bytes() const { return 2 * sizeof(Step) * steps.size(); }
    bool opens_station(int step) const { return steps[step].entry == NEW_STATION; }

    // Add a step after `previous`, and return its number.
    int add_step(int previous, int entry) {
        steps.push_back({previous, entry});
        return int(steps.size()) - 1;
    }

    // List the entries of the station that is open at a step, in the order in which they joined.
    void list_open_station(int step, Tasks& entries) const {
        entries.clear();
        for (; !opens_station(step); step = steps[step].previous) entries.push_back(steps[step].entry);
        std::reverse(entries.begin(), entries.end());
    }

    // The stations up to a step: the last first, and each with its last entry first.
    std::vector<Tasks> trace_back(int step) const {
        std::vector<Tasks> stations(1);
        for (; steps[step].previous >= 0; step = steps[step].previous) {
            if (opens_station(step)) stations.emplace_back();
            else stations.back().push_back(steps[step].entry);
        }
        return stations;
    }

    // Once the tree has doubled, drop the steps that lead to none of these states, and renumber the rest.
    void prune(std::vector<StatePool>& pools) {
        if (steps.size() < 2 * n_kept + 4096) return;
        constexpr int DROPPED = -1, KEPT = 0;
        std::vector<int> new_number(steps.size(), DROPPED);
        for (const StatePool& pool : pools)
            for (const BeamState& state : pool.states)
                for (int step = state.step; step >= 0 && new_number[step] == DROPPED; step = steps[step].previous)
                    new_number[step] = KEPT;
        n_kept = 0;
        for (size_t number = 0; number < steps.size(); number++) {
            if (new_number[number] == DROPPED) continue;
            Step step = steps[number];
            if (step.previous >= 0) step.previous = new_number[step.previous];  // it is older, so it is renumbered
            new_number[number] = int(n_kept);
            steps[n_kept++] = step;
        }
        steps.resize(n_kept);
        for (StatePool& pool : pools)
            for (BeamState& state : pool.states) state.step = new_number[state.step];
    }

private:
    struct Step {
        int previous, entry;
    };

    std::vector<Step> steps;
    size_t n_kept = 0;  // by the last pruning
};

}  // namespace salbsd
