#include "solver-lite/lp/proof.h"

namespace swb::lp {
namespace {

// docs/lp.md states these. Every comparison is written so that a NaN fails it.
constexpr double kFeasibility = 1e-6;
constexpr double kGap = 1e-7;
constexpr double kRounding = 1e-11;
/// What may stray into a forbidden direction, as a share of a ray's largest entry, or a dual towards a far bound.
constexpr double kRayResidual = 1e-9;
/// A ray must gain this many times more than all that strays.
constexpr double kRayMargin = 1e3;

bool isWithin(const Variable& variable, double size) {
  const double slack = kFeasibility * std::max(1.0, std::abs(variable.value)) + kRounding * size;
  return std::isfinite(variable.value) && variable.value >= variable.lower - slack &&
         variable.value <= variable.upper + slack;
}

/// The bound at which multiplier times value is least.
double cheapBound(const Variable& variable, double multiplier) {
  return multiplier > 0 ? variable.lower : variable.upper;
}

/// Scales a ray to a largest entry of 1.
void normalise(Vec<Variable>& variables) {
  double largest = 0;
  for (const Variable& variable : variables) largest = std::max(largest, std::abs(variable.ray));
  if (largest == 0) return;
  for (Variable& variable : variables) variable.ray /= largest;
}

}  // namespace

bool hasEmptyRange(const Problem& problem) {
  const auto empty = [](const Variable& v) { return v.lower > v.upper || v.lower == kInf || v.upper == -kInf; };
  return std::any_of(problem.columns.begin(), problem.columns.end(), empty) ||
         std::any_of(problem.rows.begin(), problem.rows.end(), empty);
}

bool Proof::holds(Problem& problem, LpStatus status) {
  const bool feasible = evaluatePrimal(problem);
  const bool bounded = evaluateDual(problem);
  if (status == LpStatus::Optimal) return feasible && bounded;
  if (status == LpStatus::Infeasible) return provesInfeasible(problem);
  if (status == LpStatus::Unbounded) return feasible && provesUnbounded(problem);
  return true;
}

void Proof::multiply(const Problem& problem, double Variable::*field) {
  sums_.assign(problem.rows.size(), Sum{});
  for (int j = 0; j < length(problem.columns); ++j) {
    const double factor = problem.columns[j].*field;
    if (factor == 0) continue;
    for (const Entry& entry : problem.matrix[j]) sums_[entry.index].add(factor * entry.value);
  }
}

bool Proof::evaluatePrimal(Problem& problem) {
  multiply(problem, &Variable::value);
  bool feasible = true;
  problem.objective = 0;
  for (const Variable& column : problem.columns) {
    problem.objective += column.cost * column.value;
    feasible = feasible && isWithin(column, 0);
  }
  for (int i = 0; i < length(problem.rows); ++i) {
    problem.rows[i].value = sums_[i].value;
    feasible = feasible && isWithin(problem.rows[i], sums_[i].size);
  }
  return feasible;
}

// The objective less the dual objective is the sum, over rows and columns, of the dual times the distance from the
// bound that its sign points to. Adding up the magnitudes keeps errors of either sign from cancelling.
bool Proof::evaluateDual(Problem& problem) {
  bool feasible = true;
  double gap = 0;
  Sum dualObjective;
  const auto judge = [&](const Variable& variable, double size) {
    if (std::abs(variable.dual) <= kRounding * size) return;
    const double bound = cheapBound(variable, variable.dual);
    const bool strays = std::abs(bound) >= kFar && std::abs(variable.dual) <= kRayResidual;
    if (std::isfinite(bound) && !strays) {
      gap += std::abs(variable.dual * (variable.value - bound));
      dualObjective.add(variable.dual * bound);
    } else {
      feasible = feasible && std::abs(variable.dual) <= kFeasibility * std::max(1.0, std::abs(variable.cost));
      dualObjective.add(variable.dual * variable.value);
    }
  };
  for (int j = 0; j < length(problem.columns); ++j) {
    Variable& column = problem.columns[j];
    Sum sum;
    sum.add(column.cost);
    for (const Entry& entry : problem.matrix[j]) sum.add(-entry.value * problem.rows[entry.index].dual);
    column.dual = sum.value;
    judge(column, std::max(sum.size, 1e-3));
  }
  for (const Variable& row : problem.rows) judge(row, 1e-3);
  // Huge values that cancel can spoil the objective without opening the gap, so their size earns no allowance.
  const double allowed = kGap * std::max(1.0, std::abs(problem.objective)) + kRounding * dualObjective.size;
  return feasible && std::isfinite(allowed) && gap <= allowed &&
         std::abs(problem.objective - dualObjective.value) <= allowed;
}

// Any point has y'r - y'Ax = 0, so there is none if the least value of that within the bounds is positive.
bool Proof::provesInfeasible(Problem& problem) {
  for (Variable& row : problem.rows) {
    if (!std::isfinite(cheapBound(row, row.ray))) row.ray = 0;
  }
  normalise(problem.rows);
  Sum least;
  for (const Variable& row : problem.rows) {
    if (row.ray != 0) least.add(row.ray * cheapBound(row, row.ray));
  }
  double stray = 0;
  for (int j = 0; j < length(problem.columns); ++j) {
    Sum sum;
    double largest = 0;
    for (const Entry& entry : problem.matrix[j]) {
      sum.add(-entry.value * problem.rows[entry.index].ray);
      largest = std::max(largest, std::abs(entry.value));
    }
    const double bound = cheapBound(problem.columns[j], sum.value);
    if (std::abs(bound) >= kFar && std::abs(sum.value) <= kRayResidual * largest) {
      stray += std::abs(sum.value);
    } else if (std::isfinite(bound)) {
      least.add(sum.value * bound);
    } else {
      return false;
    }
  }
  return least.value > kRayMargin * stray + 1e-3 * kRounding * least.size;
}

bool Proof::provesUnbounded(Problem& problem) {
  for (Variable& column : problem.columns) {
    if (std::isfinite(cheapBound(column, -column.ray))) column.ray = 0;
  }
  normalise(problem.columns);
  Sum slope;
  for (const Variable& column : problem.columns) slope.add(column.cost * column.ray);
  multiply(problem, &Variable::ray);
  double stray = 0;
  for (int i = 0; i < length(problem.rows); ++i) {
    if (!std::isfinite(cheapBound(problem.rows[i], -sums_[i].value))) continue;
    if (!(std::abs(sums_[i].value) <= kRayResidual * std::max(sums_[i].size, 1e-3))) return false;
    stray += std::abs(sums_[i].value);
  }
  return -slope.value > kRayMargin * stray + kRounding * slope.size;
}

}  // namespace swb::lp
