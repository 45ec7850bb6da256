// Linear programs of the form
//
//   minimise c'x  subject to  rowLower <= Ax <= rowUpper,  lower <= x <= upper,
//
// solved by the sparse revised simplex method. docs/lp.md describes the method and its tolerances.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "solver-lite/ids.h"
#include "solver-lite/memory.h"
#include "solver-lite/progress.h"

namespace swb {

/// Both count up from 0 in the order of adding. A dropped id is never given out again.
enum class RowId : std::uint32_t {};
enum class ColumnId : std::uint32_t {};

/// A coefficient of a column.
struct ColumnEntry {
  RowId row;
  double value;
};

/// A coefficient of a row.
struct RowEntry {
  ColumnId column;
  double value;
};

/// The first three are proved on the model as it was given.
enum class LpStatus : std::uint8_t { Optimal, Infeasible, Unbounded, WorkLimit, Cancelled, NumericalTrouble };

struct LpLimits {
  /// For this call, in counted operations. A solve stops at the first iteration that ends beyond it.
  std::uint64_t work = std::numeric_limits<std::uint64_t>::max();
  /// Asked about once a millisecond, with the share of `work` that is spent.
  Progress* progress = nullptr;
};

/// A model, and the basis that its last solve ended with. The next solve starts from that basis.
///
/// If memory runs out, std::bad_alloc propagates, the model is as it was before the call, and the basis may be lost.
class Lp {
 public:
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();
  /// Roughly, on one core of a current server.
  static constexpr std::uint64_t kWorkPerSecond = 1'000'000'000;

  enum class Bound : std::uint8_t { Lower, Upper };

  explicit Lp(Memory& memory);
  Lp(Lp&&) noexcept;
  Lp& operator=(Lp&&) noexcept;
  ~Lp();

  /// Costs and coefficients are finite, and no bound is NaN. Entries come in any order, and repeated ones add up.
  /// A new column is nonbasic, at its bound nearest to zero. A new row is slack.
  ColumnId addColumn(double cost, double lower, double upper, std::span<const ColumnEntry> entries = {});
  RowId addRow(double lower, double upper, std::span<const RowEntry> entries = {});

  void setCost(ColumnId column, double cost);
  void setBounds(ColumnId column, double lower, double upper);
  void setBounds(RowId row, double lower, double upper);
  /// Where a nonbasic column starts the next solve. It has no effect on a basic column or an infinite bound.
  /// A first solve that is given a feasible point this way starts from it, without presolve.
  void suggest(ColumnId column, Bound bound);

  /// Takes a column out as if it were fixed at zero, after which its id must not be used. Dropping a nonbasic one
  /// keeps the basis; any other costs a repair in the next solve.
  void drop(ColumnId column);

  /// Chooses the primal or the dual method by what the changes since the last solve left feasible.
  LpStatus solve(const LpLimits& limits = {});

  /// These describe the point where the last solve ended, whatever its status, and last through edits until the next
  /// one. Only Optimal promises that it is feasible. What was added since then reads as zero.
  [[nodiscard]] double objective() const;
  [[nodiscard]] double value(ColumnId column) const;
  /// The row's activity.
  [[nodiscard]] double value(RowId row) const;
  /// The objective's rate of change with the row's bound: at most 0 at the upper bound, at least 0 at the lower.
  [[nodiscard]] double dual(RowId row) const;
  /// The cost less the sum of coefficient times dual.
  [[nodiscard]] double reducedCost(ColumnId column) const;
  [[nodiscard]] bool isBasic(ColumnId column) const;

  /// After Infeasible: multipliers y, signed as duals are, such that the greatest y'Ax within the columns' bounds is
  /// less than the least y'r within the rows' bounds. All are zero if some lower bound exceeds its own upper bound.
  [[nodiscard]] double farkasRay(RowId row) const;
  /// After Unbounded: a direction from the feasible point value() along which the objective falls for ever.
  [[nodiscard]] double primalRay(ColumnId column) const;

  /// Totals over all solves.
  [[nodiscard]] std::uint64_t work() const;
  [[nodiscard]] std::uint64_t iterations() const;

  [[nodiscard]] std::size_t rowCount() const;
  /// Without the dropped ones.
  [[nodiscard]] std::size_t columnCount() const;

 private:
  class State;
  Owned<State> state_;
};

}  // namespace swb
