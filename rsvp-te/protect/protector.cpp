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
      coverage_(memory, topology, failures, options, finder_),
      bypasses_(memory, topology.graph().arcCount()),
      forecast_(topology.graph().arcCount(), Forecast{}, memory),
      chooser_(memory, {topology, failures, options_, ledger, bypasses_, forecast_, coverage_, finder_}),
      replay_(memory, topology, failures),
      draft_(memory),
      nominal_(memory),
      candidate_(memory),
      shunned_(memory) {
  for (const ArcId arc : topology.graph().arcs()) {
    const double metric = topology.metric(arc);
    leastMetric_ = std::min(leastMetric_, metric);
    if (metric > 0) hopMetric_ = std::min(hopMetric_, metric);
  }
  // Too small to outweigh a metric, it breaks ties in favour of fewer links.
  hopMetric_ = std::min(hopMetric_, 1.0) / 16384;
}

bool Protector::admit(const Demand& demand, const Route* previous, Outcome& outcome) {
  outcome.rejection = demand.path.empty() ? placeAnywhere(demand, previous) : place(demand, demand.path, previous);
  if (!outcome.rejection) outcome.rejection = commit(outcome);
  return !outcome.rejection;
}

bool Protector::keep(const Demand& demand, const Route& previous, Outcome& outcome) {
  const Path primary = previous.primary();
  if (demand.path.empty() ? !joinsEnds(demand, primary) || needlessWeakness(demand, primary) != ArcId::none
                          : !std::ranges::equal(demand.path, primary)) {
    return false;
  }
  if (place(demand, primary, &previous) || !draft_.samePaths(previous)) return false;
  outcome.rejection = commit(outcome);
  return !outcome.rejection;
}

void Protector::suspend(const Route& route) {
  replay_.run(route);
  ledger_.release(replay_.footprint());
  if (options_.scheme == Scheme::facility) bypasses_.remove(route);
}

void Protector::resume(const Route& route) {
  replay_.run(route);
  ledger_.restore(replay_.footprint());
  if (options_.scheme == Scheme::facility) bypasses_.add(route);
}

Rejection Protector::commit(Outcome& outcome) {
  replay_.run(draft_);
  if (const auto shortfall = ledger_.reserve(replay_.footprint())) return lacks(*shortfall);
  Undo unreserve([&] { ledger_.release(replay_.footprint()); });
  outcome.exposedTo.assign(replay_.exposedTo().begin(), replay_.exposedTo().end());
  outcome.route = draft_;
  if (options_.scheme == Scheme::facility) bypasses_.add(draft_);
  unreserve.dismiss();
  return {};
}

Rejection Protector::place(const Demand& demand, Path primary, const Route* previous) {
  if (const Rejection rejection = checkPolicy(demand, primary)) return rejection;
  if (options_.strict) {
    if (const Rejection rejection = screen(demand, primary)) return rejection;
  }
  if (const Rejection rejection = checkRoom(demand, primary)) return rejection;
  draft_.start(demand.bandwidth, primary);
  const bool samePrimary = previous != nullptr && std::ranges::equal(previous->primary(), primary);
  return chooser_.protect(draft_, coverage_.duties(primary, demand.affinity), demand.affinity,
                          samePrimary ? previous : nullptr);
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
  while (shunned_.size() < kPrimaryTries && findPrimary(demand, true, candidate_)) {
    if (fits(candidate_, culprit)) return {};
    shunned_.push_back(culprit);
  }
  // The nominal path gives the reason.
  const Path nominal = nominalPath(demand);
  return nominal.empty() ? Rejection{Rejection::Cause::noPath} : place(demand, nominal, previous);
}

Path Protector::nominalPath(const Demand& demand) {
  if (!demand.path.empty()) return demand.path;
  return findPrimary(demand, false, nominal_) ? Path(nominal_) : Path();
}

bool Protector::findPrimary(const Demand& demand, bool needsRoom, Vec<ArcId>& path) {
  const auto cost = [&](ArcId arc) {
    if (!mayUse(topology_, arc, demand.affinity, demand.to)) return kInfinity;
    if (needsRoom && (ledger_.room(arc) < demand.bandwidth || std::ranges::count(shunned_, arc) != 0)) return kInfinity;
    return topology_.metric(arc) + hopMetric_;
  };
  if (finder_.dijkstra({demand.from, demand.to, 0, leastMetric_}, cost) == kInfinity) return false;
  path.assign(finder_.path().begin(), finder_.path().end());
  return true;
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
  if (!options_.strict) return {};
  const auto gap = coverage_.findGap(primary, coverage_.duties(primary, demand.affinity));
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
    const auto hits = [&](ArcId other) { return failures_.kills(worst, other); };
    if (worst == FailureId::none || std::ranges::none_of(primary, hits)) {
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
