// What column generation needs of a solver: minimise c'x subject to Ax <= b and x >= 0, as rows and columns come and
// go.
#pragma once

#include "solver-lite/lp/lp.h"

namespace swb {

class GrowingLp {
 public:
  explicit GrowingLp(Memory& memory) : values_(memory), prices_(memory) {}
  virtual ~GrowingLp() = default;

  /// `usual` is the rough size of the row's price, or of the column's value. An id may be one that was dropped.
  virtual RowId addRow(double upper, std::span<const RowEntry> entries, double usual) = 0;
  virtual ColumnId addColumn(double cost, std::span<const ColumnEntry> entries, double usual) = 0;
  virtual void drop(RowId row) = 0;
  virtual void drop(ColumnId column) = 0;
  /// Where a column starts, if the method has a use for that.
  void suggest(ColumnId column, double value) { values_[column] = value; }

  /// Moves towards the optimum. A method that cannot stop early ignores `steps`. Returns false if told to stop.
  virtual bool advance(std::size_t steps, Progress& progress) = 0;

  /// Neither is negative. They are feasible only in the limit.
  [[nodiscard]] double value(ColumnId column) const { return values_[column]; }
  [[nodiscard]] double price(RowId row) const { return prices_[row]; }

 protected:
  IdVec<ColumnId, double> values_;
  IdVec<RowId, double> prices_;
};

/// Solves to the optimum at each advance.
class SimplexLp final : public GrowingLp {
 public:
  explicit SimplexLp(Memory& memory) : GrowingLp(memory), lp_(memory) {}

  RowId addRow(double upper, std::span<const RowEntry> entries, double /*usual*/) override {
    prices_.push_back(0);
    return lp_.addRow(-Lp::kInfinity, upper, entries);
  }
  ColumnId addColumn(double cost, std::span<const ColumnEntry> entries, double /*usual*/) override {
    values_.push_back(0);
    return lp_.addColumn(cost, 0, Lp::kInfinity, entries);
  }
  // Both stay in the model, without effect, so that every id can be read.
  void drop(RowId row) override { lp_.setBounds(row, -Lp::kInfinity, Lp::kInfinity); }
  void drop(ColumnId column) override { lp_.setBounds(column, 0, 0); }

  bool advance(std::size_t /*steps*/, Progress& progress) override {
    const LpStatus status = lp_.solve({.progress = &progress});
    for (const ColumnId column : values_.ids()) values_[column] = std::max(lp_.value(column), 0.0);
    for (const RowId row : prices_.ids()) prices_[row] = std::max(-lp_.dual(row), 0.0);
    return status != LpStatus::Cancelled;
  }

 private:
  Lp lp_;
};

}  // namespace swb
