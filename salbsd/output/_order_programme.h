// The bounded dynamic programme for the order of the models, after Bautista and Cano. It proves an order the best.
#pragma once
#include <limits>
#include <map>

#include "output/_paced_order.h"

namespace salbsd {

// Builds all beginnings of an order a piece at a time, and keeps at most `width` of each length.
//
// A beginning is dropped if its bound shows that it cannot beat the known order, if another one dominates it, or for
// lack of room. Only the last can lose a better order, so the least bound of those is a lower bound for all of them.
class OrderProgramme {
public:
    OrderProgramme(const std::vector<PacedStation>& stations, const std::vector<int>& demand, int64_t known, int width)
        : stations(stations), width(size_t(width)), least(known), known(known) {
        Beginning empty{demand, {}, 0, 0, -1, -1};
        for (const PacedStation& station : stations) empty.lates.resize(empty.lates.size() + station.n_workers);
        empty.bound = bound_of(empty);
        first_bound = empty.bound;
        if (empty.bound < known) layer.push_back(empty);
        for (int count : demand) n_pieces += count;
    }

    bool is_done() const { return layer.empty() || int(links.size()) == n_pieces; }

    // No order has less overload than this.
    int64_t lower_bound() const {
        int64_t bound = layer.empty() ? least : std::min(least, layer.front().bound);
        return std::max(std::min(first_bound, known), bound);
    }

    // Once it is done: an order that beats the known one, or none.
    std::vector<int> better_order() const {
        std::vector<int> order(layer.empty() ? 0 : links.size());
        int index = 0;
        for (size_t place = order.size(); place-- > 0;) {
            order[place] = links[place][index].model;
            index = links[place][index].parent;
        }
        return order;
    }

    int64_t better_overload() const { return layer.empty() ? known : layer.front().overload; }

    // Add one piece to each beginning, in every way.
    void extend() {
        std::vector<Beginning> longer;
        for (size_t parent = 0; parent < layer.size(); parent++) {
            for (size_t model = 0; model < layer[parent].left.size(); model++) {
                if (layer[parent].left[model] == 0) continue;
                Beginning child = with_piece(int(parent), int(model));
                if (child.bound < known) longer.push_back(std::move(child));
            }
        }
        std::stable_sort(longer.begin(), longer.end(), [](const Beginning& a, const Beginning& b) {
            return a.bound != b.bound ? a.bound < b.bound : a.overload < b.overload;
        });
        keep_best(longer);
    }

private:
    static constexpr size_t MOST_RIVALS = 64;  // with which one beginning is compared

    struct Beginning {
        std::vector<int> left;       // the pieces of each model that are still to come
        std::vector<int64_t> lates;  // of each worker, station after station
        int64_t overload, bound;
        int parent, model;
    };
    struct Link {
        int parent, model;
    };

    std::vector<PacedStation> stations;
    size_t width;
    int64_t least;  // of the known overload, and the bounds of the beginnings that had no room
    int64_t known, first_bound = 0;
    int n_pieces = 0;
    std::vector<Beginning> layer;  // by their bounds
    std::vector<std::vector<Link>> links;

    Beginning with_piece(int parent, int model) const {
        Beginning child = layer[parent];
        child.parent = parent;
        child.model = model;
        child.left[model]--;
        int64_t* lates = child.lates.data();
        for (const PacedStation& station : stations) {
            child.overload += station.pass(model, lates[links.size() % station.n_workers]);
            lates += station.n_workers;
        }
        child.bound = std::max(child.bound, bound_of(child));  // what holds for a beginning holds for its extensions
        return child;
    }

    // The overload so far, and what the remaining pieces must add in any order.
    //
    // A worker is never later than the slack, which is the window less the cycle. What a load has beyond the window is
    // always left undone. The rest of it makes the worker later by what it has over the cycle, and a short load wins
    // back at most the slack. Whatever lateness piles up beyond the slack is left undone too.
    int64_t bound_of(const Beginning& beginning) const {
        int64_t bound = beginning.overload;
        const int64_t* lates = beginning.lates.data();
        for (const PacedStation& station : stations) {
            int64_t slack = station.window - station.cycle;
            int64_t piled_up = 0;
            for (int worker = 0; worker < station.n_workers; worker++) piled_up += *lates++ - slack;
            for (size_t model = 0; model < beginning.left.size(); model++) {
                int64_t load = station.loads[model];
                bound += beginning.left[model] * std::max<int64_t>(0, load - station.window);
                piled_up += beginning.left[model] * std::clamp(load - station.cycle, -slack, slack);
            }
            bound += std::max<int64_t>(0, piled_up);
        }
        return bound;
    }

    // Whether one beginning is as good as another of the same pieces, however they go on. A worker who is later by some
    // time leaves at most that much more undone in all, and one who is less late leaves no more.
    static bool dominates(const Beginning& one, const Beginning& other) {
        int64_t worst = one.overload;
        for (size_t worker = 0; worker < one.lates.size() && worst <= other.overload; worker++)
            worst += std::max<int64_t>(0, one.lates[worker] - other.lates[worker]);
        return worst <= other.overload;
    }

    void keep_best(std::vector<Beginning>& candidates) {
        layer.clear();
        links.emplace_back();
        std::map<std::vector<int>, std::vector<size_t>> with_same_pieces;
        for (Beginning& candidate : candidates) {
            std::vector<size_t>& rivals = with_same_pieces[candidate.left];
            auto beats_it = [&](size_t rival) { return dominates(layer[rival], candidate); };
            if (std::any_of(rivals.begin(), rivals.end(), beats_it)) continue;
            if (layer.size() == width) {
                least = std::min(least, candidate.bound);
                return;
            }
            if (rivals.size() < MOST_RIVALS) rivals.push_back(layer.size());
            links.back().push_back({candidate.parent, candidate.model});
            layer.push_back(std::move(candidate));
        }
    }
};

}  // namespace salbsd
