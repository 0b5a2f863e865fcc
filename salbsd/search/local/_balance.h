// A balance that tasks can be taken out of and put back into, and that can undo a step.
//
// `Loads` is what a station costs; _loads.h has the plainest one. Precedences and restrictions are never broken: a
// task is only offered the places that keep them.
#pragma once
#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "kernels/_station.h"

namespace salbsd {

struct Restrictions {
    std::vector<Tasks> blocks, apart;
    const Word* forbidden = nullptr;  // a set for each station; the last one serves all later stations too
    int n_forbidden = 0;
};

// Places along the workpiece's path, which compare as integers. A lane is a station, or on a U one leg of it.
constexpr int place_at(int lane, int index) { return lane << 16 | index; }
constexpr int lane_at(int place) { return place >> 16; }
constexpr int index_at(int place) { return place & 0xFFFF; }
constexpr int NOWHERE = -1;
constexpr double INFINITE = std::numeric_limits<double>::infinity();

template <class Loads>
class Balance {
public:
    using Station = typename Loads::Station;  // it has `tasks`, in order

    const LineData line;
    const Loads loads;
    std::vector<Station> stations;
    std::vector<int> place_of, block_of, workers;
    const Restrictions restrictions;

    Balance(const LineData& line, const Loads& loads, const Restrictions& restrictions)
        : line(line),
          loads(loads),
          place_of(line.n, NOWHERE),
          block_of(line.n, -1),
          restrictions(restrictions),
          groups_of(line.n),
          seen(line.n) {
        for (size_t block = 0; block < restrictions.blocks.size(); block++)
            for (int task : restrictions.blocks[block]) block_of[task] = int(block);
        for (size_t group = 0; group < restrictions.apart.size(); group++)
            for (int task : restrictions.apart[group]) groups_of[task].push_back(int(group));
    }

    int size() const { return int(stations.size()); }
    int64_t need(int station) const { return loads.need(stations[station]); }
    double load(int station) const { return loads.load(stations[station]); }
    const std::vector<int>& changed() const { return touched; }
    const Station& before(int station) const { return saved[station]; }

    int n_lanes() const { return size() * (1 + loads.has_exit_legs()); }
    int station_in(int lane) const { return lane < size() ? lane : 2 * size() - 1 - lane; }
    int station_of(int task) const { return station_in(lane_at(place_of[task])); }

    // Whether a task has allowed stations.
    bool is_tied(int task) const {
        return has(restrictions.forbidden + size_t(restrictions.n_forbidden - 1) * line.words, task);
    }

    // A station without workers is closed, and takes no task.
    void assign(const std::vector<Tasks>& codes, const std::vector<int>& workers) {
        stations.assign(codes.size(), Station{});
        saved = stations, this->workers = workers, is_touched.assign(codes.size(), false), touched.clear();
        std::fill(place_of.begin(), place_of.end(), NOWHERE);
        for (int k = 0; k < size(); k++) loads.assign(stations[k], codes[k], workers[k]), renumber(k, 0);
    }

    void take_out(int station, int index, int count) {
        touch(station);
        for (int p = index; p < index + count; p++) place_of[stations[station].tasks[p]] = NOWHERE;
        loads.erase(stations[station], index, count), renumber(station, index);
    }

    void put_in(int station, int index, int part, Range<int> run) {
        touch(station);
        loads.insert(stations[station], index, run, part), renumber(station, index);
    }

    // The indices that a window leaves in one lane.
    std::pair<int, int> span(int lane, int first, int last) const {
        const Station& station = stations[station_in(lane)];
        int low = lane < size() ? 0 : loads.n_entrance(station),
            high = lane < size() ? loads.n_entrance(station) : int(station.tasks.size());
        return {lane == lane_at(first) ? std::max(low, index_at(first)) : low,
                lane == lane_at(last) ? std::min(high, index_at(last)) : high};
    }

    void keep() {
        for (int station : touched) is_touched[station] = false;
        touched.clear();
    }

    void undo() {
        for (int station : touched) std::swap(stations[station], saved[station]), renumber(station, 0);
        keep();
    }

    // The first and the last place that precedences and groups leave a run of tasks that are out.
    std::pair<int, int> window(Range<int> run) {
        int first = 0, last = place_at(n_lanes() - 1, 0xFFFF);
        for (int end : {FRONT, BACK}) {
            int& limit = end == FRONT ? first : last;
            visit++;
            for (int task : run) narrow(end, task, limit);
            if (restrictions.blocks.empty() || loads.has_exit_legs()) continue;
            int by_partners = limit;
            for (int task : run) narrow_by_block(end, task, by_partners);
            if (lane_at(by_partners) != lane_at(limit))
                limit = place_at(lane_at(by_partners), end == FRONT ? 0 : 0xFFFF);
        }
        return {first, last};
    }

    // Whether the restrictions let the tasks, and their groups, into a station.
    bool admits(int station, Range<int> run) const {
        if (!workers[station]) return false;
        if (restrictions.n_forbidden <= 1 && restrictions.apart.empty() && restrictions.blocks.empty()) return true;
        for (int task : run) {
            if (block_of[task] < 0 && !admits(station, task)) return false;
            for (int partner : block_of[task] < 0 ? NO_TASKS : restrictions.blocks[block_of[task]])
                if (!admits(station, partner) || (place_of[partner] != NOWHERE && station_of(partner) != station))
                    return false;
        }
        return true;
    }

private:
    inline static const Tasks NO_TASKS;
    std::vector<Station> saved;
    std::vector<int> touched;
    std::vector<char> is_touched;
    std::vector<Tasks> groups_of;
    std::vector<uint64_t> seen;
    uint64_t visit = 0;

    void touch(int station) {
        if (!is_touched[station])
            is_touched[station] = true, touched.push_back(station), saved[station] = stations[station];
    }

    void renumber(int station, int from) {
        const Tasks& tasks = stations[station].tasks;
        for (int index = from, n_entrance = loads.n_entrance(stations[station]); index < int(tasks.size()); index++)
            place_of[tasks[index]] = place_at(index < n_entrance ? station : 2 * size() - 1 - station, index);
    }

    // Move `limit` past the nearest tasks in the balance that this one must follow, as seen from `end`.
    void narrow(int end, int task, int& limit) {
        for (int other : line.directions[end].predecessors[task]) {
            if (int place = place_of[other]; place != NOWHERE)
                limit = end == FRONT ? std::max(limit, place + 1) : std::min(limit, place);
            else if (seen[other] != visit) seen[other] = visit, narrow(end, other, limit);
        }
    }

    void narrow_by_block(int end, int task, int& limit) {
        for (int partner : block_of[task] < 0 ? NO_TASKS : restrictions.blocks[block_of[task]]) {
            if (int place = place_of[partner]; place == NOWHERE) narrow(end, partner, limit);
            else limit = end == FRONT ? std::max(limit, place) : std::min(limit, place);
        }
    }

    bool admits(int station, int task) const {
        if (has(restrictions.forbidden + size_t(std::min(station, restrictions.n_forbidden - 1)) * line.words, task))
            return false;
        for (int group : groups_of[task])
            for (int other : restrictions.apart[group])
                if (other != task && place_of[other] != NOWHERE && station_of(other) == station) return false;
        return true;
    }
};

}  // namespace salbsd
