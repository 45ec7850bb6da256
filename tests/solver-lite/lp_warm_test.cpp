#include "tests/solver-lite/lp_mirror.h"

namespace swb::test {
namespace {

enum class Edit { AddRow, AddColumn, Cost, ColumnBounds, RowBounds, FreeRow, DropColumn, Suggest, Count };

void apply(Edit edit, Mirror& model, Dice& dice) {
  const unsigned i = dice.below(model.rows.size());
  const unsigned j = dice.below(model.columns.size());
  Mirror::Row& row = model.rows[i];
  Mirror::Column& column = model.columns[j];
  const Range range = randomRange(dice, randomNumber(dice));
  const double cost = randomNumber(dice);
  switch (edit) {
    case Edit::AddRow:
      return model.addRow(range, randomEntries(dice, model.columns.size()));
    case Edit::AddColumn:
      return model.addColumn(cost, range, randomEntries(dice, model.rows.size()));
    case Edit::Cost:
      return model.lp.setCost(column.id, column.cost = cost);
    case Edit::ColumnBounds:
      column.range = range;
      return model.lp.setBounds(column.id, range.lower, range.upper);
    case Edit::RowBounds:
      row.range = range;
      return model.lp.setBounds(row.id, range.lower, range.upper);
    case Edit::FreeRow:
      row.range = {-kInf, kInf};
      return model.lp.setBounds(row.id, -kInf, kInf);
    case Edit::DropColumn:
      model.lp.drop(column.id);
      model.columns.erase(model.columns.begin() + j);
      return;
    default:
      return model.lp.suggest(column.id, cost > 0 ? Lp::Bound::Upper : Lp::Bound::Lower);
  }
}

TEST(LpWarmStart, AnyMixOfEditsGetsAProvedVerdict) {
  for (unsigned seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Mirror model;
    fillRandomly(model, dice, 8, 14);
    for (int step = 0; step < 20 && !model.rows.empty() && !model.columns.empty(); ++step) {
      apply(static_cast<Edit>(dice.below(static_cast<unsigned>(Edit::Count))), model, dice);
      if (dice.oneIn(2)) model.solve();
    }
    EXPECT_EQ(model.lp.rowCount(), model.rows.size());
    EXPECT_EQ(model.lp.columnCount(), model.columns.size());
  }
}

TEST(LpWarmStart, EachKindOfEditCostsFarLessThanAFreshSolve) {
  for (int edit = 0; edit < static_cast<int>(Edit::Count); ++edit) {
    SCOPED_TRACE(edit);
    std::uint64_t warm = 0;
    std::uint64_t cold = 0;
    for (unsigned seed = 0; seed < 10; ++seed) {
      Dice dice(seed);
      Mirror model;
      fillPacking(model, dice);
      model.lp.solve();
      const std::uint64_t before = model.lp.iterations();
      apply(static_cast<Edit>(edit), model, dice);
      Mirror fresh = model.rescaled(dice, 0);
      EXPECT_EQ(model.solve(), fresh.lp.solve());
      warm += model.lp.iterations() - before;
      cold += fresh.lp.iterations();
    }
    EXPECT_LT(2 * warm, cold);
  }
}

TEST(LpWarmStart, DroppingWhatIsIdleKeepsTheOptimalBasis) {
  Dice dice(1);
  Mirror model;
  fillPacking(model, dice);
  ASSERT_EQ(model.solve(), LpStatus::Optimal);
  Lp& lp = model.lp;
  const double objective = lp.objective();
  const std::uint64_t iterations = lp.iterations();
  for (const Mirror::Column& column : model.columns) {
    if (!lp.isBasic(column.id) && lp.value(column.id) == 0) lp.drop(column.id);
  }
  EXPECT_LT(lp.columnCount(), model.columns.size());
  ASSERT_EQ(lp.solve(), LpStatus::Optimal);
  EXPECT_EQ(lp.iterations(), iterations);
  EXPECT_NEAR(lp.objective(), objective, 1e-9);
}

}  // namespace
}  // namespace swb::test
