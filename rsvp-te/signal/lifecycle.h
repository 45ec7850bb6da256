// Making and ending Lsps and their parts.
#pragma once

#include "rsvp-te/signal/bodies.h"
#include "rsvp-te/signal/router.h"

namespace swb::rsvp {

struct Identity {
  Session session;
  Address sender;
  std::uint16_t lspId;
};

/// Its one Upstream has no peer yet. With no `next`, it is a tail.
Lsp& createLsp(Router& router, Lsp::Role role, const Identity& identity, const BodyDraft& body, Peer* next);
/// Tears down its Path and its backup, but tells the previous hops nothing.
void destroyLsp(Router& router, Lsp& lsp) noexcept;
void destroyLsp(Router& router, Lsp*& lsp) noexcept;
/// Only gives its memory back, for when the router ends.
void freeLsp(Router& router, Lsp& lsp) noexcept;

/// It has no peer yet, and is not the first.
Upstream& addUpstream(Router& router, Lsp& lsp, Address sender, const BodyDraft& body);
/// Its Path is the one that is sent on from now. It has the same sender as the one that was.
void makeFirst(Router& router, Upstream& upstream) noexcept;
/// Returns false if it was the last, and so the Lsp is gone.
bool removeUpstream(Router& router, Upstream& upstream) noexcept;

/// It stops forwarding, gives up its label and backup, and tears down its reservations upstream.
void takeDown(Router& router, Lsp& lsp) noexcept;
/// Tells the previous hops and destroys it, or leaves that to its owner if it starts here.
void failLsp(Router& router, Lsp& lsp, const ErrorSpec& error) noexcept;
/// The reservation downstream has ended.
void loseLabel(Router& router, Lsp& lsp) noexcept;
/// The reservation downstream may have ended. It forwards as before, and asks again.
void doubtLabel(Router& router, Lsp& lsp) noexcept;

}  // namespace swb::rsvp
