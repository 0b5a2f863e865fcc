// Maximum flows and minimum cuts, with which _separation.h tests the routing programme's solution.
#pragma once
#include <algorithm>
#include <numeric>
#include <vector>

#include "kernels/_bits.h"

namespace salbsd::routing {

constexpr int NO_TASK = -1;

// A network whose nodes are the tasks. Flow goes along the links between them, and leaves by each task's *exit*, both
// up to a capacity. The network answers many questions, each about one source, by Ford and Fulkerson's method: it sends
// flow along paths that have room, and may undo what it has sent, until enough has left or no path remains.
//
// It works in floats and ignores very small amounts. That may miss a cut or find a useless one, but never an invalid
// one: _separation.h makes a valid cut from any set of tasks that holds the source and not the sink.
class FlowNetwork {
public:
    struct Link {
        int from;
        int to;
        float capacity;
    };

    std::vector<int> reached;  // after `passes` has failed: the tasks on the source's side of a minimum cut

    FlowNetwork(std::vector<Link> links, std::vector<float> exits)
        : starts(exits.size() + 2), edges(2 * links.size()), exits(exits), exited(exits.size()), seen_in(exits.size()) {
        // Each task's edges are its links, widest first so that those are tried first, and then the reverse edges.
        auto is_wider = [](const Link& a, const Link& b) { return a.capacity > b.capacity; };
        std::stable_sort(links.begin(), links.end(), is_wider);
        // A counting sort: starts[task + 1] is where the task's next edge goes, and ends up as the next task's start.
        for (const Link& link : links) {
            starts[link.from + 2]++;
            starts[link.to + 2]++;
        }
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        std::vector<int> places;
        for (const Link& link : links) places.push_back(starts[link.from + 1]++);
        for (size_t index = 0; index < links.size(); index++) {
            const Link& link = links[index];
            int reverse = starts[link.to + 1]++;
            edges[places[index]] = {link.to, reverse, link.capacity, link.capacity};
            edges[reverse] = {link.from, places[index], 0, 0};
        }
    }

    // Whether `needed` gets from `source` to the exits or to the task `to_sink`, which may be NO_TASK, by way of the
    // tasks in `by_tasks` alone.
    bool passes(int source, int to_sink, const Word* by_tasks, float needed) {
        sink = to_sink;
        allowed = by_tasks;
        while (needed > NEGLIGIBLE) {
            reached.clear();
            search++;
            float sent = push(source, needed);
            if (sent <= 0) break;
            needed -= sent;
        }
        take_flow_back();
        return needed <= NEGLIGIBLE;
    }

private:
    // A link, or its reverse. Sending flow along one makes room in the other.
    struct Edge {
        int head;
        int reverse;
        float capacity;
        float room;
    };
    static constexpr float NEGLIGIBLE = 2e-3f;

    std::vector<int> starts;  // of each task's edges
    std::vector<Edge> edges;
    std::vector<float> exits;   // the capacity of each task's exit
    std::vector<float> exited;  // and the flow that has left by it

    // The present question.
    int sink = NO_TASK;
    const Word* allowed = nullptr;
    unsigned search = 0;            // counts the depth-first searches
    std::vector<unsigned> seen_in;  // for each task, the last search that reached it
    std::vector<int> used_edges;
    std::vector<int> used_exits;

    // Send up to `amount` on from a task, depth first and by each task at most once. Return how much got through.
    float push(int task, float amount) {
        if (task == sink) return amount;
        seen_in[task] = search;
        reached.push_back(task);
        float sent = push_to_exit(task, amount);
        for (int index = starts[task]; index < starts[task + 1] && amount - sent > NEGLIGIBLE; index++) {
            Edge& edge = edges[index];
            bool is_open = (edge.room > NEGLIGIBLE) & (seen_in[edge.head] != search) & has(allowed, edge.head);
            if (!is_open) continue;
            float more = push(edge.head, std::min(amount - sent, edge.room));
            if (more > 0) {
                edge.room -= more;
                edges[edge.reverse].room += more;
                used_edges.push_back(index);
                sent += more;
            }
        }
        return sent;
    }

    float push_to_exit(int task, float amount) {
        float sent = std::min(amount, exits[task] - exited[task]);
        if (sent <= NEGLIGIBLE) return 0;
        exited[task] += sent;
        used_exits.push_back(task);
        return sent;
    }

    // Empty the network for the next question.
    void take_flow_back() {
        for (int index : used_edges) {
            Edge& edge = edges[index];
            edge.room = edge.capacity;
            edges[edge.reverse].room = edges[edge.reverse].capacity;
        }
        for (int task : used_exits) exited[task] = 0;
        used_edges.clear();
        used_exits.clear();
    }
};

}  // namespace salbsd::routing
