#include "rsvp-te/verify/verifier.h"

#include <algorithm>
#include <cmath>

namespace swb {
namespace {

bool isRouter(Failure failure, NodeId router) {
  return failure.kind == Failure::Kind::node && failure.element == raw(router);
}

bool rejoinsAtTail(Scheme scheme) { return scheme == Scheme::lr || scheme == Scheme::gr; }

/// The backups of one hop.
std::span<const Backup> backupsOf(const Route& route, std::size_t hop) {
  const auto from = [&](std::size_t least) {
    return std::ranges::partition_point(route.backups, [&](const Backup& backup) { return backup.hop < least; });
  };
  return {from(hop), from(hop + 1)};
}

/// Whether two hops divide their traffic over the same paths in the same shares.
bool alike(const Flow& flow, std::span<const Backup> some, std::span<const Backup> others) {
  return std::ranges::is_permutation(some, others, [&](const Backup& x, const Backup& y) {
    return flow.shareOf(x) == flow.shareOf(y) && std::ranges::equal(flow.route.path(x), flow.route.path(y));
  });
}

}  // namespace

Verifier::Verifier(Memory& memory, const Topology& topology, const Options& options)
    : topology_(topology),
      graph_(topology.graph()),
      options_(options),
      outages_(memory, topology, options),
      reach_(memory, graph_),
      normal_(graph_.arcCount(), 0, memory),
      changes_(memory, graph_.arcCount(), outages_.size()),
      net_(graph_.arcCount(), std::nullopt, memory),
      tunnels_(graph_.arcCount(), Vec<Tunnel>(memory), memory),
      visited_(graph_.nodeCount(), 0, memory),
      avoid_(memory),
      rejoining_(graph_.nodeCount() + 1, 0, memory) {
  changes_.reserveAll();
  avoid_.reserve(outages_.size());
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
double Verifier::send(const Flow& flow, Failure failure, const Carry& carry) const {
  const auto down = [&](ArcId arc) { return outages_.takesDown(failure, arc); };
  const auto cross = [&](Path path, double part) {
    for (const ArcId arc : path) {
      if (down(arc)) return false;
      carry(arc, part);
    }
    return true;
  };
  const Path primary = flow.route.primary();
  rejoining_[0] = 1;
  for (std::size_t at = 0; at < primary.size(); ++at) {
    const double part = std::exchange(rejoining_[at], 0);
    if (part == 0) continue;
    // The first dead hop ahead decides.
    const Path ahead = primary.subspan(at);
    std::size_t hop = std::ranges::find_if(ahead, down) - primary.begin();
    if (hop < primary.size() && topology_.isLan(graph_.tail(primary[hop]))) --hop;
    const std::span<const Backup> backups = backupsOf(flow.route, hop);
    if (backups.empty() && cross(ahead, part)) rejoining_[primary.size()] += part;
    for (const Backup& backup : backups) {
      const double share = part * flow.shareOf(backup);
      if (backup.leave < at) {
        cross(ahead, share);
      } else if (cross(ahead.first(backup.leave - at), share) && cross(flow.route.path(backup), share)) {
        rejoining_[backup.rejoin] += share;
      }
    }
  }
  return std::exchange(rejoining_[primary.size()], 0);
}

bool Verifier::checkPath(const Demand& demand, Path path, NodeId from, NodeId to, Text& violation) {
  visited_[from] = ++walk_;
  NodeId at = from;
  for (const ArcId arc : path) {
    const Quoted link{topology_.link(arc).name};
    if (!graph_.present(arc)) return violate(violation, "a path uses the skipped link ", link);
    if (graph_.tail(arc) != at) return violate(violation, "a path breaks at link ", link);
    if (!allowed(demand, arc, to)) return violate(violation, "admin groups or an overload bit rule out link ", link);
    at = graph_.head(arc);
    if (std::exchange(visited_[at], walk_) == walk_) return violate(violation, "a path loops at link ", link);
  }
  return at == to || violate(violation, "a path does not end at ", Quoted{topology_.node(to).name});
}

bool Verifier::checkSpan(Path primary, const Backup& backup, Text& violation) const {
  const std::size_t end = primary.size();
  if (backup.hop >= end) return violate(violation, "its primary has no hop ", backup.hop);
  if (backup.leave > backup.hop || backup.rejoin <= backup.hop || backup.rejoin > end) {
    return violate(violation, "a backup does not span its hop");
  }
  const auto wrong = [&](std::string_view how) { return violate(violation, "the backup of hop ", backup.hop, how); };
  const auto isLan = [&](std::size_t index) { return index < end && topology_.isLan(graph_.tail(primary[index])); };
  if (isLan(backup.hop) || isLan(backup.leave)) return wrong(" leaves from a pseudonode");
  if (isLan(backup.rejoin)) return wrong(" rejoins at a pseudonode");
  if (options_.scheme == Scheme::ur) return true;
  if (backup.leave != (options_.scheme == Scheme::gr ? 0 : backup.hop)) {
    return wrong(" does not leave where the scheme says");
  }
  const std::size_t next = routerAfter(primary, backup.hop);
  const bool near =
      backup.rejoin == next || (options_.nodeFailures && next < end && backup.rejoin == routerAfter(primary, next));
  return (rejoinsAtTail(options_.scheme) ? backup.rejoin == end : near) ||
         wrong(" does not rejoin where the scheme says");
}

bool Verifier::checkBackup(const Demand& demand, const Route& route, const Backup& backup, Text& violation) {
  const Path primary = route.primary();
  if (!checkSpan(primary, backup, violation)) return false;
  if (options_.maxHops != 0 && backup.length > options_.maxHops) {
    return violate(violation, "the backup of hop ", backup.hop, " is over the hop limit");
  }
  return checkPath(demand, route.path(backup), graph_.tail(primary[backup.leave]),
                   graph_.head(primary[backup.rejoin - 1]), violation);
}

bool Verifier::checkShares(const Flow& flow, Text& violation) const {
  const std::span<const Backup> all = flow.route.backups;
  if (!std::ranges::is_sorted(all, {}, &Backup::hop)) return violate(violation, "its backups are out of order");
  for (std::size_t first = 0; first < all.size();) {
    const std::uint16_t hop = all[first].hop;
    const std::span<const Backup> backups = backupsOf(flow.route, hop);
    first += backups.size();
    if (backups.size() > 1 && (!options_.split || flow.shares.empty())) {
      return violate(violation, "hop ", hop, " has several backups");
    }
    double sum = 0;
    for (const Backup& backup : backups) sum += flow.shareOf(backup) >= 0 ? flow.shareOf(backup) : 2;
    if (std::abs(sum - 1) > kTolerance) return violate(violation, "the shares of hop ", hop, " are not parts of 1");
    if (options_.scheme == Scheme::gr && !alike(flow, backups, backupsOf(flow.route, all[0].hop))) {
      return violate(violation, "its backups differ by hop");
    }
  }
  return true;
}

bool Verifier::checkRates(const Demand& demand, std::span<const Route> routes, Text& violation) const {
  if (routes.empty()) return violate(violation, "it has no route");
  if (routes.size() > 1 && !options_.split) return violate(violation, "it is split over several routes");
  Bandwidth left = demand.bandwidth;
  for (const Route& route : routes) {
    if (route.bandwidth > left) return violate(violation, "its routes have more bandwidth than it asks for");
    if (route.bandwidth <= Bandwidth() && route.bandwidth != demand.bandwidth) {
      return violate(violation, "a route has no bandwidth");
    }
    left -= route.bandwidth;
  }
  return options_.split || left == Bandwidth() || violate(violation, "its route does not have its bandwidth");
}

bool Verifier::checkShape(const Demand& demand, const Flow& flow, Text& violation) {
  const Route& route = flow.route;
  if (!checkPath(demand, route.primary(), demand.from, demand.to, violation)) return false;
  if (!options_.routePrimaries && !demand.path.empty() && !std::ranges::equal(demand.path, route.primary())) {
    return violate(violation, "its primary was moved");
  }
  const auto valid = [&](const Backup& backup) { return checkBackup(demand, route, backup, violation); };
  return std::ranges::all_of(route.backups, valid) && checkShares(flow, violation);
}

bool Verifier::checkExposure(const Demand& demand, const Flow& flow, std::span<const Failure> exposedTo,
                             Text& violation) {
  const Route& route = flow.route;
  exposed_ = false;
  bool valid = true;
  outages_.forEachOn(route.primary(), [&](std::uint32_t outage) {
    const Failure failure = outages_[outage];
    if (!valid || isRouter(failure, demand.from) || isRouter(failure, demand.to)) return;
    if (send(flow, failure, [](ArcId, double) {}) >= 1 - kTolerance) return;
    exposed_ = true;
    const FailureName name{topology_, failure};
    if (options_.strict) {
      valid = violate(violation, name, " drops it");
    } else if (std::ranges::count(exposedTo, failure) == 0) {
      valid = violate(violation, name, " drops it, unreported");
    } else if (couldBeSaved(demand, route, failure)) {
      valid = violate(violation, name, " drops it, though a backup exists");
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
  const bool global = options_.scheme == Scheme::gr;
  const NodeId plr = global ? demand.from : graph_.tail(primary[hop]);
  const std::size_t next = routerAfter(primary, hop);
  bool skipsRouter = false;
  avoid_.clear();
  outages_.forEachOn(global ? primary : primary.subspan(hop, next - hop), [&](std::uint32_t outage) {
    const Failure failure = outages_[outage];
    const bool router = failure.kind == Failure::Kind::node;
    if (linkAlone && (router || failure.kind == Failure::Kind::srlg)) return;
    if (isRouter(failure, plr) || isRouter(failure, demand.to)) return;
    skipsRouter = skipsRouter || router;
    avoid_.push_back(failure);
  });
  // A backup of ur exists if one from end to end does. The hop limit may allow others, which are not demanded.
  const bool endToEnd = global || options_.scheme == Scheme::ur;
  NodeId merge = demand.to;
  if (!endToEnd && options_.scheme != Scheme::lr) {
    merge = graph_.head(primary[(skipsRouter ? routerAfter(primary, next) : next) - 1]);
  }
  return reach_.exists(endToEnd ? demand.from : plr, merge, options_.maxHops, [&](ArcId arc) {
    return allowed(demand, arc, merge) &&
           std::ranges::none_of(avoid_, [&](Failure failure) { return outages_.takesDown(failure, arc); });
  });
}

void Verifier::add(const Flow& flow) {
  const Route& route = flow.route;
  if (limitsTunnels()) {
    for (const Backup& backup : route.backups) tallyTunnel(route.arcs[backup.hop], route.path(backup), 0);
  }
  tally(flow, 1);
}

void Verifier::tally(const Flow& flow, std::int64_t sign) {
  const Route& route = flow.route;
  const std::int64_t rate = sign * route.bandwidth.bits();
  for (const ArcId arc : route.primary()) count(normal_[arc], rate);
  outages_.forEachOn(route.primary(), [&](std::uint32_t outage) {
    // Most of the primary keeps its traffic, and its cells are best left unwritten.
    for (const ArcId arc : route.primary()) net_[arc] = -rate;
    send(flow, outages_[outage], [&](ArcId arc, double part) {
      const std::int64_t carried = part == 1 ? rate : std::llround(static_cast<double>(rate) * part);
      net_[arc] ? count(*net_[arc], carried) : addLoad(arc, outage, carried);
    });
    for (const ArcId arc : route.primary()) {
      if (const std::int64_t net = std::exchange(net_[arc], std::nullopt).value_or(0)) addLoad(arc, outage, net);
    }
  });
  if (!limitsTunnels()) return;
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
    const auto rival = [&](const Tunnel& other) { return other.users != 0 && other.merge == tunnel.merge; };
    const auto count = static_cast<std::size_t>(std::ranges::count_if(tunnels_[hop], rival));
    if (count > options_.maxBypasses) {
      return violate(violation, ArcName{topology_, hop}, " has ", count, " bypasses to one merge point");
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
    load += Bandwidth(changes_.get(raw(arc), outage));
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
    if (const std::size_t outage = firstOver(arc, limit); outage != outages_.size())
      reportOverload(arc, outage, violation);
  }
  outages_.forEachOn(route.primary(), [&](std::uint32_t outage) {
    send(route, outages_[outage], [&](ArcId arc, double) {
      if (changes_.get(raw(arc), outage) > left(arc)) reportOverload(arc, outage, violation);
    });
  });
  return violation.empty();
}

std::size_t Verifier::firstOver(ArcId arc, std::int64_t limit) const {
  std::size_t found = outages_.size();
  changes_.forEachBlock(raw(arc), [&](std::size_t first, auto changes) {
    std::int64_t signs = 0;  // a form that vectorises
    for (const std::int64_t change : changes) signs |= limit - change;
    for (std::size_t i = 0; signs < 0 && i < changes.size(); ++i) {
      if (changes[i] > limit) found = std::min(found, first + i);
    }
  });
  return found;
}

bool Verifier::fits() const {
  for (const ArcId arc : graph_.arcs()) {
    const std::int64_t limit = topology_.capacity(arc).bits() - normal_[arc];
    if (limit < 0 || firstOver(arc, limit) != outages_.size()) return false;
  }
  return !uncounted_;
}

std::size_t Verifier::checkAll(double tolerance, Text& violation) const {
  if (uncounted_ && violation.empty()) violation.set("a link carries thousands of times its capacity");
  Vec<bool> overloads(outages_.size(), false, avoid_.get_allocator());
  for (const ArcId arc : graph_.arcs()) {
    const Bandwidth capacity = topology_.capacity(arc);
    const std::int64_t limit = capacity.bits() + static_cast<std::int64_t>(capacity.real() * tolerance) - normal_[arc];
    if (limit < 0) reportOverload(arc, outages_.size(), violation);
    for (std::size_t outage = limit < 0 ? 0 : firstOver(arc, limit); outage < outages_.size(); ++outage) {
      if (changes_.get(raw(arc), outage) <= limit) continue;
      overloads[outage] = true;
      reportOverload(arc, outage, violation);
    }
    if (violation.empty()) checkTunnels(arc, violation);
  }
  return std::count(overloads.begin(), overloads.end(), true);
}

}  // namespace swb
