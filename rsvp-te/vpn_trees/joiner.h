#pragma once

#include "rsvp-te/vpn_trees/hazards.h"
#include "rsvp-te/vpn_trees/prices.h"
#include "solver-lite/shortest_path.h"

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
    start(root, 0);
    search(bans, length);
  }
  [[nodiscard]] double distance(NodeId node) const { return nodes_[node].distance; }
  /// The latest spread's paths to the members. Returns false if it has not reached them all.
  bool shortestTree(Links& tree);
  /// The arcs and nodes that all searches so far could have looked at.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  enum class Part : std::uint8_t { none, joined, waiting };
  struct Node {
    double distance = kInfinity;
    double toll = 0;  // what it costs its part to be joined here
    ArcId via = ArcId::none;
    Part part = Part::none;
  };

  void clear();
  void start(NodeId node, double distance);
  void setTolls(std::span<const NodeId> order, const Side& rest);
  [[nodiscard]] double costOf(ArcId leaving, const Side& side) const;
  /// Returns false once the tree is whole.
  bool joinOne(Links& tree, const Bans& bans, NodeId hub);

  template <class Length>
  void search(const Bans& bans, const Length& length) {
    while (!heap_.empty()) {
      std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
      const auto [distance, node] = heap_.back();
      heap_.pop_back();
      if (distance > nodes_[node].distance) continue;
      for (const ArcId arc : graph_.out(node)) {
        Node& next = nodes_[graph_.head(arc)];
        if (next.part == Part::joined || next.distance <= distance || !bans.enters(arc)) continue;
        const double further = distance + length(arc);
        if (further >= next.distance) continue;
        next.distance = further;
        next.via = arc;
        if (next.part == Part::none && bans.transits(graph_.head(arc))) start(graph_.head(arc), further);
      }
    }
  }

  Members& members_;
  const TreePrices& prices_;
  const Graph& graph_;
  IdVec<NodeId, Node> nodes_;
  Vec<std::pair<double, NodeId>> heap_;
  std::uint64_t work_ = 0;
};

}  // namespace swb
