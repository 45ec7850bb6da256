// The factors of a basis, B = L R U, with Forrest and Tomlin's update.
//
// Inside, everything is indexed by step, the place of a pivot in the order of elimination, so L and U are plainly
// triangular. An update retires one step and appends another. A sparse solve keeps one bit for each step that may be
// nonzero and walks the set bits, which visits them in the right order without a search of the graph.
#pragma once

#include <cstdint>

#include "solver-lite/lp/elimination.h"
#include "solver-lite/lp/meter.h"

namespace swb::lp {

class Lu {
 public:
  /// Whether a solve is one of the two that the next update builds on.
  enum class Use : std::uint8_t { Plain, ForUpdate };

  Lu(Memory& memory, Meter& meter);

  /// Slot k of the basis holds matrix[basic[k]]. Returns false if that is singular, and elimination() shows where.
  bool factor(const Matrix& matrix, std::span<const int> basic, double threshold);
  [[nodiscard]] const Elimination& elimination() const { return elimination_; }

  /// Solves Bx = v in place: from a vector by row to one by slot.
  void solve(SparseVector& vector, Use use = Use::Plain);
  /// Solves B'y = v in place: from a vector by slot to one by row.
  void solveTransposed(SparseVector& vector, Use use = Use::Plain);

  /// Replaces the column in `slot`. It follows a solve of the new column, whose result has `pivot` in that slot, and
  /// a transposed solve of the slot's unit vector. It never allocates. If it returns false, for want of room or of
  /// accuracy, the basis must be factored again.
  bool update(int slot, double pivot);

  [[nodiscard]] int updates() const { return steps_ - size_; }
  /// Whether the updates have slowed the solves by more than a factorisation and `extraWork` would cost.
  [[nodiscard]] bool isStale(std::int64_t extraWork) const { return updateWork_ > factorWork_ + extraWork; }

 private:
  template <bool kSparse>
  class Sweep;

  void storeLower();
  void storeUpper();
  template <bool kSparse>
  void forward(SparseVector& vector, Use use);
  template <bool kSparse>
  void backward(SparseVector& vector, Use use);
  void finishSolve(SparseVector& vector, std::int64_t work);
  [[nodiscard]] bool hasRoomToUpdate() const;

  Meter& meter_;
  Elimination elimination_;
  int size_ = 0;
  int steps_ = 0;
  int maxSteps_ = 0;
  int firstLower_ = 0;  // The steps before it have no multipliers.
  int firstUpper_ = 0;  // The steps before it have nothing above the diagonal.

  Vec<int> stepOfRow_;
  Vec<int> rowOfStep_;
  Vec<int> stepOfSlot_;
  Vec<int> slotOfStep_;
  Vec<double> inverse_;  // Of U's diagonal.
  Matrix lowerColumns_;
  Matrix lowerRows_;
  Lists<Entry> upperColumns_;
  Lists<Entry> upperRows_;
  Matrix etas_;  // For each update, the multiples of other rows that were taken from the retired one.
  int etaRoom_ = 0;
  Vec<int> retired_;

  Vec<double> values_;  // By step. Both are zero between solves.
  Vec<std::uint64_t> marks_;
  Vec<Entry> spike_;     // The new column after L and R.
  Vec<Entry> pivotRow_;  // The unit vector after U.
  int spikeSize_ = 0;
  int pivotRowSize_ = 0;

  std::int64_t factorWork_ = 0;
  std::int64_t updateWork_ = 0;
  std::int64_t upperGrowth_ = 0;
};

}  // namespace swb::lp
