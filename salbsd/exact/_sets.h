// A hash table whose keys are sets of tasks.
#pragma once
#include <vector>

#include "kernels/_bits.h"
#include "kernels/_buffer.h"

namespace salbsd {

// A map from keys of `words` words to values, in which a dynamic programme remembers the states that it has seen. It
// compares whole keys, never only their hashes, so proofs can rest on it. Keys and values lie in rows, in the order of
// their arrival, and an open-addressed array of slots leads to the rows.
template <class Value>
class SetTable {
public:
    explicit SetTable(int words) : words(words), slots(FEWEST_SLOTS) {}

    // Its memory, with room for the moment when the slots double.
    size_t bytes() const { return keys.bytes() + values.bytes() + 3 * sizeof(uint32_t) * slots.capacity(); }

    void clear() {
        keys.shrink(0);
        values.shrink(0);
        slots.assign(FEWEST_SLOTS, 0);
    }

    // The value of a key. A new key is added with the value `first`. The reference lasts until the next call.
    Value& at(const Word* key, Value first) {
        if (2 * values.size() >= slots.size()) double_slots();
        uint32_t& slot = slot_of(key);
        if (slot == 0) {
            copy(keys.extend(words), key, words);
            values.push(first);
            slot = uint32_t(values.size());
        }
        return values[slot - 1];
    }

    // The value of a key, or null if it has none.
    const Value* find(const Word* key) {
        uint32_t slot = slot_of(key);
        return slot == 0 ? nullptr : &values[slot - 1];
    }

private:
    static constexpr size_t FEWEST_SLOTS = 16;

    int words;
    Buffer<Word> keys;
    Buffer<Value> values;
    std::vector<uint32_t> slots;  // one more than a row's index; 0 if free

    void double_slots() {
        slots.assign(2 * slots.size(), 0);
        for (size_t row = 0; row < values.size(); row++) slot_of(&keys[row * words]) = uint32_t(row + 1);
    }

    // The slot that leads to the key's row, or the free slot where it belongs.
    uint32_t& slot_of(const Word* key) {
        uint64_t hash = 0;
        for (int w = 0; w < words; w++) hash = scramble(hash + key[w]);
        size_t mask = slots.size() - 1;
        size_t at = hash & mask;
        while (slots[at] != 0 && !same(&keys[size_t(slots[at] - 1) * words], key, words)) at = (at + 1) & mask;
        return slots[at];
    }
};

}  // namespace salbsd
