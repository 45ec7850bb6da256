// The labels of a hose routing whose shares are whole slots.
//
// A pair has a binding label at its head, which divides flows among a label for each path. Each path is an LSP of its
// own. Its backup at a hop pushes the binding label of that hop's detours, over the label that the merge point expects.
#pragma once

#include "rsvp-te/labels/entries.h"
#include "rsvp-te/model/hose.h"

namespace swb {

class HoseLabels {
 public:
  enum class Kind : std::uint32_t { pair, path, detour, detourPath };
  /// The kind, and then a pair's ends, a detour's key or a path's arcs.
  using Key = Vec<std::uint32_t>;
  using Assigned = Map<Key, Vec<Label>>;

  /// Whatever `old` labels keeps its labels. Throws InputError if a router runs out.
  HoseLabels(Memory& memory, const Topology& topology, const HoseRouting& routing, LabelBook& book,
             const Assigned& old);

  /// In another topology's ids.
  void translate(const IdVec<NodeId, NodeId>& nodes, const IdVec<ArcId, ArcId>& arcs, Assigned& out) const;
  /// Each with the far site, if it is a pair's binding label.
  void entriesOf(NodeId router, Vec<std::pair<LabelEntry, NodeId>>& entries) const;

  [[nodiscard]] const Assigned& all() const { return labels_; }
  [[nodiscard]] static Key keyOf(Memory& memory, Kind kind, Path path);
  [[nodiscard]] static Key keyOf(Memory& memory, const PairRouting& pair);
  [[nodiscard]] static Key keyOf(Memory& memory, const DetourKey& key);

 private:
  void assign(Key key, std::span<const NodeId> routers, LabelBook& book, const Assigned& old);
  [[nodiscard]] LabelEntry fanOut(Memory& memory, const Key& key, Kind kind, const Shares& shares) const;
  [[nodiscard]] LabelEntry entryAt(Memory& memory, Kind kind, Path path, std::size_t index) const;

  const Topology& topology_;
  const HoseRouting& routing_;
  Assigned labels_;  // for a path, what the router that sends on each arc receives
};

}  // namespace swb
