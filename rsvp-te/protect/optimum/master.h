// The splittable problem as a linear program over the paths found so far.
//
//   maximise the revenue of x, where x is the rate on each primary, subject to
//     sum of x over an arc <= w, and w <= capacity                     with no failure
//     w + what the failure's backups add - what they free <= capacity  a row only once it is violated
//
// Legs that are alike form a group, and share its backups. A group's first backup takes whatever the others do not,
// so it is folded into x, and the group needs a row only once it has a second.
#pragma once

#include "rsvp-te/protect/optimum/prices.h"
#include "rsvp-te/protect/roster.h"
#include "solver-lite/lp/lp.h"

namespace swb {

class Master {
 public:
  enum class GroupId : std::uint32_t {};
  enum class PrimaryId : std::uint32_t {};
  static constexpr RowId kNoRow{UINT32_MAX};

  /// A backup of a group. Its ends count from the hop, which differs between the group's members.
  struct Option {
    std::uint16_t before;
    std::uint16_t after;
    Vec<ArcId> path;
    ColumnId column{};  // not for the first
    bool closed = false;

    [[nodiscard]] Detour at(const Duty& duty) const { return {duty.hop - before, duty.hop + after, path}; }
  };
  struct Group {
    PrimaryId sample;  // a member, and its leg
    std::uint32_t leg;
    Vec<PrimaryId> members;
    Vec<Option> options;
    RowId row = kNoRow;
  };
  struct Primary {
    std::size_t turn;
    Vec<ArcId> path;
    Legs legs;
    Vec<GroupId> groups;  // of each leg
    ColumnId column{};
  };

  explicit Master(Roster& roster);

  /// New groups start with the backups of `hint`, a route with this primary, or else the cheapest.
  PrimaryId addPrimary(std::size_t turn, Path path, Legs legs, const Route* hint, Prices& prices);
  /// `detour` is for the group's sample. Returns false if the group has it already.
  bool addOption(GroupId id, const Detour& detour);
  void setClosed(GroupId id, std::size_t option, bool closed);
  /// Adds rows that the solution violates, and returns how many. Tells `prices` how crowded each arc is.
  std::size_t addViolatedRows(Prices& prices);

  LpStatus solve(const LpLimits& limits) { return lp_.solve(limits); }
  /// Returns the price of all capacity.
  double readPrices(Prices& prices) const;

  /// Rates count in units of `unit` bit/s, and revenue in units of `unit * density`, to keep the LP's numbers near 1.
  [[nodiscard]] double unit() const { return unit_; }
  [[nodiscard]] double toRevenue(double value) const { return value * unit_ * density_; }
  [[nodiscard]] double rateOf(const Turn& turn) const { return turn.demand().bandwidth.real() / unit_; }
  [[nodiscard]] double gainOf(const Turn& turn) const {
    return turn.demand().revenue / turn.demand().bandwidth.real() / density_;
  }
  [[nodiscard]] double value() const { return -lp_.objective(); }
  [[nodiscard]] double flow(PrimaryId id) const { return std::max(lp_.value(primaries_[id].column), 0.0); }
  /// Of each option.
  void flows(GroupId id, Vec<double>& flows) const;

  [[nodiscard]] const IdVec<GroupId, Group>& groups() const { return groups_; }
  [[nodiscard]] const IdVec<PrimaryId, Primary>& primaries() const { return primaries_; }
  [[nodiscard]] std::span<const PrimaryId> primariesOf(std::size_t turn) const { return lsps_[turn].primaries; }
  [[nodiscard]] const Leg& legOf(const Group& group) const { return primaries_[group.sample].legs.legs[group.leg]; }
  [[nodiscard]] std::uint64_t work() const { return lp_.work() + work_; }
  [[nodiscard]] const Lp& lp() const { return lp_; }

 private:
  struct Shift {
    FailureId failure;
    ArcId arc;
    int amount;
  };
  struct Entry {
    ArcId arc;
    ColumnId column;
    int amount;
  };
  struct CapacityRow {
    FailureId failure;
    ArcId arc;
    RowId row;
  };
  struct LspRow {
    Vec<PrimaryId> primaries;
    RowId row = kNoRow;
  };

  GroupId groupOf(PrimaryId id, std::uint32_t leg, const Route* hint, Prices& prices);
  void shift(FailureId failure, Path arcs, int amount);
  void shift(const Group& group, const Option& option, int sign);
  /// Adds a column with `entries_`, and with `shifts_` in the capacity rows, present and future.
  ColumnId addColumn(double cost, double upper);
  void addCapacityRow(FailureId failure, ArcId arc);
  void addGroupRow(Group& group);
  [[nodiscard]] double capacityOf(ArcId arc) const { return topology_.capacity(arc).real() / unit_; }
  [[nodiscard]] RowId rowOf(FailureId failure, ArcId arc) const { return rowOf_.get(raw(arc), raw(failure)); }

  Roster& roster_;
  Memory& memory_;
  const Topology& topology_;
  const FailureModel& failures_;
  double unit_ = 1;
  double density_ = 1;
  Lp lp_;
  IdVec<ArcId, ColumnId> working_;  // an arc's row has the arc's number
  IdVec<PrimaryId, Primary> primaries_;
  IdVec<GroupId, Group> groups_;
  Map<Vec<std::uint32_t>, GroupId> groupByKey_;
  Vec<LspRow> lsps_;
  IdVec<FailureId, Vec<Entry>> entriesOf_;
  Vec<CapacityRow> capacityRows_;
  SparseTable<RowId> rowOf_;
  Vec<Shift> shifts_;
  Vec<ColumnEntry> entries_;
  std::uint64_t work_ = 0;
};

}  // namespace swb
