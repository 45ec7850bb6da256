#pragma once

#include "rsvp-te/sink_trees/tolls.h"

namespace swb {

/// A tree under construction. A path stops where it meets the tree, so no router has two ways out.
class Sketch {
 public:
  explicit Sketch(const DesignProblem& problem);

  /// Joins the terminals in this order, each by its cheapest path. A `spine` of links is preferred as MCSTA does.
  /// Where a hop limit gets in the way it tries other orders, and at last shortest paths. Returns false if all fail.
  bool grow(const Group& group, std::span<const std::size_t> order, const Tolls& tolls,
            const IdVec<LinkId, std::uint8_t>* spine = nullptr);
  /// Moves one subtree after another to its cheapest path.
  void regraft(const Tolls& tolls);
  /// Takes these arcs for the ways out. Returns false unless each terminal has just one way to the root.
  bool adopt(const Group& group, const Tree& arcs);
  /// Sets `tree` with its loads. Returns false if it breaks a hop limit or passes through an overloaded router.
  bool finish(Tree& tree);

  /// Roughly in nanoseconds.
  [[nodiscard]] std::uint64_t work() const { return 20 * finder_.work() + work_; }
  PathFinder& finder() { return finder_; }

 private:
  struct Node {
    ArcId up = ArcId::none;
    Subset behind{};
  };

  void start(const Group& group);
  bool join(NodeId from, const Subset& riders, std::uint32_t maxHops, const Tolls& tolls,
            const IdVec<LinkId, std::uint8_t>* spine);
  void ride(Path path, const Subset& riders);
  /// Links from `node` to an ancestor.
  [[nodiscard]] std::uint32_t distance(NodeId node, NodeId ancestor) const;

  const Topology& topology_;
  const Graph& graph_;
  PathFinder finder_;
  const Group* group_ = nullptr;
  IdVec<NodeId, Node> nodes_;
  Vec<std::size_t> order_;
  Vec<ArcId> path_;
  std::uint64_t work_ = 0;
};

}  // namespace swb
