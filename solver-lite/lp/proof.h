// Checks a verdict on the problem as it was given. It trusts only the columns' values, the rows' duals and the rays,
// and knows nothing of the basis, the scaling or presolve.
#pragma once

#include "solver-lite/lp/lp.h"
#include "solver-lite/lp/problem.h"

namespace swb::lp {

class Proof {
 public:
  explicit Proof(Memory& memory) : sums_(memory) {}

  /// Fills in the objective, the rows' values and the reduced costs.
  void evaluate(Problem& problem) {
    evaluatePrimal(problem);
    evaluateDual(problem);
  }
  /// Evaluates, and returns whether the result bears out the status. One that claims nothing always holds.
  bool holds(Problem& problem, LpStatus status);

 private:
  /// A sum, with the size of its terms, which bounds its rounding error.
  struct Sum {
    void add(double term) {
      value += term;
      size += std::abs(term);
    }
    double value = 0;
    double size = 0;
  };

  void multiply(const Problem& problem, double Variable::*field);
  bool evaluatePrimal(Problem& problem);
  static bool evaluateDual(Problem& problem);
  static bool provesInfeasible(Problem& problem);
  bool provesUnbounded(Problem& problem);

  Vec<Sum> sums_;
};

/// Whether some variable has no value between its bounds.
bool hasEmptyRange(const Problem& problem);

}  // namespace swb::lp
