// One pass of the beam search, for any kind of line. _beam.pyx has the same method, tuned for the plainest kind.
//
// Closed states compete with those that have as many stations, or with parallel workers as many workers. The partial
// loads that grow from them share one pool for each number of tasks.
#pragma once
#include <cmath>

#include "kernels/_limits.h"
#include "search/beam/_shortlist.h"

namespace salbsd {

// `BeamParameters` in parameters.py explains these.
struct Pass {
    int64_t room;
    const double* weights;  // [end][task]
    size_t width;
    int end;
    uint64_t seed;
    double noise, urgency, horizon, caution, closing_share;
    bool by_last_task;
};

class GeneralBeam {
public:
    GeneralBeam(const LineData& line, const Limits& limits, const Pass& pass)
        : line(line),
          kind(*line.kind),
          limits(limits),
          pass(pass),
          words(line.words),
          two_sided(kind.layout == TWO_SIDED),
          station(line, two_sided ? pass.end : FRONT),
          extensions(pass.width),
          keys(4 * line.n),
          block_of(line.n, -1) {
        for (size_t index = 0; index < keys.size(); index++) keys[index] = scramble(scramble(pass.seed) + index);
        for (int task = 0; task < line.n; task++) total_work += line.time[task];
        for (size_t block = 0; block < limits.blocks.size(); block++)
            for (int task : limits.blocks[block]) block_of[task] = int(block);
        counts_workers =
            two_sided && std::min(limits.n_workers, limits.n_stations + limits.n_doubled) < 2 * limits.n_stations;
        pace = pass.seed >> 8 & 1 || !counts_workers;
    }

    // A balance, or no stations. It throws std::bad_alloc beyond `memory` bytes.
    std::vector<Tasks> run(Stop stop, size_t memory) {
        levels.resize(1), levels[0].states.push_back({}), levels[0].sets.resize(3 * words);
        for (int end : {FRONT, BACK})
            for (int task = 0; task < line.n; task++)
                if (line.directions[end].predecessors[task].empty()) add(&levels[0].sets[(1 + end) * words], task);
        for (size_t level = 0; level < levels.size(); level++) {
            Pool pool = std::move(levels[level]);
            if (pool.states.empty()) continue;
            choose(pool), begin(pool), set_price(pool);
            for (; !pool.states.empty(); pool = extended(pool)) {
                for (size_t index = 0; index < pool.states.size(); index++) {
                    if (index % 16 == 0 && stop()) return {};
                    expand(pool, index);
                    if (finish >= 0) return balance();
                }
                if (bytes(pool) > memory) throw std::bad_alloc();
                collect(pool, level);
            }
            keep_only_paths();
        }
        return {};
    }

private:
    static constexpr double CLOSED_SHARE = 0.3;  // of the width
    static constexpr int BREAK = -1;             // a step that begins a station

    struct State {
        uint64_t hash = 0, shape = 0;  // of the tasks done, and of what else tells partial loads apart
        int64_t work = 0;
        double weight = 0, bonus = 0;
        Spent spent;
        int step = -1, count = 0;
    };
    // Each state has three sets: done, ready at the front, and ready at the back.
    struct Pool {
        std::vector<State> states;
        std::vector<Word> sets;
    };
    struct Step {
        int previous, code;
    };

    const LineData line;
    const Kind kind;
    const Limits limits;
    const Pass pass;
    const int words;
    const bool two_sided;
    bool counts_workers, pace;
    OpenStation station;
    Shortlist extensions;
    std::vector<Shortlist> closings;  // for each number of levels that a station moves on
    std::vector<Pool> levels;
    std::vector<Step> steps;
    std::vector<uint64_t> keys;
    std::vector<int> block_of;
    std::vector<Word> scratch;
    Tasks path, required;
    int64_t total_work = 0;
    double price = 1;
    int finish = -1;
    size_t n_kept = 0;

    size_t bytes(const Pool& pool) const {
        return 2 * sizeof(Step) * steps.size() +
               (8 + 4 * closings.size()) * (sizeof(State) + 24 * words) * pool.states.size();
    }
    size_t closed_width() const { return size_t(pass.width * CLOSED_SHARE + 0.9); }
    int end_of(int code) const { return two_sided ? pass.end : code >= line.n; }
    int take_step(int previous, int code) { return steps.push_back({previous, code}), int(steps.size()) - 1; }
    double rank(const State& state) const {
        return state.weight - (counts_workers ? price : 1e-4) * (state.spent.workers - state.spent.stations);
    }

    // Keep the best closed states.
    void choose(Pool& pool) {
        Shortlist best(closed_width());
        for (size_t index = 0; index < pool.states.size(); index++) {
            const State& state = pool.states[index];
            best.offer(
                {state.hash + state.spent.stations * (limits.n_forbidden > 1 || limits.n_stations < limits.n_workers),
                 rank(state), int(index), 0, 0});
        }
        Pool kept;
        for (const Move& move : best.trimmed()) copy_state(pool, move.source, kept);
        pool = std::move(kept);
    }

    void begin(Pool& pool) {
        closings.assign(two_sided ? 1 : kind.max_parallel, Shortlist(closed_width()));
        for (State& state : pool.states) state.step = take_step(state.step, BREAK), state.shape = 0, state.bonus = 0;
    }

    // Price time by what the ready tasks weigh for theirs.
    void set_price(const Pool& pool) {
        double weight = 0, time = 0;
        for (int end : {FRONT, BACK})
            if (pass.end == end || pass.end == NARROWER)
                each(&pool.sets[(1 + end) * words], words,
                     [&](int task) { weight += pass.weights[end * line.n + task], time += double(line.time[task]); });
        price = time ? weight * double(limits.cycle) / time : 1;
    }

    State& copy_state(const Pool& from, size_t index, Pool& to) const {
        to.sets.insert(to.sets.end(), &from.sets[index * 3 * words], &from.sets[index * 3 * words] + 3 * words);
        return to.states.emplace_back(from.states[index]);
    }

    State& advance(const Pool& from, const Move& move, Pool& to) {
        State& state = copy_state(from, move.source, to);
        if (move.code == BREAK) return state;
        int task = task_of(line, move.code), end = end_of(move.code);
        Word* done = &to.sets[to.sets.size() - 3 * words];
        line.directions[end].perform(done, done + (1 + end) * words, task), remove(done + (2 - end) * words, task);
        state.shape = shape_with(state, move.code), state.hash ^= keys[task], state.work += line.time[task],
        state.count++;
        state.weight += pass.weights[end * line.n + task], state.bonus += bonus(task, state.spent.stations);
        state.step = take_step(state.step, move.code);
        return state;
    }

    uint64_t shape_with(const State& state, int code) const {
        bool is_first = steps[state.step].code == BREAK;
        return state.shape ^ (two_sided || (is_first && line.has_setups) ? keys[line.n + code] : 0);
    }

    // A task is worth more as its last possible station comes near.
    double bonus(int task, int position) const {
        int slack = limits.latest[task] - position;
        return slack < 4 * pass.horizon ? pass.urgency * (pass.weights[task] + 0.05) * std::exp(-slack / pass.horizon)
                                        : 0;
    }

    Pool extended(const Pool& pool) {
        Pool next;
        for (const Move& move : extensions.trimmed()) advance(pool, move, next);
        extensions.clear();
        return next;
    }

    void collect(const Pool& pool, size_t level) {
        for (size_t jump = 0; jump < closings.size(); jump++) {
            for (const Move& move : closings[jump].trimmed()) {
                if (levels.size() < level + jump + 2) levels.resize(level + jump + 2);
                State& state = advance(pool, move, levels[level + jump + 1]);
                state.spent.stations++, state.spent.workers += move.workers, state.weight += state.bonus;
            }
            closings[jump].clear(true);
        }
    }

    // Bring `station` to a state's partial load, and list the tasks that it must still take.
    void replay(const State& state, const Word* done) {
        path.clear(), required.clear();
        for (int step = state.step; steps[step].code != BREAK; step = steps[step].previous)
            path.push_back(steps[step].code);
        std::reverse(path.begin(), path.end());
        size_t shared =
            std::mismatch(path.begin(), path.end(), station.codes.begin(), station.codes.end()).first - path.begin();
        while (station.codes.size() > shared) station.pop();
        for (; shared < path.size(); shared++) station.push(path[shared]);
        const Word* forbidden = limits.forbidden_at(state.spent.stations, words);
        scratch.assign(forbidden, forbidden + words);
        for (int task = 0; task < line.n && limits.n_forbidden > 1; task++)
            if (limits.latest[task] <= state.spent.stations && !has(done, task)) required.push_back(task);
        for (int code : path) {
            int task = task_of(line, code);
            for (int w = 0; w < words && line.incompatible; w++)
                scratch[w] |= line.incompatible[size_t(task) * words + w];
            if (block_of[task] < 0) continue;
            for (int partner : limits.blocks[block_of[task]])
                if (!has(done, partner) && std::find(required.begin(), required.end(), partner) == required.end())
                    required.push_back(partner);
        }
    }

    void expand(const Pool& pool, size_t index) {
        const State& state = pool.states[index];
        const Word* done = &pool.sets[index * 3 * words];
        replay(state, done);
        if (path.empty() && required.empty() && state.spent.stations + 1 < limits.n_forbidden)
            close(state, {state.hash, state.weight - 1e-3, int(index), BREAK, 1}, state.work);
        int64_t debt = 0;
        for (int task : required) debt += line.time[task];
        bool has_turned = !two_sided && !path.empty() && path.back() >= line.n && line.has_setups;
        for (int end : {FRONT, BACK}) {
            if ((pass.end != end && pass.end != NARROWER) || (end == FRONT && has_turned)) continue;
            const Word* ready = done + (1 + end) * words;
            each_in(
                words, [&](int w) { return ready[w] & ~scratch[w]; },
                [&](int task) {
                    if (!two_sided) return try_task(state, done, int(index), task + end * line.n, debt);
                    for (int side : {0, 1})
                        if (kind.sides[task] >> side & 1) try_task(state, done, int(index), task + side * line.n, debt);
                });
        }
    }

    void try_task(const State& state, const Word* done, int index, int code, int64_t debt) {
        int task = task_of(line, code), n_required = int(required.size());
        int64_t time = line.time[task], capacity = limits.cycle * kind.max_parallel;
        if (!two_sided && station.now().clocks[0] + time > capacity) return;
        const OpenStation::Figures& next = station.probe(code);
        if (next.open > capacity || !station.keeps_tools(next)) return;
        if (std::find(required.begin(), required.end(), task) != required.end()) {
            debt -= time, n_required--;
        } else if (block_of[task] >= 0) {
            for (int partner : limits.blocks[block_of[task]])
                if (partner != task && !has(done, partner)) debt += line.time[partner], n_required++;
        }
        int64_t used = next.clocks[0] + next.clocks[1], work = state.work + time;
        if (used + debt > limits.cycle * most_workers(kind)) return;
        uint64_t hash = state.hash ^ keys[task];
        double weight = state.weight + state.bonus + pass.weights[end_of(code) * line.n + task] +
                        bonus(task, state.spent.stations) + pass.noise * double(hash >> 48) / 65536;
        int workers = two_sided ? next.n_sides()
                                : int(std::min<int64_t>(workers_for(next.need, limits.cycle), kind.max_parallel));
        if (next.need <= capacity && !n_required) {
            double cost = (counts_workers ? price : 1e-4) * (state.spent.workers - state.spent.stations + workers - 1);
            if (close(state, {hash, weight - cost, index, code, workers}, work) && state.count + 1 == line.n)
                finish = take_step(state.step, code);
        }
        // It goes on only if the time that it has lost leaves room for the rest.
        int64_t left = workers_left(kind, limits, state.spent);
        if (left < workers || work + (limits.cycle * workers - used) <
                                  least_work(total_work, left - workers, pass.room) -
                                      (limits.cycle - pass.room) * most_workers(kind) * (workers < most_workers(kind)))
            return;
        double spent = double(used) + pass.closing_share * double(next.total - used);
        if (two_sided && pace)
            spent += double(std::max<int64_t>(0, next.start - std::min(next.clocks[0], next.clocks[1])));
        spent = price * (spent + pass.caution * double(debt)) / double(limits.cycle) +
                0.3 * pass.caution * (next.n_tools[0] + next.n_tools[1]);
        uint64_t key = hash ^ shape_with(state, code) ^
                       (line.has_setups ? keys[3 * line.n + task] * pass.by_last_task + (code >= line.n) : 0);
        extensions.offer({key,
                          weight - spent - (counts_workers ? price * (state.spent.workers - state.spent.stations) : 0),
                          index, code, 0});
    }

    // Return whether the limits leave room for the rest.
    bool close(const State& state, const Move& move, int64_t work) {
        int64_t left = workers_left(kind, limits, {state.spent.stations + 1, state.spent.workers + move.workers});
        if (left < 0 || work < least_work(total_work, left, pass.room) || (!left && state.count + 1 < line.n))
            return false;
        closings[two_sided ? 0 : move.workers - 1].offer(move);
        return true;
    }

    // Drop the steps that no closed state leads back through.
    void keep_only_paths() {
        if (steps.size() < 2 * n_kept + 4096) return;
        std::vector<int> moved(steps.size(), -1);
        for (const Pool& pool : levels)
            for (const State& state : pool.states)
                for (int step = state.step; step >= 0 && moved[step] < 0; step = steps[step].previous) moved[step] = 0;
        n_kept = 0;
        for (size_t step = 0; step < steps.size(); step++)
            if (moved[step] == 0)
                moved[step] = int(n_kept),
                steps[n_kept++] = {steps[step].previous < 0 ? -1 : moved[steps[step].previous], steps[step].code};
        steps.resize(n_kept);
        for (Pool& pool : levels)
            for (State& state : pool.states) state.step = moved[state.step];
    }

    std::vector<Tasks> balance() const {
        std::vector<Tasks> stations(1);  // the last first, and each with its last step first
        for (int step = finish; steps[step].previous >= 0; step = steps[step].previous)
            if (steps[step].code == BREAK) stations.emplace_back();
            else stations.back().push_back(steps[step].code);
        if (pass.end == BACK) {
            for (Tasks& codes : stations)
                for (int& code : codes) code = two_sided ? code : code - line.n;
            return stations;
        }
        std::reverse(stations.begin(), stations.end());
        for (Tasks& codes : stations) {
            std::reverse(codes.begin(), codes.end());
            if (!two_sided)
                std::stable_partition(codes.begin(), codes.end(), [this](int code) { return code < line.n; });
            codes = station.reordered(codes);
        }
        return stations;
    }
};

}  // namespace salbsd
