// What becomes of a peer: hellos, restarts, and a hop that goes down or comes back.
#pragma once

#include "rsvp-te/signal/router.h"

namespace swb::rsvp {

/// It erases a peer that nothing uses.
void servePeer(Router& router, Peer& peer) noexcept;
void takeHello(Router& router, Peer& peer, const Hello& hello) noexcept;
/// For any message but a Hello. False if the epoch shows that it is from before a restart.
bool noteMessage(Router& router, Peer& peer, const Contents& contents) noexcept;

}  // namespace swb::rsvp
