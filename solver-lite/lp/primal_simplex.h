// The primal simplex method, for a feasible basis. Pricing is steepest edge, measured in the variables that were
// nonbasic at the start, so that every weight starts as 1. Bounds are widened against degeneracy.
#pragma once

#include "solver-lite/lp/method.h"
#include "solver-lite/lp/tableau.h"

namespace swb::lp {

class PrimalSimplex {
 public:
  PrimalSimplex(Memory& memory, Tableau& tableau);

  /// Needs the tableau's values and duals.
  Ending run();
  /// After Ray, the variable whose column is in the tableau, and its direction.
  [[nodiscard]] Entry ray() const { return ray_; }

 private:
  struct Block {
    int slot = kNone;
    double reach = kInf;  ///< How far the step could go within the tolerance.
  };

  void resetWeights();
  void listGains();
  void widen(int slot);
  void perturb();
  void refresh();
  int chooseEntering();
  Block findBlock(double direction);
  Step step(int entering);
  Step exchange(int entering, double direction, int slot);
  void moveValues(double distance);
  void updatePrices(int entering, int slot);

  Tableau& t_;
  Shortlist gainful_;
  Vec<double> weight_;
  Vec<std::uint8_t> measured_;
  SparseVector edge_;
  Vec<Entry> blockers_;
  bool perturbed_ = false;
  int stalls_ = 0;
  Entry ray_{kNone, 0};
};

}  // namespace swb::lp
