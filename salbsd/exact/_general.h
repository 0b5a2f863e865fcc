// Decide whether any kind of line has a balance within some limits, breadth first and a station at a time.
#pragma once
#include "exact/_loads.h"
#include "exact/_verdict.h"

namespace salbsd {

// The dynamic programme for any kind of line, and for rebalancing.
//
// A *state* is the first few stations of a balance, known by the set of tasks that they do. The states with equally
// many stations form a level. The `LoadEnumerator` gives each state's possible next stations, which make the next
// level. Of two states with the same tasks, one that has used no less of anything is dropped, since whatever completes
// it completes the other too.
//
// In rebalancing, a level is a position in the list of stations. At a gap, a new station leaves the state at the same
// position, for a further round, and only the empty load leads on to the next.
//
// With `has_free_ends`, the stations may be filled from the back instead, or each level's from the end that is
// NARROWER. What is left to do still depends only on the set of tasks done. The time that two narrow ends waste then
// prunes a wide middle.
//
// A set that the sequencer cannot decide counts as fitting, and the state is then not *sure*. So the verdict IMPOSSIBLE
// is a proof, unless the search was narrowed, while FOUND may come without a balance.
class GeneralProgramme {
public:
    int64_t least_moves = NEVER;  // of the balances that it has reached, sure or not

    // With a `width` above 0, it keeps only so many states for each station: the ones with the least estimates.
    GeneralProgramme(const LineData& line, const SearchLimits& limits, const GeneralQuestion& question, size_t width)
        : line(line),
          limits(limits),
          question(question),
          width(width),
          loads(line, this->limits, this->question, meter),
          newest_with_tasks(line.words) {
        std::vector<Word> no_tasks(2 * line.words);
        level.push_back(store(State{}, no_tasks.data()));
    }

    size_t bytes() const {
        size_t levels = 2 * sizeof(uint32_t) * (level.capacity() + next_round.capacity() + next_level.capacity());
        return states.bytes() + sets.bytes() + newest_with_tasks.bytes() + loads.bytes() + levels;
    }
    size_t frontier() const { return level.size() + next_round.size() + next_level.size(); }
    size_t progress() const { return n_expanded; }

    // Go on until there is a verdict, or `stop` says so. A state that is cut short is begun again the next time.
    Verdict run(Stop stop, size_t memory) {
        callers_stop = stop;
        most_bytes = memory;
        meter.watch({is_out_of_time_or_memory, this});
        while (true) {
            if (!has_end) choose_end();
            if (!has_end) return bytes() > memory ? OUT_OF_MEMORY : UNDECIDED;
            for (; cursor < level.size(); cursor++) {
                bool is_finished = expand(level[cursor]);
                if (found != NONE && !question.is_rebalancing()) return FOUND;
                if (!is_finished) return bytes() > memory ? OUT_OF_MEMORY : UNDECIDED;
                n_expanded++;
            }
            if (!next_round.empty()) {
                begin_level(next_round);
                continue;
            }
            if (next_level.empty() || ++position == question.n_positions) return found != NONE ? FOUND : IMPOSSIBLE;
            begin_level(next_level);
        }
    }

    // The balance, after the verdict FOUND; no stations if it rests on a set that the sequencer could not decide.
    std::vector<Tasks> stations() {
        std::vector<Tasks> balance, from_back;
        meter.watch({});
        for (uint32_t index = found; index != ROOT; index = states[index].parent) {
            if (!states[index].is_sure) return {};
            loads.sequencer.find(last_load_of(index));
            (is_from_back(index) ? from_back : balance).push_back(loads.sequencer.listed());
        }
        std::reverse(balance.begin(), balance.end());
        balance.insert(balance.end(), from_back.begin(), from_back.end());
        return balance;
    }

private:
    static constexpr uint32_t ROOT = 0;                              // the state without stations
    static constexpr size_t MOST_SAMPLES = 6, STATES_A_SAMPLE = 12;  // see `narrower_end`
    static constexpr int64_t STEPS_A_SAMPLE = 20000;

    struct State {
        Tally tally;
        int64_t estimate = 0;  // as in `NextLoad`
        uint32_t parent = NONE;
        uint32_t twin = NONE;  // the state before it with the same tasks done
        int position = 0;      // of its next station
        bool is_sure = true;
        bool is_beaten = false;  // by a later twin
    };

    const LineData line;
    SearchLimits limits;
    const GeneralQuestion question;
    const size_t width;
    WorkMeter meter;
    Stop callers_stop{};
    size_t most_bytes = 0;
    LoadEnumerator loads;
    Buffer<State> states;
    Buffer<Word> sets;                     // for each state, the tasks done and its last station's exit leg
    SetTable<uint32_t> newest_with_tasks;  // for each set of tasks done, the head of its list of twins
    std::vector<uint32_t> level, next_round, next_level;
    int position = 0;          // of the station that this level's states are given
    size_t cursor = 0;         // in `level`
    bool has_end = false;      // whether this level's has been chosen
    int n_from_back = 0;       // of the stations, with this level's
    std::vector<Word> larger;  // scratch space
    size_t n_expanded = 0;
    uint32_t found = NONE;  // the best state that has all tasks

    static int is_out_of_time_or_memory(void* argument) {
        const auto& self = *static_cast<const GeneralProgramme*>(argument);
        return self.bytes() > self.most_bytes || self.callers_stop.is_over(self.callers_stop.clock);
    }

    const Word* sets_of(uint32_t index) const { return &sets[size_t(index) * 2 * line.words]; }

    uint32_t store(const State& state, const Word* its_sets) {
        states.push(state);
        copy(sets.extend(2 * line.words), its_sets, 2 * line.words);
        return uint32_t(states.size() - 1);
    }

    // Turn to the end from which this level's stations are filled. A narrowed search keeps to the front.
    void choose_end() {
        has_end = true;
        if (!question.has_free_ends || width > 0 || level.empty()) return;
        int end = question.end == NARROWER ? narrower_end() : question.end;
        has_end = question.end != NARROWER || !meter.has_stopped();  // after a pause it tries again
        if (!has_end) return;
        loads.turn_to(end, n_from_back);
        if (end == BACK) n_from_back++;
    }

    // Try both ends on a few of the level's states, and return the one that makes less work.
    int narrower_end() {
        size_t n_samples = std::min(MOST_SAMPLES, 1 + level.size() / STATES_A_SAMPLE);
        int64_t efforts[2] = {0, 0};
        for (int end : {FRONT, BACK}) {
            loads.turn_to(end, n_from_back);
            for (size_t sample = 0; sample < n_samples; sample++) {
                uint32_t index = level[sample * level.size() / n_samples];
                efforts[end] += loads.effort_after(position, sets_of(index), states[index].tally, STEPS_A_SAMPLE);
            }
        }
        return efforts[BACK] < efforts[FRONT] ? BACK : FRONT;
    }

    // Give a state each possible next station. Return false if that was cut short.
    bool expand(uint32_t index) {
        if (states[index].is_beaten || is_part_of_another(index)) return true;
        return loads.enumerate(position, sets_of(index), states[index].tally,
                               [&](const NextLoad& load) { return reach(index, load); });
    }

    // Whether a state that is as good has all of this one's tasks, and one more.
    //
    // Whatever completes this one then completes that one too, without that task. That takes a monotone line, and no
    // blocks, from which a task could not be left out. It is looked up only with `has_free_ends`.
    bool is_part_of_another(uint32_t index) {
        if (!question.has_free_ends || !question.is_monotone || !limits.blocks.empty() || width > 0) return false;
        const Word* done = sets_of(index);
        larger.assign(done, done + line.words);
        meter.add(line.n);
        for (int task = 0; task < line.n; task++) {
            if (has(done, task)) continue;
            if (!line.directions[FRONT].is_ready(done, task) && !line.directions[BACK].is_ready(done, task)) continue;
            add(larger.data(), task);
            const uint32_t* newest = newest_with_tasks.find(larger.data());
            remove(larger.data(), task);
            for (uint32_t other = newest ? *newest : NONE; other != NONE; other = states[other].twin)
                if (states[other].position <= position && is_as_good(states[other], states[index])) return true;
        }
        return false;
    }

    // Take in a state's child, unless a twin is as good. Return false to end the search.
    bool reach(uint32_t parent, const NextLoad& load) {
        bool stays_in_gap = question.is_gap(position) && load.tally.n_tasks > states[parent].tally.n_tasks;
        int next_position = stays_in_gap ? position : position + 1;
        State state{load.tally, load.estimate, parent, NONE, next_position, load.is_sure && states[parent].is_sure};
        uint32_t& newest = newest_with_tasks.at(load.sets, NONE);
        for (uint32_t index = newest; index != NONE; index = states[index].twin) {
            State& twin = states[index];
            if (is_as_good(twin, state)) return true;
            if (twin.position == state.position && is_as_good(state, twin)) twin.is_beaten = true;
        }
        state.twin = newest;
        newest = store(state, load.sets);
        if (load.tally.n_tasks < line.n) {
            (stays_in_gap ? next_round : next_level).push_back(newest);
            return true;
        }
        least_moves = std::min(least_moves, state.tally.moves);
        if (found == NONE || state.is_sure || !states[found].is_sure) found = newest;
        if (!question.is_rebalancing()) return false;
        if (state.is_sure) limits.moves = state.tally.moves - 1;  // it goes on to the fewest moves
        return true;
    }

    // Of two states with the same tasks done, whether `a` can stand in for `b`.
    bool is_as_good(const State& a, const State& b) const {
        if (b.is_sure && !a.is_sure) return false;
        bool positions_matter = limits.forbidden.ties_tasks() || question.is_rebalancing();
        if (positions_matter && a.position != b.position) return false;
        Spent own = a.tally.spent;
        Spent other = b.tally.spent;
        bool counts_doubled = limits.n_doubled < limits.n_workers;
        if (counts_doubled && own.doubled() > other.doubled()) return false;
        return own.stations <= other.stations && own.workers <= other.workers && a.tally.moves <= b.tally.moves;
    }

    // The states go in the order of their estimates, and then with the most work done first.
    void begin_level(std::vector<uint32_t>& waiting) {
        level.clear();
        cursor = 0;
        has_end = false;
        for (uint32_t index : waiting)
            if (!states[index].is_beaten) level.push_back(index);
        waiting.clear();
        std::stable_sort(level.begin(), level.end(), [this](uint32_t a, uint32_t b) {
            if (states[a].estimate != states[b].estimate) return states[a].estimate < states[b].estimate;
            return states[a].tally.work > states[b].tally.work;
        });
        if (width > 0 && level.size() > width) narrow_level();
    }

    // Keep the first `width` states. With gaps, keep so many for each number of stations: a state that has opened a new
    // one has made fewer moves, and would otherwise crowd out all that save it for where it is needed more.
    void narrow_level() {
        if (!question.has_gaps) {
            level.resize(width);
            return;
        }
        std::vector<size_t> n_kept(line.n + 1);
        size_t length = 0;
        for (uint32_t index : level)
            if (n_kept[states[index].tally.spent.stations]++ < width) level[length++] = index;
        level.resize(length);
    }

    // Whether a state's last station was filled from the back, and so is stored as an exit leg.
    bool is_from_back(uint32_t index) const {
        const Word* exit_leg = sets_of(index) + line.words;
        return question.has_free_ends && std::any_of(exit_leg, exit_leg + line.words, [](Word word) { return word; });
    }

    // The entries of a state's last station, in an order of building.
    Tasks last_load_of(uint32_t index) const {
        const Word* done = sets_of(index);
        const Word* exit_leg = done + line.words;
        const Word* done_before = sets_of(states[index].parent);
        const bool has_legs = !question.has_free_ends;
        Tasks entries;
        for (int rank = 0; rank < line.n; rank++) {
            int task = line.order[rank];
            if (has_legs && has(exit_leg, task)) continue;
            if (has(done, task) && !has(done_before, task)) entries.push_back(task);
        }
        for (int rank = line.n; has_legs && rank--;)
            if (has(exit_leg, line.order[rank])) entries.push_back(entry_of(line, line.order[rank], 1));
        return entries;
    }
};

}  // namespace salbsd
