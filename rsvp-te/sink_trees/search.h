// Branch and price. A branch either gives one node of one group's tree a certain way out, or takes that way from it.
#pragma once

#include "rsvp-te/sink_trees/arranger.h"

namespace swb {

struct DesignSearchLimits {
  std::uint64_t work;  // roughly in nanoseconds; with 0 there is only a quick bound
  double gap;
};

/// Improves the layout. Returns a lower bound on the cost of placing every group, which is kInfinity if that cannot be.
double searchDesigns(const DesignProblem& problem, TreeSource& source, Arranger& arranger, Layout& layout,
                     const DesignSearchLimits& limits, Progress& progress);

}  // namespace swb
