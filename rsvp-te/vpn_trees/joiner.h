#pragma once

#include "rsvp-te/vpn_trees/frontier.h"
#include "rsvp-te/vpn_trees/hazards.h"
#include "rsvp-te/vpn_trees/prices.h"

namespace swb {

/// Builds trees over the members by searches from many nodes at once.
class Joiner {
 public:
  Joiner(Memory& memory, Members& members, const TreePrices& prices);

  /// Keeps what the bans leave of `tree`, and joins the parts one by one. Where there are two, the path and its ends
  /// are the cheapest of all, counting what the new ends do to the loads within the parts.
  void mend(Links& tree, const Bans& bans, NodeId hub);

  /// Finds each node's distance from `root`, where `length(arc)` is above 0.
  template <class Length>
  void spread(NodeId root, const Bans& bans, const Length& length) {
    clear();
    outward_.reach(root, 0, ArcId::none, true);
    while (outward_.queued() != 0) {
      const NodeId node = take(outward_);
      const double distance = outward_.distance(node);
      for (const ArcId arc : graph_.out(node)) {
        const NodeId next = graph_.head(arc);
        if (outward_.distance(next) <= distance || !bans.enters(arc)) continue;
        const double further = distance + length(arc);
        if (further < outward_.distance(next)) outward_.reach(next, further, arc, bans.transits(next));
      }
    }
  }
  [[nodiscard]] double distance(NodeId node) const { return outward_.distance(node); }
  /// The latest spread's paths to the members. Returns false if it has not reached them all.
  bool shortestTree(Links& tree);
  /// The arcs and nodes that all searches so far have looked at.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  enum class Part : std::uint8_t { none, joined, waiting };
  struct Node {
    double toll = 0;  // what it costs its part to be joined here
    Part part = Part::none;
  };
  struct Meeting {
    double cost = kInfinity;
    NodeId node = NodeId::none;
  };

  void clear();
  void claim(NodeId node, Part part);
  NodeId take(Frontier& frontier) {
    const NodeId node = frontier.take();
    work_ += graph_.out(node).size() + 2;
    return node;
  }
  void setTolls(std::span<const NodeId> order, const Side& rest);
  [[nodiscard]] double costOf(ArcId leaving, const Side& side) const;
  /// Returns false once the tree is whole.
  bool joinOne(Links& tree, const Bans& bans, NodeId hub);
  /// Where the searches from the joined part and from the waiting ones meet on the cheapest path.
  NodeId meet(const Bans& bans, const Side& moving);
  void advance(Part from, const Bans& bans, const Side& moving, Meeting& best);

  Members& members_;
  const TreePrices& prices_;
  const Graph& graph_;
  IdVec<NodeId, Node> nodes_;
  Vec<NodeId> claimed_;
  Frontier outward_;
  Frontier inward_;
  std::uint64_t work_ = 0;
};

}  // namespace swb
