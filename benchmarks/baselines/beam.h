// One pass of a beam search that fills stations one after the other. Untuned, and for up to 320 tasks.
// It needs GCC's standard library, for the search of a bitset.
#pragma once
#include <bitset>

#include "line.h"

using Tasks = std::bitset<320>;
using Balance = std::vector<Order>;

// Keeps the best partial balances after each task, and again after each station.
class Beam {
    struct State {
        Tasks done, ready;
        uint64_t hash;
        int64_t weight;  // of the tasks in `done`
        int first, last, used, step;
    };
    struct Move {
        int64_t score;
        uint64_t key;
        int from, task, used;
    };
    struct Step {
        int previous, task;
        bool opens;
    };

    const Line& line;
    std::vector<int64_t> weight;
    std::vector<Tasks> needs;
    std::vector<uint64_t> done_key, first_key, last_key, table;
    std::vector<Step> steps;

    // Keep the `width` best moves that have distinct keys. Random keys also break ties at random.
    void keep_best(std::vector<Move>& moves, size_t width) {
        auto better = [](const Move& a, const Move& b) {
            return a.score != b.score ? a.score > b.score : a.key < b.key;
        };
        if (moves.size() > 3 * width) {
            std::nth_element(moves.begin(), moves.begin() + 3 * width, moves.end(), better);
            moves.resize(3 * width);
        }
        std::sort(moves.begin(), moves.end(), better);
        moves.erase(std::unique(moves.begin(), moves.end(), [](auto& a, auto& b) { return a.key == b.key; }),
                    moves.end());
        size_t kept = 0, mask = 1;
        while (mask < 4 * width) mask *= 2;
        table.assign(mask--, 0);
        for (size_t m = 0; m < moves.size() && kept < width; m++) {
            size_t slot = moves[m].key & mask;
            while (table[slot] && table[slot] != moves[m].key) slot = (slot + 1) & mask;
            if (!table[slot]) {
                table[slot] = moves[m].key;
                moves[kept++] = moves[m];
            }
        }
        moves.resize(kept);
    }

    // Each way to add one task to the open station, scored by weight done less station time spent.
    void extensions(const State& state, int index, std::vector<Move>& moves) const {
        for (int task = state.ready._Find_first(); task < line.n; task = state.ready._Find_next(task)) {
            bool opens = state.first < 0;
            int first = opens ? task : state.first;
            int used = line.time[task] + (opens ? 0 : state.used + line.forward(state.last, task));
            int load = used + line.backward(task, first);
            if (load > line.cycle) continue;
            uint64_t key = state.hash ^ done_key[task] ^ first_key[first] ^ last_key[task];
            moves.push_back({state.weight + weight[task] - int64_t(load) * SCALE, key, index, task, used});
        }
    }

    State after(State state, const Move& move) {
        steps.push_back({state.step, move.task, state.first < 0});
        state.done.set(move.task);
        state.ready.reset(move.task);
        for (int next : line.successors[move.task])
            if ((needs[next] & ~state.done).none()) state.ready.set(next);
        state.hash ^= done_key[move.task];
        state.weight += weight[move.task];
        if (state.first < 0) state.first = move.task;
        state.last = move.task;
        state.used = move.used;
        state.step = steps.size() - 1;
        return state;
    }

    Balance trace(int step) const {
        Balance balance(1);
        for (; step >= 0; step = steps[step].previous) {
            balance[0].insert(balance[0].begin(), steps[step].task);
            if (steps[step].opens && steps[step].previous >= 0) balance.insert(balance.begin(), Order());
        }
        return balance;
    }

public:
    static constexpr int64_t SCALE = 1024;  // weights are in units of time / SCALE

    Beam(const Line& line, std::vector<int64_t> weight, uint64_t seed) : line(line), weight(weight), needs(line.n) {
        std::mt19937_64 rng(seed);
        for (int task = 0; task < line.n; task++) {
            for (int before : line.predecessors[task]) needs[task].set(before);
            for (auto* keys : {&done_key, &first_key, &last_key}) keys->push_back(rng());
        }
    }

    // A balance with fewer than `to_beat` stations, or an empty one.
    Balance pass(size_t width, int to_beat, double deadline) {
        State start{{}, {}, 0, 0, -1, -1, 0, -1};
        for (int task = 0; task < line.n; task++) start.ready[task] = needs[task].none();
        std::vector<State> open{start}, reached;
        std::vector<Move> moves, closings;
        steps.clear();
        for (int station = 1; station < to_beat; station++) {
            reached.clear();
            closings.clear();
            while (!open.empty()) {  // all partial loads of this station share one pool
                if (now() > deadline) return {};
                moves.clear();
                for (size_t s = 0; s < open.size(); s++) extensions(open[s], s, moves);
                keep_best(moves, width);
                size_t begin = reached.size();
                for (const Move& move : moves) {
                    State state = after(open[move.from], move);
                    if (state.ready.none()) return trace(state.step);
                    closings.push_back({state.weight, state.hash, int(reached.size()), 0, 0});
                    reached.push_back(state);
                }
                open.assign(reached.begin() + begin, reached.end());
            }
            keep_best(closings, width);
            for (const Move& closing : closings) {
                open.push_back(reached[closing.from]);
                open.back().first = -1;
            }
        }
        return {};
    }
};

// Passes of doubling width, from either end of the line in turn, until `enough` stations or the deadline.
inline Balance search(const Line& line, const std::vector<int64_t>& weight, int to_beat, int enough, double deadline) {
    const Line mirror = line.reversed();
    Balance best;
    for (int round = 0; to_beat > enough && round < 36 && now() < deadline; round++) {
        bool backwards = round % 2;
        Balance found = Beam(backwards ? mirror : line, weight, round).pass(size_t(2) << round / 2, to_beat, deadline);
        if (found.empty()) continue;
        if (backwards) {
            std::reverse(found.begin(), found.end());
            for (Order& station : found) std::reverse(station.begin(), station.end());
        }
        best = found;
        to_beat = found.size();
    }
    return best;
}
