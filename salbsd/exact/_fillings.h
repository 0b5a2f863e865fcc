// A knapsack over the tasks that may join a station: the least cost at which those from each one on fill a room.
//
// Leaving a task out also leaves out the run of its followers that is listed right after it. Other precedences are
// ignored, so a cost is never too high.
#pragma once
#include <algorithm>
#include <cstdint>
#include <vector>

namespace salbsd {

class Fillings {
public:
    using Cost = int16_t;
    static constexpr Cost UNFILLED = 16000;  // twice this fits a `Cost`
    static constexpr int64_t MOST_ENTRIES = 1 << 22;

    struct Item {
        int64_t time;
        int skip;  // the next item that can join without this one
        Cost cost;
    };

    bool is_built = false;

    static bool fits(size_t n_items, int64_t capacity) { return capacity < MOST_ENTRIES / int64_t(n_items + 1); }
    size_t bytes() const { return sizeof(Cost) * costs.capacity(); }
    Cost at(size_t item, int64_t room) const { return costs[item * width + room]; }

    // Up to `most_idle` may stay empty, at a price for each unit.
    void build(const std::vector<Item>& items, int64_t capacity, int64_t most_idle, double idle_price) {
        width = size_t(capacity) + 1, costs.resize((items.size() + 1) * width), is_built = true;
        Cost* last = &costs[items.size() * width];
        std::fill_n(last, width, UNFILLED);
        for (int64_t idle = 0; idle <= std::min(most_idle, capacity); idle++)
            last[idle] = Cost(std::min(idle_price * double(idle), UNFILLED / 2.0));
        for (size_t index = items.size(); index--;) {
            auto [time, skip, cost] = items[index];
            size_t shift = size_t(std::min(time, capacity + 1));
            Cost *row = &costs[index * width], *without = &costs[skip * width], *with = row + width;
            std::copy_n(without, shift, row);
            for (size_t room = shift, end = width; room < end; room++)
                row[room] = std::min(without[room], Cost(with[room - shift] + cost));  // so none exceeds UNFILLED
        }
    }

private:
    size_t width = 0;
    std::vector<Cost> costs;
};

}  // namespace salbsd
