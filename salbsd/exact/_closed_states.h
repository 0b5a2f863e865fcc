// The states of the dynamic programme between two stations.
#pragma once
#include "kernels/_bits.h"
#include "kernels/_buffer.h"

namespace salbsd {

// What the programme keeps beside a set of tasks that some whole stations can do. Only the set decides what the later
// stations can do. The rest serves the bounds, and the balance that is reported.
struct ClosedState {
    int64_t work;          // the times of the tasks done
    int64_t longest_load;  // of the stations on the way here
    uint32_t parent;       // its index among the states with one station fewer
    uint32_t n_done;
};

// A list of closed states, each with its set of tasks done. The programme keeps it in order of `n_done`.
class ClosedStates {
public:
    explicit ClosedStates(int words) : words(words) {}

    size_t size() const { return states.size(); }
    size_t bytes() const { return states.bytes() + sets.bytes(); }
    const ClosedState& operator[](size_t index) const { return states[index]; }
    const Word* done(size_t index) const { return &sets[index * words]; }

    void push(const ClosedState& state, const Word* done) {
        states.push(state);
        copy(sets.extend(words), done, words);
    }

    // Remove the first `count` states, and keep the order of the others.
    void drop_first(size_t count) {
        if (count == 0) return;
        size_t n_kept = size() - count;
        for (size_t index = 0; index < n_kept; index++) {
            states[index] = states[count + index];
            copy(&sets[index * words], done(count + index), words);
        }
        states.shrink(n_kept);
        sets.shrink(n_kept * words);
    }

    void clear() { drop_first(size()); }

private:
    int words;
    Buffer<ClosedState> states;
    Buffer<Word> sets;
};

}  // namespace salbsd
