// The quality baseline for salbsd.solve: beam.h with each task weighted by its time.
//   g++ -O3 -o beam beam.cpp
//   ./beam FILE.alb SECONDS [ENOUGH]     prints a station a line, tasks from 0
#include "beam.h"

int main(int argc, char** argv) {
    if (argc < 3) {
        std::fputs("usage: beam FILE.alb SECONDS [ENOUGH]\n", stderr);
        return 2;
    }
    Line line = read_alb(argv[1]);
    if (size_t(line.n) > Tasks().size()) return std::fputs("too many tasks for this baseline\n", stderr), 2;
    std::vector<int64_t> weight;
    for (int time : line.time) weight.push_back(time * Beam::SCALE);
    int enough = argc > 3 ? std::atoi(argv[3]) : 1;
    for (const Order& station : search(line, weight, line.n + 1, enough, now() + std::atof(argv[2]))) {
        for (int task : station) std::printf("%d ", task);
        std::puts("");
    }
}
