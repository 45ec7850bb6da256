#pragma once

#include "rsvp-te/topology/hops.h"
#include "solver-lite/shortest_path.h"

namespace swb {

/// Shortest paths by metric. It keeps every router's distance to each tail that it has met, so that a search strays
/// from the path only where constraints force it to. A search allocates nothing.
class PrimaryFinder {
 public:
  PrimaryFinder(Memory& memory, const Topology& topology, PathFinder& finder);

  /// Returns false if there is no path over arcs that are `usable`.
  template <class Usable>
  bool find(const Demand& demand, const Usable& usable, Vec<ArcId>& path) {
    const auto cost = [&](ArcId arc) {
      return mayUse(topology_, arc, demand.affinity, demand.to) && usable(arc) ? lengths_[arc] : kInfinity;
    };
    if (finder_.dijkstra({demand.from, demand.to, 0, 0, distancesTo(demand.to)}, cost) == kInfinity) return false;
    path.assign(finder_.path().begin(), finder_.path().end());
    return true;
  }

 private:
  const double* distancesTo(NodeId tail);

  const Topology& topology_;
  PathFinder& finder_;
  IdVec<ArcId, double> lengths_;
  IdVec<NodeId, const double*> rows_;
  Vec<double> distances_;  // a row for each tail; reserved whole, and touched as it is used
  IdVec<NodeId, double> row_;
};

}  // namespace swb
