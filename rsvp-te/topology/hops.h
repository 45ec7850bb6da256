// Paths as routers see them: a LAN crossing is two arcs but one hop.
#pragma once

#include "rsvp-te/topology/topology.h"

namespace swb {

/// Node `index` of a path that is not empty.
inline NodeId nodeAt(const Topology& topology, Path path, std::size_t index) {
  return index < path.size() ? topology.graph().tail(path[index]) : topology.graph().head(path.back());
}

/// The index of the router that follows the router at `index`.
inline std::size_t nextRouter(const Topology& topology, Path path, std::size_t index) {
  return index + (topology.isLan(topology.graph().head(path[index])) ? 2 : 1);
}

inline bool admits(const Affinity& affinity, std::uint32_t groups) {
  return (groups & affinity.excludeAny) == 0 && (groups & affinity.includeAll) == affinity.includeAll &&
         (affinity.includeAny == 0 || (groups & affinity.includeAny) != 0);
}

/// Whether policy lets a path that ends at `target` use `arc`.
inline bool mayUse(const Topology& topology, ArcId arc, const Affinity& affinity, NodeId target) {
  return admits(affinity, topology.adminGroups(arc)) &&
         (!topology.entersOverload(arc) || topology.graph().head(arc) == target);
}

}  // namespace swb
