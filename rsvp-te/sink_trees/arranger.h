#pragma once

#include "rsvp-te/sink_trees/layout.h"
#include "rsvp-te/sink_trees/tree_source.h"
#include "solver-lite/progress.h"
#include "solver-lite/random.h"

namespace swb {

/// Local improvement of a layout. No move leaves it worse.
class Arranger {
 public:
  Arranger(const DesignProblem& problem, TreeSource& source);

  /// Gives each group that has no place its cheapest tree, largest first.
  void placeRest(Layout& layout, Progress& progress);
  /// Gives one group after another its cheapest tree given the rest, and then lets it push others aside, until that
  /// gains nothing or the source has done `work` more.
  void improve(Layout& layout, std::uint64_t work, Progress& progress);
  bool reroute(Layout& layout, std::size_t group);

  /// For a group that has no place: the tree that overfills the links least. Returns false if there is none.
  bool nearestMiss(const Layout& layout, std::size_t group, Tree& tree) {
    return build(layout, group, dearest_ * 1e6, tree);
  }

 private:
  bool build(const Layout& layout, std::size_t group, double overflowRate, Tree& tree);
  bool place(Layout& layout, std::size_t group);
  bool displace(Layout& layout, std::size_t group);
  void takeOut(Layout& layout, std::size_t group);
  /// Takes out others until the arc has room. Returns false if even all are too few.
  bool makeRoomOn(Layout& layout, std::size_t group, ArcId arc, Bandwidth load);
  /// Keeps what was done since `before` if it is better.
  bool settle(Layout& layout, std::pair<std::size_t, double> before);

  const DesignProblem& problem_;
  TreeSource& source_;
  Vec<std::size_t> order_;
  double dearest_ = 1e-9;  // link
  Tolls tolls_;
  Tree tree_;
  Vec<std::pair<std::size_t, Tree>> moved_;  // with their old trees
  Random random_;
};

}  // namespace swb
