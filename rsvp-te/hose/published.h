// The schemes that Chu and Lea compare ("A restorable MPLS-based hose-model VPN network", sections 3 and 4).
// Each returns complete flows; their theta is for an Appraiser to find.
#pragma once

#include "rsvp-te/hose/flows.h"
#include "solver-lite/progress.h"

namespace swb {

/// Decomposition, NI1 or NI2. They choose a working capacity for each arc, and route within it as if nothing failed.
Flows planInTwoStages(Memory& memory, const HoseProblem& problem, const HoseOptions& options, Crew& crew,
                      Progress& progress);

/// Traffic and detours split evenly over the shortest paths by metric, of which it takes up to kMostPaths.
Flows planShortest(Memory& memory, const HoseProblem& problem, Crew& crew);

}  // namespace swb
