#include "solver-lite/lp/scaling.h"

#include <bit>

namespace swb::lp {
namespace {

constexpr int kPasses = 4;
constexpr int kLargestExponent = 40;

int exponentOf(double value) { return static_cast<int>((std::bit_cast<std::uint64_t>(value) >> 52) & 0x7ff) - 1023; }

double nearestPowerOfTwo(double value) {
  return std::ldexp(1.0, std::clamp(exponentOf(value * 1.4142), -kLargestExponent, kLargestExponent));
}

struct Spread {
  void add(double value) {
    least = std::min(least, value);
    most = std::max(most, value);
  }
  [[nodiscard]] double middle() const { return most > 0 ? std::sqrt(least) * std::sqrt(most) : 1; }

  double least = kInf;
  double most = 0;
};

/// Finds the unit for a set of numbers that are all tiny, or that are mostly huge.
class Magnitudes {
 public:
  void add(double value) {
    if (value == 0 || std::abs(value) == kInf) return;
    const int exponent = exponentOf(value);
    largest_ = std::max(largest_, exponent);
    sum_ += exponent;
    ++count_;
  }
  [[nodiscard]] double unit() const {
    if (count_ == 0) return 1;
    const int exponent = largest_ < 0 ? largest_ : std::max(0, static_cast<int>(sum_ / count_) - 10);
    return std::ldexp(1.0, std::clamp(exponent, -kLargestExponent, kLargestExponent));
  }

 private:
  int largest_ = -1023;
  std::int64_t sum_ = 0;
  std::int64_t count_ = 0;
};

int firstWithoutUnit(const Vec<Variable>& variables) {
  int first = length(variables);
  while (first > 0 && variables[first - 1].unit == 0) --first;
  return first;
}

void scaleRows(Problem& problem, int first, Vec<Spread>& spreads) {
  spreads.assign(problem.rows.size() - first, Spread{});
  if (spreads.empty()) return;
  for (int j = 0; j < length(problem.columns); ++j) {
    for (const Entry& entry : problem.matrix[j]) {
      if (entry.index < first || problem.ignores(entry)) continue;
      spreads[entry.index - first].add(std::abs(entry.value) * problem.columns[j].unit);
    }
  }
  for (int k = 0; k < length(spreads); ++k) problem.rows[first + k].unit = nearestPowerOfTwo(spreads[k].middle());
}

void scaleColumns(Problem& problem, int first, bool byLargest) {
  for (int j = first; j < length(problem.columns); ++j) {
    Spread spread;
    for (const Entry& entry : problem.matrix[j]) {
      if (!problem.ignores(entry)) spread.add(std::abs(entry.value) / problem.rows[entry.index].unit);
    }
    problem.columns[j].unit = nearestPowerOfTwo(1 / (byLargest && spread.most > 0 ? spread.most : spread.middle()));
  }
}

}  // namespace

std::int64_t chooseUnits(Problem& problem) {
  const int firstRow = firstWithoutUnit(problem.rows);
  const int firstColumn = firstWithoutUnit(problem.columns);
  Vec<Spread> spreads(problem.rows.get_allocator());
  spreads.reserve(problem.rows.size() - firstRow);
  for (int j = firstColumn; j < length(problem.columns); ++j) problem.columns[j].unit = 1;
  // Rows and columns that join a scaled problem only have to fit in with it.
  const int passes = firstRow == 0 && firstColumn == 0 ? kPasses : 1;
  for (int pass = 1; pass <= passes; ++pass) {
    scaleRows(problem, firstRow, spreads);
    scaleColumns(problem, firstColumn, pass == passes);
  }
  return std::int64_t{4} * passes * problem.matrix.size();
}

OverallUnits chooseOverallUnits(const Problem& problem) {
  Magnitudes costs;
  Magnitudes bounds;
  for (const Vec<Variable>* variables : {&problem.columns, &problem.rows}) {
    for (const Variable& variable : *variables) {
      costs.add(variable.cost * variable.unit);
      const auto [lower, upper] = problem.boundsOf(variable);
      bounds.add(lower / variable.unit);
      bounds.add(upper / variable.unit);
    }
  }
  return {costs.unit(), bounds.unit()};
}

}  // namespace swb::lp
