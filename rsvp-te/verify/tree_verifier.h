// Checks a VPN's trees, and counts their traffic in a Verifier. Like that, it calls nothing of the planners'.
#pragma once

#include "rsvp-te/model/hose.h"
#include "rsvp-te/model/vpn_tree.h"
#include "rsvp-te/verify/verifier.h"

namespace swb {

/// The verifier's own way to see that links are a tree. After construction it allocates nothing.
class TreeShape {
 public:
  /// A node that is not the root, and its way there.
  struct Branch {
    NodeId node;
    ArcId arc;
  };

  TreeShape(Memory& memory, const Topology& topology);

  /// Takes off one leaf after another. Returns false unless the links are one tree that holds the root.
  bool read(std::span<const LinkId> links, NodeId root, Text& violation);
  /// Each before its parent.
  [[nodiscard]] std::span<const Branch> branches() const { return branches_; }
  [[nodiscard]] bool holds(NodeId node) const { return node == root_ || nodes_[node].degree != 0; }
  [[nodiscard]] std::uint32_t degree(NodeId node) const { return nodes_[node].degree; }
  [[nodiscard]] ArcId towardsRoot(NodeId node) const { return idAt<ArcId>(nodes_[node].arcs); }

 private:
  struct Node {
    std::uint32_t degree = 0;
    std::uint32_t left = 0;
    std::uint32_t arcs = 0;  // the exclusive or of those that are left
  };

  const Topology& topology_;
  IdVec<NodeId, Node> nodes_;
  Vec<Branch> branches_;
  NodeId root_ = NodeId::none;
};

class TreeVerifier {
 public:
  TreeVerifier(Memory& memory, const Topology& topology, const Options& options, Verifier& verifier);

  /// Checks that each tree joins the sites, and that no failure drops traffic that a repair could have saved.
  bool check(std::span<const Site> sites, const VpnTree& vpn, Text& violation);
  /// The failures that drop traffic of the VPN that was checked last, other than a failed site's own.
  [[nodiscard]] std::span<const Failure> exposure() const { return exposure_; }
  /// Adds the worst loads of a checked VPN to the verifier's, or with -1 takes them out. It allocates nothing.
  void count(std::span<const Site> sites, const VpnTree& vpn, int sign);

 private:
  struct Weight {
    std::int64_t ingress = 0;
    std::int64_t egress = 0;
    std::size_t sites = 0;
  };

  [[nodiscard]] bool isDown(Failure failure, LinkId link) const;
  [[nodiscard]] NodeId lanOf(LinkId link) const;
  /// Calls `visit(outage, link, tree)` for each outage on the primary, with the link that decides and the tree in use.
  template <class Visit>
  void forEachOutage(const VpnTree& vpn, const Visit& visit);
  /// Calls `visit(arc, behind, beyond)` for each direction of each link, counting no site at `without`.
  template <class Visit>
  void forEachCut(std::span<const Site> sites, const Links& tree, NodeId without, const Visit& visit);
  bool checkLans(const VpnTree& vpn, Text& violation) const;
  bool couldBeSaved(std::span<const Site> sites, const Links& primary, LinkId link, Failure failure);

  const Topology& topology_;
  Options options_;
  Verifier& verifier_;
  TreeShape shape_;
  IdVec<NodeId, Weight> weights_;
  Vec<std::uint64_t> visited_;  // by outage
  std::uint64_t visit_ = 0;
  Vec<Failure> exposure_;
  Vec<Failure> avoid_;
  IdVec<NodeId, NodeId> leaders_;
};

}  // namespace swb
