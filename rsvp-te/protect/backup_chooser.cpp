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

Detour detourOf(const Route* route, const Duty& duty) {
  const Backup* backup = route != nullptr ? route->backupOf(duty.hop) : nullptr;
  if (backup == nullptr || !duty.allows(backup->leave, backup->rejoin)) return {};
  return {backup->leave, backup->rejoin, route->path(*backup)};
}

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

void BackupChooser::begin(const Route& route, const Affinity& affinity) {
  ++route_;
  bandwidth_ = route.bandwidth;
  affinity_ = affinity;
  for (std::uint32_t i = 0; i < route.hops; ++i) useOf(route.arcs[i]).position = i;
}

bool BackupChooser::copy(Route& route, std::span<const Duty> duties, const Affinity& affinity, const Route& previous) {
  begin(route, affinity);
  for (const Duty& duty : duties) {
    if (!duty.possible) continue;
    aimAt(route, duty);
    const Detour kept = detourOf(&previous, duty);
    if (kept.path.empty() || quote(kept.path).price == kInfinity) return false;
    if (bypassesTo(in_.topology.graph().head(kept.path.back()), kept.path) >= in_.options.maxBypasses) return false;
    addDetour(in_.topology, route, duty, kept);
  }
  return true;
}

std::size_t BackupChooser::bypassesTo(NodeId merge, Path except) const {
  return std::ranges::count_if(in_.bypasses.of(hop_), [&](const Bypasses::Bypass& bypass) {
    return bypass.users != 0 && in_.topology.graph().head(bypass.path.back()) == merge &&
           !std::ranges::equal(bypass.path, except);
  });
}

Rejection BackupChooser::protect(Route& route, std::span<const Duty> duties, const Affinity& affinity,
                                 const Route* previous) {
  begin(route, affinity);
  for (const Duty& duty : duties) {
    if (!duty.possible) continue;
    aimAt(route, duty);
    Detour detour;
    const Quote best = choose(route.primary(), detourOf(previous, duty), detour);
    if (best.price == kInfinity) return {.cause = Rejection::Cause::bypassLimit, .hop = hop_};
    const Shortfall& lack = best.shortfall;
    // The shortfall is exact unless the LSP itself uses that arc; then the ledger decides.
    if (lack.arc != ArcId::none && uses_[lack.arc].route != route_) {
      return {Rejection::Cause::capacity, lack.arc, hop_, NodeId::none, in_.failures[lack.failure], lack.missing};
    }
    addDetour(in_.topology, route, duty, detour);
    for (const ArcId arc : detour.path) ++useOf(arc).backups;
  }
  return {};
}

void BackupChooser::aimAt(const Route& route, const Duty& duty) {
  const Path primary = route.primary();
  duty_ = duty;
  hop_ = primary[duty.hop];
  threats_.clear();
  for (const auto [id, avoided] : in_.coverage.threats(primary, duty)) {
    Aim threat{id, avoided, true, false};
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

inline BackupChooser::Quote BackupChooser::quote(ArcId arc, NodeId merge, bool newBypass) const {
  if (!mayUse(in_.topology, arc, affinity_, merge)) return {kInfinity};
  const Use use = uses_[arc].route == route_ ? uses_[arc] : Use{};
  const bool onPrimary = use.position != UINT32_MAX;
  const bool twice = onPrimary && !duty_.flexible && (use.position < duty_.hop || use.position >= duty_.rejoin);

  // The most that the arc would carry above its working load, in the failures that start this backup.
  auto worst = FailureId::none;
  Bandwidth shift;
  for (const Aim& threat : threats_) {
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
  if (!priced_) return {1};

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
  if (std::ranges::count(path, ArcId::none) != 0) return {kInfinity};
  Quote total;
  for (const ArcId arc : path) {
    const Quote part = quote(arc, in_.topology.graph().head(path.back()), false);
    total.price += part.price;
    if (part.shortfall.missing > total.shortfall.missing) total.shortfall = part.shortfall;
  }
  return total;
}

BackupChooser::Quote BackupChooser::choose(Path primary, const Detour& kept, Detour& detour) {
  const NodeId merge = nodeAt(in_.topology, primary, duty_.rejoin);
  Quote best{kInfinity};
  for (const Bypasses::Bypass& bypass : in_.bypasses.of(hop_)) {
    if (bypass.users == 0 || in_.topology.graph().head(bypass.path.back()) != merge) continue;
    const Quote shared = quote(bypass.path);
    if (shared.price < best.price) {
      best = shared;
      detour = {duty_.hop, duty_.rejoin, bypass.path};
    }
  }
  if (!kept.path.empty() && bypassesTo(merge, kept.path) < in_.options.maxBypasses) {
    const Quote same = quote(kept.path);
    if (same.price < kShortfallPrice) {
      detour = kept;
      return same;
    }
  }
  if (best.price < kShortfallPrice || bypassesTo(merge, {}) >= in_.options.maxBypasses) return best;

  const auto price = [&](ArcId arc, NodeId end) { return quote(arc, end, limitsBypasses(in_.options)).price; };
  const Detour found = in_.detours.find(primary, duty_, priced_ ? kUsualPrice : 1, price);
  if (found.path.empty()) return best;
  detour = found;
  return quote(detour.path);
}

}  // namespace swb
