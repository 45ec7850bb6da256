#include "rsvp-te/sink_trees/mcsta.h"

#include <numeric>

namespace swb {
namespace {

/// Marks a spanning forest of least cost.
IdVec<LinkId, std::uint8_t> spineOf(const DesignProblem& problem) {
  const Topology& topology = problem.topology();
  const Graph& graph = topology.graph();
  Links links(problem.memory());
  for (const LinkId link : topology.links().ids()) {
    if (graph.present(forwardArc(link))) links.push_back(link);
  }
  std::ranges::sort(links, {}, [&](LinkId link) { return std::pair(topology.links()[link].cost, link); });
  IdVec<NodeId, NodeId> leaders(problem.memory());
  for (const NodeId node : graph.nodes()) leaders.push_back(node);
  const auto leaderOf = [&](NodeId node) {
    while (leaders[node] != node) node = leaders[node] = leaders[leaders[node]];
    return node;
  };
  IdVec<LinkId, std::uint8_t> spine(topology.links().size(), 0, problem.memory());
  for (const LinkId link : links) {
    const NodeId a = leaderOf(graph.tail(forwardArc(link)));
    const NodeId b = leaderOf(graph.head(forwardArc(link)));
    spine[link] = a != b ? 1 : 0;
    leaders[a] = b;
  }
  return spine;
}

/// The thesis does not say over which paths. These are up to four with no link in common, shortest first.
double averagePathLength(const DesignProblem& problem, PathFinder& finder, NodeId from, NodeId root) {
  Links used(problem.memory());
  const auto cost = [&](ArcId arc) {
    return problem.allows(root, arc) && std::ranges::count(used, linkOf(arc)) == 0 ? 1 : kInfinity;
  };
  int paths = 0;
  for (; paths < 4 && finder.find({from, root}, cost) != kInfinity; ++paths) {
    for (const ArcId arc : finder.path()) used.push_back(linkOf(arc));
  }
  return static_cast<double>(used.size()) / std::max(paths, 1);
}

Vec<std::size_t> largestFirst(const Vec<double>& sizes) {
  Vec<std::size_t> order(sizes.size(), 0, sizes.get_allocator());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t index) { return std::pair(-sizes[index], index); });
  return order;
}

}  // namespace

void placeByMcsta(const DesignProblem& problem, DesignMethod method, Sketch& sketch, Layout& layout,
                  Progress& progress) {
  Memory& memory = problem.memory();
  Vec<double> sizes(memory);
  Vec<Vec<std::size_t>> orders(memory);
  for (const Group& group : problem.groups()) {
    Vec<double> indices(memory);
    double size = 0;
    for (const Group::Terminal& terminal : group.terminals) {
      const double length = method == DesignMethod::mcsta ? 1
                            : method == DesignMethod::spl
                                ? terminal.shortest
                                : averagePathLength(problem, sketch.finder(), terminal.node, group.root);
      indices.push_back(terminal.alone.real() * length);
      size += method == DesignMethod::dpl ? terminal.alone.real() : indices.back();
    }
    sizes.push_back(size);
    orders.push_back(largestFirst(indices));
  }
  const auto spine = spineOf(problem);
  Tolls tolls(memory, problem.topology().graph());
  Tree tree(memory);
  for (const std::size_t group : largestFirst(sizes)) {
    if (!layout.tree(group).empty()) continue;
    progress.report(0);  // only so that an overtaken job ends
    layout.setTolls(group, tolls);
    if (sketch.grow(problem.groups()[group], orders[group], tolls, &spine) && sketch.finish(tree))
      layout.add(group, tree);
  }
}

}  // namespace swb
