// The messages that come from a next hop.
#pragma once

#include "rsvp-te/signal/router.h"

namespace swb::rsvp {

/// False if it is not to be acknowledged.
bool takeResv(Router& router, Peer& peer, const Contents& resv);
void takeResvTear(Router& router, Peer& peer, const Contents& tear);
void takePathErr(Router& router, Peer& peer, const Contents& message);

}  // namespace swb::rsvp
