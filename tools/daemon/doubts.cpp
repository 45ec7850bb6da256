#include "tools/daemon/doubts.h"

#include <fmt/core.h>

namespace swb::daemon {

void addFailures(const std::string& router, const Table& table, schema::RouterStatus::Reader status, Doubts& doubts) {
  if (status.getFailures().size() == 0) return;
  auto entries = entriesByKey(table);
  for (const auto failure : status.getFailures()) {
    const std::string key = keyOf(failure);
    const std::string why = fmt::format(R"(router "{}": entry {}: {})", router, key, view(failure.getCause()));
    const schema::Entry::Reader entry = entries[key];
    if (failure.hasLsp()) {
      doubts.lsps.emplace(failure.getLsp(), failure.getCause());
    } else if (entry.hasLsp()) {
      doubts.lsps.emplace(entry.getLsp(), why);
    } else if (entry.hasVpn()) {
      doubts.vpns.emplace(entry.getVpn(), why);
    } else if (doubts.all.empty()) {
      doubts.all = why;
    }
  }
}

std::string doubtOfLosing(const std::string& planner, const Tables& tables) {
  for (const auto& [name, table] : tables) {
    if (planner.empty() || name == planner) continue;
    for (const auto entry : table->getEntries()) {
      for (const auto watch : entry.getWatches()) {
        if (view(watch.getNeighbor()) != planner || !watch.hasBackup()) continue;
        return fmt::format(R"(router "{}" must switch if "{}" fails, and no planner would be left to tell it: )"
                           "run the planner apart from the routers",
                           name, planner);
      }
    }
  }
  return "";
}

}  // namespace swb::daemon
