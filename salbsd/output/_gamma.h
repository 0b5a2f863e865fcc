// Task times that vary: draws from the gamma distribution.
#pragma once
#include <cmath>

#include "kernels/_random.h"

namespace salbsd {

// Marsaglia and Tsang's ziggurat for the standard normal distribution. It covers the bell with layers of equal area.
// A point in a layer's inner part lies under the bell for certain, so nearly every draw needs just one random number.
class Ziggurat {
public:
    Ziggurat() {
        edges[0] = LAYER_AREA / bell(TAIL);  // the lowest layer has the tail's area too
        edges[1] = TAIL;
        for (int layer = 2; layer < N_LAYERS; layer++) {
            double below = edges[layer - 1];
            edges[layer] = std::sqrt(-2 * std::log(LAYER_AREA / below + bell(below)));
        }
        edges[N_LAYERS] = 0;
    }

    double draw(Random& random) const {
        while (true) {
            uint64_t bits = random.bits();
            int layer = int(bits % N_LAYERS);
            double across = double(int64_t(bits >> 11)) / 4503599627370496.0 - 1;  // from -1 to 1, by the other bits
            double x = across * edges[layer];
            if (std::fabs(x) < edges[layer + 1]) return x;
            if (layer == 0) return std::copysign(from_tail(random), x);
            double low = bell(edges[layer]);
            double high = bell(edges[layer + 1]);
            if (low + random.uniform() * (high - low) < bell(x)) return x;
        }
    }

private:
    static constexpr int N_LAYERS = 128;
    static constexpr double TAIL = 3.442619855899;
    static constexpr double LAYER_AREA = 9.91256303526217e-3;
    double edges[N_LAYERS + 1];  // how far out each layer reaches

    static double bell(double x) { return std::exp(-0.5 * x * x); }

    static double from_tail(Random& random) {
        while (true) {
            double beyond = -std::log(random.uniform()) / TAIL;
            if (-2 * std::log(random.uniform()) > beyond * beyond) return TAIL + beyond;
        }
    }
};

// A time with a given mean and variance, drawn by Marsaglia and Tsang's method for the gamma distribution.
class VaryingTime {
public:
    VaryingTime(double mean, double variance) : mean(mean), varies(mean > 0 && variance > 0) {
        if (!varies) return;
        shape = mean * mean / variance;
        scale = variance / mean;
        // The method needs a shape of at least 1. A smaller one is drawn with 1 more, and then shrunk.
        centre = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
        spread = 1 / std::sqrt(9 * centre);
    }

    double draw(Random& random, const Ziggurat& normal) const {
        if (!varies) return mean;
        while (true) {
            double x = normal.draw(random);
            double root = 1 + spread * x;
            if (root <= 0) continue;
            double cube = root * root * root;
            double square = x * x;
            double chance = random.uniform();
            bool is_surely_accepted = chance < 1 - 0.0331 * square * square;  // which spares the logarithms
            if (is_surely_accepted || std::log(chance) < 0.5 * square + centre * (1 - cube + std::log(cube))) {
                double time = scale * centre * cube;
                return shape < 1 ? time * std::pow(random.uniform(), 1 / shape) : time;
            }
        }
    }

private:
    double mean;
    bool varies;
    double shape = 0, scale = 0, centre = 0, spread = 0;
};

}  // namespace salbsd
