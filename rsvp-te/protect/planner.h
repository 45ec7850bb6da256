#pragma once

#include "rsvp-te/protect/protector.h"
#include "solver-lite/progress.h"

namespace swb {

struct Candidate {
  Demand demand;
  const Route* previous;  // in the plan before, if it is to be moved as little as possible
  Outcome* outcome;
};

/// Decides every candidate, and returns a bound on the revenue of any plan for them. Ties go by the order given.
/// Those with a previous route come first, and are placed even if the job is told to stop.
double planAll(Memory& memory, Protector& protector, std::span<Candidate> candidates, Progress& progress);

}  // namespace swb
