#pragma once

#include "rsvp-te/signal/router.h"

namespace swb::rsvp {

/// Checks a packet's form, sender, digest and rate, and then hands on each message in it.
void takePacket(Router& router, std::uint32_t interface, Bytes bytes);

}  // namespace swb::rsvp
