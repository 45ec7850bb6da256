// The record of a presolve, which turns a basis of the reduced problem into one of the original. It carries the duals
// along only because their signs say which of two equal bounds a variable is at. The simplex computes the point anew.
#pragma once

#include <cstdint>

#include "solver-lite/lp/problem.h"

namespace swb::lp {

struct Reduction {
  enum class Kind : std::uint8_t {
    FixColumn,     ///< At `place`, or if that is Free, at its two equal bounds. With the column's entries.
    RowToBounds,   ///< A row with one entry went into its column's bounds.
    ForcingRow,    ///< The row can only just reach the bound `place`, which fixes its columns. With the row's entries.
    TightRow,      ///< An inequality is known to be at `place`.
    Substitution,  ///< The column was eliminated by the equation, whose activity stands for it. With its other entries.
  };

  Kind kind;
  int row = kNone;
  int column = kNone;
  double coefficient = 0;
  double cost = 0;
  Place place = Place::Free;
  /// Which of the column's bounds came from the row.
  bool lowerFromRow = false;
  bool upperFromRow = false;
};

class Postsolve {
 public:
  explicit Postsolve(Memory& memory) : reductions_(memory), entries_(memory) {}

  /// Adds to the entries of the next reduction.
  void addEntry(const Entry& entry) { entries_.add(entry.index, entry.value); }
  void add(const Reduction& reduction) {
    reductions_.push_back(reduction);
    entries_.endLine();
  }
  [[nodiscard]] int size() const { return length(reductions_); }

  /// The variables that presolve kept have their places and duals, and the other rows are basic with a dual of zero.
  void undo(Problem& problem) const;

 private:
  Vec<Reduction> reductions_;
  Matrix entries_;
};

}  // namespace swb::lp
