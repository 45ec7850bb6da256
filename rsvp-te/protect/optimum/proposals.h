#pragma once

#include "rsvp-te/protect/optimum/master.h"

namespace swb {

/// The LP's flows as routes: a list for each turn, largest first, that is empty where the LP carries nothing.
/// Each group's backups are filled by whole LSPs as far as they go, so few LSPs are split.
Vec<Vec<Route>> proposeRoutes(Roster& roster, const Master& master);

}  // namespace swb
