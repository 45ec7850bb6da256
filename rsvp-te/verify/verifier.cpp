#include "rsvp-te/verify/verifier.h"

#include <algorithm>

namespace swb {
namespace {

template <class... Parts>
bool fail(Text& violation, const Parts&... parts) {
  violation.set(parts...);
  return false;
}

bool isRouter(Failure failure, NodeId router) {
  return failure.kind == Failure::Kind::node && failure.element == raw(router);
}

}  // namespace

Verifier::Verifier(Memory& memory, const Topology& topology, const Options& options)
    : topology_(topology),
      graph_(topology.graph()),
      options_(options),
      outages_(memory, topology, options),
      reach_(memory, graph_),
      normal_(graph_.arcCount(), 0, memory),
      changes_(graph_.arcCount() * outages_.size(), 0, memory),
      tunnels_(graph_.arcCount(), Vec<Tunnel>(memory), memory),
      visited_(graph_.nodeCount(), 0, memory),
      avoid_(memory) {
  avoid_.reserve(2 * outages_.size());
}

std::size_t Verifier::routerAfter(Path primary, std::size_t index) const {
  do {
    ++index;
  } while (topology_.isLan(graph_.head(primary[index - 1])));
  return index;
}

bool Verifier::allowed(const Demand& demand, ArcId arc, NodeId end) const {
  const std::uint32_t groups = topology_.link(arc).adminGroups;
  const auto [any, all, none] = demand.affinity;
  if ((any != 0 && (any & groups) == 0) || (all & ~groups) != 0 || (none & groups) != 0) return false;
  return !topology_.node(graph_.head(arc)).overload || graph_.head(arc) == end;
}

template <class Carry>
bool Verifier::send(const Route& route, Failure failure, const Carry& carry) const {
  const auto cross = [&](Path path) {
    for (const ArcId arc : path) {
      if (outages_.takesDown(failure, arc)) return false;
      carry(arc);
    }
    return true;
  };
  const Path primary = route.primary();
  auto backup = route.backups.begin();
  for (std::size_t at = 0; at < primary.size();) {
    const Path hop = primary.subspan(at, routerAfter(primary, at) - at);
    while (backup != route.backups.end() && backup->hop < at) ++backup;
    const bool diverted = backup != route.backups.end() && backup->hop == at &&
                          std::ranges::any_of(hop, [&](ArcId arc) { return outages_.takesDown(failure, arc); });
    if (!cross(diverted ? route.path(*backup) : hop)) return false;
    at = diverted ? backup->rejoin : at + hop.size();
  }
  return true;
}

bool Verifier::checkPath(const Demand& demand, Path path, NodeId from, NodeId to, Text& violation) {
  visited_[from] = ++walk_;
  NodeId at = from;
  for (const ArcId arc : path) {
    const Quoted link{topology_.link(arc).name};
    if (!graph_.present(arc)) return fail(violation, "a path uses the skipped link ", link);
    if (graph_.tail(arc) != at) return fail(violation, "a path breaks at link ", link);
    if (!allowed(demand, arc, to)) return fail(violation, "admin groups or an overload bit rule out link ", link);
    at = graph_.head(arc);
    if (std::exchange(visited_[at], walk_) == walk_) return fail(violation, "a path loops at link ", link);
  }
  return at == to || fail(violation, "a path does not end at ", Quoted{topology_.node(to).name});
}

bool Verifier::checkBackup(const Demand& demand, const Route& route, const Backup& backup, Text& violation) {
  const Path primary = route.primary();
  const NodeId plr = graph_.tail(primary[backup.hop]);
  if (topology_.isLan(plr)) return fail(violation, "the backup of hop ", backup.hop, " leaves from a pseudonode");
  const std::size_t next = routerAfter(primary, backup.hop);
  const bool skipsOne = options_.nodeFailures && next < primary.size() && backup.rejoin == routerAfter(primary, next);
  if (options_.scheme == Scheme::lr ? backup.rejoin != primary.size() : backup.rejoin != next && !skipsOne) {
    return fail(violation, "the backup of hop ", backup.hop, " does not rejoin where the scheme says");
  }
  if (options_.maxHops != 0 && backup.length > options_.maxHops) {
    return fail(violation, "the backup of hop ", backup.hop, " is over the hop limit");
  }
  return checkPath(demand, route.path(backup), plr, graph_.head(primary[backup.rejoin - 1]), violation);
}

bool Verifier::checkShape(const Demand& demand, const Route& route, Text& violation) {
  if (route.bandwidth != demand.bandwidth) return fail(violation, "its route does not have its bandwidth");
  if (!checkPath(demand, route.primary(), demand.from, demand.to, violation)) return false;
  if (!demand.path.empty() && !std::ranges::equal(demand.path, route.primary())) {
    return fail(violation, "its primary was moved");
  }
  std::size_t firstFree = 0;
  for (const Backup& backup : route.backups) {
    if (backup.hop >= route.hops) return fail(violation, "its primary has no hop ", backup.hop);
    if (backup.hop < firstFree) return fail(violation, "hop ", backup.hop, " has several backups");
    if (!checkBackup(demand, route, backup, violation)) return false;
    firstFree = backup.hop + 1U;
  }
  return true;
}

bool Verifier::checkExposure(const Demand& demand, const Route& route, std::span<const Failure> exposedTo,
                             Text& violation) {
  exposed_ = false;
  bool valid = true;
  outages_.forEachOn(route.primary(), [&](std::uint32_t outage) {
    const Failure failure = outages_[outage];
    if (!valid || isRouter(failure, demand.from) || isRouter(failure, demand.to)) return;
    if (send(route, failure, [](ArcId) {})) return;
    exposed_ = true;
    const FailureName name{topology_, failure};
    if (options_.strict) {
      valid = fail(violation, name, " drops it");
    } else if (std::ranges::count(exposedTo, failure) == 0) {
      valid = fail(violation, name, " drops it, unreported");
    } else if (couldBeSaved(demand, route, failure)) {
      valid = fail(violation, name, " drops it, though a backup exists");
    }
  });
  return valid;
}

bool Verifier::couldBeSaved(const Demand& demand, const Route& route, Failure failure) {
  const Path primary = route.primary();
  const bool linkAlone = failure.kind != Failure::Kind::srlg && failure.kind != Failure::Kind::node;
  for (std::size_t hop = 0; hop < primary.size(); hop = routerAfter(primary, hop)) {
    const bool hit = outages_.takesDown(failure, primary[hop]) ||
                     outages_.takesDown(failure, primary[routerAfter(primary, hop) - 1]);
    if (hit && !isRouter(failure, graph_.tail(primary[hop])) && !hasBackup(demand, primary, hop, linkAlone))
      return false;
  }
  return true;
}

bool Verifier::hasBackup(const Demand& demand, Path primary, std::size_t hop, bool linkAlone) {
  const NodeId plr = graph_.tail(primary[hop]);
  const std::size_t next = routerAfter(primary, hop);
  std::size_t rejoin = next;
  avoid_.clear();
  for (const ArcId arc : primary.subspan(hop, next - hop)) {
    for (const std::uint32_t outage : outages_.of(arc)) {
      const Failure failure = outages_[outage];
      const bool router = failure.kind == Failure::Kind::node;
      if (linkAlone && (router || failure.kind == Failure::Kind::srlg)) continue;
      if (isRouter(failure, plr) || isRouter(failure, demand.to)) continue;
      if (router) rejoin = routerAfter(primary, next);
      avoid_.push_back(failure);
    }
  }
  const NodeId merge = options_.scheme == Scheme::lr ? demand.to : graph_.head(primary[rejoin - 1]);
  return reach_.exists(plr, merge, options_.maxHops, [&](ArcId arc) {
    return allowed(demand, arc, merge) &&
           std::ranges::none_of(avoid_, [&](Failure failure) { return outages_.takesDown(failure, arc); });
  });
}

void Verifier::add(const Route& route) {
  if (options_.scheme == Scheme::facility) {
    for (const Backup& backup : route.backups) tallyTunnel(route.arcs[backup.hop], route.path(backup), 0);
  }
  tally(route, 1);
}

void Verifier::tally(const Route& route, std::int64_t sign) {
  const std::int64_t rate = sign * route.bandwidth.bits();
  for (const ArcId arc : route.primary()) normal_[arc] += rate;
  outages_.forEachOn(route.primary(), [&](std::uint32_t outage) {
    const auto change = [&](ArcId arc) -> std::int64_t& { return changes_[raw(arc) * outages_.size() + outage]; };
    for (const ArcId arc : route.primary()) change(arc) -= rate;
    send(route, outages_[outage], [&](ArcId arc) { change(arc) += rate; });
  });
  if (options_.scheme != Scheme::facility) return;
  for (const Backup& backup : route.backups) tallyTunnel(route.arcs[backup.hop], route.path(backup), sign);
}

void Verifier::tallyTunnel(ArcId hop, Path path, std::int64_t sign) {
  std::uint64_t digest = 0;
  for (const ArcId arc : path) {
    digest = (digest + raw(arc) + 1) * 0xD6E8FEB86659FD93;
    digest ^= digest >> 32;
  }
  Vec<Tunnel>& tunnels = tunnels_[hop];
  auto found = std::ranges::find(tunnels, digest, &Tunnel::digest);
  if (found == tunnels.end()) found = std::ranges::find(tunnels, 0, &Tunnel::users);
  if (found == tunnels.end()) found = tunnels.insert(found, Tunnel{});
  *found = {graph_.head(path.back()), digest, found->users + sign};
}

bool Verifier::checkTunnels(ArcId hop, Text& violation) const {
  for (const Tunnel& tunnel : tunnels_[hop]) {
    const auto alike = [&](const Tunnel& other) { return other.users != 0 && other.merge == tunnel.merge; };
    const auto count = static_cast<std::size_t>(std::ranges::count_if(tunnels_[hop], alike));
    if (count > options_.maxBypasses) {
      return fail(violation, ArcName{topology_, hop}, " has ", count, " bypasses to one merge point");
    }
  }
  return true;
}

void Verifier::reportOverload(ArcId arc, std::size_t outage, Text& violation) const {
  if (!violation.empty()) return;
  Bandwidth load(normal_[arc]);
  if (outage == outages_.size()) {
    violation.set("no failure");
  } else {
    violation.set(FailureName{topology_, outages_[outage]});
    load += Bandwidth(changesOn(arc)[outage]);
  }
  violation.add(": ", ArcName{topology_, arc}, " carries ", load, " of ", topology_.capacity(arc));
}

bool Verifier::checkAround(const Route& route, Text& violation) const {
  violation.set();
  const auto left = [&](ArcId arc) { return topology_.capacity(arc).bits() - normal_[arc]; };
  for (const ArcId arc : route.primary()) {
    if (!checkTunnels(arc, violation)) return false;
    const std::int64_t limit = left(arc);
    if (limit < 0) reportOverload(arc, outages_.size(), violation);
    const std::span<const std::int64_t> changes(changesOn(arc), outages_.size());
    std::int64_t signs = 0;  // a form that vectorises
    for (const std::int64_t change : changes) signs |= limit - change;
    if (signs < 0) reportOverload(arc, std::ranges::max_element(changes) - changes.begin(), violation);
  }
  outages_.forEachOn(route.primary(), [&](std::uint32_t outage) {
    send(route, outages_[outage], [&](ArcId arc) {
      if (changesOn(arc)[outage] > left(arc)) reportOverload(arc, outage, violation);
    });
  });
  return violation.empty();
}

std::size_t Verifier::checkAll(double tolerance, Text& violation) const {
  Vec<bool> overloads(outages_.size(), false, changes_.get_allocator());
  for (const ArcId arc : graph_.arcs()) {
    const Bandwidth capacity = topology_.capacity(arc);
    const std::int64_t limit = capacity.bits() + static_cast<std::int64_t>(capacity.real() * tolerance) - normal_[arc];
    if (limit < 0) reportOverload(arc, outages_.size(), violation);
    for (std::size_t outage = 0; outage < outages_.size(); ++outage) {
      if (changesOn(arc)[outage] <= limit) continue;
      overloads[outage] = true;
      reportOverload(arc, outage, violation);
    }
    if (violation.empty()) checkTunnels(arc, violation);
  }
  return std::count(overloads.begin(), overloads.end(), true);
}

}  // namespace swb
