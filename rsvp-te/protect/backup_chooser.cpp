#include "rsvp-te/protect/backup_chooser.h"

#include <algorithm>

#include "rsvp-te/topology/hops.h"

namespace swb {
namespace {

// Prices count in hops.
constexpr double kReservationPrice = 32;
constexpr double kTightBypassPrice = 8;
/// Searches take every arc to cost this much. It overestimates, which halves their time and costs almost no revenue.
constexpr double kUsualPrice = 4;
/// Dearer than any path with room. A search that finds none still names the path that lacks least.
constexpr double kShortfallPrice = 1e9;

}  // namespace

BackupChooser::BackupChooser(Memory& memory, const Context& context)
    : in_(context), uses_(context.topology.graph().arcCount(), Use{}, memory), threats_(memory) {
  threats_.reserve(context.failures.size());
}

BackupChooser::Use& BackupChooser::useOf(ArcId arc) {
  Use& use = uses_[arc];
  if (use.route != route_) use = {route_};
  return use;
}

Rejection BackupChooser::protect(Route& route, std::span<const Duty> duties, const Affinity& affinity,
                                 const Route* previous) {
  ++route_;
  bandwidth_ = route.bandwidth;
  affinity_ = affinity;
  for (std::uint32_t i = 0; i < route.hops; ++i) useOf(route.arcs[i]).position = i;
  for (const Duty& duty : duties) {
    if (!duty.possible) continue;
    aimAt(route, duty);
    const Backup* old = previous != nullptr ? previous->backupOf(duty.hop) : nullptr;
    Path path;
    const Quote best = choose(old != nullptr && old->rejoin == duty.rejoin ? previous->path(*old) : Path(), path);
    if (best.price == kInfinity) return {.cause = Rejection::Cause::bypassLimit, .hop = hop_};
    const Shortfall& lack = best.shortfall;
    // The shortfall is exact unless the LSP itself uses that arc; then the ledger decides.
    if (lack.arc != ArcId::none && uses_[lack.arc].route != route_) {
      return {Rejection::Cause::capacity, lack.arc, hop_, NodeId::none, in_.failures[lack.failure], lack.missing};
    }
    route.addBackup(duty.hop, duty.rejoin, path);
    for (const ArcId arc : path) ++useOf(arc).backups;
  }
  return {};
}

void BackupChooser::aimAt(const Route& route, const Duty& duty) {
  const Path primary = route.primary();
  duty_ = duty;
  hop_ = primary[duty.hop];
  merge_ = nodeAt(in_.topology, primary, duty.rejoin);
  threats_.clear();
  for (const FailureId id : in_.coverage.threats(primary, duty)) {
    Threat threat{id, duty.avoids(in_.failures[id]), true, false};
    std::size_t at = 0;
    for (const Backup& earlier : route.backups) {
      const ArcId last = primary[nextRouter(in_.topology, primary, earlier.hop) - 1];
      if (earlier.hop < at || !(in_.failures.kills(id, primary[earlier.hop]) || in_.failures.kills(id, last))) continue;
      at = earlier.rejoin;
      threat.again = true;
    }
    threat.arrives = at <= duty.hop;
    threats_.push_back(threat);
  }
}

inline BackupChooser::Quote BackupChooser::quote(ArcId arc, bool newBypass) const {
  if (!mayUse(in_.topology, arc, affinity_, merge_)) return {kInfinity};
  const Use use = uses_[arc].route == route_ ? uses_[arc] : Use{};
  const bool onPrimary = use.position != UINT32_MAX;
  const bool twice = onPrimary && (use.position < duty_.hop || use.position >= duty_.rejoin);

  // The most that the arc would carry above its working load, in the failures that start this backup.
  auto worst = FailureId::none;
  Bandwidth shift;
  for (const Threat& threat : threats_) {
    if (in_.failures.kills(threat.id, arc)) {
      if (threat.avoided) return {kInfinity};
    } else if (threat.arrives) {
      const Bandwidth here = in_.ledger.shift(arc, threat.id) + bandwidth_ * (threat.again ? use.backups : 0);
      if (worst == FailureId::none || here > shift) {
        worst = threat.id;
        shift = here;
      }
    }
  }
  if (worst == FailureId::none) return {1};
  shift += bandwidth_ * (twice ? 2 : 1);

  const Bandwidth left = in_.ledger.capacity(arc) - in_.ledger.working(arc) - shift;
  const double unit = bandwidth_.real() + 1;
  if (left < Bandwidth()) return {kShortfallPrice * (1 - left.real() / unit), {arc, worst, -left}};

  const Forecast& forecast = in_.forecast[arc];
  const Bandwidth added = shift - in_.ledger.spare(arc) - (onPrimary ? bandwidth_ : Bandwidth());
  // LSPs that come one at a time were in no forecast, so the present load counts too.
  const double full = 1 - in_.ledger.room(arc).real() / (in_.ledger.capacity(arc).real() + 1);
  const double scarcity = std::max(forecast.scarcity, full * full / 4);
  double price = 1 + kReservationPrice * scarcity * std::clamp(added.real() / unit, 0.0, 1.0);
  if (newBypass) {
    // Later LSPs must share this path, so it should have room for them too.
    const double coming = std::max((forecast.working - in_.ledger.working(arc)).real(), 0.0);
    const double wanted = std::max(in_.forecast[hop_].working.real(), in_.ledger.capacity(hop_).real() / 8);
    const double tightness = wanted / (std::max(left.real() - coming, left.real() / 2) + unit);
    price += kTightBypassPrice * std::min(tightness * tightness, 1e3);
  }
  return {price};
}

BackupChooser::Quote BackupChooser::quote(Path path) const {
  if (in_.options.maxHops != 0 && path.size() > in_.options.maxHops) return {kInfinity};
  Quote total;
  for (const ArcId arc : path) {
    if (arc == ArcId::none) return {kInfinity};
    const Quote part = quote(arc, false);
    total.price += part.price;
    if (part.shortfall.missing > total.shortfall.missing) total.shortfall = part.shortfall;
  }
  return total;
}

BackupChooser::Quote BackupChooser::choose(Path kept, Path& path) {
  const bool facility = in_.options.scheme == Scheme::facility;
  Quote best{kInfinity};
  std::size_t inUse = 0;
  bool keptInUse = false;
  for (const Bypasses::Bypass& bypass : in_.bypasses.of(hop_)) {
    if (bypass.users == 0 || in_.topology.graph().head(bypass.path.back()) != merge_) continue;
    ++inUse;
    keptInUse = keptInUse || std::ranges::equal(bypass.path, kept);
    const Quote shared = quote(bypass.path);
    if (shared.price < best.price) {
      best = shared;
      path = bypass.path;
    }
  }
  const bool mayOpen = !facility || inUse < in_.options.maxBypasses;
  if (!kept.empty() && (keptInUse || mayOpen)) {
    const Quote same = quote(kept);
    if (same.price < kShortfallPrice) {
      path = kept;
      return same;
    }
  }
  if (best.price < kShortfallPrice || !mayOpen) return best;

  const PathQuery query{in_.topology.graph().tail(hop_), merge_, in_.options.maxHops, kUsualPrice};
  if (in_.finder.find(query, [&](ArcId arc) { return quote(arc, facility).price; }) == kInfinity) return best;
  path = in_.finder.path();
  return quote(path);
}

}  // namespace swb
