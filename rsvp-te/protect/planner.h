#pragma once

#include "rsvp-te/model/link_prices.h"
#include "rsvp-te/protect/protector.h"
#include "solver-lite/progress.h"

namespace swb {

struct Candidate {
  Demand demand;
  std::span<const Route> previous;  // in the plan before, if it was carried
  Outcome* outcome;
};

struct Bounds {
  double upper = 0;                     // on the revenue of any plan for these candidates and options
  std::optional<double> unprotected{};  // the splittable optimum with no protection at all, if it was asked for
};

/// Decides every candidate. Ties go by the order given.
/// Those with previous routes come first and move as little as they can, unless planning is from scratch.
/// If the job is told to stop before it has a plan, they are placed that way all the same.
Bounds planAll(Memory& memory, Protector& protector, std::span<Candidate> candidates, const Strategy& strategy,
               Progress& progress, PlanPrices* prices = nullptr);

}  // namespace swb
