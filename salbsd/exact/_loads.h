// Every set of tasks that the next station can take, less those that a bound or a dominance rule excludes.
#pragma once
#include "exact/_fillings.h"
#include "exact/_sequencer.h"
#include "exact/_verdict.h"

namespace salbsd {

// `GeneralFeasibility` in general.py explains the fields.
struct Question {
    int64_t room, patience;
    const int64_t *weights, *charges;
    std::vector<int64_t> for_a_worker, for_a_station;
    const int* earliest;
    bool is_monotone, swaps;
    int n_positions;
    const int* home = nullptr;  // these are for rebalancing
    const int64_t *move_costs = nullptr, *relief = nullptr;
    int64_t most_deviation = NEVER;
    const int64_t* scarcity = nullptr;  // these are for a dive; see `Dive` in general.py
    double idle_price = 0;
    int quota = 0;
};

// What a part of a balance has used and done.
struct Tally {
    Spent spent;
    int count = 0;
    int64_t work = 0, moves = 0;  // a task's move counts as soon as it is certain
    int64_t cost = 0;             // in a dive
};

struct Load {
    const Word* sets;  // the tasks done with it, and its exit leg
    Tally tally;
    int64_t estimate;  // no balance that begins so has fewer moves
    bool is_sure;      // whether an order has been found for it
};

class LoadEnumerator {
public:
    Sequencer sequencer;

    LoadEnumerator(const LineData& line, const Limits& limits, const Question& question)
        : sequencer(line, limits.cycle, question.patience, question.charges),
          line(line),
          kind(*line.kind),
          limits(limits),
          question(question),
          words(line.words),
          sets(2 * words),
          blocked(line.n),
          in_block(line.n),
          weights(question.for_a_worker.size()),
          shortfall(question.home ? question.n_positions : 0) {
        for (int task = 0; task < line.n; task++) total_work += line.time[task];
        for (const Tasks& block : limits.blocks)
            for (int task : block) in_block[task] = true;
    }

    // Call `visit` with each load after `done`. It returns false if `over` or `visit` has ended it.
    template <class Over, class Visit>
    bool enumerate(int position, const Word* done, const Tally& tally, Over over, Visit visit) {
        this->position = position, before = now = tally;
        std::fill(sets.begin(), sets.end(), 0), copy(sets.data(), done, words);
        forbidden = limits.forbidden_at(position, words), codes.clear();
        if (over()) return false;
        fillings.is_built = false, first_step = steps, dearest = Fillings::UNFILLED - 1;
        return !prepare() || (question.quota ? dive(over, visit) : descend(0, over, visit));
    }

    size_t bytes() const { return sequencer.bytes() + fillings.bytes(); }

private:
    static constexpr int64_t STEPS_A_LOAD = 300;    // in a dive
    static constexpr int64_t ENTRIES_A_STEP = 200;  // of the fillings, which are worked out once they cost as much

    const LineData line;
    const Kind kind;
    const Limits& limits;
    const Question& question;
    const int words;
    std::vector<Word> sets;
    const Word* forbidden = nullptr;
    Tasks codes, candidates, stack;
    size_t n_listed = 0;       // the later candidates cannot join
    std::vector<int> blocked;  // for each task, the tasks of the load that it is kept apart from
    std::vector<char> in_block;
    std::vector<int64_t> weights, rest;  // of the tasks left, by each weighting; the candidates' work from each one on
    std::vector<int64_t> shortfall;      // for each later station, the moves that it still needs
    Tally before, now;
    int position = 0;
    Fillings fillings;
    int64_t steps = 0, first_step = 0;
    int64_t dearest = 0, cheapest = 0;  // the costs of the loads that a round of a dive takes
    int64_t total_work = 0, capacity = 0, least = 0, later_moves = 0;

    Word* done() { return sets.data(); }
    bool is_home(int task) const { return question.home && question.home[task] == position; }
    bool is_due(int task) const { return is_home(task) || limits.latest[task] <= position; }
    bool may_enter(int task) const {
        return !has(forbidden, task) && question.earliest[task] <= position && !blocked[task];
    }
    bool is_ready(int code) { return line.directions[code >= line.n].is_ready(done(), task_of(line, code)); }
    // Whether this is the last chance for its task to join the load.
    bool is_final(int code) const { return kind.layout != U_LINE || code >= line.n; }

    // Take the cheapest loads first, and stop once there are enough.
    template <class Over, class Visit>
    bool dive(Over over, Visit visit) {
        if (!Fillings::fits(candidates.size(), capacity)) return true;
        fill();
        int n_loads = 0;
        bool is_over = false;
        auto tired = [&] { return (is_over = over()) || steps - first_step > STEPS_A_LOAD * question.quota; };
        auto take = [&](const Load& load) { return !(is_over = !visit(load)) && ++n_loads < 4 * question.quota; };
        cheapest = fillings.at(0, capacity);
        for (int64_t stride = 8; cheapest < Fillings::UNFILLED && n_loads < question.quota; stride += stride / 2) {
            dearest = std::min<int64_t>(cheapest + stride, Fillings::UNFILLED - 1);
            if (!descend(0, tired, take)) break;
            cheapest = dearest + 1;
        }
        return !is_over;
    }

    void fill() {
        std::vector<Fillings::Item> items(candidates.size());
        for (size_t index = items.size(); index--;) {
            int task = task_of(line, candidates[index]), end = candidates[index] >= line.n, skip = int(index) + 1;
            const Word* followers = line.directions[end].followers + size_t(task) * words;
            while (skip < int(n_listed) && (candidates[skip] >= line.n) == end &&
                   has(followers, task_of(line, candidates[skip])))
                skip = items[skip].skip;
            items[index] = {line.time[task], skip, Fillings::Cost(question.quota ? question.scarcity[task] : 0)};
        }
        fillings.build(items, capacity, before.work + capacity - least, question.idle_price);
    }

    // At least what the load will cost, with the candidates from this one on.
    int64_t cost_from(size_t index) const {
        return fillings.is_built ? now.cost - before.cost + fillings.at(index, capacity - (now.work - before.work)) : 0;
    }

    // List the tasks that may join, each after its predecessors, and then for an exit leg each after its successors.
    bool prepare() {
        int64_t left = workers_left(kind, limits, before.spent);
        capacity = limits.cycle * std::clamp<int64_t>(left, 0, most_workers(kind));
        int64_t later = workers_left(kind, limits, {before.spent.stations + 1, before.spent.workers + 1});
        least = least_work(total_work, std::max<int64_t>(later, question.home ? left : 0), question.room);
        if (question.home)
            least = std::max(least,
                             least_work(total_work, int64_t(question.n_positions - position - 1) * most_workers(kind),
                                        question.room));
        candidates.clear(), std::fill(weights.begin(), weights.end(), 0);
        std::vector<Word> possible(done(), done() + words), reachable = possible;
        for (int end = FRONT; end <= (kind.layout == U_LINE ? BACK : FRONT); end++) {
            copy(reachable.data(), done(), words);
            for (int task = line.n; task--;)
                if (line.directions[end].is_ready(done(), task)) stack.push_back(task);
            while (!stack.empty()) {  // depth first, so that followers stand together
                int task = stack.back();
                if (stack.pop_back(), !may_enter(task)) continue;
                int64_t work = line.time[task];
                const Word* leaders = line.directions[1 - end].followers + size_t(task) * words;
                each_in(
                    words, [&](int w) { return leaders[w] & ~done()[w]; },
                    [&](int other) { work += line.time[other]; });
                if (work > capacity) continue;
                add(reachable.data(), task), add(possible.data(), task), candidates.push_back(task + end * line.n);
                for (int after : line.directions[end].successors[task])
                    if (line.directions[end].is_ready(reachable.data(), after)) stack.push_back(after);
            }
        }
        n_listed = candidates.size();
        rest.assign(candidates.size() + 1, 0);
        for (size_t index = candidates.size(); index--;)
            rest[index] = rest[index + 1] + line.time[task_of(line, candidates[index])];
        if (question.home) shortfall.assign(question.relief, question.relief + question.n_positions);
        for (int task = 0; task < line.n; task++) {
            if (has(done(), task) && question.home && question.home[task] > position)
                shortfall[question.home[task]] -= question.move_costs[task];
            if (has(done(), task)) continue;
            if (limits.latest[task] <= position && !has(possible.data(), task)) return false;
            if (is_home(task) && !has(possible.data(), task)) now.moves += question.move_costs[task];
            weigh(task, 1);
        }
        if (kind.layout == U_LINE)  // each task that can only enter has its last chance there
            for (size_t index = 0, size = candidates.size(); index < size; index++)
                if (int task = candidates[index]; task < line.n && !has(reachable.data(), task) && is_due(task))
                    candidates.push_back(task + line.n), rest.push_back(0);
        later_moves = 0;
        for (int station = position + 1; station < int(shortfall.size()); station++)
            later_moves += std::max<int64_t>(0, shortfall[station]);
        return true;
    }

    void weigh(int task, int sign) {
        for (size_t row = 0; row < weights.size(); row++) weights[row] += sign * question.weights[row * line.n + task];
    }

    // Put a candidate into the load, or with a `sign` of -1 take it out again.
    void place(int code, int sign) {
        int task = task_of(line, code);
        if (sign > 0) codes.push_back(code);
        else codes.pop_back();
        done()[task >> 6] ^= single_bit(task);
        if (code >= line.n) sets[words + (task >> 6)] ^= single_bit(task);
        now.work += sign * line.time[task], now.count += sign, weigh(task, -sign);
        if (question.quota) now.cost += sign * question.scarcity[task];
        if (line.incompatible)
            each(line.incompatible + size_t(task) * words, words, [&](int other) { blocked[other] += sign; });
        if (!question.home || question.home[task] <= position) return;
        int64_t &owed = shortfall[question.home[task]], cost = sign * question.move_costs[task];
        now.moves += cost, later_moves += std::max<int64_t>(0, owed - cost) - std::max<int64_t>(0, owed), owed -= cost;
    }

    bool can_pay() const {
        return now.moves + later_moves <= limits.moves && now.moves - before.moves <= question.most_deviation;
    }

    // Without setups a task that can go on the entrance leg need not be tried on the exit leg.
    bool can_join(int code) {
        int task = task_of(line, code);
        if (now.work - before.work + line.time[task] > capacity || !is_ready(code) || !may_enter(task)) return false;
        return code < line.n || line.has_setups || !is_ready(task);
    }

    template <class Over, class Visit>
    bool descend(size_t from, Over over, Visit visit) {
        if (++steps % 256 == 0 || sequencer.effort > 20000) {
            sequencer.effort = 0;
            if (!fillings.is_built && 4 * (least - before.work) > 3 * capacity &&
                Fillings::fits(candidates.size(), capacity) &&
                (steps - first_step) * ENTRIES_A_STEP > capacity * int64_t(candidates.size()))
                fill();
            if (over()) return false;
        }
        int64_t moves = now.moves;
        bool going = true;
        size_t index = from;
        for (; going && index < candidates.size() && now.work + rest[index] >= least && can_pay(); index++) {
            int code = candidates[index], task = task_of(line, code);
            if (has(done(), task) || (!is_ready(code) && !(is_final(code) && is_due(task)))) continue;
            if (cost_from(index) > dearest) break;
            if (can_join(code)) {
                place(code, 1);
                if (can_pay() && (!question.is_monotone || sequencer.judge(codes).least <= most_workers(kind)))
                    going = descend(index + 1, over, visit);
                place(code, -1);
            }
            if (!is_final(code)) continue;
            if (limits.latest[task] <= position) break;
            if (is_home(task)) now.moves += question.move_costs[task];
        }
        if (going && index == candidates.size() && now.work >= least && can_pay()) going = close(visit);
        return now.moves = moves, going;
    }

    template <class Visit>
    bool close(Visit visit) {
        Load load{sets.data(), now, now.moves + later_moves, true};
        if (question.quota) {
            if (int64_t cost = cost_from(candidates.size()); cost < cheapest || cost > dearest) return true;
            load.estimate = load.tally.cost = before.cost + cost_from(candidates.size());
        }
        if (codes.empty()) {  // a station stays empty to reach an allowed one, and closes in rebalancing
            if (!question.home && position + 1 >= limits.n_forbidden) return true;
            if (!question.home) load.tally.spent = {before.spent.stations + 1, before.spent.workers + 1};
            return !leaves_room(load.tally.spent) || visit(load);
        }
        int fewest = int(std::min<int64_t>(workers_for(now.work - before.work, limits.cycle), most_workers(kind)));
        if (limits.splits_block(done()) || !leaves_room({before.spent.stations + 1, before.spent.workers + fewest}))
            return true;
        if (question.swaps && (can_grow(1) || has_better_swap())) return true;
        Sequencer::Answer answer = sequencer.judge(codes);
        if (sequencer.was_stopped) return false;  // a pause must not make a load count as fitting
        for (int workers = answer.least; workers <= (answer.enough ? answer.enough : most_workers(kind)); workers++) {
            load.tally.spent = {before.spent.stations + 1, before.spent.workers + workers};
            load.is_sure = workers == answer.enough;
            if (!leaves_room(load.tally.spent) || (!load.is_sure && question.most_deviation < NEVER)) continue;
            if (question.is_monotone && !question.home && !question.swaps &&
                can_grow(counts_workers() ? workers : most_workers(kind)))
                continue;
            if (!visit(load)) return false;
        }
        return true;
    }

    bool counts_workers() const {
        return std::min(limits.n_workers, limits.n_stations + limits.n_doubled) <
               int64_t(limits.n_stations) * most_workers(kind);
    }

    bool leaves_room(Spent spent) const {
        int64_t workers = workers_left(kind, limits, spent),
                stations = std::min<int64_t>(workers, limits.n_stations - spent.stations);
        stations = std::min<int64_t>(stations, question.n_positions - position - 1);
        if (workers < 0 || (!stations && now.count < line.n)) return false;
        for (size_t row = 0; row < weights.size(); row++)
            if (weights[row] > 0 && ((weights[row] - 1) / question.for_a_worker[row] >= workers ||
                                     (weights[row] - 1) / question.for_a_station[row] >= stations))
                return false;
        return true;
    }

    // Whether so many workers can also do one more task. Taking that out of a later station does no harm there.
    bool can_grow(int workers) {
        for (int code : candidates) {
            int task = task_of(line, code);
            if (in_block[task] || now.work - before.work + line.time[task] > limits.cycle * workers ||
                !is_ready(code) || !may_enter(task))
                continue;
            if (question.swaps) return true;
            Tasks larger = codes;
            auto exit_leg = std::find_if(larger.begin(), larger.end(), [this](int other) { return other >= line.n; });
            larger.insert(code < line.n ? exit_leg : larger.end(), code);
            if (int enough = sequencer.judge(larger).enough; enough && enough <= workers) return true;
        }
        return false;
    }

    // Jackson's rule, on either leg: a ready task that is no shorter than one in the load, and has all of its
    // followers, can take its place if it fits. Task numbers break ties.
    bool has_better_swap() {
        int64_t idle = limits.cycle - (now.work - before.work);
        for (int code : candidates) {
            if (!is_ready(code)) continue;
            int other = task_of(line, code);
            const Word* followers = line.directions[code >= line.n].followers;
            for (int own : codes) {
                int task = task_of(line, own);
                int64_t extra = line.time[other] - line.time[task];
                if ((own >= line.n) != (code >= line.n) || extra < 0 || extra > idle || (!extra && other > task))
                    continue;
                if (within(followers + size_t(task) * words, followers + size_t(other) * words, words)) return true;
            }
        }
        return false;
    }
};

}  // namespace salbsd
