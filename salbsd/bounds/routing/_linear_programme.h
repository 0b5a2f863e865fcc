// The routing bound's linear programme, as data. relaxation.py states the programme, and is the place to read first.
//
// Three steps work on it in turn. _scaling.h finds approximate duals, _separation.h adds the cuts that their solution
// breaks, and _pricing.h turns the duals into weights that hold exactly and adds the setups that the programme lacks.
#pragma once
#include <vector>

#include "kernels/_line.h"

namespace salbsd::routing {

constexpr int64_t NO_SETUP = int64_t(1) << 61;  // for two tasks that cannot be neighbours
enum SetupKind { FORWARD, BACKWARD };

// A setup that is a variable of the programme. Its value, the *flow*, is the share of it that the line pays. In this
// folder an arc is always such a setup, and never a precedence.
struct Arc {
    int tasks[2];  // from and to
    SetupKind kind;
    double setup;

    // An arc runs from its tail to its head. Seen from the back of the line, it runs the other way.
    int tail(int end) const { return tasks[end]; }
    int head(int end) const { return tasks[1 - end]; }
};

// A constraint on the sum of the flows of some arcs. The sum must equal `demand`; in a cut it may be more.
struct Row {
    std::vector<int> arcs;
    double demand = 1;
    double dual = 0;
};

// A row that says how the station of the task `owner` must get out of the set `inside`, which holds that task. Going
// from the owner away from `end`, it takes a backward setup there, or a forward setup to a task of `beyond`.
struct Cut : Row {
    int end = FRONT;
    int owner = 0;
    std::vector<int> inside;
    std::vector<Word> beyond;

    // Whether an arc that leaves a task of `inside` counts in this row.
    bool counts(const Arc& arc) const { return arc.kind == BACKWARD || has(beyond.data(), arc.head(end)); }
};

// The rows and the arcs so far. A line has 2 n^2 setups and far more cuts, so the programme starts with a few cheap
// setups and no cuts, and takes in those that turn out to matter.
struct LinearProgramme {
    const LineData line;
    const int n;
    const int64_t* const setups;  // [kind][from][to], in ticks
    const int64_t scale;          // the weights are in ticks times this; it is unrelated to _scaling.h

    std::vector<Arc> arcs;
    std::vector<double> flow;  // of each arc, as of the last scaling
    std::vector<Row> leave;    // for each task: it is left once
    std::vector<Row> enter;    // for each task: it is entered once
    Row stations;              // there are as many backward setups as stations
    std::vector<Cut> cuts;

    std::vector<bool> is_arc;                  // for each setup
    std::vector<std::vector<int>> arcs_at[2];  // [end][task]: the arcs whose tail it is
    std::vector<std::vector<int>> cuts_at[2];  // [end][task]: the cuts that have it inside, as of `index_cuts`

    LinearProgramme(const LineData& line, const int64_t* setups, int64_t scale)
        : line(line), n(line.n), setups(setups), scale(scale), leave(n), enter(n), is_arc(2 * size_t(n) * n) {
        for (int end : {FRONT, BACK}) {
            arcs_at[end].resize(n);
            cuts_at[end].resize(n);
        }
    }

    // The place of a setup in `setups`, and in any table of that shape.
    size_t index_of(int kind, int from, int to) const { return (size_t(kind) * n + from) * n + to; }

    // Make a setup a variable of the programme, unless it is one already or cannot occur. If the cuts have changed,
    // `index_cuts` must come first.
    void add_arc(int kind, int from, int to) {
        size_t at = index_of(kind, from, to);
        if (is_arc[at] || setups[at] == NO_SETUP) return;
        is_arc[at] = true;
        const int index = int(arcs.size());
        const Arc arc = {{from, to}, SetupKind(kind), double(setups[at])};
        arcs.push_back(arc);
        leave[from].arcs.push_back(index);
        enter[to].arcs.push_back(index);
        if (kind == BACKWARD) stations.arcs.push_back(index);
        for (int end : {FRONT, BACK}) {
            arcs_at[end][arc.tail(end)].push_back(index);
            for (int cut : cuts_at[end][arc.tail(end)]) {
                if (cuts[cut].counts(arc)) cuts[cut].arcs.push_back(index);
            }
        }
    }

    // Bring `cuts_at` up to date.
    void index_cuts() {
        for (int end : {FRONT, BACK}) {
            for (std::vector<int>& listed : cuts_at[end]) listed.clear();
        }
        for (size_t index = 0; index < cuts.size(); index++) {
            for (int task : cuts[index].inside) cuts_at[cuts[index].end][task].push_back(int(index));
        }
    }
};

}  // namespace salbsd::routing
