// A lower bound on the setups that the rest of a station's tasks will pay, in whatever order they come.
#pragma once
#include <algorithm>
#include <numeric>

#include "kernels/_features.h"
#include "kernels/_stop.h"

namespace salbsd {

// Splits each setup within one set of tasks into parts that belong to single tasks, as the row and column reductions of
// an assignment problem do. For any two tasks a and b of the set, in units:
//
//     forward(a, b)  >= leaving(a) + entering(b)
//     backward(a, b) >= leaving(a) + way_back
//
// The rest of a round leaves its present last task, enters and leaves each task that is left, and goes back once. So it
// pays at least the sum of those parts. That holds only on a straight line where every model does every task.
class SetupBound {
public:
    explicit SetupBound(const LineData& line)
        : applies(line.has_setups && line.features->layout == STRAIGHT && !line.features->skips),
          forward(line.directions[FRONT].forward),
          backward(line.directions[BACK].backward),
          scale(std::accumulate(line.features->shares, line.features->shares + line.features->n_models, int64_t(0))),
          entering(line.n),
          leaving(line.n) {}

    const bool applies;

    // What a task that is still to come pays at least; 0 where the bound does not apply.
    int64_t passing_through(int task) const { return entering[task] + leaving[task]; }

    // What a round that so far ends with this task pays at least, beside that.
    int64_t closing_from(int task) const { return leaving[task] + way_back; }

    // Work out the parts for a set. Return false if the meter stopped it, and the parts are then of no use.
    bool reduce(const Tasks& tasks, WorkMeter& meter) {
        if (tasks.size() <= 1) {
            for (int task : tasks) {
                way_back = scale * backward(task, task);
                entering[task] = leaving[task] = 0;
            }
            return true;
        }
        int64_t row_work = int64_t(tasks.size());
        way_back = NEVER;
        for (int task : tasks) {
            way_back = std::min(way_back, least(tasks, task, [&](int first) { return scale * backward(task, first); }));
            if (meter.should_stop_after(row_work)) return false;
        }
        for (int task : tasks) {
            leaving[task] = least(tasks, task, [&](int next) {
                return std::min(scale * forward(task, next), scale * backward(task, next) - way_back);
            });
            if (meter.should_stop_after(row_work)) return false;
        }
        for (int task : tasks) {
            entering[task] =
                least(tasks, task, [&](int before) { return scale * forward(before, task) - leaving[before]; });
            if (meter.should_stop_after(row_work)) return false;
        }
        return true;
    }

private:
    const Matrix forward, backward;  // both are indexed (from, to)
    const int64_t scale;             // units to a tick
    std::vector<int64_t> entering, leaving;
    int64_t way_back = 0;

    // The least value over the tasks other than `task`.
    template <class Value>
    static int64_t least(const Tasks& tasks, int task, Value value_of) {
        int64_t found = NEVER;
        for (int other : tasks)
            if (other != task) found = std::min(found, value_of(other));
        return found;
    }
};

}  // namespace salbsd
