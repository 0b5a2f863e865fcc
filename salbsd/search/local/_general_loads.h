// What a station costs on any kind of line. It has the members of `PlainLoads`, but takes tasks back one at a time.
#pragma once
#include "search/local/_loads.h"

namespace salbsd {

class GeneralLoads {
public:
    static constexpr bool TAKES_RUNS = false;

    struct Station {
        Tasks tasks, codes;
        std::vector<int64_t> loads;  // each model's, in ticks; not kept on a two-sided line
        int64_t need = 0, total = 0;
        int workers = 1, n_entrance = 0, spare_tools = 0;  // the tools over the limit
    };

    explicit GeneralLoads(const LineData& line)
        : line(line),
          kind(*line.kind),
          forward(line.directions[FRONT].forward),
          backward(line.directions[BACK].backward),
          two_sided(kind.layout == TWO_SIDED),
          open(line),
          seen(kind.n_tools) {
        for (int task = 0; task < line.n; task++) tool_price += double(line.time[task]) / line.n;
    }

    int heaviness() const { return two_sided ? 8 * kind.n_models : 1 + kind.n_models; }
    bool has_exit_legs() const { return kind.layout == U_LINE; }
    int n_entrance(const Station& station) const { return station.n_entrance; }
    int part(const Station& station, int index) const { return station.codes[index] >= line.n; }
    const Tasks& listed(const Station& station) const { return station.codes; }
    int max_parallel() const { return kind.max_parallel; }

    int64_t need(const Station& station) const {
        return station.spare_tools ? NEVER : (station.need + sharing(station) - 1) / sharing(station);
    }
    int64_t least_need(const Station& station) const { return station.spare_tools ? NEVER : work(station); }
    double load(const Station& station) const {
        return (double(station.need) + tool_price * station.spare_tools) / sharing(station);
    }

    // A tool too many costs as much as a task, so that the search can pass through such stations.
    template <class Price>
    double cost(const Station& station, Price price) const {
        return cost(station, station.need, station.total, station.spare_tools, price);
    }

    void assign(Station& station, const Tasks& codes, int workers = 1) const {
        station.codes = codes, station.workers = workers, station.tasks.clear();
        for (int code : codes) station.tasks.push_back(task_of(line, code));
        measure(station);
    }

    void erase(Station& station, int index, int count) const {
        for (Tasks* list : {&station.tasks, &station.codes})
            list->erase(list->begin() + index, list->begin() + index + count);
        measure(station);
    }

    void insert(Station& station, int index, Range<int> run, int part = 0) const {
        station.tasks.insert(station.tasks.begin() + index, *run.first);
        station.codes.insert(station.codes.begin() + index, *run.first + part * line.n);
        measure(station);
    }

    int64_t length(Range<int> run) const { return line.time[*run.first]; }

    template <class Price>
    double hopeful_cost(const Station& station, int64_t length, Price price) const {
        int64_t total = station.total + (two_sided ? 0 : length);  // a wait may absorb the task
        return cost(station, two_sided ? station.need : std::max(station.need, total), total, station.spare_tools,
                    price);
    }

    template <class Price>
    Insertion cheapest(const Station& station, Places places, Range<int> run, int64_t, Price price) const {
        return two_sided ? cheapest_side(station, places, *run.first, price)
                         : cheapest_in_round(station, places, *run.first, price);
    }

private:
    static constexpr int MOST_REPLAYS = 4;  // of a two-sided station, for each side

    LineData line;
    Kind kind;
    Matrix forward, backward;
    bool two_sided;
    double tool_price = 0;
    mutable OpenStation open;  // scratch space, like all that follows
    mutable std::vector<char> seen;
    mutable std::vector<int64_t> totals, longest;
    mutable std::vector<int> present;

    int sharing(const Station& station) const { return two_sided ? 1 : std::max(1, station.workers); }
    int64_t time(int task, int model) const { return kind.times[size_t(task) * kind.n_models + model]; }
    bool lacks(int task, int model) const { return kind.skips && !time(task, model); }

    int64_t work(const Station& station) const {
        int64_t total = 0;
        for (int task : station.tasks) total += line.time[task];
        return total;
    }

    template <class Price>
    double cost(const Station& station, int64_t need, int64_t total, int spare_tools, Price price) const {
        double load = double(need) + tool_price * spare_tools;
        return two_sided ? price(load) + price(double(std::max<int64_t>(0, total - need)))
                         : sharing(station) * price(load / sharing(station));
    }

    int spare(const OpenStation::Figures& figures) const {
        return std::max(0, figures.n_tools[0] - kind.max_tools) + std::max(0, figures.n_tools[1] - kind.max_tools);
    }

    int spare_with(const Tasks& tasks, int more) const {
        if (!kind.n_tools) return 0;
        int count = 0;
        auto note = [&](int task, bool value) {
            if (task >= 0 && kind.tools[task] >= 0)
                count += value && !seen[kind.tools[task]], seen[kind.tools[task]] = value;
        };
        for (bool value : {true, false}) {
            note(more, value);
            for (int task : tasks) note(task, value);
        }
        return std::max(0, count - kind.max_tools);
    }

    // The setup between two tasks that a model does one after the other. `wraps` leads to the next cycle.
    int64_t link(int from, int to, bool wraps) const {
        return (wraps || (from >= line.n) != (to >= line.n) ? backward : forward)(task_of(line, from),
                                                                                  task_of(line, to));
    }

    void measure(Station& station) const {
        const Tasks& codes = station.codes;
        station.n_entrance =
            has_exit_legs() ? int(std::count_if(codes.begin(), codes.end(), [this](int code) { return code < line.n; }))
                            : int(codes.size());
        if (two_sided) {
            replay(codes, codes.size());
            station.need = open.now().need, station.total = open.now().total, station.spare_tools = spare(open.now());
            return;
        }
        station.loads.resize(kind.n_models), station.need = station.total = 0;
        for (int model = 0; model < kind.n_models; model++) {
            int64_t load = 0;
            int first = -1, last = -1;
            for (size_t index = 0; index < codes.size(); index++) {
                if (lacks(station.tasks[index], model)) continue;
                load += time(station.tasks[index], model) + (last < 0 ? 0 : link(last, codes[index], false));
                last = codes[index], first = first < 0 ? last : first;
            }
            station.loads[model] = load += last < 0 ? 0 : link(last, first, true);
            station.total += kind.shares[model] * load, station.need = std::max(station.need, kind.peak * load);
        }
        station.need = std::max(station.need, station.total), station.spare_tools = spare_with(station.tasks, -1);
    }

    void replay(const Tasks& codes, size_t count) const {
        size_t shared =
            std::mismatch(codes.begin(), codes.begin() + count, open.codes.begin(), open.codes.end()).first -
            codes.begin();
        while (open.codes.size() > shared) open.pop();
        for (; shared < count; shared++) open.push(codes[shared]);
    }

    // Each place takes constant time for each model.
    template <class Price>
    Insertion cheapest_in_round(const Station& station, Places places, int task, Price price) const {
        const Tasks& codes = station.codes;
        int code = task + places.part * line.n, count = places.last - places.first + 1;
        totals.assign(count, 0), longest.assign(count, 0);
        for (int model = 0; model < kind.n_models; model++) {
            present.clear();
            for (int index = 0; index < int(codes.size()) && !lacks(task, model) && line.has_setups; index++)
                if (!lacks(station.tasks[index], model)) present.push_back(index);
            int size = int(present.size()), before = -1;
            int64_t base = station.loads[model] + time(task, model),
                    load = base + (lacks(task, model) ? 0 : backward(task, task));
            for (int place = 0, rank = 0; place < count; place++) {
                while (rank < size && present[rank] < places.first + place) rank++;
                if (size && rank != std::exchange(before, rank)) {
                    int from = codes[present[(rank ? rank : size) - 1]], to = codes[present[rank < size ? rank : 0]];
                    load = base + link(from, code, rank == 0) + link(code, to, rank == size) -
                           link(from, to, rank == 0 || rank == size);
                }
                totals[place] += kind.shares[model] * load, longest[place] = std::max(longest[place], load);
            }
        }
        Insertion best{places.first, places.part, INFINITE};
        int64_t least = NEVER;
        for (int place = 0; place < count; place++)
            if (int64_t need = std::max(totals[place], kind.peak * longest[place]);
                need < least && places.first + place != places.skipped)
                least = need, best.index = places.first + place;
        if (least < NEVER) best.cost = cost(station, least, least, spare_with(station.tasks, task), price);
        return best;
    }

    // Waits reach far, so each place is timed in full, and only a few are tried.
    template <class Price>
    Insertion cheapest_side(const Station& station, Places places, int task, Price price) const {
        const Tasks& codes = station.codes;
        int sides = kind.sides[task], stride = (places.last - places.first) / MOST_REPLAYS + 1;
        if (station.workers == 1 && !codes.empty()) sides &= 1 << part(station, 0);
        Insertion best{places.first, 0, INFINITE};
        for (int index = places.first + std::max(0, places.skipped) % stride; index <= places.last; index += stride)
            for (int side : {0, 1}) {
                if (!(sides >> side & 1)) continue;
                replay(codes, index), open.push(task + side * line.n);
                for (size_t later = index; later < codes.size(); later++) open.push(codes[later]);
                double found = cost(station, open.now().need, open.now().total, spare(open.now()), price);
                if (found < best.cost) best = {index, side, found};
            }
        return best;
    }
};

}  // namespace salbsd
