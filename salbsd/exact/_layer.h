// The sets of tasks that the dynamic programme has reached within one station, for one number of tasks done.
#pragma once
#include <utility>
#include <vector>

#include "kernels/_bits.h"
#include "kernels/_buffer.h"

namespace salbsd {

// A set of tasks done, by the earlier stations and the open one together. The ways to reach it are its labels; see
// _labels.h. Its key and then its ready tasks follow it in memory. The key is the set of tasks done. On a line with
// `apart` groups it also has the tasks that the open station's own tasks shut out, since they decide how it can go on.
struct Node {
    uint64_t hash;     // of the tasks done
    int64_t work;      // their times
    int64_t due_work;  // the times of the tasks that the open station must still take
    bool closes;       // whether the station can end here
    uint32_t opening;  // one more than the index of the closed state from which the station opens here; 0 if none does

    Word* key() { return reinterpret_cast<Word*>(this + 1); }
};

// A hash table of the nodes that have the same number of tasks done. The nodes lie in rows, in the order of their
// arrival, and an open-addressed array of slots leads to the rows. It compares whole keys, never only their hashes, so
// proofs can rest on it. The caller passes each key with its hash.
class Layer {
public:
    Layer(int key_words, int words) : key_words(key_words), row_words(NODE_WORDS + key_words + words) {}

    size_t size() const { return count; }
    Node* operator[](size_t index) { return reinterpret_cast<Node*>(&rows[index * row_words]); }

    // Its memory, with room for the moment when the slots double.
    size_t bytes() const { return rows.bytes() + 3 * sizeof(Slot) * slots.capacity(); }

    // A look-up misses the cache twice, at the slot and at the node. These start each miss ahead of time.
    void prefetch_slot(uint64_t key_hash) const { prefetch(&slots[first_slot(key_hash)]); }
    void prefetch_node(uint64_t key_hash) const {
        uint32_t row = slots[first_slot(key_hash)].row;
        if (row != 0) prefetch(&rows[(row - 1) * row_words + NODE_WORDS]);
    }

    // Forget all nodes. The slots shrink if they were mostly empty, so that clearing them stays cheap.
    void clear() {
        size_t size = slots.size();
        while (size > FEWEST_SLOTS && size > 8 * count) size /= 2;
        slots.assign(size, Slot{});
        count = 0;
        rows.shrink(0);
    }

    // The node with this key, or null.
    Node* find(const Word* key, uint64_t key_hash) {
        Slot& slot = slot_of(key, key_hash);
        return slot.row != 0 ? (*this)[slot.row - 1] : nullptr;
    }

    // The index of the node with this key, and whether it is new. The caller fills in a new one, apart from its key.
    std::pair<uint32_t, bool> insert(const Word* key, uint64_t key_hash) {
        if (2 * count >= slots.size()) double_slots();
        Slot& slot = slot_of(key, key_hash);
        if (slot.row != 0) return {slot.row - 1, false};
        Node* node = reinterpret_cast<Node*>(rows.extend(row_words));
        count++;
        slot = {uint32_t(key_hash), uint32_t(count)};
        copy(node->key(), key, key_words);
        return {slot.row - 1, true};
    }

private:
    struct Slot {
        uint32_t short_hash;  // spares most comparisons of keys
        uint32_t row;         // one more than the node's index; 0 in a free slot
    };
    static constexpr size_t FEWEST_SLOTS = 64;
    static constexpr size_t NODE_WORDS = sizeof(Node) / sizeof(Word);

    int key_words;
    size_t row_words;
    size_t count = 0;
    Buffer<Word> rows;
    std::vector<Slot> slots = std::vector<Slot>(FEWEST_SLOTS);

    size_t first_slot(uint64_t key_hash) const { return uint32_t(key_hash) & (slots.size() - 1); }

    bool leads_to(Slot slot, const Word* key, uint64_t key_hash) {
        return slot.short_hash == uint32_t(key_hash) && same((*this)[slot.row - 1]->key(), key, key_words);
    }

    // The slot that leads to the key's node, or the free slot where it belongs.
    Slot& slot_of(const Word* key, uint64_t key_hash) {
        size_t mask = slots.size() - 1;
        size_t at = first_slot(key_hash);
        while (slots[at].row != 0 && !leads_to(slots[at], key, key_hash)) at = (at + 1) & mask;
        return slots[at];
    }

    void double_slots() {
        std::vector<Slot> old(2 * slots.size());
        old.swap(slots);
        size_t mask = slots.size() - 1;
        for (Slot slot : old) {
            if (slot.row == 0) continue;
            size_t at = slot.short_hash & mask;
            while (slots[at].row != 0) at = (at + 1) & mask;
            slots[at] = slot;
        }
    }
};

}  // namespace salbsd
