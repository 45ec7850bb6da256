#pragma once

#include "rsvp-te/protect/roster.h"

namespace swb {

/// Again and again, takes out a few LSPs around one arc, offers their room to rejected ones and to themselves, and
/// keeps the result unless it earns less. `ranks` orders the turns, highest first. It stops after `work` more of the
/// protector's steps, on reaching `enough` revenue, or when told to; the plan is valid throughout.
bool searchLocally(Roster& roster, std::span<const double> ranks, std::uint64_t work, double enough,
                   Progress& progress);

}  // namespace swb
