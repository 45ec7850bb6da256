// The point of local repair (RFC 4090, 6).
#pragma once

#include "rsvp-te/signal/router.h"

namespace swb::rsvp {

/// Gives an LSP that is up the backup that the plan has for it, or a computed one if it is foreign and asks.
void protect(Router& router, Lsp& lsp, const Contents& path, const Cover& cover);
/// Starts or goes on with a repair. False if there is no backup, or no longer.
bool repair(Router& router, Lsp& lsp, const Contents& path, const Cover& cover);
void dropGuard(Router& router, Lsp& lsp) noexcept;

std::optional<Action> backupOf(const Lsp& lsp);
/// The flags for the recorded route.
std::uint8_t protectionOf(const Lsp& lsp);

}  // namespace swb::rsvp
