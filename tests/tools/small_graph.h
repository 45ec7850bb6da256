// Networks small enough to list all their trees.
#pragma once

#include <fmt/format.h>

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tests/support/dice.h"

namespace swb::test {

/// Routers are R0, R1 and so on, and links L0, L1. Link i has arcs 2i and 2i + 1, and a set of links is a bit mask.
struct SmallGraph {
  struct Link {
    unsigned a;
    unsigned b;
    unsigned capacity;
    unsigned cost;
    double utilization;
  };
  using Arcs = std::vector<unsigned>;

  /// It is connected, and may have bridges and parallel links.
  SmallGraph(Dice& dice, unsigned leastCapacity) : routers(dice.between(5, 6)) {
    for (unsigned i = 1; i < routers + 4; ++i) {
      const unsigned a = i < routers ? i : dice.below(routers);
      const unsigned b = i < routers ? dice.below(i) : (a + 1 + dice.below(routers - 1)) % routers;
      links.push_back({a, b, dice.between(leastCapacity, 2 * leastCapacity), dice.below(5), dice.oneIn(4) ? 0.5 : 1});
    }
  }

  [[nodiscard]] unsigned end(unsigned arc, bool head) const {
    return (arc % 2 == 0) == head ? links[arc / 2].b : links[arc / 2].a;
  }

  [[nodiscard]] std::optional<Arcs> path(unsigned tree, unsigned from, unsigned to) const {
    if (from == to) return Arcs();
    for (unsigned arc = 0; arc < 2 * links.size(); ++arc) {
      if ((tree >> arc / 2 & 1U) == 0 || end(arc, false) != from) continue;
      std::optional<Arcs> rest = path(tree & ~(1U << arc / 2), end(arc, true), to);
      if (!rest) continue;
      rest->push_back(arc);
      return rest;
    }
    return std::nullopt;
  }

  /// All that join the members and have no other leaf.
  [[nodiscard]] std::vector<unsigned> trees(const std::set<unsigned>& members) const {
    std::vector<unsigned> found;
    for (unsigned tree = 1; tree < 1U << links.size(); ++tree) {
      if (static_cast<unsigned>(__builtin_popcount(tree)) >= routers) continue;
      unsigned used = 0;
      unsigned reached = 1U << *members.begin();
      for (const unsigned member : members) {
        for (const unsigned arc : path(tree, *members.begin(), member).value_or(Arcs())) {
          used |= 1U << arc / 2;
          reached |= 1U << end(arc, true);
        }
      }
      bool all = used == tree && __builtin_popcount(reached) == __builtin_popcount(tree) + 1;
      for (const unsigned member : members) all = all && (reached >> member & 1U) != 0;
      if (all) found.push_back(tree);
    }
    return found;
  }

  /// `more` is further fields, each after a comma.
  [[nodiscard]] std::string json(const std::string& more = "") const {
    std::vector<std::string> nodes;
    std::vector<std::string> lines;
    nodes.reserve(routers);
    lines.reserve(links.size());
    for (unsigned i = 0; i < routers; ++i) nodes.push_back(fmt::format(R"({{"name": "R{}"}})", i));
    for (const Link& link : links) {
      lines.push_back(
          fmt::format(R"({{"name": "L{}", "a": "R{}", "b": "R{}", "capacity": {}, "cost": {}, "utilization": {}}})",
                      lines.size(), link.a, link.b, link.capacity, link.cost, link.utilization));
    }
    return fmt::format(R"({{"nodes": [{}], "links": [{}]{}}})", fmt::join(nodes, ","), fmt::join(lines, ","), more);
  }

  unsigned routers;
  std::vector<Link> links;
};

}  // namespace swb::test
