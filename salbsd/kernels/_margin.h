// The margin for times that vary: a square root, rounded up to a whole number in exact arithmetic.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstdint>

#include "kernels/_compiler.h"

namespace salbsd {

// Turns a sum of variances into its margin, which is the least whole number m with m^2 >= sum x numerator /
// denominator. The fraction holds the square of the safety factor, and all changes of unit.
//
// Floating point only narrows the search. Where it leaves more than one candidate, as at a perfect square, the squares
// are compared as whole numbers of 384 bits. The caller sees to it that sums and margins are below 2^62.
struct MarginFactor {
    static constexpr int N_DIGITS = 8;  // of 32 bits each, the lowest first

    double estimate;  // of the fraction, correctly rounded
    uint32_t numerator[N_DIGITS], denominator[N_DIGITS];

    SALBSD_INLINED int64_t margin(int64_t sum) const {
        constexpr double DOUBT = 1e-14;  // over twenty times the error of the few roundings here
        if (sum == 0) return 0;
        double root = std::sqrt(double(sum) * estimate);
        int64_t too_small = int64_t(root * (1 - DOUBT));
        int64_t enough = int64_t(root * (1 + DOUBT)) + 1;
        return SALBSD_SELDOM(enough - too_small > 1) ? bisect(sum, too_small, enough) : enough;
    }

private:
    // A whole number with room for two factors of 64 bits beyond the fraction's own digits.
    struct Wide {
        static constexpr int LENGTH = N_DIGITS + 4;
        uint32_t digits[LENGTH] = {};

        Wide() = default;
        explicit Wide(const uint32_t* lowest) { std::copy_n(lowest, N_DIGITS, digits); }

        Wide times(uint64_t factor) const {
            Wide product;
            for (int shift : {0, 1}) {
                uint64_t half = uint32_t(factor >> 32 * shift);
                uint64_t carry = 0;
                for (int place = shift; place < LENGTH; place++) {
                    carry += digits[place - shift] * half + product.digits[place];  // at most 2^64 - 1
                    product.digits[place] = uint32_t(carry);
                    carry >>= 32;
                }
            }
            return product;
        }

        bool operator<(const Wide& other) const {
            for (int place = LENGTH; place--;)
                if (digits[place] != other.digits[place]) return digits[place] < other.digits[place];
            return false;
        }
    };

    int64_t bisect(int64_t sum, int64_t too_small, int64_t enough) const {
        const Wide square = Wide(numerator).times(uint64_t(sum));
        while (enough - too_small > 1) {
            int64_t middle = too_small + (enough - too_small) / 2;
            if (Wide(denominator).times(uint64_t(middle)).times(uint64_t(middle)) < square) too_small = middle;
            else enough = middle;
        }
        return enough;
    }
};

}  // namespace salbsd
