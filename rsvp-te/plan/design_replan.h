// The side of a Replan that designs sink trees.
#pragma once

#include "rsvp-te/plan/plan.h"

namespace swb {

class DesignReplan {
 public:
  /// Takes its snapshot of `old`. Without `options` the plan gets no design.
  DesignReplan(Memory& scratch, Plan& plan, const std::optional<DesignOptions>& options, SharedBrief brief,
               const Plan* old, const Strategy& strategy);

  [[nodiscard]] bool wanted() const { return options_.has_value(); }
  /// Designs in what the ledger has left, and verifies and labels the result.
  void run(Progress& progress);

 private:
  void copyDesign(const Plan& old, bool fromScratch);

  Memory& scratch_;
  Plan& plan_;
  std::optional<DesignOptions> options_;
  SharedBrief brief_;
  unsigned effort_;
  bool pricesLinks_;
  std::optional<Design> earlier_;
  bool sameTask_ = false;
  Vec<Label> bindings_;  // by demand
};

}  // namespace swb
