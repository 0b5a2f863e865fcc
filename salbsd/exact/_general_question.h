// What the general dynamic programme is asked, and what it counts for a part of a balance.
#pragma once
#include "kernels/_limits.h"

namespace salbsd {

// All that the programme may prune with. `GeneralFeasibility` and `Dive` in general.py explain the fields.
struct GeneralQuestion {
    int64_t room, patience;
    const int64_t* weights;  // [weighting][task]
    const int64_t* charges;
    std::vector<int64_t> for_a_worker, for_a_station;
    const int* earliest;
    bool is_monotone, swaps;
    const Word* harder = nullptr;  // a set for each task, or null
    int n_positions;
    bool has_free_ends = false;
    int end = FRONT;
    int margin_row = -1;

    // For rebalancing.
    const int* home = nullptr;  // each task's station today, or -1 for a new one
    const int64_t* move_costs = nullptr;
    const int64_t* relief = nullptr;
    int64_t most_deviation = NEVER;  // the most that one station's own moves may cost, in a narrowed search
    bool has_gaps = false;

    // For a dive.
    const int64_t* scarcity = nullptr;
    double idle_price = 0;
    int quota = 0;

    bool is_rebalancing() const { return home != nullptr; }
    bool is_dive() const { return quota > 0; }

    // Whether a position lies between today's stations, and takes any number of new ones.
    bool is_gap(int position) const { return has_gaps && position % 2 == 0; }

    // The most stations that can follow one at this position.
    int64_t places_after(int position) const { return has_gaps ? INT32_MAX : n_positions - position - 1; }
};

// What a part of a balance has used and done.
struct Tally {
    Spent spent;
    int n_tasks = 0;
    int64_t work = 0;       // the tasks' times
    int64_t moves = 0;      // their cost; a task's move counts as soon as it is certain
    int64_t dive_cost = 0;  // see `Dive`
};

// A part of a balance with one more station, as the enumeration offers it.
struct NextLoad {
    const Word* sets;  // two sets: all the tasks done, and those on the new station's exit leg
    Tally tally;
    int64_t estimate;  // no balance that begins so has fewer moves; in a dive, its cost so far
    bool is_sure;      // whether an order has been found for the new station
};

}  // namespace salbsd
