#include "solver-lite/shortest_path.h"

namespace swb {
namespace {
constexpr std::uint8_t kFar = UINT8_MAX;
}

PathFinder::PathFinder(Memory& memory, const Graph& graph, std::uint32_t maxHops)
    : graph_(graph),
      visits_(graph.nodeCount(), Visit{}, memory),
      heap_(memory),
      steps_(memory),
      path_(memory),
      hopsTo_(graph.nodeCount() * graph.nodeCount(), kFar, memory),
      queue_(memory) {
  const std::size_t nodes = graph.nodeCount();
  heap_.reserve(graph.arcCount() + 1);
  steps_.reserve(std::min<std::size_t>(maxHops, nodes) * nodes + 1);
  path_.reserve(nodes);
  queue_.reserve(nodes);
}

std::span<const std::uint8_t> PathFinder::start(const PathQuery& query) {
  ++search_;
  path_.clear();
  visitOf(query.from).distance = 0;
  const std::span<std::uint8_t> hops(&hopsTo_[raw(query.to) * graph_.nodeCount()], graph_.nodeCount());
  if (hops[raw(query.to)] == 0) return hops;
  hops[raw(query.to)] = 0;
  queue_.assign(1, query.to);
  for (std::size_t i = 0; i < queue_.size() && hops[raw(queue_[i])] + 1 < kFar; ++i) {
    for (const ArcId arc : graph_.in(queue_[i])) {
      std::uint8_t& before = hops[raw(graph_.tail(arc))];
      if (before != kFar) continue;
      before = hops[raw(queue_[i])] + 1;
      queue_.push_back(graph_.tail(arc));
    }
  }
  return hops;
}

double PathFinder::traceVisits(const PathQuery& query) {
  for (NodeId node = query.to; node != query.from; node = graph_.tail(path_.back())) path_.push_back(visits_[node].via);
  std::reverse(path_.begin(), path_.end());
  return visits_[query.to].distance;
}

double PathFinder::traceSteps(std::uint32_t last) {
  for (std::uint32_t i = last; i != 0; i = steps_[i].previous) path_.push_back(steps_[i].via);
  std::reverse(path_.begin(), path_.end());
  return steps_[last].distance;
}

}  // namespace swb
