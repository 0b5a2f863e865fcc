// Better orders for the tasks within one station.
#pragma once
#include "search/local/_balance.h"

namespace salbsd {

// Move the task at `index` to the lightest place in its own lane, and return whether that lightens the station.
template <class Loads>
bool shift_within_station(Balance<Loads>& balance, int station, int index) {
    auto as_it_is = [](double load) { return load; };
    const Loads& loads = balance.loads;
    const auto& own = balance.stations[station];
    const int task = own.tasks[index];
    const Range<int> run{&task, &task + 1};
    const int lane = lane_at(balance.place_of[task]);
    const Insertion present{index, loads.part(own, index), loads.cost(own, as_it_is)};

    balance.take_out(station, index, 1);
    auto [first_place, last_place] = balance.window(run);
    auto [first, last] = balance.indices_in(lane, first_place, last_place);
    Insertion found = loads.cheapest(own, {first, last, -1, balance.leg_of(lane)}, run, loads.length(run), as_it_is);
    bool is_lighter = found.cost < present.cost;
    const Insertion& chosen = is_lighter ? found : present;
    balance.put_in(station, chosen.index, chosen.part, run);
    return is_lighter;
}

// Finds the quickest of all orders of a short station on a straight line, by trying each that keeps the precedences.
template <class Loads>
class OrderEnumerator {
public:
    static constexpr size_t MOST_TASKS = 7;

    // The tasks are in an order that keeps the precedences. Direct ones are enough to look at, because a station of a
    // straight line also holds every task that must come between two of its own.
    OrderEnumerator(const LineData& line, const Loads& loads, const Tasks& tasks)
        : loads(loads), tasks(tasks), predecessors(tasks.size()) {
        for (size_t later = 0; later < tasks.size(); later++)
            for (int before : line.directions[FRONT].predecessors[tasks[later]])
                for (size_t earlier = 0; earlier < later; earlier++)
                    if (tasks[earlier] == before) predecessors[later] |= 1u << earlier;
    }

    // The given order stays unless another is quicker.
    Tasks quickest() {
        loads.assign(station, tasks);
        best = tasks;
        least_need = loads.need(station);
        loads.assign(station, {});
        extend(0);
        return best;
    }

private:
    const Loads loads;
    const Tasks tasks;
    std::vector<unsigned> predecessors;  // a set has a bit for each index into `tasks`
    typename Loads::Station station;
    Tasks best;
    int64_t least_need = 0;

    void extend(unsigned placed) {
        int size = int(station.tasks.size());
        if (size == int(tasks.size()) && loads.need(station) < least_need) {
            least_need = loads.need(station);
            best = station.tasks;
        }
        for (size_t index = 0; index < tasks.size(); index++) {
            unsigned own = 1u << index;
            if ((placed & own) || (predecessors[index] & ~placed)) continue;
            loads.insert(station, size, {&tasks[index], &tasks[index] + 1});
            extend(placed | own);
            loads.erase(station, size, 1);
        }
    }
};

}  // namespace salbsd
