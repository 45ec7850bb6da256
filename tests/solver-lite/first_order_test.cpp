#include <gtest/gtest.h>

#include <vector>

#include "solver-lite/first_order/first_order_lp.h"
#include "tests/support/dice.h"

namespace swb::test {
namespace {

using first_order::Instructions;

Memory& heap() { return *std::pmr::new_delete_resource(); }

/// A packing problem that gains and loses columns between solves. Returns each column's part of the objective.
std::vector<double> solveGrowing(GrowingLp& lp, unsigned seed) {
  Dice dice(seed);
  Progress progress;
  std::vector<RowId> rows(dice.between(5, 40));
  for (RowId& row : rows) row = lp.addRow(dice.between(1, 9), {}, 1);
  std::vector<std::pair<ColumnId, double>> columns;
  for (int round = 0; round < 3; ++round) {
    for (int i = 0; i < 5 && !columns.empty(); ++i) {
      dice.shuffle(columns);
      lp.drop(columns.back().first);
      columns.pop_back();
    }
    for (int i = 0; i < 40; ++i) {
      // The first row is long enough to lie across the lanes.
      std::vector<ColumnEntry> entries{{rows[0], 0.25}};
      for (std::size_t row = 1; row < rows.size(); ++row) {
        if (dice.oneIn(5)) entries.push_back({rows[row], 1.0 + dice.below(3)});
      }
      const double cost = -1.0 - dice.below(9);
      columns.emplace_back(lp.addColumn(cost, entries, 1), cost);
    }
    for (int i = 0; i < 4; ++i) EXPECT_TRUE(lp.advance(500, progress));
  }
  std::vector<double> parts;
  parts.reserve(columns.size());
  for (const auto& [column, cost] : columns) parts.push_back(cost * lp.value(column));
  return parts;
}

double sum(const std::vector<double>& parts) {
  double total = 0;
  for (const double part : parts) total += part;
  return total;
}

TEST(FirstOrderLp, ComesCloseToTheSimplexOptimumAsColumnsComeAndGo) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    Crew crew;
    FirstOrderLp fast(heap(), crew);
    SimplexLp exact(heap());
    EXPECT_NEAR(sum(solveGrowing(fast, seed)) / sum(solveGrowing(exact, seed)), 1, 1e-3) << "seed " << seed;
  }
}

TEST(FirstOrderLp, EveryInstructionSetGivesTheSameBits) {
  if (first_order::bestInstructions() == Instructions::portable) GTEST_SKIP() << "this processor has no AVX2";
  for (const Instructions instructions : {Instructions::avx2, first_order::bestInstructions()}) {
    Crew crew;
    FirstOrderLp portable(heap(), crew, Instructions::portable);
    FirstOrderLp vector(heap(), crew, instructions);
    EXPECT_EQ(solveGrowing(vector, 1), solveGrowing(portable, 1));
  }
}

}  // namespace
}  // namespace swb::test
