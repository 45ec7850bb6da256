#pragma once

#include "rsvp-te/sink_trees/sketch.h"

namespace swb {

struct Candidates {
  Vec<Tree> trees;
  bool complete;  // otherwise the steps ran out, and there may be more
};

/// Srikitja's candidate trees (section 5.2): the `most` with fewest links of those within the hop limits.
/// It looks at no more than `steps` arcs.
Candidates candidateTrees(DesignProblem& problem, Sketch& sketch, const Group& group, std::size_t most,
                          std::uint64_t steps);

}  // namespace swb
