#include "tests/system/simulation.h"

#include <gtest/gtest.h>

namespace swb::test {
namespace {

constexpr unsigned kStepsOfASeed = 250;

std::uint64_t setting(const char* name, std::uint64_t otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr ? otherwise : std::stoull(text);
}

// SWITCHBACK_SEED is the first seed, and SWITCHBACK_SEEDS their number. A single one is narrated.
TEST(System, KeepsItsPromisesThroughChangesAndFaults) {
#ifdef SWITCHBACK_SANITIZED
  const std::uint64_t seeds = setting("SWITCHBACK_SEEDS", 6);
#else
  const std::uint64_t seeds = setting("SWITCHBACK_SEEDS", 36);
#endif
  const std::uint64_t first = setting("SWITCHBACK_SEED", 1);
  Tally tally;
  for (std::uint64_t seed = first; seed < first + seeds; ++seed) {
    EXPECT_NO_THROW(simulate(seed, kStepsOfASeed, seeds == 1, tally));
  }
  for (const auto& [what, count] : tally) std::cout << what << ": " << count << '\n';
  if (seeds > 1) {
    EXPECT_GT(tally["check: a promise, in one more failure"], seeds * kStepsOfASeed / 2);
    EXPECT_GT(tally["step: a failure before the replan"], 0U);
  }
}

// A restart before the kernel's replies came, and traffic that a failed revert left on its backup.
TEST(System, SurvivesTheSeedsThatHaveShownAFault) {
  Tally tally;
  for (const std::uint64_t seed : {842, 1224, 3073, 3087}) EXPECT_NO_THROW(simulate(seed, kStepsOfASeed, false, tally));
}

TEST(System, ASeedReplays) {
  Tally first;
  Tally second;
  simulate(4090, 100, false, first);
  simulate(4090, 100, false, second);
  EXPECT_EQ(first, second);
}

}  // namespace
}  // namespace swb::test
