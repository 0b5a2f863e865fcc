// What a set of tasks needs, on a line where their order makes no difference.
#pragma once
#include "kernels/_need.h"

namespace salbsd {

// One worker's sums on a line without setups or sides. Unlike an `OpenStation`, it gives tasks back in any order, so
// one task more, or one in place of another, is judged in constant time for each model.
class SetSums {
public:
    explicit SetSums(const LineFeatures& features) : features(features), sums(features), loads(features.n_models) {}

    void add(int task) {
        sums.add(features, task);
        for (int model = 0; model < features.n_models; model++) loads[model] += features.time(task, model);
    }

    void remove(int task) {
        sums.remove(features, task);
        for (int model = 0; model < features.n_models; model++) loads[model] -= features.time(task, model);
    }

    // Whether the tasks keep the limits on a station, and need no more than this.
    bool fits(int64_t longest_need) const {
        Need need = need_of(features, [this](int model) { return loads[model]; }, sums);
        return need.cycle <= longest_need && need.excess == 0;
    }

    bool fits_with(int task, int64_t longest_need) {
        add(task);
        bool does_fit = fits(longest_need);
        remove(task);
        return does_fit;
    }

    // The square of the margin for variation over the mix, in floating point. The line must vary.
    double squared_margin() const { return double(sums.row(features.n_capacities)) * features.mean_factor.estimate; }

private:
    const LineFeatures features;
    TaskSums sums;
    std::vector<int64_t> loads;  // for each model, in ticks
};

}  // namespace salbsd
