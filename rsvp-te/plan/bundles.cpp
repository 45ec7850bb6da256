#include "rsvp-te/plan/bundles.h"

#include <algorithm>

namespace swb {
namespace {

using Bundled = Vec<const Route*>;

/// For routes with one primary, where the path implies `leave` and `rejoin`.
bool sameBackup(const Route& x, const Route& y, std::size_t hop) {
  return std::ranges::equal(x.path(*x.backupOf(hop)), y.path(*y.backupOf(hop)));
}

/// At how many hops where the members differ `failure` sends the traffic of `route` to a backup.
std::size_t choicesMet(const Topology& topology, const Outages& outages, const Bundled& members, const Route& route,
                       Failure failure) {
  const auto down = [&](ArcId arc) { return outages.takesDown(failure, arc); };
  const Path primary = route.primary();
  std::size_t choices = 0;
  for (std::size_t at = 0;;) {
    std::size_t hop = std::ranges::find_if(primary.subspan(at), down) - primary.begin();
    if (hop < primary.size() && topology.isLan(topology.graph().tail(primary[hop]))) --hop;
    const Backup* backup = route.backupOf(hop);
    if (backup == nullptr) return choices;
    const auto agrees = [&](const Route* other) { return sameBackup(route, *other, hop); };
    choices += std::ranges::all_of(members, agrees) ? 0 : 1;
    if (backup->leave < at || std::ranges::any_of(route.path(*backup), down)) return choices;
    at = backup->rejoin;
  }
}

/// Adds `route` to the members if that changes no load.
bool join(const Topology& topology, const Outages& outages, Bundled& members, const Route& route) {
  const Route& first = *members.front();
  if (!std::ranges::equal(first.primary(), route.primary()) ||
      !std::ranges::equal(first.backups, route.backups, {}, &Backup::hop, &Backup::hop)) {
    return false;
  }
  members.push_back(&route);
  bool alike = true;
  outages.forEachOn(route.primary(), [&](std::uint32_t outage) {
    alike = alike && std::ranges::all_of(members, [&](const Route* member) {
              return choicesMet(topology, outages, members, *member, outages[outage]) <= 1;
            });
  });
  if (!alike) members.pop_back();
  return alike;
}

void merge(const Bundled& members, Bundle& out) {
  Bandwidth total;
  for (const Route* member : members) total += member->bandwidth;
  out.route.start(total, members.front()->primary());
  for (std::size_t i = 0; i < members.front()->backups.size(); ++i) {
    for (const Route* member : members) {
      const Backup& backup = member->backups[i];
      const auto agrees = [&](const Route* other) { return sameBackup(*member, *other, backup.hop); };
      if (*std::ranges::find_if(members, agrees) != member) continue;
      Bandwidth rate;
      for (const Route* other : members) rate += agrees(other) ? other->bandwidth : Bandwidth();
      out.route.addBackup(backup.hop, backup.leave, backup.rejoin, member->path(backup));
      out.shares.push_back(rate == total ? 1 : rate.real() / total.real());
    }
  }
}

}  // namespace

Vec<Bundle> bundle(Memory& memory, const Topology& topology, const Outages& outages, std::span<const Route> routes) {
  Vec<Bundled> groups(memory);
  for (const Route& route : routes) {
    const auto joins = [&](Bundled& members) { return join(topology, outages, members, route); };
    if (std::ranges::none_of(groups, joins)) groups.emplace_back(1, &route, memory);
  }
  Vec<Bundle> bundles(memory);
  for (const Bundled& members : groups) merge(members, bundles.emplace_back(memory));
  return bundles;
}

}  // namespace swb
