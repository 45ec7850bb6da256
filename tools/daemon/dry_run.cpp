#include "tools/daemon/dry_run.h"

#include <poll.h>

#include <algorithm>

#include "tools/daemon/plan_keeper.h"
#include "tools/daemon/router.h"

namespace swb::daemon {
namespace {

using Faults = std::vector<std::string>;

void tryRouter(files::Config::Reader config, Machine& machine, Faults& faults, tools::Output& out) {
  const auto stored = Router::readStored(config);
  out.line("Router {}: {} next hops, {} stored entries.", view(config.getRouter().getName()),
           config.getRouter().getNextHops().size(), stored->getActive().getEntries().size());
  faults = findFaults(machine, config);
  for (const auto hop : config.getRouter().getNextHops()) {
    if (machine.device(hop.getDevice())) continue;
    faults.push_back(fmt::format("there is no device {} for {}", view(hop.getDevice()), Hop::of(hop).describe()));
  }
}

void checkNextHops(files::Router::Reader router, schema::RouterTable::Reader table, Faults& faults) {
  Hops used;
  for (const auto entry : table.getEntries()) {
    used.insert({Hop::of(entry.getPrimary()), Hop::of(entry.getBackup())});
    for (const auto watch : entry.getWatches()) used.insert(Hop::of(watch.getBackup()));
  }
  const Hops known = hopsOf(router.getNextHops());
  for (const Hop& hop : used) {
    if (!hop.link.empty() && !known.contains(hop)) faults.push_back("add a next hop for " + hop.describe());
  }
}

Frozen<schema::Network> tryFrr(const Settings& settings, PlanKeeper& keeper, Faults& faults, tools::Output& out) {
  const TeView seen = askFrr(settings.config->getPlanner().getFrr(), Mailbox());
  if (!seen.trouble.empty()) faults.push_back(seen.trouble);
  const TeMerge merge = keeper.merge(*settings.network, seen, {}, false);
  if (seen.trouble.empty()) {
    out.line("FRR shows {} links. Those that only the routers' next hops name are left out of a dry run.",
             seen.links.size());
  }
  return merge.network;
}

void tryPlanner(Settings settings, Faults& faults, tools::Output& out) {
  const files::Config::Reader config = *settings.config;
  Journal unread;
  PlanKeeper keeper(config, unread, [](int fd) {
    pollfd ready{fd, POLLIN, 0};
    ::poll(&ready, 1, -1);
  });
  if (config.getPlanner().hasFrr()) settings.network = tryFrr(settings, keeper, faults, out);
  if (keeper.apply(settings)) {
    out.line("A {}", keeper.describePlan());
    for (const PlanKeeper::Casualty& each : keeper.casualties()) out.line("  {}", each.text);
  } else {
    out.line("The stored plan stays.");
  }
  std::set<std::string> listed;
  for (const auto peer : config.getPlanner().getRouters()) listed.insert(peer.getName());
  for (const auto& [name, table] : keeper.tables()) {
    if (isIdle(table)) continue;
    out.line("  {}: entries {}{}", name, table->getEntries().size(),
             table->hasRooms() ? fmt::format(", tunnels {}", table->getTunnels().size()) : "");
    if (!listed.contains(name)) faults.push_back(fmt::format(R"(add "{}" to the planner's routers)", name));
    if (name == view(config.getRouter().getName())) checkNextHops(config.getRouter(), *table, faults);
  }
}

}  // namespace

bool dryRun(const std::string& configFile, Machine& machine, tools::Output& out) {
  const Settings settings = readSettings(configFile, [&](const std::string& text) { out.line("Warning: {}", text); });
  Faults faults;
  if (settings.config->hasRouter()) tryRouter(*settings.config, machine, faults, out);
  if (settings.config->hasPlanner()) tryPlanner(settings, faults, out);
  out.line("{}", faults.empty() ? "Nothing needs changing." : "To change:");
  for (const std::string& fault : faults) out.line("  {}", fault);
  return faults.empty();
}

}  // namespace swb::daemon
