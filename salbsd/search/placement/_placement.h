// A placement gives each task a station, with its leg or side. It is judged by every rule but the cycle time.
//
// A *lane* is a station, or on a U one leg of it, numbered in the order in which the workpiece passes them. Setups and
// waits play no part here, so the order within a lane is free, and any topological order will do.
#pragma once
#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace salbsd {

using Numbers = std::vector<int>;

// What a placement must keep to. `PlacementRules` in rules.py explains the members.
struct PlacementRules {
    int n_stations, n_lanes, most_open, most_workers, max_tools;
    bool closes_stations;
    double capacity, move_unit;
    int64_t most_moves;
    std::vector<double> sizes;
    std::vector<int64_t> move_costs, capacities, typical_amounts;
    std::vector<std::vector<int64_t>> amounts;  // [resource][task]
    Numbers order, tools, sides, first_lanes, homes;
    std::vector<Numbers> earlier, later, allowed_lanes, together, apart;
};

// Where each task is, and by how much that breaks each rule.
//
// The rules are numbered: first each worker's tools and resources, then each worker's load, then the `together` groups,
// the `apart` groups, the limits on the stations and workers, and last that on the moves of rebalancing. A breach is
// about the number of tasks that would have to move to mend it. Worker 2 k is the left or only one of station k, and
// worker 2 k + 1 is the right one.
class Placement {
public:
    const PlacementRules& rules;
    const int n_workers, first_together, first_apart, workers_rule, moves_rule;
    Numbers lane_of, side_of;
    std::vector<Numbers> tasks_of;   // for each worker
    std::vector<Numbers> groups_of;  // for each task, the numbers of its groups' rules

    explicit Placement(const PlacementRules& rules)
        : rules(rules),
          n_workers(2 * rules.n_stations),
          first_together(2 * n_workers),
          first_apart(first_together + int(rules.together.size())),
          workers_rule(first_apart + int(rules.apart.size())),
          moves_rule(workers_rule + 1),
          lane_of(rules.order.size()),
          side_of(rules.order.size()),
          tasks_of(n_workers),
          groups_of(rules.order.size()),
          index_of(rules.order.size()),
          tool_uses(n_workers),
          loads(n_workers),
          used(n_workers, std::vector<int64_t>(rules.capacities.size())),
          overflow_prices(n_workers, 1.0) {
        for (int rule = first_together; rule < workers_rule; rule++)
            for (int task : group(rule)) groups_of[task].push_back(rule);
    }

    int station_in(int lane) const { return lane < rules.n_stations ? lane : 2 * rules.n_stations - 1 - lane; }
    int station_of(int task) const { return station_in(lane_of[task]); }
    int worker_of(int task) const { return 2 * station_of(task) + side_of[task]; }
    bool is_load_rule(int rule) const { return rule >= n_workers && rule < first_together; }
    const Numbers& group(int rule) const {
        return rule < first_apart ? rules.together[rule - first_together] : rules.apart[rule - first_apart];
    }

    // How many of a worker's tasks use the tool.
    int uses(int worker, int tool) const {
        for (const Use& use : tool_uses[worker])
            if (use.tool == tool) return use.count;
        return 0;
    }

    void put_in(int task, int lane, int side) {
        lane_of[task] = lane;
        side_of[task] = side;
        int worker = worker_of(task);
        index_of[task] = int(tasks_of[worker].size());
        tasks_of[worker].push_back(task);
        count(worker, task, 1);
    }

    void take_out(int task) {
        int worker = worker_of(task);
        Numbers& tasks = tasks_of[worker];
        tasks[index_of[task]] = tasks.back();
        index_of[tasks.back()] = index_of[task];
        tasks.pop_back();
        count(worker, task, -1);
    }

    // By how much a rule is broken, or 0 if it holds.
    double breach(int rule) {
        if (rule < n_workers) return cost_of_spare_tools(rule) + overflow_prices[rule] * overflow(rule);
        if (rule < first_together) return cost_of_overload(rule - n_workers);
        if (rule == workers_rule) return rules.closes_stations ? tasks_beyond_limits() : tasks_of_spare_workers();
        if (rule == moves_rule) return double(std::max<int64_t>(0, moves - rules.most_moves)) / rules.move_unit;
        scratch.clear();
        for (int task : group(rule)) scratch.push_back(station_of(task));
        std::sort(scratch.begin(), scratch.end());
        int span = scratch.back() - scratch.front();
        int n_used = int(std::unique(scratch.begin(), scratch.end()) - scratch.begin());
        if (rule < first_apart) return n_used - 1 + std::sqrt(span);  // the span rewards a step in the right direction
        return int(scratch.size()) - n_used;
    }

    // Raise the price of each tool that a worker has too many, and let the other prices fall back towards 1. A tool
    // that keeps coming back thus ends up as one that the worker keeps, and another must go.
    void reprice_tools(int worker, double step, double decay) {
        size_t n_kept = rank_tools(worker);
        std::vector<Use>& own = tool_uses[worker];
        for (size_t index = 0; index < own.size(); index++) {
            Use& use = own[index];
            if (index >= n_kept && use.count > 0) use.price += step;
            else use.price = std::max(1.0, use.price * (1 - decay));
        }
        auto is_forgotten = [](const Use& use) { return use.count == 0 && use.price == 1; };
        own.erase(std::remove_if(own.begin(), own.end(), is_forgotten), own.end());
    }

    // The same for the price of using more of the resources than a worker may.
    void reprice_resources(int worker, double step, double decay) {
        double& price = overflow_prices[worker];
        price = overflow(worker) > 0 ? price + step : std::max(1.0, price * (1 - decay));
    }

private:
    struct Use {
        int tool, count;
        double price;  // of each of these tasks, if the tool is one too many

        double cost() const { return count * price; }
    };

    Numbers index_of;  // of each task in its worker's list
    std::vector<std::vector<Use>> tool_uses;
    std::vector<double> loads;
    std::vector<std::vector<int64_t>> used;  // [worker][resource]
    std::vector<double> overflow_prices;     // for each worker
    int64_t moves = 0;                       // their cost
    Numbers scratch;

    void count(int worker, int task, int change) {
        loads[worker] += change * rules.sizes[task];
        if (rules.homes[task] >= 0 && rules.homes[task] != worker / 2) moves += change * rules.move_costs[task];
        for (size_t row = 0; row < rules.amounts.size(); row++) used[worker][row] += change * rules.amounts[row][task];
        int tool = rules.tools[task];
        if (tool < 0) return;
        std::vector<Use>& own = tool_uses[worker];
        auto use = std::find_if(own.begin(), own.end(), [tool](const Use& each) { return each.tool == tool; });
        if (use == own.end()) own.push_back({tool, change, 1});
        else if ((use->count += change) == 0 && use->price == 1) own.erase(use);
    }

    // Put first the tools that the worker keeps, which are those that would cost most to give up. Return their number.
    size_t rank_tools(int worker) {
        std::vector<Use>& own = tool_uses[worker];
        if (own.size() <= size_t(rules.max_tools)) return own.size();
        auto costs_more = [](const Use& a, const Use& b) {
            return a.cost() != b.cost() ? a.cost() > b.cost() : a.tool < b.tool;
        };
        std::partial_sort(own.begin(), own.begin() + rules.max_tools, own.end(), costs_more);
        return rules.max_tools;
    }

    // It grows faster than the overload, so that a heap of work flows apart even among stations that are all too full.
    double cost_of_overload(int worker) const {
        double overload = std::max(0.0, loads[worker] - rules.capacity);
        return overload * (1 + overload / 2);
    }

    // About how many tasks too many a worker has for the capacities. Even the least overflow counts half a task.
    double overflow(int worker) const {
        double tasks = 0;
        for (size_t row = 0; row < rules.capacities.size(); row++) {
            int64_t over = used[worker][row] - rules.capacities[row];
            if (over > 0) tasks += 0.5 + double(over) / double(rules.typical_amounts[row]);
        }
        return tasks;
    }

    double cost_of_spare_tools(int worker) {
        double cost = 0;
        for (size_t index = rank_tools(worker); index < tool_uses[worker].size(); index++)
            cost += tool_uses[worker][index].cost();
        return cost;
    }

    // Each station has a worker, so only the workers beyond those can take second sides. In each other station, the
    // side with fewer tasks must be given up.
    int tasks_of_spare_workers() {
        scratch.clear();
        for (int left = 0; left < n_workers; left += 2)
            scratch.push_back(int(std::min(tasks_of[left].size(), tasks_of[left + 1].size())));
        return sum_beyond_largest(rules.most_workers - rules.n_stations);
    }

    // Where an empty station closes, the stations and the workers with the fewest tasks are the ones to be given up.
    int tasks_beyond_limits() {
        scratch.clear();
        for (int left = 0; left < n_workers; left += 2)
            scratch.push_back(int(tasks_of[left].size() + tasks_of[left + 1].size()));
        int in_spare_stations = sum_beyond_largest(rules.most_open);
        scratch.clear();
        for (const Numbers& tasks : tasks_of) scratch.push_back(int(tasks.size()));
        return in_spare_stations + sum_beyond_largest(rules.most_workers);
    }

    int sum_beyond_largest(int n_kept) {
        if (int(scratch.size()) <= n_kept) return 0;
        auto end = scratch.end() - n_kept;
        std::nth_element(scratch.begin(), end, scratch.end());
        return std::accumulate(scratch.begin(), end, 0);
    }
};

}  // namespace salbsd
