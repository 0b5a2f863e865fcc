// An order of pieces on a paced line at the mean times, and the local search that improves it.
#pragma once
#include <algorithm>
#include <cmath>
#include <vector>

#include "kernels/_random.h"

namespace salbsd {

// A station, or a side of one, that some model takes longer than its cycle. Its `n_workers` take the pieces in turn,
// and `cycle` and `window` are what each of them has. A worker is *late* by the time that a piece has been there
// before they can start it.
struct PacedStation {
    std::vector<int64_t> loads;  // by model
    int64_t cycle, window;
    int n_workers;

    // Do a piece, bring `late` up to date for the worker's next one, and return the work that is left undone.
    int64_t pass(int model, int64_t& late) const {
        int64_t end = late + loads[model];
        int64_t stop = std::min(end, window);
        late = std::max<int64_t>(0, stop - cycle);
        return end - stop;
    }
};

// An order with its overload, which simulated annealing changes by swaps, short shifts and short reversals.
//
// It keeps how late each worker starts each piece. A move is priced from its first changed place on, but only until the
// worker is as late as before: from there to the next changed place, nothing differs.
class PacedOrder {
public:
    std::vector<int> best;
    int64_t best_overload = 0;

    PacedOrder(const std::vector<PacedStation>& stations, const std::vector<int>& start, uint64_t seed)
        : best(start), stations(stations), random{seed}, n_pieces(int(start.size())) {
        restart();
        best_overload = overload;
    }

    // Take another order as the best, if it is better.
    void offer(const std::vector<int>& other, int64_t its_overload) {
        if (its_overload >= best_overload) return;
        best = other;
        best_overload = its_overload;
    }

    // Go on from the best order.
    void restart() {
        order = best;
        overload = 0;
        pieces.assign(stations.size(), std::vector<Piece>(n_pieces));
        for (size_t index = 0; index < stations.size(); index++) {
            std::vector<int64_t> lates(stations[index].n_workers);
            for (int place = 0; place < n_pieces; place++) {
                int64_t& late = lates[place % lates.size()];
                pieces[index][place].late = late;
                pieces[index][place].overload = stations[index].pass(order[place], late);
                overload += pieces[index][place].overload;
            }
        }
    }

    void anneal(int64_t n_moves, double temperature) {
        for (int64_t move = 0; move < n_moves; move++) {
            propose();
            if (changes.empty()) continue;
            try_changes(int64_t(-temperature * std::log(random.uniform())));
            offer(order, overload);
        }
    }

    // Make one pass of the swaps that spread the best order's models more evenly at no more overload. Return whether
    // there was one. Unevenness is Miltenburg's: over all beginnings of the order and all models, the sum of the
    // squares by which the pieces so far differ from the model's share of them.
    bool spread_evenly(int n_models) {
        restart();
        std::vector<int64_t> demand(n_models), ahead(n_models);  // `ahead` is that difference, times the pieces
        for (int model : order) demand[model]++;
        bool has_swapped = false;
        for (int first = 0; first < n_pieces; first++) {
            for (int second = first + 1; second < std::min(n_pieces, first + FARTHEST_SWAP); second++) {
                if (order[first] == order[second] || unevenness_of_swap(first, second, ahead, demand) >= 0) continue;
                changes = {{first, order[second]}, {second, order[first]}};
                if (try_changes(0)) has_swapped = true;
            }
            for (int model = 0; model < n_models; model++) ahead[model] -= demand[model];
            ahead[order[first]] += n_pieces;
        }
        best = order;
        best_overload = overload;
        return has_swapped;
    }

private:
    static constexpr int FARTHEST_SHIFT = 8;
    static constexpr int FARTHEST_SWAP = 24;  // in spreading

    struct Piece {
        int64_t late, overload;
    };
    struct Change {
        int place, model;
    };
    struct Update {
        Piece* piece;
        Piece value;
    };

    std::vector<PacedStation> stations;
    Random random;
    int n_pieces;
    std::vector<int> order;
    int64_t overload = 0;
    std::vector<std::vector<Piece>> pieces;  // [station][place]
    std::vector<Change> changes;             // by place
    std::vector<Update> updates;             // what the changes would make of `pieces`

    void propose() {
        changes.clear();
        int kind = random.below(8);
        int first = random.below(n_pieces);
        int last = kind < 4 ? random.below(n_pieces) : std::min(n_pieces - 1, first + 1 + random.below(FARTHEST_SHIFT));
        if (last < first) std::swap(first, last);
        if (kind < 5) {
            note(first, order[last]);
            note(last, order[first]);
            return;
        }
        for (int place = first; place <= last; place++) {
            if (kind == 5) note(place, order[place == last ? first : place + 1]);
            if (kind == 6) note(place, order[place == first ? last : place - 1]);
            if (kind == 7) note(place, order[first + last - place]);
        }
    }

    void note(int place, int model) {
        if (model != order[place]) changes.push_back({place, model});
    }

    // Make the changes if they add no more overload than `allowed`, and return whether they were made.
    bool try_changes(int64_t allowed) {
        for (Change& change : changes) std::swap(order[change.place], change.model);
        updates.clear();
        int64_t added = 0;
        for (size_t index = 0; index < stations.size(); index++) added += price(stations[index], pieces[index].data());
        if (added > allowed) {
            for (const Change& change : changes) order[change.place] = change.model;
            return false;
        }
        for (const Update& update : updates) *update.piece = update.value;
        overload += added;
        return true;
    }

    // The overload that the changes add at one station.
    int64_t price(const PacedStation& station, Piece* before) {
        int64_t added = 0;
        int stride = station.n_workers;
        for (int worker = 0; worker < stride; worker++) {
            int place = 0;  // the worker's first piece that is not priced yet
            for (const Change& change : changes) {
                if (change.place < place || (stride > 1 && change.place % stride != worker)) continue;
                place = change.place;
                int64_t late = before[place].late;
                do {
                    Piece piece{late, 0};
                    piece.overload = station.pass(order[place], late);
                    added += piece.overload - before[place].overload;
                    updates.push_back({before + place, piece});
                    place += stride;
                } while (place < n_pieces && late != before[place].late);
            }
        }
        return added;
    }

    // A number with the sign of what a swap adds to the unevenness. `ahead` is as it stands before the first place.
    // From the first place to the one before the second, the one model falls behind by a piece and the other gains one.
    int64_t unevenness_of_swap(int first, int second, const std::vector<int64_t>& ahead,
                               const std::vector<int64_t>& demand) const {
        int later = order[first];
        int earlier = order[second];
        int64_t lead = ahead[earlier] - ahead[later];
        int64_t added = 0;
        for (int place = first; place < second; place++) {
            lead += demand[later] - demand[earlier];
            if (order[place] == earlier) lead += n_pieces;
            if (order[place] == later) lead -= n_pieces;
            added += lead + n_pieces;
        }
        return added;
    }
};

}  // namespace salbsd
