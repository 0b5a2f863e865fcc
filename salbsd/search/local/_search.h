// One interface to the local search, whatever the kind of line and the goal.
//
// Each pair of loads and goal is compiled on its own, so a step makes no virtual call.
#pragma once
#include "search/local/_annealing.h"
#include "search/local/_cuts.h"
#include "search/local/_cycle_goal.h"
#include "search/local/_even_goal.h"
#include "search/local/_general_loads.h"
#include "search/local/_plain_loads.h"
#include "search/local/_rebalancing_goal.h"

namespace salbsd {

// One search, as _local.pyx drives it. `Annealing` explains the members.
class Search {
public:
    virtual ~Search() = default;
    virtual bool start(const std::vector<Tasks>& stations, const std::vector<int>& workers, Stop stop) = 0;
    virtual double run(double hot, double cold, int64_t total_effort, double progress, Stop stop) = 0;
    virtual bool is_met() const = 0;
    virtual const std::vector<Tasks>& best() const = 0;
};

// Makes the searches of one line, which the caller then owns. It never changes, so threads can share it.
class Neighbourhood {
public:
    virtual ~Neighbourhood() = default;
    virtual Search* search_for(const ShortCycleGoal&, const StepSettings&, uint64_t seed) const = 0;
    virtual Search* search_for(const EvenLoadsGoal&, const StepSettings&, uint64_t seed) const = 0;
    virtual Search* search_for(const RebalancingGoal&, const StepSettings&, uint64_t seed) const = 0;
    virtual Tasks quickest_order(const Tasks& tasks) const = 0;
    virtual std::vector<Tasks> best_cuts(const Tasks& sequence, int n_workers, int64_t longest) const = 0;
};

// A `Search` with given loads and a given goal.
template <class Loads, class Goal>
class SearchOf final : public Search {
public:
    SearchOf(const Balance<Loads>& empty, const Goal& goal, const StepSettings& settings, uint64_t seed)
        : annealing(empty, goal, settings, seed) {}

    bool start(const std::vector<Tasks>& stations, const std::vector<int>& workers, Stop stop) override {
        return annealing.start(stations, workers, stop);
    }
    double run(double hot, double cold, int64_t total_effort, double progress, Stop stop) override {
        return annealing.run(hot, cold, total_effort, progress, stop);
    }
    bool is_met() const override { return annealing.is_met(); }
    const std::vector<Tasks>& best() const override { return annealing.best(); }

private:
    Annealing<Loads, Goal> annealing;
};

// A `Neighbourhood` with given loads. Those hold scratch space, so each use gets a copy of them.
template <class Loads>
class NeighbourhoodOf final : public Neighbourhood {
public:
    NeighbourhoodOf(const LineData& line, const Restrictions& restrictions) : empty(line, Loads(line), restrictions) {}

    Search* search_for(const ShortCycleGoal& goal, const StepSettings& settings, uint64_t seed) const override {
        return new SearchOf<Loads, ShortCycleGoal>(empty, goal, settings, seed);
    }
    Search* search_for(const EvenLoadsGoal& goal, const StepSettings& settings, uint64_t seed) const override {
        return new SearchOf<Loads, EvenLoadsGoal>(empty, goal, settings, seed);
    }
    Search* search_for(const RebalancingGoal& goal, const StepSettings& settings, uint64_t seed) const override {
        return new SearchOf<Loads, RebalancingGoal>(empty, goal, settings, seed);
    }
    Tasks quickest_order(const Tasks& tasks) const override {
        if (tasks.size() > OrderEnumerator<Loads>::MOST_TASKS) return tasks;
        return OrderEnumerator<Loads>(empty.line, empty.loads, tasks).quickest();
    }
    std::vector<Tasks> best_cuts(const Tasks& sequence, int n_workers, int64_t longest) const override {
        return SequenceCutter(Loads(empty.loads), sequence, n_workers, longest).best_stations();
    }

private:
    const Balance<Loads> empty;
};

// `PlainLoads` would ignore any feature, so they serve only a line that is known to be plain: that of a `Problem`, or
// one whose features vouch for it. A feature that nobody has thought of here gets the general loads.
inline Neighbourhood* make_neighbourhood(const LineData& line, const Restrictions& restrictions) {
    if (line.features == nullptr || line.features->has_plain_loads)
        return new NeighbourhoodOf<PlainLoads>(line, restrictions);
    return new NeighbourhoodOf<GeneralLoads>(line, restrictions);
}

}  // namespace salbsd
