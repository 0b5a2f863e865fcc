// A knapsack over the tasks that may join a station.
#pragma once
#include <algorithm>
#include <cstdint>
#include <vector>

namespace salbsd {

// For each item and each room, the least cost at which the items from that one on fill the room nearly enough.
//
// Leaving an item out also leaves out the run of its followers that is listed right after it. Other precedences, setups
// and limits are ignored. That only adds ways to fill a room, so a cost is never too high, and a room that is UNFILLED
// here cannot be filled by any real load.
class Fillings {
public:
    using Cost = int16_t;                    // narrow, so that the compiler treats many rooms at once
    static constexpr Cost UNFILLED = 16000;  // twice this fits a `Cost`
    static constexpr int64_t MOST_CELLS = 1 << 22;

    struct Item {
        int64_t time;
        int next_without;  // the next item that can join if this one does not
        Cost cost;
    };

    // Whether a table of this size is small enough to build.
    static bool is_affordable(size_t n_items, int64_t capacity) { return capacity < MOST_CELLS / int64_t(n_items + 1); }

    bool is_built() const { return built; }
    void forget() { built = false; }
    size_t bytes() const { return sizeof(Cost) * costs.capacity(); }
    Cost at(size_t item, int64_t room) const { return costs[item * width + room]; }

    // Up to `most_idle` of the room may stay empty, at a price for each unit.
    void build(const std::vector<Item>& items, int64_t capacity, int64_t most_idle, double idle_price) {
        width = size_t(capacity) + 1;
        costs.resize((items.size() + 1) * width);
        Cost* without_items = &costs[items.size() * width];
        std::fill_n(without_items, width, UNFILLED);
        for (int64_t idle = 0; idle <= std::min(most_idle, capacity); idle++)
            without_items[idle] = Cost(std::min(idle_price * double(idle), UNFILLED / 2.0));
        for (size_t index = items.size(); index--;) {
            const Item item = items[index];
            const size_t n_rooms = width;
            size_t time = size_t(std::min(item.time, capacity + 1));
            Cost* row = &costs[index * width];
            const Cost* without = &costs[item.next_without * width];
            const Cost* with = row + width;
            std::copy_n(without, time, row);
            for (size_t room = time; room < n_rooms; room++)  // the minimum keeps each cost at UNFILLED or below
                row[room] = std::min(without[room], Cost(with[room - time] + item.cost));
        }
        built = true;
    }

private:
    bool built = false;
    size_t width = 0;
    std::vector<Cost> costs;  // [item][room]
};

}  // namespace salbsd
