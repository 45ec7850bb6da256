// A VPN's sites, and what they put on the links of a tree.
#pragma once

#include "rsvp-te/model/hose.h"
#include "rsvp-te/model/vpn_tree.h"
#include "rsvp-te/topology/tree_walk.h"

namespace swb {

/// The sites on one side of a link.
struct Side {
  Side operator+(const Side& other) const {
    return {ingress + other.ingress, egress + other.egress, sites + other.sites};
  }
  Side operator-(const Side& other) const {
    return {ingress - other.ingress, egress - other.egress, sites - other.sites};
  }

  Bandwidth ingress{};
  Bandwidth egress{};
  std::uint32_t sites = 0;
};

class Members {
 public:
  Members(Memory& memory, const Topology& topology)
      : topology_(topology),
        walk_(memory, topology.graph()),
        routers_(memory),
        own_(topology.nodes().size(), Side{}, memory),
        below_(topology.nodes().size(), Side{}, memory) {
    routers_.reserve(topology.nodes().size());
  }

  void set(std::span<const Site> sites) {
    for (const NodeId router : routers_) own_[router] = {};
    routers_.clear();
    all_ = {};
    for (const Site& site : sites) {
      routers_.push_back(site.node);
      own_[site.node] = {Bandwidth::atLeast(site.ingress), Bandwidth::atLeast(site.egress), 1};
      all_ = all_ + own_[site.node];
    }
  }

  [[nodiscard]] const Topology& topology() const { return topology_; }
  [[nodiscard]] std::span<const NodeId> routers() const { return routers_; }
  [[nodiscard]] const Side& at(NodeId node) const { return own_[node]; }
  [[nodiscard]] const Side& all() const { return all_; }
  /// The most that can leave a side, and enter it.
  [[nodiscard]] Bandwidth outOf(const Side& side) const { return std::min(side.ingress, all_.egress - side.egress); }
  [[nodiscard]] Bandwidth into(const Side& side) const { return std::min(side.egress, all_.ingress - side.ingress); }

  TreeWalk& walk() { return walk_; }
  /// Walks the forest that is set, and adds up what is below each node.
  std::span<const NodeId> weigh(NodeId root) {
    const std::span<const NodeId> order = walk_.from(root);
    for (const NodeId node : order) below_[node] = own_[node];
    for (std::size_t i = order.size() - 1; i > 0; --i) {
      Side& parent = below_[walk_.parent(order[i])];
      parent = parent + below_[order[i]];
    }
    return order;
  }
  [[nodiscard]] const Side& below(NodeId node) const { return below_[node]; }

  /// Cuts off the branches without sites, and sorts the rest.
  void prune(Links& tree) {
    walk_.set(tree);
    tree.clear();
    for (const NodeId node : weigh(routers_[0]).subspan(1)) {
      if (below_[node].sites != 0) tree.push_back(linkOf(walk_.up(node)));
    }
    std::ranges::sort(tree);
  }

  /// Calls `visit(arc, load)` for both directions of each link.
  template <class Visit>
  void forEachLoad(std::span<const LinkId> tree, const Visit& visit) {
    walk_.set(tree);
    for (const NodeId node : weigh(routers_[0]).subspan(1)) {
      visit(walk_.up(node), outOf(below_[node]));
      visit(reverseOf(walk_.up(node)), into(below_[node]));
    }
  }

 private:
  const Topology& topology_;
  TreeWalk walk_;
  Vec<NodeId> routers_;
  IdVec<NodeId, Side> own_;
  IdVec<NodeId, Side> below_;
  Side all_;
};

}  // namespace swb
