// Cohen and Nakibly's two methods for unsplit LSPs ("Maximizing Restorable Throughput in MPLS Networks", section IV).
// Both round `proposals`, each turn's flows in the splittable optimum without protection, and take the shortest backups
// that have room.
#pragma once

#include "rsvp-te/protect/roster.h"

namespace swb {

/// Takes LSPs in order of revenue for bandwidth, each with the probability that the optimum gives it.
void roundAtRandom(Roster& roster, std::span<const Vec<Route>> proposals);

/// Rounds without chance, by the method of conditional expectations, and fills no link's primaries past half of its
/// capacity; with node failures, past 1/(r+1), where r is the largest degree. With equal capacities and demands within
/// that share, it earns Omega(1/sqrt(links)) of the optimum.
void roundToHalfCapacity(Roster& roster, std::span<const Vec<Route>> proposals);

}  // namespace swb
