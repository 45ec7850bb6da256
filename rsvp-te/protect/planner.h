#pragma once

#include "rsvp-te/protect/protector.h"
#include "solver-lite/progress.h"

namespace swb {

struct Candidate {
  Demand demand;
  const Route* previous;  // in the plan before, if it was carried
  Outcome* outcome;
};

/// Decides every candidate, and returns a bound on the revenue of any plan for them. Ties go by the order given.
/// Those with a previous route come first and move as little as they can, unless planning is `fromScratch`.
/// If the job is told to stop, they are placed that way all the same.
double planAll(Memory& memory, Protector& protector, std::span<Candidate> candidates, bool fromScratch,
               Progress& progress);

}  // namespace swb
