// The messages that come from a previous hop.
#pragma once

#include "rsvp-te/signal/router.h"

namespace swb::rsvp {

/// False if it is refused, and so should come again soon.
bool takePath(Router& router, Peer& peer, const Contents& path);
void takePathTear(Router& router, Peer& peer, const Contents& tear);
void takeResvErr(Router& router, Peer& peer, const Contents& message);

}  // namespace swb::rsvp
