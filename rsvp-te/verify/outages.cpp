#include "rsvp-te/verify/outages.h"

namespace swb {

Outages::Outages(Memory& memory, const Topology& topology, const Options& options)
    : topology_(topology), all_(memory), byArc_(topology.graph().arcCount(), Vec<std::uint32_t>(memory), memory) {
  const Graph& graph = topology.graph();
  const auto begin = [&](Failure::Kind kind, std::uint32_t element) { all_.push_back({kind, element}); };
  const auto hit = [&](ArcId arc) { byArc_[arc].push_back(static_cast<std::uint32_t>(all_.size() - 1)); };
  const auto hitBoth = [&](ArcId arc) {
    hit(arc);
    hit(reverseOf(arc));
  };

  IdVec<SrlgId, Vec<ArcId>> members(topology.srlgs().size(), Vec<ArcId>(memory), memory);
  for (const LinkId link : topology.links().ids()) {
    const ArcId forward = forwardArc(link);
    if (!graph.present(forward)) continue;
    for (const SrlgId group : topology.srlgsOf(link)) members[group].push_back(forward);
    if (options.oneWayFailures) {
      for (const ArcId arc : {forward, reverseOf(forward)}) {
        begin(Failure::Kind::arc, raw(arc));
        hit(arc);
      }
    } else {
      begin(Failure::Kind::link, raw(link));
      hitBoth(forward);
    }
  }
  for (const SrlgId group : members.ids()) {
    if (members[group].empty()) continue;
    begin(Failure::Kind::srlg, raw(group));
    for (const ArcId arc : members[group]) hitBoth(arc);
  }
  for (const NodeId node : graph.nodes()) {
    if (!topology.isLan(node) && !options.nodeFailures) continue;
    begin(topology.isLan(node) ? Failure::Kind::lan : Failure::Kind::node, raw(node));
    for (const ArcId arc : graph.out(node)) hitBoth(arc);
  }
}

}  // namespace swb
