// The linear relaxation of a design: each group takes a mixture of trees, which are generated as their prices show
// them to be worth having.
#pragma once

#include "rsvp-te/sink_trees/layout.h"
#include "rsvp-te/sink_trees/tree_source.h"
#include "solver-lite/lp/lp.h"

namespace swb {

class DesignMaster {
 public:
  struct Column {
    ColumnId id;
    Tree arcs;
    bool isTree;
    std::uint64_t lastUsed;
  };
  struct Round {
    double bound;  // on every design that places all groups and obeys the bans
    bool added;
  };

  /// Starts with the layout's trees, and takes its limits.
  DesignMaster(const DesignProblem& problem, TreeSource& source, const Layout& layout);

  /// No design that places all groups costs more.
  [[nodiscard]] double mostCost() const { return mostCost_; }
  /// The arcs that each group's tree may not have.
  void setBans(const Vec<Vec<ArcId>>& bans);
  /// Prices every group at the last solve's duals, or before any at the links' costs. Returns nothing if told to stop.
  std::optional<Round> price(Progress& progress);
  /// Returns false if it was stopped.
  bool solve(const LpLimits& limits);
  [[nodiscard]] double objective() const { return lp_.objective(); }
  /// What a Mbit/s more of the arc's limit would save, at the last prices.
  [[nodiscard]] double priceOf(ArcId arc) const {
    return rates_[raw(rowOf(arc, Group::kEveryPeriod))] - problem_.topology().link(arc).cost;
  }
  /// Drops the columns that have long been idle.
  void tidy();

  [[nodiscard]] const Vec<Column>& columnsOf(std::size_t group) const { return groups_[group].columns; }
  [[nodiscard]] double shareOf(const Column& column) const { return lp_.value(column.id); }
  [[nodiscard]] const Vec<ArcId>& bansOf(std::size_t group) const { return groups_[group].bans; }
  [[nodiscard]] std::uint64_t work() const { return lp_.work(); }

 private:
  struct Choice {
    RowId row;
    Vec<Column> columns;
    Vec<ArcId> bans;
  };

  /// An arc has a row for its limit, and with several periods one for each, which its peak must cover.
  [[nodiscard]] RowId rowOf(ArcId arc, std::uint32_t period) const {
    return idAt<RowId>(raw(arc) * stride_ + (period == Group::kEveryPeriod ? 0 : period + 1));
  }
  bool add(std::size_t group, const Tree& arcs, bool isTree);
  /// Sets `rates_`, and returns what the limits are worth at them.
  double readDuals();

  const DesignProblem& problem_;
  TreeSource& source_;
  const Layout& layout_;
  std::size_t stride_;
  double mostCost_ = 0;
  Lp lp_;
  std::uint64_t solves_ = 0;
  Vec<Choice> groups_;
  Vec<double> rates_;  // by row
  Tolls tolls_;
  Tree arcs_;
  Vec<ColumnEntry> entries_;
};

}  // namespace swb
