// The one place where a station's sums become the cycle time that it needs.
//
// A worker has two kinds of sums. Each model's *load* depends on the order of the tasks, through setups and waits, and
// each search works it out in the way that suits its moves. The `TaskSums` depend only on which tasks the worker has.
// `need_of` turns both into a `Need`, and no general kernel judges a station in any other way.
#pragma once
#include <algorithm>
#include <vector>

#include "kernels/_features.h"

namespace salbsd {

// What adds up over one worker's tasks, whatever their order: the tools in use, each row of the table of sums, and the
// slowest machine.
// Parallel workers all do the same tasks, so they have one set of sums. Each side of a two-sided station has its own.
class TaskSums {
public:
    TaskSums() = default;
    explicit TaskSums(const LineFeatures& features) : rows(features.n_rows), tasks_with_tool(features.n_tools) {}

    int64_t row(int index) const { return rows[index]; }
    int n_tools() const { return tools_in_use; }
    int64_t machine_need() const { return machine_needs.empty() ? 0 : machine_needs.back(); }

    void add(const LineFeatures& features, int task) {
        for (int row = 0; row < features.n_rows; row++) rows[row] += amount(features, task, row);
        if (has_machine(features, task)) add_machine(features.machine_needs[task]);
        if (!has_tool(features, task)) return;
        if (++tasks_with_tool[features.tools[task]] == 1) tools_in_use++;
    }

    void remove(const LineFeatures& features, int task) {
        for (int row = 0; row < features.n_rows; row++) rows[row] -= amount(features, task, row);
        if (has_machine(features, task)) remove_machine(features.machine_needs[task]);
        if (!has_tool(features, task)) return;
        if (--tasks_with_tool[features.tools[task]] == 0) tools_in_use--;
    }

private:
    std::vector<int64_t> rows;
    std::vector<int> tasks_with_tool;
    int tools_in_use = 0;
    std::vector<int64_t> machine_needs;  // in ascending order

    void add_machine(int64_t need) {
        machine_needs.insert(std::upper_bound(machine_needs.begin(), machine_needs.end(), need), need);
    }
    void remove_machine(int64_t need) {
        machine_needs.erase(std::upper_bound(machine_needs.begin(), machine_needs.end(), need) - 1);
    }

    static bool has_machine(const LineFeatures& features, int task) {
        return features.machine_needs != nullptr && features.machine_needs[task] > 0;
    }
    static bool has_tool(const LineFeatures& features, int task) {
        return features.n_tools > 0 && features.tools[task] >= 0;
    }
    static int64_t amount(const LineFeatures& features, int task, int row) {
        return features.amounts[size_t(task) * features.n_rows + row];
    }
};

// What one worker's tasks ask for. Times are in *units*, which are so fine that means and peaks are whole numbers.
struct Need {
    int64_t cycle;      // the shortest cycle time for one worker; r parallel workers need an r-th of it
    int64_t mean_load;  // over the mix
    int64_t excess;     // about how many tasks too many it has for its limits; 0 exactly if it keeps them all
};

// A load with the margin for a sum of variances, rounded up to the line's step as the model rounds it.
SALBSD_INLINED int64_t with_margin(int64_t load, int64_t variance, const MarginFactor& factor, int64_t step) {
    if (variance == 0) return load;
    int64_t need = load + factor.margin(variance);
    return step == 1 ? need : (need + step - 1) / step * step;
}

// The cycle time that the loads need with their margins: that of the mean, and each model's own under the peak.
template <class LoadOf>
int64_t need_with_margins(const LineFeatures& features, LoadOf load_of, int64_t mean_load, const TaskSums& sums) {
    const int mean_row = features.n_capacities;
    int64_t cycle = with_margin(mean_load, sums.row(mean_row), features.mean_factor, features.margin_step);
    if (features.peak == 0) return cycle;
    for (int model = 0; model < features.n_models; model++) {
        int64_t variance = sums.row(features.skips ? mean_row + 1 + model : mean_row);
        int64_t load = features.peak * load_of(model);
        cycle = std::max(cycle, with_margin(load, variance, features.peak_factor, features.margin_step));
    }
    return cycle;
}

// Judge one worker's sums. `load_of(model)` gives a model's load in ticks.
//
// The searches' pruning rests on two properties, which any further term must keep:
//   1. Neither `cycle` nor `excess` falls when a load or a sum grows. So a part of a station that does not fit rules
//      out the whole, and of two orders of the same tasks the one with shorter loads is never worse.
//   2. `cycle` is at least `mean_load`. So bounds that count only the tasks' mean times hold.
template <class LoadOf>
SALBSD_INLINED Need need_of(const LineFeatures& features, LoadOf load_of, const TaskSums& sums) {
    int64_t mean_load = 0;
    int64_t longest_load = 0;
    for (int model = 0; model < features.n_models; model++) {
        int64_t load = load_of(model);
        mean_load += features.shares[model] * load;
        longest_load = std::max(longest_load, load);
    }
    int64_t cycle = std::max({mean_load, features.peak * longest_load, sums.machine_need()});
    if (features.varies()) cycle = std::max(cycle, need_with_margins(features, load_of, mean_load, sums));

    int64_t excess = std::max(0, sums.n_tools() - features.max_tools);
    for (int row = 0; row < features.n_capacities; row++) {
        int64_t over = sums.row(row) - features.capacities[row];
        if (over > 0) excess += (over - 1) / features.typical_amounts[row] + 1;
    }
    return {cycle, mean_load, excess};
}

// The fewest parallel workers with whom a need fits a cycle time. They may be more than the line allows.
inline int64_t workers_for(int64_t need, int64_t cycle) {
    if (need <= cycle) return 1;
    if (cycle == 0) return NEVER;
    return (need - 1) / cycle + 1;
}

}  // namespace salbsd
