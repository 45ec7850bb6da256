#include "rsvp-te/protect/planner.h"

#include "rsvp-te/protect/bound.h"
#include "rsvp-te/protect/local_search.h"
#include "rsvp-te/protect/optimum/bypass_choice.h"
#include "rsvp-te/protect/optimum/proposals.h"
#include "rsvp-te/protect/published.h"

namespace swb {
namespace {

/// Work at effort 2, in the units of Lp::work.
constexpr std::uint64_t kLeastWork = Lp::kWorkPerSecond;
/// The LP is tried only if it may take this much work for each arc of the primaries.
constexpr std::uint64_t kLpWorkPerArc = 20'000;
/// The local search takes this much for each such arc at effort 2, so small networks are done soon.
constexpr std::uint64_t kSearchWorkPerArc = 10'000;
/// The exact optimum is worth this many times the work.
constexpr std::uint64_t kExactFactor = 64;
/// Among LSPs that just pay their way at the LP's prices, those that it carries go first.
constexpr double kShareRank = 0.1;
constexpr double kOptimal = 1 - 1e-6;

/// Reports a part of the job, and remembers having been told to stop.
class Phases final : public Progress {
 public:
  explicit Phases(Progress& whole) : whole_(whole) {}

  Progress& upTo(double end) {
    start_ = std::exchange(end_, end);
    return *this;
  }
  bool report(double done) override {
    stopped_ = !whole_.report(start_ + (end_ - start_) * done) || stopped_;
    return !stopped_;
  }
  [[nodiscard]] bool stopped() const { return stopped_; }

 private:
  Progress& whole_;
  double start_ = 0;
  double end_ = 0;
  bool stopped_ = false;
};

class Planner {
 public:
  Planner(Roster& roster, const Strategy& strategy, Progress& progress, PlanPrices* prices)
      : roster_(roster),
        protector_(roster.protector()),
        strategy_(strategy),
        phases_(progress),
        prices_(prices),
        scale_(std::uint64_t{1} << 2 * (std::max(strategy.effort, 2U) - 2)),
        ranks_(roster.turns().size(), 0, roster.memory()) {}

  Bounds run() {
    bounds_.upper = revenueBound(roster_);
    if (!strategy_.fromScratch) roster_.placeCarried();
    if (strategy_.method == Method::best) {
      planOurs();
    } else {
      planAsPublished();
    }
    if (prices_ != nullptr) priceLinks();
    return bounds_;
  }

 private:
  /// It changes no outcome.
  void priceLinks() {
    if (std::ranges::all_of(roster_.turns(), &Turn::whole)) {
      prices_->revenue.assign(protector_.topology().links().size(), 0);
    } else if (prices_->revenue.empty()) {
      Relaxation relaxation(roster_, Relaxation::Kind::anyPrimaries);
      Steady steady(phases_, 1);
      relaxation.solve(kLeastWork * scale_, steady);
      readPrices(relaxation);
    }
  }

  void readPrices(Relaxation& relaxation) {
    const Master& master = relaxation.master();
    prices_->settled = prices_->settled && relaxation.converged();
    prices_->revenue.assign(protector_.topology().links().size(), 0);
    for (const ArcId arc : protector_.topology().graph().arcs())
      prices_->revenue[linkOf(arc)] += master.toRevenue(relaxation.prices().working(arc)) / master.unit() * 1e6;
  }

  [[nodiscard]] bool allPinned() const {
    return std::ranges::all_of(roster_.turns(), [&](const Turn& turn) { return protector_.pinned(turn.demand()); });
  }

  void fallBack() {
    if (!strategy_.fromScratch) return;
    roster_.clear();
    roster_.placeCarried();
  }

  void planAsPublished() {
    Relaxation relaxation(roster_, Relaxation::Kind::unprotected);
    if (!solveUnprotected(relaxation, phases_.upTo(1))) return fallBack();
    const auto round = strategy_.method == Method::rounding ? roundAtRandom : roundToHalfCapacity;
    round(roster_, proposeRoutes(roster_, relaxation.master()));
  }

  bool solveUnprotected(Relaxation& relaxation, Progress& progress) {
    const bool finished = relaxation.solve(kLeastWork * scale_ * kExactFactor, progress);
    bounds_.upper = std::min(bounds_.upper, relaxation.bound());
    if (strategy_.unprotectedBound && relaxation.converged()) bounds_.unprotected = relaxation.bound();
    return finished;
  }

  void planOurs() {
    const bool free = std::ranges::none_of(roster_.turns(), &Turn::carried);
    const bool split = protector_.options().split;
    const std::uint64_t work = kLeastWork * scale_ * (split ? kExactFactor : 1);
    const bool improves = free && strategy_.effort > Strategy::kFirstPlan && work / kLpWorkPerArc >= roster_.size();
    if (!roster_.placeRest(phases_.upTo(improves ? 0.05 : 0.8))) return fallBack();
    if (strategy_.unprotectedBound) {
      Relaxation relaxation(roster_, Relaxation::Kind::unprotected);
      solveUnprotected(relaxation, phases_.upTo(improves ? 0.1 : 0.9));
    }
    if (improves && !optimal()) {
      followLp(work);
      if (!split && !phases_.stopped()) {
        const std::uint64_t share = std::min(work / 4, kSearchWorkPerArc * scale_ * roster_.size());
        searchLocally(roster_, ranks_, share / Protector::kWorkPerStep, bounds_.upper * kOptimal, phases_.upTo(0.9));
      }
      boundFreePrimaries(work / 2);
    }
    // This restates each shortfall against the full ledger.
    Progress unstoppable;
    roster_.placeRest(unstoppable);
  }

  [[nodiscard]] bool optimal() const { return roster_.revenue() >= bounds_.upper * (1 - 1e-9); }

  /// Where primaries may move, the LP that guided the plan proves little or nothing.
  void boundFreePrimaries(std::uint64_t work) {
    if (phases_.stopped() || optimal() || allPinned()) return;
    const auto tighten = [&](Relaxation::Kind kind, double done) {
      Relaxation relaxation(roster_, kind);
      relaxation.solve(std::min(work, kLeastWork * scale_ / 2) / 2, phases_.upTo(done));
      bounds_.upper = std::min(bounds_.upper, relaxation.bound());
    };
    tighten(Relaxation::Kind::unprotected, 0.95);
    // With head-end switching, the search for primaries proves less than leaving protection out does.
    const Options& options = protector_.options();
    if (!options.routePrimaries && !switchesUpstream(options.scheme) && !phases_.stopped() && !optimal()) {
      tighten(Relaxation::Kind::anyPrimaries, 1);
    }
  }

  void followLp(std::uint64_t work) {
    const bool limited = limitsBypasses(protector_.options());
    Relaxation relaxation(roster_, protector_.options().routePrimaries ? Relaxation::Kind::anyPrimaries
                                                                       : Relaxation::Kind::presentPrimaries);
    const bool finished = relaxation.solve(limited ? work / 2 : work, phases_.upTo(limited ? 0.4 : 0.7));
    bounds_.upper = std::min(bounds_.upper, relaxation.bound());
    if (prices_ != nullptr && (protector_.options().routePrimaries || allPinned())) readPrices(relaxation);
    if (!finished || (limited && !limitBypasses(roster_, relaxation, work, phases_.upTo(0.7)))) return;

    const Vec<Vec<Route>> proposals = proposeRoutes(roster_, relaxation.master());
    Vec<std::size_t> order(roster_.memory());
    for (std::size_t i = 0; i < proposals.size(); ++i) {
      const double share = totalOf(proposals[i]).real() / (roster_.turns()[i].demand().bandwidth.real() + 1e-9);
      ranks_[i] = std::clamp(relaxation.margin(i), -1.0, 1.0) + share * kShareRank;
      order.push_back(i);
    }
    std::ranges::sort(order, {}, [&](std::size_t i) { return std::pair(-ranks_[i], i); });
    roster_.keepBetter([&] { place(proposals, order); });
  }

  /// First those that the LP carries whole on one route, which fit together, and then the rest.
  void place(std::span<const Vec<Route>> proposals, std::span<const std::size_t> order) {
    for (const std::size_t i : order) {
      const Turn& turn = roster_.turns()[i];
      if (!proposals[i].empty() && proposals[i][0].bandwidth == turn.demand().bandwidth) {
        protector_.keep(turn.demand(), proposals[i][0], turn.outcome());
      }
    }
    for (const std::size_t i : order) {
      const Turn& turn = roster_.turns()[i];
      if (turn.carried() || proposals[i].empty()) continue;
      if (!protector_.options().split) {
        protector_.admit(turn.demand(), proposals[i].data(), turn.outcome());
        continue;
      }
      for (const Route& route : proposals[i]) protector_.addPart(route, turn.outcome());
    }
    for (const std::size_t i : order) {
      const Turn& turn = roster_.turns()[i];
      if (!turn.carried()) protector_.admit(turn.demand(), nullptr, turn.outcome());
    }
  }

  Roster& roster_;
  Protector& protector_;
  Strategy strategy_;
  Phases phases_;
  PlanPrices* prices_;
  std::uint64_t scale_;
  Vec<double> ranks_;
  Bounds bounds_;
};

}  // namespace

Bounds planAll(Memory& memory, Protector& protector, std::span<Candidate> candidates, const Strategy& strategy,
               Progress& progress, PlanPrices* prices) {
  Roster roster(memory, protector, candidates);
  return Planner(roster, strategy, progress, candidates.empty() ? nullptr : prices).run();
}

}  // namespace swb
