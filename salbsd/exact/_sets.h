// A hash table of rows of words, each with a value. It compares whole keys, so proofs can rest on it.
#pragma once
#include <vector>

#include "kernels/_bits.h"
#include "kernels/_buffer.h"

namespace salbsd {

template <class Value>
class SetTable {
public:
    explicit SetTable(int words) : words(words), slots(16) {}

    size_t bytes() const { return keys.bytes() + values.bytes() + 12 * slots.capacity(); }
    void clear() { keys.shrink(0), values.shrink(0), slots.assign(16, 0); }

    // The value of a key, which begins as `first`. The reference lasts until the next call.
    Value& at(const Word* key, Value first) {
        if (2 * values.size() >= slots.size()) {
            slots.assign(2 * slots.size(), 0);
            for (size_t row = 0; row < values.size(); row++) slot_of(&keys[row * words]) = uint32_t(row + 1);
        }
        uint32_t& slot = slot_of(key);
        if (!slot) copy(keys.extend(words), key, words), values.push(first), slot = uint32_t(values.size());
        return values[slot - 1];
    }

private:
    int words;
    Buffer<Word> keys;
    Buffer<Value> values;
    std::vector<uint32_t> slots;  // one more than a row's index; 0 if free

    uint32_t& slot_of(const Word* key) {
        uint64_t hash = 0;
        for (int w = 0; w < words; w++) hash = scramble(hash + key[w]);
        size_t mask = slots.size() - 1, at = hash & mask;
        while (slots[at] && !same(&keys[size_t(slots[at] - 1) * words], key, words)) at = (at + 1) & mask;
        return slots[at];
    }
};

}  // namespace salbsd
