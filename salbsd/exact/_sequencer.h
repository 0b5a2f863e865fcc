// Whether a set of tasks fits one station in some order, and with how few workers.
#pragma once
#include "exact/_sets.h"
#include "exact/_setup_bound.h"
#include "kernels/_station.h"
#include "kernels/_stop.h"

namespace salbsd {

// Searches the orders of one station's tasks depth first, and on a two-sided line their sides too.
//
// It tries one worker, then two, and so on. For each number it either finds an order that fits, or shows that there is
// none, or runs out of patience and leaves the question open. It never rules out what it has not searched, so its
// callers' proofs hold whatever the patience. Without setups and sides the order does not matter, and nothing is
// searched.
class Sequencer {
public:
    struct Answer {
        int8_t least;   // no fewer workers can do it; more than a station may have if none can
        int8_t enough;  // so many can; 0 if no order was found
    };

    int64_t effort = 0;  // about the tasks that it has timed; the caller may reset it

    // `patience` is the most steps for one set and one number of workers. Each task is followed by a setup of at least
    // its `charge`. Once the meter has stopped, sets are left undecided.
    Sequencer(const LineData& line, int64_t cycle, int64_t patience, const int64_t* charges, WorkMeter& meter)
        : line(line),
          features(*line.features),
          cycle(cycle),
          patience(patience),
          charges(charges),
          two_sided(features.is_two_sided()),
          order_matters(line.has_setups || two_sided),
          has_one_clock(features.n_models == 1 && !features.skips),
          meter(meter),
          station(line),
          setup_bound(line),
          answers(2 * line.words),
          earliest_clocks(2),
          key(2 * line.words),
          n_awaited(line.n, NOT_WAITING),
          leg_of(line.n),
          tails(line.n) {}

    size_t bytes() const { return answers.bytes() + earliest_clocks.bytes(); }

    // The answer of `find`, remembered for each set.
    Answer judge(const Tasks& entries) {
        if (!order_matters) return judge_as_listed(entries);
        std::fill(key.begin(), key.end(), 0);
        for (int entry : entries) add(&key[part_of(line, entry) * line.words], task_of(line, entry));
        Answer& known = answers.at(key.data(), {0, 0});
        if (known.least > 0) return known;
        Answer found = find(entries);
        if (!meter.has_stopped()) known = found;
        return found;
    }

    // Search a set, given in an order that `OpenStation` can build. On a two-sided line it is given without sides.
    Answer find(const Tasks& entries) {
        if (!order_matters) return judge_as_listed(entries);
        Answer answer{1, 0};
        if (setup_bound.applies && !setup_bound.reduce(entries, meter)) return answer;
        begin_set(entries);
        for (workers = 1; workers <= features.most_workers() && !answer.enough && !meter.has_stopped(); workers++) {
            capacity = two_sided ? cycle : cycle * workers;
            steps_left = patience;
            earliest_clocks.clear();
            station.clear();
            if (extend(0)) answer.enough = int8_t(workers);
            else if (steps_left >= 0) answer.least = int8_t(workers + 1);
            effort += (patience - steps_left) * (features.n_models + 4);
        }
        for (int entry : entries) n_awaited[task_of(line, entry)] = NOT_WAITING;
        return answer;
    }

    // The order that `find` has just found, as a balance lists it.
    Tasks listed() const { return station.reordered(station.entries()); }

private:
    static constexpr int NOT_WAITING = -1;

    // A task that may come next. Those that lose the least time are tried first.
    struct Option {
        int64_t loss;
        int index;  // in `members`
        int entry;

        bool operator<(const Option& other) const {
            return loss != other.loss ? loss < other.loss : entry < other.entry;
        }
    };

    // The time of the set's tasks that are not yet in the station.
    struct WorkLeft {
        int64_t by_sides[EITHER_SIDE + 1] = {};  // by `AllowedSides`; only a two-sided line has other than EITHER_SIDE
        int64_t with_charges = 0;
        int64_t with_setup_bound = 0;
    };

    const LineData line;
    const LineFeatures features;
    const int64_t cycle, patience;
    const int64_t* charges;
    const bool two_sided, order_matters;
    const bool has_one_clock;  // whether there is one model, which does every task
    WorkMeter& meter;
    OpenStation station;
    SetupBound setup_bound;
    SetTable<Answer> answers;
    SetTable<int64_t> earliest_clocks;  // see `was_here_sooner`
    std::vector<Word> key;

    // These describe the set that is being searched.
    Tasks members;
    int n_entrance = 0;          // the members that are not on an exit leg
    std::vector<int> n_awaited;  // for each member not yet placed, the others that must come first; else NOT_WAITING
    std::vector<char> leg_of;    // for each member
    std::vector<int64_t> tails;  // on a two-sided line: the longest chain of members after each member
    WorkLeft left;
    int workers = 1;
    int64_t capacity = 0;    // the most that the station may need with so many workers
    int64_t steps_left = 0;  // below 0 once the search has been cut short

    int sides_of(int task) const { return two_sided ? int(features.sides[task]) : int(EITHER_SIDE); }

    Answer judge_as_listed(const Tasks& entries) {
        effort += int64_t(station.rebuild(entries, entries.size())) * features.n_models;
        meter.add(station.take_work());
        int most = features.most_workers();
        int64_t needed = station.now().keeps_limits() ? workers_for(station.now().need, cycle) : NEVER;
        if (needed > most) return {int8_t(most + 1), 0};
        return {int8_t(needed), int8_t(needed)};
    }

    void begin_set(const Tasks& entries) {
        members = entries;
        n_entrance = 0;
        left = {};
        for (int entry : members) {
            n_awaited[task_of(line, entry)] = 0;
            leg_of[task_of(line, entry)] = char(part_of(line, entry));
            if (part_of(line, entry) == 0) n_entrance++;
        }
        for (int entry : members) count_as_left(entry, +1);
        if (two_sided) find_tails();
    }

    // The members are in a topological order, so each one's successors are known before it.
    void find_tails() {
        for (auto task = members.rbegin(); task != members.rend(); task++) {
            tails[*task] = 0;
            for (int after : line.directions[FRONT].successors[*task])
                if (n_awaited[after] != NOT_WAITING)
                    tails[*task] = std::max(tails[*task], tails[after] + line.time[after]);
        }
    }

    // Count a member among those that are left, or with a `sign` of -1 no longer.
    void count_as_left(int member, int sign) {
        int task = task_of(line, member);
        int64_t time = line.time[task];
        left.by_sides[sides_of(task)] += sign * time;
        left.with_charges += sign * (time + charges[task]);
        left.with_setup_bound += sign * (time + setup_bound.passing_through(task));
        // An exit leg is built from the back. The legs are built one after the other, so only tasks of one leg wait
        // for each other here.
        int leg = part_of(line, member);
        for (int after : line.directions[leg].successors[task])
            if (n_awaited[after] != NOT_WAITING && leg_of[after] == leg) n_awaited[after] += sign;
    }

    // Whether the members that are left can follow those in `station`. `placed` has a bit for each of those.
    bool extend(uint64_t placed) {
        if (station.entries().size() == members.size()) return station.now().need <= capacity;
        if (meter.should_stop_after(int64_t(members.size()) + station.take_work())) steps_left = 0;
        steps_left--;
        if (steps_left < 0 || !has_room() || was_here_sooner(placed)) return false;
        for (const Option& option : options()) {
            int member = members[option.index];
            int task = task_of(line, member);
            station.push(option.entry);
            n_awaited[task] = NOT_WAITING;
            count_as_left(member, -1);
            bool fits = extend(placed | single_bit(option.index));
            count_as_left(member, +1);
            n_awaited[task] = 0;
            if (fits) return true;
            station.pop();
            if (steps_left < 0) break;
        }
        return false;
    }

    // The members that may come next, the most promising first. That is the one with the shortest setup, or on a
    // two-sided line the one that starts early and has a long chain after it.
    std::vector<Option> options() {
        std::vector<Option> found;
        bool is_entrance_leg_open = int(station.entries().size()) < n_entrance;
        int n_sides = two_sided ? 2 : 1;
        for (size_t index = 0; index < members.size(); index++) {
            int task = task_of(line, members[index]);
            if (n_awaited[task] != 0) continue;
            if (is_entrance_leg_open && part_of(line, members[index]) == 1) continue;
            for (int side = 0; side < n_sides; side++) {
                if (two_sided && !features.allows_side(task, side)) continue;
                int entry = two_sided ? entry_of(line, task, side) : members[index];
                const OpenStation::Figures& next = station.probe(entry);
                if (next.open_need > capacity || !next.keeps_limits()) continue;  // later tasks cannot mend either
                if (two_sided && !suits_two_sides(entry, next)) continue;
                int64_t reached = two_sided ? 2 * next.start - tails[task] : next.clocks[0];
                found.push_back({reached - line.time[task], int(index), entry});
            }
        }
        std::sort(found.begin(), found.end());
        return found;
    }

    // Whether the time so far, and the least that the members left will take, can still fit.
    bool has_room() const {
        const OpenStation::Figures& now = station.now();
        if (two_sided) return has_room_on_two_sides(now);
        if (setup_bound.applies && !station.entries().empty()) {
            int64_t rest = left.with_setup_bound + setup_bound.closing_from(station.entries().back());
            if (now.clocks[0] + rest > capacity) return false;
        }
        // While the station grows forwards, the setup after each member that is left is still to be paid. An exit leg
        // grows backwards, and there only the tasks' own times are counted.
        bool has_exit_leg = n_entrance < int(members.size());
        return now.clocks[0] + (has_exit_leg ? left.by_sides[EITHER_SIDE] : left.with_charges) <= capacity;
    }

    bool has_room_on_two_sides(const OpenStation::Figures& now) const {
        if (!has_one_clock || workers == 1) return now.clocks[0] + now.clocks[1] + left.with_charges <= workers * cycle;
        // Tasks are placed in the order of their starts, so neither side can use any time before the last start.
        int64_t on_left = std::max(now.clocks[0], now.start) + left.by_sides[LEFT_ONLY];
        int64_t on_right = std::max(now.clocks[1], now.start) + left.by_sides[RIGHT_ONLY];
        return on_left <= cycle && on_right <= cycle && on_left + on_right + left.by_sides[EITHER_SIDE] <= 2 * cycle;
    }

    // Whether an entry is worth trying next on a two-sided line.
    //
    // Many lists give one schedule, since they differ only in how the two sides' tasks are interleaved, and it is
    // enough to try one. With one model that is the list in the order of the starts. With several, a task follows one
    // of the other side only if that has a lower number or is its predecessor: otherwise the two can change places.
    bool suits_two_sides(int entry, const OpenStation::Figures& next) const {
        int task = task_of(line, entry);
        if (next.n_sides() > workers) return false;
        if (has_one_clock) {
            bool chain_fits = next.start + line.time[task] + tails[task] <= cycle;  // a chain's tasks cannot overlap
            return next.start >= station.now().start && chain_fits;
        }
        const Tasks& entries = station.entries();
        if (entries.empty() || part_of(line, entries.back()) == part_of(line, entry)) return true;
        int before = task_of(line, entries.back());
        Range<int> predecessors = line.directions[FRONT].predecessors[task];
        return before < task || std::find(predecessors.begin(), predecessors.end(), before) != predecessors.end();
    }

    // Whether the same members have been placed before in no more time, with the same tasks at both ends of the path.
    //
    // The setups still to come depend only on those ends, and the `TaskSums` only on the members. So whatever could
    // follow now could have followed then, and did not fit. With several models or sides, one clock is not enough to
    // compare two orders. Fewer than three members have only one order with given ends.
    bool was_here_sooner(uint64_t placed) {
        const Tasks& entries = station.entries();
        if (!has_one_clock || two_sided || entries.size() < 3 || members.size() > 64) return false;
        bool has_both_legs = n_entrance > 0 && int(entries.size()) > n_entrance;
        int anchor = has_both_legs ? entries[n_entrance - 1] : entries[0];
        Word state[2] = {placed, Word(anchor) << 32 | Word(entries.back())};
        int64_t& earliest = earliest_clocks.at(state, NEVER);
        if (earliest <= station.now().clocks[0]) return true;
        earliest = station.now().clocks[0];
        return false;
    }
};

}  // namespace salbsd
