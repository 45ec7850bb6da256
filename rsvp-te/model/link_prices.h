#pragma once

#include "rsvp-te/model/route.h"

namespace swb {

/// For each link: the most that one more Mbit/s in both directions adds to an LP's optimum, which is its dual price.
using LinkPrices = IdVec<LinkId, double>;

/// Each is empty unless it was asked for and the plan has that problem.
struct PlanPrices {
  explicit PlanPrices(Memory& memory) : revenue(memory), theta(memory), saving(memory) {}

  LinkPrices revenue;
  LinkPrices theta;
  LinkPrices saving;    // of a design's cost
  bool settled = true;  // no LP ran out of work or was stopped
};

}  // namespace swb
