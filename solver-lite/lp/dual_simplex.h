// The dual simplex method, with steepest-edge pricing. It perturbs costs against degeneracy, and shifts any cost
// whose reduced cost has the wrong sign, so it can start from any basis and always ends feasible or with a proof.
#pragma once

#include "solver-lite/lp/long_step.h"
#include "solver-lite/lp/method.h"

namespace swb::lp {

class DualSimplex {
 public:
  struct Options {
    /// Whether to search for a dual feasible basis before shifting costs, which pays far from the optimum.
    bool firstPhase = false;
    /// Whether to perturb at once, or only on stalling.
    bool perturb = false;
  };

  DualSimplex(Memory& memory, Tableau& tableau);

  /// Needs the tableau's values and duals.
  Ending run(Options options);
  /// After Ray, the tableau's inverseRow times this is a Farkas ray.
  [[nodiscard]] double raySign() const { return raySign_; }

 private:
  [[nodiscard]] bool needsFirstPhase() const;
  Ending runFirstPhase();
  Ending iterate();
  void perturb();
  void perturb(int variable);
  void shiftCost(int variable, double amount);
  bool makeDualFeasible();
  void listViolations();
  void refresh();
  int chooseSlot();
  Step step(int slot);
  void applyFlips();
  void updateDuals(int slot, Entry entering, double sign);
  void updateSlots(int slot, double distance);

  Tableau& t_;
  LongStep longStep_;
  Shortlist violated_;
  SparseVector edge_;
  SparseVector flipped_;
  bool perturbed_ = false;
  int stalls_ = 0;
  double raySign_ = 0;
};

}  // namespace swb::lp
