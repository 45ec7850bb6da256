// An Lp with a dense copy of its model, on which verdicts are checked without any of the solver's code.
#pragma once

#include <gtest/gtest.h>

#include <vector>

#include "solver-lite/lp/lp.h"
#include "tests/support/dice.h"

namespace swb::test {

inline constexpr double kInf = Lp::kInfinity;

struct Range {
  double lower;
  double upper;
};

/// If an edit runs out of memory, the copy is as it was.
class Mirror {
 public:
  struct Row {
    RowId id;
    Range range;
  };
  struct Column {
    ColumnId id;
    double cost;
    Range range;
    std::vector<double> entries;  ///< One for each row.
  };

  explicit Mirror(Memory& memory = *std::pmr::new_delete_resource()) : lp(memory) {}

  /// Entries that are left off the end are zero.
  void addColumn(double cost, Range range, std::vector<double> entries = {});
  void addRow(Range range, std::vector<double> entries = {});

  /// Whether the point, the duals and the rays prove the status.
  [[nodiscard]] testing::AssertionResult proves(LpStatus status) const;
  /// Solves, and expects a proof.
  LpStatus solve();
  /// The same model without a basis, with each row and column in a unit that is up to `decades` powers of ten off.
  [[nodiscard]] Mirror rescaled(Dice& dice, unsigned decades) const;

  Lp lp;
  std::vector<Row> rows;
  std::vector<Column> columns;

 private:
  [[nodiscard]] bool isFeasible() const;
  [[nodiscard]] bool isDescentRay() const;
  [[nodiscard]] double lagrangian(double (Lp::*multiplier)(RowId) const, double costWeight) const;
};

/// Small integers and many zeros, which make ties and degenerate vertices common.
double randomNumber(Dice& dice);
std::vector<double> randomEntries(Dice& dice, std::size_t count);
/// Free, one-sided, boxed or fixed, and holding `inside`.
Range randomRange(Dice& dice, double inside);
/// Most are feasible.
void fillRandomly(Mirror& model, Dice& dice, unsigned rows, unsigned columns);
/// One that has an optimum, which takes many iterations to reach.
void fillPacking(Mirror& model, Dice& dice);

}  // namespace swb::test
