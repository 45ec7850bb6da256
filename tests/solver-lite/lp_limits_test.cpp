#include "tests/solver-lite/lp_mirror.h"
#include "tests/support/malloc_counter.h"
#include "tests/support/metered_memory.h"

namespace swb::test {
namespace {

class LpLimitsTest : public testing::TestWithParam<bool> {
 protected:
  static Mirror make(Memory& memory = *std::pmr::new_delete_resource()) {
    Dice dice(7);
    Mirror model(memory);
    fillPacking(model, dice);
    // A start from the feasible origin leads to the primal method.
    if (GetParam()) model.lp.suggest(ColumnId{0}, Lp::Bound::Lower);
    return model;
  }
};

INSTANTIATE_TEST_SUITE_P(, LpLimitsTest, testing::Bool(), [](const auto& p) { return p.param ? "Primal" : "Dual"; });

TEST_P(LpLimitsTest, AWorkLimitStopsASolveThatCanThenGoOn) {
  Mirror whole = make();
  ASSERT_EQ(whole.solve(), LpStatus::Optimal);
  Mirror half = make();
  ASSERT_EQ(half.lp.solve({.work = whole.lp.work() / 2}), LpStatus::WorkLimit);
  EXPECT_GT(half.lp.work(), whole.lp.work() / 2);
  EXPECT_LT(half.lp.work(), whole.lp.work() * 3 / 4);
  EXPECT_EQ(half.solve(), LpStatus::Optimal);
}

TEST_P(LpLimitsTest, TheSameModelTakesTheSameWork) {
  Mirror first = make();
  Mirror second = make();
  EXPECT_EQ(first.lp.solve(), second.lp.solve());
  EXPECT_EQ(first.lp.work(), second.lp.work());
  EXPECT_EQ(first.lp.objective(), second.lp.objective());
}

TEST_P(LpLimitsTest, CancellationStopsASolveThatCanThenGoOn) {
  struct Refusal : Progress {
    bool report(double /*done*/) override { return false; }
  } refusal;
  Mirror model = make();
  EXPECT_EQ(model.lp.solve({.progress = &refusal}), LpStatus::Cancelled);
  EXPECT_EQ(model.lp.iterations(), 1);
  EXPECT_EQ(model.solve(), LpStatus::Optimal);
}

TEST_P(LpLimitsTest, AllMemoryComesFromTheCallerAndGoesBack) {
  MeteredMemory memory;
  {
    // The arena is filled first, so that any call of malloc during the solve is the solver's own.
    std::pmr::monotonic_buffer_resource arena(std::size_t{16} << 20, &memory);
    Mirror model = make(arena);
    const std::size_t before = mallocCalls();
    const LpStatus status = model.lp.solve();
    EXPECT_EQ(mallocCalls(), before);
    EXPECT_EQ(status, LpStatus::Optimal);
  }
  EXPECT_EQ(make(memory).solve(), LpStatus::Optimal);
  EXPECT_EQ(memory.inUse, 0);
}

TEST_P(LpLimitsTest, IterationsDoNotAllocate) {
  MeteredMemory memory;
  Mirror model = make(memory);
  Dice dice(1);
  const auto churn = [&] {
    for (int round = 0; round < 10; ++round) {
      if (GetParam()) {
        for (Mirror::Column& column : model.columns)
          model.lp.setCost(column.id, column.cost = -1.0 * dice.between(5, 9));
      } else {
        for (Mirror::Row& row : model.rows) model.lp.setBounds(row.id, -kInf, row.range.upper = dice.between(10, 30));
      }
      EXPECT_EQ(model.solve(), LpStatus::Optimal);
    }
  };
  // The room for the factors grows until it has held the fullest.
  churn();
  const std::size_t calls = memory.calls;
  const std::uint64_t iterations = model.lp.iterations();
  churn();
  EXPECT_GT(model.lp.iterations(), iterations + 200);
  EXPECT_EQ(memory.calls, calls);
}

TEST(LpMemory, RunningOutAtAnyPointLeavesTheModelWhole) {
  bool failed = true;
  std::size_t allowed = 0;
  for (; failed; ++allowed) {
    SCOPED_TRACE(allowed);
    MeteredMemory memory;
    {
      Dice dice(3);
      Mirror model(memory);
      memory.allowed = allowed;
      try {
        fillRandomly(model, dice, 12, 16);
        model.lp.solve();
        model.addRow({0, 1}, randomEntries(dice, 16));
        model.addColumn(-1, {0, 1}, randomEntries(dice, 13));
        model.lp.solve();
        failed = false;
      } catch (const std::bad_alloc&) {
        memory.allowed = SIZE_MAX;
      }
      EXPECT_EQ(model.lp.rowCount(), model.rows.size());
      EXPECT_EQ(model.lp.columnCount(), model.columns.size());
      model.solve();
    }
    EXPECT_EQ(memory.inUse, 0);
  }
  EXPECT_GT(allowed, 50);
}

}  // namespace
}  // namespace swb::test
