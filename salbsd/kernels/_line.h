// A line as the compiled searches see it. `Line` in _line.pyx owns the arrays.
#pragma once
#include <cstddef>
#include <cstdint>

#include "kernels/_bits.h"

namespace salbsd {

enum End { FRONT, BACK, NARROWER };  // where a station is filled; NARROWER is whichever end has fewer ready tasks

// Strided, so that one array serves both ends of the line, and a single zero serves a line without setups.
struct Matrix {
    const int64_t* values;
    std::ptrdiff_t row, column;

    int64_t operator()(int i, int j) const { return values[i * row + j * column]; }
};

template <class T>
struct Range {
    const T *first, *last;

    const T* begin() const { return first; }
    const T* end() const { return last; }
    bool empty() const { return first == last; }
    int size() const { return int(last - first); }
};

// A list of tasks for each task.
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
    const Word* followers;  // a set for each task; null until Line.close() is called
    const Word* linked;     // a set for each task: what must be done by the end of its station; null without groups

    bool is_ready(const Word* done, int task) const {
        for (int before : predecessors[task])
            if (!has(done, before)) return false;
        return !has(done, task);
    }

    // Mark a ready task as done, and the tasks that waited only for it as ready.
    void perform(Word* done, Word* ready, int task) const {
        add(done, task), remove(ready, task);
        for (int after : successors[task])
            if (is_ready(done, after)) add(ready, after);
    }
};

enum Layout { STRAIGHT, U_LINE, TWO_SIDED };

// What a line has beyond one model and one worker to a station. `Kind` in problem/general.py explains the fields.
struct Kind {
    int n_models;
    const int64_t *times, *shares;  // [task][model] in ticks, and each model's units for a tick
    int64_t peak;
    bool skips;
    const int* tools;
    int n_tools, max_tools, max_parallel, layout;
    const uint8_t* sides;
};

struct LineData {
    int n, words;
    bool has_setups;
    const int64_t* time;
    const int* order;  // topological
    const Direction* directions;
    const Word* incompatible;  // a set for each task: those that it is kept apart from; null without any
    const Kind* kind;          // null on a plain line
};

}  // namespace salbsd
