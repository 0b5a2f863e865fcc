// Ruin and recreate under simulated annealing, after Christiaens and Vanden Berghe's string removals.
#pragma once
#include <cmath>

#include "kernels/_random.h"
#include "kernels/_stop.h"
#include "search/local/_balance.h"
#include "search/local/_orders.h"

namespace salbsd {

// What a step takes out, and how it puts that back. `Moves` in parameters.py explains the fields.
struct StepSettings {
    int most_runs, longest_run, longest_chain;
    double by_chain, by_setups, by_place, by_load, whole, blink;
    const int* nearest;  // a row for each task: the tasks to which its setups are shortest, the nearest first
    int n_nearest;
};

// The local search. It has one kind of move, the *step*, of which a shift or a swap of tasks is a special case:
//
//   1. Ruin: take a few runs of related tasks out. A *run* is tasks that follow each other in a station.
//   2. Recreate: put them back where they cost least, one by one or as whole runs.
//   3. Keep the result if the cost has risen by no more than a random allowance, which shrinks as the search cools.
//
// The cost is a sum over the stations and the tasks, so a step's change is that of the stations and the tasks that it
// touches. `Loads` says what a station's load is. A `Goal` says what that costs, and provides:
//
//   price(station, load)               the cost of one worker's load
//   placement_cost(task, station)      the cost of a task's being there
//   least_return_cost(station, time)   about the least that a task out of this station will cost when it is put back
//   urgent_task, companion_task        a task that a step had better begin with, or take out too; or else -1
//   adapt(balance, progress)           adjust the prices, before each batch of steps
//   sets_record(balance)               whether the balance is the best so far, which it then remembers
//   is_met()                           whether the record ends the search
//   TIDIES                             whether a step also reorders the stations that it has changed
//
// Prices only steer. Records are judged by the stations' exact *needs*, which are the cycle times that they require,
// and `Balance` never breaks a precedence or a restriction. So a rough price or a place that is passed over can cost a
// good step, but cannot make a record invalid.
template <class Loads, class Goal>
class Annealing {
public:
    Annealing(const Balance<Loads>& empty, const Goal& goal, const StepSettings& settings, uint64_t seed)
        : line(empty.line), settings(settings), balance(empty), goal(goal), random{seed}, return_costs(line.n) {}

    bool is_met() const { return goal.is_met(); }
    const std::vector<Tasks>& best() const { return record; }

    // Begin from a balance, and put in the tasks that it lacks. Return false if one finds no place, or `stop` says so.
    bool start(const std::vector<Tasks>& stations, const std::vector<int>& workers, Stop stop) {
        meter.watch(stop);
        step_began = meter.total();
        steps_left = 0;
        allowance = INFINITE;
        balance.assign(stations, workers);
        goal.adapt(balance, 0);
        for (bool tied : {true, false}) {  // tasks with allowed stations have the fewest places, so they go first
            for (const int* task = line.order; task < line.order + line.n; task++) {
                if (!balance.is_out(*task) || balance.is_tied(*task) != tied) continue;
                if (!put_back({task, task + 1}, 0)) return false;
            }
        }
        balance.keep();
        note_record();
        effort_before_batch = effort;
        return true;
    }

    // Cool from `hot` to `cold` over `total_effort`, going on from `progress`. Return how far it has got, up to 1.
    //
    // The temperature and the prices change only between batches of steps, and a batch that `stop` cuts short is
    // finished by the next call. So the search is the same wherever it pauses.
    double run(double hot, double cold, int64_t total_effort, double progress, Stop stop) {
        meter.watch(stop);
        if (meter.ask()) return progress;
        const int64_t origin = effort_before_batch - int64_t(progress * double(total_effort) + 0.5);
        while (progress < 1 && !goal.is_met()) {
            if (steps_left == 0) begin_batch(hot * std::pow(cold / hot, progress), progress);
            for (; steps_left > 0 && !goal.is_met(); steps_left--)
                if (meter.should_stop() || !step()) return progress;
            effort_before_batch = effort;
            progress = std::min(1.0, double(effort - origin) / double(total_effort));
        }
        return progress;
    }

private:
    static constexpr int64_t LONG_STEP = 64 * WorkMeter::RATION;  // work; see `must_abandon_step`

    // The probability that a step does not take out whole blocks. A task whose partners stay can then only go back into
    // their station, which is how the order within a block changes.
    static constexpr double LEAVES_BLOCKS = 0.3;

    struct Run {
        int begin, end;  // in `removed`
    };

    const LineData line;
    const StepSettings settings;
    Balance<Loads> balance;
    Goal goal;
    Random random;
    std::vector<Tasks> record;
    WorkMeter meter;

    // The *effort* estimates the time spent, in places tried; the constants that add to it are the rough costs of the
    // other parts of a step. It drives the cooling, so a change to any of them changes the results. The meter's *work*
    // is a separate count, which decides only when the clock is read.
    int64_t effort = 0;
    int64_t effort_before_batch = 0;
    int steps_left = 0;  // of the batch
    double temperature = 0;

    // These describe the present step.
    int64_t step_began = 0;  // by the meter
    Tasks removed, chain;
    std::vector<Run> runs;
    double change = 0;                 // of the cost, so far
    double allowance = 0;              // the most by which the cost may rise
    std::vector<double> return_costs;  // for each task that is out, its `least_return_cost`
    double outstanding = 0;            // their sum

    auto price_at(int station) const {
        return [this, station](double load) { return goal.price(station, load); };
    }

    void begin_batch(double new_temperature, double progress) {
        temperature = new_temperature;
        goal.adapt(balance, progress);
        effort += balance.size();
        meter.add(line.n);
        steps_left = 32 + balance.size() / 4;
    }

    // Take one step. Return false if it had to be abandoned; all is then as before, so that it can be taken again.
    bool step() {
        const Random random_before = random;
        const int64_t effort_before = effort;
        step_began = meter.total();
        effort += 40;
        // The Metropolis rule, with its random number drawn first, so that a hopeless step can be given up early.
        allowance = -temperature * std::log(random.uniform());
        if (ruin() && recreate() && tidy()) {
            balance.keep();
            note_record();
        } else {
            balance.undo();
        }
        if (meter.has_stopped()) {
            random = random_before;
            effort = effort_before;
            return false;
        }
        meter.add(effort - effort_before);
        return true;
    }

    // A step is given up for the clock only if it is very long, as on a long station with many models. Any other step
    // is finished first, so that even the shortest turns make progress.
    bool must_abandon_step() { return meter.total() - step_began > LONG_STEP && meter.should_stop(); }

    // How much more the stations that this step has changed cost now than before it, at the present prices.
    double change_of_stations() const {
        double total = 0;
        for (int station : balance.changed()) {
            double now = balance.loads.cost(balance.stations[station], price_at(station));
            total += now - balance.loads.cost(balance.before(station), price_at(station));
        }
        return total;
    }

    // Keep a copy of the balance, if the goal finds it the best so far.
    void note_record() {
        if (Goal::TIDIES) effort += 4 * balance.size();  // such a goal measures every station
        if (!goal.sets_record(balance)) return;
        record.resize(balance.size());
        for (int station = 0; station < balance.size(); station++)
            record[station] = balance.loads.listed(balance.stations[station]);
        effort += balance.size() + line.n / 8;
    }

    // ---- Ruin ----

    // Take out a run or a chain at a first task, and at a few tasks related to it. Return false to abandon the step.
    bool ruin() {
        removed.clear();
        runs.clear();
        change = 0;
        outstanding = 0;
        const int first = first_task();
        const int first_station = balance.station_of(first);
        int task = first;
        for (int n_left = 1 + random.below(settings.most_runs); n_left > 0; n_left--) {
            if (!balance.is_out(task)) {
                if (random.chance(settings.by_chain)) take_chain(task);
                else take_run(task);
            }
            task = related_task(first, first_station);
        }
        if (!balance.restrictions.blocks.empty() && !random.chance(LEAVES_BLOCKS) && !take_whole_blocks()) return false;
        change += change_of_stations();
        return true;
    }

    // The goal's choice, or else a task of a heavy station, or else any.
    int first_task() {
        int task = random.below(line.n);
        if (random.chance(settings.by_load)) {
            const Tasks& tasks = balance.stations[heaviest_of_four()].tasks;
            if (!tasks.empty()) task = tasks[random.below(tasks.size())];
        }
        int urgent = goal.urgent_task(random);
        return urgent >= 0 ? urgent : task;
    }

    int heaviest_of_four() {
        int heaviest = random.below(balance.size());
        for (int draw = 1; draw < 4; draw++) {
            int station = random.below(balance.size());
            if (balance.load(station) >= balance.load(heaviest)) heaviest = station;
        }
        return heaviest;
    }

    // A task that may want to change places with the first: one with short setups to it, or one in a station nearby.
    int related_task(int first, int first_station) {
        int companion = goal.companion_task(random);
        if (companion >= 0) return companion;
        if (settings.n_nearest > 0 && random.chance(settings.by_setups)) {
            int rank = random.below(1 + random.below(settings.n_nearest));  // the nearer, the likelier
            return settings.nearest[first * settings.n_nearest + rank];
        }
        if (!random.chance(settings.by_place)) return random.below(line.n);
        int offset = random.below(3) + random.below(3) - 2;
        const Tasks& tasks = balance.stations[std::clamp(first_station + offset, 0, balance.size() - 1)].tasks;
        return tasks.empty() ? first : tasks[random.below(tasks.size())];
    }

    // Take out a run of random length that holds this task.
    void take_run(int task) {
        int size = int(balance.stations[balance.station_of(task)].tasks.size());
        int count = 1 + random.below(std::min(size, settings.longest_run));
        take(task, random.below(count), count);
    }

    // Take out a *chain*: a task, the predecessors and successors that hem it in most closely, and theirs. Alone, the
    // task could not get past them.
    void take_chain(int task) {
        int tips[2] = {task, task};  // towards each end of the line
        const int length = 1 + random.below(settings.longest_chain);
        chain.assign(1, task);
        int end = random.below(2);
        for (int tries = 0; int(chain.size()) < length && tries < 2 * length; tries++) {
            int neighbour = closest_predecessor(end, tips[end]);
            if (neighbour >= 0) {
                tips[end] = neighbour;
                chain.insert(end == FRONT ? chain.begin() : chain.end(), neighbour);
            }
            end = random.below(2);
        }
        for (int member : chain) take(member, 0, 1);
    }

    // Of a task's predecessors as seen from `end`, the one in the balance that stands nearest to it; or -1.
    int closest_predecessor(int end, int task) const {
        int closest = -1;
        for (int other : line.directions[end].predecessors[task]) {
            if (balance.is_out(other)) continue;
            if (closest >= 0) {
                bool is_later = balance.place_of[other] > balance.place_of[closest];
                bool is_closer = end == FRONT ? is_later : !is_later;
                if (!is_closer) continue;
            }
            closest = other;
        }
        return closest;
    }

    // Take out the rest of each block of which a task is out, since a block changes its station only as a whole.
    bool take_whole_blocks() {
        for (size_t index = 0; index < removed.size(); index++) {  // `removed` grows meanwhile
            int block = balance.block_of[removed[index]];
            if (block == Balance<Loads>::NO_BLOCK) continue;
            for (int member : balance.restrictions.blocks[block]) {
                take(member, 0, 1);
                meter.add(1);
                if (must_abandon_step()) return false;
            }
        }
        return true;
    }

    // Take out `count` tasks, beginning `n_before` places before this one, or as near to that as its station allows.
    void take(int task, int n_before, int count) {
        if (balance.is_out(task)) return;
        const int station = balance.station_of(task);
        const Tasks& tasks = balance.stations[station].tasks;
        const int first = std::clamp(index_at(balance.place_of[task]) - n_before, 0, int(tasks.size()) - count);
        runs.push_back({int(removed.size()), int(removed.size()) + count});
        for (const int* own = &tasks[first]; own < &tasks[first] + count; own++) {
            removed.push_back(*own);
            change -= goal.placement_cost(*own, station);
            return_costs[*own] = goal.least_return_cost(station, double(balance.loads.length({own, own + 1})));
            outstanding += return_costs[*own];
        }
        meter.add(balance.work_for(station));
        balance.take_out(station, first, count);
        effort += 10 * balance.loads.effort_a_place();
    }

    // ---- Recreate ----

    // Put all tasks back, in one of several orders. Return false if the step fails.
    bool recreate() {
        if (Loads::TAKES_RUNS && random.chance(settings.whole)) {  // a run keeps its good setups
            random.shuffle(runs);
            for (Run run : runs)
                if (!put_back({removed.data() + run.begin, removed.data() + run.end}, settings.blink)) return false;
            return true;
        }
        enum Order { SHUFFLED, LONGEST_FIRST, REVERSED, AS_TAKEN, N_ORDERS };
        int order = random.below(N_ORDERS);
        if (order == SHUFFLED) {
            random.shuffle(removed);
        } else if (order == LONGEST_FIRST) {
            std::sort(removed.begin(), removed.end(),
                      [this](int a, int b) { return std::pair(line.time[a], a) > std::pair(line.time[b], b); });
        } else if (order == REVERSED) {
            std::reverse(removed.begin(), removed.end());
        }
        for (const int& task : removed)
            if (!put_back({&task, &task + 1}, settings.blink)) return false;
        return true;
    }

    // Put a run where it costs least. Return false if it has no place, or if the step is hopeless: if the tasks that
    // are still out will take the cost over the allowance even at their `least_return_cost`.
    //
    // `change` stays exact, because the ruin and each insertion add just the difference that they make. When the last
    // run goes back nothing is outstanding, so the same test is then the Metropolis rule itself.
    bool put_back(Range<int> run, double blink) {
        if (must_abandon_step()) return false;
        Choice choice = cheapest_place(run, blink);
        if (choice.station == NOWHERE) return false;
        for (int task : run) outstanding -= return_costs[task];
        change += choice.added_cost;
        if (change + outstanding > allowance) return false;
        balance.put_in(choice.station, choice.insertion.index, choice.insertion.part, run);
        return true;
    }

    struct Choice {
        int station = NOWHERE;
        Insertion insertion{};
        double added_cost = INFINITE;
    };

    // The cheapest place in a run's window. About a share `blink` of the places is overlooked, so that tasks do not
    // always go back to where they were. The lanes are tried from a random one on, so that ties fall at random.
    // _places.h explains lanes and places, and `Balance::window` the window.
    SALBSD_INLINED Choice cheapest_place(Range<int> run, double blink) {
        Choice best;
        const auto [first_place, last_place] = balance.window(run);
        if (first_place > last_place) return best;
        const Loads& loads = balance.loads;
        const int64_t length = loads.length(run);
        const int n_lanes = lane_at(last_place) - lane_at(first_place) + 1;
        int lane = lane_at(first_place) + (n_lanes > 1 ? random.below(n_lanes) : 0);
        const int blink_period = blink > 0 ? int(1 / blink) : 0;
        int until_blink = blink_period > 0 ? random.below(blink_period) : -1;  // places
        const bool blinks = blink_period > 0 && first_place != last_place;     // an only place is never overlooked
        int64_t n_places_tried = 0;  // with a few more for each lane, for what it takes to begin
        int64_t work = 0;

        for (int turn = 0; turn < n_lanes; turn++, lane++) {
            if (lane > lane_at(last_place)) lane = lane_at(first_place);
            const int number = balance.station_in(lane);
            const auto& station = balance.stations[number];
            const auto price = price_at(number);
            double placement = 0;
            for (int task : run) placement += goal.placement_cost(task, number);
            // A place adds the station's cost afterwards, less its cost now, and the cost of the tasks' being there.
            const double baseline = loads.cost(station, price) - placement;
            if (loads.hopeful_cost(station, length, price) - baseline >= best.added_cost) continue;
            if (!balance.admits(number, run)) continue;

            const auto [first, last] = balance.indices_in(lane, first_place, last_place);
            Places places{first, last, blinks ? first + until_blink : -1, balance.leg_of(lane)};
            Insertion found = loads.cheapest(station, places, run, length, price);
            if (found.cost - baseline < best.added_cost) best = {number, found, found.cost - baseline};
            n_places_tried += 4 + last - first;
            work += balance.work_for(number);
            if (blink_period > 0) {
                until_blink -= last - first + 1;
                if (until_blink < 0) until_blink = random.below(blink_period);
            }
        }
        effort += (20 + n_places_tried) * loads.effort_a_place() + 2 * n_lanes;
        meter.add(work);
        return best;
    }

    // ---- Tidy ----

    // If the goal asks for it, reorder each changed station. Return whether the step is then still to be kept.
    //
    // That test counts the stations alone, so a goal that tidies must have no `placement_cost`.
    bool tidy() {
        if (!Goal::TIDIES || !line.has_setups) return true;
        for (int station : balance.changed())
            if (!tidy_station(station)) return false;
        return change_of_stations() <= allowance;
    }

    // Shift single tasks within a station, round and round, until none lightens it. Return false to abandon the step.
    bool tidy_station(int station) {
        const int size = int(balance.stations[station].tasks.size());
        if (size < 2) return true;
        int n_settled = 0;  // the tasks tried since the last gain, with the one that made it
        for (int index = 0; n_settled < size; index = (index + 1) % size) {
            if (must_abandon_step()) return false;
            n_settled = shift_within_station(balance, station, index) ? 1 : n_settled + 1;
            effort += (30 + size) * balance.loads.effort_a_place();
            meter.add(balance.work_for(station));
        }
        return true;
    }
};

}  // namespace salbsd
