// The search for cuts that the routing programme's present solution breaks.
//
// Why a cut is valid. Take a task, the *owner*, and follow its station from there to the backward setup that ends it.
//
// - The path meets none of the owner's predecessors, direct or not, because those come before the owner.
// - Take also one of the owner's successors, and stop the path early if it gets there. The path then meets no task that
//   must follow that successor either. If the station holds such a task, it also holds the successor, which lies
//   between the owner and that task, and so the path has stopped before.
//
// Call the other tasks *allowed*. Now take any set that holds the owner and not the successor. The path starts inside
// it. Either the station ends inside too, with a backward setup from a task of the set to any task, or the path goes
// on by a forward setup to an allowed task outside. The flows of those setups therefore add up to at least 1. All of
// this holds from the back of the line too, with the setups and the precedences reversed.
//
// The owner's own station pays that setup. So the cut holds for that one load, and its dual can be the owner's weight.
#pragma once
#include <unordered_set>

#include "bounds/routing/_flows.h"
#include "bounds/routing/_linear_programme.h"

namespace salbsd::routing {

// Finds broken cuts as minimum cuts. If the solution's flows cannot carry about one unit from the owner along such
// paths, then the tasks that the flow reaches are a set whose row it breaks.
class Separation {
public:
    explicit Separation(LinearProgramme& programme) : programme(programme), line(programme.line), allowed(line.words) {}

    // Add the broken cuts whose owners are the tasks from `first` up to `last`.
    void add_cuts(int first, int last) {
        for (int end : {FRONT, BACK}) {
            FlowNetwork network = network_from(end);
            for (int owner = first; owner < last; owner++) {
                try_cut(network, end, owner, NO_TASK);
                for (int successor : line.directions[end].successors[owner]) try_cut(network, end, owner, successor);
            }
        }
    }

private:
    static constexpr double LEAST_FLOW = 0.008;  // an arc with less is left out of the network, for speed
    static constexpr float ENOUGH_FLOW = 0.9f;   // a cut that lets this much through is not worth a row

    LinearProgramme& programme;
    const LineData& line;
    std::vector<Word> allowed;
    std::unordered_set<uint64_t> added;  // hashes of the new cuts' arcs, since many owners find the same cut

    // The present solution as seen from one end: its forward setups are the links, and its backward setups the exits.
    FlowNetwork network_from(int end) const {
        std::vector<FlowNetwork::Link> links;
        std::vector<float> exits(line.n);
        for (size_t index = 0; index < programme.flow.size(); index++) {
            const Arc& arc = programme.arcs[index];
            const double flow = programme.flow[index];
            if (flow < LEAST_FLOW) continue;
            if (arc.kind == BACKWARD) {
                exits[arc.tail(end)] += float(flow);
            } else {
                links.push_back({arc.tail(end), arc.head(end), float(flow)});
            }
        }
        return FlowNetwork(links, exits);
    }

    // Set `allowed` for an owner and one of its successors, or NO_TASK.
    void find_allowed(int end, int owner, int successor) {
        const Word* predecessors = line.directions[1 - end].followers + size_t(owner) * line.words;
        for (int w = 0; w < line.words; w++) allowed[w] = ~predecessors[w];
        if (successor == NO_TASK) return;
        const Word* followers = line.directions[end].followers + size_t(successor) * line.words;
        for (int w = 0; w < line.words; w++) allowed[w] &= ~followers[w];
    }

    void try_cut(FlowNetwork& network, int end, int owner, int successor) {
        find_allowed(end, owner, successor);
        if (network.passes(owner, successor, allowed.data(), ENOUGH_FLOW)) return;
        Cut cut = make_cut(end, owner, network.reached);
        // The network lacks the smallest flows, so the cut may not be broken after all. An arc that has joined since
        // the last scaling has no flow yet.
        double flow = 0;
        uint64_t hash = 0;
        for (int arc : cut.arcs) {
            if (size_t(arc) < programme.flow.size()) flow += programme.flow[arc];
            hash += scramble(arc);
        }
        if (flow >= 1) return;
        bool is_new = added.insert(hash).second;
        if (is_new) programme.cuts.push_back(std::move(cut));
    }

    Cut make_cut(int end, int owner, const std::vector<int>& inside) const {
        Cut cut;
        cut.end = end;
        cut.owner = owner;
        cut.inside = inside;
        cut.beyond = allowed;
        for (int task : inside) remove(cut.beyond.data(), task);
        for (int task : inside) {
            for (int arc : programme.arcs_at[end][task]) {
                if (cut.counts(programme.arcs[arc])) cut.arcs.push_back(arc);
            }
        }
        return cut;
    }
};

// Add the cuts that the present solution breaks, for the owners from `first` up to `last`.
inline void separate(LinearProgramme& programme, int first, int last) { Separation(programme).add_cuts(first, last); }

}  // namespace salbsd::routing
