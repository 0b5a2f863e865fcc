// How long a station takes for one piece in a simulation.
#pragma once
#include <algorithm>
#include <vector>

#include "output/_gamma.h"

namespace salbsd {

// When each side of a station is done with a piece. A station without sides has only the first.
struct Ends {
    double of_side[2];

    double last() const { return std::max(of_side[0], of_side[1]); }
};

// One station's tasks, with its own stream of random numbers and the state of its machines. Since the stream is its
// own, two runs that differ only in their buffers give its n-th piece the same times, and can be compared closely.
class StationWork {
public:
    int n_workers = 1;  // in parallel
    int n_sides = 1;

    StationWork() = default;
    StationWork(int n_workers, int n_sides, int n_models, uint64_t seed)
        : n_workers(n_workers), n_sides(n_sides), random{seed}, rounds(n_models), closing_setups(2 * n_models) {}

    // Append a task. `awaited` are the positions of its predecessors, which matter only where there are two sides.
    void add_task(int side, double machine_time, int n_machines, const std::vector<int>& awaited) {
        int machines = -1;
        if (machine_time > 0) {
            machines = int(pools.size());
            pools.resize(pools.size() + n_workers, MachinePool{std::vector<double>(n_machines, 0.0), 0});
        }
        tasks.push_back({side, machine_time, machines, awaited});
        task_ends.push_back(0);
    }

    // Say what the last task is for one model. If the model lacks it, it only passes its waiting on.
    void add_step(int model, bool is_done, double setup_before, double mean, double variance) {
        rounds[model].push_back({is_done, setup_before, VaryingTime(mean, variance)});
    }

    void set_closing_setup(int model, int side, double time) { closing_setups[2 * model + side] = time; }

    // Do one piece, which each side can begin at its time in `clocks`.
    Ends work_on(int model, int worker, Ends clocks, const Ziggurat& normal) {
        const std::vector<Step>& steps = rounds[model];
        for (size_t position = 0; position < tasks.size(); position++) {
            const Task& task = tasks[position];
            const Step& step = steps[position];
            double ready = 0;
            for (int earlier : task.awaited) ready = std::max(ready, task_ends[earlier]);
            if (!step.is_done) {
                task_ends[position] = ready;
                continue;
            }
            double& clock = clocks.of_side[task.side];
            clock = std::max(clock + step.setup_before, ready);
            double time = step.time.draw(random, normal);
            if (task.machines >= 0) clock = pools[task.machines + worker].occupy(clock, time + task.machine_time);
            clock += time;
            task_ends[position] = clock;
        }
        for (int side = 0; side < 2; side++) clocks.of_side[side] += closing_setups[2 * model + side];
        return clocks;
    }

private:
    struct Task {
        int side;
        double machine_time;
        int machines;  // the first worker's place in `pools`, or -1
        std::vector<int> awaited;
    };

    struct Step {
        bool is_done;
        double setup_before;
        VaryingTime time;
    };

    // One worker's machines for one task. They are loaded in turn, so the next is always the first to be free.
    struct MachinePool {
        std::vector<double> free_at;
        size_t next;

        // Wait for a machine, keep it for `time`, and return when that began.
        double occupy(double clock, double time) {
            double start = std::max(clock, free_at[next]);
            free_at[next] = start + time;
            next = (next + 1) % free_at.size();
            return start;
        }
    };

    Random random{0};
    std::vector<Task> tasks;
    std::vector<std::vector<Step>> rounds;  // [model][position]
    std::vector<double> closing_setups;     // [model][side]
    std::vector<MachinePool> pools;
    std::vector<double> task_ends;
};

}  // namespace salbsd
