#include "solver-lite/transportation.h"

#include "tests/solver-lite/lp_mirror.h"
#include "tests/support/malloc_counter.h"

namespace swb::test {
namespace {

TEST(Transportation, TheGreedyChoiceIsNotAlwaysTheBest) {
  Transportation solver(*std::pmr::new_delete_resource(), 2);
  const std::vector<Transportation::Gain> gains{{0, 0, 1}, {0, 1, 0.8}, {1, 0, 0.5}, {1, 0, 0.25}};
  const std::vector<double> ones{1, 1};
  std::vector<double> prices(2);
  EXPECT_DOUBLE_EQ(solver.solve(gains, ones, ones, prices), 1.55);
  EXPECT_EQ(solver.solve({}, ones, ones, prices), 0);
}

TEST(Transportation, MatchesTheSimplexMethodAndItsPricesProveIt) {
  constexpr std::size_t kMost = 7;
  Transportation solver(*std::pmr::new_delete_resource(), kMost);
  for (unsigned seed = 0; seed < 500; ++seed) {
    Dice dice(seed);
    const unsigned size = dice.between(1, kMost);
    std::vector<double> rates(size + size);
    Mirror model;
    for (double& rate : rates) model.addRow({-kInf, rate = dice.below(6) / 3.0});
    std::vector<Transportation::Gain> gains;
    for (unsigned cell = 0; cell < size * size; ++cell) {
      if (dice.oneIn(3)) continue;
      const auto [row, column, value] =
          gains.emplace_back(Transportation::Gain{cell / size, cell % size, dice.below(5) / 4.0});
      std::vector<double> entries(rates.size());
      entries[row] = entries[size + column] = 1;
      model.addColumn(-value, {0, kInf}, entries);
    }
    ASSERT_EQ(model.solve(), LpStatus::Optimal);

    std::vector<double> prices(rates.size());
    const std::size_t before = mallocCalls();
    const double best =
        solver.solve(gains, std::span(rates).first(size), std::span(rates).last(size), std::span(prices).first(size));
    EXPECT_EQ(mallocCalls(), before);
    EXPECT_NEAR(best, -model.lp.objective(), 1e-9) << "seed " << seed;
    for (const auto [row, column, value] : gains)
      prices[size + column] = std::max(prices[size + column], value - prices[row]);
    double bound = 0;
    for (std::size_t i = 0; i < rates.size(); ++i) bound += rates[i] * std::max(prices[i], 0.0);
    EXPECT_NEAR(bound, best, 1e-9) << "seed " << seed;
  }
}

}  // namespace
}  // namespace swb::test
