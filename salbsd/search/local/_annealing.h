// Ruin and recreate under simulated annealing, after Christiaens and Vanden Berghe's string removals.
//
// A step takes a few runs of related tasks out, and puts them back where they cost least: one by one, or as whole runs.
#pragma once
#include "search/local/_general_loads.h"
#include "search/local/_goals.h"
#include "search/local/_orders.h"

namespace salbsd {

// `Moves` in parameters.py explains these.
struct Moves {
    int most_runs, longest_run, longest_chain;
    double by_chain, by_setups, by_place, by_load, whole, blink;
    const int* nearest;  // a row for each task
    int n_nearest;
};

template <class Loads, class Goal>
class Annealing {
public:
    Balance<Loads> balance;
    Goal goal;
    std::vector<Tasks> best;
    int64_t effort = 0;  // about the places that it has tried

    Annealing(const Balance<Loads>& empty, const Goal& goal, const Moves& moves, uint64_t seed)
        : balance(empty), goal(goal), line(empty.line), moves(moves), random{seed}, hopes(line.n) {}

    // Begin from a balance. Tasks that it lacks are put in; it returns false if one of them finds no place.
    bool start(const std::vector<Tasks>& stations, const std::vector<int>& workers) {
        balance.assign(stations, workers), goal.adapt(balance, 0), allowed = INFINITE;
        for (bool tied : {true, false})
            for (const int* task = line.order; task < line.order + line.n; task++)
                if (balance.place_of[*task] == NOWHERE && balance.is_tied(*task) == tied &&
                    !put_back({task, task + 1}, 0))
                    return false;
        balance.keep(), review();
        return true;
    }

    // A few steps. `progress` runs from 0 to 1 over the whole search.
    void anneal(double temperature, double progress) {
        goal.adapt(balance, progress), effort += balance.size();
        for (int steps = 32 + balance.size() / 4; steps-- && !goal.is_met();) step(temperature);
    }

private:
    struct Run {
        int begin, end;  // in `removed`
    };

    const LineData line;
    const Moves moves;
    Random random;
    Tasks removed, chain;
    std::vector<Run> runs;
    std::vector<double> hopes;
    double change = 0, allowed = 0;  // of the cost, in this step
    double outstanding = 0;          // about the least that the tasks still out will add to it

    auto price(int station) const {
        return [this, station](double load) { return goal.price(station, load); };
    }

    void step(double temperature) {
        removed.clear(), runs.clear(), change = outstanding = 0, effort += 40;
        allowed = -temperature * std::log(random.uniform());
        ruin();
        change += change_of_stations();
        if (!recreate()) return balance.undo();
        if (Goal::TIDIES && line.has_setups) {
            for (int k : balance.changed()) effort += tidy(balance, k);
            if (change_of_stations() > allowed) return balance.undo();
        }
        balance.keep(), review();
    }

    double change_of_stations() const {
        double total = 0;
        for (int k : balance.changed())
            total +=
                balance.loads.cost(balance.stations[k], price(k)) - balance.loads.cost(balance.before(k), price(k));
        return total;
    }

    void review() {
        effort += Goal::TIDIES * 4 * balance.size();
        if (!goal.improves(balance)) return;
        best.resize(balance.size());
        for (int station = 0; station < balance.size(); station++)
            best[station] = balance.loads.listed(balance.stations[station]);
        effort += balance.size() + line.n / 8;
    }

    void ruin() {
        int seed = random.below(line.n);
        if (random.chance(moves.by_load)) {
            const Tasks& tasks =
                heavier(heavier(some_station(), some_station()), heavier(some_station(), some_station())).tasks;
            if (!tasks.empty()) seed = tasks[random.below(tasks.size())];
        }
        if (int urgent = goal.focus(random); urgent >= 0) seed = urgent;
        int home = balance.station_of(seed);
        for (int task = seed, left = 1 + random.below(moves.most_runs); left--; task = related(seed, home)) {
            if (balance.place_of[task] == NOWHERE) continue;
            if (random.chance(moves.by_chain)) take_chain(task);
            else take_run(task);
        }
        if (balance.restrictions.blocks.empty() || random.chance(0.3)) return;
        for (size_t index = 0; index < removed.size(); index++)  // a block can only move as a whole
            if (int block = balance.block_of[removed[index]]; block >= 0)
                for (int partner : balance.restrictions.blocks[block]) take(partner, 0, 1);
    }

    const typename Loads::Station& some_station() { return balance.stations[random.below(balance.size())]; }
    const auto& heavier(const typename Loads::Station& a, const typename Loads::Station& b) const {
        return balance.loads.load(a) >= balance.loads.load(b) ? a : b;
    }

    // A task that may want to change places with the seed: one with short setups to it, or one in a station nearby.
    int related(int seed, int home) {
        if (int task = goal.companion(random); task >= 0) return task;
        if (moves.n_nearest && random.chance(moves.by_setups))
            return moves.nearest[seed * moves.n_nearest + random.below(1 + random.below(moves.n_nearest))];
        if (!random.chance(moves.by_place)) return random.below(line.n);
        const Tasks& tasks =
            balance.stations[std::clamp(home + random.below(3) + random.below(3) - 2, 0, balance.size() - 1)].tasks;
        return tasks.empty() ? seed : tasks[random.below(tasks.size())];
    }

    // Take out `count` tasks, from `back` places before this one.
    void take(int task, int back, int count) {
        if (balance.place_of[task] == NOWHERE) return;
        int station = balance.station_of(task), index = index_at(balance.place_of[task]);
        const Tasks& tasks = balance.stations[station].tasks;
        index = std::clamp(index - back, 0, int(tasks.size()) - count);
        runs.push_back({int(removed.size()), int(removed.size()) + count});
        for (int p = index; p < index + count; p++) {
            removed.push_back(tasks[p]), change -= goal.placement(tasks[p], station);
            outstanding += hopes[tasks[p]] =
                goal.hope(station, double(balance.loads.length({&tasks[p], &tasks[p] + 1})));
        }
        balance.take_out(station, index, count), effort += 10 * balance.loads.heaviness();
    }

    void take_run(int task) {
        int size = int(balance.stations[balance.station_of(task)].tasks.size());
        int count = 1 + random.below(std::min(size, moves.longest_run));
        take(task, random.below(count), count);
    }

    // A task, and the predecessors and successors that hem it in most closely, and theirs.
    void take_chain(int task) {
        int ends[2] = {task, task}, length = 1 + random.below(moves.longest_chain);
        chain.assign(1, task);
        for (int tries = 0, end = random.below(2); int(chain.size()) < length && tries < 2 * length;
             tries++, end = random.below(2)) {
            int closest = NOWHERE;
            for (int other : line.directions[end].predecessors[ends[end]]) {
                int place = balance.place_of[other];
                if (place != NOWHERE && (closest == NOWHERE || (place > balance.place_of[closest]) == (end == FRONT)))
                    closest = other;
            }
            if (closest != NOWHERE) chain.insert(end == FRONT ? chain.begin() : chain.end(), ends[end] = closest);
        }
        for (int member : chain) take(member, 0, 1);
    }

    bool recreate() {
        if (Loads::TAKES_RUNS && random.chance(moves.whole)) {
            random.shuffle(runs);
            for (Run run : runs)
                if (!put_back({&removed[run.begin], &removed[run.begin] + (run.end - run.begin)}, moves.blink))
                    return false;
            return true;
        }
        int way = random.below(4);
        if (way == 0) random.shuffle(removed);
        if (way == 1)
            std::sort(removed.begin(), removed.end(),
                      [this](int a, int b) { return std::pair(line.time[a], a) > std::pair(line.time[b], b); });
        if (way == 2) std::reverse(removed.begin(), removed.end());
        for (const int& task : removed)
            if (!put_back({&task, &task + 1}, moves.blink)) return false;
        return true;
    }

    // Put a run where it costs least, but overlook each place with probability `blink`.
    bool put_back(Range<int> run, double blink) {
        auto [first, last] = balance.window(run);
        if (first > last) return false;
        const Loads& loads = balance.loads;
        auto length = loads.length(run);
        double least = INFINITE;
        Insertion best{};
        int chosen = NOWHERE, n_lanes = lane_at(last) - lane_at(first) + 1;
        int offset = n_lanes > 1 ? random.below(n_lanes) : 0, period = blink ? int(1 / blink) : 0;
        int skipped = period ? random.below(period) : -1;
        effort += 20 * loads.heaviness() + 2 * n_lanes;
        for (int turn = 0; turn < n_lanes; turn++) {
            int lane = lane_at(first) + (turn + offset < n_lanes ? turn + offset : turn + offset - n_lanes),
                k = balance.station_in(lane);
            const auto& station = balance.stations[k];
            double moved = 0;
            for (int task : run) moved += goal.placement(task, k);
            double before = loads.cost(station, price(k)) - moved;
            if (loads.hopeful_cost(station, length, price(k)) - before >= least || !balance.admits(k, run)) continue;
            auto [from, to] = balance.span(lane, first, last);
            Insertion found = loads.cheapest(
                station, {from, to, first == last || !period ? -1 : from + skipped, lane != k}, run, length, price(k));
            if (found.cost - before < least) least = found.cost - before, chosen = k, best = found;
            effort += (4 + to - from) * loads.heaviness();
            if (period && (skipped -= to - from + 1) < 0) skipped = random.below(period);
        }
        if (chosen == NOWHERE) return false;
        for (int task : run) outstanding -= hopes[task];
        if ((change += least) + outstanding > allowed) return false;
        balance.put_in(chosen, best.index, best.part, run);
        return true;
    }
};

}  // namespace salbsd
