// Changes that keep either the stations or the sequence: a station's quickest order, and a sequence's best cuts.
#pragma once
#include "search/local/_loads.h"

namespace salbsd {

constexpr size_t MOST_PERMUTED = 7;

// Move single tasks within a station while that lightens it. Return about the places that it tried.
template <class Loads>
int64_t tidy(Balance<Loads>& balance, int station) {
    auto load = [](double value) { return value; };
    const auto& own = balance.stations[station];
    int64_t effort = 0;
    int size = int(own.tasks.size());
    for (int index = 0, calm = 0; size > 1 && calm < size;
         index = (index + 1) % size, calm++, effort += (30 + size) * balance.loads.heaviness()) {
        int task = own.tasks[index];
        double before = balance.loads.cost(own, load);
        Range<int> run{&task, &task + 1};
        int lane = lane_at(balance.place_of[task]), part = balance.loads.part(own, index);
        balance.take_out(station, index, 1);
        auto [first, last] = balance.window(run);
        auto [from, to] = balance.span(lane, first, last);
        Insertion found =
            balance.loads.cheapest(own, {from, to, -1, lane != station}, run, balance.loads.length(run), load);
        if (found.cost < before) balance.put_in(station, found.index, found.part, run);
        else balance.put_in(station, index, part, run);
        if (found.cost < before) calm = 0;
    }
    return effort;
}

// The quickest of all orders of a short station on a straight line.
template <class Loads>
Tasks quickest_order(const LineData& line, const Loads& loads, const Tasks& tasks) {
    typename Loads::Station station;
    loads.assign(station, tasks);
    Tasks best = tasks;
    int64_t least = loads.need(station);
    std::vector<unsigned> needs(tasks.size());
    for (size_t p = 0; p < tasks.size(); p++)
        for (int before : line.directions[FRONT].predecessors[tasks[p]])
            for (size_t q = 0; q < p; q++) needs[p] |= unsigned(tasks[q] == before) << q;
    auto extend = [&](auto& extend, unsigned done) -> void {
        int size = int(station.tasks.size());
        if (size == int(tasks.size()) && loads.need(station) < least) least = loads.need(station), best = station.tasks;
        for (size_t p = 0; p < tasks.size(); p++)
            if (!(done >> p & 1) && !(needs[p] & ~done))
                loads.insert(station, size, {&tasks[p], &tasks[p] + 1}), extend(extend, done | 1u << p),
                    loads.erase(station, size, 1);
    };
    loads.assign(station, {}), extend(extend, 0);
    return best;
}

// Of all cuts of a sequence for at most so many workers, those with the least cycle time; none if that is over
// `longest`. It ignores restrictions.
template <class Loads>
std::vector<Tasks> best_cuts(const Loads& loads, const Tasks& sequence, int n_workers, int64_t longest) {
    size_t n = sequence.size();
    std::vector<std::vector<int64_t>> needs(n);  // [start][length - 1]
    typename Loads::Station station;
    for (size_t start = 0; start < n; start++) {
        loads.assign(station, {});
        for (size_t stop = start; stop < n && loads.least_need(station) / loads.max_parallel() <= longest; stop++)
            loads.insert(station, int(stop - start), {&sequence[stop], &sequence[stop] + 1}),
                needs[start].push_back(loads.need(station));
    }
    std::vector<int> count(n + 1), next(n);
    auto fits = [&](int64_t cycle) {
        for (size_t start = n; start--;) {
            count[start] = n_workers + 1;
            for (size_t length = 1; length <= needs[start].size(); length++)
                if (int64_t workers = workers_for(needs[start][length - 1], cycle);
                    workers <= loads.max_parallel() && count[start + length] + workers < count[start] + (workers == 1))
                    count[start] = count[start + length] + int(workers), next[start] = int(start + length);
        }
        return count[0] <= n_workers;
    };
    if (!fits(longest)) return {};
    for (int64_t shortest = 0; shortest < longest;)
        if (int64_t middle = shortest + (longest - shortest) / 2; fits(middle)) longest = middle;
        else shortest = middle + 1;
    fits(longest);
    std::vector<Tasks> stations;
    for (size_t start = 0; start < n; start = next[start])
        stations.emplace_back(sequence.begin() + start, sequence.begin() + next[start]);
    return stations;
}

}  // namespace salbsd
