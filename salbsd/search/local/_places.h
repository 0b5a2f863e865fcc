// The places at which the local search can put a task.
#pragma once
#include <limits>

namespace salbsd {

// A *lane* is a station, or on a U one leg of it. Lanes are numbered in the order in which the workpiece passes them:
// the entrance legs from the first station to the last, and then the exit legs from the last to the first.
//
// A *place* is a lane and an index into its station's list of tasks, packed so that earlier places are smaller numbers.
constexpr int LAST_INDEX = 0xFFFF;
constexpr int NOWHERE = -1;
constexpr int place_at(int lane, int index) { return lane << 16 | index; }
constexpr int lane_at(int place) { return place >> 16; }
constexpr int index_at(int place) { return place & LAST_INDEX; }

constexpr double INFINITE = std::numeric_limits<double>::infinity();

// The indices in one station at which a run of tasks may go. To go at an index is to go before the task that has it.
struct Places {
    int first, last;  // both included
    int skipped;      // one that is overlooked, or -1
    int part;         // the leg of a U
};

// The best of them.
struct Insertion {
    int index;
    int part;     // the leg or the side
    double cost;  // of the station afterwards; INFINITE if there was no place
};

}  // namespace salbsd
