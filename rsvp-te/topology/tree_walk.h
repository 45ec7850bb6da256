#pragma once

#include "rsvp-te/topology/topology.h"

namespace swb {

/// Roots the parts of a forest. After construction it allocates nothing.
class TreeWalk {
 public:
  TreeWalk(Memory& memory, const Graph& graph)
      : graph_(graph),
        marks_(graph.arcCount() / 2, 0, memory),
        up_(graph.nodeCount(), ArcId::none, memory),
        order_(memory) {
    order_.reserve(graph.nodeCount());
  }

  void set(std::span<const LinkId> forest) {
    ++mark_;
    for (const LinkId link : forest) marks_[link] = mark_;
  }
  [[nodiscard]] bool has(LinkId link) const { return marks_[link] == mark_; }

  /// The nodes of the root's part, each after its parent. They last until the next call.
  std::span<const NodeId> from(NodeId root) {
    up_[root] = ArcId::none;
    order_.assign(1, root);
    for (std::size_t i = 0; i < order_.size(); ++i) {
      for (const ArcId arc : graph_.out(order_[i])) {
        if (!has(linkOf(arc)) || arc == up_[order_[i]]) continue;
        up_[order_.emplace_back(graph_.head(arc))] = reverseOf(arc);
      }
    }
    return order_;
  }
  /// Towards the root of the latest walk that reached the node.
  [[nodiscard]] ArcId up(NodeId node) const { return up_[node]; }
  [[nodiscard]] NodeId parent(NodeId node) const { return graph_.head(up_[node]); }

 private:
  const Graph& graph_;
  IdVec<LinkId, std::uint64_t> marks_;
  std::uint64_t mark_ = 1;
  IdVec<NodeId, ArcId> up_;
  Vec<NodeId> order_;
};

}  // namespace swb
