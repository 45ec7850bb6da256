#pragma once

#include "rsvp-te/sink_trees/sketch.h"

namespace swb {

/// Srikitja's candidate trees (section 5.2): the `most` with fewest links of those within the hop limits.
/// It may find fewer, once it has looked at `steps` arcs.
Vec<Tree> candidateTrees(DesignProblem& problem, Sketch& sketch, const Group& group, std::size_t most,
                         std::uint64_t steps);

}  // namespace swb
