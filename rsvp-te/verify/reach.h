#pragma once

#include <array>

#include "solver-lite/graph.h"

namespace swb {

/// Whether a path exists. It searches from both ends, so a stub behind a bridge is ruled out in a few steps.
class Reach {
 public:
  Reach(Memory& memory, const Graph& graph)
      : graph_(graph), marks_(graph.nodeCount(), 0, memory), found_{Vec<NodeId>(memory), Vec<NodeId>(memory)} {
    for (Vec<NodeId>& side : found_) side.reserve(graph.nodeCount());
  }

  /// `maxHops` is 0 for no limit.
  template <class Usable>
  bool exists(NodeId from, NodeId to, std::uint32_t maxHops, const Usable& usable) {
    mark_ += 2;
    found_[0].assign(1, from);
    found_[1].assign(1, to);
    marks_[from] = mark_;
    marks_[to] = mark_ + 1;
    std::array<std::size_t, 2> done{0, 0};
    for (std::uint32_t hops = 1; maxHops == 0 || hops <= maxHops; ++hops) {
      const std::size_t side = found_[0].size() - done[0] <= found_[1].size() - done[1] ? 0 : 1;
      const std::size_t end = found_[side].size();
      if (done[side] == end) return false;
      for (; done[side] < end; ++done[side]) {
        if (expand(found_[side][done[side]], side, usable)) return true;
      }
    }
    return false;
  }

 private:
  /// Returns whether it met the other side.
  template <class Usable>
  bool expand(NodeId node, std::size_t side, const Usable& usable) {
    for (const ArcId arc : side == 0 ? graph_.out(node) : graph_.in(node)) {
      const NodeId next = side == 0 ? graph_.head(arc) : graph_.tail(arc);
      if (marks_[next] == mark_ + side || !usable(arc)) continue;
      if (marks_[next] >= mark_) return true;
      marks_[next] = mark_ + side;
      found_[side].push_back(next);
    }
    return false;
  }

  const Graph& graph_;
  IdVec<NodeId, std::uint64_t> marks_;
  std::uint64_t mark_ = 0;
  std::array<Vec<NodeId>, 2> found_;
};

}  // namespace swb
