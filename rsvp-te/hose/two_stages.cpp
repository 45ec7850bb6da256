#include <cmath>

#include "rsvp-te/hose/published.h"
#include "rsvp-te/hose/search.h"
#include "solver-lite/first_order/first_order_lp.h"

namespace swb {
namespace {

constexpr unsigned kDecompositionPhases = 40;
/// Of the first-order method in stage 1. Later phases start from the routes of the one before.
constexpr double kStepsOfFirstRouting = 20'000;
constexpr double kLaterSteps = 600;
constexpr unsigned kDetourPhases = 200;
/// The primal-dual stage multiplies a row's length by 1 + this for each capacity's worth of flow.
constexpr double kEpsilon = 0.3;
/// The least part of an arc that is working capacity, so that stage 1 always has a plan.
constexpr double kLeastWorking = 1e-3;

using Working = IdVec<ArcId, double>;

/// Stage 2: Garg and Koenemann's method for the largest r such that r times the working capacities can be protected.
class DetourStage {
 public:
  DetourStage(Memory& memory, const HoseProblem& problem, const Working& working, Flows& flows)
      : problem_(problem),
        working_(working),
        flows_(flows),
        finder_(memory, problem.topology().graph(), problem.options().maxHops),
        cells_(problem.failures().size() * problem.arcCount(), Cell{}, memory),
        own_(problem.arcCount(), 1, memory),
        lengths_(problem.arcCount(), 0, memory) {
    for (Shares& shares : flows.detours) shares.clear();
  }

  /// Sets the flows' detours, and returns r. `costs` gets the duals: what each arc's working capacity costs r.
  double run(Progress& progress, Working& costs) {
    std::ranges::fill(costs, 0);
    unsigned phases = 0;
    do {
      std::ranges::fill(lengths_, 0);
      for (const GuardId guard : problem_.guards().ids()) route(guard);
      if (phases % 8 == 0) addCosts(phases + 1, costs);
      for (const ArcId arc : own_.ids()) own_[arc] *= growth(arc, working_[arc]);
    } while (++phases < kDetourPhases && progress.report(0));
    double r = kInfinity;
    for (const ArcId arc : own_.ids()) {
      double spare = 0;
      for (const FailureId failure : IdRange<FailureId>(problem_.failures().size()))
        spare = std::max(spare, at(failure, arc).flow);
      if (working_[arc] > 0) r = std::min(r, problem_.capacities()[arc] / (working_[arc] + spare / phases));
    }
    return r;
  }

 private:
  struct Cell {
    double flow = 0;
    double length = 1;  // times the arc's own, over its capacity
  };

  Cell& at(FailureId failure, ArcId arc) {
    return cells_[raw(failure) * problem_.arcCount() + raw(standIn(problem_, arc))];
  }
  [[nodiscard]] double growth(ArcId arc, double amount) const {
    return amount == 0 ? 1 : 1 + kEpsilon * std::min(amount / problem_.capacities()[arc], 4.0);
  }

  void addCosts(double weight, Working& costs) {
    double total = 0;
    for (const ArcId arc : own_.ids()) {
      if (standIn(problem_, arc) != arc || working_[arc] == 0) continue;
      for (const FailureId failure : IdRange<FailureId>(problem_.failures().size())) {
        lengths_[arc] += at(failure, arc).length * own_[arc] / problem_.capacities()[arc];
      }
      total += lengths_[arc] * working_[arc];
    }
    for (const ArcId arc : own_.ids()) costs[arc] += weight * lengths_[arc] / total;
  }

  void route(GuardId id) {
    const Guard& guard = problem_.guards()[id];
    if (!guard.possible || !guard.usable || standIn(problem_, id) != id) return;
    const auto length = [&](ArcId arc) {
      if (!problem_.mayDetour(guard, arc)) return kInfinity;
      double sum = 0;
      for (const Threat& threat : guard.threats) sum += at(threat.id, arc).length;
      return sum * own_[arc] / problem_.capacities()[arc];
    };
    lengths_[guard.key.first] += finder_.find(
        {problem_.topology().graph().tail(guard.key.first), guard.key.merge, problem_.options().maxHops}, length);
    const Path path = finder_.path();
    const double amount = std::min(working_[guard.key.first], working_[guard.key.last]);
    for (const Threat& threat : guard.threats) {
      for (const ArcId arc : path) {
        at(threat.id, arc).flow += amount;
        at(threat.id, arc).length *= growth(arc, amount);
      }
    }
    Shares& shares = flows_.detours[id];
    auto same = std::ranges::find_if(shares, [&](const Share& share) { return std::ranges::equal(share.path, path); });
    if (same == shares.end())
      same = shares.insert(same, {Vec<ArcId>(path.begin(), path.end(), shares.get_allocator()), 0});
    ++same->share;
  }

  const HoseProblem& problem_;
  const Working& working_;
  Flows& flows_;
  PathFinder finder_;
  Vec<Cell> cells_;
  IdVec<ArcId, double> own_;
  IdVec<ArcId, double> lengths_;  // of the detours in this phase
};

class TwoStages {
 public:
  TwoStages(Memory& memory, const HoseProblem& problem, double gap, Crew& crew)
      : memory_(memory),
        problem_(problem),
        unprotected_(memory, problem.topology(), problem.failures(), problem.options(), true, problem.sites()),
        gap_(gap),
        crew_(crew),
        pricing_(memory, problem, crew),
        working_(problem.capacities()),
        costs_(working_),
        prices_(problem.arcCount(), 0, memory),
        routes_{Flows(memory, unprotected_)},
        flows_(memory, problem) {
    for (double& capacity : working_) capacity /= 2;
  }

  /// NI1's first step, on the simplex method.
  void maximiseWorking(Progress& progress) {
    SimplexLp lp(memory_);
    HoseMaster master(memory_, problem_, lp, {1, true});
    pricing_.complete(flows_);
    for (const GuardId guard : flows_.detours.ids()) {
      for (const Share& share : flows_.detours[guard]) master.addDetour(guard, share.path);
    }
    while (lp.advance(0, progress) && pricing_.addDetours(master) != 0) {
    }
    master.read(flows_);
    for (const ArcId arc : working_.ids()) working_[arc] = master.reserved(arc);
  }

  void protect(Progress& progress) {
    const double r = DetourStage(memory_, problem_, working_, flows_).run(progress, costs_);
    for (double& capacity : working_) capacity *= r;
  }

  /// Stage 1.
  const Flows& route(double mostSteps, Progress& progress) {
    for (const ArcId arc : working_.ids()) {
      unprotected_.setCapacity(arc, std::max(working_[arc], kLeastWorking * problem_.capacities()[arc]));
    }
    routes_.bound = kInfinity;
    FirstOrderLp lp(memory_, crew_);
    HoseSearch search(memory_, unprotected_, lp, crew_, routes_);
    search.close(gap_, progress, mostSteps);
    // A plan that is good enough at once would leave no prices.
    lp.advance(200, progress);
    search.master().sumPrices(prices_);
    flows_.pairs = flowsOf(memory_, problem_, routingOf(memory_, unprotected_, routes_.flows)).pairs;
    pricing_.complete(flows_);
    return flows_;
  }

  /// The prices of stage 1 are a subgradient of theta. Scaling by r undoes a step along that alone, so this takes the
  /// costs of stage 2 off it, for a subgradient of their product. No arc changes by more than the part `size`.
  void step(double size) {
    double gains = 1e-300;
    double costs = 1e-300;
    for (const ArcId arc : working_.ids()) {
      gains += prices_[raw(arc)] * working_[arc];
      costs += costs_[arc] * working_[arc];
    }
    const auto slope = [&](ArcId arc) {
      return (prices_[raw(arc)] / gains - costs_[arc] / costs) * problem_.capacities()[arc];
    };
    double steepest = 1e-300;
    for (const ArcId arc : working_.ids()) steepest = std::max(steepest, std::abs(slope(arc)));
    for (const ArcId arc : working_.ids()) {
      const double capacity = problem_.capacities()[arc];
      working_[arc] = std::max(working_[arc] + size * capacity * slope(standIn(problem_, arc)) / steepest,
                               kLeastWorking * capacity);
    }
  }

 private:
  Memory& memory_;
  const HoseProblem& problem_;
  HoseProblem unprotected_;
  double gap_;
  Crew& crew_;
  HosePricing pricing_;
  Working working_;
  Working costs_;
  Vec<double> prices_;
  HoseIncumbent routes_;
  Flows flows_;
};

}  // namespace

Flows planInTwoStages(Memory& memory, const HoseProblem& problem, const HoseOptions& options, Crew& crew,
                      Progress& progress) {
  TwoStages stages(memory, problem, options.gap, crew);
  Steady first(progress, 0);
  options.method == HoseMethod::ni1 ? stages.maximiseWorking(first) : stages.protect(first);
  Flows best = stages.route(kStepsOfFirstRouting, first);
  if (options.method != HoseMethod::decomposition) return best;

  Appraiser appraiser(memory, problem, crew);
  double theta = appraiser.theta(best);
  for (unsigned phase = 1; phase < kDecompositionPhases; ++phase) {
    Steady steady(progress, static_cast<double>(phase) / kDecompositionPhases);
    if (!steady.report(0)) break;
    stages.step(0.2 / std::sqrt(phase));
    stages.protect(steady);
    const Flows& flows = stages.route(kLaterSteps, steady);
    const double reached = appraiser.theta(flows);
    if (reached > theta) best = flows;
    theta = std::max(theta, reached);
  }
  return best;
}

}  // namespace swb
