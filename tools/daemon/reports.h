// What a planner tells its clients: the engine's view of the plan, less what the routers have not confirmed.
#pragma once

#include "tools/daemon/doubts.h"
#include "tools/daemon/hops.h"

namespace swb::daemon {

void writeStatus(const char* name, const swb_lsp_status& status, const Doubts& doubts, schema::LspStatus::Builder out);
void writeStatus(const char* name, const swb_vpn_status& status, const Doubts& doubts, schema::VpnStatus::Builder out);
void writeRequest(schema::Lsp::Reader lsp, schema::LspStatus::Builder out);

void reportLsps(switchback::Engine& engine, const Doubts& doubts, schema::Report::Builder out);
void reportVpns(switchback::Engine& engine, const Doubts& doubts, schema::Report::Builder out);
void reportBypasses(switchback::Engine& engine, const DownHops& down, schema::Report::Builder out);
/// Adds to what is there, as a daemon may have two engines.
void addCounters(const swb_counters& counters, schema::Counters::Builder out);

}  // namespace swb::daemon
