#pragma once

#include "rsvp-te/hose/problem.h"
#include "rsvp-te/model/link_prices.h"

namespace swb {

/// A bound on theta. All that the sites on one side of a cut may send to the others must cross it, even when its widest
/// link that can be protected is down. Any cut gives a bound; this grows one around each site, and improves the best.
/// Unless `prices` is null, it gets that cut's.
double cutBound(Memory& memory, const HoseProblem& problem, LinkPrices* prices);

}  // namespace swb
