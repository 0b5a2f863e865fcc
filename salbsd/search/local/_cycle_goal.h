// The local search's goal of a shorter cycle time. _annealing.h says what a goal provides.
#pragma once
#include <algorithm>
#include <limits>
#include <vector>

#include "kernels/_random.h"

namespace salbsd {

// `Prices` in parameters.py explains these. `margin` is in ticks.
struct CyclePrices {
    double first_penalty, last_penalty, margin, toll_rate, toll_decay;
};

// Seeks the least largest load. Any balance within the cycle time `enough` ends the search.
//
// The largest load alone would not tell most steps apart. So a station costs its load, which makes setups shrink
// everywhere, and a penalty for each tick over a target just above the mean. A station that stays long gets a higher
// *toll* on every tick, which makes work ripple away from it along the line.
class ShortCycleGoal {
public:
    static constexpr bool TIDIES = false;

    ShortCycleGoal(int64_t enough, const CyclePrices& prices) : enough(enough), prices(prices) {}

    double price(int station, double load) const {
        return tolls[station] * load + penalty * std::max(0.0, load - target);
    }
    double placement_cost(int /* task */, int /* station */) const { return 0; }
    double least_return_cost(int station, double time) const { return tolls[station] * time; }
    int urgent_task(Random&) const { return -1; }
    int companion_task(Random&) const { return -1; }
    bool is_met() const { return record <= enough; }

    // Aim just above the mean load, but below the record. The penalty for missing that grows as the search goes on.
    template <class Balance>
    void adapt(const Balance& balance, double progress) {
        double mean = 0;
        for (int station = 0; station < balance.size(); station++) mean += balance.load(station) / balance.size();
        target = std::max(double(enough), std::min(double(record - 1), mean + prices.margin));
        penalty = prices.first_penalty + (prices.last_penalty - prices.first_penalty) * progress;

        // A toll grows while its station is above the mean, and drifts back towards 1. Their mean is kept at 1.
        tolls.resize(balance.size(), 1);
        double sum = 0;
        for (int station = 0; station < balance.size(); station++) {
            double& toll = tolls[station];
            double margins_over = std::clamp((balance.load(station) - mean) / prices.margin, -3.0, 3.0);
            double push = margins_over * toll - prices.toll_decay * (toll - 1);
            toll = std::clamp(toll + prices.toll_rate * push, LEAST_TOLL, MOST_TOLL);
            sum += toll;
        }
        for (double& toll : tolls) toll *= balance.size() / sum;
    }

    template <class Balance>
    bool sets_record(const Balance& balance) {
        if (too_long < balance.size() && balance.need(too_long) >= record) return false;
        int64_t longest = 0;
        for (too_long = 0; too_long < balance.size(); too_long++) {
            longest = std::max(longest, balance.need(too_long));
            if (longest >= record) return false;
        }
        record = longest;
        return true;
    }

private:
    static constexpr double LEAST_TOLL = 0.05, MOST_TOLL = 20;

    int64_t enough;
    CyclePrices prices;
    int64_t record = std::numeric_limits<int64_t>::max();  // the shortest cycle time so far
    double target = 0, penalty = 0;
    std::vector<double> tolls;
    int too_long = 0;  // the station that last stood in the way of a record; it most likely still does
};

}  // namespace salbsd
