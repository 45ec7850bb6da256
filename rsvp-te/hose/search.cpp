#include "rsvp-te/hose/search.h"

#include <cmath>

#include "rsvp-te/hose/slots.h"

namespace swb {
namespace {

constexpr double kFirstSteps = 10;
constexpr double kMostSteps = 20'000;
constexpr unsigned kIdleRounds = 40;
constexpr unsigned kRoundsPerAppraisal = 8;
/// It gives up when the gap has not narrowed by a tenth in this many steps, plus as many as all before them.
constexpr double kStallSteps = 30'000;

constexpr std::size_t kThinningSteps = 100;
constexpr double kFirstShare = 0.005;
constexpr unsigned kExchanges = 20;
constexpr std::size_t kBatches = 8;

}  // namespace

void roundFlows(Flows& flows, std::size_t most) {
  for (Shares& shares : flows.pairs) roundShares(shares, most);
  for (Shares& shares : flows.detours) roundShares(shares, most);
}

HoseSearch::HoseSearch(Memory& memory, const HoseProblem& problem, GrowingLp& lp, Crew& crew, HoseIncumbent& best)
    : problem_(problem),
      lp_(lp),
      best_(best),
      appraiser_(memory, problem, crew),
      pricing_(memory, problem, crew),
      master_(memory, problem, lp, {start()}),
      flows_(memory, problem),
      steps_(kFirstSteps) {
  master_.addAll(best.flows, appraiser_.reserve(best.flows));
}

double HoseSearch::start() {
  pricing_.complete(best_.flows);
  best_.theta = appraiser_.theta(best_.flows);
  if (best_.theta == 0) return 1;
  return std::sqrt(best_.theta * std::clamp(best_.bound, best_.theta, 64 * best_.theta));
}

void HoseSearch::consider(std::size_t most) {
  master_.read(flows_);
  if (most != 0) roundFlows(flows_, most);
  const double theta = appraiser_.theta(flows_);
  if (theta <= best_.theta) return;
  best_.theta = theta;
  std::swap(best_.flows, flows_);
}

void HoseSearch::lowerBound(double bound) {
  if (!(bound < best_.bound)) return;
  best_.bound = bound;
  if (best_.prices == nullptr) return;
  // The bound is the price of all capacity. In a symmetric problem, one arc has the price of both.
  IdVec<ArcId, double> arcs(problem_.arcCount(), 0, best_.prices->get_allocator().memory());
  master_.sumPrices(arcs);
  double all = 0;
  for (const ArcId arc : arcs.ids()) all += arcs[arc] * problem_.capacities()[arc];
  best_.prices->assign(problem_.topology().links().size(), 0);
  for (const ArcId arc : arcs.ids()) (*best_.prices)[linkOf(arc)] += all > 0 ? arcs[arc] * bound / all : 0;
}

bool HoseSearch::close(double gap, Progress& progress, double mostSteps) {
  const auto left = [&] { return 1 - best_.theta / best_.bound; };
  double mark = 1;
  double stalled = 0;
  double useful = 0;
  for (unsigned round = 1; best_.theta > 0 && left() > gap && stalled < kStallSteps + useful; ++round) {
    Steady steady(progress, std::min(std::log(left()) / std::log(gap), 1.0));
    const bool wanted = steady.report(0) && lp_.advance(static_cast<std::size_t>(steps_), steady);
    const bool last = !wanted || useful + stalled + steps_ > mostSteps;
    if (last || round % kRoundsPerAppraisal == 0 || master_.theta() >= best_.bound * (1 - gap)) consider(0);
    if (last) return wanted;
    if (left() <= gap) break;
    master_.dropIdle(kIdleRounds);
    const HosePricing::Result result = pricing_.run(master_);
    lowerBound(result.bound);
    if (result.bound * (1 - gap) <= master_.theta() && left() > gap) consider(0);
    // While new paths keep coming, precision would be wasted.
    const double growth = (result.bound < 1.1 * master_.theta() ? 0.1 : 0) + (round > 64 ? 0.03 : 0);
    steps_ = std::min(steps_ * (1 + growth) + 1, kMostSteps);
    stalled += steps_;
    if (left() >= 0.9 * mark) continue;
    useful += std::exchange(stalled, 0);
    mark = left();
  }
  return true;
}

bool HoseSearch::narrow(std::size_t most, double share, Progress& progress) {
  master_.keepWidest(most, share);
  if (!lp_.advance(kThinningSteps, progress)) return false;
  pricing_.run(master_);
  return lp_.advance(kThinningSteps, progress);
}

bool HoseSearch::thinPaths(std::size_t most, Progress& progress) {
  // The first-order method spreads flow over many paths, so it is packed again before the thinnest go.
  const double lastShare = 1 / static_cast<double>(most);
  for (double share = kFirstShare; share < lastShare;) {
    for (std::size_t i = 0; i < flows_.pairs.size(); ++i) {
      if (master_.pair(i).options.size() <= most) continue;
      pricing_.pack(master_, i, 3 * most, flows_.pairs[i]);
      if (!flows_.pairs[i].empty()) master_.suggest(i, flows_.pairs[i]);
    }
    Steady steady(progress, 0.5 * std::log(share / kFirstShare) / std::log(lastShare / kFirstShare));
    if (!narrow(most, share, steady)) return false;
    share *= 1.15;
  }
  // Each round offers one more path, in place of the thinnest.
  for (unsigned round = 0; round < kExchanges; ++round) {
    Steady steady(progress, 0.5 + 0.3 * round / kExchanges);
    if (!narrow(most, 1, steady)) return false;
    if (round % 4 == 0) consider(most);
  }
  return true;
}

void HoseSearch::thin(std::size_t most, Progress& progress) {
  const double unthinned = best_.theta;
  roundFlows(best_.flows, most);
  best_.theta = appraiser_.theta(best_.flows);
  if (best_.theta >= unthinned) return;
  bool wanted = thinPaths(most, progress);
  master_.keepWidest(most);
  // Pairs are rounded a batch at a time, so that the others can make up for it.
  for (std::size_t batch = 0; batch <= kBatches && wanted; ++batch) {
    Steady steady(progress, 0.8 + 0.2 * static_cast<double>(batch) / kBatches);
    wanted = lp_.advance(3 * kThinningSteps, steady);
    master_.read(flows_);
    for (std::size_t i = batch; i < flows_.pairs.size() && batch < kBatches; i += kBatches) {
      roundShares(flows_.pairs[i], most);
      master_.freeze(i, flows_.pairs[i]);
    }
  }
  consider(most);
}

}  // namespace swb
