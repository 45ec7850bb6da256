#pragma once

#include "rsvp-te/protect/duty.h"
#include "rsvp-te/topology/hops.h"
#include "solver-lite/shortest_path.h"

namespace swb {

struct Detour {
  std::size_t leave = 0;
  std::size_t rejoin = 0;
  Path path{};              // empty if there is none
  double cost = kInfinity;  // for a flexible duty, of all the way from head to tail
};

/// Gives each hop that the duty serves this backup.
inline void addDetour(const Topology& topology, Route& route, const Duty& duty, const Detour& detour) {
  for (std::size_t hop = duty.hop; hop < duty.next; hop = nextRouter(topology, route.primary(), hop)) {
    route.addBackup(hop, detour.leave, detour.rejoin, detour.path);
  }
}

/// The cheapest backup for a duty, within the hop limit.
class DetourFinder {
 public:
  DetourFinder(const Topology& topology, std::uint32_t maxHops, PathFinder& finder, Memory& memory)
      : topology_(topology), maxHops_(maxHops), finder_(finder), best_(memory) {
    best_.reserve(topology.nodes().size());
  }

  /// `cost(arc, end)` is for a path that ends at `end`. The result's path lasts until the next search of any kind.
  template <class Cost>
  Detour find(Path primary, const Duty& duty, double leastCost, const Cost& cost) {
    if (!duty.flexible) return between(primary, duty.hop, duty.rejoin, maxHops_, leastCost, cost);
    if (duty.aloneUpstream) {
      const Detour whole = trim(primary, between(primary, 0, primary.size(), 0, leastCost, cost));
      if (maxHops_ == 0 || whole.path.size() <= maxHops_) return whole;
    }
    return tryEachSpan(primary, duty, leastCost, cost);
  }

 private:
  template <class Cost>
  Detour between(Path primary, std::size_t leave, std::size_t rejoin, std::uint32_t maxHops, double leastCost,
                 const Cost& cost) {
    const PathQuery query{nodeAt(topology_, primary, leave), nodeAt(topology_, primary, rejoin), maxHops, leastCost};
    const double total = finder_.find(query, [&](ArcId arc) { return cost(arc, query.to); });
    return {leave, rejoin, total == kInfinity ? Path() : finder_.path(), total};
  }

  template <class Cost>
  Detour tryEachSpan(Path primary, const Duty& duty, double leastCost, const Cost& cost) {
    const auto staying = [&](Path part) {
      double sum = 0;
      for (const ArcId arc : part) {
        // An arc that the backup must avoid may still lie on the primary before it.
        const double price = cost(arc, topology_.graph().head(arc));
        sum += price == kInfinity ? 0 : price;
      }
      return sum;
    };
    Detour best;
    for (std::size_t leave = duty.hop + 1; leave-- > 0;) {
      for (std::size_t rejoin = duty.rejoin; rejoin <= primary.size(); ++rejoin) {
        if (isLanAt(primary, leave) || isLanAt(primary, rejoin)) continue;
        const double rest = staying(primary.first(leave)) + staying(primary.subspan(rejoin));
        if (rest >= best.cost) continue;
        const Detour found = between(primary, leave, rejoin, maxHops_, leastCost, cost);
        if (rest + found.cost >= best.cost) continue;
        best_.assign(found.path.begin(), found.path.end());
        best = {leave, rejoin, best_, rest + found.cost};
      }
    }
    return best;
  }

  /// Cuts off what a path from head to tail shares with the primary at either end.
  [[nodiscard]] Detour trim(Path primary, Detour whole) const {
    if (whole.path.empty()) return whole;
    std::size_t front = std::ranges::mismatch(primary, whole.path).in1 - primary.begin();
    std::size_t back = std::mismatch(primary.rbegin(), primary.rend(), whole.path.rbegin(), whole.path.rend()).first -
                       primary.rbegin();
    front -= isLanAt(primary, front) ? 1 : 0;
    back -= isLanAt(primary, primary.size() - back) ? 1 : 0;
    return {front, primary.size() - back, whole.path.subspan(front, whole.path.size() - front - back), whole.cost};
  }

  [[nodiscard]] bool isLanAt(Path primary, std::size_t index) const {
    return topology_.isLan(nodeAt(topology_, primary, index));
  }

  const Topology& topology_;
  std::uint32_t maxHops_;
  PathFinder& finder_;
  Vec<ArcId> best_;
};

}  // namespace swb
