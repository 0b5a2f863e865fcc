// Every set of tasks that the next station can take, less those that a bound or a dominance rule excludes.
#pragma once
#include <numeric>

#include "exact/_fillings.h"
#include "exact/_general_question.h"
#include "exact/_sequencer.h"
#include "exact/_set_sums.h"

namespace salbsd {

// Lists the loads of one station of the general dynamic programme. Here a *load* is a set of tasks, with their legs on
// a U. Their order and their sides are left to the `Sequencer`.
//
// It first lists the *candidates*, each after all that must come before it. A depth-first search then takes or passes
// over each candidate in that order, so it meets every set once. It prunes by the work that the station must do, by the
// moves, and by the weight of the tasks left. A finished load is dropped if a larger or a harder one would fit too.
//
// The caller's `visit` gets each load, and returns false to end the enumeration.
class LoadEnumerator {
public:
    Sequencer sequencer;

    // It keeps references to all but the line. The caller may lower `limits.moves` at any time.
    LoadEnumerator(const LineData& line, const SearchLimits& limits, const GeneralQuestion& question, WorkMeter& meter)
        : sequencer(line, limits.cycle, question.patience, question.charges, meter),
          line(line),
          features(*line.features),
          limits(limits),
          question(question),
          meter(meter),
          words(line.words),
          most_workers(features.most_workers()),
          keeps_sums(!line.has_setups && !features.is_two_sided() && !question.swaps),
          schedule(line, question.room),
          is_in_block(line.n),
          load_sums(features),
          sets(2 * words),
          n_conflicts(line.n),
          weights_left(question.for_a_worker.size()),
          moves_owed(question.is_rebalancing() ? question.n_positions : 0),
          at_home(moves_owed.size()) {
        for (const Tasks& block : limits.blocks)
            for (int task : block) is_in_block[task] = true;
    }

    // Visit each load of the station at `position`, after the tasks `done_before`. Return false if the meter or `visit`
    // has cut that short.
    template <class Visit>
    bool enumerate(int position, const Word* done_before, const Tally& tally, Visit visit) {
        if (meter.ask()) return false;
        this->position = position;
        place = end == BACK ? question.n_positions - 1 - n_from_back : position - n_from_back;
        before = now = tally;
        std::fill(sets.begin(), sets.end(), 0);
        copy(done(), done_before, words);
        forbidden = limits.forbidden.at(position, words);
        load.clear();
        fillings.forget();
        first_step = steps;
        dearest = Fillings::UNFILLED - 1;
        find_work_limits();
        if (!list_candidates()) return true;
        if (question.is_gap(position) && !can_pay_closings(before.spent.with_station(1))) return finish_load(visit);
        return question.is_dive() ? dive(visit) : descend(0, visit);
    }

    // Fill the coming stations from this end of a straight line, of whose stations so many have been filled from the
    // back. Their entries are then those of an exit leg.
    void turn_to(int new_end, int stations_from_back) {
        end = new_end;
        n_from_back = stations_from_back;
    }

    // About how much work a state's loads will make, as counted in loads. It gives up counting after `most_steps`.
    int64_t effort_after(int position, const Word* done_before, const Tally& tally, int64_t most_steps) {
        int64_t n_loads = 0;
        step_limit = most_steps;
        bool is_complete =
            enumerate(position, done_before, tally, [&n_loads](const NextLoad&) { return ++n_loads > 0; });
        step_limit = NEVER;
        int64_t effort = n_loads + (steps - first_step) / STEPS_LIKE_A_LOAD;
        return is_complete ? effort : effort + int64_t(candidates.size()) * most_steps / STEPS_LIKE_A_LOAD;
    }

    size_t bytes() const { return sequencer.bytes() + fillings.bytes(); }

private:
    static constexpr int64_t STEPS_A_LOAD = 300;  // the most that a dive spends for each load of its quota
    static constexpr int64_t CELLS_A_STEP = 200;  // of the fillings, which take about as long as one step
    static constexpr int64_t STEPS_LIKE_A_LOAD = 50;
    static constexpr int64_t STEPS_A_REVIEW = 256, EFFORT_A_REVIEW = 20000;  // see `review`

    const LineData line;
    const LineFeatures features;
    const SearchLimits& limits;
    const GeneralQuestion& question;
    WorkMeter& meter;
    const int words, most_workers;
    const bool keeps_sums;  // whether `load_sums` can judge a load, and its work alone cannot
    const WorkSchedule schedule;
    std::vector<char> is_in_block;

    // These describe the station that is being filled.
    int position = 0;  // the stations that have been filled before it
    int place = 0;     // its number in the line, which differs once some have been filled from the back
    int end = FRONT, n_from_back = 0;
    int64_t step_limit = NEVER;
    int64_t most_margin_weight_left = 0;  // as `most_weight_left`, by the question's `margin_row`
    Tally before;                         // of the stations before it
    const Word* forbidden = nullptr;      // the tasks that it may not have
    int64_t capacity = 0;                 // the most task time that it can hold
    int64_t required_work = 0;         // the least that must be done by its end, for the rest to fit the later stations
    Tasks candidates;                  // entries
    size_t n_joinable = 0;             // the later candidates only mark a task's last chance; see `list_candidates`
    std::vector<int64_t> work_from;    // the time of the candidates from each one on
    int64_t most_weight_left = 0;      // for the later stations, by the first weighting
    std::vector<int64_t> weight_from;  // as `work_from`, by that weighting
    Tasks stack, turned;               // scratch space
    Fillings fillings;
    int64_t steps = 0, first_step = 0;
    int64_t cheapest = 0, dearest = 0;  // the costs of the loads that a round of a dive takes

    // These change as tasks join the load and leave it.
    Tasks load;  // entries
    SetSums load_sums;
    Tally now;
    std::vector<Word> sets;             // as in `NextLoad`
    std::vector<int> n_conflicts;       // for each task, the tasks of the load that it is kept apart from
    std::vector<int64_t> weights_left;  // of the tasks not done, by each weighting
    std::vector<int64_t> moves_owed;    // for each later station, its relief less the moves already made out of it
    int64_t later_moves = 0;            // the sum of what they owe
    std::vector<int64_t> at_home;       // for each later station, the cost of moving all of its tasks not done
    std::vector<int64_t> closings;      // scratch space of `closing_cost`

    Word* done() { return sets.data(); }
    int64_t load_work() const { return now.work - before.work; }
    bool is_home(int task) const { return question.is_rebalancing() && question.home[task] == position; }
    bool is_last_station_for(int task) const {
        return end == BACK ? question.earliest[task] >= place : limits.latest[task] <= place;
    }

    // Whether leaving a task out of this station has a consequence: it has to move, or has nowhere to go.
    bool is_due(int task) const { return is_home(task) || is_last_station_for(task); }

    bool may_enter(int task) const {
        bool is_in_reach = end == BACK ? limits.latest[task] >= place : question.earliest[task] <= place;
        return is_in_reach && !has(forbidden, task) && n_conflicts[task] == 0;
    }

    // An entry of the exit leg is ready when its successors are done.
    bool is_ready(int entry) { return line.directions[part_of(line, entry)].is_ready(done(), task_of(line, entry)); }

    // Whether no later candidate has the same task. On a U, the exit leg's candidates come after the entrance leg's.
    bool is_last_chance(int entry) const { return features.layout != U_LINE || part_of(line, entry) == 1; }

    // ---- Before the search ----

    void find_work_limits() {
        int64_t workers = limits.workers_left(features, before.spent);
        capacity = limits.cycle * std::clamp<int64_t>(workers, 0, most_workers);
        int64_t later_workers = std::max<int64_t>(0, limits.workers_left(features, before.spent.with_station(1)));
        if (question.is_rebalancing()) later_workers = std::max(later_workers, workers);  // the station may close
        required_work = schedule.least_done(later_workers);
        auto held_by_later_workers = [&](int row) {
            int64_t for_a_worker = question.for_a_worker[row];
            return later_workers < NEVER / for_a_worker ? later_workers * for_a_worker : NEVER;
        };
        most_weight_left = held_by_later_workers(0);
        if (question.margin_row >= 0) most_margin_weight_left = held_by_later_workers(question.margin_row);
        if (question.is_rebalancing()) {
            int64_t later_places = question.places_after(position) * most_workers;
            required_work = std::max(required_work, schedule.least_done(later_places));
        }
    }

    // List the entries that may join, and count what is left to do. Return false if a task that must be in this station
    // cannot be.
    bool list_candidates() {
        candidates.clear();
        std::vector<Word> from_front = list_from(end);
        std::vector<Word> from_back = features.layout == U_LINE ? list_from(BACK) : from_front;
        n_joinable = candidates.size();
        if (features.layout == U_LINE) {
            // `descend` settles a due task at its entry on the exit leg, so each gets one, even if it cannot join
            // there.
            for (size_t index = 0; index < n_joinable; index++) {
                int task = task_of(line, candidates[index]);
                if (!has(from_back.data(), task) && is_due(task)) candidates.push_back(entry_of(line, task, 1));
            }
        }
        work_from.assign(candidates.size() + 1, 0);
        weight_from.assign(candidates.size() + 1, 0);
        for (size_t index = n_joinable; index--;) {
            int task = task_of(line, candidates[index]);
            work_from[index] = work_from[index + 1] + line.time[task];
            weight_from[index] = weight_from[index + 1] + std::max<int64_t>(0, question.weights[task]);
        }

        std::fill(weights_left.begin(), weights_left.end(), 0);
        for (int task = 0; task < line.n; task++) {
            if (has(done(), task)) continue;
            weigh(task, +1);
            if (has(from_front.data(), task) || has(from_back.data(), task)) continue;
            if (is_last_station_for(task)) return false;
            if (is_home(task)) now.moves += question.move_costs[task];
        }
        if (question.is_rebalancing()) count_moves_owed();
        return true;
    }

    // Add the candidates that can be reached from one end, and return their set together with the tasks done. The
    // search is depth first, so that a task's followers stand right after it, as `Fillings` likes them.
    std::vector<Word> list_from(int leg) {
        const Direction& direction = line.directions[leg];
        std::vector<Word> reached(done(), done() + words);
        for (int task = line.n; task--;)
            if (direction.is_ready(done(), task)) stack.push_back(task);
        while (!stack.empty()) {
            int task = stack.back();
            stack.pop_back();
            if (!may_enter(task) || work_up_to(leg, task) > capacity) continue;
            add(reached.data(), task);
            candidates.push_back(entry_of(line, task, leg));
            for (int after : direction.successors[task])
                if (direction.is_ready(reached.data(), after)) stack.push_back(after);
        }
        return reached;
    }

    // The time of a task and of all that leads to it and is not yet done, since those would have to join with it.
    int64_t work_up_to(int leg, int task) {
        const Word* leaders = line.directions[1 - leg].followers + size_t(task) * words;
        int64_t work = line.time[task];
        each_in(words, [&](int w) { return leaders[w] & ~done()[w]; }, [&](int other) { work += line.time[other]; });
        return work;
    }

    // A station's *relief* is the least that the moves out of it cost in any balance. Those of its tasks that earlier
    // stations have taken are paid for, and the rest of the relief is still to come.
    void count_moves_owed() {
        moves_owed.assign(question.relief, question.relief + question.n_positions);
        std::fill(at_home.begin(), at_home.end(), 0);
        for (int task = 0; task < line.n; task++) {
            if (question.home[task] <= position) continue;
            if (has(done(), task)) moves_owed[question.home[task]] -= question.move_costs[task];
            else at_home[question.home[task]] += question.move_costs[task];
        }
        later_moves = 0;
        for (int station = position + 1; station < question.n_positions; station++)
            later_moves += std::max<int64_t>(0, moves_owed[station]);
    }

    // ---- The search ----

    // Visit each load that the present one can grow into with the candidates from `first` on, and the load itself.
    template <class Visit>
    bool descend(size_t first, Visit visit) {
        steps++;
        if ((steps % STEPS_A_REVIEW == 0 || sequencer.effort > EFFORT_A_REVIEW) && !review()) return false;
        const int64_t moves_on_entry = now.moves;
        bool goes_on = true;
        size_t index = first;
        // Each round takes one candidate, with all since `first` left out. A `break` says that no load lacks them all.
        for (; goes_on && index < candidates.size(); index++) {
            if (now.work + work_from[index] < required_work || !can_pay_moves()) break;
            if (weights_left[0] - weight_from[index] > most_weight_left) break;
            int entry = candidates[index];
            int task = task_of(line, entry);
            if (has(done(), task)) continue;
            if (!is_ready(entry) && !(is_last_chance(entry) && is_due(task))) continue;
            if (least_cost_from(index) > dearest) break;
            if (can_join(entry)) {
                put_in(entry);
                if (can_pay_moves() && may_fit_when_larger()) goes_on = descend(index + 1, visit);
                take_out_last();
            }
            if (!is_last_chance(entry)) continue;
            if (is_last_station_for(task)) break;
            if (is_home(task)) now.moves += question.move_costs[task];
        }
        if (goes_on && index == candidates.size() && now.work >= required_work && can_pay_moves())
            goes_on = finish_load(visit);
        now.moves = moves_on_entry;
        return goes_on && !meter.has_stopped();
    }

    // Now and then, decide whether to build the fillings, and return whether to go on. They prune only where a station
    // must be nearly full, and are built once the search has taken as long as they will.
    bool review() {
        sequencer.effort = 0;
        int64_t own_steps = steps - first_step;
        bool must_be_nearly_full = 4 * (required_work - before.work) > 3 * capacity;
        if (!fillings.is_built() && must_be_nearly_full && Fillings::is_affordable(candidates.size(), capacity) &&
            own_steps * CELLS_A_STEP > capacity * int64_t(candidates.size()))
            build_fillings();
        if (meter.ask() || own_steps > step_limit) return false;
        return !question.is_dive() || own_steps <= STEPS_A_LOAD * question.quota;
    }

    // Visit the cheapest loads first, in rounds of rising cost, and stop once there are enough. This is a heuristic.
    template <class Visit>
    bool dive(Visit visit) {
        if (!Fillings::is_affordable(candidates.size(), capacity)) return true;
        build_fillings();
        int n_loads = 0;
        bool caller_goes_on = true;
        auto count_and_visit = [&](const NextLoad& next) {
            caller_goes_on = visit(next);
            n_loads++;
            return caller_goes_on && n_loads < 4 * question.quota;
        };
        cheapest = fillings.at(0, capacity);
        for (int64_t stride = 8; cheapest < Fillings::UNFILLED && n_loads < question.quota; stride += stride / 2) {
            dearest = std::min<int64_t>(cheapest + stride, Fillings::UNFILLED - 1);
            if (!descend(0, count_and_visit)) break;
            cheapest = dearest + 1;
        }
        return caller_goes_on && !meter.has_stopped();
    }

    void build_fillings() {
        std::vector<Fillings::Item> items(candidates.size());
        for (size_t index = items.size(); index--;) {
            int task = task_of(line, candidates[index]);
            int leg = part_of(line, candidates[index]);
            const Word* followers = line.directions[leg].followers + size_t(task) * words;
            int next = int(index) + 1;
            while (next < int(n_joinable) && part_of(line, candidates[next]) == leg &&
                   has(followers, task_of(line, candidates[next])))
                next = items[next].next_without;
            items[index] = {line.time[task], next, Fillings::Cost(question.is_dive() ? question.scarcity[task] : 0)};
        }
        fillings.build(items, capacity, before.work + capacity - required_work, question.idle_price);
    }

    // At least what the load will cost if it grows by the candidates from this one on. Outside a dive that is 0, or
    // UNFILLED if it cannot reach the required work.
    int64_t least_cost_from(size_t index) const {
        if (!fillings.is_built()) return 0;
        return now.dive_cost - before.dive_cost + fillings.at(index, capacity - load_work());
    }

    bool can_join(int entry) {
        int task = task_of(line, entry);
        if (load_work() + line.time[task] > capacity || !is_ready(entry) || !may_enter(task)) return false;
        // Without setups a task costs the same on both legs, so one that can enter need not be tried on the exit leg.
        return part_of(line, entry) == 0 || end == BACK || line.has_setups || !is_ready(task);
    }

    // A station that is filled from the back is an ordinary one, so the sequencer gets its tasks from the front.
    Sequencer::Answer judge(const Tasks& entries) {
        if (end == FRONT) return sequencer.judge(entries);
        turned.clear();
        for (auto entry = entries.rbegin(); entry != entries.rend(); entry++) turned.push_back(task_of(line, *entry));
        return sequencer.judge(turned);
    }

    // A load that does not fit rules out all larger ones, but only if no task can shorten a station by joining it.
    bool may_fit_when_larger() {
        if (keeps_sums) return load_sums.fits(limits.cycle * most_workers) && !wastes_too_much_on_its_margin();
        return !question.is_monotone || judge(load).least <= most_workers;
    }

    // Whether the rest cannot fit the later workers, however well the load goes on.
    //
    // By the `margin_row`, each task weighs g(its time, its squared margin), as `shares_among_equals` in
    // problem/output_limits.py explains. The load takes g of its sums, which is more than it weighs if its tasks vary
    // unequally. Only the rest of the cycle is left for the weights of further tasks.
    bool wastes_too_much_on_its_margin() const {
        if (question.margin_row < 0) return false;
        int64_t must_join = weights_left[question.margin_row] - most_margin_weight_left;
        if (must_join <= 0) return false;
        double cycle = double(limits.cycle);
        double work = double(load_work());
        double half = load_sums.squared_margin() / (2 * cycle);
        double taken = work + half + std::sqrt(half * (half + 2 * work));
        return taken + double(must_join) > cycle * (1 + 1e-9);  // far beyond any error of rounding
    }

    bool can_pay_moves() const {
        return now.moves + later_moves <= limits.moves && now.moves - before.moves <= question.most_deviation;
    }

    // What it costs, beyond `later_moves`, that some later stations must close because too few may still be in use.
    //
    // All the tasks that are left in such a station move, of which `later_moves` has counted what the station owes.
    int64_t closing_cost(Spent spent) {
        if (!question.is_rebalancing()) return 0;
        int64_t n_open = std::min<int64_t>(limits.workers_left(features, spent), limits.n_stations - spent.stations);
        closings.clear();
        for (int station = position + 1; station < question.n_positions; station++)
            if (at_home[station] > 0) closings.push_back(at_home[station] - std::max<int64_t>(0, moves_owed[station]));
        int64_t n_closed = int64_t(closings.size()) - std::max<int64_t>(0, n_open);
        if (n_closed <= 0) return 0;
        std::nth_element(closings.begin(), closings.begin() + n_closed - 1, closings.end());
        return std::accumulate(closings.begin(), closings.begin() + n_closed, int64_t(0));
    }

    bool can_pay_closings(Spent spent) { return now.moves + later_moves + closing_cost(spent) <= limits.moves; }

    void put_in(int entry) {
        load.push_back(entry);
        count_in_load(entry, +1);
    }

    void take_out_last() {
        count_in_load(load.back(), -1);
        load.pop_back();
    }

    // Count an entry as part of the load, or with a `sign` of -1 no longer.
    void count_in_load(int entry, int sign) {
        int task = task_of(line, entry);
        flip(done(), task);
        if (part_of(line, entry) == 1) flip(&sets[words], task);
        now.work += sign * line.time[task];
        now.n_tasks += sign;
        weigh(task, -sign);
        if (keeps_sums) {
            if (sign > 0) load_sums.add(task);
            else load_sums.remove(task);
            sequencer.effort += features.n_models;
        }
        if (question.is_dive()) now.dive_cost += sign * question.scarcity[task];
        if (line.incompatible)
            each(line.incompatible + size_t(task) * words, words, [&](int other) { n_conflicts[other] += sign; });
        // A task from an earlier station was paid for when that station passed it over.
        if (question.is_rebalancing() && question.home[task] > position) {
            int64_t cost = sign * question.move_costs[task];
            int64_t& owed = moves_owed[question.home[task]];
            now.moves += cost;
            later_moves += std::max<int64_t>(0, owed - cost) - std::max<int64_t>(0, owed);
            owed -= cost;
            at_home[question.home[task]] -= cost;
        }
    }

    static void flip(Word* tasks, int task) { tasks[task >> 6] ^= single_bit(task); }

    void weigh(int task, int sign) {
        for (size_t row = 0; row < weights_left.size(); row++)
            weights_left[row] += sign * question.weights[row * line.n + task];
    }

    // ---- A finished load ----

    // Visit the load with each number of workers that may be its fewest, unless a rule drops it.
    template <class Visit>
    bool finish_load(Visit visit) {
        NextLoad next{sets.data(), now, now.moves + later_moves, true};
        if (question.is_dive()) {
            int64_t cost = least_cost_from(candidates.size());
            if (cost < cheapest || cost > dearest) return true;  // it belongs to another round
            next.estimate = next.tally.dive_cost = before.dive_cost + cost;
        }
        if (load.empty()) return finish_empty_load(next, visit);
        int fewest = int(std::min<int64_t>(workers_for(load_work(), limits.cycle), most_workers));
        if (limits.splits_block(done()) || !leaves_room(before.spent.with_station(fewest))) return true;
        if (question.swaps && (can_grow(1) || has_better_swap())) return true;
        if (question.harder && (can_grow(1) || has_harder_swap())) return true;

        Sequencer::Answer answer = judge(load);
        if (meter.should_stop()) return false;  // a pause must not make a load count as fitting
        int most = answer.enough ? answer.enough : most_workers;
        for (int workers = answer.least; workers <= most; workers++) {
            next.tally.spent = before.spent.with_station(workers);
            next.is_sure = workers == answer.enough;
            if (!leaves_room(next.tally.spent) || !estimate_moves(next)) continue;
            if (!next.is_sure && question.most_deviation < NEVER) continue;  // a narrowed search proves nothing anyway
            if (only_full_loads_count() && can_grow(limits.are_workers_scarce(features) ? workers : most_workers))
                continue;
            if (!visit(next)) return false;
        }
        return true;
    }

    // In rebalancing an empty station closes, and costs nothing. Otherwise it counts, with one worker, and is of use
    // only on the way to a station that a task is tied to.
    template <class Visit>
    bool finish_empty_load(NextLoad& next, Visit visit) {
        if (!question.is_rebalancing()) {
            if (!limits.forbidden.ties_tasks_after(position)) return true;
            next.tally.spent = before.spent.with_station(1);
        }
        return !leaves_room(next.tally.spent) || !estimate_moves(next) || visit(next);
    }

    // In rebalancing, give a finished load the least moves of a balance that begins so. Return false if that is too
    // many.
    bool estimate_moves(NextLoad& next) {
        if (!question.is_rebalancing()) return true;
        next.estimate = now.moves + later_moves + closing_cost(next.tally.spent);
        return next.estimate <= limits.moves;
    }

    // Whether the tasks left can fit the workers and the stations left, by every weighting. No worker's tasks weigh
    // more than `for_a_worker`, and no station's more than `for_a_station`.
    bool leaves_room(Spent spent) const {
        int64_t workers = limits.workers_left(features, spent);
        int64_t stations = std::min<int64_t>(workers, limits.n_stations - spent.stations);
        stations = std::min<int64_t>(stations, question.places_after(position));
        if (workers < 0 || (stations == 0 && now.n_tasks < line.n)) return false;
        for (size_t row = 0; row < weights_left.size(); row++) {
            if (weights_left[row] <= 0) continue;
            if ((weights_left[row] - 1) / question.for_a_worker[row] >= workers) return false;
            if ((weights_left[row] - 1) / question.for_a_station[row] >= stations) return false;
        }
        return true;
    }

    // Whether a load that can grow is still to be dropped once its workers are known. In rebalancing the further task
    // might cost a move, and with `swaps` or `harder` the test has been made already.
    bool only_full_loads_count() const {
        return question.is_monotone && !question.is_rebalancing() && !question.swaps && !question.harder;
    }

    // Whether so many workers can also do one more task.
    //
    // The larger load is then as good: in any balance with the smaller one, that task can come forward from its later
    // station, which on a monotone line needs no more without it. A task of a block cannot come alone.
    bool can_grow(int workers) {
        for (int entry : candidates) {
            int task = task_of(line, entry);
            if (is_in_block[task] || load_work() + line.time[task] > limits.cycle * workers) continue;
            if (!is_ready(entry) || !may_enter(task)) continue;
            if (question.swaps) return true;  // a station then needs just the sum of its tasks' times
            if (keeps_sums) {
                if (load_sums.fits_with(task, limits.cycle * workers)) return true;
                if (meter.should_stop_after(features.n_models)) break;
                continue;
            }
            Tasks larger = load;
            auto exit_leg = std::find_if(larger.begin(), larger.end(), [this](int own) { return part_of(line, own); });
            larger.insert(part_of(line, entry) == 0 ? exit_leg : larger.end(), entry);
            int enough = judge(larger).enough;
            if (enough > 0 && enough <= workers) return true;
            if (meter.should_stop_after(int64_t(larger.size()))) break;
        }
        return false;
    }

    // Jackson's rule, on either leg: whether a ready task can take the place of one in the load that it dominates.
    //
    // It dominates if it is no shorter and has all of the other's followers. The two can then change places in any
    // balance: the later station gets no longer, and no follower comes too early. Task numbers break ties.
    bool has_better_swap() {
        int64_t idle = limits.cycle - load_work();
        for (int entry : candidates) {
            if (!is_ready(entry)) continue;
            int other = task_of(line, entry);
            int leg = part_of(line, entry);
            const Word* followers = line.directions[leg].followers;
            for (int own : load) {
                int task = task_of(line, own);
                int64_t extra = line.time[other] - line.time[task];
                if (part_of(line, own) != leg || extra < 0 || extra > idle || (extra == 0 && other > task)) continue;
                if (within(followers + size_t(task) * words, followers + size_t(other) * words, words)) return true;
            }
            if (meter.should_stop_after(int64_t(load.size()))) break;
        }
        return false;
    }

    // The same rule where more than a task's time counts. A task dominates if it is `harder`, and so no smaller in any
    // of the sums, and has all of the other's followers. The later station then needs no more, since no sum has grown.
    // This station's need is no sum, so it is judged again.
    bool has_harder_swap() {
        int64_t idle = limits.cycle - load_work();
        for (int own : load) {
            int task = task_of(line, own);
            int leg = part_of(line, own);
            const Word* followers = line.directions[leg].followers;
            const Word* harder = question.harder + size_t(task) * words;
            bool is_dominated = false;
            auto try_in_its_place = [&](int other) {
                if (is_dominated || line.time[other] - line.time[task] > idle) return;
                if (!within(followers + size_t(task) * words, followers + size_t(other) * words, words)) return;
                if (!is_ready(entry_of(line, other, leg))) return;
                load_sums.remove(task);
                is_dominated = load_sums.fits_with(other, limits.cycle);
                load_sums.add(task);
                meter.add(features.n_models);
            };
            each_in(words, [&](int w) { return harder[w] & ~done()[w]; }, try_in_its_place);
            if (is_dominated) return true;
            if (meter.should_stop_after(line.n)) break;
        }
        return false;
    }
};

}  // namespace salbsd
