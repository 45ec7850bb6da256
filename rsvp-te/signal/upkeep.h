// Bringing one Lsp in line with all that is known: its timers, bandwidth, backup, entry and messages.
#pragma once

#include "rsvp-te/signal/router.h"

namespace swb::rsvp {

/// It may destroy the Lsp, but not if it throws.
void serveLsp(Router& router, Lsp& lsp);
/// Whether it would keep its place if this were its Path.
bool wouldAdmit(const Router& router, const Lsp& lsp, const Contents& path);

}  // namespace swb::rsvp
