// Random numbers for the compiled searches.
#pragma once
#include <cmath>
#include <vector>

#include "kernels/_bits.h"

namespace salbsd {

// Steele, Lea and Flood's SplitMix64 generator, whose state begins as the seed. The same seed gives the same draws on
// every platform, which the standard library's distributions and its shuffle do not promise.
struct Random {
    uint64_t state;

    // 64 random bits.
    uint64_t bits() {
        state += 0x9E3779B97F4A7C15ull;
        return scramble(state);
    }

    // A whole number from 0 up to but not including `limit`. It scales 32 random bits, which saves a division.
    int below(size_t limit) { return int(((bits() >> 32) * limit) >> 32); }

    // A number in (0, 1], from 53 random bits. It is never 0, so it has a logarithm.
    double uniform() { return double((bits() >> 11) + 1) / 9007199254740992.0; }

    // True with the given probability.
    bool chance(double probability) { return uniform() <= probability; }

    // Put the items in a random order, by Fisher and Yates' method.
    template <class T>
    void shuffle(std::vector<T>& items) {
        for (size_t size = items.size(); size > 1; size--) std::swap(items[size - 1], items[below(size)]);
    }
};

}  // namespace salbsd
