// The dual ratio test. It passes the breakpoints of boxed variables, which flip to their other bounds, for as long
// as the dual objective rises, and uses Harris's tolerance to find a large pivot near the place where it stops.
#pragma once

#include "solver-lite/lp/tableau.h"

namespace swb::lp {

class LongStep {
 public:
  struct Breakpoint {
    double ratio;
    double size;  ///< The magnitude of the pivot.
    int variable;
    int position;  ///< In the pivot row.
  };

  explicit LongStep(Memory& memory) : points_(memory) {}
  void reset(int variables) { growTo(points_, variables + 1); }

  /// The leaving variable is `excess` above its upper bound, or if that is negative, below its lower bound.
  /// Returns the entering variable and its entry in the pivot row, or kNone if no moves can remove the excess.
  Entry choose(const Tableau& tableau, double excess);

  /// The variables that flip in the chosen step.
  [[nodiscard]] std::span<const Breakpoint> flips() const { return flips_; }

 private:
  int collect(const Tableau& tableau, double excess);

  Vec<Breakpoint> points_;
  std::span<const Breakpoint> flips_;
};

}  // namespace swb::lp
