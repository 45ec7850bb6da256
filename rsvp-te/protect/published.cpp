#include "rsvp-te/protect/published.h"

#include <cmath>
#include <tuple>

#include "solver-lite/random.h"

namespace swb {
namespace {

/// A primary that the optimum uses, and its share of the LSP.
struct Pick {
  std::size_t turn;
  Path path;
  double share;
  std::size_t order;
};

Vec<Pick> picksOf(Roster& roster, std::span<const Vec<Route>> proposals) {
  Vec<Pick> picks(roster.memory());
  for (std::size_t i = 0; i < proposals.size(); ++i) {
    const Turn& turn = roster.turns()[i];
    if (turn.demand().bandwidth == Bandwidth()) picks.push_back({i, turn.path(), 1, picks.size()});
    for (const Route& route : proposals[i]) {
      picks.push_back({i, route.primary(), route.bandwidth.real() / turn.demand().bandwidth.real(), picks.size()});
    }
  }
  // An LSP's picks stay together.
  std::ranges::sort(picks, {}, [&](const Pick& pick) {
    const Turn& turn = roster.turns()[pick.turn];
    return std::tuple(-turn.demand().revenue / (turn.demand().bandwidth.real() + 1e-9), turn.candidate, pick.order);
  });
  return picks;
}

void admitAll(Roster& roster, std::span<const Pick> picks) {
  Protector& protector = roster.protector();
  for (const Turn& turn : roster.turns()) {
    if (!turn.carried()) turn.outcome().rejection = {Rejection::Cause::notChosen};
  }
  protector.setPriced(false);
  Undo priced([&] { protector.setPriced(true); });
  Route hint(roster.memory());
  for (const Pick& pick : picks) {
    const Turn& turn = roster.turns()[pick.turn];
    hint.start(turn.demand().bandwidth, pick.path);
    if (!turn.carried()) protector.admit(turn.demand(), &hint, turn.outcome());
  }
}

/// One derandomised rounding of the paper's appendix A, for the small or for the large demands.
class Rounding {
 public:
  Rounding(Roster& roster, const IdVec<ArcId, double>& limits, bool small, double gamma)
      : roster_(roster),
        limits_(limits),
        small_(small),
        gamma_(gamma),
        arcs_(limits.size(), Estimate{}, roster.memory()) {}

  Vec<Pick> run(std::span<const Pick> all) {
    Vec<Pick> picks(roster_.memory());
    for (const Pick& pick : all) {
      const double size = sizeOf(pick);
      if (size > 1 || (size <= 0.5) != small_) continue;
      picks.push_back(pick);
      scale_ = std::max(scale_, demandOf(pick).revenue);
    }
    for (const Pick& pick : picks) {
      const double chance = pick.share / gamma_;
      change(pick, 0, chance);
      logShortfall_ += std::log(2.0) * chance * demandOf(pick).revenue / scale_ / 2;
    }
    Vec<Pick> taken(roster_.memory());
    for (const Pick& pick : picks) {
      const bool open = (taken.empty() || taken.back().turn != pick.turn) && fits(pick);
      change(pick, pick.share / gamma_, 0);
      const double without = risk();
      if (!open) continue;
      change(pick, 0, 1);
      if (risk() > without) {
        change(pick, 1, 0);
        continue;
      }
      for (const ArcId arc : pick.path) arcs_[arc].load += demandOf(pick).bandwidth.real();
      taken.push_back(pick);
    }
    return taken;
  }

 private:
  /// For an upper bound on the chance that an arc passes its limit.
  struct Estimate {
    double logMoment = 0;  // small demands: Chernoff's bound
    double sum = 0;        // large demands: the expected number of pairs
    double squares = 0;
    double load = 0;
    bool counted = false;
  };

  [[nodiscard]] const Demand& demandOf(const Pick& pick) const { return roster_.turns()[pick.turn].demand(); }
  [[nodiscard]] double sizeOf(const Pick& pick) const {
    double size = 0;
    for (const ArcId arc : pick.path) size = std::max(size, demandOf(pick).bandwidth.real() / (limits_[arc] + 1e-9));
    return size;
  }
  [[nodiscard]] bool fits(const Pick& pick) const {
    const auto room = [&](ArcId arc) { return arcs_[arc].load + demandOf(pick).bandwidth.real() <= limits_[arc]; };
    return std::ranges::all_of(pick.path, room);
  }
  [[nodiscard]] double logSafety(const Estimate& arc) const {
    const double chance =
        small_ ? std::exp(arc.logMoment) / (gamma_ * gamma_ / 4) : (arc.sum * arc.sum - arc.squares) / 2;
    return std::log1p(-std::min(chance, 1 - 1e-12));
  }
  /// Bounds the chance that some arc passes its limit, or that the revenue is under half of what is expected.
  [[nodiscard]] double risk() const { return -std::expm1(logSafety_) + std::exp(logShortfall_); }

  /// Changes the chance that the pick is taken.
  void change(const Pick& pick, double from, double to) {
    const auto logRatio = [&](double factor) {
      return std::log1p(to * (factor - 1)) - std::log1p(from * (factor - 1));
    };
    for (const ArcId id : pick.path) {
      Estimate& arc = arcs_[id];
      if (!std::exchange(arc.counted, true)) logSafety_ += logSafety(arc);
      logSafety_ -= logSafety(arc);
      arc.logMoment += logRatio(std::pow(gamma_ / 2, 2 * demandOf(pick).bandwidth.real() / (limits_[id] + 1e-9)));
      arc.sum += to - from;
      arc.squares += to * to - from * from;
      logSafety_ += logSafety(arc);
    }
    logShortfall_ += logRatio(std::pow(0.5, demandOf(pick).revenue / scale_));
  }

  Roster& roster_;
  const IdVec<ArcId, double>& limits_;
  bool small_;
  double gamma_;
  IdVec<ArcId, Estimate> arcs_;
  double scale_ = 1e-300;  // the largest revenue
  double logSafety_ = 0;
  double logShortfall_ = 0;
};

}  // namespace

void roundAtRandom(Roster& roster, std::span<const Vec<Route>> proposals) {
  Vec<Pick> picks = picksOf(roster, proposals);
  Random random;
  std::size_t turn = SIZE_MAX;
  double draw = 0;
  std::erase_if(picks, [&](const Pick& pick) {
    if (std::exchange(turn, pick.turn) != pick.turn) draw = random.fraction();
    const bool hit = draw >= 0 && draw < pick.share;
    draw -= pick.share;
    return !hit;
  });
  admitAll(roster, picks);
}

void roundToHalfCapacity(Roster& roster, std::span<const Vec<Route>> proposals) {
  const Protector& protector = roster.protector();
  const Graph& graph = protector.topology().graph();
  std::size_t parts = 2;
  for (const NodeId node : graph.nodes()) {
    if (protector.options().nodeFailures) parts = std::max(parts, graph.out(node).size() + 1);
  }
  IdVec<ArcId, double> limits(roster.memory());
  for (const ArcId arc : graph.arcs()) {
    const double share = protector.topology().capacity(arc).real() / static_cast<double>(parts);
    limits.push_back(std::max(share - protector.ledger().working(arc).real(), 0.0));
  }

  Vec<Pick> picks = picksOf(roster, proposals);
  std::erase_if(picks, [&](const Pick& pick) { return roster.turns()[pick.turn].carried(); });
  Vec<Pick> best(roster.memory());
  double most = -1;
  const auto consider = [&](std::span<const Pick> taken) {
    double revenue = 0;
    for (const Pick& pick : taken) revenue += roster.turns()[pick.turn].demand().revenue;
    if (revenue <= most) return;
    most = revenue;
    best.assign(taken.begin(), taken.end());
  };
  // The proof needs one LSP alone, or some gamma of up to a constant times the number of arcs.
  for (const Pick& pick : picks) {
    const double rate = roster.turns()[pick.turn].demand().bandwidth.real();
    if (std::ranges::all_of(pick.path, [&](ArcId arc) { return rate <= limits[arc]; })) consider({&pick, 1});
  }
  for (std::size_t gamma = 4; gamma <= 64 * graph.arcCount(); gamma *= 2) {
    for (const bool small : {true, false})
      consider(Rounding(roster, limits, small, static_cast<double>(gamma)).run(picks));
  }
  admitAll(roster, best);
}

}  // namespace swb
