#pragma once

#include "rsvp-te/protect/roster.h"

namespace swb {

/// No plan for these LSPs earns more, even one that splits them and protects nothing.
///
/// Put any price on each arc's capacity. A plan earns at most the price of all capacity, plus what each demand earns
/// beyond the price of its path. That holds for all prices, so a rough search for good ones costs no soundness.
double revenueBound(Roster& roster);

}  // namespace swb
