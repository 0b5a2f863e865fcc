// A balance that tasks can be taken out of and put back into, and that can undo a step.
#pragma once
#include <algorithm>
#include <utility>
#include <vector>

#include "kernels/_limits.h"
#include "search/local/_places.h"

namespace salbsd {

// The rules on which tasks a station may have, beyond the precedences.
struct Restrictions {
    std::vector<Tasks> blocks;  // the sets of tasks that must share a station
    std::vector<Tasks> apart;   // the groups of which no two tasks may
    ForbiddenTasks forbidden;
};

// The balance that a local search works on. Its stations and their workers are fixed, and only tasks move.
//
// A station may be overloaded, and a task may be out for a moment. Precedences and restrictions are never broken,
// because a task is only offered the places that keep them: see `window` and `admits`. The first change to a station
// saves a copy of it, until the step is kept or undone.
//
// `Loads` says what a station holds and costs. It is `PlainLoads` or `GeneralLoads`.
template <class Loads>
class Balance {
public:
    using Station = typename Loads::Station;  // it has `tasks`, in order
    static constexpr int NO_BLOCK = -1;

    const LineData line;
    const Loads loads;
    std::vector<Station> stations;
    std::vector<int> place_of;  // for each task; NOWHERE while it is out
    std::vector<int> block_of;  // for each task
    std::vector<int> workers;   // for each station; one without any is closed, and takes no task
    const Restrictions restrictions;

    Balance(const LineData& line, const Loads& loads, const Restrictions& restrictions)
        : line(line),
          loads(loads),
          place_of(line.n, NOWHERE),
          block_of(line.n, NO_BLOCK),
          restrictions(restrictions),
          apart_groups_of(line.n),
          last_visit(line.n) {
        for (size_t block = 0; block < restrictions.blocks.size(); block++)
            for (int task : restrictions.blocks[block]) block_of[task] = int(block);
        for (size_t group = 0; group < restrictions.apart.size(); group++)
            for (int task : restrictions.apart[group]) apart_groups_of[task].push_back(int(group));
    }

    int size() const { return int(stations.size()); }
    int64_t need(int station) const { return loads.need(stations[station]); }
    double load(int station) const { return loads.load(stations[station]); }

    // The stations that this step has changed, and what each was before.
    const std::vector<int>& changed() const { return touched; }
    const Station& before(int station) const { return saved[station]; }

    int n_lanes() const { return loads.has_exit_legs() ? 2 * size() : size(); }
    int station_in(int lane) const { return lane < size() ? lane : 2 * size() - 1 - lane; }
    int leg_of(int lane) const { return lane < size() ? 0 : 1; }
    int station_of(int task) const { return station_in(lane_at(place_of[task])); }
    bool is_out(int task) const { return place_of[task] == NOWHERE; }

    // Whether a task is *tied*, which is to say allowed only in some stations. The last set of forbidden tasks is for
    // the stations beyond all those, so it holds exactly the tied tasks.
    bool is_tied(int task) const {
        return has(restrictions.forbidden.at(restrictions.forbidden.n_sets, line.words), task);
    }

    // At most what it takes to change a station or to try its places, as a `WorkMeter` counts it.
    int64_t work_for(int station) const { return int64_t(stations[station].tasks.size() + 1) * loads.effort_a_place(); }

    // Begin anew with these stations. Tasks that none of them lists are out.
    void assign(const std::vector<Tasks>& entries, const std::vector<int>& new_workers) {
        stations.assign(entries.size(), Station{});
        saved = stations;
        workers = new_workers;
        is_touched.assign(entries.size(), false);
        touched.clear();
        std::fill(place_of.begin(), place_of.end(), NOWHERE);
        for (int station = 0; station < size(); station++) {
            loads.assign(stations[station], entries[station], workers[station]);
            renumber(station, 0);
        }
    }

    void take_out(int station, int index, int count) {
        touch(station);
        for (int own = index; own < index + count; own++) place_of[stations[station].tasks[own]] = NOWHERE;
        loads.erase(stations[station], index, count);
        renumber(station, index);
    }

    void put_in(int station, int index, int part, Range<int> run) {
        touch(station);
        loads.insert(stations[station], index, run, part);
        renumber(station, index);
    }

    // End a step, and keep its changes.
    void keep() {
        for (int station : touched) is_touched[station] = false;
        touched.clear();
    }

    // End a step, and go back to the balance before it.
    void undo() {
        for (int station : touched) {
            std::swap(stations[station], saved[station]);
            renumber(station, 0);
        }
        keep();
    }

    // A run's *window*: the first and the last place that precedences and blocks leave for it while it is out.
    //
    // The run must come after each task in the balance that leads to it, also by way of tasks that are out, and before
    // each that it leads to. So the tasks that are out can always keep their order too. A block shares a station, so
    // the run's lane must also suit its partners. On a U, where partners may be on different legs, that is left to
    // `admits`.
    std::pair<int, int> window(Range<int> run) {
        int limits[2] = {0, place_at(n_lanes() - 1, LAST_INDEX)};
        for (int end : {FRONT, BACK}) {
            visit++;
            for (int task : run) narrow(end, task, limits[end]);
            if (restrictions.blocks.empty() || loads.has_exit_legs()) continue;
            int by_partners = limits[end];
            for (int task : run) narrow_by_block(end, task, by_partners);
            if (lane_at(by_partners) != lane_at(limits[end]))
                limits[end] = place_at(lane_at(by_partners), end == FRONT ? 0 : LAST_INDEX);
        }
        return {limits[FRONT], limits[BACK]};
    }

    // The first and the last index that a window leaves in one of its lanes.
    std::pair<int, int> indices_in(int lane, int first_place, int last_place) const {
        const Station& station = stations[station_in(lane)];
        bool is_exit_leg = leg_of(lane) == 1;
        int first = is_exit_leg ? loads.n_entrance(station) : 0;
        int last = is_exit_leg ? int(station.tasks.size()) : loads.n_entrance(station);
        if (lane == lane_at(first_place)) first = std::max(first, index_at(first_place));
        if (lane == lane_at(last_place)) last = std::min(last, index_at(last_place));
        return {first, last};
    }

    // Whether the restrictions let a run into a station, and with it the rest of its tasks' blocks.
    bool admits(int station, Range<int> run) const {
        if (workers[station] == 0) return false;
        if (!restrictions.forbidden.ties_tasks() && restrictions.apart.empty() && restrictions.blocks.empty())
            return true;
        for (int task : run) {
            if (block_of[task] == NO_BLOCK) {
                if (!admits_task(station, task)) return false;
                continue;
            }
            for (int member : restrictions.blocks[block_of[task]]) {
                bool is_elsewhere = !is_out(member) && station_of(member) != station;
                if (is_elsewhere || !admits_task(station, member)) return false;
            }
        }
        return true;
    }

private:
    std::vector<Station> saved;
    std::vector<int> touched;
    std::vector<char> is_touched;
    std::vector<std::vector<int>> apart_groups_of;  // for each task
    std::vector<uint64_t> last_visit;               // for each task, so that `narrow` passes it only once
    uint64_t visit = 0;

    // Save a copy of a station, if this is the step's first change to it.
    void touch(int station) {
        if (is_touched[station]) return;
        is_touched[station] = true;
        touched.push_back(station);
        saved[station] = stations[station];
    }

    // Bring `place_of` up to date for a station's tasks from this index on.
    void renumber(int station, int first) {
        const Tasks& tasks = stations[station].tasks;
        int n_entrance = loads.n_entrance(stations[station]);
        for (int index = first; index < int(tasks.size()); index++) {
            int lane = index < n_entrance ? station : 2 * size() - 1 - station;
            place_of[tasks[index]] = place_at(lane, index);
        }
    }

    // Move `limit` past the nearest tasks in the balance that this one must follow, as seen from `end`.
    void narrow(int end, int task, int& limit) {
        for (int other : line.directions[end].predecessors[task]) {
            int place = place_of[other];
            if (place != NOWHERE) {
                limit = end == FRONT ? std::max(limit, place + 1) : std::min(limit, place);
            } else if (last_visit[other] != visit) {
                last_visit[other] = visit;
                narrow(end, other, limit);
            }
        }
    }

    // Move `limit` to where the members of a task's block are, or could be.
    void narrow_by_block(int end, int task, int& limit) {
        if (block_of[task] == NO_BLOCK) return;
        for (int member : restrictions.blocks[block_of[task]]) {
            int place = place_of[member];
            if (place == NOWHERE) narrow(end, member, limit);
            else limit = end == FRONT ? std::max(limit, place) : std::min(limit, place);
        }
    }

    bool admits_task(int station, int task) const {
        if (has(restrictions.forbidden.at(station, line.words), task)) return false;
        for (int group : apart_groups_of[task])
            for (int other : restrictions.apart[group])
                if (other != task && !is_out(other) && station_of(other) == station) return false;
        return true;
    }
};

}  // namespace salbsd
