// What a station costs in the local search, on any kind of line.
#pragma once
#include "kernels/_station.h"
#include "search/local/_places.h"

namespace salbsd {

// Has the members of `PlainLoads`, which explains them, but takes tasks back one at a time.
//
// It works out each model's load, and leaves the verdict on them to `need_of`. Without sides, each model's load is that
// of a ring of the tasks that it has, so a place is priced in constant time for each model. On a two-sided line a
// task can delay all later ones, so an `OpenStation` times the station again.
//
// A station may break the limit on tools or a capacity. Each task too many then costs as much as a mean task's time, so
// that the search can pass through such stations. Their `need` is NEVER, so no goal takes them for an answer.
class GeneralLoads {
public:
    static constexpr bool TAKES_RUNS = false;

    struct Station {
        Tasks tasks, entries;
        std::vector<int64_t> model_loads;  // in ticks; not kept on a two-sided line
        mutable TaskSums sums;             // not kept there either; a trial adds its task for a moment
        Need need{};                       // with two sides: the larger `cycle`, and the sums of the rest
        int workers = 1;
        int n_entrance = 0;
    };

    explicit GeneralLoads(const LineData& line)
        : line(line),
          features(*line.features),
          forward(line.directions[FRONT].forward),
          backward(line.directions[BACK].backward),
          two_sided(features.is_two_sided()),
          timer(line) {
        for (int task = 0; task < line.n; task++) excess_price += double(line.time[task]) / line.n;
    }

    int effort_a_place() const { return two_sided ? 2 * MOST_TRIALS * features.n_models : 1 + features.n_models; }
    bool has_exit_legs() const { return features.layout == U_LINE; }
    int max_parallel() const { return features.max_parallel; }
    int n_entrance(const Station& station) const { return station.n_entrance; }
    int part(const Station& station, int index) const { return part_of(line, station.entries[index]); }
    const Tasks& listed(const Station& station) const { return station.entries; }

    double load(const Station& station) const { return penalised(station.need) / in_parallel(station); }

    int64_t need(const Station& station) const {
        if (station.need.excess > 0) return NEVER;
        return (station.need.cycle + in_parallel(station) - 1) / in_parallel(station);
    }

    int64_t least_need(const Station& station) const {
        if (station.need.excess > 0) return NEVER;
        int64_t work = 0;
        for (int task : station.tasks) work += line.time[task];
        return work;
    }

    template <class Price>
    double cost(const Station& station, Price price) const {
        return cost_with(station, station.need, price);
    }

    void assign(Station& station, const Tasks& entries, int workers = 1) const {
        station.entries = entries;
        station.workers = workers;
        station.tasks.clear();
        for (int entry : entries) station.tasks.push_back(task_of(line, entry));
        if (!two_sided) {
            station.sums = TaskSums(features);
            for (int task : station.tasks) station.sums.add(features, task);
        }
        measure(station);
    }

    void erase(Station& station, int index, int count) const {
        if (!two_sided)
            for (int own = index; own < index + count; own++) station.sums.remove(features, station.tasks[own]);
        station.tasks.erase(station.tasks.begin() + index, station.tasks.begin() + index + count);
        station.entries.erase(station.entries.begin() + index, station.entries.begin() + index + count);
        measure(station);
    }

    void insert(Station& station, int index, Range<int> run, int part = 0) const {
        if (!two_sided) station.sums.add(features, *run.first);
        station.tasks.insert(station.tasks.begin() + index, *run.first);
        station.entries.insert(station.entries.begin() + index, entry_of(line, *run.first, part));
        measure(station);
    }

    int64_t length(Range<int> run) const { return line.time[*run.first]; }

    template <class Price>
    double hopeful_cost(const Station& station, int64_t length, Price price) const {
        Need hoped = station.need;
        if (!two_sided) {  // with two sides, the task may just fill a wait
            hoped.mean_load += length;
            hoped.cycle = std::max(hoped.cycle, hoped.mean_load);
        }
        return cost_with(station, hoped, price);
    }

    template <class Price>
    Insertion cheapest(const Station& station, Places places, Range<int> run, int64_t /* length */, Price price) const {
        if (two_sided) return cheapest_on_two_sides(station, places, *run.first, price);
        return cheapest_in_rings(station, places, *run.first, price);
    }

private:
    static constexpr int MOST_TRIALS = 4;  // places in a two-sided station, for each side

    LineData line;
    LineFeatures features;
    Matrix forward, backward;  // both are indexed (from, to)
    bool two_sided;
    double excess_price = 0;  // a mean task's time

    // Scratch space, which is why each search has its own copy of this class.
    mutable OpenStation timer;
    mutable std::vector<int64_t> trial_loads;  // [place][model]
    mutable std::vector<int> ring;             // the indices of the tasks that one model has

    // The workers who share a station's load. The two sides of a station do not: each has a load of its own.
    int in_parallel(const Station& station) const { return two_sided ? 1 : std::max(1, station.workers); }
    double penalised(const Need& need) const { return double(need.cycle) + excess_price * double(need.excess); }

    // Each worker pays the price of their own load: parallel workers of equal shares, and two sides each of its own.
    // A `Need` has only the slower side's time and the sum of both, so the other side's is estimated as the difference.
    template <class Price>
    SALBSD_INLINED double cost_with(const Station& station, const Need& need, Price price) const {
        if (two_sided) {
            int64_t lighter_side = std::max<int64_t>(0, need.mean_load - need.cycle);
            return price(penalised(need)) + price(double(lighter_side));
        }
        if (station.workers <= 1) return price(penalised(need));
        return station.workers * price(penalised(need) / station.workers);
    }

    // Work out all that a station keeps beside its entries and its sums.
    void measure(Station& station) const {
        const Tasks& entries = station.entries;
        station.n_entrance = int(entries.size());
        if (has_exit_legs())
            for (int entry : entries) station.n_entrance -= part_of(line, entry);
        if (two_sided) {
            timer.rebuild(entries, entries.size());
            station.need = timed_need();
            return;
        }
        station.model_loads.resize(features.n_models);
        for (int model = 0; model < features.n_models; model++) station.model_loads[model] = ring_load(station, model);
        station.need = need_of(features, [&](int model) { return station.model_loads[model]; }, station.sums);
    }

    // ---- Without sides ----

    // The setup between two entries that a model does one after the other. It is a backward one where the worker turns
    // to another workpiece: between the legs of a U, and where the ring `wraps` into the next cycle.
    int64_t setup_between(int from, int to, bool wraps) const {
        const Matrix& setups = wraps || part_of(line, from) != part_of(line, to) ? backward : forward;
        return setups(task_of(line, from), task_of(line, to));
    }

    int64_t ring_load(const Station& station, int model) const {
        int64_t load = 0;
        int first = -1;
        int last = -1;
        for (size_t index = 0; index < station.entries.size(); index++) {
            if (features.lacks(station.tasks[index], model)) continue;
            int entry = station.entries[index];
            load += features.time(station.tasks[index], model);
            if (last < 0) first = entry;
            else load += setup_between(last, entry, false);
            last = entry;
        }
        return last < 0 ? 0 : load + setup_between(last, first, true);
    }

    // The place at which the station then needs least. Tools and capacities are the same at every place. So this is
    // also the cheapest one, unless a goal prefers longer loads, and it is not meant to get those by wasteful setups.
    template <class Price>
    Insertion cheapest_in_rings(const Station& station, Places places, int task, Price price) const {
        const int n_models = features.n_models;
        const int n_places = places.last - places.first + 1;
        Insertion best{places.first, places.part, INFINITE};
        if (n_places <= 0) return best;
        if (trial_loads.size() < size_t(n_places) * n_models) trial_loads.resize(size_t(n_places) * n_models);
        for (int model = 0; model < n_models; model++) try_in_ring(station, places, task, model);

        station.sums.add(features, task);
        Need least{NEVER, 0, 0};
        for (int place = 0; place < n_places; place++) {
            const int64_t* loads = &trial_loads[size_t(place) * n_models];
            Need need = need_of(features, [loads](int model) { return loads[model]; }, station.sums);
            // Where a machine sets the need, all places tie, and the shortest load leaves most room.
            bool is_better = need.cycle < least.cycle ||
                             (need.cycle == least.cycle && features.machine_needs && need.mean_load < least.mean_load);
            if (is_better && places.first + place != places.skipped) {
                least = need;
                best.index = places.first + place;
            }
        }
        station.sums.remove(features, task);
        if (least.cycle < NEVER) best.cost = cost_with(station, least, price);
        return best;
    }

    // Fill in one model's `trial_loads`. The task goes between two neighbours in the model's ring, so it replaces their
    // setup by two. Places that are apart only by tasks that the model lacks have the same neighbours.
    void try_in_ring(const Station& station, Places places, int task, int model) const {
        const int n_models = features.n_models;
        const bool has_task = !features.lacks(task, model);
        ring.clear();
        if (has_task && line.has_setups)
            for (int index = 0; index < int(station.tasks.size()); index++)
                if (!features.lacks(station.tasks[index], model)) ring.push_back(index);
        const int size = int(ring.size());
        const int entry = entry_of(line, task, places.part);
        const int64_t without_new_setups = station.model_loads[model] + features.time(task, model);
        int64_t load = has_task ? without_new_setups + backward(task, task) : without_new_setups;  // in an empty ring
        int n_before = 0;  // the tasks of the ring that come before the place
        int priced_for = -1;
        for (int index = places.first; index <= places.last; index++) {
            while (n_before < size && ring[n_before] < index) n_before++;
            if (size > 0 && n_before != priced_for) {
                bool is_first = n_before == 0;
                bool is_last = n_before == size;
                int from = station.entries[ring[is_first ? size - 1 : n_before - 1]];
                int to = station.entries[ring[is_last ? 0 : n_before]];
                load = without_new_setups + setup_between(from, entry, is_first) + setup_between(entry, to, is_last) -
                       setup_between(from, to, is_first || is_last);
                priced_for = n_before;
            }
            trial_loads[size_t(index - places.first) * n_models + model] = load;
        }
    }

    // ---- With two sides ----

    Need timed_need() const { return {timer.now().need, timer.now().mean_load, timer.now().excess}; }

    // Each place is timed in full, so only a few are tried, evenly spread. Here `skipped` skips nothing: it is a random
    // number that says where they begin. A station with one worker keeps to the side that its tasks are on.
    template <class Price>
    Insertion cheapest_on_two_sides(const Station& station, Places places, int task, Price price) const {
        const Tasks& entries = station.entries;
        const bool keeps_to_one_side = station.workers == 1 && !entries.empty();
        const int stride = (places.last - places.first) / MOST_TRIALS + 1;
        Insertion best{places.first, 0, INFINITE};
        for (int index = places.first + std::max(0, places.skipped) % stride; index <= places.last; index += stride) {
            for (int side : {0, 1}) {
                if (!features.allows_side(task, side) || (keeps_to_one_side && side != part(station, 0))) continue;
                timer.rebuild(entries, index);
                timer.push(entry_of(line, task, side));
                for (size_t later = index; later < entries.size(); later++) timer.push(entries[later]);
                double cost = cost_with(station, timed_need(), price);
                if (cost < best.cost) best = {index, side, cost};
            }
        }
        return best;
    }
};

}  // namespace salbsd
