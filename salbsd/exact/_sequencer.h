// Whether a set of tasks fits one station in some order, and with how few workers.
#pragma once
#include <numeric>

#include "exact/_sets.h"
#include "kernels/_limits.h"

namespace salbsd {

class Sequencer {
public:
    struct Answer {
        int8_t least;   // no fewer workers can do it; more than a station may have if none can
        int8_t enough;  // so many can; 0 if no order was found
    };
    int64_t effort = 0;
    Stop stop{};               // once it says so, sets are left undecided
    bool was_stopped = false;  // whether that is why the last one was

    // `patience` is the steps that it takes for one set. Each task is followed by a setup of at least its `charge`.
    Sequencer(const LineData& line, int64_t cycle, int64_t patience, const int64_t* charges)
        : line(line),
          kind(*line.kind),
          cycle(cycle),
          patience(patience),
          charges(charges),
          two_sided(kind.layout == TWO_SIDED),
          is_simple(kind.n_models == 1 && !kind.skips),
          station(line),
          known(2 * line.words),
          reached(2),
          key(2 * line.words),
          waiting(line.n, -1),
          tails(line.n),
          entering(line.n),
          leaving(line.n) {}

    size_t bytes() const { return known.bytes() + reached.bytes(); }

    // `codes` are in an order that `OpenStation` can build. On a two-sided line they are plain tasks.
    Answer judge(const Tasks& codes) {
        was_stopped = false;
        if (!line.has_setups && !two_sided) return find(codes);
        std::fill(key.begin(), key.end(), 0);
        for (int code : codes) add(&key[code >= line.n ? line.words : 0], task_of(line, code));
        Answer& answer = known.at(key.data(), {0, 0});
        if (answer.least) return answer;
        Answer found = find(codes);
        return was_stopped ? found : answer = found;
    }

    Answer find(const Tasks& codes) {
        int most = most_workers(kind);
        Answer answer{1, 0};
        if (!line.has_setups && !two_sided) {
            size_t shared =
                std::mismatch(codes.begin(), codes.end(), station.codes.begin(), station.codes.end()).first -
                codes.begin();
            while (station.codes.size() > shared) station.pop();
            for (; shared < codes.size(); shared++) station.push(codes[shared]), effort += kind.n_models;
            int64_t workers = station.keeps_tools(station.now()) ? workers_for(station.now().need, cycle) : NEVER;
            return workers > most ? Answer{int8_t(most + 1), 0} : Answer{int8_t(workers), int8_t(workers)};
        }
        prepare(codes), was_stopped = false;
        for (workers = 1; workers <= most && !answer.enough && !was_stopped; workers++) {
            capacity = two_sided ? cycle : cycle * workers, steps_left = patience;
            reached.clear(), station.clear();
            if (extend(0)) answer.enough = int8_t(workers);
            else if (steps_left >= 0) answer.least = int8_t(workers + 1);
            effort += (patience - steps_left) * (kind.n_models + 4);
        }
        for (int code : codes) waiting[task_of(line, code)] = -1;
        return answer;
    }

    // After `find` has found an order: as a balance lists it.
    Tasks listed() const { return station.reordered(station.codes); }

private:
    const LineData line;
    const Kind kind;
    const int64_t cycle, patience;
    const int64_t* charges;
    const bool two_sided, is_simple;
    OpenStation station;
    SetTable<Answer> known;
    SetTable<int64_t> reached;  // the least time for the tasks so far, with the first and the last
    std::vector<Word> key;
    Tasks own;
    std::vector<int> waiting;    // for each task of the set, for how many others; -1 once placed, and for other tasks
    std::vector<int64_t> tails;  // the longest chain from each task, within the set
    int64_t capacity = 0, steps_left = 0, work[4] = {};  // the work left: in all, and by the sides that it may be on
    int64_t n_steps = 0;                                 // for all sets
    int workers = 1, n_entrance = 0;
    // Where `has_own_charges`: the least setups into and out of each task within the set, what a backward setup adds to
    // those, and the time of the tasks left with their charges.
    std::vector<int64_t> entering, leaving;
    int64_t way_back = 0, charged = 0;

    bool has_own_charges() const { return line.has_setups && kind.layout == STRAIGHT && !kind.skips; }

    void charge() {
        const Matrix forward = line.directions[FRONT].forward, backward = line.directions[BACK].backward;
        const int64_t scale = std::accumulate(kind.shares, kind.shares + kind.n_models, int64_t(0));
        way_back = NEVER;
        for (int last : own)
            for (int first : own)
                if (first != last || own.size() == 1) way_back = std::min(way_back, scale * backward(last, first));
        for (int task : own) {
            leaving[task] = own.size() == 1 ? 0 : NEVER;
            for (int other : own)
                if (other != task)
                    leaving[task] = std::min(
                        {leaving[task], scale * forward(task, other), scale * backward(task, other) - way_back});
        }
        for (int task : own) {
            entering[task] = own.size() == 1 ? 0 : NEVER;
            for (int other : own)
                if (other != task)
                    entering[task] = std::min(entering[task], scale * forward(other, task) - leaving[other]);
        }
    }

    const Direction& way(int code) const { return line.directions[code >= line.n && !two_sided]; }
    int sides_of(int task) const { return two_sided ? kind.sides[task] : 3; }

    void prepare(const Tasks& codes) {
        own = codes, n_entrance = 0, std::fill_n(work, 4, 0), charged = 0;
        if (has_own_charges()) charge();
        for (int code : own) waiting[task_of(line, code)] = 0, n_entrance += code < line.n;
        for (int code : own) count(code, 1), release(code, 1);
        for (auto task = own.rbegin(); task != own.rend() && two_sided; task++) {
            tails[*task] = 0;
            for (int after : line.directions[FRONT].successors[*task])
                if (waiting[after] >= 0) tails[*task] = std::max(tails[*task], tails[after] + line.time[after]);
        }
    }

    void count(int code, int sign) {
        int task = task_of(line, code);
        work[0] += sign * (line.time[task] + charges[task]), work[sides_of(task)] += sign * line.time[task];
        charged += sign * (line.time[task] + entering[task] + leaving[task]);
    }

    // On a U, only tasks of one leg wait for each other here.
    void release(int code, int sign) {
        for (int after : way(code).successors[task_of(line, code)])
            if (waiting[after] >= 0 &&
                (kind.layout != U_LINE ||
                 std::find(own.begin(), own.end(), after + (code >= line.n) * line.n) != own.end()))
                waiting[after] += sign;
    }

    // Whether the tasks that are left can follow those in `station`, of which `placed` has a bit for each.
    bool extend(uint64_t placed) {
        size_t depth = station.codes.size();
        if (depth == own.size()) return station.now().need <= capacity;
        if (++n_steps % 1024 == 0 && stop.is_over && stop()) was_stopped = true, steps_left = 0;
        if ((steps_left -= 1) < 0 || !has_room() || was_here_sooner(placed)) return false;
        struct Option {
            int64_t loss;
            int index, code;
            bool operator<(const Option& other) const {
                return loss != other.loss ? loss < other.loss : code < other.code;
            }
        };
        std::vector<Option> options;
        for (size_t index = 0; index < own.size(); index++) {
            int task = task_of(line, own[index]);
            if (waiting[task] || (own[index] >= line.n && int(depth) < n_entrance)) continue;
            for (int side = 0; side <= int(two_sided); side++) {
                int code = own[index] + side * line.n;
                if (!(sides_of(task) >> side & 1)) continue;
                const OpenStation::Figures& next = station.probe(code);
                if (next.open > capacity || !station.keeps_tools(next) || (two_sided && !suits_two_sides(code, next)))
                    continue;
                options.push_back(
                    {two_sided ? 2 * next.start - tails[task] - line.time[task] : next.clocks[0] - line.time[task],
                     int(index), code});
            }
        }
        std::sort(options.begin(), options.end());
        for (const Option& option : options) {
            int task = task_of(line, option.code);
            station.push(option.code), waiting[task] = -1, count(option.code, -1), release(own[option.index], -1);
            bool fits = extend(placed | single_bit(option.index));
            release(own[option.index], 1), count(option.code, 1), waiting[task] = 0;
            if (fits) return true;
            station.pop();
            if (steps_left < 0) break;
        }
        return false;
    }

    bool has_room() const {
        const OpenStation::Figures& now = station.now();
        if (has_own_charges() && !station.codes.empty() &&
            now.clocks[0] + leaving[station.codes.back()] + charged + way_back > capacity)
            return false;
        if (!two_sided) return now.clocks[0] + (n_entrance == int(own.size()) ? work[0] : work[3]) <= capacity;
        if (kind.skips || kind.n_models > 1 || workers == 1)
            return now.clocks[0] + now.clocks[1] + work[0] <= workers * cycle;
        // Tasks start in order, so neither side can use time before the last start. It is lost only to a side that goes
        // on.
        int64_t left = std::max(now.clocks[0], now.start), right = std::max(now.clocks[1], now.start);
        return left + work[1] <= cycle && right + work[2] <= cycle &&
               left + right + work[1] + work[2] + work[3] <= 2 * cycle;
    }

    // Of the orders that give one schedule, only one is tried: by the starts of one model, or else by task numbers.
    bool suits_two_sides(int code, const OpenStation::Figures& next) const {
        int task = task_of(line, code);
        if (next.n_sides() > workers) return false;
        if (is_simple) return next.start >= station.now().start && next.start + line.time[task] + tails[task] <= cycle;
        if (station.codes.empty() || (station.codes.back() >= line.n) == (code >= line.n)) return true;
        int before = task_of(line, station.codes.back());
        Range<int> predecessors = line.directions[FRONT].predecessors[task];
        return before < task || std::find(predecessors.begin(), predecessors.end(), before) != predecessors.end();
    }

    bool was_here_sooner(uint64_t placed) {
        const Tasks& codes = station.codes;
        if (!is_simple || two_sided || codes.size() < 3 || own.size() > 64) return false;
        int anchor = int(codes.size()) <= n_entrance || !n_entrance ? codes[0] : codes[n_entrance - 1];
        Word state[2] = {placed, Word(anchor) << 32 | Word(codes.back())};
        int64_t& least = reached.at(state, NEVER);
        return least <= station.now().clocks[0] || (least = station.now().clocks[0], false);
    }
};

}  // namespace salbsd
