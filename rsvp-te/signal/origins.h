// What tunnels and bypasses have in common: retries, and make-before-break (RFC 3209, 2.5).
#pragma once

#include "rsvp-te/signal/router.h"

namespace swb::rsvp {

/// `nextIsGood` is false while `next` is worth waiting on, although it is up.
void tendOrigin(Router& router, Origin& origin, bool nextIsGood);
/// After a change to its route or terms.
void outdate(Router& router, Origin& origin) noexcept;
/// Tears all down, and takes it off the agenda.
void endOrigin(Router& router, Origin& origin) noexcept;
/// A PathErr has reached the head.
void takeError(Router& router, Lsp& lsp, const ErrorSpec& error) noexcept;

}  // namespace swb::rsvp
