#include "rsvp-te/sink_trees/subset_search.h"

#include <cmath>

namespace swb {
namespace {

std::size_t layersOf(const Group& group, bool obeysHops, std::size_t nodes) {
  std::size_t most = 0;
  bool limited = false;
  for (const Group::Terminal& terminal : group.terminals) {
    most = std::max<std::size_t>(most, terminal.maxHops == 0 ? nodes - 1 : terminal.maxHops);
    limited = limited || terminal.maxHops != 0;
  }
  return obeysHops && limited ? most + 1 : 1;
}

/// Calls `visit(part)` once for each way to cut the subset in two.
template <class Visit>
void forEachCut(std::size_t subset, const Visit& visit) {
  const std::size_t rest = subset & (subset - 1);
  for (std::size_t part = rest; part != 0; part = (part - 1) & rest) visit(part);
}

}  // namespace

void combineBranches(Tree& tree) {
  std::ranges::sort(tree, {}, &Branch::arc);
  std::size_t kept = 0;
  for (const Branch branch : tree) {
    if (kept == 0 || tree[kept - 1].arc != branch.arc) {
      tree[kept++] = branch;
    } else {
      tree[kept - 1].loads = {tree[kept - 1].loads.up + branch.loads.up, tree[kept - 1].loads.down + branch.loads.down};
    }
  }
  tree.resize(kept);
}

SubsetSearch::SubsetSearch(const DesignProblem& problem)
    : graph_(problem.topology().graph()),
      costs_(problem.memory()),
      via_(problem.memory()),
      loads_(problem.memory()),
      heap_(problem.memory()) {}

double SubsetSearch::workFor(const Group& group, std::size_t terminals, bool obeysHops) const {
  const auto layers = static_cast<double>(layersOf(group, obeysHops, graph_.nodeCount()));
  const auto nodes = static_cast<double>(graph_.nodeCount());
  const double spreading = static_cast<double>(graph_.arcCount()) * 8 * layers + (layers == 1 ? 60 * nodes : 0);
  return std::pow(3, terminals) * layers * nodes / 2 + std::pow(2, terminals) * spreading;
}

void SubsetSearch::merge(std::size_t subset) {
  const std::size_t places = layers_ * graph_.nodeCount();
  double* whole = &costs_[subset * places];
  forEachCut(subset, [&](std::size_t part) {
    const double* one = &costs_[part * places];
    const double* other = &costs_[(subset ^ part) * places];
    for (std::size_t i = 0; i < places; ++i) whole[i] = std::min(whole[i], one[i] + other[i]);
  });
}

void SubsetSearch::spread(std::size_t subset, const Tolls& tolls) {
  heap_.clear();
  for (const NodeId node : graph_.nodes()) {
    if (costs_[cell(subset, 0, node)] != kInfinity) heap_.emplace_back(costs_[cell(subset, 0, node)], node);
  }
  std::make_heap(heap_.begin(), heap_.end(), std::greater<>());
  while (!heap_.empty()) {
    std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
    const auto [cost, node] = heap_.back();
    heap_.pop_back();
    if (cost > costs_[cell(subset, 0, node)]) continue;
    for (const ArcId arc : graph_.out(node)) {
      const std::size_t next = cell(subset, 0, graph_.head(arc));
      if (costs_[next] <= cost) continue;
      const double further = cost + tolls.of(arc, loads_[subset]);
      if (further >= costs_[next]) continue;
      costs_[next] = further;
      via_[next] = arc;
      heap_.emplace_back(further, graph_.head(arc));
      std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
    }
  }
}

void SubsetSearch::descend(std::size_t subset, const Tolls& tolls) {
  for (std::size_t layer = layers_ - 1; layer > 0; --layer) {
    for (const NodeId node : graph_.nodes()) {
      const double cost = costs_[cell(subset, layer, node)];
      for (const ArcId arc : cost == kInfinity ? Path() : graph_.out(node)) {
        const std::size_t next = cell(subset, layer - 1, graph_.head(arc));
        const double further = cost + tolls.of(arc, loads_[subset]);
        if (further < costs_[next]) std::tie(costs_[next], via_[next]) = std::pair(further, arc);
      }
    }
  }
}

void SubsetSearch::trace(std::size_t subset, std::size_t layer, NodeId node, Tree& tree) const {
  for (ArcId arc{}; (arc = via_[cell(subset, layer, node)]) != ArcId::none; node = graph_.tail(arc)) {
    tree.push_back({arc, loads_[subset]});
    layer += layers_ == 1 ? 0 : 1;
  }
  std::pair best(kInfinity, std::size_t{0});
  forEachCut(subset, [&](std::size_t part) {
    best = std::min(best, std::pair(costs_[cell(part, layer, node)] + costs_[cell(subset ^ part, layer, node)], part));
  });
  if (best.second == 0) return;
  trace(best.second, layer, node, tree);
  trace(subset ^ best.second, layer, node, tree);
}

double SubsetSearch::solve(const Group& group, std::size_t terminals, bool obeysHops, const Tolls& tolls, Tree& tree) {
  work_ += static_cast<std::uint64_t>(workFor(group, terminals, obeysHops));
  layers_ = layersOf(group, obeysHops, graph_.nodeCount());
  const std::size_t all = (std::size_t{1} << terminals) - 1;
  costs_.assign(cell(all + 1, 0, NodeId{0}), kInfinity);
  via_.assign(costs_.size(), ArcId::none);
  loads_.resize(all + 1);
  for (std::size_t index = 0; index < terminals; ++index) {
    const Group::Terminal& terminal = group.terminals[index];
    for (std::size_t layer = 0; layer < layers_ && (terminal.maxHops == 0 || layer <= terminal.maxHops); ++layer)
      costs_[cell(std::size_t{1} << index, layer, terminal.node)] = 0;
  }
  for (std::size_t subset = 1; subset <= all; ++subset) {
    loads_[subset] = group.loadsOf(Subset(subset), terminals);
    merge(subset);
    layers_ == 1 ? spread(subset, tolls) : descend(subset, tolls);
  }
  tree.clear();
  const double cost = costs_[cell(all, 0, group.root)];
  if (cost != kInfinity) trace(all, 0, group.root, tree);
  combineBranches(tree);
  return cost;
}

}  // namespace swb
