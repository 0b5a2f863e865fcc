// Decide whether any kind of line has a balance within some limits, breadth first and a station at a time.
//
// It enumerates each station's sets of tasks, and leaves their orders to the `Sequencer`. A set that the sequencer
// cannot decide counts as fitting, so the verdict IMPOSSIBLE is a proof, unless the search was narrowed.
#pragma once
#include "exact/_loads.h"

namespace salbsd {

class GeneralProgramme {
public:
    int64_t least_moves = NEVER;  // of the balances that it has reached, sure or not

    // With a `width`, it keeps only so many states for each station: the ones with the fewest moves.
    GeneralProgramme(const LineData& line, const Limits& limits, const Question& question, size_t width)
        : line(line),
          limits(limits),
          question(question),
          width(width),
          loads(line, this->limits, this->question),
          seen(line.words) {
        std::vector<Word> none(2 * line.words);
        states.push({}), copy(sets.extend(2 * line.words), none.data(), 2 * line.words), level.push_back(0);
    }

    size_t bytes() const {
        return states.bytes() + sets.bytes() + seen.bytes() + loads.bytes() + 8 * (level.capacity() + next.capacity());
    }
    size_t frontier() const { return level.size() + next.size(); }
    size_t progress() const { return n_expanded; }

    // Go on until there is a verdict, or `stop` says so. A state that is cut short is begun again the next time.
    Verdict run(Stop stop, size_t memory) {
        auto over = [&] { return bytes() > memory || stop(); };
        loads.sequencer.stop = {[](void* test) { return int((*static_cast<decltype(over)*>(test))()); }, &over};
        while (true) {
            for (; cursor < level.size(); cursor++, n_expanded++) {
                uint32_t index = level[cursor];
                if (states[index].is_beaten) continue;
                std::vector<Word> done(&sets[size_t(index) * 2 * line.words],
                                       &sets[size_t(index) * 2 * line.words] + line.words);
                bool ended = loads.enumerate(position, done.data(), states[index].tally, over,
                                             [&](const Load& load) { return reach(index, load); });
                if (found != NONE && !question.home) return FOUND;
                if (!ended) return bytes() > memory ? OUT_OF_MEMORY : UNDECIDED;
            }
            if (next.empty() || ++position == question.n_positions) return found != NONE ? FOUND : IMPOSSIBLE;
            next_level();
        }
    }

    // The balance, after the verdict FOUND; no stations if it rests on a set that the sequencer could not decide.
    std::vector<Tasks> stations() {
        std::vector<Tasks> balance;
        loads.sequencer.stop = {};
        for (uint32_t index = found; index; index = states[index].parent) {
            if (!states[index].is_sure) return {};
            const Word *done = &sets[size_t(index) * 2 * line.words],
                       *before = &sets[size_t(states[index].parent) * 2 * line.words];
            Tasks codes;
            for (int p = 0; p < 2 * line.n; p++) {
                int part = p >= line.n, task = line.order[part ? 2 * line.n - 1 - p : p];
                if (has(done, task) && !has(before, task) && has(done + line.words, task) == part)
                    codes.push_back(task + part * line.n);
            }
            loads.sequencer.find(codes), balance.push_back(loads.sequencer.listed());
        }
        std::reverse(balance.begin(), balance.end());
        return balance;
    }

private:
    struct State {
        Tally tally;
        int64_t estimate = 0;                 // of the moves in all
        uint32_t parent = NONE, twin = NONE;  // the twin is an earlier state with the same tasks done
        int position = 0;
        bool is_sure = true, is_beaten = false;
    };

    const LineData line;
    Limits limits;
    const Question question;
    const size_t width;
    LoadEnumerator loads;
    Buffer<State> states;
    Buffer<Word> sets;  // for each state, the tasks done and its last station's exit leg
    SetTable<uint32_t> seen;
    std::vector<uint32_t> level, next;
    size_t cursor = 0, n_expanded = 0;
    int position = 0;
    uint32_t found = NONE;

    bool is_as_good(const State& a, const State& b) const {
        Spent x = a.tally.spent, y = b.tally.spent;
        bool places_matter = limits.n_forbidden > 1 || question.home,
             counts_doubled = limits.n_doubled < limits.n_workers;
        return (a.position == b.position || !places_matter) && x.stations <= y.stations && x.workers <= y.workers &&
               (!counts_doubled || x.workers - x.stations <= y.workers - y.stations) && a.tally.moves <= b.tally.moves;
    }

    // Take in a load. Return false to end the enumeration.
    bool reach(uint32_t parent, const Load& load) {
        State state{load.tally, load.estimate, parent, NONE, position + 1, load.is_sure && states[parent].is_sure};
        uint32_t& last = seen.at(load.sets, NONE);
        for (uint32_t other = last; other != NONE; other = states[other].twin) {
            if (is_as_good(states[other], state) && states[other].is_sure >= state.is_sure) return true;
            states[other].is_beaten |= states[other].position == state.position && is_as_good(state, states[other]) &&
                                       state.is_sure >= states[other].is_sure;
        }
        state.twin = std::exchange(last, uint32_t(states.size()));
        states.push(state), copy(sets.extend(2 * line.words), load.sets, 2 * line.words);
        if (load.tally.count < line.n) return next.push_back(last), true;
        least_moves = std::min(least_moves, state.tally.moves);
        if (found == NONE || state.is_sure >= states[found].is_sure) found = last;
        if (question.home && state.is_sure) limits.moves = state.tally.moves - 1;  // it goes on to the fewest moves
        return question.home != nullptr;
    }

    void next_level() {
        level.clear(), cursor = 0;
        for (uint32_t index : next)
            if (!states[index].is_beaten) level.push_back(index);
        next.clear();
        std::stable_sort(level.begin(), level.end(), [this](uint32_t a, uint32_t b) {
            return std::pair(states[a].estimate, states[b].tally.work) <
                   std::pair(states[b].estimate, states[a].tally.work);
        });
        if (width && level.size() > width) level.resize(width);
    }
};

}  // namespace salbsd
