// The tunnels that the caller wants: their entries, their notices and their status.
#pragma once

#include "rsvp-te/signal/router.h"

namespace swb::rsvp {

void setTunnels(Router& router, std::span<const Tunnel> tunnels);
/// It may erase the head, but not if it throws.
void serveTunnel(Router& router, Head& head);
/// Under each of its keys.
void setEntries(Router& router, Head& head, Entry entry);
bool hasSoundEntries(const Router& router, const Head& head);
bool describeDoubt(const Router& router, const Head& head, Text& why);
bool mayStray(const Router& router, const Head& head);

}  // namespace swb::rsvp
