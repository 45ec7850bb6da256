// What the repairs of a tree must avoid. Routers see only that a hop is down, so a link has one repair for all the
// failures that take it down, and the links of a LAN have one together.
#pragma once

#include "rsvp-te/topology/failures.h"
#include "rsvp-te/vpn_trees/members.h"

namespace swb {

/// Failures that a tree must survive. A router that may fail, or is overloaded, can only be a leaf.
struct Bans {
  [[nodiscard]] bool allows(ArcId arc) const {
    return std::ranges::none_of(avoided, [&](FailureId id) {
      return failures[id].kind != Failure::Kind::node &&
             (failures.kills(id, arc) || failures.kills(id, reverseOf(arc)));
    });
  }
  [[nodiscard]] bool transits(NodeId node) const {
    // The tree of two sites is a path, and they are its leaves whatever is banned.
    if (members.all().sites == 2 && members.at(node).sites != 0) return true;
    return !members.topology().node(node).overload &&
           std::ranges::none_of(avoided, [&](FailureId id) { return failures.isFailureOf(id, node); });
  }
  [[nodiscard]] bool enters(ArcId arc) const {
    const NodeId head = members.topology().graph().head(arc);
    return allows(arc) && (members.at(head).sites != 0 || transits(head));
  }

  const FailureModel& failures;
  const Members& members;
  std::span<const FailureId> avoided;
};

struct Hazard {
  explicit Hazard(Memory& memory) : links(memory), threats(memory) {}

  Links links;
  Vec<FailureId> threats;   // those that the repair avoids come first
  std::size_t avoided = 0;  // 0 if the topology has no repair
  NodeId hub = NodeId::none;
};

class Hazards {
 public:
  Hazards(Memory& memory, const FailureModel& failures, const Members& members);

  /// After the members have changed.
  void reset() { used_ = 0; }
  /// Each link of the tree is in one. Those whose repair avoids all its threats come first.
  std::span<const Hazard* const> of(std::span<const LinkId> tree);
  [[nodiscard]] Bans bansOf(const Hazard& hazard) const {
    return {failures_, members_, std::span(hazard.threats).first(hazard.avoided)};
  }
  [[nodiscard]] Bans noBans() const { return {failures_, members_, {}}; }
  /// A node that may carry transit traffic and reaches every site, or `none` if no tree obeys the bans.
  NodeId hubOf(const Bans& bans);

 private:
  const Hazard& hazardOf(std::span<const LinkId> links);
  bool reachesAll(NodeId start, const Bans& bans);

  Memory& memory_;
  const FailureModel& failures_;
  const Members& members_;
  const Graph& graph_;
  Vec<Owned<Hazard>> known_;
  std::size_t used_ = 0;
  IdVec<LinkId, std::size_t> latest_;  // where a hazard that starts with this link may be known
  Vec<const Hazard*> current_;
  Links together_;
  Vec<NodeId> queue_;
  IdVec<NodeId, std::uint64_t> seen_;
  std::uint64_t search_ = 0;
};

}  // namespace swb
