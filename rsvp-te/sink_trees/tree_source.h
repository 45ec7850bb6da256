#pragma once

#include "rsvp-te/sink_trees/sketch.h"
#include "rsvp-te/sink_trees/subset_search.h"

namespace swb {

/// Finds one group's cheapest tree at given tolls, as exactly as its size allows.
class TreeSource {
 public:
  struct Offer {
    double bound;  // no tree costs less
    bool isTree;   // or else the arcs are relaxed, or empty
  };

  explicit TreeSource(DesignProblem& problem);

  /// The most work for one exact answer.
  void allow(double work) { allowed_ = work; }
  [[nodiscard]] bool isExact(std::size_t group) const;
  /// From now on the group has only so many candidates, and `extra` unless that is empty.
  /// Returns false, and leaves it all trees, if the candidates take too long to find.
  bool restrict(std::size_t group, std::size_t candidates, const Tree& extra);

  /// Returns false if it found no tree that can pay the tolls.
  bool build(std::size_t group, const Tolls& tolls, Tree& tree);
  /// For tolls in proportion to load. Where the group is exact, the arcs cost no more than the bound.
  Offer price(std::size_t group, const Tolls& tolls, Tree& arcs);

  Sketch& sketch() { return sketch_; }
  /// Roughly in nanoseconds.
  [[nodiscard]] std::uint64_t work() const { return sketch_.work() + subsets_.work() + work_; }

 private:
  [[nodiscard]] std::size_t affordable(const Group& group) const;
  /// Turns the arcs into a tree with its true loads, if they are one.
  bool realize(const Group& group, Tree& arcs);
  Offer bySubsets(const Group& group, const Tolls& tolls, Tree& arcs);
  /// Each terminal on its own path, with the least share of the load that it can have.
  double byPaths(const Group& group, const Tolls& tolls, Tree& arcs);
  /// A lower bound by dual ascent, for terminals that share links at no more than the largest one's load.
  double byCuts(const Group& group, const Tolls& tolls);
  bool byGrowth(const Group& group, const Tolls& tolls, Tree& tree);
  double byList(const Vec<Tree>& list, const Tolls& tolls, Tree& tree);

  DesignProblem& problem_;
  Sketch sketch_;
  SubsetSearch subsets_;
  double allowed_ = 0;
  Map<std::size_t, Vec<Tree>> lists_;
  Vec<std::size_t> order_;
  Tree spare_;
  std::uint64_t work_ = 0;
};

}  // namespace swb
