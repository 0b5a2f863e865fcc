// A baseline for the shortest cycle time: ruin and recreate under simulated annealing.
//   g++ -O3 -o rebuild rebuild.cpp
//   ./rebuild FILE.alb SECONDS STATIONS     prints a station a line, tasks from 0
// A step takes a few runs of tasks out, and puts each task back where it costs least. The cost is the total load, plus
// a rising penalty for every tick over a target, which lies just above the mean load.
#include <cmath>

#include "line.h"

// The current balance, the best one, and what is needed to undo a step.
struct Rebuilder {
    const Line& line;
    std::mt19937 random{1};
    std::vector<Order> stations, saved, best;
    std::vector<int> load, station_of, place_of, seen, removed;
    std::vector<char> touched;
    std::vector<Order> nearest;
    int target = 0, best_cycle = 1 << 30, visit = 0;
    double penalty = 1;

    Rebuilder(const Line& line, int n_stations)
        : line(line),
          stations(n_stations),
          saved(n_stations),
          load(n_stations),
          station_of(line.n, -1),
          place_of(line.n),
          seen(line.n),
          touched(n_stations),
          nearest(line.n, Order(line.n)) {
        for (int task = 0; task < line.n; task++) {
            std::iota(nearest[task].begin(), nearest[task].end(), 0);
            std::sort(nearest[task].begin(), nearest[task].end(),
                      [&](int a, int b) { return line.forward(task, a) < line.forward(task, b); });
        }
        cut_a_topological_order();
    }

    void cut_a_topological_order() {
        Order order, waiting(line.n);
        for (int task = 0; task < line.n; task++)
            if (!(waiting[task] = line.predecessors[task].size())) order.push_back(task);
        for (int p = 0; p < line.n; p++)
            for (int next : line.successors[order[p]])
                if (!--waiting[next]) order.push_back(next);
        for (int p = 0; p < line.n; p++) stations[p * stations.size() / line.n].push_back(order[p]);
        for (size_t k = 0; k < stations.size(); k++) refresh(k);
    }

    void refresh(int k) {
        const Order& tasks = stations[k];
        load[k] = tasks.empty() ? 0 : line.backward(tasks.back(), tasks[0]);
        for (size_t p = 0; p < tasks.size(); p++) {
            load[k] += line.time[tasks[p]] + (p ? line.forward(tasks[p - 1], tasks[p]) : 0);
            station_of[tasks[p]] = k;
            place_of[tasks[p]] = p;
        }
    }

    void touch(int k) {
        if (!touched[k]) {
            touched[k] = 1;
            saved[k] = stations[k];
        }
    }

    double cost_of(int station_load) const { return station_load + penalty * std::max(0, station_load - target); }

    double cost() const {
        double total = 0;
        for (int station_load : load) total += cost_of(station_load);
        return total;
    }

    void ruin() {
        int seed = random() % line.n, runs = 1 + random() % 4;
        removed.clear();
        for (int run = 0; run < runs; run++) {
            int task = !run ? seed : random() % 2 ? nearest[seed][random() % std::min(line.n, 30)] : random() % line.n;
            int k = station_of[task];
            if (k < 0) continue;
            touch(k);
            Order& tasks = stations[k];
            int length = 1 + random() % std::min<int>(tasks.size(), 7);
            int start = std::clamp<int>(place_of[task] - random() % length, 0, tasks.size() - length);
            for (int p = start; p < start + length; p++) {
                removed.push_back(tasks[p]);
                station_of[tasks[p]] = -1;
            }
            tasks.erase(tasks.begin() + start, tasks.begin() + start + length);
            refresh(k);
        }
    }

    // The last placed task that must come before this one, or the first that must come after, as (station, place).
    void bound(int task, bool before, std::pair<int, int>& limit) {
        for (int other : before ? line.predecessors[task] : line.successors[task]) {
            std::pair<int, int> at{station_of[other], place_of[other] + before};
            if (at.first >= 0) limit = before ? std::max(limit, at) : std::min(limit, at);
            else if (seen[other] != visit) {
                seen[other] = visit;
                bound(other, before, limit);
            }
        }
    }

    int added(const Order& tasks, int place, int task) const {
        if (tasks.empty()) return line.time[task] + line.backward(task, task);
        int first = tasks[0], last = tasks.back(), size = tasks.size();
        if (place == 0)
            return line.time[task] + line.backward(last, task) + line.forward(task, first) - line.backward(last, first);
        if (place == size)
            return line.time[task] + line.forward(last, task) + line.backward(task, first) - line.backward(last, first);
        int a = tasks[place - 1], b = tasks[place];
        return line.time[task] + line.forward(a, task) + line.forward(task, b) - line.forward(a, b);
    }

    void insert(int task) {
        std::pair<int, int> from{0, 0}, to{stations.size() - 1, line.n}, chosen{-1, 0};
        visit++;
        bound(task, true, from);
        bound(task, false, to);
        double least = 1e18;
        for (int k = from.first; k <= to.first; k++) {
            int last = std::min<int>(stations[k].size(), k == to.first ? to.second : line.n);
            for (int place = k == from.first ? from.second : 0; place <= last; place++) {
                double more = cost_of(load[k] + added(stations[k], place, task)) - cost_of(load[k]);
                if (more < least && (chosen.first < 0 || random() % 50)) {
                    least = more;
                    chosen = {k, place};
                }
            }
        }
        touch(chosen.first);
        stations[chosen.first].insert(stations[chosen.first].begin() + chosen.second, task);
        refresh(chosen.first);
    }

    void step(double temperature) {
        double allowed = cost() - temperature * std::log((random() + 1.0) / 4294967296.0);
        ruin();
        if (int way = random() % 4; way == 0) std::shuffle(removed.begin(), removed.end(), random);
        else if (way == 1)
            std::sort(removed.begin(), removed.end(), [&](int a, int b) { return line.time[a] > line.time[b]; });
        else if (way == 2) std::reverse(removed.begin(), removed.end());
        for (int task : removed) insert(task);
        int cycle = *std::max_element(load.begin(), load.end());
        if (cycle < best_cycle) {
            best_cycle = cycle;
            best = stations;
        }
        bool undo = cost() > allowed;
        for (size_t k = 0; k < stations.size(); k++) {
            if (touched[k] && undo) {
                stations[k].swap(saved[k]);
                refresh(k);
            }
            touched[k] = 0;
        }
    }

    void run(double seconds) {
        double mean_setup =
            std::accumulate(line.forward_table.begin(), line.forward_table.end(), 0.0) / line.n / line.n;
        for (double start = now(), done = 0; done < 1; done = (now() - start) / seconds) {
            double mean_load = std::accumulate(load.begin(), load.end(), 0.0) / load.size();
            target = std::min<double>(best_cycle - 1, mean_load + 0.15 * mean_setup);
            penalty = 1 + 3 * done;
            for (int i = 0; i < 50; i++) step(1.5 * mean_setup * std::pow(0.1, done));
        }
    }
};

int main(int argc, char** argv) {
    if (argc < 4) {
        std::fputs("usage: rebuild FILE.alb SECONDS STATIONS\n", stderr);
        return 2;
    }
    Line line = read_alb(argv[1]);
    Rebuilder search(line, std::atoi(argv[3]));
    search.run(std::atof(argv[2]));
    for (const Order& station : search.best) {
        for (int task : station) std::printf("%d ", task);
        std::puts("");
    }
}
