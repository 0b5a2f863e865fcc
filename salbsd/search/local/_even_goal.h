// The local search's goal of even loads. _annealing.h says what a goal provides.
#pragma once
#include <algorithm>
#include <cmath>

#include "kernels/_random.h"
#include "search/local/_places.h"

namespace salbsd {

// Seeks even loads and little setup time, within a cycle time. The *smoothness index* is the root of the sum of the
// squared distances of the loads from the largest. With K stations, a balance costs that index plus its total load /
// sqrt(K); smoothing.py says why.
//
// That cost is no sum over stations, since the index is measured from the largest load. So `price` is a station's part
// in an approximation that has the same slopes at the balance last measured. The true cost's slope in one load is
//
//     ((load - mean) + (spread - gap) + (K * gap, if it is the largest)) / (spread * sqrt(K)).
//
// The three terms of `price` have those three slopes, times 2 sqrt(K): the square of the distance from the mean, a
// price on time, and an exponential that shares the last term out among the loads near the largest. Records are judged
// by the true cost.
class EvenLoadsGoal {
public:
    static constexpr bool TIDIES = true;  // so that a wasteful order never passes for an even load

    explicit EvenLoadsGoal(int64_t cycle) : exact_cycle(cycle), cycle(double(cycle)) {}

    double price(int /* station */, double load) const {
        if (load > cycle) return 1e3 * (spread + cycle) + load;  // more than any step can gain
        double off_mean = load - mean;
        double as_largest = peak_price * std::exp(std::min((load - largest) / gap, 30.0));
        return (off_mean * (off_mean + time_price) + as_largest) / spread;
    }
    double placement_cost(int /* task */, int /* station */) const { return 0; }

    // A task gains most where it fills an empty station, at which `price` falls most steeply.
    double least_return_cost(int /* station */, double time) const { return -2 * time * (mean / spread + 1); }
    int urgent_task(Random&) const { return -1; }
    int companion_task(Random&) const { return -1; }
    bool is_met() const { return record.cost <= least_cost; }

    template <class Balance>
    void adapt(const Balance& balance, double /* progress */) {
        Score score = measure(balance);
        double n_stations = balance.size();
        largest = score.largest;
        mean = score.total / n_stations;
        spread = std::max(score.index / std::sqrt(n_stations), LEAST_SPREAD);
        gap = std::max(largest - mean, LEAST_SPREAD);
        double n_near_largest = 0;
        for (int station = 0; station < balance.size(); station++)
            n_near_largest += std::exp((balance.load(station) - largest) / gap);
        peak_price = 2 * n_stations * gap * gap / n_near_largest;
        time_price = 2 * (spread - gap);
        if (!balance.line.has_setups) least_cost = score.total / std::sqrt(n_stations);  // that of equal loads
    }

    // The index may rise above that of the first balance only where setup time is saved.
    template <class Balance>
    bool sets_record(const Balance& balance) {
        for (int station = 0; station < balance.size(); station++)
            if (balance.need(station) > exact_cycle) return false;
        Score score = measure(balance);
        if (record.cost == INFINITE) {
            first = score;
        } else {
            if (score.cost >= record.cost) return false;
            if (score.index > first.index && score.total >= first.total) return false;
        }
        record = score;
        return true;
    }

private:
    static constexpr double LEAST_SPREAD = 0.25;  // ticks; prices are divided by it

    struct Score {
        double largest = 0, total = 0;  // of the loads
        double index = 0;               // the smoothness index
        double cost = INFINITE;
    };

    int64_t exact_cycle;
    double cycle;
    Score first, record;
    double least_cost = 0;

    // Of the balance last measured.
    double largest = 0, mean = 0;
    double gap = 1;     // from the mean load to the largest
    double spread = 1;  // the root of the mean squared distance from the largest load
    double peak_price = 0, time_price = 0;

    template <class Balance>
    static Score measure(const Balance& balance) {
        Score score;
        for (int station = 0; station < balance.size(); station++) {
            score.largest = std::max(score.largest, balance.load(station));
            score.total += balance.load(station);
        }
        double squares = 0;
        for (int station = 0; station < balance.size(); station++)
            squares += std::pow(score.largest - balance.load(station), 2);
        score.index = std::sqrt(squares);
        score.cost = score.index + score.total / std::sqrt(balance.size());
        return score;
    }
};

}  // namespace salbsd
