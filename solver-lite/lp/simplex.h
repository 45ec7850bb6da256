// Takes turns with the dual and the primal method until a basis is optimal without any perturbation.
#pragma once

#include "solver-lite/lp/dual_simplex.h"
#include "solver-lite/lp/primal_simplex.h"

namespace swb::lp {

class Simplex {
 public:
  enum class Start : std::uint8_t {
    Cold,       ///< From a basis that says nothing about the optimum.
    NewMatrix,  ///< From the problem's basis.
    SameMatrix  ///< From the basis and the factors of the last solve, which was of the same problem.
  };

  Simplex(Memory& memory, Meter& meter);

  /// Leaves in the problem the basis, the columns' values, the rows' duals and any ray. Nothing is checked yet.
  LpStatus solve(Problem& problem, Start start, const Tolerances& tolerances);

 private:
  LpStatus alternate(bool cold);
  void settle();
  void keepPrimalRay();
  void storeRay(Problem& problem, LpStatus status);

  Tableau tableau_;
  DualSimplex dual_;
  PrimalSimplex primal_;
  Vec<Entry> primalRay_;
};

}  // namespace swb::lp
