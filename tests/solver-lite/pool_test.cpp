#include "solver-lite/pool.h"

#include <gtest/gtest.h>

#include "tests/support/dice.h"
#include "tests/support/metered_memory.h"

namespace swb {
namespace {

TEST(Pool, BlocksOfEverySizeKeepTheirContentsAndAllGoBack) {
  test::MeteredMemory upstream;
  {
    Pool pool(upstream);
    test::Dice dice(1);
    std::vector<Vec<unsigned char>> blocks(64, Vec<unsigned char>(pool));
    for (int i = 0; i < 2000; ++i) {
      const unsigned slot = dice.below(blocks.size());
      ASSERT_EQ(std::count(blocks[slot].begin(), blocks[slot].end(), slot), blocks[slot].size());
      blocks[slot] = Vec<unsigned char>(dice.below(1U << dice.below(17)), static_cast<unsigned char>(slot), pool);
    }
  }
  EXPECT_EQ(upstream.inUse, 0U);
}

TEST(Pool, ChurnWithinTheReserveNeverGoesUpstream) {
  if (!Pool::kPooling) GTEST_SKIP() << "pooling is off under the sanitizers";
  test::MeteredMemory upstream;
  Pool pool(upstream);
  pool.reserve(100'000);
  for (std::size_t i = 0; i < 10'000; ++i) pool.deallocate(pool.allocate(i % 4000), i % 4000);
  EXPECT_EQ(upstream.calls, 1U);
}

}  // namespace
}  // namespace swb
