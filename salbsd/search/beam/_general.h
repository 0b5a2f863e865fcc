// One pass of the beam search, for any kind of line. _beam.pyx has the same method, tuned for the plain line.
#pragma once
#include <cmath>
#include <new>

#include "kernels/_station.h"
#include "kernels/_stop.h"
#include "search/beam/_general_states.h"
#include "search/beam/_shortlist.h"

namespace salbsd {

// The settings of one pass. `BeamParameters` in parameters.py explains them.
struct BeamSettings {
    int64_t room;
    const double* weights;  // [end][task]
    size_t width;
    int end;
    uint64_t seed;
    double noise, urgency, horizon, caution, closing_share;
    bool by_last_task;
    const double *sizes, *bulks;  // for each task; both are null where only the time counts
    double time_share;
};

// Builds many balances side by side, a task at a time, and keeps only the most promising. It is a heuristic: what it
// returns keeps all limits, but a pass that fails proves nothing.
//
// A *state* is the beginning of a balance: some closed stations, and one open station that still takes tasks. A station
// lists *entries*, each of which is a task with its leg or its side. Each task has a *weight*, which is about the share
// of a station that it is worth, and a state is the better the more weight it has done.
//
// Between two stations a state waits in a *level*: that of its number of stations, or with parallel workers that of its
// number of workers. So the states of one level have used as much of the line, and their weights can be compared. The
// levels are taken in order, and for each:
//
//   1. Its best states are kept, and each opens a station.
//   2. Each state is tried with each ready task, which gives up to two proposals. An *extension* leaves the station
//      open, and scores its weight less the price of the time that the station has used. A *closing* ends the station,
//      and scores its weight alone, since the rest of the station's time is then lost.
//   3. The best closings go to their later levels. The best extensions become the states for another *round* of steps
//      2 and 3, until no task fits any more.
//
// The pass ends with the first closing that has done all tasks. That balance is valid whatever the scores are: a task
// joins only when it is ready and not barred, and a station closes only if `OpenStation` finds that it fits and it has
// taken every task that it must.
class GeneralBeam {
public:
    GeneralBeam(const LineData& line, const SearchLimits& limits, const BeamSettings& settings)
        : line(line),
          features(*line.features),
          limits(limits),
          settings(settings),
          words(line.words),
          two_sided(features.is_two_sided()),
          schedule(line, settings.room),
          prices_second_sides(two_sided && limits.are_workers_scarce(features)),
          prices_lag(two_sided && (!prices_second_sides || (settings.seed >> 8 & 1) != 0)),
          station(line, two_sided ? settings.end : FRONT),
          extensions(settings.width),
          keys(4 * line.n),
          block_of(line.n, NO_BLOCK) {
        for (size_t index = 0; index < keys.size(); index++) keys[index] = scramble(scramble(settings.seed) + index);
        for (size_t block = 0; block < limits.blocks.size(); block++)
            for (int task : limits.blocks[block]) block_of[task] = int(block);
    }

    // A balance, or no stations. It throws std::bad_alloc beyond `memory` bytes.
    std::vector<Tasks> run(Stop stop, size_t memory) {
        meter.watch(stop);
        levels.assign(1, StatePool(words));
        levels[0].add_root(line);
        for (size_t level = 0; level < levels.size(); level++) {
            if (levels[level].states.empty()) continue;
            StatePool pool = best_of(std::exchange(levels[level], StatePool(words)));
            open_stations(pool);
            set_cycle_price(pool);
            while (!pool.states.empty()) {
                if (meter.ask()) return {};
                for (size_t index = 0; index < pool.states.size(); index++) {
                    expand(pool, index);
                    if (final_step >= 0) return balance();
                    if (meter.should_stop_after(station.take_work())) return {};
                }
                if (bytes(pool) > memory) throw std::bad_alloc();
                file_closings(pool, level);
                pool = extended(pool);
            }
            steps.prune(levels);
        }
        return {};
    }

private:
    static constexpr int NO_BLOCK = -1;
    static constexpr int NO_ENTRY = -1;            // in a proposal to leave a station empty
    static constexpr double CLOSED_SHARE = 0.3;    // of the width: the states that a level keeps
    static constexpr double TIE_PRICE = 1e-4;      // of a further worker, where that only breaks ties
    static constexpr double EMPTY_PRICE = 1e-3;    // of leaving a station empty, which only breaks ties too
    static constexpr double TOOL_PRICE = 0.3;      // of each tool in an open station, times the pass's caution
    static constexpr double LEAST_URGENCY = 0.05;  // added to a task's weight, so that a short task is urgent too
    static constexpr double URGENT_HORIZONS = 4;   // a task with more stations to spare gets no bonus

    // The tasks that the open station *owes*: it must take them before it may close. See `apply_restrictions`.
    struct Debt {
        int n_tasks;
        int64_t time;
    };

    const LineData line;
    const LineFeatures features;
    const SearchLimits limits;
    const BeamSettings settings;
    const int words;
    const bool two_sided;
    const WorkSchedule schedule;
    // A two-sided line's levels count stations, so the states of one level may differ in their workers. Where workers
    // are scarce, each station with two of them therefore costs the weight that one worker's cycle is worth.
    const bool prices_second_sides;
    // Whether the time by which one side has fallen behind counts as used. With scarce workers that side may do better
    // to stay unused, so only half the passes count it. One bit of the seed says which.
    const bool prices_lag;
    WorkMeter meter;
    OpenStation station;
    Shortlist extensions;
    std::vector<Shortlist> closings;  // for each number of parallel workers
    std::vector<StatePool> levels;
    StepTree steps;
    std::vector<uint64_t> keys;  // random numbers for the hashes; see the three functions below
    std::vector<int> block_of;
    double cycle_price = 1;  // the weight that one worker's cycle is worth, in this level
    int final_step = -1;     // of the first complete balance

    // These describe the state that is being expanded.
    Tasks open_entries;
    double open_bulk = 0;           // of those entries
    int64_t workers_available = 0;  // for its open station and all later ones
    Tasks required;                 // the tasks that its station must still take
    std::vector<Word> barred;       // those that it may not take

    uint64_t key_as_done(int task) const { return keys[task]; }
    uint64_t key_as_entry(int entry) const { return keys[line.n + entry]; }
    uint64_t key_as_last(int task) const { return keys[3 * line.n + task]; }

    // The end at which an entry is ready. Without sides, all that is taken from the back is built as an exit leg.
    int end_of(int entry) const { return two_sided ? settings.end : part_of(line, entry); }
    // Unlike the plain beam, this one does not choose an end for NARROWER: it takes from both, as the legs of a U do.
    bool takes_from(int end) const { return settings.end == end || settings.end == NARROWER; }
    double weight_of(int end, int task) const { return settings.weights[end * line.n + task]; }
    size_t closed_width() const { return size_t(settings.width * CLOSED_SHARE + 0.9); }
    double worker_price() const { return prices_second_sides ? cycle_price : TIE_PRICE; }

    // An estimate: the pools and the shortlists hold a few times as many states as the present pool.
    size_t bytes(const StatePool& pool) const {
        return steps.bytes() + (8 + 4 * closings.size()) * StatePool::bytes_a_state(words) * pool.states.size();
    }

    // ---- A level ----

    // The best states of a level. Those with the same tasks count as one, unless their numbers of stations matter.
    StatePool best_of(const StatePool& level) const {
        bool stations_matter = limits.forbidden.ties_tasks() || limits.n_stations < limits.n_workers;
        Shortlist shortlist(closed_width());
        for (size_t index = 0; index < level.states.size(); index++) {
            const BeamState& state = level.states[index];
            uint64_t key = stations_matter ? state.hash + state.spent.stations : state.hash;
            shortlist.offer({key, state.weight - worker_price() * state.spent.doubled(), int(index), 0, 0});
        }
        StatePool kept(words);
        for (const Proposal& proposal : shortlist.best()) kept.add_copy(level, proposal.source);
        return kept;
    }

    void open_stations(StatePool& pool) {
        closings.assign(two_sided ? 1 : features.max_parallel, Shortlist(closed_width()));
        for (BeamState& state : pool.states) {
            state.step = steps.add_step(state.step, StepTree::NEW_STATION);
            state.shape = 0;
            state.bonus = 0;
        }
    }

    // Set the price of time to the weight per unit of time of the first state's ready tasks. A typical task then gains
    // an extension as much as its time costs, while a setup or a wait only costs.
    void set_cycle_price(const StatePool& pool) {
        double weight = 0;
        double time = 0;
        for (int end : {FRONT, BACK}) {
            if (!takes_from(end)) continue;
            each(pool.ready(0, end), words, [&](int task) {
                weight += weight_of(end, task);
                time += settings.sizes ? settings.sizes[task] : double(line.time[task]);
            });
        }
        cycle_price = time > 0 ? weight * double(limits.cycle) / time : 1;
    }

    // Turn this round's best closings into states of later levels: a station with r parallel workers moves r levels on.
    void file_closings(const StatePool& pool, size_t level) {
        for (size_t index = 0; index < closings.size(); index++) {
            size_t target = level + index + 1;
            for (const Proposal& proposal : closings[index].best()) {
                if (levels.size() <= target) levels.resize(target + 1, StatePool(words));
                BeamState& state = carry_out(proposal, pool, levels[target]);
                state.spent = state.spent.with_station(proposal.workers);
                state.weight += state.bonus;
            }
            closings[index].clear_but_keep_floor();  // the next round's closings go to the same level
        }
    }

    // The next round's states: the best extensions of this round's.
    StatePool extended(const StatePool& pool) {
        StatePool next(words);
        for (const Proposal& proposal : extensions.best()) carry_out(proposal, pool, next);
        extensions.clear();
        return next;
    }

    // Add to `target` the state that a proposal leads to.
    BeamState& carry_out(const Proposal& proposal, const StatePool& source, StatePool& target) {
        BeamState& state = target.add_copy(source, proposal.source);
        if (proposal.entry == NO_ENTRY) return state;
        int task = task_of(line, proposal.entry);
        int end = end_of(proposal.entry);
        target.perform_in_last(line, end, task);
        state.shape = shape_with(state, proposal.entry);
        state.hash ^= key_as_done(task);
        state.work += line.time[task];
        state.n_tasks++;
        state.weight += weight_of(end, task);
        state.bonus += bonus_for(task, state.spent.stations);
        state.step = steps.add_step(state.step, proposal.entry);
        return state;
    }

    // ---- A state ----

    // Propose each way in which a state can go on.
    void expand(const StatePool& pool, size_t index) {
        const BeamState& state = pool.states[index];
        const Word* done = pool.done(index);
        steps.list_open_station(state.step, open_entries);
        station.rebuild(open_entries, open_entries.size());
        open_bulk = 0;
        if (settings.bulks)
            for (int entry : open_entries) open_bulk += settings.bulks[task_of(line, entry)];
        apply_restrictions(state, done);
        workers_available = limits.workers_left(features, state.spent);
        // Leaving a station empty can help only to reach a later one that some task is tied to.
        if (open_entries.empty() && required.empty() && limits.forbidden.ties_tasks_after(state.spent.stations))
            propose_closing(state, {state.hash, state.weight - EMPTY_PRICE, int(index), NO_ENTRY, 1}, state.work);

        Debt debt{int(required.size()), 0};
        for (int task : required) debt.time += line.time[task];
        // With setups, a station is timed with its whole entrance leg before its exit leg.
        bool is_entrance_leg_closed =
            line.has_setups && !two_sided && !open_entries.empty() && part_of(line, open_entries.back()) == 1;
        int64_t n_tried = 0;
        for (int end : {FRONT, BACK}) {
            if (!takes_from(end) || (end == FRONT && is_entrance_leg_closed)) continue;
            const Word* ready = pool.ready(index, end);
            auto try_task = [&](int task) {
                n_tried++;
                if (!two_sided) return try_entry(state, done, int(index), entry_of(line, task, end), debt);
                for (int side : {0, 1})
                    if (features.allows_side(task, side))
                        try_entry(state, done, int(index), entry_of(line, task, side), debt);
            };
            each_in(words, [&](int w) { return ready[w] & ~barred[w]; }, try_task);
        }
        meter.add(words + n_tried * (1 + debt.n_tasks));
    }

    // Find what the open station may not take: tasks that are not allowed there, or are kept apart from one that it
    // has. And find what it must take: each task whose last possible station it is, and the rest of each *block* that
    // it has begun. A block is a set of tasks that must share a station.
    void apply_restrictions(const BeamState& state, const Word* done) {
        const Word* forbidden = limits.forbidden.at(state.spent.stations, words);
        barred.assign(forbidden, forbidden + words);
        required.clear();
        if (limits.forbidden.ties_tasks()) {
            for (int task = 0; task < line.n; task++)
                if (limits.latest[task] <= state.spent.stations && !has(done, task)) required.push_back(task);
            meter.add(line.n);
        }
        int last_block = NO_BLOCK;
        for (int entry : open_entries) {
            int task = task_of(line, entry);
            if (line.incompatible) {
                for (int w = 0; w < words; w++) barred[w] |= line.incompatible[size_t(task) * words + w];
                meter.add(words);
            }
            if (block_of[task] == NO_BLOCK || block_of[task] == last_block) continue;
            last_block = block_of[task];
            const Tasks& block = limits.blocks[last_block];
            for (int partner : block)
                if (!has(done, partner) && !is_required(partner)) required.push_back(partner);
            meter.add(int64_t(block.size() * (1 + required.size())));
        }
    }

    bool is_required(int task) const { return std::find(required.begin(), required.end(), task) != required.end(); }

    // What the station owes once it has taken a task: less if that was required, and more if it begins a block.
    Debt debt_after(int task, const Word* done, Debt debt) {
        if (is_required(task)) return {debt.n_tasks - 1, debt.time - line.time[task]};
        if (block_of[task] == NO_BLOCK) return debt;
        const Tasks& block = limits.blocks[block_of[task]];
        for (int partner : block)
            if (partner != task && !has(done, partner)) debt = {debt.n_tasks + 1, debt.time + line.time[partner]};
        meter.add(int64_t(block.size()));
        return debt;
    }

    // The extra weight of a task that is done in the station `position`, as its last possible station comes near.
    double bonus_for(int task, int position) const {
        int stations_to_spare = limits.latest[task] - position;
        if (stations_to_spare >= URGENT_HORIZONS * settings.horizon) return 0;
        return settings.urgency * (weight_of(FRONT, task) + LEAST_URGENCY) *
               std::exp(-stations_to_spare / settings.horizon);
    }

    // ---- A state with one more task ----

    // Propose to close the station after this entry, and to leave it open, as far as each is possible. `source` is
    // the state's index in its pool.
    //
    // Neither is possible if the station is too long even without its closing setup, or breaks a limit on tools or a
    // capacity, since no further task lowers any of those. Nor is it if the tasks that the station owes cannot fit.
    void try_entry(const BeamState& state, const Word* done, int source, int entry, Debt debt) {
        int task = task_of(line, entry);
        int64_t longest_need = limits.cycle * features.max_parallel;
        if (!two_sided && station.now().clocks[0] + line.time[task] > longest_need) return;  // spares a probe
        const OpenStation::Figures& next = station.probe(entry);
        if (next.open_need > longest_need || !next.keeps_limits()) return;
        debt = debt_after(task, done, debt);
        int64_t used = next.clocks[0] + next.clocks[1];
        if (used + debt.time > limits.cycle * features.most_workers()) return;

        int64_t work = state.work + line.time[task];
        uint64_t hash = state.hash ^ key_as_done(task);
        // The noise depends only on the set of tasks done, so that two orders of one set compare fairly.
        double noise = settings.noise * double(hash >> 48) / 65536;
        double weight =
            state.weight + state.bonus + weight_of(end_of(entry), task) + bonus_for(task, state.spent.stations) + noise;
        int workers = workers_of(next);

        if (next.need <= longest_need && debt.n_tasks == 0) {
            double score = weight - worker_price() * state.spent.with_station(workers).doubled();
            bool is_possible = propose_closing(state, {hash, score, source, entry, workers}, work);
            if (is_possible && state.n_tasks + 1 == line.n) final_step = steps.add_step(state.step, entry);
        }
        if (can_catch_up(workers, work, used)) {
            double score = weight - price_of_open_station(next, task, debt);
            if (prices_second_sides) score -= cycle_price * state.spent.doubled();
            extensions.offer({extension_key(state, hash, entry), score, source, entry, 0});
        }
    }

    int workers_of(const OpenStation::Figures& figures) const {
        if (two_sided) return figures.n_sides();
        if (features.max_parallel == 1) return 1;
        return int(std::min<int64_t>(workers_for(figures.need, limits.cycle), features.max_parallel));
    }

    // Offer a closing and return true, unless the rest of the line cannot fit the workers that are left. `work` is the
    // time of the tasks done. Tasks that take no time need a worker too, which is why they are also counted.
    SALBSD_INLINED bool propose_closing(const BeamState& state, const Proposal& proposal, int64_t work) {
        int64_t workers_left = limits.workers_left(features, state.spent.with_station(proposal.workers));
        if (workers_left < 0 || work < schedule.least_done(workers_left)) return false;
        if (workers_left == 0 && state.n_tasks + 1 < line.n) return false;
        closings[two_sided ? 0 : proposal.workers - 1].offer(proposal);
        return true;
    }

    // Whether the rest can fit the later workers, if the open station spends all its remaining time on tasks.
    //
    // A later worker is counted with `room` for tasks, which allows for a station's closing setup. One who joins
    // this station instead may bring a whole cycle, so a station that can still gain workers is given the difference.
    bool can_catch_up(int workers, int64_t work, int64_t used) const {
        int64_t later_workers = workers_available - workers;
        if (later_workers < 0) return false;
        int64_t most_work = work + (limits.cycle * workers - used);
        if (workers < features.most_workers()) most_work += (limits.cycle - settings.room) * features.most_workers();
        return most_work >= schedule.least_done(later_workers);
    }

    // The weight that an open station has cost: its time so far, and a part of what it has committed itself to. That
    // is its closing setup, the tasks that it owes, and its tools, each of which narrows the choice of further tasks.
    // A margin for variation counts as time, and what the tasks use of the capacities counts by their `bulks`.
    double price_of_open_station(const OpenStation::Figures& figures, int last_task, Debt debt) const {
        int64_t used = figures.clocks[0] + figures.clocks[1];
        double time = double(used) + settings.closing_share * double(figures.mean_load - used);
        if (prices_lag) {
            int64_t lag = figures.start - std::min(figures.clocks[0], figures.clocks[1]);
            time += double(std::max<int64_t>(0, lag));
        }
        time += settings.caution * double(debt.time);
        if (features.varies()) time += margin_so_far(double(used), double(figures.open_need - used));
        if (settings.bulks) time = settings.time_share * time + open_bulk + settings.bulks[last_task];
        return cycle_price * time / double(limits.cycle) + TOOL_PRICE * settings.caution * figures.n_tools;
    }

    // An open station's part of the margin that it will have if it goes on as it began. Its present margin would make
    // the first tasks seem dearer than they are. See `shares_among_equals` in problem/output_limits.py.
    double margin_so_far(double load, double margin) const {
        double half = margin * margin / (2 * double(limits.cycle));
        return half + std::sqrt(half * (half + 2 * load));
    }

    // Open stations with the same tasks done differ in what can follow: on a two-sided line by each task's side, and
    // with setups by the first task, to which the closing setup leads.
    uint64_t shape_with(const BeamState& state, int entry) const {
        bool matters = two_sided || (line.has_setups && steps.opens_station(state.step));
        return matters ? state.shape ^ key_as_entry(entry) : state.shape;
    }

    // With setups they also differ by the leg that they have reached, and in some passes by their last task.
    uint64_t extension_key(const BeamState& state, uint64_t hash, int entry) const {
        uint64_t key = hash ^ shape_with(state, entry);
        if (!line.has_setups) return key;
        uint64_t last = settings.by_last_task ? key_as_last(task_of(line, entry)) : 0;
        return key ^ (last + part_of(line, entry));
    }

    // The complete balance, with its stations and their entries in the order in which a balance lists them.
    std::vector<Tasks> balance() const {
        std::vector<Tasks> stations = steps.trace_back(final_step);
        if (settings.end == BACK) {  // built backwards and traced backwards, so it is in order
            if (!two_sided)
                for (Tasks& entries : stations)
                    for (int& entry : entries) entry = task_of(line, entry);
            return stations;
        }
        std::reverse(stations.begin(), stations.end());
        for (Tasks& entries : stations) {
            std::reverse(entries.begin(), entries.end());
            if (two_sided) continue;
            // Without setups, the legs' tasks have joined in any order.
            std::stable_partition(entries.begin(), entries.end(), [this](int entry) { return !part_of(line, entry); });
            entries = station.reordered(entries);
        }
        return stations;
    }
};

}  // namespace salbsd
