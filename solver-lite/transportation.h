// The transportation problem: maximise the sum of gain(i, j) * d(i, j) over d >= 0, where row i of d adds up to at most
// supply(i) and column j to at most demand(j).
#pragma once

#include <cstdint>
#include <span>

#include "solver-lite/memory.h"

namespace swb {

class Transportation {
 public:
  struct Gain {
    std::uint32_t row;
    std::uint32_t column;
    double value;  // not negative; those of one place add up
  };

  /// For up to `size` rows and as many columns. Solving allocates nothing.
  Transportation(Memory& memory, std::size_t size);

  /// Returns the optimum, and sets the optimal dual price of each row. It is computed from the dual, so rounding can
  /// only make it too high.
  double solve(std::span<const Gain> gains, std::span<const double> supply, std::span<const double> demand,
               std::span<double> rowPrices);

 private:
  struct Row {
    std::uint32_t id;
    double price;
    double distance;
    std::size_t via;  // the column whose flow it would give up
  };
  struct Column {
    std::uint32_t id;
    double price;
    double room;
    double distance;
    std::size_t via;  // the row that would send to it
    bool settled;
  };

  void load(std::span<const Gain> gains, std::span<const double> demand);
  /// Finds the cheapest way for `source` to send more, moves the prices, and returns the column with room.
  std::size_t search(std::size_t source);
  void reach(std::size_t row, std::size_t via, double distance);
  double augment(std::size_t source, std::size_t end, double most);
  [[nodiscard]] std::size_t cell(std::size_t row, std::size_t column) const { return row * columns_.size() + column; }

  // Only the rows and columns that have a gain take part. Column 0 has none, and takes what is not worth sending.
  Vec<Row> rows_;
  Vec<Column> columns_;
  Vec<std::uint32_t> rowPlace_;
  Vec<std::uint32_t> columnPlace_;
  Vec<double> gain_;
  Vec<double> flow_;
};

}  // namespace swb
