// How the general kernels keep a time limit: they count their work, and ask whether to stop after each ration of it.
#pragma once
#include <cstdint>

namespace salbsd {

// The question whether to stop, as a function and its argument. Without a function the answer is always no.
struct Stop {
    int (*is_over)(void*);
    void* clock;
};

// Asks a `Stop` often enough for any line, and seldom enough to cost nothing.
//
// Counting a kernel's steps would not do, since one step on a long station with many models costs as much as a million
// on a small line. So each loop adds its *work*: about one for each task, place or model that it looks at. The count
// decides only when the clock is read, and never what a search does next.
class WorkMeter {
public:
    static constexpr int64_t RATION = 1 << 16;  // well under a millisecond

    // Go by this question from now on, and forget an earlier answer.
    void watch(Stop new_stop) {
        stop = new_stop;
        stopped = false;
        next_look = work + RATION;
    }

    void add(int64_t more) { work += more; }
    int64_t total() const { return work; }

    // Whether it has been told to stop. That holds until the next `watch`.
    bool has_stopped() const { return stopped; }

    // Whether to stop. It asks only if a ration has been used up since it last did.
    bool should_stop() { return work >= next_look ? ask() : stopped; }

    bool should_stop_after(int64_t more) {
        add(more);
        return should_stop();
    }

    // Whether to stop, asked at once.
    bool ask() {
        next_look = work + RATION;
        if (stop.is_over && stop.is_over(stop.clock)) stopped = true;
        return stopped;
    }

private:
    Stop stop{};
    int64_t work = 0;
    int64_t next_look = RATION;
    bool stopped = false;
};

}  // namespace salbsd
