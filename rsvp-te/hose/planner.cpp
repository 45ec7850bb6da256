#include "rsvp-te/hose/planner.h"

#include "rsvp-te/hose/cuts.h"
#include "rsvp-te/hose/published.h"
#include "rsvp-te/hose/search.h"
#include "solver-lite/first_order/first_order_lp.h"

namespace swb {
namespace {

constexpr double kExactGap = 1e-6;
/// The part of the time that thinning takes, where it follows.
constexpr double kThinning = 0.6;

/// Weak, but finite whatever else is known: a pair that has a path must get its traffic out of its first router.
double pairBound(const HoseProblem& problem, const Flows& flows) {
  double bound = kInfinity;
  for (std::size_t i = 0; i < flows.pairs.size(); ++i) {
    if (flows.pairs[i].empty()) continue;
    const Site& from = problem.sites()[problem.pairs()[i].from];
    double capacity = 0;
    for (const ArcId arc : problem.topology().graph().out(from.node)) capacity += problem.capacities()[arc];
    bound = std::min(bound, capacity / std::min(from.ingress, problem.sites()[problem.pairs()[i].to].egress));
  }
  return bound;
}

/// Returns theta as it was before any thinning.
double search(Memory& memory, const HoseProblem& problem, const HoseOptions& options, GrowingLp& lp, Crew& crew,
              Progress& progress, HoseIncumbent& best) {
  const bool thins = options.maxPaths != 0 && options.method == HoseMethod::best;
  const double middle = thins ? 1 - kThinning : 1;
  HoseSearch search(memory, problem, lp, crew, best);
  Stage closing(progress, 0, middle, middle);
  search.close(options.method == HoseMethod::exact ? kExactGap : options.gap, closing);
  const double unthinned = best.theta;
  Stage thinning(progress, middle, 1, 1);
  if (thins) search.thin(options.maxPaths, thinning);
  return unthinned;
}

}  // namespace

HoseRouting planHose(Memory& memory, Memory& scratch, const HoseProblem& problem, const HoseOptions& options,
                     const HoseRouting* previous, Crew& crew, Progress& progress, PlanPrices* prices) {
  HoseIncumbent best{previous != nullptr ? flowsOf(scratch, problem, *previous) : Flows(scratch, problem)};
  if (prices != nullptr) best.prices = &prices->theta;
  Appraiser appraiser(scratch, problem, crew);
  HosePricing(scratch, problem, crew).complete(best.flows);
  // A cut counts the traffic of pairs that have no path, which theta leaves out.
  bool whole = true;
  for (std::size_t i = 0; i < best.flows.pairs.size(); ++i) {
    whole = whole && !(best.flows.pairs[i].empty() && standsForItself(problem, problem.pairs()[i]));
  }
  if (appraiser.theta(best.flows) == 0) return routingOf(memory, problem, best.flows);
  if (whole) best.bound = cutBound(scratch, problem, best.prices);

  double unthinned = 0;
  if (options.method == HoseMethod::best) {
    FirstOrderLp lp(scratch, crew);
    unthinned = search(scratch, problem, options, lp, crew, progress, best);
  } else if (options.method == HoseMethod::exact) {
    SimplexLp lp(scratch);
    unthinned = search(scratch, problem, options, lp, crew, progress, best);
  } else {
    Stage timed(progress, 0, 1, 1);
    best.flows = options.method == HoseMethod::shortest ? planShortest(scratch, problem, crew)
                                                        : planInTwoStages(scratch, problem, options, crew, timed);
  }
  if (prices != nullptr) prices->settled = prices->settled && unthinned >= best.bound * (1 - options.gap);
  if (options.maxPaths != 0) roundFlows(best.flows, options.maxPaths);

  HoseRouting routing = routingOf(memory, problem, best.flows);
  routing.theta = appraiser.theta(best.flows);
  routing.upperBound = std::max(std::min(best.bound, pairBound(problem, best.flows)), routing.theta);
  return routing;
}

}  // namespace swb
