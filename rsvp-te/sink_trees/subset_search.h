// Dreyfus and Wagner's recursion, for loads that depend on which terminals are behind a link. It may let a node have
// several ways out, so its cost is a lower bound, and the optimum whenever its answer is a tree.
#pragma once

#include "rsvp-te/sink_trees/tolls.h"

namespace swb {

class SubsetSearch {
 public:
  explicit SubsetSearch(const DesignProblem& problem);

  /// For the first `terminals` of the group. Returns kInfinity if nothing joins them.
  double solve(const Group& group, std::size_t terminals, bool obeysHops, const Tolls& tolls, Tree& tree);
  /// What that would take, roughly in nanoseconds.
  [[nodiscard]] double workFor(const Group& group, std::size_t terminals, bool obeysHops) const;
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  /// A place is a node, or with hop limits a node at a distance from the root.
  [[nodiscard]] std::size_t cell(std::size_t subset, std::size_t layer, NodeId node) const {
    return (subset * layers_ + layer) * graph_.nodeCount() + raw(node);
  }
  void merge(std::size_t subset);
  void spread(std::size_t subset, const Tolls& tolls);
  void descend(std::size_t subset, const Tolls& tolls);
  void trace(std::size_t subset, std::size_t layer, NodeId node, Tree& tree) const;

  const Graph& graph_;
  std::size_t layers_ = 1;
  Vec<double> costs_;  // of bringing a subset to a place
  Vec<ArcId> via_;     // `none` where it starts or its parts meet
  Vec<Loads> loads_;
  Vec<std::pair<double, NodeId>> heap_;
  std::uint64_t work_ = 0;
};

/// Sorts a relaxed tree's branches, and adds up those on one arc.
void combineBranches(Tree& tree);

}  // namespace swb
