// Liu, Sun and Chen's choice of backup paths ("Traffic engineering for provisioning restorable hose-model VPNs",
// section 4). A shortest path between two nodes of the tree, off the tree, can repair each link between them. It takes
// the path that adds least bandwidth for each link that it is the first to repair, until none can repair more.
#pragma once

#include "rsvp-te/vpn_trees/hazards.h"

namespace swb {

class Banguad {
 public:
  Banguad(Memory& memory, Members& members, const Hazards& hazards);

  void run(std::span<const LinkId> tree, std::span<const Hazard* const> hazards);
  /// The path that takes a link's place. It is empty where one path is not enough, or none of these avoids the threats.
  [[nodiscard]] Path pathOf(LinkId link) const {
    return links_[link].chosen == nullptr ? Path() : pathOf(*links_[link].chosen);
  }
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  /// A link between a candidate's ends, walking from its start.
  struct Step {
    ArcId arc;
    Side behind;
    bool repairable;
  };
  struct Candidate {
    std::size_t firstArc;
    std::size_t arcs;
    std::size_t firstStep;
    std::size_t steps;
  };
  struct Link {
    const Hazard* hazard = nullptr;  // null unless it is all that its repair must replace
    const Candidate* chosen = nullptr;
  };
  struct Node {
    std::uint64_t search = 0;
    ArcId via = ArcId::none;
    std::uint32_t depth = 0;  // from 1 on the tree
  };

  [[nodiscard]] Path pathOf(const Candidate& candidate) const {
    return Path(arcs_).subspan(candidate.firstArc, candidate.arcs);
  }
  void findCandidates(NodeId start);
  void addCandidate(NodeId start, NodeId end);
  /// Calls `visit(arc, load)` with the most that the candidate's new repairs put on each arc. Returns their number.
  template <class Visit>
  std::size_t forEachNeed(const Candidate& candidate, const Visit& visit);

  Members& members_;
  const Hazards& hazards_;
  const Graph& graph_;
  IdVec<LinkId, Link> links_;
  IdVec<NodeId, Node> nodes_;
  IdVec<ArcId, Bandwidth> reserved_;
  Vec<Candidate> candidates_;
  Vec<ArcId> arcs_;
  Vec<Step> steps_;
  Vec<const Step*> open_;
  Vec<NodeId> queue_;
  std::uint64_t search_ = 0;
  std::uint64_t work_ = 0;
};

}  // namespace swb
