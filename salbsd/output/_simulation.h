// The simulation of a line, unpaced or paced. salbsd/reference/simulation.py is its plain twin.
#pragma once
#include <deque>
#include <queue>
#include <utility>

#include "output/_station_work.h"

namespace salbsd {

// What one station has spent its workers' time on so far, and the work that it has left undone.
struct Tally {
    double working = 0, blocked = 0, overload = 0;
};

// A line whose pieces come in a repeating order of models, and that runs on for as long as it is asked to.
class Simulation {
public:
    virtual ~Simulation() = default;

    // Run until so many more pieces have left the line.
    virtual void make(int64_t n_pieces) = 0;
    virtual Tally tally(int station) const = 0;
    virtual double now() const = 0;

protected:
    std::vector<StationWork> work;
    Ziggurat normal;

    Simulation(std::vector<StationWork> work, std::vector<int> order)
        : work(std::move(work)), order(std::move(order)) {}

    int next_model() {
        int model = order[position];
        position = position + 1 == order.size() ? 0 : position + 1;
        return model;
    }

private:
    std::vector<int> order;
    size_t position = 0;
};

// A line on which a station passes its piece on when it is done and the next has room. A piece goes to whichever of
// parallel workers has been free longest, and may overtake another there. The only event is that a worker is done.
class UnpacedSimulation : public Simulation {
public:
    // `buffers` has the places before each station but the first.
    UnpacedSimulation(std::vector<StationWork> stations_work, std::vector<int> order, const std::vector<int>& buffers)
        : Simulation(std::move(stations_work), std::move(order)), stations(work.size()) {
        for (size_t station = 0; station < work.size(); station++) {
            if (station > 0) stations[station].n_places = size_t(buffers[station - 1]);
            for (int own = 0; own < work[station].n_workers; own++) {
                stations[station].free.push_back(int(workers.size()));
                workers.push_back({int(station), own, FREE, 0, 0});
            }
        }
        settle(0);
    }

    void make(int64_t n_pieces) override {
        while (n_pieces > 0) {
            int index = events.top().second;
            clock = events.top().first;
            events.pop();
            int station = workers[index].station;
            if (station + 1 < int(stations.size())) {
                change(workers[index], BLOCKED);
                stations[station].done.push_back(index);
                settle(station + 1);
            } else {
                release(index);
                settle(station);
                n_pieces--;
            }
        }
    }

    Tally tally(int station) const override {
        Tally so_far = stations[station].tally;
        auto first = std::partition_point(workers.begin(), workers.end(),
                                          [station](const Worker& worker) { return worker.station < station; });
        for (int own = 0; own < work[station].n_workers; own++) count(first[own], so_far);
        return so_far;
    }

    double now() const override { return clock; }

private:
    enum State { FREE, WORKING, BLOCKED };

    struct Worker {
        int station, own_number;
        State state;
        double since;
        int model;
    };

    struct Station {
        std::deque<int> waiting;  // the models of the pieces in the buffer before it
        size_t n_places = 0;
        std::vector<int> free, done;  // its workers, those who have been so longest first
        Tally tally;
    };

    using Event = std::pair<double, int>;  // when, and which worker

    std::vector<Station> stations;
    std::vector<Worker> workers;
    std::priority_queue<Event, std::vector<Event>, std::greater<Event>> events;
    double clock = 0;

    static int take_first(std::vector<int>& queue) {
        int first = queue.front();
        queue.erase(queue.begin());
        return first;
    }

    void count(const Worker& worker, Tally& tally) const {
        if (worker.state == WORKING) tally.working += clock - worker.since;
        if (worker.state == BLOCKED) tally.blocked += clock - worker.since;
    }

    void change(Worker& worker, State state) {
        count(worker, stations[worker.station].tally);
        worker.state = state;
        worker.since = clock;
    }

    void release(int index) {
        change(workers[index], FREE);
        stations[workers[index].station].free.push_back(index);
    }

    void begin(int station, int model) {
        int index = take_first(stations[station].free);
        Worker& worker = workers[index];
        change(worker, WORKING);
        worker.model = model;
        events.push({work[station].work_on(model, worker.own_number, {{clock, clock}}, normal).last(), index});
    }

    // Let a station take all that it has room for. That may free a worker of the station before, and so on upstream.
    void settle(int station) {
        for (; station > 0; station--) {
            Station& own = stations[station];
            while (!own.free.empty() && !own.waiting.empty()) {
                begin(station, own.waiting.front());
                own.waiting.pop_front();
            }
            std::vector<int>& offered = stations[station - 1].done;
            bool has_taken = false;
            while (!offered.empty() && (!own.free.empty() || own.waiting.size() < own.n_places)) {
                int index = take_first(offered);
                if (own.free.empty()) {
                    own.waiting.push_back(workers[index].model);
                } else {
                    begin(station, workers[index].model);
                }
                release(index);
                has_taken = true;
            }
            if (!has_taken) return;
        }
        while (!stations[0].free.empty()) begin(0, next_model());
    }
};

// A line on which a piece arrives at each station once a cycle, and leaves after its window whether it is done or not.
// So no station affects another, and each keeps its own time, from the arrival of its first piece. Parallel workers
// take the pieces in turn, and r of them each have r windows.
class PacedSimulation : public Simulation {
public:
    PacedSimulation(std::vector<StationWork> stations_work, std::vector<int> order, double cycle, double window)
        : Simulation(std::move(stations_work), std::move(order)), cycle(cycle), window(window), tallies(work.size()) {
        for (const StationWork& station : work) free_at.emplace_back(station.n_workers, Ends{{0, 0}});
    }

    void make(int64_t n_pieces) override {
        for (int64_t last = n_made + n_pieces; n_made < last; n_made++) {
            int model = next_model();
            for (size_t station = 0; station < work.size(); station++) pass(station, model);
        }
    }

    Tally tally(int station) const override { return tallies[station]; }
    double now() const override { return double(n_made) * cycle; }

private:
    double cycle, window;  // both are times
    std::vector<Tally> tallies;
    std::vector<std::vector<Ends>> free_at;  // [station][worker]
    int64_t n_made = 0;

    void pass(size_t station, int model) {
        int worker = int(n_made % work[station].n_workers);
        double departure = now() + window * work[station].n_workers;
        Ends& clocks = free_at[station][worker];
        for (double& clock : clocks.of_side) clock = std::max(clock, now());
        Ends ends = work[station].work_on(model, worker, clocks, normal);
        for (int side = 0; side < 2; side++) {
            double stop = std::min(ends.of_side[side], departure);
            tallies[station].working += (stop - clocks.of_side[side]) / work[station].n_sides;
            tallies[station].overload += ends.of_side[side] - stop;
            clocks.of_side[side] = stop;
        }
    }
};

}  // namespace salbsd
