// One interface to the annealing, whatever the kind of line and the goal. Each pair is compiled on its own.
#pragma once
#include <memory>

#include "search/local/_annealing.h"

namespace salbsd {

class Search {
public:
    virtual ~Search() = default;
    virtual bool start(const std::vector<Tasks>& stations, const std::vector<int>& workers) = 0;
    virtual void anneal(double temperature, double progress) = 0;
    virtual bool is_met() const = 0;
    virtual int64_t effort() const = 0;
    virtual const std::vector<Tasks>& best() const = 0;
};

class Neighbourhood {
public:
    virtual ~Neighbourhood() = default;
    virtual Search* squeeze(const Moves&, uint64_t seed, int64_t enough, const Prices&) const = 0;
    virtual Search* even_out(const Moves&, uint64_t seed, int64_t cycle) const = 0;
    virtual Search* mend(const Moves&, uint64_t seed, const Mend&) const = 0;
    virtual Tasks quickest_order(const Tasks& tasks) const = 0;
    virtual std::vector<Tasks> best_cuts(const Tasks& sequence, int n_workers, int64_t longest) const = 0;
};

template <class Loads, class Goal>
class SearchOf final : public Search {
public:
    template <class... Arguments>
    explicit SearchOf(Arguments&&... arguments) : annealing(arguments...) {}

    bool start(const std::vector<Tasks>& stations, const std::vector<int>& workers) override {
        return annealing.start(stations, workers);
    }
    void anneal(double temperature, double progress) override { annealing.anneal(temperature, progress); }
    bool is_met() const override { return annealing.goal.is_met(); }
    int64_t effort() const override { return annealing.effort; }
    const std::vector<Tasks>& best() const override { return annealing.best; }

private:
    Annealing<Loads, Goal> annealing;
};

template <class Loads>
class NeighbourhoodOf final : public Neighbourhood {
public:
    NeighbourhoodOf(const LineData& line, const Loads& loads, const Restrictions& restrictions)
        : empty(line, loads, restrictions) {}

    Search* squeeze(const Moves& moves, uint64_t seed, int64_t enough, const Prices& prices) const override {
        return new SearchOf<Loads, Squeeze>(empty, Squeeze(enough, prices), moves, seed);
    }
    Search* even_out(const Moves& moves, uint64_t seed, int64_t cycle) const override {
        return new SearchOf<Loads, Even>(empty, Even(cycle), moves, seed);
    }
    Search* mend(const Moves& moves, uint64_t seed, const Mend& goal) const override {
        return new SearchOf<Loads, Mend>(empty, goal, moves, seed);
    }
    Tasks quickest_order(const Tasks& tasks) const override {
        return tasks.size() <= MOST_PERMUTED ? salbsd::quickest_order(empty.line, Loads(empty.loads), tasks) : tasks;
    }
    std::vector<Tasks> best_cuts(const Tasks& sequence, int n_workers, int64_t longest) const override {
        return salbsd::best_cuts(Loads(empty.loads), sequence, n_workers, longest);
    }

private:
    const Balance<Loads> empty;
};

inline Neighbourhood* make_neighbourhood(const LineData& line, const Restrictions& restrictions) {
    const Kind* kind = line.kind;
    if (kind && (kind->n_models > 1 || kind->skips || kind->shares[0] > 1 || kind->n_tools || kind->max_parallel > 1 ||
                 kind->layout != STRAIGHT))
        return new NeighbourhoodOf<GeneralLoads>(line, GeneralLoads(line), restrictions);
    return new NeighbourhoodOf<PlainLoads>(line, PlainLoads(line), restrictions);
}

}  // namespace salbsd
