// The messages about an Lsp.
#pragma once

#include "rsvp-te/signal/router.h"

namespace swb::rsvp {

void sendPath(Router& router, Lsp& lsp) noexcept;
/// These two do nothing more than stop the refreshes if the peer was never sent any.
void tearPath(Router& router, Lsp& lsp) noexcept;
void tearResv(Router& router, Upstream& upstream) noexcept;
void sendResv(Router& router, Upstream& upstream) noexcept;
/// For when the Resv messages to its peer must no longer list it.
void dropFromResvs(Router& router, Upstream& upstream) noexcept;

/// To every previous hop, with the unknown objects of `passed`.
void sendPathErr(Router& router, const Lsp& lsp, const ErrorSpec& error, Sequence<Object> passed = {}) noexcept;
void sendResvErr(Router& router, const Lsp& lsp, const ErrorSpec& error, Sequence<Object> passed = {}) noexcept;
/// Answers a Path or a Resv for which there may be no state.
void refuse(Router& router, Peer& peer, MessageType type, const Contents& contents, Problem problem) noexcept;

}  // namespace swb::rsvp
