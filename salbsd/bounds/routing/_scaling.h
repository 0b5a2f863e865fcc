// Approximate duals for the routing programme, by Bregman's method of scaling one row at a time.
//
// The simplex method takes seconds on a few hundred tasks. So the objective gets an entropy term, whose weight is the
// *temperature*. The best flow of each arc is then a plain function of the duals:
//
//     flow = exp((the sum of the duals of its rows - its setup) / temperature).
//
// Raising one row's dual multiplies the flows of all its arcs by one factor, so each row alone can be met in one step.
// A *sweep* meets all rows in turn, and repeated sweeps converge. The lower the temperature, the nearer the result is
// to the programme's own optimum, and the more sweeps it takes.
//
// The bound's validity rests on only one thing here, which is that no cut's dual is negative. See _pricing.h.
#pragma once
#include <algorithm>
#include <cmath>

#include "bounds/routing/_linear_programme.h"

namespace salbsd::routing {

constexpr double LEAST_EXPONENT = -600;  // these keep a flow within what a double holds
constexpr double MOST_EXPONENT = 30;
constexpr double TINY_FLOW = 1e-300;     // keeps a sum above 0
constexpr double OVER_RELAXATION = 1.4;  // a short step goes this much too far, which converges sooner
constexpr double LONGEST_STEP = 8;       // as the logarithm of the factor

// Set each arc's flow from the duals.
inline void set_flows(LinearProgramme& programme, double temperature) {
    std::vector<double> gains;  // each arc's duals less its setup
    gains.reserve(programme.arcs.size());
    for (const Arc& arc : programme.arcs) gains.push_back(-arc.setup);
    auto add_dual = [&](const Row& row) {
        for (int arc : row.arcs) gains[arc] += row.dual;
    };
    for (const Row& row : programme.leave) add_dual(row);
    for (const Row& row : programme.enter) add_dual(row);
    add_dual(programme.stations);
    for (const Cut& cut : programme.cuts) add_dual(cut);

    programme.flow.resize(gains.size());
    for (size_t arc = 0; arc < gains.size(); arc++) {
        programme.flow[arc] = std::exp(std::clamp(gains[arc] / temperature, LEAST_EXPONENT, MOST_EXPONENT));
    }
}

// Move a row's dual, within its limits, so that its flows add up to about its demand.
inline void scale_row(Row& row, std::vector<double>& flow, double temperature, double least_dual, double most_dual) {
    double sum = TINY_FLOW;
    for (int arc : row.arcs) sum += flow[arc];
    if (row.dual <= least_dual && sum >= row.demand) return;  // the dual should fall, and cannot
    double step = std::log(row.demand / sum);
    if (std::abs(step) < 1) step *= OVER_RELAXATION;
    step = std::min(step, LONGEST_STEP);
    double dual = std::clamp(row.dual + temperature * step, least_dual, most_dual);
    double factor = std::exp((dual - row.dual) / temperature);
    for (int arc : row.arcs) flow[arc] *= factor;
    row.dual = dual;
}

// Scale every row `sweeps` times, and then drop the cuts that do not bind.
inline void scale_rows(LinearProgramme& programme, int n_stations, double temperature, int sweeps) {
    const double most_dual = double((int64_t(1) << 46) / programme.scale);  // so that no sum in the pricing overflows
    std::vector<Cut>& cuts = programme.cuts;
    auto scale_cut = [&](Cut& cut) { scale_row(cut, programme.flow, temperature, 0, most_dual); };
    auto scale_equation = [&](Row& row) { scale_row(row, programme.flow, temperature, -most_dual, most_dual); };

    programme.stations.demand = n_stations;
    set_flows(programme, temperature);
    for (int sweep = 0; sweep < sweeps; sweep++) {
        std::for_each(cuts.rbegin(), cuts.rend(), scale_cut);
        scale_equation(programme.stations);
        std::for_each(programme.enter.rbegin(), programme.enter.rend(), scale_equation);
        std::for_each(programme.leave.rbegin(), programme.leave.rend(), scale_equation);
    }
    cuts.erase(std::remove_if(cuts.begin(), cuts.end(), [](const Cut& cut) { return cut.dual <= 0; }), cuts.end());
}

}  // namespace salbsd::routing
