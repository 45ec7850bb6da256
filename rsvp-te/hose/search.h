// Column generation for hose plans: a few steps of an LP method, then new paths at its prices, until the plan is
// provably close to the best.
#pragma once

#include "rsvp-te/hose/pricing.h"
#include "rsvp-te/model/link_prices.h"

namespace swb {

/// The best flows so far.
struct HoseIncumbent {
  Flows flows;
  double theta = 0;
  double bound = kInfinity;
  LinkPrices* prices = nullptr;  // if they are wanted: those that prove the bound
};

class HoseSearch {
 public:
  /// It starts from the incumbent's flows, which it completes, and keeps the incumbent up to date.
  HoseSearch(Memory& memory, const HoseProblem& problem, GrowingLp& lp, Crew& crew, HoseIncumbent& best);

  /// Until theta is within `gap` of the bound, or neither moves. Returns false if told to stop.
  bool close(double gap, Progress& progress, double mostSteps = kInfinity);
  /// Replaces the incumbent by flows with at most `most` paths each, and shares in whole slots.
  void thin(std::size_t most, Progress& progress);

  [[nodiscard]] const HoseMaster& master() const { return master_; }

 private:
  /// Returns a guess at the optimum.
  double start();
  void lowerBound(double bound);
  bool thinPaths(std::size_t most, Progress& progress);
  /// Drops paths as HoseMaster::keepWidest does, lets the flows settle, and adds better paths.
  bool narrow(std::size_t most, double share, Progress& progress);
  /// Takes the master's flows if they are better, with `most` paths each unless that is 0.
  void consider(std::size_t most);

  const HoseProblem& problem_;
  GrowingLp& lp_;
  HoseIncumbent& best_;
  Appraiser appraiser_;
  HosePricing pricing_;
  HoseMaster master_;
  Flows flows_;
  double steps_;
};

/// Makes every pair's and guard's shares installable.
void roundFlows(Flows& flows, std::size_t most);

}  // namespace swb
