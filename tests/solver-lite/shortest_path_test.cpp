#include "solver-lite/shortest_path.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <set>

#include "tests/support/dice.h"

namespace swb {
namespace {

Memory& heap() { return *std::pmr::new_delete_resource(); }

struct Instance {
  std::size_t nodes;
  std::vector<Graph::Arc> arcs{};
  std::vector<double> costs{};

  /// Tries every loop-free path.
  double cheapest(NodeId at, NodeId to, unsigned hops, unsigned visited) const {
    if (at == to) return 0;
    double best = kInfinity;
    for (std::size_t i = 0; i < arcs.size() && hops > 0; ++i) {
      if (arcs[i].tail != at || !arcs[i].present || (visited >> raw(arcs[i].head) & 1U) != 0) continue;
      best = std::min(best, costs[i] + cheapest(arcs[i].head, to, hops - 1, visited | 1U << raw(arcs[i].head)));
    }
    return best;
  }
};

Instance randomInstance(test::Dice& dice, unsigned leastCost) {
  Instance instance{dice.between(2, 8)};
  for (unsigned i = dice.below(26); i > 0; --i) {
    instance.arcs.push_back(
        {idAt<NodeId>(dice.below(instance.nodes)), idAt<NodeId>(dice.below(instance.nodes)), !dice.oneIn(10)});
    instance.costs.push_back(dice.oneIn(8) ? kInfinity : leastCost + dice.below(1U << dice.below(6)));
  }
  return instance;
}

void checkPath(const Instance& instance, const PathQuery& query, Path path, double cost) {
  std::set<NodeId> seen{query.from};
  NodeId at = query.from;
  double sum = 0;
  for (const ArcId arc : path) {
    RC_ASSERT(instance.arcs[raw(arc)].tail == at);
    at = instance.arcs[raw(arc)].head;
    RC_ASSERT(seen.insert(at).second);
    sum += instance.costs[raw(arc)];
  }
  RC_ASSERT(at == query.to);
  RC_ASSERT(sum == cost);
  RC_ASSERT(path.size() <= query.maxHops);
}

RC_GTEST_PROP(PathFinder, EverySearchAgreesWithBruteForce, (std::uint64_t seed)) {
  test::Dice dice(seed);
  const unsigned leastCost = dice.below(3);
  const Instance instance = randomInstance(dice, leastCost);
  const Graph graph(heap(), instance.nodes, instance.arcs);
  PathFinder finder(heap(), graph, 8);
  const auto cost = [&](ArcId arc) { return instance.costs[raw(arc)]; };
  for (const NodeId from : graph.nodes()) {
    for (const NodeId to : graph.nodes()) {
      for (unsigned hops = 1; hops <= 8; ++hops) {
        const PathQuery query{from, to, hops, static_cast<double>(leastCost)};
        const double best = instance.cheapest(from, to, hops, 1U << raw(from));
        RC_ASSERT(finder.bellmanFord(query, cost) == best);
        if (best != kInfinity) checkPath(instance, query, finder.path(), best);
        RC_ASSERT((hops == 8 ? finder.dijkstra(query, cost) : finder.find(query, cost)) == best);
        if (best != kInfinity) checkPath(instance, query, finder.path(), best);
      }
    }
  }
}

TEST(PathFinder, FindsPathsLongerThanItsEstimatesReach) {
  std::vector<Graph::Arc> line;
  for (std::size_t i = 0; i < 400; ++i) line.push_back({idAt<NodeId>(i), idAt<NodeId>(i + 1)});
  const Graph graph(heap(), 401, line);
  PathFinder finder(heap(), graph, 400);
  const auto one = [](ArcId) { return 1.0; };
  EXPECT_EQ(finder.bellmanFord({NodeId{0}, NodeId{400}, 400, 1}, one), 400);
  EXPECT_EQ(finder.find({NodeId{0}, NodeId{400}, 399, 1}, one), kInfinity);
}

}  // namespace
}  // namespace swb
