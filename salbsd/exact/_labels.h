// The ways in which the dynamic programme's open station can have reached a set of tasks.
#pragma once
#include <algorithm>
#include <numeric>
#include <vector>

#include "kernels/_buffer.h"
#include "kernels/_line.h"

namespace salbsd {

// The quickest way to a node that gives the open station this first and this last task. The setups still to come
// depend on no more than those two, so a slower way with the same two is of no use.
struct Label {
    int64_t used;     // the open station's task times and forward setups
    uint32_t origin;  // the closed state from which the station opened
    uint16_t first;
    uint16_t last;
};

// The labels of two layers. Those of the next layer arrive in any order while the present layer is expanded. When the
// next layer begins they are sorted by node, so that each node's labels lie together and need no pointers.
class Labels {
public:
    Buffer<Label> arrived;  // the caller appends the next layer's labels here, and then calls `assign`

    // Their memory, with room for the moment when they are sorted.
    size_t bytes() const {
        return 2 * std::max(arrived.bytes(), sorted.bytes()) + runs.bytes() + 2 * sizeof(uint32_t) * starts.capacity();
    }

    // The labels of a node of the present layer. A node that was added after the sorting has none.
    Range<Label> of(size_t node) const {
        if (node + 2 >= starts.size()) return {};
        return {&sorted[starts[node]], &sorted[starts[node + 1]]};
    }

    // Say that the next `count` of those that have arrived belong to this node.
    void assign(uint32_t node, uint32_t count) { runs.push({node, count}); }

    // Make those that have arrived the present layer's, by a counting sort. The counts go two places to the right, so
    // that starts[node + 1] is where the node's next label goes, and ends up as the start of the node after it.
    void sort(size_t n_nodes) {
        starts.assign(n_nodes + 2, 0);
        for (size_t run = 0; run < runs.size(); run++) starts[runs[run].node + 2] += runs[run].count;
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        sorted.shrink(0);
        sorted.extend(arrived.size() + 1);  // one more, so that the last node's end has an address
        size_t n_moved = 0;
        for (size_t run = 0; run < runs.size(); run++) {
            if (run + AHEAD < runs.size()) prefetch(&sorted[starts[runs[run + AHEAD].node + 1]]);
            uint32_t& target = starts[runs[run].node + 1];
            for (uint32_t left = runs[run].count; left > 0; left--) sorted[target++] = arrived[n_moved++];
        }
        clear_arrived();
    }

    void clear_arrived() {
        runs.shrink(0);
        arrived.shrink(0);
    }

private:
    // Labels that arrived together for one node.
    struct Run {
        uint32_t node;
        uint32_t count;
    };
    static constexpr size_t AHEAD = 12;  // runs by which the prefetching leads

    Buffer<Label> sorted;
    Buffer<Run> runs;
    std::vector<uint32_t> starts;  // of each node's labels in `sorted`
};

}  // namespace salbsd
