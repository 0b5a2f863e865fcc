// One station of the dynamic programme: from the sets of tasks that the stations so far can do, to those with one more.
#pragma once
#include "exact/_closed_states.h"
#include "exact/_labels.h"
#include "exact/_layer.h"
#include "exact/_verdict.h"
#include "kernels/_line.h"

namespace salbsd {

// What holds for every station. `FeasibilityProblem` in feasibility.py says more about each field.
struct StationRules {
    int64_t cycle;
    bool may_be_empty;
    bool jacksons_rule_holds;
    Matrix ways_back[2];        // [end](first, last): the least setup time that a partial load still pays
    Matrix first_gaps[2];       // [end](a, b): the most by which a backward setup to a exceeds that to b
    const uint8_t* removable;   // for each task, whether every load stays valid without it
    std::vector<int> partners;  // pairs of tasks that must share a station, one pair after another
};

// Finds each set of tasks that one more station can reach from a list of closed states.
//
// It adds a task at a time, and visits the sets in layers, by their number of tasks. Each set is a `Node`, and each way
// to it that may matter is a `Label`. All closed states share the nodes, so a set is expanded once however many of them
// reach it. A partial load that cannot be closed is still extended: if setups break the triangle inequality, another
// task may shorten it.
//
// Each layer takes three phases. It *opens* the station from the closed states with that many tasks. It *expands* each
// node, which makes the next layer, and notes the nodes at which the station can close. And it *checks* those that were
// noted in the layer before, which had to wait because a set with one task more may dominate them.
//
// A label is dropped only if no completion of it fits, or another label fits wherever it does (see `keep_labels`). A
// closed state is dropped only if it cannot be finished, or another one can be finished whenever it can (see `extend`,
// `has_larger` and `has_better_swap`). That other one has more tasks, or as many and ranks higher in a fixed order, so
// the rules cannot drop each other's reasons in a circle.
class Sweep {
public:
    // While tracing: a task, and the step before it in its station.
    struct Step {
        uint32_t previous;
        int task;
    };

    // The caller sets these for each station. It may raise `least_work` while the sweep runs.
    std::vector<Word> forbidden;  // the tasks that the station may not take
    std::vector<Word> due;        // the tasks that must be done by its end
    int64_t least_work = 0;       // the task time that must be done by its end

    // While tracing, a label's `origin` and a closed state's `parent` are the index of their last step instead.
    bool tracing = false;
    std::vector<Step> steps;

    Sweep(const LineData& line, const StationRules& rules)
        : forbidden(line.words),
          due(line.words),
          line(line),
          rules(rules),
          words(line.words),
          key_words(line.incompatible ? 2 * words : words),
          layers{{key_words, words}, {key_words, words}},
          waiting(words),
          key(key_words),
          quickest(line.n + 1),
          slot_of_first(line.n) {
        for (int task = 0; task < line.n; task++) task_hashes.push_back(scramble(task));
    }

    size_t bytes() const { return layers[0].bytes() + layers[1].bytes() + labels.bytes() + 2 * waiting.bytes(); }

    // About how many nodes its recent layers hold.
    size_t width() const { return std::max(widest, next->size()); }

    // Whether the labels are about to outgrow their 32-bit indices.
    bool is_full() const { return labels.arrived.size() > NONE / 2; }

    // Start a station at this end of the line. It opens from the states of `sources`, and adds those that it reaches
    // to `targets`.
    void begin(int at_end, const ClosedStates& sources, ClosedStates& targets) {
        end = at_end;
        direction = &line.directions[end];
        from = &sources;
        to = &targets;
        n_done = int(sources[0].n_done);
        n_opened = 0;
        layer->clear();
        next->clear();
        waiting.clear();
        steps.clear();
        labels.clear_arrived();
        labels.sort(0);
        begin_layer();
    }

    // Do one small piece of work, and return false once the station is finished. `admits(done, state)` is the caller's
    // test of whether the later stations may hold what a closed state leaves.
    template <class Admits>
    bool advance(Admits admits) {
        if (is_opening) {
            open_next();
        } else if (n_expanded < layer->size()) {
            expand_next();
        } else if (n_checked < n_to_check) {
            check_next(admits);
        } else {
            return next_layer();
        }
        return true;
    }

private:
    static constexpr int64_t NEVER = int64_t(1) << 62;
    static constexpr size_t EXTENSIONS_A_BATCH = 64;

    // A node plus a task. Its labels have arrived, but its node in the next layer has not been looked up yet.
    struct Extension {
        Node* parent;
        int task;
        uint32_t n_labels;
    };

    // A label of the node that is being expanded, in the form that the inner loop reads quickest.
    struct PreparedLabel {
        int64_t used;
        const int64_t* setups;  // the forward setups from its last task
        uint32_t origin;
        uint16_t slot;  // of its first task, in `quickest`
        uint16_t last;
    };

    // The ways to start a task after a node: `quickest` up to `count`, of which `best` starts it soonest, at `least`.
    struct Starts {
        int count;
        int best;
        int64_t least;
    };

    const LineData line;
    const StationRules& rules;
    const int words;
    const int key_words;
    std::vector<uint64_t> task_hashes;

    // The station.
    int end = FRONT;
    const Direction* direction = nullptr;
    const ClosedStates* from = nullptr;
    ClosedStates* to = nullptr;
    size_t n_opened = 0;  // of the states in `from`

    // The layer.
    Layer layers[2];
    Layer* layer = &layers[0];
    Layer* next = &layers[1];
    Labels labels;
    int n_done = 0;  // in each of its nodes
    bool is_opening = true;
    size_t n_expanded = 0;
    ClosedStates waiting;   // the closed states that have not been checked: the last layer's, and then this one's
    size_t n_to_check = 0;  // how many are the last layer's
    size_t n_checked = 0;
    size_t widest = 0;  // the size of the largest recent layer; it fades by a quarter with each layer

    // Scratch space for one node.
    std::vector<Word> key;
    std::vector<Extension> extensions;
    std::vector<PreparedLabel> prepared;
    std::vector<Label> quickest;          // a slot for each first task among its labels, and one more
    std::vector<uint16_t> slot_of_first;  // where each task last had its slot; `quickest` says whether it still has
    uint16_t n_firsts = 0;

    Word* ready_of(Node* node) const { return node->key() + key_words; }

    // The hash of a set is the exclusive or of its tasks' hashes, so one task more takes one step.
    uint64_t hash_of(const Word* done) const {
        uint64_t hash = 0;
        each(done, words, [&](int task) { hash ^= task_hashes[task]; });
        return hash;
    }

    // The hash of `key`, from that of its tasks done. The two are equal if no task is shut out.
    uint64_t hash_of_key(uint64_t hash) const {
        for (int w = words; w < key_words; w++) {
            if (key[w] != 0) hash = scramble(hash + key[w]);
        }
        return hash;
    }

    // A node's `due_work` after one more task.
    int64_t due_work_after(const Node* node, int task) const {
        return node->due_work - pick<int64_t>(has(due.data(), task), line.time[task], 0);
    }

    void begin_layer() {
        is_opening = true;
        n_expanded = 0;
        n_checked = 0;
    }

    // Move on to the sets with one task more, and return whether anything is left to do.
    bool next_layer() {
        waiting.drop_first(n_to_check);
        std::swap(layer, next);
        next->clear();
        labels.sort(layer->size());
        widest = std::max(layer->size(), widest - widest / 4);
        n_done++;
        begin_layer();
        return layer->size() > 0 || waiting.size() > 0 || n_opened < from->size();
    }

    // Opening.

    void open_next() {
        if (n_opened < from->size() && int((*from)[n_opened].n_done) == n_done) {
            open(n_opened);
            n_opened++;
        } else {
            is_opening = false;
            n_to_check = waiting.size();
        }
    }

    // Let the station open, empty, at the node of a closed state. Other states may have reached that node already.
    void open(size_t index) {
        const Word* done = from->done(index);
        std::fill(key.begin(), key.end(), 0);
        copy(key.data(), done, words);
        uint64_t hash = hash_of(done);
        auto [place, is_new] = layer->insert(key.data(), hash);
        Node* node = (*layer)[place];
        if (is_new) {
            *node = {hash, (*from)[index].work, due_work_left(done), false, 0};
            find_ready(done, ready_of(node));
        }
        node->opening = uint32_t(index + 1);
    }

    int64_t due_work_left(const Word* done) const {
        int64_t work = 0;
        auto due_and_not_done = [&](int w) { return due[w] & ~done[w]; };
        each_in(words, due_and_not_done, [&](int task) { work += line.time[task]; });
        return work;
    }

    void find_ready(const Word* done, Word* ready) const {
        std::fill_n(ready, words, 0);
        for (int task = 0; task < line.n; task++) {
            if (!has(done, task) && direction->is_ready(done, task)) add(ready, task);
        }
    }

    // Expanding. The loops over a node's labels are the programme's inner loops. Each is as long for one task of the
    // node as for the next, and nothing else in them branches on the data, so the CPU predicts them well.

    void expand_next() {
        prepare(labels.of(n_expanded));
        expand((*layer)[n_expanded]);
        n_expanded++;
        if (extensions.size() >= EXTENSIONS_A_BATCH || n_expanded == layer->size()) look_up_extensions();
    }

    // Put a node's labels in `prepared`, and give each of their first tasks a slot in `quickest`.
    void prepare(Range<Label> own) {
        prepared.resize(own.size());
        PreparedLabel* out = prepared.data();
        n_firsts = 0;
        for (const Label& label : own) {
            uint16_t& slot = slot_of_first[label.first];
            bool is_new = (slot >= n_firsts) | (quickest[slot].first != label.first);
            slot = pick(is_new, n_firsts, slot);
            n_firsts += is_new;
            quickest[slot].first = label.first;
            const int64_t* setups = direction->forward.values + label.last * direction->forward.row;
            *out++ = {label.used, setups, label.origin, slot, label.last};
        }
    }

    // Extend a node by each task that may come next, and close the station at it if it has done all that it must.
    void expand(Node* node) {
        const Word* done = node->key();
        const Word* ready = ready_of(node);
        const Word* shut_out = line.incompatible ? done + words : forbidden.data();
        auto may_come_next = [&](int w) { return ready[w] & ~forbidden[w] & ~shut_out[w]; };
        bool is_dominated = false;
        each_in(words, may_come_next, [&](int task) { is_dominated |= extend(node, task); });
        if (node->work >= least_work && within(due.data(), done, words) && !splits_block(done)) {
            close(node, is_dominated);
        }
    }

    // Make the labels of the node plus one task. Return whether that dominates closing the station at the node.
    //
    // It does if the station can close with the task too, and the task is removable. In any balance that goes on from
    // the node, the task can then leave its later station, which stays valid, and come here.
    bool extend(Node* node, int task) {
        // After this task the station must still do some work: enough to reach `least_work`, and the tasks that are
        // due. That leaves `latest` for all that comes before the task, and for the setups after it.
        int64_t time = line.time[task];
        int64_t work_to_come = std::max({int64_t(0), least_work - (node->work + time), due_work_after(node, task)});
        int64_t latest = rules.cycle - time - work_to_come;
        Starts starts = find_starts(node, task);
        if (starts.least > latest) return false;

        size_t begin = labels.arrived.size();
        bool closes = keep_labels(starts, task, latest);
        uint32_t n_labels = uint32_t(labels.arrived.size() - begin);
        if (n_labels == 0) return false;
        if (tracing) record_steps(begin, task);
        extensions.push_back({node, task, n_labels});
        next->prefetch_slot(node->hash ^ task_hashes[task]);
        return closes && rules.removable[task];
    }

    // For each first task, find in `quickest` how soon `task` can start. The last task no longer matters then.
    SALBSD_INLINED Starts find_starts(const Node* node, int task) {
        Label* slots = quickest.data();
        Starts starts = {n_firsts, 0, NEVER};
        for (int slot = 0; slot < starts.count; slot++) slots[slot].used = NEVER;
        std::ptrdiff_t column = task * direction->forward.column;
        for (const PreparedLabel& label : prepared) {
            Label& slot = slots[label.slot];
            int64_t start = label.used + label.setups[column];
            slot.origin = pick(start < slot.used, label.origin, slot.origin);
            slot.used = std::min(start, slot.used);
            starts.best = pick<int>(start < starts.least, label.slot, starts.best);
            starts.least = std::min(start, starts.least);
        }
        if (node->opening != 0) {  // the task can also be the station's first, and start at once
            // Without setups the first task does not matter, so all labels name task 0, and this one beats the others.
            if (!line.has_setups) starts.count = 0;
            uint16_t first = line.has_setups ? uint16_t(task) : 0;
            uint32_t origin = tracing ? NONE : node->opening - 1;
            slots[starts.count] = {0, origin, first, 0};
            starts = {starts.count + 1, starts.count, 0};
        }
        return starts;
    }

    // Turn the starts that pass two tests into labels of the next layer. Return whether any start lets the station
    // close right after the task.
    //
    // - It may fit: every completion pays at least the cheapest way back, by any tasks, to the first task.
    // - It is not beaten by the soonest start. The two have the same completions, which differ only in the backward
    //   setup. If that start is sooner by as much as its backward setup can ever be longer, it fits wherever this does.
    SALBSD_INLINED bool keep_labels(Starts starts, int task, int64_t latest) {
        const Matrix gaps = rules.first_gaps[end];
        const Matrix ways_back = rules.ways_back[end];
        const Matrix backward = direction->backward;
        const int64_t time = line.time[task];
        const size_t begin = labels.arrived.size();
        Label* const kept = labels.arrived.extend(starts.count);
        Label* out = kept;
        const Label* slots = quickest.data();
        const int best_first = slots[starts.best].first;
        bool closes = false;
        for (int slot = 0; slot < starts.count; slot++) {
            const int64_t start = slots[slot].used;
            const uint16_t first = slots[slot].first;
            *out = {start + time, slots[slot].origin, first, uint16_t(task)};
            closes |= start + time + backward(first, task) <= rules.cycle;
            bool may_fit = start + ways_back(first, task) <= latest;
            bool is_unbeaten = (first == best_first) | (start - starts.least < gaps(best_first, first));
            out += may_fit & is_unbeaten;  // otherwise the next label overwrites it
        }
        labels.arrived.shrink(begin + (out - kept));
        return closes;
    }

    // Give a step to each label that has arrived from index `begin` on.
    void record_steps(size_t begin, int task) {
        for (size_t index = begin; index < labels.arrived.size(); index++) {
            Label& label = labels.arrived[index];
            steps.push_back({label.origin, task});
            label.origin = uint32_t(steps.size() - 1);
        }
    }

    // Find or make the next layer's node for each extension. Doing many at once lets their cache misses overlap.
    void look_up_extensions() {
        for (const Extension& each : extensions) next->prefetch_node(each.parent->hash ^ task_hashes[each.task]);
        for (auto [parent, task, n_labels] : extensions) {
            set_key(parent, task);
            uint64_t hash = parent->hash ^ task_hashes[task];
            auto [index, is_new] = next->insert(key.data(), hash_of_key(hash));
            labels.assign(index, n_labels);
            if (!is_new) continue;
            Node* child = (*next)[index];
            *child = {hash, parent->work + line.time[task], due_work_after(parent, task), false, 0};
            copy(ready_of(child), ready_of(parent), words);
            direction->perform(child->key(), ready_of(child), task);
        }
        extensions.clear();
    }

    // Set `key` to that of a node plus a task. Tasks that are done are not listed as shut out, so that more keys agree.
    void set_key(Node* parent, int task) {
        copy(key.data(), parent->key(), key_words);
        add(key.data(), task);
        if (!line.incompatible) return;
        for (int w = 0; w < words; w++) {
            key[words + w] = (key[words + w] | line.incompatible[task * words + w]) & ~key[w];
        }
    }

    bool splits_block(const Word* done) const {
        for (size_t pair = 0; pair < rules.partners.size(); pair += 2) {
            if (has(done, rules.partners[pair]) != has(done, rules.partners[pair + 1])) return true;
        }
        return false;
    }

    // Close the station at a node if one of its labels fits. Of those that do, it keeps the one whose longest load is
    // shortest, so that a balance that is found is a good one.
    void close(Node* node, bool is_dominated) {
        ClosedState best = {node->work, NEVER, 0, uint32_t(n_done)};
        auto offer = [&](int64_t load, uint32_t origin) {
            int64_t longest_load = tracing ? load : std::max(load, (*from)[origin].longest_load);
            if (longest_load < best.longest_load) {
                best.longest_load = longest_load;
                best.parent = origin;
            }
        };
        if (node->opening != 0 && rules.may_be_empty) offer(0, node->opening - 1);
        for (const PreparedLabel& label : prepared) {
            int64_t load = label.used + direction->backward(quickest[label.slot].first, label.last);
            if (load <= rules.cycle) offer(load, label.origin);
        }
        if (best.longest_load == NEVER) return;
        node->closes = true;
        if (is_dominated) return;
        if (rules.jacksons_rule_holds && !tracing && has_better_swap(node, best.parent)) return;
        waiting.push(best, node->key());
    }

    // Jackson's rule, for lines without setups or restrictions: whether a ready task can take the place of one in the
    // station's load, and leave an easier rest.
    bool has_better_swap(Node* node, uint32_t origin) const {
        const Word* done = node->key();
        const Word* done_before = from->done(origin);
        int64_t idle = rules.cycle - (node->work - (*from)[origin].work);
        auto in_load = [&](int w) { return done[w] & ~done_before[w]; };
        bool found = false;
        each_in(words, in_load, [&](int task) {
            if (found) return;
            each(ready_of(node), words, [&](int other) { found |= is_better_in_load(other, task, idle); });
        });
        return found;
    }

    // `other` is better in the load than `task` if it fits there, is no shorter, and has all of the task's followers.
    // In any balance the two can then change places: `task` fits wherever `other` would have gone, and still comes
    // before its followers. Task numbers break ties, so that two tasks never each replace the other.
    bool is_better_in_load(int other, int task, int64_t idle) const {
        int64_t extra = line.time[other] - line.time[task];
        if (extra < 0 || extra > idle) return false;
        const Word* own_followers = direction->followers + task * words;
        const Word* other_followers = direction->followers + other * words;
        if (!within(own_followers, other_followers, words)) return false;
        return extra > 0 || other < task || !same(own_followers, other_followers, words);
    }

    // Checking.

    template <class Admits>
    void check_next(Admits admits) {
        const Word* done = waiting.done(n_checked);
        if (!has_larger(done) && admits(done, waiting[n_checked])) to->push(waiting[n_checked], done);
        n_checked++;
    }

    // Whether the same stations can also do these tasks and a removable one more. It is the dominance of `extend`,
    // which only tries the task at the station's end. Here the task may stand anywhere, and the earlier stations may
    // differ. Without setups that finds little more, and with `apart` groups the larger node's key is not known.
    bool has_larger(const Word* done) {
        if (!line.has_setups || line.incompatible || layer->size() == 0) return false;
        uint64_t hash = hash_of(done);
        copy(key.data(), done, words);
        for (int task = 0; task < line.n; task++) {
            if (has(done, task) || !rules.removable[task] || !direction->is_ready(done, task)) continue;
            add(key.data(), task);
            Node* larger = layer->find(key.data(), hash ^ task_hashes[task]);
            if (larger && larger->closes) return true;
            remove(key.data(), task);
        }
        return false;
    }
};

}  // namespace salbsd
