// The labels of a VPN on a tree. Each site has a binding label for each other site, which hands packets to the label of
// their path in the tree that is in use. It watches the tree's hops, and so all sites switch to the same repair.
#pragma once

#include "rsvp-te/labels/merged_labels.h"
#include "rsvp-te/model/hose.h"
#include "rsvp-te/model/vpn_tree.h"
#include "rsvp-te/topology/tree_walk.h"

namespace swb {

class VpnLabels {
 public:
  explicit VpnLabels(Memory& memory) : sites_(memory), bindings_(memory), paths_(memory), held_(memory) {}

  /// Takes over the binding labels of `old`, whose routers `nodes` translates, for assign to keep.
  void recall(const VpnLabels& old, const IdVec<NodeId, NodeId>& nodes);
  /// The same from a stored plan, with a label for each pair of sites.
  void recall(std::span<const Site> sites, std::span<const Label> bindings);
  /// Keeps the binding labels of `old`. Returns a router that has no label left, or `none`.
  /// After that or an exception, call release.
  NodeId assign(MergedLabels& merged, TreeWalk& walk, std::span<const NodeId> sites, const VpnTree& vpn,
                const VpnLabels& old);
  /// Frees all but the binding labels that `staying` has too.
  void release(MergedLabels& merged, const VpnLabels& staying);

  [[nodiscard]] std::span<const NodeId> sites() const { return sites_; }
  /// From the first site to each, then from the second, and so on.
  [[nodiscard]] std::span<const Label> bindings() const { return bindings_; }
  [[nodiscard]] const MergedLabels::Held& held() const { return held_; }
  /// `none` if they are not two of its sites.
  [[nodiscard]] Label binding(NodeId from, NodeId to) const;
  /// The entry of that label, which refers to `watches`.
  LabelEntry entryOf(const Topology& topology, const VpnTree& vpn, NodeId from, NodeId to,
                     Vec<LabelWatch>& watches) const;

 private:
  /// Past the end if either is no site.
  [[nodiscard]] std::size_t pairOf(NodeId from, NodeId to) const;

  Vec<NodeId> sites_;
  Vec<Label> bindings_;  // by pair
  Vec<Label> paths_;     // by tree, then pair
  MergedLabels::Held held_;
};

}  // namespace swb
