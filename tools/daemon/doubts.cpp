#include "tools/daemon/doubts.h"

#include <fmt/core.h>

#include <set>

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

Doubts doubtsOfLosing(const std::string& planner, const Tables& tables) {
  Doubts doubts;
  const auto own = tables.find(planner);
  if (own == tables.end()) return doubts;
  using Item = std::pair<std::string_view, std::string_view>;
  std::set<Item> crossing;
  for (const auto entry : own->second->getEntries()) {
    if (!entry.getIngress()) crossing.emplace(view(entry.getLsp()), view(entry.getVpn()));
  }
  const std::string why =
      fmt::format(R"(it crosses router "{}", whose failure no planner would be left to report)", planner);
  for (const auto& [name, table] : tables) {
    if (name == planner) continue;
    for (const auto entry : table->getEntries()) {
      for (const auto watch : entry.getWatches()) {
        if (view(watch.getNeighbor()) != planner || !watch.hasBackup()) continue;
        if (!crossing.contains({view(entry.getLsp()), view(entry.getVpn())})) continue;
        if (entry.hasLsp()) doubts.lsps.emplace(entry.getLsp(), why);
        if (entry.hasVpn()) doubts.vpns.emplace(entry.getVpn(), why);
      }
    }
  }
  return doubts;
}

}  // namespace swb::daemon
