#include <cmath>
#include <map>

#include "tests/solver-lite/lp_mirror.h"

namespace swb::test {
namespace {

TEST(Lp, GivesValuesAndDualsWithTheirStatedSigns) {
  Mirror model;
  model.addColumn(-3, {0, kInf});
  model.addColumn(-5, {0, kInf});
  model.addRow({-kInf, 4}, {1, 0});
  model.addRow({-12, kInf}, {0, -2});
  model.addRow({-kInf, 18}, {3, 2});
  ASSERT_EQ(model.solve(), LpStatus::Optimal);
  EXPECT_NEAR(model.lp.objective(), -36, 1e-9);
  EXPECT_NEAR(model.lp.value(ColumnId{0}), 2, 1e-9);
  EXPECT_NEAR(model.lp.dual(RowId{1}), 1.5, 1e-9);
  EXPECT_NEAR(model.lp.dual(RowId{2}), -1, 1e-9);
  EXPECT_TRUE(model.lp.isBasic(ColumnId{1}));
}

TEST(Lp, EmptyModelsAndEmptyRanges) {
  Mirror model;
  EXPECT_EQ(model.solve(), LpStatus::Optimal);
  model.addColumn(-1, {0, kInf});
  EXPECT_EQ(model.solve(), LpStatus::Unbounded);
  model.lp.setBounds(ColumnId{0}, 2, 1);
  EXPECT_EQ(model.lp.solve(), LpStatus::Infeasible);
  model.lp.setBounds(ColumnId{0}, 0, kInf);
  model.addRow({1, 2});
  EXPECT_EQ(model.solve(), LpStatus::Infeasible);
}

TEST(Lp, RepeatedEntriesAddUp) {
  Lp lp(*std::pmr::new_delete_resource());
  const RowId row = lp.addRow(6, kInf);
  lp.addColumn(1, 0, kInf, std::vector<ColumnEntry>{{row, 1}, {row, 2}});
  ASSERT_EQ(lp.solve(), LpStatus::Optimal);
  EXPECT_NEAR(lp.objective(), 2, 1e-9);
}

TEST(Lp, RandomModelsGetProvedVerdicts) {
  std::map<LpStatus, int> seen;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const unsigned most = seed % 20 == 0 ? 80 : 10;
    const unsigned rows = dice.below(most);
    Mirror model;
    fillRandomly(model, dice, rows, dice.below(most));
    ++seen[model.solve()];
  }
  for (const LpStatus status : {LpStatus::Optimal, LpStatus::Infeasible, LpStatus::Unbounded}) {
    EXPECT_GT(seen[status], 100);
  }
}

TEST(Lp, SmallRangedModelsInBothSensesWithAndWithoutPresolve) {
  for (unsigned seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Mirror model;
    fillRandomly(model, dice, 4, 4);
    for (int sense = 0; sense < 2; ++sense) {
      for (Mirror::Column& column : model.columns) column.cost = -column.cost;
      Mirror presolved = model.rescaled(dice, 0);
      Mirror plain = model.rescaled(dice, 0);
      plain.lp.suggest(ColumnId{0}, Lp::Bound::Lower);
      EXPECT_EQ(presolved.solve(), plain.solve());
    }
  }
}

TEST(Lp, BealesExampleDoesNotCycle) {
  Mirror model;
  for (const double cost : {-0.75, 150.0, -0.02, 6.0}) model.addColumn(cost, {0, kInf});
  model.addRow({-kInf, 0}, {0.25, -60, -0.04, 9});
  model.addRow({-kInf, 0}, {0.5, -90, -0.02, 3});
  model.addRow({-kInf, 1}, {0, 0, 1, 0});
  model.lp.suggest(ColumnId{0}, Lp::Bound::Lower);
  ASSERT_EQ(model.solve(), LpStatus::Optimal);
  EXPECT_NEAR(model.lp.objective(), -0.05, 1e-9);
}

void expectSameAnswer(Lp& lp, LpStatus status, double objective) {
  ASSERT_EQ(lp.solve(), status);
  if (status != LpStatus::Optimal) return;
  EXPECT_NEAR(lp.objective(), objective, 1e-6 * (1 + std::abs(objective)));
}

TEST(Lp, TheUnitsOfRowsAndColumnsDoNotChangeTheAnswer) {
  for (unsigned seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Mirror model;
    fillRandomly(model, dice, 8, 10);
    const LpStatus status = model.solve();
    Mirror scaled = model.rescaled(dice, 4);
    expectSameAnswer(scaled.lp, status, model.lp.objective());
  }
}

TEST(Lp, ATinyEntryDoesNotChangeTheAnswer) {
  for (unsigned seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Mirror model;
    fillRandomly(model, dice, 8, 10);
    const LpStatus status = model.solve();
    for (int k = 0; k < 3; ++k) model.columns[dice.below(10)].entries[dice.below(8)] += 1e-17;
    Mirror noisy = model.rescaled(dice, 0);
    // Such an entry can truly open an infeasible model, with a column of 1e17. That verdict must then be proved.
    if (status == LpStatus::Infeasible) {
      if (const LpStatus verdict = noisy.lp.solve(); verdict != status) {
        EXPECT_TRUE(verdict <= LpStatus::Unbounded && noisy.proves(verdict));
      }
      continue;
    }
    expectSameAnswer(noisy.lp, status, model.lp.objective());
  }
}

TEST(Lp, ATinyEntryCountsWhereItsColumnIsHuge) {
  Mirror model;
  model.addColumn(-1e-17, {0, 1e18});
  model.addColumn(0, {0, 1});
  model.addRow({-kInf, 2}, {1e-17, 1});
  expectSameAnswer(model.lp, LpStatus::Optimal, -2);
}

TEST(Lp, HugeBoundsInPlaceOfInfiniteOnesNeverGiveAWrongAnswer) {
  for (unsigned seed = 0; seed < 2000; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Mirror model;
    fillRandomly(model, dice, 3, 4);
    const LpStatus status = model.solve();
    for (const double huge : {1e14, 1e20}) {
      Mirror boxed = model.rescaled(dice, 0);
      for (const Mirror::Column& column : boxed.columns) {
        boxed.lp.setBounds(column.id, std::max(column.range.lower, -huge), std::min(column.range.upper, huge));
      }
      // Giving up is allowed only where the point may rest on such a bound.
      const bool mayRest = huge < 1e15 || status == LpStatus::Unbounded;
      if (mayRest && boxed.lp.solve() == LpStatus::NumericalTrouble) continue;
      if (status == LpStatus::Unbounded) {
        EXPECT_EQ(boxed.lp.solve(), LpStatus::Optimal);
        EXPECT_LT(boxed.lp.objective(), -1e-3 * huge);
      } else {
        expectSameAnswer(boxed.lp, status, model.lp.objective());
      }
    }
  }
}

// Two paths, of 10 and 2.5 Gbit/s, where the wider costs more.
TEST(Lp, OneNetworkInGigabitsAndInBits) {
  for (const double unit : {1e-9, 1.0, 1e9}) {
    for (const double demand : {12.0, 12.5, 12.501}) {
      SCOPED_TRACE(testing::Message() << demand << " in units of " << unit);
      Mirror model;
      for (const double cost : {1, 1, 1}) model.addColumn(cost / unit, {0, kInf});
      model.addRow({demand * unit, demand * unit}, {1, 0, 1});
      model.addRow({0, 0}, {1, -1, 0});
      model.addRow({-kInf, 10 * unit}, {0, 1, 0});
      model.addRow({-kInf, 2.5 * unit}, {0, 0, 1});
      expectSameAnswer(model.lp, demand > 12.5 ? LpStatus::Infeasible : LpStatus::Optimal, 2 * demand - 2.5);
    }
  }
}

TEST(Lp, AnOptimumBeyondTheRangeOfDoublesIsNumericalTrouble) {
  Mirror model;
  model.addColumn(-1e300, {0, 1e300});
  EXPECT_EQ(model.lp.solve(), LpStatus::NumericalTrouble);
}

}  // namespace
}  // namespace swb::test
