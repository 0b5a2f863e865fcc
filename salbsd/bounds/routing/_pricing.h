// From approximate duals to weights that hold exactly, and the setups that the routing programme should take in.
//
// Why the weights hold. Round the duals to integers. A setup's *reduced cost* is its time less the duals of all the
// rows in which it counts, whether or not it is an arc of the programme. So the setups of any load add up to
//
//     their reduced costs + each row's dual, times the number of those setups that count in the row.
//
// A load leaves and enters each of its tasks once, and has one backward setup. It has at least one setup in each cut
// whose owner it holds, and a cut's dual is not negative, so leaving out any further ones only lowers the sum. Hence
//
//     its setups >= their reduced costs + the duals of its tasks' rows and cuts + the dual of the stations' row.
//
// With exact duals no reduced cost would be negative. These are not exact, so each task is also charged the least
// reduced cost of leaving it, and then the least that remains of entering it. So each setup's reduced cost is at least
// the charge for leaving its first task plus that for entering its second. The charges may be negative, and add up to
// no more than a load's reduced costs. All this is in integers and over every setup, so it holds for any duals.
#pragma once
#include <algorithm>
#include <cmath>
#include <tuple>

#include "bounds/routing/_linear_programme.h"

namespace salbsd::routing {

// The setups of any load are at least the weights of its tasks plus `per_station`. Both are in ticks times the scale.
struct SetupWeights {
    std::vector<int64_t> of_tasks;
    int64_t per_station = 0;
};

// One pass over all the setups of the line, with the programme's present duals. It makes the weights. On the way it
// finds the setups that are not arcs yet and whose reduced cost is below `threshold` ticks, since they would get flow.
// It adds the cheapest `most_a_task` of them out of each task, and the cheapest one into each.
class Pricing {
public:
    Pricing(LinearProgramme& programme, double threshold, int most_a_task)
        : programme(programme),
          n(programme.n),
          threshold(threshold * programme.scale),
          most_a_task(most_a_task),
          table(2 * size_t(n) * n),
          leave_duals(n),
          enter_duals(n),
          least_entering(n, NO_SETUP),
          cheapest_entering(n, {NO_SETUP, FORWARD, 0}) {}

    SetupWeights run() {
        programme.index_cuts();
        round_duals();
        add_cut_duals(BACK);
        transpose(FORWARD);
        transpose(BACKWARD);
        add_cut_duals(FRONT);
        for (int from = 0; from < n; from++) price_leaving(from);
        for (int to = 0; to < n; to++) price_entering(to);
        return weights;
    }

private:
    // A setup that may become an arc. `task` is its other end.
    struct Candidate {
        int64_t reduced_cost;
        int kind;
        int task;

        bool operator<(const Candidate& other) const {
            return std::tie(reduced_cost, kind, task) < std::tie(other.reduced_cost, other.kind, other.task);
        }
    };

    LinearProgramme& programme;
    const int n;
    const double threshold;
    const size_t most_a_task;

    SetupWeights weights;
    std::vector<int64_t> table;  // for each setup: at first the duals of its cuts, and then its reduced cost
    std::vector<int64_t> leave_duals;
    std::vector<int64_t> enter_duals;
    std::vector<int64_t> least_entering;  // for each task, the least reduced cost into it, less the charge for leaving
    std::vector<Candidate> cheapest_entering;  // for each task
    std::vector<Candidate> leaving;            // out of one task

    int64_t rounded(const Row& row) const { return std::llround(row.dual * double(programme.scale)); }
    int64_t* table_row(int kind, int from) { return &table[programme.index_of(kind, from, 0)]; }

    // Round the duals of the rows that are not cuts, and begin the weights with them.
    void round_duals() {
        weights.per_station = rounded(programme.stations);
        for (int task = 0; task < n; task++) {
            leave_duals[task] = rounded(programme.leave[task]);
            enter_duals[task] = rounded(programme.enter[task]);
            weights.of_tasks.push_back(leave_duals[task] + enter_duals[task]);
        }
    }

    // Add the dual of each cut from this end to its owner's weight, and to `table` for each setup that counts in it. It
    // writes [kind][tail][head], a whole row at a time, so for the back of the line the table comes out transposed.
    void add_cut_duals(int end) {
        const int size = n;                         // a local copy, so that the compiler can vectorise the loops
        std::vector<int64_t> forward_duals(size);   // of one cut, for each head
        std::vector<int64_t> backward_duals(size);  // of all cuts, for each tail
        for (const Cut& cut : programme.cuts) {
            if (cut.end != end) continue;
            const int64_t dual = rounded(cut);
            weights.of_tasks[cut.owner] += dual;
            for (int head = 0; head < size; head++) {
                forward_duals[head] = pick<int64_t>(has(cut.beyond.data(), head), dual, 0);
            }
            for (int tail : cut.inside) {
                backward_duals[tail] += dual;
                int64_t* row = table_row(FORWARD, tail);
                for (int head = 0; head < size; head++) row[head] += forward_duals[head];
            }
        }
        for (int tail = 0; tail < size; tail++) {
            int64_t* row = table_row(BACKWARD, tail);
            for (int head = 0; head < size; head++) row[head] += backward_duals[tail];
        }
    }

    void transpose(int kind) {
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < i; j++) std::swap(table_row(kind, i)[j], table_row(kind, j)[i]);
        }
    }

    // Charge a task the least reduced cost of leaving it, and add the best candidates out of it to the programme.
    void price_leaving(int from) {
        leaving.clear();
        int64_t least = reduce(FORWARD, from);
        least = std::min(least, reduce(BACKWARD, from));
        if (least == NO_SETUP) return;  // the task is in no load, so any weight holds
        weights.of_tasks[from] += least;
        for (int kind : {FORWARD, BACKWARD}) {
            const int64_t* reduced_costs = table_row(kind, from);
            for (int to = 0; to < n; to++) least_entering[to] = std::min(least_entering[to], reduced_costs[to] - least);
        }
        size_t count = std::min(most_a_task, leaving.size());
        std::partial_sort(leaving.begin(), leaving.begin() + count, leaving.end());
        for (size_t index = 0; index < count; index++)
            programme.add_arc(leaving[index].kind, from, leaving[index].task);
    }

    // Turn one row of `table` into reduced costs, note the candidates among them, and return the least.
    int64_t reduce(int kind, int from) {
        const int64_t shared_duals = leave_duals[from] + (kind == BACKWARD ? weights.per_station : 0);
        int64_t least = NO_SETUP;
        for (int to = 0; to < n; to++) {
            const size_t at = programme.index_of(kind, from, to);
            if (programme.setups[at] == NO_SETUP) {
                table[at] = NO_SETUP;
                continue;
            }
            const int64_t duals = table[at] + shared_duals + enter_duals[to];
            const int64_t reduced_cost = programme.setups[at] * programme.scale - duals;
            table[at] = reduced_cost;
            least = std::min(least, reduced_cost);
            if (reduced_cost < threshold && !programme.is_arc[at]) {
                leaving.push_back({reduced_cost, kind, to});
                cheapest_entering[to] = std::min(cheapest_entering[to], {reduced_cost, kind, from});
            }
        }
        return least;
    }

    // Charge a task the least that remains of entering it, and add the best candidate into it to the programme.
    void price_entering(int to) {
        // Charges for leaving have been taken off NO_SETUP too, so it is no longer exact.
        bool can_be_entered = least_entering[to] < NO_SETUP / 2;
        if (can_be_entered) weights.of_tasks[to] += least_entering[to];
        const Candidate& cheapest = cheapest_entering[to];
        if (cheapest.reduced_cost != NO_SETUP) programme.add_arc(cheapest.kind, cheapest.task, to);
    }
};

// The weights that the present duals give. It adds arcs to the programme too; see `Pricing`.
inline SetupWeights price(LinearProgramme& programme, double threshold, int most_a_task) {
    return Pricing(programme, threshold, most_a_task).run();
}

}  // namespace salbsd::routing
