// Labels for trees. A label stands for what its router does, so all traffic that goes on alike from there shares it.
// It follows that a path keeps its labels while it stays the same, and that old and new paths never disturb each other.
#pragma once

#include "rsvp-te/labels/entries.h"

namespace swb {

class MergedLabels {
 public:
  /// The primary's arc, neighbour and labels, and then the backup's.
  using Key = std::array<std::uint32_t, 8>;
  using Assigned = Map<Key, Label>;
  struct Shared {
    LabelEntry entry;
    std::size_t users;
    std::uint64_t holder;  // the latest
  };
  /// The labels that one user needs, each once.
  struct Held {
    explicit Held(Memory& memory) : labels(memory) {}

    Vec<Map<Key, Shared>::iterator> labels;
    std::uint64_t id = 0;
  };

  MergedLabels(Memory& memory, const Topology& topology, LabelBook& book)
      : topology_(topology), book_(book), labels_(memory), old_(memory) {}

  /// Until forget, what `old` has in common with this keeps its labels.
  void recall(const MergedLabels& old, const IdVec<NodeId, NodeId>& nodes, const IdVec<ArcId, ArcId>& arcs);
  /// The same for one label of a stored plan.
  void recall(const LabelEntry& entry);
  /// Whether every label that was recalled is held again.
  [[nodiscard]] bool keptAll() const { return old_.empty(); }
  void forget() { old_.clear(); }

  /// The incoming label for these actions, or `none` if their router has no label left.
  Label hold(const LabelAction& primary, const std::optional<LabelAction>& backup, Held& held);
  void release(Held& held);

  [[nodiscard]] const Map<Key, Shared>& all() const { return labels_; }
  [[nodiscard]] NodeId routerOf(const LabelEntry& entry) const { return topology_.graph().tail(entry.primary.arc); }
  [[nodiscard]] const Topology& topology() const { return topology_; }
  LabelBook& book() { return book_; }
  /// What the last router of a path expects; `none` for a penultimate-hop pop.
  [[nodiscard]] Label lastLabel(NodeId tail) const {
    return topology_.node(tail).explicitNull ? Label::explicitNull : Label::none;
  }

 private:
  const Topology& topology_;
  LabelBook& book_;
  Map<Key, Shared> labels_;
  Assigned old_;
  std::uint64_t holders_ = 0;
};

}  // namespace swb
