#pragma once

#include "rsvp-te/protect/optimum/relaxation.h"

namespace swb {

/// Narrows a solved relaxation until no interface uses more bypasses to one merge point than it may. A few at a time,
/// it keeps the bypasses with most flow, and lets the LP move the others' traffic. With the work that is left before
/// `limit`, it reopens a few of those choices at a time, and keeps what earns more. Returns false if told to stop.
bool limitBypasses(Roster& roster, Relaxation& relaxation, std::uint64_t limit, Progress& progress);

}  // namespace swb
