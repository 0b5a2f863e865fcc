// What a station costs on a straight line of one model.  _general_loads.h has the same for any kind.
#pragma once
#include "kernels/_random.h"
#include "search/local/_balance.h"

namespace salbsd {

// The indices in one station at which a run of tasks may go, and on which leg of a U. One of them is passed over.
struct Places {
    int first, last, skipped, part;
};

// The best of them.
struct Insertion {
    int index, part;
    double cost;  // of the station afterwards
};

class PlainLoads {
public:
    static constexpr bool TAKES_RUNS = true;

    struct Station {
        Tasks tasks;
        std::vector<int64_t> setups;  // after each task; the last one is the backward setup
        int64_t load = 0;
    };

    explicit PlainLoads(const LineData& line)
        : time(line.time),
          forward(line.directions[FRONT].forward),
          from(line.directions[BACK].forward),
          backward(line.directions[BACK].backward),
          back_from(line.directions[FRONT].backward) {}

    int heaviness() const { return 1; }  // the effort of trying a place
    bool has_exit_legs() const { return false; }
    int n_entrance(const Station& station) const { return int(station.tasks.size()); }
    int part(const Station&, int) const { return 0; }
    const Tasks& listed(const Station& station) const { return station.tasks; }
    int max_parallel() const { return 1; }

    // The load that the search steers by.
    double load(const Station& station) const { return double(station.load); }

    // The cycle time that a station needs, exactly.
    int64_t need(const Station& station) const { return station.load; }

    // The least that it needs, whatever tasks come after its last.
    int64_t least_need(const Station& station) const {
        return station.load - (station.tasks.empty() ? 0 : station.setups.back());
    }

    // `price` turns a load into a cost.
    template <class Price>
    double cost(const Station& station, Price price) const {
        return price(double(station.load));
    }

    void assign(Station& station, const Tasks& tasks, int = 1) const {
        station = {};
        if (!tasks.empty()) insert(station, 0, {tasks.data(), tasks.data() + tasks.size()});
    }

    void erase(Station& station, int index, int count) const {
        for (int p = index; p < index + count; p++) station.load -= time[station.tasks[p]] + station.setups[p];
        station.tasks.erase(station.tasks.begin() + index, station.tasks.begin() + index + count);
        station.setups.erase(station.setups.begin() + index, station.setups.begin() + index + count);
        if (!station.tasks.empty()) link(station, (index ? index : int(station.tasks.size())) - 1);
    }

    void insert(Station& station, int index, Range<int> run, int = 0) const {
        station.tasks.insert(station.tasks.begin() + index, run.begin(), run.end());
        station.setups.insert(station.setups.begin() + index, run.size(), 0);
        for (int p = index; p < index + run.size(); p++) station.load += time[station.tasks[p]], link(station, p);
        link(station, (index ? index : int(station.tasks.size())) - 1);
    }

    // What a run adds to any station, apart from the setups at its two ends.
    int64_t length(Range<int> run) const {
        int64_t total = time[*run.first];
        for (const int* task = run.first + 1; task < run.last; task++) total += forward(task[-1], *task) + time[*task];
        return total;
    }

    // The cost of a station with `length` more, and no setup for it. A search may skip a station that this rules out.
    template <class Price>
    double hopeful_cost(const Station& station, int64_t length, Price price) const {
        return price(double(station.load + length));
    }

    // Each place takes constant time.
    template <class Price>
    Insertion cheapest(const Station& station, Places places, Range<int> run, int64_t length, Price price) const {
        const int first = places.first, last = places.last, skipped = places.skipped;
        const int *tasks = station.tasks.data(), size = int(station.tasks.size()), head = *run.first,
                  tail = run.last[-1];
        if (!size) return {0, 0, price(double(length + backward(tail, head)))};
        const int64_t* setups = station.setups.data();
        int64_t least = INT64_MAX;  // the setup time that a place adds, with its index in the low bits
        auto offer = [&](int index, int64_t more) {
            least = std::min(least, (index == skipped ? SHUNNED : more) * 65536 + index);
        };
        if (first == 0) offer(0, back_from(head, tasks[size - 1]) + forward(tail, tasks[0]) - setups[size - 1]);
        for (int index = std::max(first, 1), stop = std::min(last, size - 1); index <= stop; index++)
            offer(index, from(head, tasks[index - 1]) + forward(tail, tasks[index]) - setups[index - 1]);
        if (last >= size) offer(size, from(head, tasks[size - 1]) + backward(tail, tasks[0]) - setups[size - 1]);
        return {int(least & 65535), 0,
                least >> 16 == SHUNNED ? INFINITE : price(double(station.load + length + (least >> 16)))};
    }

private:
    static constexpr int64_t SHUNNED = int64_t(1) << 46;  // above any two setups
    const int64_t* time;
    Matrix forward, from, backward, back_from;  // `from` and `back_from` are transposed

    void link(Station& station, int index) const {
        const Tasks& tasks = station.tasks;
        int64_t setup = size_t(index + 1) < tasks.size() ? forward(tasks[index], tasks[index + 1])
                                                         : backward(tasks[index], tasks[0]);
        station.load += setup - std::exchange(station.setups[index], setup);
    }
};

}  // namespace salbsd
