// The search for a placement that keeps every rule but the cycle time.
#pragma once
#include "kernels/_random.h"
#include "search/placement/_placement.h"

namespace salbsd {

// Simulated annealing over placements, with a weight for each rule that grows while the rule is broken, as in Morris's
// breakout method.
//
// Precedences and allowed stations always hold: a task that moves pushes the tasks in its way ahead of it, each to its
// next allowed lane. The other rules only cost. A load above the capacity costs too, which keeps the work spread out.
// That cost fades after a warm-up, so that it does not stand in the way of success.
class PlacementSearch {
public:
    const PlacementRules rules;
    Placement placement;
    int64_t effort = 0;  // about the tasks that it has looked at

    PlacementSearch(const PlacementRules& given, uint64_t seed, int warm_up)
        : rules(given),
          placement(rules),
          n_tasks(int(rules.order.size())),
          warm_up(warm_up),
          random{seed},
          weights(placement.moves_rule + 1, 1.0),
          breaches(weights.size()),
          is_touched(weights.size()) {
        bool uses_right_side = std::any_of(rules.sides.begin(), rules.sides.end(), [](int side) { return side != 0; });
        int n_possible = uses_right_side ? 2 * rules.n_stations : rules.n_stations;
        may_need_too_many = rules.most_open < rules.n_stations || rules.most_workers < n_possible;
        for (int task = 0; task < n_tasks; task++) {
            int tool = rules.tools[task];
            if (tool >= int(users.size())) users.resize(tool + 1);
            if (tool >= 0) users[tool].push_back(task);
        }
    }

    // Make the first placement. Return false if the precedences and the allowed stations leave none.
    //
    // Each task begins in lane 0 and is only pushed as far as it must go, so that if one runs out of lanes, it would
    // do so in any placement. Then each goes on to its lane in `first_lanes`, if it can.
    bool start() {
        for (int task = 0; task < n_tasks; task++) placement.put_in(task, 0, choose_side(task, 0));
        for (int task : rules.order) {
            int lane = next_allowed(task, placement.lane_of[task], 1);
            if (lane < 0 || !shift(task, lane, NO_LIMIT)) return false;
            keep();
        }
        for (auto task = rules.order.rbegin(); task != rules.order.rend(); ++task) {
            int lane = next_allowed(*task, rules.first_lanes[*task], -1);
            if (lane > placement.lane_of[*task] && !shift(*task, lane, MOST_PUSHED)) undo();
            keep();
        }
        for (int rule = 0; rule <= placement.moves_rule; rule++) record(rule, placement.breach(rule));
        return true;
    }

    // Take a round of steps. Return whether every rule holds but those on the loads.
    bool sweep() {
        bool may_end = n_sweeps++ >= warm_up;
        adapt_weights();
        for (int steps = 50 + n_tasks / 2; steps > 0; steps--) {
            if (may_end && n_broken == 0) return true;
            step();
        }
        return false;
    }

private:
    // These were tuned on planted lines of 20 to 3,000 tasks, and none of them is sharp.
    static constexpr double TEMPERATURE = 0.3;  // in breaches
    static constexpr double FIRST_LOAD_WEIGHT = 0.5, LAST_LOAD_WEIGHT = 0.001, LOAD_FADE = 0.98;
    static constexpr double WEIGHT_STEP = 0.5, WEIGHT_DECAY = 0.01;  // in each sweep
    static constexpr size_t MOST_PUSHED = 150, NO_LIMIT = size_t(-1);

    struct Change {
        int task, lane, side;  // where the task was
    };

    const int n_tasks;
    const int warm_up;       // the sweeps that even out the loads, before it may end
    bool may_need_too_many;  // stations or workers
    Random random;
    std::vector<double> weights, breaches;  // for each rule
    std::vector<Numbers> users;             // the tasks of each tool
    Numbers broken;                         // the rules that were broken when the sweep began
    double load_weight = FIRST_LOAD_WEIGHT;
    int n_broken = 0, n_sweeps = 0;
    // What the present step has done.
    std::vector<Change> changes;
    std::vector<char> is_touched;
    Numbers touched, pending, mates;
    std::vector<double> new_breaches;

    int one_of(const Numbers& numbers) { return numbers[random.below(numbers.size())]; }

    void record(int rule, double breach) {
        if (!placement.is_load_rule(rule)) n_broken += int(breach > 0) - int(breaches[rule] > 0);
        breaches[rule] = breach;
    }

    void adapt_weights() {
        broken.clear();
        if (n_sweeps >= warm_up) load_weight = std::max(LAST_LOAD_WEIGHT, LOAD_FADE * load_weight);
        for (int rule = 0; rule <= placement.moves_rule; rule++) {
            if (placement.is_load_rule(rule)) {
                weights[rule] = load_weight;
            } else if (rule < placement.n_workers) {
                placement.reprice_tools(rule, WEIGHT_STEP, WEIGHT_DECAY);
                placement.reprice_resources(rule, WEIGHT_STEP, WEIGHT_DECAY);
                record(rule, placement.breach(rule));
                if (breaches[rule] > 0) broken.push_back(rule);
            } else if (breaches[rule] > 0) {
                weights[rule] += WEIGHT_STEP;
                broken.push_back(rule);
            } else {
                weights[rule] -= WEIGHT_DECAY * (weights[rule] - 1);
            }
        }
    }

    // Make a random move, and keep it by Metropolis' rule.
    void step() {
        effort += 4;
        if (!move(choose_task())) return undo();
        double rise = 0;
        new_breaches.clear();
        for (int rule : touched) {
            new_breaches.push_back(placement.breach(rule));
            rise += weights[rule] * (new_breaches.back() - breaches[rule]);
        }
        if (rise > -TEMPERATURE * std::log(random.uniform())) return undo();
        for (size_t index = 0; index < touched.size(); index++) record(touched[index], new_breaches[index]);
        keep();
    }

    // Half of the time a task that has a part in a broken rule, and otherwise any.
    int choose_task() {
        int rule = broken.empty() || random.chance(0.5) ? placement.workers_rule : one_of(broken);
        if (rule >= placement.workers_rule || breaches[rule] == 0) return random.below(n_tasks);
        return one_of(rule < placement.n_workers ? placement.tasks_of[rule] : placement.group(rule));
    }

    // A lane nearby, one where the task's tool is in use, that of a task of one of its groups, or any.
    int choose_lane(int task) {
        int kind = random.below(8), tool = rules.tools[task];
        if (kind == 0) return random.below(rules.n_lanes);
        if (kind == 1 && tool >= 0) return either_leg(placement.lane_of[one_of(users[tool])]);
        if (kind == 2 && !placement.groups_of[task].empty())
            return either_leg(placement.lane_of[one_of(placement.group(one_of(placement.groups_of[task])))]);
        int lane = placement.lane_of[task] + random.below(3) + random.below(3) - 2;
        return std::clamp(kind == 3 ? either_leg(lane) : lane, 0, rules.n_lanes - 1);
    }

    int either_leg(int lane) {
        return rules.n_lanes > rules.n_stations && random.chance(0.5) ? rules.n_lanes - 1 - lane : lane;
    }

    // The side that the task needs. If either will do, mostly the one that uses its tool more.
    int choose_side(int task, int lane) {
        if (rules.sides[task] >= 0) return rules.sides[task];
        int left = 2 * placement.station_in(lane), tool = rules.tools[task];
        int lead = placement.uses(left + 1, tool) - placement.uses(left, tool);
        if (lead == 0 || random.chance(0.1)) return random.below(2);
        return lead > 0 ? 1 : 0;
    }

    // Move a task, and sometimes those that belong with it. Return false if that breaks a rule that must hold.
    bool move(int task) {
        int lane = choose_lane(task), from = placement.lane_of[task];
        mates.assign(1, task);
        if (rules.tools[task] >= 0 && random.chance(0.3)) {  // a worker is rid of a tool only when all its tasks go
            const Numbers& own = placement.tasks_of[placement.worker_of(task)];
            for (int other : own)
                if (other != task && rules.tools[other] == rules.tools[task] && placement.lane_of[other] == from)
                    mates.push_back(other);
            effort += own.size() / 4;
        }
        for (int mate : mates)
            if (!shift_towards(mate, lane)) return false;
        return rules.together.empty() || random.chance(0.2) || gather_groups();
    }

    // Let the partners of the tasks that have moved follow them, each on its own leg.
    bool gather_groups() {
        for (size_t index = 0; index < changes.size() && index < 20; index++) {
            int task = changes[index].task;
            for (int rule : placement.groups_of[task]) {
                if (rule >= placement.first_apart) continue;
                for (int partner : placement.group(rule)) {
                    int station = placement.station_of(task);
                    if (placement.station_of(partner) == station) continue;
                    bool on_entrance = placement.lane_of[partner] < rules.n_stations;
                    if (!shift_towards(partner, on_entrance ? station : rules.n_lanes - 1 - station)) return false;
                }
            }
        }
        return true;
    }

    // The task's first allowed lane from this one on, going in a direction of 1 or -1; or -1 if there is none.
    int next_allowed(int task, int lane, int direction) const {
        const Numbers& allowed = rules.allowed_lanes[task];
        if (allowed.empty()) return lane;
        if (direction > 0) {
            auto found = std::lower_bound(allowed.begin(), allowed.end(), lane);
            return found == allowed.end() ? -1 : *found;
        }
        auto beyond = std::upper_bound(allowed.begin(), allowed.end(), lane);
        return beyond == allowed.begin() ? -1 : *(beyond - 1);
    }

    bool shift_towards(int task, int lane) {
        int allowed = next_allowed(task, lane, lane < placement.lane_of[task] ? -1 : 1);
        return allowed >= 0 && shift(task, allowed, MOST_PUSHED);
    }

    // Put a task in one of its allowed lanes, and push the tasks that it would pass.
    bool shift(int task, int lane, size_t most_changes) {
        int direction = lane < placement.lane_of[task] ? -1 : 1;
        relocate(task, lane);
        pending.assign(1, task);
        while (!pending.empty()) {
            int pusher = pending.back();
            pending.pop_back();
            for (int other : direction > 0 ? rules.later[pusher] : rules.earlier[pusher]) {
                if ((placement.lane_of[other] - placement.lane_of[pusher]) * direction >= 0) continue;
                int allowed = next_allowed(other, placement.lane_of[pusher], direction);
                if (allowed < 0 || changes.size() >= most_changes) return false;
                relocate(other, allowed);
                pending.push_back(other);
            }
        }
        return true;
    }

    void relocate(int task, int lane) {
        changes.push_back({task, placement.lane_of[task], placement.side_of[task]});
        touch_worker_of(task);
        placement.take_out(task);
        placement.put_in(task, lane, choose_side(task, lane));
        touch_worker_of(task);
        for (int rule : placement.groups_of[task]) touch(rule, placement.group(rule).size());
        if (may_need_too_many) touch(placement.workers_rule, rules.n_stations);
        if (rules.homes[task] >= 0) touch(placement.moves_rule, 1);
        effort += 2;
    }

    void touch_worker_of(int task) {
        int worker = placement.worker_of(task);
        if (rules.tools[task] >= 0 || !rules.capacities.empty()) touch(worker, 1 + rules.capacities.size());
        touch(placement.n_workers + worker, 1);
    }

    // Note that a rule must be measured again, which looks at `size` things.
    void touch(int rule, size_t size) {
        if (is_touched[rule]) return;
        is_touched[rule] = true;
        touched.push_back(rule);
        effort += size / 4;
    }

    void keep() {
        for (int rule : touched) is_touched[rule] = false;
        touched.clear();
        changes.clear();
    }

    void undo() {
        for (auto change = changes.rbegin(); change != changes.rend(); ++change) {
            placement.take_out(change->task);
            placement.put_in(change->task, change->lane, change->side);
        }
        keep();
    }
};

}  // namespace salbsd
