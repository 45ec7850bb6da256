// Bypass tunnels. Each is made when it is first asked for, and ends soon after nothing uses it or plans it.
#pragma once

#include "rsvp-te/signal/router.h"

namespace swb::rsvp {

/// It is signalled with no bandwidth: the plan's ledger shares that between failures, which RSVP cannot say.
Bypass& plannedBypass(Router& router, std::span<const Step> route);
/// With no bandwidth, for all foreign LSPs that ask the same.
Bypass& sharedBypass(Router& router, const BackupQuery& query);
/// For one foreign tunnel alone, with the bandwidth that it asks for.
Bypass& reservedBypass(Router& router, const BackupQuery& query, const Lsp& lsp, const Contents& path);

/// It may erase the bypass, but not if it throws.
void serveBypass(Router& router, Bypass& bypass);

}  // namespace swb::rsvp
