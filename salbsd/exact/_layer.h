// The partial loads that have the same number of tasks done, grouped by the set of those tasks.
#pragma once
#include <algorithm>
#include <numeric>
#include <vector>

#include "exact/_verdict.h"
#include "kernels/_buffer.h"
#include "kernels/_line.h"

namespace salbsd {

// The quickest way to a set of tasks done, with a given first and last task in the open station.
struct Label {
    int64_t used;
    uint32_t origin;  // the closed state that the station began from
    uint16_t first, last;
};

// Its key and its ready tasks follow it in memory. The key is the tasks done and, with `apart`, those shut out.
struct Node {
    uint64_t hash;     // of the tasks done
    int64_t work;      // their times
    int64_t due_work;  // of the tasks that the station must still take
    bool closes;
    uint32_t opening;  // one more than the index of the closed state that begins a station here

    Word* key() { return reinterpret_cast<Word*>(this + 1); }
};

// It compares whole keys, never only their hashes, so proofs can rest on it.
class Layer {
public:
    Layer(int key_words, int words) : key_words(key_words), stride(HEADER + key_words + words) {}

    size_t size() const { return count; }
    Node* operator[](size_t index) { return reinterpret_cast<Node*>(&rows[index * stride]); }
    size_t bytes() const { return rows.bytes() + 3 * sizeof(Slot) * slots.capacity(); }

    // A look-up misses the cache twice. These start the first miss and the second.
    void expect_slot(uint64_t code) const { prefetch(&slots[uint32_t(code) & (slots.size() - 1)]); }
    void expect_node(uint64_t code) const {
        if (uint32_t row = slots[uint32_t(code) & (slots.size() - 1)].row) prefetch(&rows[(row - 1) * stride + HEADER]);
    }

    void clear() {
        size_t size = slots.size();
        while (size > FEWEST_SLOTS && size > 8 * count) size /= 2;
        slots.assign(size, Slot{});
        count = 0, rows.shrink(0);
    }

    Node* find(const Word* key, uint64_t code) {
        Slot& slot = slot_of(key, code);
        return slot.row ? (*this)[slot.row - 1] : nullptr;
    }

    // The index of the node with this key, and whether it is new. The caller fills in a new one.
    std::pair<uint32_t, bool> insert(const Word* key, uint64_t code) {
        if (2 * count >= slots.size()) grow();
        Slot& slot = slot_of(key, code);
        if (slot.row) return {slot.row - 1, false};
        Node* node = reinterpret_cast<Node*>(rows.extend(stride));
        slot = {uint32_t(code), uint32_t(++count)};
        copy(node->key(), key, key_words);
        return {slot.row - 1, true};
    }

private:
    struct Slot {
        uint32_t code, row;  // one more than the node's index; 0 in a free slot
    };
    static constexpr size_t FEWEST_SLOTS = 64, HEADER = sizeof(Node) / sizeof(Word);

    int key_words;
    size_t stride, count = 0;
    Buffer<Word> rows;
    std::vector<Slot> slots = std::vector<Slot>(FEWEST_SLOTS);

    Slot& slot_of(const Word* key, uint64_t code) {
        size_t mask = slots.size() - 1, at = uint32_t(code) & mask;
        while (slots[at].row &&
               !(slots[at].code == uint32_t(code) && same((*this)[slots[at].row - 1]->key(), key, key_words)))
            at = (at + 1) & mask;
        return slots[at];
    }

    void grow() {
        std::vector<Slot> old(2 * slots.size());
        old.swap(slots);
        size_t mask = slots.size() - 1;
        for (Slot slot : old) {
            if (!slot.row) continue;
            size_t at = slot.code & mask;
            while (slots[at].row) at = (at + 1) & mask;
            slots[at] = slot;
        }
    }
};

// The labels of a layer's nodes. Those of the next layer arrive in any order, and are sorted by node when it begins.
class Labels {
public:
    Buffer<Label> arrived;

    size_t bytes() const {
        return 2 * std::max(arrived.bytes(), sorted.bytes()) + runs.bytes() + 8 * starts.capacity();
    }
    Range<Label> of(size_t node) const {
        if (node + 2 >= starts.size()) return {};
        return {&sorted[starts[node]], &sorted[starts[node + 1]]};
    }

    // The next `count` of those that have arrived belong to this node.
    void assign(uint32_t node, uint32_t count) { runs.push({node, count}); }

    void sort(size_t n_nodes) {
        starts.assign(n_nodes + 2, 0);
        for (size_t run = 0; run < runs.size(); run++) starts[runs[run].node + 2] += runs[run].count;
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        sorted.shrink(0), sorted.extend(arrived.size() + 1);
        for (size_t run = 0, at = 0; run < runs.size(); run++) {
            if (run + AHEAD < runs.size()) prefetch(&sorted[starts[runs[run + AHEAD].node + 1]]);
            for (uint32_t count = runs[run].count; count--;) sorted[starts[runs[run].node + 1]++] = arrived[at++];
        }
        clear();
    }

    void clear() { runs.shrink(0), arrived.shrink(0); }

private:
    struct Run {
        uint32_t node, count;
    };
    static constexpr size_t AHEAD = 12;

    Buffer<Label> sorted;
    Buffer<Run> runs;
    std::vector<uint32_t> starts;
};

}  // namespace salbsd
