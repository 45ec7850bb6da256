// An LSP's routes as paths with shares: the form in which a plan is exported.
#pragma once

#include "rsvp-te/verify/outages.h"

namespace swb {

/// Routes with one primary, as one route whose hops may have several backups.
struct Bundle {
  explicit Bundle(Memory& memory) : route(memory), shares(memory) {}

  Route route;
  Vec<double> shares;  // of each backup
};

/// Shares divide the traffic anew at each hop, while a route ties the backups of its hops together. So routes are
/// bundled only where no failure can tell the difference, and every link keeps its load in every failure.
Vec<Bundle> bundle(Memory& memory, const Topology& topology, const Outages& outages, std::span<const Route> routes);

}  // namespace swb
