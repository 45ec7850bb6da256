#include "solver-lite/sparse_table.h"

#include <gtest/gtest.h>

#include "tests/support/dice.h"
#include "tests/support/metered_memory.h"

namespace swb::test {
namespace {

TEST(SparseTable, EqualsADenseOneAndAllocatesNothingOnceReserved) {
  for (unsigned seed = 0; seed < 50; ++seed) {
    Dice dice(seed);
    const unsigned columns = dice.between(1, 40);
    std::vector dense(dice.between(1, 5), std::vector(columns, -1));
    MeteredMemory memory;
    SparseTable<int> table(memory, dense.size(), columns, -1);
    if (seed % 2 == 0) {
      table.reserveAll();
      memory.allowed = 0;
    }
    for (unsigned writes = dice.below(60); writes > 0; --writes) {
      const unsigned row = dice.below(dense.size());
      const unsigned column = dice.below(columns);
      EXPECT_EQ(table.get(row, column), dense[row][column]);
      table.at(row, column) = dense[row][column] = static_cast<int>(writes);
    }
    for (std::size_t row = 0; row < dense.size(); ++row) {
      std::vector scanned(columns + SparseTable<int>::kBlock, -1);
      table.forEachBlock(row, [&](std::size_t first, auto cells) { std::ranges::copy(cells, &scanned[first]); });
      dense[row].resize(scanned.size(), -1);
      EXPECT_EQ(scanned, dense[row]);
    }
  }
}

}  // namespace
}  // namespace swb::test
