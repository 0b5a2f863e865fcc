// The local search's goal of few moves from today's balance. _annealing.h says what a goal provides.
#pragma once
#include <algorithm>
#include <cmath>

#include "kernels/_features.h"
#include "kernels/_random.h"

namespace salbsd {

// Where the tasks are today, and what it costs to move them.
struct Homes {
    const int* station_of;  // -1 for a new task
    const int64_t* move_costs;
    double mean_cost, mean_time;  // of a task
};

// `MendingPrices` in parameters.py explains these.
struct MendingPrices {
    double friction, threshold;
    double least_rate, most_rate, rate_step;
    double first_overloaded, last_overloaded;
    double toll_step, toll_margin;
    double focus, regret, haste;
};

// Seeks a balance that keeps a cycle time, and whose moves cost at most a budget. After each success the budget falls,
// or with `seeks_cycle` the cycle time does, until it is below `enough`.
//
// A *move* is here a task that stands in another station than today, and not a step of the search. The unit of cost is
// the mean cost of a move, and the unit of time is the mean time of a task.
//
// An overload costs at a *rate*, which is steered so that its station is overloaded in a given share of the batches of
// steps. That share falls over the search, until all stations often fit at once. A full station's time also pays a
// *toll*, which makes work ripple towards the stations that have room. With `seeks_cycle`, overloads count from a
// target that falls while moves are to spare, and rises while there are too many.
class RebalancingGoal {
public:
    static constexpr bool TIDIES = false;

    RebalancingGoal(const Homes& homes, const MendingPrices& prices, int64_t cycle, int64_t budget, bool seeks_cycle,
                    int64_t enough)
        : homes(homes),
          prices(prices),
          cycle(cycle),
          budget(budget),
          seeks_cycle(seeks_cycle),
          enough(enough),
          target(double(cycle)) {}

    double price(int station, double load) const {
        double overload = (load - target) / homes.mean_time;
        double fine = overload > 0 ? rates[station] * (overload + prices.threshold) : 0;
        return tolls[station] * load / homes.mean_time + fine;
    }

    double placement_cost(int task, int station) const {
        return is_move(task, station) ? double(homes.move_costs[task]) / homes.mean_cost : 0;
    }

    double least_return_cost(int station, double time) const { return tolls[station] * time / homes.mean_time; }
    int urgent_task(Random& random) const { return sometimes_one_of(in_overloaded, prices.focus, random); }
    int companion_task(Random& random) const { return sometimes_one_of(moved, prices.regret, random); }
    bool is_met() const { return (seeks_cycle ? cycle : budget) < enough; }

    template <class Balance>
    void adapt(const Balance& balance, double progress) {
        rates.resize(balance.size(), 2 * prices.least_rate);
        tolls.resize(balance.size(), prices.friction);
        in_overloaded.clear();
        moved.clear();
        // These factors cancel out for a station that is overloaded for just this share of the time.
        double share = overloaded_share(balance.size(), progress);
        double rate_rise = std::exp(prices.rate_step * (1 - share));
        double rate_fall = std::exp(-prices.rate_step * share);
        int64_t longest = seeks_cycle ? int64_t(target) : cycle;
        int64_t spare_moves = budget;
        for (int station = 0; station < balance.size(); station++) {
            bool is_overloaded = balance.need(station) > longest;
            double rate = rates[station] * (is_overloaded ? rate_rise : rate_fall);
            rates[station] = std::clamp(rate, prices.least_rate, prices.most_rate);
            double room = std::clamp((target - balance.load(station)) / homes.mean_time, -1.0, 1.0);
            double toll = tolls[station] + prices.toll_step * (prices.toll_margin - room);
            tolls[station] = std::clamp(toll, prices.friction, MOST_TOLL);
            for (int task : balance.stations[station].tasks) {
                if (is_overloaded) in_overloaded.push_back(task);
                if (!is_move(task, station)) continue;
                moved.push_back(task);
                spare_moves -= homes.move_costs[task];
            }
        }
        if (seeks_cycle) steer_target(spare_moves);
    }

    template <class Balance>
    bool sets_record(const Balance& balance) {
        if (too_long < balance.size() && balance.need(too_long) > cycle) return false;
        int64_t longest = 0;
        for (too_long = 0; too_long < balance.size(); too_long++) {
            longest = std::max(longest, balance.need(too_long));
            if (longest > cycle) return false;
        }
        int64_t moves = 0;
        for (int task = 0; task < balance.line.n; task++)
            if (is_move(task, balance.station_of(task))) moves += homes.move_costs[task];
        if (moves > budget) return false;
        if (seeks_cycle) cycle = longest - 1;
        else budget = moves - 1;
        return true;
    }

private:
    static constexpr double MOST_TOLL = 20;

    Homes homes;
    MendingPrices prices;
    int64_t cycle, budget;  // what the next record must keep to
    bool seeks_cycle;
    int64_t enough;
    double target;  // the cycle time that prices go by
    std::vector<double> rates, tolls;
    Tasks in_overloaded, moved;  // as of the last `adapt`
    int too_long = 0;            // the station that last stood in the way of a record; it most likely still does

    bool is_move(int task, int station) const {
        return homes.station_of[task] >= 0 && homes.station_of[task] != station;
    }

    static int sometimes_one_of(const Tasks& tasks, double probability, Random& random) {
        if (tasks.empty() || !random.chance(probability)) return -1;
        return tasks[random.below(tasks.size())];
    }

    // The share of the time for which each station should be overloaded. It falls slowly at first.
    double overloaded_share(int n_stations, double progress) const {
        double fall = std::min(1.0, prices.last_overloaded / n_stations / prices.first_overloaded);
        return prices.first_overloaded * std::pow(fall, progress * std::sqrt(progress));
    }

    // The target moves at full speed once a quarter of the budget is to spare, or is overspent.
    void steer_target(int64_t spare_moves) {
        double pull = std::clamp(double(spare_moves) / double(budget + 1) * 4, -1.0, 1.0);
        target = std::clamp(target - prices.haste * homes.mean_time * pull, 0.0, std::max(0.0, double(cycle)));
    }
};

}  // namespace salbsd
