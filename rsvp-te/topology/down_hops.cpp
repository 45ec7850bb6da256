#include "rsvp-te/topology/down_hops.h"

#include "rsvp-te/topology/changes.h"

namespace swb {

LinkId linkLostWith(const Topology& topology, const HopSpec& hop) {
  const LinkId link = topology.findLink(hop.link);
  if (link == LinkId::none || hop.neighbor.empty()) return link;
  const NodeId neighbor = topology.findNode(hop.neighbor);
  if (topology.arcFrom(link, neighbor) != ArcId::none) return link;
  const Graph& graph = topology.graph();
  for (const NodeId end : {graph.tail(forwardArc(link)), graph.head(forwardArc(link))}) {
    if (!topology.isLan(end)) continue;
    for (const ArcId last : graph.out(end)) {
      if (graph.head(last) == neighbor) return linkOf(last);
    }
  }
  return LinkId::none;
}

DownHops::DownHops(Memory& memory, std::span<const HopSpec> hops) : hops_(memory) {
  hops_.reserve(hops.size());
  for (const HopSpec& hop : hops) hops_.emplace_back(String(hop.link, memory), String(hop.neighbor, memory));
  std::sort(hops_.begin(), hops_.end());
  hops_.erase(std::unique(hops_.begin(), hops_.end()), hops_.end());
}

SharedTopology DownHops::leaveOut(Memory& memory, const SharedTopology& topology) const {
  if (hops_.empty()) return topology;
  Vec<bool> listed(topology->links().size(), false, memory);
  Vec<LinkSpec> links(memory);
  for (const Hop& hop : hops_) {
    const LinkId link = linkLostWith(*topology, {hop.first, hop.second});
    if (link == LinkId::none || listed[raw(link)]) continue;
    listed[raw(link)] = true;
    links.emplace_back(topology->links()[link]).down = true;
  }
  return links.empty() ? topology : applyChanges(memory, *topology, {.links = links});
}

}  // namespace swb
