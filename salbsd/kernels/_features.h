// What the general kernels know of a line beyond its graph and its setups, and how they list a station's tasks.
#pragma once
#include <vector>

#include "kernels/_line.h"
#include "kernels/_margin.h"

namespace salbsd {

using Tasks = std::vector<int>;
constexpr int64_t NEVER = int64_t(1) << 62;  // above any need, and any number of workers or moves

enum Layout { STRAIGHT, U_LINE, TWO_SIDED };

// The sides on which a task may be done. Bit 0 stands for the left, and bit 1 for the right.
enum AllowedSides { LEFT_ONLY = 1, RIGHT_ONLY = 2, EITHER_SIDE = 3 };

// A view of `LineFeatures` in problem/features.py, which explains the fields.
struct LineFeatures {
    int layout, max_parallel;
    const uint8_t* sides;  // `AllowedSides`, for each task

    int n_models;
    const int64_t* times;  // [task][model], in ticks
    const int64_t* shares;
    int64_t peak;
    bool skips;

    const int* tools;
    int n_tools, max_tools;

    // The table of sums: each row is a number for each task that adds up in a station, such as its floor space.
    // The rows with a capacity come first, and any others are those of `Variation` in problem/output_limits.py.
    int n_rows, n_capacities;
    const int64_t* amounts;     // [task][row]
    const int64_t* capacities;  // for each of the first rows, the most that one station, or one side of it, may have
    const int64_t* typical_amounts;  // for each of those, about what a task has that has any; at least 1

    MarginFactor mean_factor, peak_factor;
    int64_t margin_step;

    const int64_t* machine_needs;  // for each task, in units; null if no machine can bind

    bool has_plain_loads;

    bool varies() const { return n_rows > n_capacities; }
    bool is_two_sided() const { return layout == TWO_SIDED; }
    int most_workers() const { return is_two_sided() ? 2 : max_parallel; }  // in one station
    bool allows_side(int task, int side) const { return (sides[task] >> side & 1) != 0; }
    int64_t time(int task, int model) const { return times[size_t(task) * n_models + model]; }

    // Whether a model does without a task. It then skips the task's setups too.
    bool lacks(int task, int model) const { return skips && time(task, model) == 0; }
};

// A station is a list of *entries*. An entry is a task together with its *part* of the station. Part 0 is the entrance
// leg of a U, the left of a two-sided line, and the whole of a straight station. Part 1 is the exit leg, or the right.
inline int entry_of(const LineData& line, int task, int part) { return task + part * line.n; }
inline int task_of(const LineData& line, int entry) { return entry < line.n ? entry : entry - line.n; }
inline int part_of(const LineData& line, int entry) { return entry < line.n ? 0 : 1; }

}  // namespace salbsd
