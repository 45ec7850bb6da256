#pragma once

#include "rsvp-te/sink_trees/arranger.h"
#include "rsvp-te/sink_trees/bypass_planner.h"

namespace swb {

/// Changes a layout until all its bypasses fit.
class Protection {
 public:
  /// `limits` are the layout's. They change within run, and are then put back.
  Protection(const DesignProblem& problem, const FailureModel& failures, const Options& options, Ledger& ledger,
             Layout& layout, IdVec<ArcId, Bandwidth>& limits);

  /// Reserves the working load and the bypasses. Returns the cost of what the bypasses hold back.
  double run(Arranger& arranger, Progress& progress);
  /// After run: what the bypasses have reserved.
  [[nodiscard]] std::span<const Footprint::Shift> shifts() const { return shifts_; }
  BypassPlanner& bypasses() { return bypasses_; }
  /// Why a group's cheapest tree with room could not stay; null if it was not tried.
  [[nodiscard]] const BypassPlanner::Lack* lackOf(std::size_t group) const {
    return lacks_.contains(group) ? &lacks_.at(group) : nullptr;
  }

 private:
  /// Leaves the ledger as it was, unless nothing lacks and it should `keep` the reservation.
  Vec<BypassPlanner::Lack> reserve(bool keep);
  void tighten(ArcId arc, Bandwidth limit);
  void retry(std::size_t group, Arranger& arranger);
  [[nodiscard]] double spareCost() const;

  const DesignProblem& problem_;
  Ledger& ledger_;
  Layout& layout_;
  IdVec<ArcId, Bandwidth>& limits_;
  IdVec<ArcId, Bandwidth> given_;
  BypassPlanner bypasses_;
  Map<std::size_t, BypassPlanner::Lack> lacks_;
  Vec<Footprint::Shift> shifts_;
  std::size_t retries_ = 0;
};

/// Each arc's peak.
Footprint footprintOf(const DesignProblem& problem, const Layout& layout);

}  // namespace swb
