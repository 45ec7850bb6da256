// Sparse Gaussian elimination of a basis: singletons first, then Markowitz's rule with a threshold, and a dense
// finish once little sparsity is left.
#pragma once

#include <cstdint>

#include "solver-lite/lp/sparse.h"

namespace swb::lp {

/// Lines grouped by their number of entries.
class Buckets {
 public:
  explicit Buckets(Memory& memory) : next_(memory), previous_(memory) {}

  void reset(int lines) {
    lines_ = lines;
    next_.assign(2 * lines + 2, kNone);
    growTo(previous_, lines);
  }
  void insert(int line, int count) {
    const int head = lines_ + count;
    next_[line] = next_[head];
    previous_[line] = head;
    if (next_[head] != kNone) previous_[next_[head]] = line;
    next_[head] = line;
  }
  void remove(int line) {
    next_[previous_[line]] = next_[line];
    if (next_[line] != kNone) previous_[next_[line]] = previous_[line];
  }
  [[nodiscard]] int first(int count) const { return next_[lines_ + count]; }
  [[nodiscard]] int next(int line) const { return next_[line]; }

 private:
  Vec<int> next_;  // The heads follow the lines.
  Vec<int> previous_;
  int lines_ = 0;
};

class Elimination {
 public:
  struct Pivot {
    int row = kNone;
    int column = kNone;
    double value = 0;
  };

  explicit Elimination(Memory& memory);

  /// Column k of the basis is matrix[basic[k]]. A pivot is at least `threshold` times the largest in its column.
  /// Returns the work done. A singular basis leaves fewer pivots than columns.
  std::int64_t run(const Matrix& matrix, std::span<const int> basic, double threshold);

  Vec<Pivot> pivots;
  Matrix lower;         ///< For each pivot, the multipliers by row.
  Matrix upper;         ///< For each pivot, the rest of its row by column.
  Vec<int> rowStep;     ///< The pivot that took each row, or kNone.
  Vec<int> columnStep;  ///< The same for columns.

 private:
  struct Search;

  void record(const Pivot& pivot);
  void takeColumnSingletons(const Matrix& matrix, std::span<const int> basic);
  void takeRowSingletons(const Matrix& matrix, std::span<const int> basic);
  void loadNucleus(const Matrix& matrix, std::span<const int> basic);
  double largestIn(int column);
  void searchColumn(int column, Search& search);
  void searchRow(int row, Search& search);
  Pivot findPivot();
  void eliminate(const Pivot& pivot);
  void updateColumn(int column, double factor, std::span<const Entry> multipliers);
  void loadDense();
  void finishDense();

  int size_ = 0;
  double threshold_ = 0;
  std::int64_t work_ = 0;
  Matrix byRow_;
  Vec<int> count_;
  Vec<int> queue_;

  // The nucleus: what the singletons leave.
  Lists<Entry> columns_;
  Lists<int> rows_;
  Buckets columnsByCount_;
  Buckets rowsByCount_;
  std::int64_t nonzeros_ = 0;
  Vec<double> largest_;     // Negative when not known.
  Vec<double> multiplier_;  // By row, and zero between pivots.
  Vec<int> visited_;        // By row, the last value of visit_ that found it in a column.
  int visit_ = 0;

  Vec<double> dense_;
  Vec<int> denseRows_;
  Vec<int> denseColumns_;
};

}  // namespace swb::lp
