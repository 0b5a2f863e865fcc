// The thesis' two algorithms in plain scalar C++: the speed baseline for salbsd's kernels.
//   g++ -O3 -o thesis thesis.cpp
//   ./thesis gdga|hybrid|hybrid-strict FILE.alb [RUNS=5]     prints: stations, seconds a run
#include "line.h"

constexpr int POPULATION = 50, ITERATIONS = 1000;
constexpr double CROSSOVER_RATE = 0.5;

// One run of either algorithm, from a population of random, repaired orders.
struct Run {
    const Line& line;
    std::mt19937_64 rng;
    std::vector<Order> population;
    std::vector<int> fitness, waiting, marked, n_predecessors;

    Run(const Line& line, int seed) : line(line), rng(seed) {
        for (auto& list : line.predecessors) n_predecessors.push_back(list.size());
        Order order(line.n);
        std::iota(order.begin(), order.end(), 0);
        for (int i = 0; i < POPULATION; i++) {
            std::shuffle(order.begin(), order.end(), rng);
            population.push_back(order);
            repair(population.back());
            fitness.push_back(stations(population.back()));
        }
    }

    double uniform() { return (rng() >> 11) * 0x1p-53; }
    int best() const { return std::min_element(fitness.begin(), fitness.end()) - fitness.begin(); }

    void three_others(int i, int& x, int& y, int& z) {
        do x = rng() % POPULATION;
        while (x == i);
        do y = rng() % POPULATION;
        while (y == i || y == x);
        do z = rng() % POPULATION;
        while (z == i || z == x || z == y);
    }

    void repair(Order& order) {
        waiting = n_predecessors;
        for (int m = 0; m < line.n; m++) {
            int k = m;
            while (waiting[order[k]]) k++;
            std::swap(order[m], order[k]);
            for (int next : line.successors[order[m]]) waiting[next]--;
        }
    }

    int stations(const Order& order) const {
        int count = 1, first = order[0], used = line.time[first];
        for (int p = 1; p < line.n; p++) {
            int task = order[p];
            used += line.forward(order[p - 1], task) + line.time[task];
            if (used + line.backward(task, first) > line.cycle) {
                count++;
                first = task;
                used = line.time[task];
            }
        }
        return count;
    }

    void mark_differences(const Order& a, const Order& b) {
        marked.clear();
        for (int p = 0; p < line.n; p++)
            if (a[p] != b[p]) marked.push_back(p);
    }

    void swap_all_pairs(Order& order) const {
        for (size_t k = 0; k + 1 < marked.size(); k += 2) std::swap(order[marked[k]], order[marked[k + 1]]);
    }

    int gdga() {
        Order mutant, trial(line.n);
        std::vector<char> taken;
        for (int t = 0; t < ITERATIONS; t++)
            for (int i = 0, x, y, z; i < POPULATION; i++) {
                three_others(i, x, y, z);
                mark_differences(population[y], population[z]);
                swap_all_pairs(mutant = population[x]);
                taken.assign(line.n, 0);
                for (int p = 0; p < line.n; p++) {
                    int task = uniform() <= CROSSOVER_RATE ? mutant[p] : population[i][p];
                    trial[p] = taken[task] ? -1 : task;
                    taken[task] = 1;
                }
                for (int p = 0, missing = 0; p < line.n; p++)
                    if (trial[p] < 0) {
                        while (taken[missing]) missing++;
                        trial[p] = missing++;
                    }
                repair(trial);
                if (int count = stations(trial); count < fitness[i]) {
                    fitness[i] = count;
                    population[i] = trial;
                }
            }
        return fitness[best()];
    }

    int hybrid(bool accept_ties) {
        Order particle, leader = population[best()];
        int leader_fitness = fitness[best()];
        for (int t = 1; t <= ITERATIONS; t++)
            for (int i = 0, x, y, z; i < POPULATION; i++) {
                three_others(i, x, y, z);
                if (uniform() < 0.5) mark_differences(leader, population[i]);
                else mark_differences(population[y], population[z]);
                particle = population[x];
                if (uniform() > double(t) / ITERATIONS) swap_all_pairs(particle);
                else if (marked.size() > 1) {
                    int k = rng() % (marked.size() - 1);
                    std::swap(particle[marked[k]], particle[marked[k + 1]]);
                }
                repair(particle);
                int count = stations(particle);
                if (count < fitness[i] + accept_ties) {
                    fitness[i] = count;
                    population[i] = particle;
                }
                if (count < leader_fitness + accept_ties) {
                    leader_fitness = count;
                    leader = particle;
                }
            }
        return leader_fitness;
    }
};

int main(int argc, char** argv) {
    if (argc < 3) {
        std::fputs("usage: thesis gdga|hybrid|hybrid-strict FILE.alb [RUNS]\n", stderr);
        return 2;
    }
    std::string method = argv[1];
    Line line = read_alb(argv[2]);
    int runs = argc > 3 ? std::atoi(argv[3]) : 5, best = line.n;
    double start = now();
    for (int seed = 0; seed < runs; seed++) {
        Run run(line, seed);
        best = std::min(best, method == "gdga" ? run.gdga() : run.hybrid(method == "hybrid"));
    }
    std::printf("%d %.4f\n", best, (now() - start) / runs);
}
