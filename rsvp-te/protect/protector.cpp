#include "rsvp-te/protect/protector.h"

#include <algorithm>

#include "rsvp-te/topology/hops.h"

namespace swb {
namespace {

/// How many constrained shortest paths an LSP without a path tries, each shunning the hop that failed the last.
constexpr std::size_t kPrimaryTries = 4;

}  // namespace

Protector::Protector(Memory& memory, const Topology& topology, const FailureModel& failures, const Options& options,
                     Ledger& ledger)
    : topology_(topology),
      failures_(failures),
      options_(options),
      ledger_(ledger),
      finder_(memory, topology.graph(), options.maxHops),
      primaries_(memory, topology, finder_),
      detours_(topology, options.maxHops, finder_, memory),
      coverage_(memory, topology, failures, options, detours_),
      bypasses_(memory, topology.graph().arcCount()),
      forecast_(topology.graph().arcCount(), Forecast{}, memory),
      chooser_(memory, {topology, failures, options_, ledger, bypasses_, forecast_, coverage_, detours_}),
      replay_(memory, topology, failures),
      draft_(memory),
      nominal_(memory),
      candidate_(memory),
      shunned_(memory) {}

bool Protector::admit(const Demand& demand, const Route* previous, Outcome& outcome) {
  // The chooser's loads are estimates, and could move a route that fits.
  if (previous != nullptr && keep(demand, *previous, outcome)) return true;
  outcome.rejection = pinned(demand) ? place(demand, demand.path, previous) : placeAnywhere(demand, previous);
  if (!outcome.rejection) outcome.rejection = commit(outcome);
  return !outcome.rejection;
}

bool Protector::keep(const Demand& demand, const Route& previous, Outcome& outcome) {
  const Path primary = previous.primary();
  if (pinned(demand) ? !std::ranges::equal(demand.path, primary)
                     : !joinsEnds(demand, primary) || needlessWeakness(demand, primary) != ArcId::none) {
    return false;
  }
  if (checkPolicy(demand, primary)) return false;
  const std::span<const Duty> duties = coverage_.duties(primary, demand.affinity);
  draft_.start(demand.bandwidth, primary);
  if (checkExposure(primary, duties) || !chooser_.copy(draft_, duties, demand.affinity, previous)) return false;
  if (!draft_.samePaths(previous)) return false;
  outcome.rejection = commit(outcome);
  return !outcome.rejection;
}

void Protector::addPart(const Route& part, Outcome& outcome) {
  draft_ = part;
  while (draft_.bandwidth > Bandwidth()) {
    replay_.run(draft_);
    const auto shortfall = ledger_.reserve(replay_.footprint());
    if (!shortfall) break;
    draft_.bandwidth -= shortfall->missing;
  }
  if (draft_.bandwidth <= Bandwidth()) return;
  Undo unreserve([&] { ledger_.release(replay_.footprint()); });
  if (outcome.rejection) {
    outcome.routes.clear();
    outcome.exposedTo.clear();
  }
  for (const Failure failure : replay_.exposedTo()) {
    if (std::ranges::count(outcome.exposedTo, failure) == 0) outcome.exposedTo.push_back(failure);
  }
  outcome.routes.emplace_back(outcome.routes.get_allocator().memory()) = draft_;
  outcome.rejection = {};
  unreserve.dismiss();
}

void Protector::suspend(std::span<const Route> routes) {
  for (const Route& route : routes) {
    replay_.run(route);
    ledger_.release(replay_.footprint());
    work_ += replay_.footprint().shifts.size() + route.arcs.size() * failures_.size() / 64;
    if (limitsBypasses(options_)) bypasses_.remove(route);
  }
}

void Protector::resume(std::span<const Route> routes) {
  for (const Route& route : routes) {
    replay_.run(route);
    ledger_.restore(replay_.footprint());
    work_ += replay_.footprint().shifts.size();
    if (limitsBypasses(options_)) bypasses_.add(route);
  }
}

void Protector::forget(std::span<const Route> routes) {
  for (const Route& route : routes) bypasses_.sweep(route);
}

Rejection Protector::commit(Outcome& outcome) {
  replay_.run(draft_);
  work_ += replay_.footprint().shifts.size() + draft_.arcs.size();
  if (const auto shortfall = ledger_.reserve(replay_.footprint())) return lacks(*shortfall);
  Undo unreserve([&] { ledger_.release(replay_.footprint()); });
  outcome.exposedTo.assign(replay_.exposedTo().begin(), replay_.exposedTo().end());
  outcome.routes.resize(1, Route(outcome.routes.get_allocator().memory()));
  outcome.routes[0] = draft_;
  if (limitsBypasses(options_)) bypasses_.add(draft_);
  unreserve.dismiss();
  return {};
}

Rejection Protector::place(const Demand& demand, Path primary, const Route* previous) {
  work_ += 4 * primary.size();
  if (const Rejection rejection = checkPolicy(demand, primary)) return rejection;
  // Exposure comes first, as more capacity would not help.
  const Rejection full = checkRoom(demand, primary);
  if (full && !options_.strict) return full;
  const std::span<const Duty> duties = coverage_.duties(primary, demand.affinity);
  if (const Rejection rejection = checkExposure(primary, duties)) return rejection;
  if (full) return full;
  draft_.start(demand.bandwidth, primary);
  const bool samePrimary = previous != nullptr && std::ranges::equal(previous->primary(), primary);
  return chooser_.protect(draft_, duties, demand.affinity, samePrimary ? previous : nullptr);
}

Rejection Protector::placeAnywhere(const Demand& demand, const Route* previous) {
  const auto fits = [&](Path primary, ArcId& culprit) {
    culprit = needlessWeakness(demand, primary);
    if (culprit != ArcId::none) return false;
    const Rejection rejection = place(demand, primary, previous);
    culprit = rejection.hop;
    return !rejection;
  };
  ArcId culprit = ArcId::none;
  if (previous != nullptr && joinsEnds(demand, previous->primary()) && fits(previous->primary(), culprit)) return {};
  shunned_.clear();
  const auto open = [&](ArcId arc) {
    return ledger_.room(arc) >= demand.bandwidth && std::ranges::count(shunned_, arc) == 0;
  };
  while (shunned_.size() < kPrimaryTries && primaries_.find(demand, open, candidate_)) {
    if (fits(candidate_, culprit)) return {};
    shunned_.push_back(culprit);
  }
  // The nominal path gives the reason.
  const Path nominal = nominalPath(demand);
  return nominal.empty() ? Rejection{Rejection::Cause::noPath} : place(demand, nominal, previous);
}

Path Protector::nominalPath(const Demand& demand) {
  if (pinned(demand) || (!demand.path.empty() && !checkPolicy(demand, demand.path))) return demand.path;
  return primaries_.find(
             demand, [](ArcId) { return true; }, nominal_)
             ? Path(nominal_)
             : Path();
}

ArcId Protector::needlessWeakness(const Demand& demand, Path primary) {
  // A detour for want of capacity must not cost protection.
  const auto weakness = [&](Path path) {
    std::size_t sum = 0;
    for (const Duty& duty : coverage_.duties(path, demand.affinity)) sum += duty.complete ? 0 : duty.possible ? 1 : 2;
    return sum;
  };
  const std::size_t own = weakness(primary);
  if (own == 0) return ArcId::none;
  const Path nominal = nominalPath(demand);
  if (own <= weakness(nominal)) return ArcId::none;
  ArcId culprit = ArcId::none;
  for (const Duty& duty : coverage_.duties(primary, demand.affinity)) {
    const ArcId hop = primary[duty.hop];
    if (!duty.complete && (culprit == ArcId::none || std::ranges::count(nominal, hop) == 0)) culprit = hop;
  }
  return culprit;
}

bool Protector::joinsEnds(const Demand& demand, Path primary) const {
  const Graph& graph = topology_.graph();
  return std::ranges::count(primary, ArcId::none) == 0 && graph.tail(primary.front()) == demand.from &&
         graph.head(primary.back()) == demand.to;
}

Rejection Protector::screen(const Demand& demand, Path primary) {
  if (primary.empty()) return {Rejection::Cause::noPath};
  if (const Rejection rejection = checkPolicy(demand, primary)) return rejection;
  return options_.strict ? checkExposure(primary, coverage_.duties(primary, demand.affinity)) : Rejection{};
}

Rejection Protector::checkExposure(Path primary, std::span<const Duty> duties) {
  const auto gap = options_.strict ? coverage_.findGap(primary, duties) : std::nullopt;
  if (!gap) return {};
  return {.cause = Rejection::Cause::exposed, .hop = primary[gap->hop], .failure = gap->failure};
}

Rejection Protector::checkPolicy(const Demand& demand, Path primary) const {
  for (const ArcId arc : primary) {
    if (!topology_.graph().present(arc)) return {Rejection::Cause::skippedLink, arc};
    if (!admits(demand.affinity, topology_.link(arc).adminGroups)) return {Rejection::Cause::affinity, arc};
    if (!mayUse(topology_, arc, demand.affinity, demand.to)) {
      return {.cause = Rejection::Cause::overload, .node = topology_.graph().head(arc)};
    }
  }
  return {};
}

Rejection Protector::checkRoom(const Demand& demand, Path primary) const {
  Shortfall largest;
  for (const ArcId arc : primary) {
    const Bandwidth missing = demand.bandwidth - ledger_.room(arc);
    if (missing <= largest.missing) continue;
    // A failure that hits the LSP may take it off this arc. That is for the ledger to find out.
    const FailureId worst = ledger_.worstFailure(arc);
    if (worst == FailureId::none || !failures_.hits(worst, primary)) {
      largest = {arc, worst, missing};
    } else if (missing - ledger_.spare(arc) > largest.missing) {
      largest = {arc, FailureId::none, missing - ledger_.spare(arc)};
    }
  }
  return largest.arc == ArcId::none ? Rejection{} : lacks(largest);
}

Rejection Protector::lacks(const Shortfall& shortfall) const {
  return {.cause = Rejection::Cause::capacity,
          .arc = shortfall.arc,
          .failure = failures_[shortfall.failure],
          .missing = shortfall.missing};
}

}  // namespace swb
