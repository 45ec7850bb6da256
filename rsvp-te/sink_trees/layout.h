#pragma once

#include "rsvp-te/sink_trees/tolls.h"

namespace swb {

/// The trees chosen so far, and each arc's load in each period. It never holds more than its limits.
class Layout {
 public:
  Layout(const DesignProblem& problem, const IdVec<ArcId, Bandwidth>& limits);

  /// Empty if the group has no place.
  [[nodiscard]] const Tree& tree(std::size_t group) const { return trees_[group]; }
  [[nodiscard]] std::size_t unplaced() const { return unplaced_; }
  [[nodiscard]] Bandwidth peak(ArcId arc) const { return peaks_[arc]; }
  [[nodiscard]] Bandwidth limit(ArcId arc) const { return (*limits_)[arc]; }
  [[nodiscard]] Bandwidth room(std::size_t group, ArcId arc) const { return limit(arc) - load(group, arc); }
  /// In Mbit/s times the links' costs.
  [[nodiscard]] double cost() const;
  /// Lower is better.
  [[nodiscard]] std::pair<std::size_t, double> score() const { return {unplaced_, cost()}; }
  [[nodiscard]] bool beats(std::pair<std::size_t, double> other) const {
    return score() < std::pair(other.first, other.second * (1 - 1e-12));
  }

  /// For a group that has no place. Returns false, and changes nothing, if the tree does not fit.
  bool add(std::size_t group, const Tree& tree);
  void remove(std::size_t group);
  void clear();
  /// What the group's tree would add to the cost.
  void setTolls(std::size_t group, Tolls& tolls) const;

 private:
  /// The most in the group's periods.
  [[nodiscard]] Bandwidth load(std::size_t group, ArcId arc) const;
  void count(std::size_t group, int sign);

  const DesignProblem* problem_;
  const IdVec<ArcId, Bandwidth>* limits_;
  Vec<Tree> trees_;
  std::size_t unplaced_;
  Vec<Bandwidth> loads_;  // by arc, then period
  IdVec<ArcId, Bandwidth> peaks_;
};

}  // namespace swb
