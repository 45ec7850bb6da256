#pragma once

#include "rsvp-te/sink_trees/layout.h"
#include "rsvp-te/sink_trees/sketch.h"
#include "solver-lite/progress.h"

namespace swb {

/// Srikitja's minimum-capacity sink-tree assignment (chapter 6), for the groups that have no place. Unlike the
/// original, a path stops where it meets its tree, and no link is ever overfilled.
void placeByMcsta(const DesignProblem& problem, DesignMethod method, Sketch& sketch, Layout& layout,
                  Progress& progress);

}  // namespace swb
