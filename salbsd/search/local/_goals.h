// What the local search strives for. A goal prices a station's load, adapts that price, and judges whole balances.
#pragma once
#include <cmath>
#include <limits>

#include "kernels/_random.h"
#include "search/local/_balance.h"

namespace salbsd {

// `Prices` in parameters.py explains these. `margin` is in ticks.
struct Prices {
    double first_penalty, last_penalty, margin, toll_rate, toll_decay;
};

// The least largest load. Any balance within the cycle time `enough` ends the search.
//
// A station costs its load, so that setups shrink everywhere, and more for each tick over a target just above the mean.
// A station that stays long gets a higher toll on every tick, which makes work ripple away from it along the line.
class Squeeze {
public:
    static constexpr bool TIDIES = false;
    int64_t record = std::numeric_limits<int64_t>::max();

    Squeeze(int64_t enough, const Prices& prices) : enough(enough), prices(prices) {}

    double price(int station, double load) const {
        return tolls[station] * load + penalty * std::max(0.0, load - target);
    }
    double placement(int, int) const { return 0; }
    // About the least that it costs to put back a task that comes out of this station.
    double hope(int station, double time) const { return tolls[station] * time; }
    int focus(Random&) const { return -1; }      // a task that a step had better begin with
    int companion(Random&) const { return -1; }  // and one that it had better take out too
    bool is_met() const { return record <= enough; }

    template <class Balance>
    void adapt(const Balance& balance, double progress) {
        double mean = 0, sum = 0;
        for (int k = 0; k < balance.size(); k++) mean += balance.load(k) / balance.size();
        target = std::max(double(enough), std::min(double(record - 1), mean + prices.margin));
        penalty = prices.first_penalty + (prices.last_penalty - prices.first_penalty) * progress;
        tolls.resize(balance.size(), 1);
        for (int k = 0; k < balance.size(); k++) {
            double excess = std::clamp((balance.load(k) - mean) / prices.margin, -3.0, 3.0);
            double push = excess * tolls[k] - prices.toll_decay * (tolls[k] - 1);
            sum += tolls[k] = std::clamp(tolls[k] + prices.toll_rate * push, 0.05, 20.0);
        }
        for (double& toll : tolls) toll *= balance.size() / sum;
    }

    // Whether the balance is the best so far.
    template <class Balance>
    bool improves(const Balance& balance) {
        if (culprit < balance.size() && balance.need(culprit) >= record) return false;
        int64_t longest = 0;
        for (culprit = 0; culprit < balance.size(); culprit++)
            if ((longest = std::max(longest, balance.need(culprit))) >= record) return false;
        return record = longest, true;
    }

private:
    int64_t enough;
    Prices prices;
    double target = 0, penalty = 0;
    std::vector<double> tolls;
    int culprit = 0;  // the station that was last too long
};

// Even loads and little setup time, within a cycle time. smoothing.py states the cost.
class Even {
public:
    static constexpr bool TIDIES = true;  // so that a wasteful order never passes for an even load

    explicit Even(int64_t cycle) : exact_cycle(cycle), cycle(double(cycle)) {}

    // A station's part in the cost, near the balance last measured, in ticks. A soft maximum stands for the largest
    // load.
    double price(int, double load) const {
        if (load > cycle) return 1e3 * (spread + cycle) + load;
        double off = load - mean;
        return (off * (off + setup_price) + peak_price * std::exp(std::min((load - top) / gap, 30.0))) / spread;
    }
    double placement(int, int) const { return 0; }
    double hope(int, double time) const { return -2 * time * (mean / spread + 1); }
    int focus(Random&) const { return -1; }
    int companion(Random&) const { return -1; }
    bool is_met() const { return record.cost <= least_cost; }

    template <class Balance>
    void adapt(const Balance& balance, double) {
        Score score = measure(balance);
        double size = balance.size(), crowd = 0;
        top = score.top, mean = score.total / size;
        spread = std::max(score.index / std::sqrt(size), 0.25), gap = std::max(top - mean, 0.25);
        for (int k = 0; k < balance.size(); k++) crowd += std::exp((balance.load(k) - top) / gap);
        peak_price = 2 * size * gap * gap / crowd, setup_price = 2 * (spread - gap);
        if (!balance.line.has_setups) least_cost = score.total / std::sqrt(size);
    }

    // The index may rise above that of the first balance only where setup time is saved.
    template <class Balance>
    bool improves(const Balance& balance) {
        for (int k = 0; k < balance.size(); k++)
            if (balance.need(k) > exact_cycle) return false;
        Score score = measure(balance);
        if (record.cost == INFINITE) given = score;
        else if (score.cost >= record.cost || (score.index > given.index && score.total >= given.total)) return false;
        return record = score, true;
    }

private:
    struct Score {
        double top = 0, total = 0, index = 0, cost = INFINITE;
    };
    int64_t exact_cycle;
    double cycle, top = 0, mean = 0, gap = 1, spread = 1, peak_price = 0, setup_price = 0, least_cost = 0;
    Score given, record;

    template <class Balance>
    static Score measure(const Balance& balance) {
        Score score;
        for (int k = 0; k < balance.size(); k++)
            score.top = std::max(score.top, balance.load(k)), score.total += balance.load(k);
        for (int k = 0; k < balance.size(); k++) score.index += std::pow(score.top - balance.load(k), 2);
        score.index = std::sqrt(score.index), score.cost = score.index + score.total / std::sqrt(balance.size());
        return score;
    }
};

// Today's balance, as the rebalancing goal sees it.
struct Today {
    const int* home;  // each task's station, or -1 for a new one
    const int64_t* costs;
    double mean_cost, mean_time;
};

// `MendingPrices` in parameters.py explains these.
struct MendingPrices {
    double friction, threshold, least_rate, most_rate, rate_step, first_overloaded, last_overloaded, toll_step,
        toll_margin, focus, regret, haste;
};

// A valid balance whose moves cost at most a budget. After each success the budget falls, or with `hastens` the cycle
// time.
//
// An overload costs like moves, at a rate that is steered so that its station is overloaded for a share of the time.
// That share falls over the search, until all stations often fit at once. A full station's time also pays a toll, which
// makes work ripple towards the stations that have room. With `hastens`, overloads count from a target that falls while
// moves are to spare, and rises while there are too many.
class Mend {
public:
    static constexpr bool TIDIES = false;

    Mend(const Today& today, const MendingPrices& prices, int64_t cycle, int64_t budget, bool hastens, int64_t enough)
        : today(today),
          prices(prices),
          cycle(cycle),
          budget(budget),
          hastens(hastens),
          enough(enough),
          target(double(cycle)) {}

    double price(int station, double load) const {
        double over = (load - target) / today.mean_time;
        return tolls[station] * load / today.mean_time + (over > 0 ? rates[station] * (over + prices.threshold) : 0);
    }
    double placement(int task, int station) const {
        return is_move(task, station) ? double(today.costs[task]) / today.mean_cost : 0;
    }
    double hope(int station, double time) const { return tolls[station] * time / today.mean_time; }
    int focus(Random& random) const {
        return !overloaded.empty() && random.chance(prices.focus) ? overloaded[random.below(overloaded.size())] : -1;
    }
    int companion(Random& random) const {
        return !moved.empty() && random.chance(prices.regret) ? moved[random.below(moved.size())] : -1;
    }
    bool is_met() const { return (hastens ? cycle : budget) < enough; }

    template <class Balance>
    void adapt(const Balance& balance, double progress) {
        rates.resize(balance.size(), 2 * prices.least_rate), tolls.resize(balance.size(), prices.friction),
            overloaded.clear(), moved.clear();
        double fall = std::min(1.0, prices.last_overloaded / balance.size() / prices.first_overloaded),
               share = prices.first_overloaded * std::pow(fall, progress * std::sqrt(progress));
        int64_t spare = budget;
        double factors[2] = {std::exp(-prices.rate_step * share), std::exp(prices.rate_step * (1 - share))};
        for (int k = 0; k < balance.size(); k++) {
            bool is_over = balance.need(k) > (hastens ? int64_t(target) : cycle);
            rates[k] = std::clamp(rates[k] * factors[is_over], prices.least_rate, prices.most_rate);
            double room = std::clamp((target - balance.load(k)) / today.mean_time, -1.0, 1.0);
            tolls[k] =
                std::clamp(tolls[k] + prices.toll_step * (prices.toll_margin - room), prices.friction, MOST_TOLL);
            for (int task : balance.stations[k].tasks) {
                if (is_over) overloaded.push_back(task);
                if (is_move(task, k)) moved.push_back(task), spare -= today.costs[task];
            }
        }
        double pull = std::clamp(double(spare) / double(budget + 1) * 4, -1.0, 1.0);
        if (hastens)
            target = std::clamp(target - prices.haste * today.mean_time * pull, 0.0, std::max(0.0, double(cycle)));
    }

    template <class Balance>
    bool improves(const Balance& balance) {
        if (culprit < balance.size() && balance.need(culprit) > cycle) return false;
        int64_t longest = 0, moves = 0;
        for (culprit = 0; culprit < balance.size(); culprit++)
            if ((longest = std::max(longest, balance.need(culprit))) > cycle) return false;
        for (int task = 0; task < balance.line.n; task++)
            moves += is_move(task, balance.station_of(task)) * today.costs[task];
        if (moves > budget) return false;
        return (hastens ? cycle : budget) = (hastens ? longest : moves) - 1, true;
    }

private:
    static constexpr double MOST_TOLL = 20;

    Today today;
    MendingPrices prices;
    int64_t cycle, budget;
    bool hastens;
    int64_t enough;
    double target;  // the cycle time that prices go by
    std::vector<double> rates, tolls;
    Tasks overloaded, moved;  // as of the last `adapt`
    int culprit = 0;

    bool is_move(int task, int station) const { return today.home[task] >= 0 && today.home[task] != station; }
};

}  // namespace salbsd
