#include "solver-lite/lp/simplex.h"

namespace swb::lp {
namespace {

/// Two or three are usual: each turn only mends what removing the last one's perturbation broke.
constexpr int kMaxTurns = 20;

}  // namespace

Simplex::Simplex(Memory& memory, Meter& meter)
    : tableau_(memory, meter), dual_(memory, tableau_), primal_(memory, tableau_), primalRay_(memory) {}

LpStatus Simplex::solve(Problem& problem, Start start, const Tolerances& tolerances) {
  tableau_.tolerances = tolerances;
  if (start == Start::SameMatrix) {
    tableau_.loadNumbers(problem);
  } else {
    tableau_.loadStructure(problem);
  }
  primalRay_.clear();
  primalRay_.reserve(tableau_.rows + 1);
  settle();
  const LpStatus status = alternate(start == Start::Cold);
  tableau_.store(problem);
  storeRay(problem, status);
  return status;
}

void Simplex::settle() {
  tableau_.restoreBounds();
  tableau_.restoreCosts();
  tableau_.refine = true;
  tableau_.computeValues();
  tableau_.computeDuals();
  tableau_.refine = false;
}

LpStatus Simplex::alternate(bool cold) {
  for (int turn = 0; turn < kMaxTurns; ++turn) {
    const bool feasible = tableau_.isPrimalFeasible();
    if (feasible && !primalRay_.empty()) return LpStatus::Unbounded;
    if (feasible && tableau_.isDualFeasible()) return LpStatus::Optimal;
    if (const std::optional<LpStatus> stop = tableau_.meter.stop()) return *stop;
    const bool first = turn == 0;
    if (feasible && !(cold && first)) {
      if (primal_.run() == Ending::Ray) keepPrimalRay();
    } else if (dual_.run({.firstPhase = cold && first, .perturb = first}) == Ending::Ray) {
      settle();
      return LpStatus::Infeasible;
    }
    // More turns than usual suggest that the updated factors are to blame.
    if (turn >= 2 && tableau_.lu.updates() > 0) tableau_.factor();
    settle();
  }
  return LpStatus::NumericalTrouble;
}

void Simplex::keepPrimalRay() {
  const Entry entering = primal_.ray();
  primalRay_.push_back(entering);
  for (const int slot : tableau_.column.nonzeros()) {
    primalRay_.push_back({tableau_.basic[slot], -entering.value * tableau_.column.value[slot]});
  }
}

void Simplex::storeRay(Problem& problem, LpStatus status) {
  if (status == LpStatus::Infeasible) {
    for (const int row : tableau_.inverseRow.nonzeros()) {
      problem.rows[row].ray = dual_.raySign() * tableau_.inverseRow.value[row] / problem.rows[row].unit;
    }
  } else if (status == LpStatus::Unbounded) {
    for (const Entry& entry : primalRay_) {
      if (entry.index >= length(problem.columns)) continue;
      problem.columns[entry.index].ray = entry.value * problem.columns[entry.index].unit;
    }
  }
}

}  // namespace swb::lp
