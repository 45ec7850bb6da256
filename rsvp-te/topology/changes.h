#pragma once

#include "rsvp-te/topology/topology.h"

namespace swb {

struct TopologyChanges {
  bool replace = false;  // start from an empty topology
  std::span<const NodeSpec> nodes{};
  std::span<const LinkSpec> links{};
  std::span<const std::string_view> removeNodes{};  // with their links
  std::span<const std::string_view> removeLinks{};

  [[nodiscard]] bool empty() const {
    return !replace && nodes.empty() && links.empty() && removeNodes.empty() && removeLinks.empty();
  }
};

SharedTopology emptyTopology(Memory& memory);

/// A new topology: `old` after the removals, then with each node and link set by name. Throws InputError.
SharedTopology applyChanges(Memory& memory, const Topology& old, const TopologyChanges& changes);

/// Each node of `old` as the node of `now` with the same name, or `none`.
IdVec<NodeId, NodeId> mapNodes(Memory& memory, const Topology& old, const Topology& now);
/// Each arc of `old` as the arc of `now` with the same link name and ends, or `none` if that is gone or skipped.
IdVec<ArcId, ArcId> mapArcs(Memory& memory, const Topology& old, const Topology& now);
/// A link by the result of mapArcs.
inline LinkId mapLink(const IdVec<ArcId, ArcId>& arcs, LinkId link) {
  const ArcId arc = arcs[forwardArc(link)];
  return arc == ArcId::none ? LinkId::none : linkOf(arc);
}

}  // namespace swb
