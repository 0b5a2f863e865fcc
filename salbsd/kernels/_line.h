// A line as the compiled searches see it. These are views: `Line` in _line.pyx owns the arrays.
#pragma once
#include <cstddef>
#include <cstdint>

#include "kernels/_bits.h"

namespace salbsd {

// The end of the line from which stations are filled. NARROWER is whichever end has fewer ready tasks, except in
// the general beam, where it stands for both ends.
enum End { FRONT, BACK, NARROWER };

// A matrix of setup times. It is strided, so that one array serves both ends of the line, and a single zero serves a
// line without setups.
struct Matrix {
    const int64_t* values;
    std::ptrdiff_t row, column;  // the strides

    int64_t operator()(int i, int j) const { return values[i * row + j * column]; }
};

// A stretch of an array that belongs to someone else. `last` points just past its end.
template <class T>
struct Range {
    const T *first, *last;

    const T* begin() const { return first; }
    const T* end() const { return last; }
    bool empty() const { return first == last; }
    int size() const { return int(last - first); }
};

// A list of tasks for each task, all in one array.
struct Lists {
    const int* start;
    const int* tasks;

    Range<int> operator[](int task) const { return {tasks + start[task], tasks + start[task + 1]}; }
};

// The line seen from one end. From the back, arcs and setups are reversed: a load read backwards is the same load.
struct Direction {
    Matrix forward;   // (last, next)
    Matrix backward;  // (first, last)
    Lists successors, predecessors;
    const Word* followers;  // a set for each task: all that must come after it; null until Line.close() is called
    const Word* linked;     // a set for each task: what must be done by the end of its station; null without groups

    // Whether a task is still to do, and all its predecessors are done.
    bool is_ready(const Word* done, int task) const {
        for (int before : predecessors[task])
            if (!has(done, before)) return false;
        return !has(done, task);
    }

    // Mark a ready task as done, and the tasks that waited only for it as ready.
    void perform(Word* done, Word* ready, int task) const {
        add(done, task);
        remove(ready, task);
        for (int after : successors[task])
            if (is_ready(done, after)) add(ready, after);
    }
};

struct LineFeatures;  // in _features.h, which only the general kernels include

// All that a kernel knows of a line. It holds no cycle time.
struct LineData {
    int n, words;  // the tasks, and the words in a set of them
    bool has_setups;
    const int64_t* time;           // the least that each task adds to a station's mean load
    const int* order;              // topological
    const Direction* directions;   // from the FRONT and from the BACK
    const Word* incompatible;      // a set for each task: those that it is kept apart from; null without any
    const LineFeatures* features;  // null for a `Problem`, which takes only plain lines
};

}  // namespace salbsd
