#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "solver-lite/graph.h"

namespace swb {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct PathQuery {
  NodeId from;
  NodeId to;
  std::uint32_t maxHops = 0;  // 0 for no limit
  double leastCost = 0;       // draws the search to the target; if an arc costs less, the path may not be the cheapest
  /// In place of that, for Dijkstra: each node's cost to the target at costs that are nowhere higher.
  const double* leastCostsTo = nullptr;
};

/// Cheapest loop-free paths. `cost(arc)` is not negative, and kInfinity for an arc that may not be used.
/// A search allocates nothing, and ties break the same way whatever was searched before.
class PathFinder {
 public:
  /// No query may have a hop limit over `maxHops`.
  PathFinder(Memory& memory, const Graph& graph, std::uint32_t maxHops);

  /// The latest search's path.
  [[nodiscard]] Path path() const { return path_; }
  /// The arcs that all searches so far have looked at.
  [[nodiscard]] std::uint64_t work() const { return work_; }

  /// Returns the path's cost, or kInfinity if there is none.
  template <class Cost>
  double find(const PathQuery& query, const Cost& cost) {
    // The cheapest path of all is quicker to find, and most often within the limit.
    const double best = dijkstra(query, cost);
    if (best == kInfinity || query.maxHops == 0 || path_.size() <= query.maxHops) return best;
    return bellmanFord(query, cost);
  }

  /// Ignores the hop limit. With a `leastCost` it is A*, estimating by the hops that remain.
  template <class Cost>
  double dijkstra(const PathQuery& query, const Cost& cost) {
    const std::span<const std::uint8_t> remaining = start(query);
    heap_.assign(1, {0, 0, query.from});
    while (!heap_.empty()) {
      std::pop_heap(heap_.begin(), heap_.end());
      const NodeId node = heap_.back().node;
      heap_.pop_back();
      Visit& visit = visits_[node];
      if (visit.mark == kSettled) continue;
      visit.mark = kSettled;
      if (node == query.to) return traceVisits(query);
      work_ += graph_.out(node).size();
      for (const ArcId arc : graph_.out(node)) {
        const NodeId head = graph_.head(arc);
        Visit& next = visitOf(head);
        if (visit.distance + query.leastCost >= next.distance || next.mark == kSettled) continue;
        const double distance = visit.distance + cost(arc);
        if (distance >= next.distance) continue;
        next.distance = distance;
        next.via = arc;
        const double rest =
            query.leastCostsTo != nullptr ? query.leastCostsTo[raw(head)] : query.leastCost * remaining[raw(head)];
        heap_.push_back({distance + rest, remaining[raw(head)], head});
        std::push_heap(heap_.begin(), heap_.end());
      }
    }
    return kInfinity;
  }

  /// Round r extends the paths that improved in round r-1, so it finds the cheapest of at most r arcs.
  template <class Cost>
  double bellmanFord(const PathQuery& query, const Cost& cost) {
    const std::span<const std::uint8_t> remaining = start(query);
    const Visit& target = visitOf(query.to);
    steps_.assign(1, {0, query.from, ArcId::none, 0});
    std::size_t first = 0;
    for (std::uint32_t round = 1; round <= query.maxHops && first < steps_.size(); ++round) {
      const std::size_t last = steps_.size();
      for (std::size_t i = first; i < last; ++i) {
        const Step step = steps_[i];
        work_ += graph_.out(step.node).size();
        for (const ArcId arc : graph_.out(step.node)) {
          const NodeId head = graph_.head(arc);
          if (remaining[raw(head)] > query.maxHops - round) continue;
          Visit& next = visitOf(head);
          const double distance = step.distance + cost(arc);
          if (distance >= next.distance || distance >= target.distance) continue;
          next.distance = distance;
          if (next.mark < last) {
            next.mark = static_cast<std::uint32_t>(steps_.size());
            steps_.emplace_back();
          }
          steps_[next.mark] = {distance, head, arc, static_cast<std::uint32_t>(i)};
        }
      }
      first = last;
    }
    return target.distance == kInfinity ? kInfinity : traceSteps(target.mark);
  }

  /// Sets each node's cost to `target`.
  template <class Cost>
  void costsTo(NodeId target, const Cost& cost, IdVec<NodeId, double>& costs) {
    costs.assign(graph_.nodeCount(), kInfinity);
    costs[target] = 0;
    heap_.assign(1, {0, 0, target});
    while (!heap_.empty()) {
      std::pop_heap(heap_.begin(), heap_.end());
      const Queued next = heap_.back();
      heap_.pop_back();
      if (next.estimate > costs[next.node]) continue;
      work_ += graph_.in(next.node).size();
      for (const ArcId arc : graph_.in(next.node)) {
        const double distance = next.estimate + cost(arc);
        if (distance >= costs[graph_.tail(arc)]) continue;
        costs[graph_.tail(arc)] = distance;
        heap_.push_back({distance, 0, graph_.tail(arc)});
        std::push_heap(heap_.begin(), heap_.end());
      }
    }
  }

 private:
  static constexpr std::uint32_t kSettled = UINT32_MAX;

  struct Visit {
    double distance;
    std::uint64_t search;
    ArcId via;
    std::uint32_t mark;  // Dijkstra: kSettled or 0. Bellman-Ford: the node's latest step.
  };
  struct Queued {
    double estimate;
    std::uint32_t remaining;
    NodeId node;
    bool operator<(const Queued& other) const {
      if (estimate != other.estimate) return estimate > other.estimate;
      return remaining != other.remaining ? remaining > other.remaining : node > other.node;
    }
  };
  struct Step {
    double distance;
    NodeId node;
    ArcId via;
    std::uint32_t previous;
  };

  Visit& visitOf(NodeId node) {
    Visit& visit = visits_[node];
    if (visit.search != search_) visit = {kInfinity, search_, ArcId::none, 0};
    return visit;
  }
  /// Returns a lower bound on each node's hops to the target.
  std::span<const std::uint8_t> start(const PathQuery& query);
  double traceVisits(const PathQuery& query);
  double traceSteps(std::uint32_t last);

  const Graph& graph_;
  std::uint64_t search_ = 0;
  std::uint64_t work_ = 0;
  IdVec<NodeId, Visit> visits_;
  Vec<Queued> heap_;
  Vec<Step> steps_;
  Vec<ArcId> path_;
  Vec<std::uint8_t> hopsTo_;  // a row for each target, filled on first use
  Vec<NodeId> queue_;
};

}  // namespace swb
