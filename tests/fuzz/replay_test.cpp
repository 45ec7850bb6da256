// Runs the fuzzers' targets without libFuzzer: on their seeds, on all that has shown a fault, and on some damage.
#include <gtest/gtest.h>

#include "tests/fuzz/targets.h"

namespace swb::test {

void PrintTo(const FuzzTarget& target, std::ostream* out) {
  *out << target.name;
}  // NOLINT(readability-identifier-naming)

namespace {

class Fuzz : public testing::TestWithParam<FuzzTarget> {};

TEST_P(Fuzz, TakesItsSeedsAndSurvivesItsFinds) {
  const Inputs seeds = seedsOf(GetParam());
  ASSERT_FALSE(seeds.empty());
  for (const std::string& seed : seeds) EXPECT_TRUE(GetParam().run(seed)) << "seed " << &seed - seeds.data();
  for (const std::string& find : findsOf(GetParam())) EXPECT_NO_THROW(GetParam().run(find));
  Dice dice(4090);
  for (int round = 0; round < 50; ++round) {
    std::string damaged = seeds[dice.below(seeds.size())];
    damaged[dice.below(damaged.size())] = static_cast<char>(dice.below(256));
    EXPECT_NO_THROW(GetParam().run(damaged)) << "round " << round;
  }
}

INSTANTIATE_TEST_SUITE_P(Each, Fuzz, testing::ValuesIn(fuzzTargets()));

}  // namespace
}  // namespace swb::test
