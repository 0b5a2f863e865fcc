// What a station costs in the local search, on a straight line of one model.
#pragma once
#include <algorithm>
#include <utility>

#include "kernels/_features.h"
#include "search/local/_places.h"

namespace salbsd {

// Keeps a plain station's load up to date as tasks come and go, and prices the places for a run of tasks.
//
// A station is a ring: each task is followed by a forward setup to the next, and the last by a backward setup to the
// first. Its load is the sum of the ring's tasks and setups, and is also the cycle time that it needs. Putting a run
// between two neighbours replaces one setup by two, whatever else the station holds, so each place is priced in
// constant time. None of this assumes the triangle inequality: the setup time that a run adds may be negative.
//
// `GeneralLoads` has the same members. Wherever one takes a `price`, that is the goal's function from a load to a cost.
class PlainLoads {
public:
    static constexpr bool TAKES_RUNS = true;  // whether several tasks can be put in at once

    struct Station {
        Tasks tasks;
        std::vector<int64_t> setups;  // after each task; the last one is the backward setup
        int64_t load = 0;
    };

    explicit PlainLoads(const LineData& line)
        : time(line.time),
          forward(line.directions[FRONT].forward),
          forward_into(line.directions[BACK].forward),
          backward(line.directions[BACK].backward),
          backward_into(line.directions[FRONT].backward) {}

    // How long it takes to price one place, compared with a plain station. See `Annealing::effort`.
    int effort_a_place() const { return 1; }
    bool has_exit_legs() const { return false; }
    int max_parallel() const { return 1; }

    // The tasks that are not on an exit leg. They come first.
    int n_entrance(const Station& station) const { return int(station.tasks.size()); }

    // The leg or the side of the task at an index.
    int part(const Station&, int) const { return 0; }

    // The station as a balance lists it.
    const Tasks& listed(const Station& station) const { return station.tasks; }

    // The load that the search steers by.
    double load(const Station& station) const { return double(station.load); }

    // The cycle time that a station needs, exactly.
    int64_t need(const Station& station) const { return station.load; }

    // The least that it needs, whatever tasks come after its last.
    int64_t least_need(const Station& station) const {
        return station.tasks.empty() ? 0 : station.load - station.setups.back();
    }

    template <class Price>
    double cost(const Station& station, Price price) const {
        return price(double(station.load));
    }

    void assign(Station& station, const Tasks& tasks, int /* workers */ = 1) const {
        station = {};
        if (!tasks.empty()) insert(station, 0, {tasks.data(), tasks.data() + tasks.size()});
    }

    void erase(Station& station, int index, int count) const {
        for (int own = index; own < index + count; own++)
            station.load -= time[station.tasks[own]] + station.setups[own];
        station.tasks.erase(station.tasks.begin() + index, station.tasks.begin() + index + count);
        station.setups.erase(station.setups.begin() + index, station.setups.begin() + index + count);
        if (!station.tasks.empty()) renew_setup_after(station, index_before(station, index));
    }

    void insert(Station& station, int index, Range<int> run, int /* part */ = 0) const {
        station.tasks.insert(station.tasks.begin() + index, run.begin(), run.end());
        station.setups.insert(station.setups.begin() + index, run.size(), 0);
        for (int own = index; own < index + run.size(); own++) {
            station.load += time[station.tasks[own]];
            renew_setup_after(station, own);
        }
        renew_setup_after(station, index_before(station, index));
    }

    // What a run adds to any station, apart from the setups at its two ends.
    int64_t length(Range<int> run) const {
        int64_t total = time[*run.first];
        for (const int* task = run.first + 1; task < run.last; task++) total += forward(task[-1], *task) + time[*task];
        return total;
    }

    // The cost of a station with `length` more, and no more setup time. The search passes over a station that is too
    // dear even so. That is a guess and no bound: a run may be a quicker way between two tasks than their own setup.
    template <class Price>
    double hopeful_cost(const Station& station, int64_t length, Price price) const {
        return price(double(station.load + length));
    }

    // The place at which a run adds the least setup time, and the station's cost with the run there. `places` must not
    // be empty. There are three cases, and in each the run's `head` and `tail` get a setup in place of an old one:
    //
    //   before the first task   the backward setup now leads into the head, and a forward one follows the tail
    //   between two tasks       their forward setup gives way to two forward ones
    //   after the last task     a forward setup leads into the head, and the backward one now leaves from the tail
    template <class Price>
    Insertion cheapest(const Station& station, Places places, Range<int> run, int64_t length, Price price) const {
        const int* tasks = station.tasks.data();
        const int64_t* setups = station.setups.data();
        const int size = int(station.tasks.size());
        const int head = *run.first;
        const int tail = run.last[-1];
        if (size == 0) return {0, 0, price(double(length + backward(tail, head)))};

        // The added setup time and the index are packed into one number, so that the least is found without branches.
        int64_t least = INT64_MAX;
        const int skipped = places.skipped;
        auto offer = [&](int index, int64_t added) {
            least = std::min(least, (index == skipped ? OVERLOOKED : added) * (LAST_INDEX + 1) + index);
        };
        const int last_task = tasks[size - 1];
        const int64_t old_closing = setups[size - 1];
        if (places.first == 0) offer(0, backward_into(head, last_task) + forward(tail, tasks[0]) - old_closing);
        const int last_between = std::min(places.last, size - 1);
        for (int index = std::max(places.first, 1); index <= last_between; index++)
            offer(index, forward_into(head, tasks[index - 1]) + forward(tail, tasks[index]) - setups[index - 1]);
        if (places.last >= size) offer(size, forward_into(head, last_task) + backward(tail, tasks[0]) - old_closing);

        int64_t added = least >> 16;
        double cost = added == OVERLOOKED ? INFINITE : price(double(station.load + length + added));
        return {int(least & LAST_INDEX), 0, cost};
    }

private:
    static constexpr int64_t OVERLOOKED = int64_t(1) << 46;  // above any two setups

    const int64_t* time;
    // `forward` and `backward` are indexed (from, to), and the others (to, from). So `cheapest` reads along rows.
    Matrix forward, forward_into, backward, backward_into;

    // The index before this one in the ring.
    static int index_before(const Station& station, int index) {
        return index > 0 ? index - 1 : int(station.tasks.size()) - 1;
    }

    // Look up the setup after a task again, since its neighbour has changed, and correct the load by the difference.
    void renew_setup_after(Station& station, int index) const {
        const Tasks& tasks = station.tasks;
        bool is_last = size_t(index + 1) == tasks.size();
        int64_t setup = is_last ? backward(tasks[index], tasks[0]) : forward(tasks[index], tasks[index + 1]);
        station.load += setup - station.setups[index];
        station.setups[index] = setup;
    }
};

}  // namespace salbsd
