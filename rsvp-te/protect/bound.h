#pragma once

#include "rsvp-te/topology/topology.h"

namespace swb {

/// No plan for these demands earns more, even one that splits them and protects nothing.
///
/// Put any price on each arc's capacity. A plan earns at most the price of all capacity, plus what each demand earns
/// beyond the price of its path. That holds for all prices, so a rough search for good ones costs no soundness.
double revenueBound(Memory& memory, const Topology& topology, std::span<const Demand* const> demands);

}  // namespace swb
