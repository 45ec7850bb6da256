#pragma once

#include <cstdint>
#include <span>

#include "solver-lite/ids.h"

namespace swb {

enum class NodeId : std::uint32_t { none = UINT32_MAX };
enum class ArcId : std::uint32_t { none = UINT32_MAX };

using Path = std::span<const ArcId>;

/// An immutable directed multigraph.
class Graph {
 public:
  struct Arc {
    NodeId tail;
    NodeId head;
    bool present = true;  // an absent arc keeps its id, but no node lists it
  };

  Graph(Memory& memory, std::size_t nodes, std::span<const Arc> arcs);

  [[nodiscard]] std::size_t nodeCount() const { return outStart_.size() - 1; }
  [[nodiscard]] std::size_t arcCount() const { return arcs_.size(); }
  [[nodiscard]] IdRange<NodeId> nodes() const { return IdRange<NodeId>(nodeCount()); }
  [[nodiscard]] IdRange<ArcId> arcs() const { return arcs_.ids(); }
  [[nodiscard]] NodeId tail(ArcId arc) const { return arcs_[arc].tail; }
  [[nodiscard]] NodeId head(ArcId arc) const { return arcs_[arc].head; }
  [[nodiscard]] bool present(ArcId arc) const { return arcs_[arc].present; }
  /// In order of id.
  [[nodiscard]] std::span<const ArcId> out(NodeId node) const { return slice(out_, outStart_, node); }
  [[nodiscard]] std::span<const ArcId> in(NodeId node) const { return slice(in_, inStart_, node); }

 private:
  static std::span<const ArcId> slice(const Vec<ArcId>& arcs, const Vec<std::uint32_t>& start, NodeId node) {
    return {arcs.data() + start[raw(node)], arcs.data() + start[raw(node) + 1]};
  }
  void group(NodeId Arc::*end, Vec<ArcId>& arcs, Vec<std::uint32_t>& start) const;

  IdVec<ArcId, Arc> arcs_;
  Vec<ArcId> out_;
  Vec<ArcId> in_;
  Vec<std::uint32_t> outStart_;
  Vec<std::uint32_t> inStart_;
};

}  // namespace swb
