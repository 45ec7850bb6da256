#include "rsvp-te/sink_trees/protection.h"

#include <cmath>

namespace swb {
namespace {

/// A bypass may fit once others have moved, so a round takes off only this part of what it lacks.
constexpr std::int64_t kCaution = 8;
/// From this round on, a hop whose bypass lacks room is shut.
constexpr double kLastRound = 500;
/// Each plans all the bypasses again.
constexpr std::size_t kMostRetries = 200;
constexpr int kRetriesOfGroup = 4;

}  // namespace

Footprint footprintOf(const DesignProblem& problem, const Layout& layout) {
  Footprint footprint(problem.memory());
  for (const ArcId arc : problem.topology().graph().arcs()) footprint.working.push_back({arc, layout.peak(arc)});
  return footprint;
}

Protection::Protection(const DesignProblem& problem, const FailureModel& failures, const Options& options,
                       Ledger& ledger, Layout& layout, IdVec<ArcId, Bandwidth>& limits)
    : problem_(problem),
      ledger_(ledger),
      layout_(layout),
      limits_(limits),
      given_(limits),
      bypasses_(problem, failures, options, ledger),
      lacks_(problem.memory()),
      shifts_(problem.memory()) {}

double Protection::spareCost() const {
  double sum = 0;
  for (const ArcId arc : limits_.ids()) sum += problem_.topology().link(arc).cost * ledger_.spare(arc).mbps();
  return sum;
}

Vec<BypassPlanner::Lack> Protection::reserve(bool keep) {
  Footprint footprint = footprintOf(problem_, layout_);
  ledger_.restore(footprint);
  Vec<BypassPlanner::Lack> lacks = bypasses_.reserve(layout_, footprint);
  if (!lacks.empty() || !keep) ledger_.release(footprint);
  shifts_ = std::move(footprint.shifts);
  return lacks;
}

// The smallest trees leave first.
void Protection::tighten(ArcId arc, Bandwidth limit) {
  limits_[arc] = std::max(std::min(limits_[arc], limit), Bandwidth());
  Vec<std::pair<Bandwidth, std::size_t>> users(problem_.memory());
  for (std::size_t group = 0; group < problem_.groups().size(); ++group) {
    forEachLoad(layout_.tree(group), [&](ArcId used, Bandwidth load) {
      if (used == arc) users.emplace_back(load, group);
    });
  }
  std::ranges::sort(users);
  for (const auto& [load, group] : users) {
    if (layout_.room(group, arc) < Bandwidth()) layout_.remove(group);
  }
}

void Protection::retry(std::size_t group, Arranger& arranger) {
  for (int i = 0; i < kRetriesOfGroup && retries_ < kMostRetries && arranger.reroute(layout_, group); ++i, ++retries_) {
    const Vec<BypassPlanner::Lack> lacks = reserve(false);
    if (lacks.empty()) break;
    lacks_.emplace(group, lacks[0]);
    layout_.remove(group);
    for (const BypassPlanner::Lack& lack : lacks) limits_[lack.hop] = layout_.peak(lack.hop);
  }
  limits_ = given_;
}

double Protection::run(Arranger& arranger, Progress& progress) {
  // Where a bypass lacks room, less may use its hop and the full link. The limits only fall, so this ends.
  for (int round = 1;; ++round) {
    const Vec<BypassPlanner::Lack> lacks = reserve(false);
    if (lacks.empty()) break;
    const Footprint before = footprintOf(problem_, layout_);
    for (const auto [hop, full, missing] : lacks) {
      const Bandwidth peak = before.working[raw(hop)].amount;
      const Bandwidth part(missing.bits() / (full == ArcId::none ? 1 : kCaution) + 1);
      tighten(hop, peak - std::max(part, Bandwidth(std::llround(peak.real() * std::min(round / kLastRound, 1.0)))));
      if (full != ArcId::none && before.working[raw(full)].amount > Bandwidth())
        tighten(full, before.working[raw(full)].amount - part);
    }
    arranger.placeRest(layout_, progress);
  }
  // Those limits were for trees that have since moved or left.
  limits_ = given_;
  for (std::size_t group = 0; group < problem_.groups().size(); ++group) {
    if (layout_.tree(group).empty() && progress.report(0)) retry(group, arranger);
  }
  const double before = spareCost();
  if (!reserve(true).empty()) throw InternalError("the bypasses of the design have lost their room");
  return spareCost() - before;
}

}  // namespace swb
