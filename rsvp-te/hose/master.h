// Chu and Lea's linear program, over the paths found so far:
//
//   maximise theta, subject to
//     each pair's paths carry theta
//     a pair's flow on a load <= pi(load, from) + lambda(load, to)      a row only where it has such a path
//     sum of ingress * pi + egress * lambda <= A(load)
//     each guard's detours carry A(its load)
//     A(arc) + what a failure's detours put on the arc <= capacity      a row only where they put something
//
// Each row and column comes with a guess at its size, for a first-order method. A factor of three in one barely
// matters.
#pragma once

#include "rsvp-te/hose/flows.h"
#include "solver-lite/growing_lp.h"
#include "solver-lite/sparse_table.h"

namespace swb {

class HoseMaster {
 public:
  static constexpr RowId kNoRow{UINT32_MAX};
  static constexpr ColumnId kNoColumn{UINT32_MAX};

  struct Option {
    Vec<ArcId> path;
    ColumnId column;
    unsigned idle = 0;  // rounds without flow
    double weight = 1;  // its part of the column, which frozen paths share
  };
  struct Use {
    LoadId load;
    RowId row;
    unsigned paths;
  };
  /// A pair or a guard.
  struct Commodity {
    explicit Commodity(Memory& memory) : options(memory), uses(memory) {}

    RowId row = kNoRow;
    Vec<Option> options;
    Vec<Use> uses;
  };
  struct Setting {
    double theta;                   // a rough guess, which sets the LP's units
    bool sumsReservations = false;  // maximise the sum of A instead, with no pairs
  };

  HoseMaster(Memory& memory, const HoseProblem& problem, GrowingLp& lp, const Setting& setting);

  /// These return false if it is there already. `share` is where the path starts.
  bool addPath(std::size_t pair, Path path, double share = 0);
  bool addDetour(GuardId guard, Path path, double share = 0);
  /// Starts from these flows, whose loads at theta 1 are `reserved`.
  void addAll(const Flows& flows, const IdVec<LoadId, double>& reserved);
  /// Drops the paths that have had no flow for so many calls.
  void dropIdle(unsigned rounds);
  /// Keeps each commodity's `most` widest paths, and of the others those with more than `share` of its flow.
  void keepWidest(std::size_t most, double share = 1);

  /// Ties a pair's paths together in these shares. Nothing can be dropped afterwards.
  void freeze(std::size_t pair, const Shares& shares);
  /// How much of the pair a load could take without a larger reservation.
  [[nodiscard]] double room(const HoseProblem::Pair& pair, LoadId load) const;
  /// Moves a pair's flow to these paths.
  void suggest(std::size_t pair, const Shares& shares);

  /// Sets `flows` to the LP's, as shares that add up to 1.
  void read(Flows& flows) const;
  /// The LP's own, which its flows may not carry yet.
  [[nodiscard]] double theta() const { return lp_.value(theta_) * thetaUnit_; }
  /// In Mbit/s.
  [[nodiscard]] double reserved(ArcId arc) const {
    return lp_.value(loads_[idAt<LoadId>(raw(standIn(problem_, arc)))].column) * unit_;
  }

  [[nodiscard]] const HoseProblem& problem() const { return problem_; }
  [[nodiscard]] const GrowingLp& lp() const { return lp_; }
  [[nodiscard]] const Commodity& pair(std::size_t index) const { return pairs_[index]; }
  [[nodiscard]] const Commodity& guard(GuardId id) const { return guards_[id]; }
  /// Whether some path of a pair needs the guard's detours.
  [[nodiscard]] bool needs(GuardId id) const { return guards_[id].row != kNoRow; }
  /// In the LP's units.
  [[nodiscard]] double ingress(std::size_t site) const { return hoses_[site].ingress * thetaUnit_ / unit_; }
  [[nodiscard]] double egress(std::size_t site) const { return hoses_[site].egress * thetaUnit_ / unit_; }
  [[nodiscard]] double thetaUnit() const { return thetaUnit_; }

  /// The price of an arc that stands for itself, in a failure.
  [[nodiscard]] double price(FailureId failure, ArcId arc) const {
    const RowId row = capacityRows_.get(raw(arc), raw(failure));
    return row == kNoRow ? 0 : lp_.price(row);
  }
  /// Sets each such arc's price in all failures and none, and returns the price of all capacity.
  double sumPrices(std::span<double> prices) const;

 private:
  struct Load {
    ColumnId column = kNoColumn;
    RowId row = kNoRow;
    std::size_t potentials = SIZE_MAX;  // where its pi and lambda start
  };
  struct RowUse {
    ArcId arc = ArcId::none;  // if it is a row of capacity
    unsigned paths = 0;
  };

  Load& loadOf(LoadId id);
  ColumnId potential(LoadId id, std::size_t slot);
  RowId addCapacityRow(ArcId arc, double usual);
  void need(GuardId id);
  template <class Visit>
  void forEachCell(GuardId guard, Path path, const Visit& visit);
  template <class Unwanted>
  void dropPaths(const Unwanted& unwanted);
  void read(const Commodity& commodity, Shares& shares) const;

  Memory& memory_;
  const HoseProblem& problem_;
  GrowingLp& lp_;
  Vec<Site> hoses_;
  double unit_ = 0;
  double thetaUnit_;
  double arcPrice_ = 0;  // a usual one
  IdVec<ArcId, double> capacities_;
  ColumnId theta_{};
  IdVec<LoadId, Load> loads_;
  Vec<ColumnId> potentials_;
  Vec<double> pairPrices_;  // usual ones
  Vec<Commodity> pairs_;
  IdVec<GuardId, Commodity> guards_;
  SparseTable<RowId> capacityRows_;
  IdVec<RowId, RowUse> rowUses_;
  Vec<ColumnEntry> entries_;
};

}  // namespace swb
