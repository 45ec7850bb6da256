// Solves the splittable problem by generating the rows and the paths of its LP as they are needed.
#pragma once

#include "rsvp-te/protect/optimum/master.h"
#include "rsvp-te/protect/optimum/primary_search.h"

namespace swb {

class Relaxation {
 public:
  enum class Kind : std::uint8_t {
    presentPrimaries,  // an LSP that is not pinned has the primary that it has now, and its nominal one
    anyPrimaries,
    unprotected,  // with any primaries
  };

  /// It starts from the routes that the roster's LSPs have now.
  Relaxation(Roster& roster, Kind kind);

  /// Goes on until the optimum is proved, the LP can do no better, or work() reaches `limit`.
  /// Returns false if told to stop. Whenever it stops, the flows are a guide and bound() holds.
  bool solve(std::uint64_t limit, Progress& progress);
  /// Whether the flows overload nothing, and no path would add revenue.
  [[nodiscard]] bool converged() const { return converged_; }

  /// No plan earns more.
  [[nodiscard]] double bound() const { return bound_; }
  /// Of the present flows.
  [[nodiscard]] double revenue() const { return master_.toRevenue(master_.value()) + weightless_; }
  /// What a unit of the LSP earns beyond the price of its cheapest routing, as a share of what it earns.
  [[nodiscard]] double margin(std::size_t turn) const { return margins_[turn]; }
  /// In the units of Lp::work.
  [[nodiscard]] std::uint64_t work() const;

  /// From now on the group gets no new backups. That narrows the problem, so the bound stops improving.
  void freeze(Master::GroupId group, bool frozen);
  Master& master() { return master_; }
  Prices& prices() { return prices_; }

 private:
  struct GroupPrice {
    double known;  // of its cheapest open option
    double best;
    double bound;
    Master::Option found;
  };

  Legs legsOf(const Turn& turn, Path primary);
  /// Adds the columns that would raise the revenue, and returns how many. Nothing if it was cut short.
  std::optional<std::size_t> price(std::uint64_t limit, Progress& progress);
  void priceGroup(Master::GroupId id);
  /// Returns a lower bound on the price of any routing of the LSP.
  double priceLsp(std::size_t turn, Vec<std::uint8_t>& wanted, std::size_t& added);

  Roster& roster_;
  Kind kind_;
  Prices prices_;
  Master master_;
  PrimarySearch search_;
  IdVec<Master::GroupId, GroupPrice> groupPrices_;
  IdVec<Master::GroupId, std::uint8_t> frozen_;
  Vec<double> margins_;
  double weightless_ = 0;  // the revenue of LSPs without bandwidth, which the LP leaves out
  double bound_ = kInfinity;
  bool narrowed_ = false;
  bool converged_ = false;
  std::uint64_t searchWorkBefore_;
  std::uint64_t work_ = 0;
};

}  // namespace swb
