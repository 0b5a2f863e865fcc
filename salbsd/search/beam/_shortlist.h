// The best few of a stream of proposals, without repeats.
#pragma once
#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

namespace salbsd {

// A way for a state of the general beam to go on. It becomes a state itself only if it makes the shortlist.
struct Proposal {
    uint64_t key;  // proposals with one key lead to states that count as the same
    double score;  // higher is better
    int source;    // the index of the state that it starts from
    int entry;     // what it adds to the open station
    int workers;   // if it closes that station
};

// Keeps the `width` best proposals, and of those with one key only the best.
//
// It lets them pile up and trims the pile now and then, which is cheaper than a heap. The worst score that survived a
// trim is a floor, by which most later proposals are turned away at once.
class Shortlist {
public:
    explicit Shortlist(size_t width) : width(width) {}

    void offer(const Proposal& proposal) {
        if (proposal.score <= floor) return;
        proposals.push_back(proposal);
        if (proposals.size() >= 3 * width + 16) trim();
    }

    // The best proposals, in the order of their sources, so that neighbours share most of their past.
    const std::vector<Proposal>& best() {
        trim();
        std::sort(proposals.begin(), proposals.end(), [](const Proposal& a, const Proposal& b) {
            return a.source != b.source ? a.source < b.source : a.entry < b.entry;
        });
        return proposals;
    }

    void clear() {
        proposals.clear();
        floor = LOWEST;
    }

    // Forget the proposals, for later ones that must still compete with them.
    void clear_but_keep_floor() { proposals.clear(); }

private:
    static constexpr double LOWEST = std::numeric_limits<double>::lowest();
    static constexpr int FREE = -1;

    size_t width;
    double floor = LOWEST;  // a proposal that scores no more than this cannot make the list
    std::vector<Proposal> proposals;
    std::vector<int> slots;  // a hash table of indices into `proposals`

    void trim() {
        drop_repeats();
        if (proposals.size() < width) return;
        auto is_better = [](const Proposal& a, const Proposal& b) {
            return a.score != b.score ? a.score > b.score : a.key < b.key;
        };
        std::nth_element(proposals.begin(), proposals.begin() + (width - 1), proposals.end(), is_better);
        proposals.resize(width);
        floor = proposals.back().score;
    }

    void drop_repeats() {
        size_t n_slots = 16;
        while (n_slots < 2 * proposals.size()) n_slots *= 2;
        slots.assign(n_slots, FREE);
        int n_kept = 0;
        for (const Proposal& proposal : proposals) {
            size_t slot = proposal.key & (n_slots - 1);
            while (slots[slot] != FREE && proposals[slots[slot]].key != proposal.key) slot = (slot + 1) & (n_slots - 1);
            if (slots[slot] == FREE) {
                slots[slot] = n_kept++;
                proposals[slots[slot]] = proposal;
            } else if (proposal.score > proposals[slots[slot]].score) {
                proposals[slots[slot]] = proposal;
            }
        }
        proposals.resize(n_kept);
    }
};

}  // namespace salbsd
