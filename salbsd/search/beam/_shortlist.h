// The best few of a stream of moves, without repeats.
#pragma once
#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

namespace salbsd {

struct Move {
    uint64_t key;  // moves with one key lead to the same state
    double score;
    int source, code, workers;
};

class Shortlist {
public:
    explicit Shortlist(size_t width) : width(width) {}

    void offer(const Move& move) {
        if (move.score <= floor) return;
        moves.push_back(move);
        if (moves.size() >= 3 * width + 16) trim();
    }

    // In the order of their sources, so that neighbours share most of their past.
    const std::vector<Move>& trimmed() {
        trim();
        std::sort(moves.begin(), moves.end(), [](const Move& a, const Move& b) {
            return a.source != b.source ? a.source < b.source : a.code < b.code;
        });
        return moves;
    }

    void clear(bool keep_floor = false) { moves.clear(), floor = keep_floor ? floor : LOWEST; }

private:
    static constexpr double LOWEST = std::numeric_limits<double>::lowest();
    size_t width;
    double floor = LOWEST;  // a move that scores no more than this cannot make the list
    std::vector<Move> moves;
    std::vector<int> slots;

    void trim() {
        size_t size = 16, kept = 0;
        while (size < 2 * moves.size()) size *= 2;
        slots.assign(size, -1);
        for (const Move& move : moves) {
            size_t slot = move.key & (size - 1);
            while (slots[slot] >= 0 && moves[slots[slot]].key != move.key) slot = (slot + 1) & (size - 1);
            if (slots[slot] < 0) moves[slots[slot] = int(kept++)] = move;
            else if (move.score > moves[slots[slot]].score) moves[slots[slot]] = move;
        }
        moves.resize(kept);
        if (kept < width) return;
        std::nth_element(moves.begin(), moves.begin() + (width - 1), moves.end(), [](const Move& a, const Move& b) {
            return a.score != b.score ? a.score > b.score : a.key < b.key;
        });
        moves.resize(width), floor = moves.back().score;
    }
};

}  // namespace salbsd
