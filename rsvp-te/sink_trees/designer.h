// Sink-tree design: a tree for each group of demands, at the least cost of capacity. docs/design.md has the method.
#pragma once

#include "rsvp-te/ledger/ledger.h"
#include "rsvp-te/model/design.h"
#include "rsvp-te/model/link_prices.h"
#include "solver-lite/progress.h"

namespace swb {

struct DesignTask {
  const Topology& topology;
  const FailureModel& failures;
  const Options& options;
  const Brief& brief;
  const DesignOptions& design;
  unsigned effort;
  /// An earlier design, in this topology's links and this brief's demands. A link that is gone is `none`.
  const Design* earlier = nullptr;
  /// It was a finished answer to this same task, given its limits.
  bool sameTask = false;
  PlanPrices* prices = nullptr;  // if they are wanted
};

/// Designs within the ledger's room, and reserves in it. The result is in `memory`.
Design makeDesign(Memory& memory, Memory& scratch, const DesignTask& task, Ledger& ledger, Progress& progress);

}  // namespace swb
